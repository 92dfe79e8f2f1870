"""The files in a campaign's folder."""

import os
import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from linefield.campaign.entries.patterns import Pattern
from linefield.errors import InputError

EXPORT_SUFFIXES = {".dat", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".asc", ".spa", ".s2p"}
MAX_FILES = 50_000
_MAX_DEPTH = 5
_OF_ANOTHER_FOLDER = {"campaign.toml", ".linefield-files.json", "results.json", "pyvenv.cfg"}
"""A subfolder with one of these is another campaign, a report, or Python's."""


def files_under(folder: Path, root: str = "") -> list[str]:
    """Named from `folder`, and in order. Hidden files and the lock files of office programs are left out."""
    names: list[str] = []
    top = folder / root
    for path, folders, files in os.walk(top):
        parts = Path(path).relative_to(top).parts
        if parts and _OF_ANOTHER_FOLDER.intersection(files):
            folders.clear()
            continue
        folders[:] = [name for name in folders if not _is_hidden(name) and len(parts) < _MAX_DEPTH]
        names += [root + "/".join([*parts, name]) for name in files if not _is_hidden(name)]
        if len(names) > MAX_FILES:
            raise InputError(f"{top}: holds more than {MAX_FILES:,} files, which is past the limit")
    return sorted(names)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~")) or name == "__MACOSX"


def is_export(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in EXPORT_SUFFIXES


def plain_name(name: str) -> str:
    """One spelling of a path, as Windows and macOS take it."""
    return posixpath.normpath(unicodedata.normalize("NFC", name).replace("\\", "/")).casefold()


def without_ignored(names: Iterable[str], ignored: list[Pattern]) -> list[str]:
    """A pattern also leaves out all that is within a folder that it names."""

    def is_ignored(name: str) -> bool:
        paths = [name, *map(str, PurePosixPath(name).parents[:-1])]
        return any(pattern.fits(path) for pattern in ignored for path in paths)

    return [name for name in names if not is_ignored(name)]


class Spellings:
    """Finds a file by a name as people write it: in another case, and without its folder or its suffix."""

    def __init__(self, names: Iterable[str]) -> None:
        self._whole: dict[str, list[str]] = defaultdict(list)
        self._short: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            path = PurePosixPath(plain_name(name))
            self._whole[str(path)].append(name)
            if is_export(name):
                for short in {path.name, path.stem, str(path.with_suffix(""))}:
                    self._short[short].append(name)

    def files_called(self, name: str) -> list[str]:
        found = self._whole.get(plain_name(name)) or self._short.get(plain_name(name), [])
        return [name] if name in found else found

    def as_it_is(self, name: str) -> str:
        """The name itself, unless just one file is called so."""
        found = self.files_called(name)
        return found[0] if len(found) == 1 else name
