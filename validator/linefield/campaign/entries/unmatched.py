"""Answers for the files in a campaign's folder that it has not read."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from linefield.campaign.entries.folders import has_usual_suffix, may_be_an_export, plain_name
from linefield.errors import InputError
from linefield.findings import Finding, doubt, note
from linefield.formats.file_names import CABLE, read_name
from linefield.formats.hints import FileHints
from linefield.formats.inspection import inspect_file, is_a_log
from linefield.formats.sheet import Row, read_sheet
from linefield.formats.tables.reading import is_own_output
from linefield.formats.tables.table import OpenQuestion

_MOST_LISTED = 30
_FEWEST_ROWS = 3


def unmatched_files(folder: Path, names: Iterable[str], read: Iterable[Path]) -> Iterator[Finding]:
    """One that may hold levels is a doubt, since a level above a limit could hide in it."""
    taken = {_plain(path) for path in read}
    stems = {_plain(path.with_suffix("")) for path in read}
    left = [name for name in names if may_be_an_export(name) and _plain(folder / name) not in taken]
    doubted = 0
    for number, name in enumerate(left):
        path = folder / name
        if doubted == _MOST_LISTED:
            yield doubt("entry.more_unmatched", count=len(left) - number)
            return
        # An instrument may save its own file beside the export.
        is_a_twin = not has_usual_suffix(name) and _plain(path.with_suffix("")) in stems and not can_be_read(path)
        if is_a_twin or was_written_by_linefield(path):
            continue
        if looks_like_a_log(path):
            yield doubt("entry.unused_log", name=name)
        elif _may_hold_levels(folder, name):
            doubted += 1
            yield doubt("entry.unmatched", name=name)
        elif has_usual_suffix(name):
            yield note("entry.unused").about(name)


def _plain(path: Path) -> str:
    return plain_name(path.absolute().as_posix())


def _may_hold_levels(folder: Path, name: str) -> bool:
    """A file that cannot be read may be a damaged export, if its name or its rows are like one's."""
    try:
        recording = inspect_file(folder / name, FileHints())
    except OpenQuestion:
        return True
    except InputError:
        return looks_like_an_export(folder, name)
    kinds = {trace.unit.kind for trace in recording.traces if trace.unit}
    may_lack_its_unit = "ratio" in kinds and is_named_as_a_reading(name)
    return not recording.is_limit and (may_lack_its_unit or bool(kinds & {"voltage", "current", "field"}))


def is_named_as_a_reading(name: str) -> bool:
    """The length of a cable is no distance."""
    own_name = PurePosixPath(name).name
    return read_name(own_name).is_placed and not re.search(CABLE, own_name, re.IGNORECASE)


def can_be_read(path: Path) -> bool:
    try:
        inspect_file(path, FileHints())
    except InputError as error:
        return isinstance(error, OpenQuestion)
    return True


def was_written_by_linefield(path: Path) -> bool:
    """As by `reduce --csv`, or as the data of a report's figure."""
    if path.match("figure-*.csv") and (path.parent / "report.html").exists():
        return True
    if path.suffix.lower() != ".csv":
        return False
    try:
        first_row = read_sheet(path).rows[0]
    except (InputError, IndexError):
        return False
    return is_own_output(first_row) and bool({"provenance", "relative_error"} & set(first_row))


def looks_like_a_log(path: Path) -> bool:
    try:
        return is_a_log(read_sheet(path), FileHints())
    except InputError:
        return False


def looks_like_an_export(folder: Path, name: str) -> bool:
    if is_named_as_a_reading(name):
        return True
    try:
        rows = read_sheet(folder / name).rows
    except InputError:
        return PurePosixPath(name).suffix.lower() in (".dat", ".asc", ".spa")
    return sum(map(_starts_with_two_numbers, rows)) >= _FEWEST_ROWS


def _starts_with_two_numbers(row: Row) -> bool:
    return len(row) > 1 and all(re.match(r"[-+]?\d", cell) for cell in row[:2])


def exports_among(folder: Path, names: Iterable[str]) -> list[str]:
    """Those with a usual suffix, and any other that can be read."""
    return [name for name in names if has_usual_suffix(name) or (may_be_an_export(name) and can_be_read(folder / name))]
