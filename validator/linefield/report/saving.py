"""Writes output so that a failure leaves earlier files as they were."""

import os
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from linefield.errors import InputError, OutputError


def write_all(contents: Mapping[Path, str | bytes], remove: Iterable[Path] = ()) -> None:
    """Writes every file beside its place, moves all earlier ones out, and only then moves the new ones in.

    If anything fails, or the user interrupts, the earlier files are put back.
    """
    staged: dict[Path, Path] = {}
    moves: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode(errors="replace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A device or a pipe cannot be replaced; a folder raises here.
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = _beside(target, "partial")
            staged[target].write_bytes(data)
        earlier = {old: _beside(old, "earlier") for old in {*staged, *map(Path.resolve, remove)} if old.is_file()}
        for source, destination in [*earlier.items(), *((partial, target) for target, partial in staged.items())]:
            path = source if source in earlier else destination
            moves.append((source, destination))
            source.replace(destination)
        moves.clear()
        staged |= {kept: kept for kept in earlier.values()}
    except OSError as error:
        raise OutputError(f"{path}: could not be written: {error.strerror or error}") from error
    finally:
        for source, destination in reversed(moves):
            with suppress(OSError):
                if not source.exists():
                    destination.replace(source)
        for leftover in staged.values():
            with suppress(OSError):
                leftover.unlink(missing_ok=True)


def _beside(path: Path, state: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.{state}")


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if path.resolve() in taken:
            raise InputError(f"{path}: is an input of this run and is never overwritten; choose another name")
