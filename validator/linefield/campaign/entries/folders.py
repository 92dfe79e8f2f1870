"""The files in a campaign's folder."""

import os
import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from linefield.campaign.entries.patterns import NamePattern
from linefield.errors import InputError

_USUAL_SUFFIXES = {".dat", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".asc", ".spa", ".s2p"}
_OF_DOCUMENTS = (
    r"\.(?:toml|json|xml|ya?ml|html?|pdf|md|rtf|docx?|odt|pptx?|eml|msg|png|jpe?g|gif|bmp|tiff?|heic|svg|[ew]mf"
    r"|mp4|mov|zip|7z|gz|km[lz]|geojson|gpx|py|ipynb|m|db|ini|lnk)"
)
MAX_FILES = 50_000
_OF_ANOTHER_FOLDER = {"campaign.toml", "pyvenv.cfg"}
"""A subfolder with one of these is another campaign, or Python's."""


def files_under(folder: Path, root: str = "") -> list[str]:
    """Named from `folder`, and in order. Hidden files and the lock files of office programs are left out."""
    top = folder / root
    if not top.is_dir():
        return []
    names: list[str] = []
    seen = set()
    for path, folders, files in os.walk(top, onerror=_refuse, followlinks=True):
        parts = Path(path).relative_to(top).parts
        if os.path.realpath(path) in seen or (parts and _OF_ANOTHER_FOLDER.intersection(files)):
            folders.clear()
            continue
        seen.add(os.path.realpath(path))
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        names += [root + "/".join([*parts, name]) for name in files if not _is_hidden(name)]
        if len(names) + len(seen) > MAX_FILES:
            raise InputError(f"{top}: holds more than {MAX_FILES:,} files, which is past the limit")
    _refuse_twins(folder, names)
    return sorted(names)


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be listed: {error.strerror}") from error


def _refuse_twins(folder: Path, names: list[str]) -> None:
    """Patterns and logs take upper and lower case for the same, so one of the two would be lost."""
    first: dict[str, str] = {}
    for name in filter(may_be_an_export, sorted(names)):
        if first.setdefault(plain_name(name), name) != name:
            raise InputError(f"{folder / name}: differs only in case from {first[plain_name(name)]}; rename one")


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


def has_usual_suffix(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in _USUAL_SUFFIXES


def may_be_an_export(name: str) -> bool:
    """Instruments have suffixes of their own, so only documents, pictures and the like are ruled out."""
    return not re.fullmatch(_OF_DOCUMENTS, PurePosixPath(name).suffix.lower())


def plain_name(name: str) -> str:
    """One spelling of a path, as Windows and macOS take it."""
    return posixpath.normpath(unicodedata.normalize("NFC", name).replace("\\", "/")).casefold()


def without_ignored(names: Iterable[str], ignored: list[NamePattern]) -> list[str]:
    """A pattern also leaves out all that is within a folder that it names."""

    def is_ignored(name: str) -> bool:
        paths = [name, *map(str, PurePosixPath(name).parents[:-1])]
        return any(any(map(pattern.fits, paths)) for pattern in ignored)

    return [name for name in names if not is_ignored(name)]


class Spellings:
    """Finds a file by a name as people write it: in another case, and without its folder or its suffix."""

    def __init__(self, names: Iterable[str]) -> None:
        self._whole: dict[str, list[str]] = defaultdict(list)
        self._short: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            path = PurePosixPath(plain_name(name))
            self._whole[str(path)].append(name)
            if may_be_an_export(name):
                for short in {path.name, path.stem, str(path.with_suffix(""))}:
                    self._short[short].append(name)

    def files_called(self, name: str) -> list[str]:
        found = self._whole.get(plain_name(name)) or self._short.get(plain_name(name), [])
        if name in found:
            return [name]
        return list(filter(has_usual_suffix, found)) or found

    def as_it_is(self, name: str) -> str:
        """The name itself, unless just one file is called so."""
        found = self.files_called(name)
        return found[0] if len(found) == 1 else name
