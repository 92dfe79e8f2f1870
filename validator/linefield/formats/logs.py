"""The log of a campaign: a table with a row for each file or position, and the keys of a reading as columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from linefield.formats import conditions
from linefield.formats.hints import FileHints
from linefield.formats.levels import places, receiver, rows
from linefield.formats.quantities import detector_name, fold
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables import cells, extras, vocabulary
from linefield.formats.tables.account import doubt_cells, doubt_remarks
from linefield.formats.tables.columns import Column
from linefield.formats.tables.headers import role_of
from linefield.formats.tables.reading import MAX_HEADER_LENGTH, open_table
from linefield.formats.tables.roles import NOTHING, Kind, Role, phrase, words_of
from linefield.formats.tables.table import NO_CONTEXT, Context, Table
from linefield.formats.tables.vocabulary import METRES

_FILE_WORDS = r"files?(?: ?name)?|datei(?:en|name)?"
_NUMBER = r"no|nr|number|nummer|id|name"
FILE = Role("file", rf"{_FILE_WORDS}|(?:mess|export)datei|export", rf"name|trace|data|{vocabulary.MEASURED}")
POSITION = Role(
    "position",
    r"position|pos|point|(?:mess)?punkt|mp|messort|messstelle|standort|location|station",
    rf"{_NUMBER}|{vocabulary.MEASURED}",
)
ELEVATION = Role(
    "elevation",
    r"elevation|elev|altitude|terrain|ground (?:level|height)|gelaende(?:hoehe)?|(?:boden|meeres|see)hoehe"
    r"|(?:hoehe|height)(?: m)? (?:(?:ue|ueber|u|above) )?(?:n ?h? ?n|a?msl|asl|sea level)",
    rf"ground|gps|height|hoehe|(?:above|ueber|ue|u)|mean|sea level|n ?h? ?n|a?msl|a ?s ?l|{METRES}",
)
RISE = Role(
    "elevation above the line",
    r"hoehen(?:unterschied|differenz)|(?:elevation|height) difference|relative (?:ground )?elevation|[δd] ?[hz]"
    r"|(?:ground )?elevation(?: m)? (?:above|relative to|over)(?: the)? line",
    rf"ground|gelaende|to|zur|zum|line|leitung|trasse|mastfuss|foot|{METRES}",
)
BAND = Role("band", r"(?:frequenz)?band|(?:frequenz|mess)?bereich|frequency range", r"cispr|frequency")
MONITOR = Role("monitor", r"monitor(?:datei)?", _FILE_WORDS)
NOISE = Role("noise", r"noise|rauschen|rauschdatei", _FILE_WORDS)
TRANSDUCERS = Role("transducers", r"transducers?|antenna factor|antennenfaktor", _FILE_WORDS)
TRACE = Role("trace", r"trace", _NUMBER)
REPEAT = replace(extras.REPEAT, head=f"{extras.REPEAT.head}|wdh|visit")

LOG = Kind(
    name="log",
    first_column=(FILE, POSITION, vocabulary.DISTANCE, vocabulary.CONDUCTOR_DISTANCE),
    first_column_hint=NOTHING,
    roles=(
        vocabulary.ALONG,
        vocabulary.HEIGHT,
        RISE,
        ELEVATION,
        vocabulary.SIDE,
        vocabulary.NORTH_SOUTH,
        vocabulary.EAST_WEST,
        vocabulary.LATITUDE,
        vocabulary.LONGITUDE,
        vocabulary.AXIS,
        vocabulary.ANTENNA,
        vocabulary.TIME,
        vocabulary.STATE,
        vocabulary.STATUS,
        vocabulary.BANDWIDTH,
        vocabulary.DETECTOR,
        REPEAT,
        BAND,
        MONITOR,
        NOISE,
        TRANSDUCERS,
        TRACE,
    ),
    extras=(*extras.OF_ANY_TABLE, extras.OPERATING_POINT, extras.LINE_GEOMETRY, extras.OUTCOME, vocabulary.CORRECTION),
    example=(
        "a log needs a column 'File', 'Position' or 'Distance (m)', and at least one more. Save it like this:\n"
        "    Position,Distance (m),Time\n    MP1,30,10:15\n    MP2,100,10:45"
    ),
    needs_source_on=True,
    every_row_is_data=True,
    has_rows_of_text=True,
)
_LEFT_SIDE = r"^(?:left|links)$|left side|linke\w? seite"
_OTHER_LENGTH = r"(?:actual(?:ly)?|really|instead of|tatsaechlich|eigentlich|statt|only|nur) \d+(?: \d+)? ?m"
_DELIMITERS = "\t;,|"
_ROWS_SEARCHED = 60
_COLUMNS_SEARCHED = 100
MAX_LOG_ROWS = 20_000


class LogRow(NamedTuple):
    row: int
    """Of the sheet, from 0."""
    file: str
    position: str
    keys: dict[str, Any]
    """Those of a reading. A distance has no sign, since `side` gives that."""


def open_log(path: Path, stated: FileHints, context: Context = NO_CONTEXT) -> Table:
    return open_table(as_a_log(read_sheet(path, stated.sheet)), LOG, stated, context)


def as_a_log(sheet: Sheet) -> Sheet:
    """A log may hold few numbers, so its header must tell how its cells are separated."""

    def is_known(cell: str) -> bool:
        return role_of(cell[:MAX_HEADER_LENGTH].strip('" '), LOG) is not None

    def known_headers(delimiter: str) -> int:
        """In the line that has most."""
        lines = (line.split(delimiter)[:_COLUMNS_SEARCHED] for line in sheet.lines[:_ROWS_SEARCHED])
        return max(sum(map(is_known, line)) for line in lines)

    if not sheet.lines:
        return sheet
    best = max(_DELIMITERS, key=known_headers)
    return sheet.separated_by(best) if known_headers(best) > 1 else sheet


def log_rows(table: Table) -> list[LogRow]:
    if len(table.rows) > MAX_LOG_ROWS:
        raise table.error(f"{len(table.rows):,} rows is past the limit of {MAX_LOG_ROWS:,}")
    _set_footers_aside(table)
    files = cells.take_meanings(table, FILE, str)
    positions = cells.take_meanings(table, POSITION, str)
    doubt_cells(table, extras.COMMENT, lambda cell: _says_a_key(table, cell))
    columns = _places(table) | _settings(table) | _other_files(table)
    found = []
    for index, row in enumerate(table.rows):
        keys = {key: values[index] for key, values in columns.items() if values[index] is not None}
        found.append(LogRow(row, files[index] or "", positions[index] or "", keys))
    return found


def _says_a_key(table: Table, remark: str) -> bool:
    """A remark that puts the reading elsewhere, or gives it a side or an antenna for which the log has no column."""
    words = words_of(remark)
    names_a_side = phrase(_LEFT_SIDE).search(words) and not table.having(vocabulary.SIDE)
    names_a_rod = _antenna(remark) == "rod" and not table.having(vocabulary.ANTENNA)
    return bool(names_a_side or names_a_rod or phrase(_OTHER_LENGTH).search(words))


def _set_footers_aside(table: Table) -> None:
    """A line with a single cell that is no file's name, such as a signature."""
    for row in table.rows:
        filled = list(filter(None, table.sheet.rows[row]))
        if len(filled) == 1 and not re.search(r"\.\w{3,4}$", filled[0]):
            table.other_rows.append(row)
    footers = set(table.other_rows)
    table.rows = [row for row in table.rows if row not in footers]
    if not table.rows:
        raise table.error("no rows of data follow")


