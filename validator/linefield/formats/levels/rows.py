"""Sorts the rows of a long table by what they say of their reading: place, axis, antenna, state and settings."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from linefield.findings import note
from linefield.formats import conditions
from linefield.formats.conditions import Conditions, State
from linefield.formats.levels import places
from linefield.formats.numbers import to_number
from linefield.formats.quantities import detector_name, fold, split_detector
from linefield.formats.tables import remarks
from linefield.formats.tables.account import doubt_cells
from linefield.formats.tables.cells import meanings
from linefield.formats.tables.extras import OUTCOME_WORDS
from linefield.formats.tables.labels import series_names
from linefield.formats.tables.roles import without, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import (
    ANTENNA,
    AXIS,
    DETECTOR,
    DISTANCE,
    LATITUDE,
    SOIL,
    STATE,
    STATUS,
    TIME,
    UNIT,
)
from linefield.units import Flags, Floats, Indices

_FURTHER_STATE_WORDS = {"on": "1|yes|ja|true|wahr|in betrieb", "off": "0|no|nein|false|falsch|ausser betrieb"}
_PROFILE_STATUSES = {"valid", "noise_corrected", "below_noise"}
_SOUND_STATUS = rf"|valid|noise corrected|gueltig|good|gut|done|complete|measured|gemessen|final|{OUTCOME_WORDS}"
_BESIDE_AN_AXIS = "|".join([*conditions.AXIS_WORDS.values(), r"[hbe]|axis|achse|direction|richtung|loop|component"])


class Group(NamedTuple):
    """What the rows of one trace share."""

    conditions: Conditions
    detector: str | None
    unit: str
    resistivity_ohm_m: float | None


def group_rows(table: Table) -> dict[Group, Indices]:
    """Each group, with the places of its rows among the rows of data."""
    condition_columns = [
        places.distances_m(table),
        places.alongs_m(table),
        places.heights_m(table),
        places.latitudes_deg(table),
        places.longitudes_deg(table),
        _axes(table),
        meanings(table, ANTENNA, lambda text: conditions.named(conditions.ANTENNA_WORDS, text)),
        meanings(table, ANTENNA, fold),
        _states(table),
        series_names(table),
    ]
    other_columns = [_detectors(table), meanings(table, UNIT, fold), meanings(table, SOIL, to_number)]
    if not table.kind.describes_equipment:
        doubt_cells(table, ANTENNA, remarks.casts_doubt)
    indices = defaultdict(list)
    for index, key in enumerate(zip(*condition_columns, *other_columns, strict=True)):
        indices[key].append(index)
    groups = {}
    for (*where, detector, unit, soil), found in indices.items():
        groups[Group(Conditions(*where), detector, unit or "", soil)] = np.array(found)
    for group, rows in groups.items():
        _require_a_place(table, group.conditions, table.rows[rows[0]])
        if group.conditions.state == "off":
            table.off_rows.update(table.rows[index] for index in rows)
    return groups


def _require_a_place(table: Table, where: Conditions, row: int) -> None:
    lacks_place = not where.is_placed and (table.having(DISTANCE) or table.having(LATITUDE))
    if lacks_place or (where.latitude_deg is None) != (where.longitude_deg is None):
        raise table.error("the row has neither a distance nor both coordinates", row)


def _axes(table: Table) -> list[str | None]:
    axes = meanings(table, AXIS, lambda text: conditions.named(conditions.AXIS_WORDS, text), "x, y, z or total")
    doubt_cells(table, AXIS, lambda cell: without(f"{_BESIDE_AN_AXIS}|laengs", words_of(cell)))
    return axes


def _detectors(table: Table) -> list[str | None]:
    """An empty cell may mean 'as above' or 'unknown'. `recording` doubts a name that is not known."""
    detectors = meanings(table, DETECTOR, detector_name)

    def says_more(cell: str) -> bool:
        name, rest = split_detector(fold(cell))
        return bool(name and without("cispr|dete[ck]tor|det|max|hold", words_of(rest)))

    if any(detectors):
        doubt_cells(table, DETECTOR, lambda cell: not cell or says_more(cell))
    return detectors


def _states(table: Table) -> list[State | None]:
    """A column 'State' says on or off. A column 'Status' may say the same, or how good the reading is."""
    expected = "on or off; or keep the column's values apart with 'split_by' (--split-by)"
    states: list[State | None] = meanings(table, STATE, _state, expected)
    if _is_a_cleaned_profile(table):
        doubt_cells(table, STATUS, lambda cell: fold(cell) not in (*_PROFILE_STATUSES, "ambient"))
        return states
    statuses: list[State | None] = meanings(table, STATUS, _state_in_words)
    sound = _SOUND_STATUS.removeprefix("|") if any(statuses) else _SOUND_STATUS
    doubt_cells(table, STATUS, lambda cell: not _state_in_words(cell) and not re.fullmatch(sound, words_of(cell)))
    for row, state, status in zip(table.rows, states, statuses, strict=True):
        if state and status and state != status:
            raise table.question(f"the state is {state}, but the status is {status}", row)
    return [state or status for state, status in zip(states, statuses, strict=True)]


def _state(text: str) -> State | None:
    words = words_of(text)
    further = (state for state in conditions.STATE_WORDS if re.fullmatch(_FURTHER_STATE_WORDS[state], words))
    return _state_in_words(text) or (next(further, None) if not text.startswith("-") else None)


def _state_in_words(text: str) -> State | None:
    """The whole cell must say it: 'not running' is not 'running'."""
    words = re.sub(r"^(?:converter|source|umrichter|stromrichter) ", "", fold(text))
    return next((state for state, pattern in conditions.STATE_WORDS.items() if re.fullmatch(pattern, words)), None)


def _is_a_cleaned_profile(table: Table) -> bool:
    column = table.take(STATUS)
    return column is not None and not _PROFILE_STATUSES.isdisjoint(map(fold, set(table.cells(column))))


def cleaned_rows(table: Table) -> Flags:
    """A profile written by `reduce` marks the rows that are no levels of the line."""
    if not _is_a_cleaned_profile(table):
        return np.zeros(len(table.rows), dtype=bool)
    return np.array(meanings(table, STATUS, lambda cell: fold(cell) in ("below_noise", "ambient")), dtype=bool)


def times_s(table: Table) -> Floats:
    """From one column, or from one for the date and one for the time. NaN where unknown."""
    columns = sorted(table.having(TIME), key=lambda column: "dat" not in fold(column.text))
    if not columns or TIME not in table.kind.roles:
        return np.full(len(table.rows), np.nan)
    table.uses |= {column.index: TIME.name for column in columns}
    cells = [[cell.removesuffix(" 00:00:00") for cell in table.cells(column)] for column in columns]
    texts = [" ".join(parts).strip() for parts in zip(*cells, strict=True)]
    known = {text: conditions.seconds(text) for text in set(texts)}
    if unread := [text for text, value in known.items() if text and value is None]:
        table.findings.append(note("table.time_unread", example=min(unread)[:40]))
        doubt_cells(table, TIME, remarks.casts_doubt)
    return np.array([known[text] for text in texts], dtype=float)
