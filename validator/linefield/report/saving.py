"""Writes output so that a failure leaves earlier files as they were."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from linefield.errors import InputError, OutputError


def write_all(contents: Mapping[Path, str | bytes]) -> None:
    """Writes every file beside its place first, and only then moves them all in."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode(errors="replace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A device or a pipe cannot be replaced; a folder raises here.
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.partial")
            staged[target].write_bytes(data)
        for path, partial in staged.items():
            partial.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: could not be written: {error.strerror or error}") from error
    finally:
        for partial in staged.values():
            with suppress(OSError):
                partial.unlink(missing_ok=True)


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if path.resolve() in taken:
            raise InputError(f"{path}: is an input of this run and is never overwritten; choose another name")
