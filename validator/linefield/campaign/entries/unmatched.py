"""Answers for the files in a campaign's folder that it has not read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from linefield.campaign.entries.folders import is_export, plain_name
from linefield.campaign.entries.resolving import Entry
from linefield.campaign.measurements import Measurement
from linefield.errors import InputError
from linefield.findings import Finding, doubt, note
from linefield.formats.file_names import read_name
from linefield.formats.hints import FileHints
from linefield.formats.inspection import inspect_file
from linefield.formats.sheet import read_sheet
from linefield.formats.tables.reading import is_own_output
from linefield.formats.tables.table import OpenQuestion

_MOST_LISTED = 30


def unmatched_files(
    folder: Path, names: Iterable[str], read: Iterable[Path], entries: Sequence[Entry]
) -> Iterator[Finding]:
    """One that may hold levels is a doubt, since a level above a limit could hide in it."""
    taken = {plain_name(path.absolute().as_posix()) for path in read}
    suffixes = {PurePosixPath(entry.reading.file).suffix.lower() for entry in entries}
    left = [name for name in names if plain_name((folder / name).absolute().as_posix()) not in taken]
    left = [name for name in left if is_export(name) or PurePosixPath(name).suffix.lower() in suffixes]
    doubted = 0
    for number, name in enumerate(left):
        if doubted == _MOST_LISTED:
            yield doubt("entry.more_unmatched", count=len(left) - number)
            return
        if _may_hold_levels(folder, name):
            doubted += 1
            yield doubt("entry.unmatched", name=name)
        else:
            yield note("entry.unused").about(name)


def _may_hold_levels(folder: Path, name: str) -> bool:
    """A file that cannot be read may be a damaged export, if its name or its head is like one's."""
    try:
        if was_written_by_linefield(folder / name):
            return False
        recording = inspect_file(folder / name, FileHints())
    except OpenQuestion:
        return True
    except InputError:
        return looks_like_an_export(folder, name)
    units = [trace.unit for trace in recording.traces if trace.unit]
    return not recording.is_limit and any(unit.kind in ("voltage", "current", "field") for unit in units)


def was_written_by_linefield(path: Path) -> bool:
    """As by `reduce --csv`, or as the data of a report's figure."""
    if path.match("figure-*.csv"):
        return True
    try:
        first_row = read_sheet(path).rows[0] if path.suffix.lower() == ".csv" else ()
    except (InputError, IndexError):
        return False
    return is_own_output(first_row) and bool({"provenance", "relative_error"} & set(first_row))


def looks_like_an_export(folder: Path, name: str) -> bool:
    if read_name(name).keys.keys() & {"distance_m", "position"}:
        return True
    try:
        rows = read_sheet(folder / name).rows
    except InputError:
        return PurePosixPath(name).suffix.lower() in (".dat", ".asc", ".spa")
    return sum(len(row) > 1 and row[0][:1].isdigit() and row[1].lstrip("+-")[:1].isdigit() for row in rows) > 2


def antennas_with_one_factor(loaded: Iterable[tuple[Entry, Measurement]]) -> Iterator[Finding]:
    """A factor that is stated for the whole campaign cannot be that of two antennas."""
    names = defaultdict(set)
    for entry, measurement in loaded:
        if entry.antenna_name and entry.reading.transducers is None:
            for table in (one.origin for one in measurement.chain if one.is_antenna):
                names[table].add(entry.antenna_name)
    for table, found in names.items():
        if len(found) > 1:
            yield doubt("log.one_factor", antennas=sorted(found), table=table)
