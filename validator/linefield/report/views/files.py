"""The table of a campaign's files."""

from collections.abc import Sequence

from linefield.catalogue import term
from linefield.quantities import format_band, format_frequency, format_span, numbers_in_a_row
from linefield.report.file_rows import FileRow
from linefield.report.printing import number, with_local_date
from linefield.report.views.table import Cell, Table, numbers, our_name, prose, table, words
from linefield.wording import say

_MOST_FILES = 300
_MOST_VALUES = 5
_DASH = "–"


def files_table(rows: Sequence[FileRow]) -> Table:
    """What all readings share stands once, in the caption."""
    readings = [row for row in rows if row.distances_m]
    chains = list(dict.fromkeys(map(_transducers, readings)))
    captions = [say("files.caption")]
    if len(chains) == 1 and chains[0]:
        captions.append(say("files.transducers", names=chains[0]))

    columns = [
        prose(say("column.file"), lambda row: Cell(row.file, "file", _transducers(row) if len(chains) > 1 else "")),
        words(say("column.role"), _role),
        numbers(say("column.x"), lambda row: _lengths(row.distances_m)),
        numbers(say("column.y"), lambda row: _lengths(row.along_m)),
        numbers(say("column.height"), lambda row: _lengths(row.heights_m)),
        words(say("column.axis"), lambda row: _terms(row.axes)),
        words(say("column.detector"), lambda row: _terms(row.detectors)),
        words(say("column.bandwidth"), _bandwidths),
        words(say("column.frequencies"), lambda row: format_band(*row.band_hz)),
    ]
    if any(row.time for row in rows):
        columns.append(words(say("column.time"), _times))
    return table(rows, columns, " ".join(captions), most=_MOST_FILES)


def _transducers(row: FileRow) -> str:
    return ", ".join(map(our_name, row.transducers))


def _role(row: FileRow) -> str:
    antennas = _terms(row.antennas)
    match row.role:
        case "reading":
            return antennas
        case "source off":
            return f"{antennas}\n{say('files.source_off')}"
        case "noise":
            return say("files.noise")
    return say("files.monitor")


def _bandwidths(row: FileRow) -> str:
    return "\n".join(map(format_frequency, row.bandwidths_hz)) or _DASH


def _times(row: FileRow) -> str:
    if not row.time or not row.last_time:
        return _DASH
    if row.time == row.last_time:
        return with_local_date(row.time)
    return format_span(with_local_date(row.time), with_local_date(row.last_time))


def _terms(words: Sequence[str]) -> str:
    separator = ", " if all(len(word) == 1 for word in words) else "\n"
    return separator.join(map(term, words)) or _DASH


def _lengths(values_m: Sequence[float]) -> str:
    texts = [number(round(value_m, 1)) for value_m in values_m]
    texts = list(dict.fromkeys(texts))
    if len(texts) > _MOST_VALUES:
        return format_span(texts[0], texts[-1])
    return numbers_in_a_row(texts) or _DASH