def _places(table: Table) -> dict[str, Sequence[Any]]:
    from_conductor = places.counts_from_conductor(table)
    distances_m = _lengths_m(table, places.take_distance(table))
    return {
        "distance_m": [None if x is None else abs(x) for x in distances_m],
        "from_conductor": [True if from_conductor and x is not None else None for x in distances_m],
        "side": _sides(table, distances_m),
        "along_m": _lengths_m(table, table.take(vocabulary.ALONG)),
        "height_m": places.heights_m(table),
        "elevation_m": _lengths_m(table, table.take(RISE) or table.take(ELEVATION), default_unit_m=1.0),
        "latitude_deg": places.latitudes_deg(table),
        "longitude_deg": places.longitudes_deg(table),
    }


def _lengths_m(table: Table, column: Column | None, default_unit_m: float | None = None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    return places.lengths_m(table, column, may_be_empty=True, default=default_unit_m)


def _sides(table: Table, distances_m: list[float | None]) -> list[str | None]:
    """Where some distances are negative, the positive ones are on the right."""
    signs = cells.take_meanings(table, vocabulary.SIDE, places.sign_of_side, "left or right", may_be_empty=True)
    has_signs = any(x is not None and x < 0 for x in distances_m)
    sides = []
    for row, x, sign in zip(table.rows, distances_m, signs, strict=True):
        if x is not None and sign is not None and x < 0 < sign:
            raise table.error(conditions.WRONG_SIDE, row)
        if sign is None and has_signs and x:
            sign = -1 if x < 0 else 1
        sides.append({-1: "left", 1: "right"}.get(sign))
    return sides


def _settings(table: Table) -> dict[str, Sequence[Any]]:
    doubt_remarks(table, vocabulary.ANTENNA)
    bandwidths_hz = receiver.stated_bandwidths_hz(table)
    return {
        "axis": cells.take_meanings(table, vocabulary.AXIS, _axis),
        "antenna": cells.take_meanings(table, vocabulary.ANTENNA, _antenna),
        "antenna_name": cells.take_meanings(table, vocabulary.ANTENNA, fold),
        "state": rows.states_of(table, may_be_empty=True),
        "time": cells.none_for_nan(rows.times_s(table)),
        "bandwidth_hz": cells.none_for_nan(bandwidths_hz),
        "detectors": cells.take_meanings(table, vocabulary.DETECTOR, _detectors),
        "repeat": cells.take_meanings(table, REPEAT, str),
        "band": cells.take_meanings(table, BAND, lambda cell: re.sub(r"(?i)^(?:cispr|band|\W)+", "", cell) or None),
        "trace": cells.take_meanings(table, TRACE, _whole_number, "a trace's number", may_be_empty=True),
    }


def _axis(cell: str) -> str | None:
    """None for 'x, y, z' in the row of a position. Any other text is kept, for the reading to refuse."""
    letters = re.findall(r"[^\W_]+", fold(cell))
    if len(letters) > 1 and set(letters) <= {"x", "y", "z", "and", "und"}:
        return None
    return conditions.named(conditions.AXIS_WORDS, cell) or _unless_empty(cell)


def _unless_empty(cell: str) -> str | None:
    return None if fold(cell) in cells.NO_VALUE else cell


def _antenna(cell: str) -> str | None:
    return conditions.named(conditions.ANTENNA_WORDS, cell)


def _detectors(cell: str) -> frozenset[str] | None:
    """A cell may name several, as in 'PK/QP'."""
    parts = [part.strip() for part in re.split(r"[/,+&;]", cell)]
    return frozenset(detector_name(part) or "" for part in parts if fold(part) not in cells.NO_VALUE) or None


def _whole_number(cell: str) -> int | None:
    return int(cell) if cell.isdecimal() else None


def _other_files(table: Table) -> dict[str, Sequence[Any]]:
    def several(cell: str) -> tuple[str, ...] | None:
        return tuple(re.split(r"\s*[;+]\s*|,\s+", cell)) if _unless_empty(cell) else None

    return {
        "monitor": cells.take_meanings(table, MONITOR, _unless_empty),
        "noise": cells.take_meanings(table, NOISE, several),
        "transducers": cells.take_meanings(table, TRANSDUCERS, several),
    }
