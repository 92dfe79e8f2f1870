"""Writes output so that a failure leaves earlier files as they were."""

import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from linefield.errors import InputError, OutputError


def write_all(contents: Mapping[Path, str | bytes], remove: Iterable[Path] = ()) -> None:
    """Writes every file beside its place, moves all earlier ones out, and only then moves the new ones in.

    If anything fails, or the user interrupts, the earlier files are put back.
    """
    partial_files: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with _failing_as(path):
                _stage(path, content, partial_files)
        _swap(partial_files, remove)
    finally:
        _delete(partial_files.values())


def _stage(path: Path, content: str | bytes, partial_files: dict[Path, Path]) -> None:
    """Writes the content beside its place, and notes that file in `partial_files`."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A device or a pipe cannot be replaced; a folder raises here.
        return
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    partial_files[target] = _beside(target, "partial")
    partial_files[target].write_bytes(data)


def _swap(partial_files: Mapping[Path, Path], remove: Iterable[Path]) -> None:
    outgoing = {*partial_files, *(path.resolve() for path in remove)}
    earlier_files = {path: _beside(path, "earlier") for path in outgoing if path.is_file()}
    begun: list[tuple[Path, Path]] = []
    try:
        for path, earlier in earlier_files.items():
            begun.append((path, earlier))
            with _failing_as(path):
                path.replace(earlier)
        for path, partial in partial_files.items():
            begun.append((partial, path))
            with _failing_as(path):
                partial.replace(path)
    except BaseException:
        _undo(begun)
        raise
    _delete(earlier_files.values())


def _undo(moves: list[tuple[Path, Path]]) -> None:
    for source, destination in reversed(moves):
        with suppress(OSError):
            if not source.exists():
                destination.replace(source)


def _delete(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink(missing_ok=True)


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: could not be written: {error.strerror or error}") from error


def _beside(path: Path, state: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.{state}")


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if path.resolve() in taken:
            raise InputError(f"{path}: is an input of this run and is never overwritten; choose another name")
