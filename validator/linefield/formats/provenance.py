"""What a result was computed with and from."""

import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from linefield.formats.text import sha256

_LIBRARIES = ("linefield", "numpy", "scipy", "mpmath", "pandas", "matplotlib", "weasyprint")


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def environment() -> dict[str, Any]:
    return {
        "created": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": {"python": platform.python_version()} | _versions(),
    }


def hashes(paths: Iterable[Path], folder: Path) -> list[dict[str, str]]:
    """SHA-256 of each input, named from the folder so that a report shows no path of its machine."""
    return [{"file": _named_from(folder, path), "sha256": sha256(path)} for path in paths]


def _named_from(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
