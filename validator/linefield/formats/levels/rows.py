"""Sorts the rows of a long table by what they say of their reading: place, axis, antenna, state and settings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from linefield.findings import note
from linefield.formats import conditions
from linefield.formats.conditions import Conditions, State
from linefield.formats.levels import places
from linefield.formats.numbers import to_number
from linefield.formats.quantities import detector_name, fold, split_detector
from linefield.formats.tables.account import doubt_cells, doubt_remarks
from linefield.formats.tables.cells import take_meanings
from linefield.formats.tables.extras import OUTCOME_WORDS
from linefield.formats.tables.labels import series_names
from linefield.formats.tables.roles import without, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import (
    ANTENNA,
    AXIS,
    DETECTOR,
    SOIL,
    SOURCE,
    STATE,
    STATUS,
    TIME,
    UNIT,
)
from linefield.units import Flags, Floats, Indices

_FURTHER_STATE_WORDS = {"on": "1|yes|ja|true|wahr|in betrieb", "off": "0|no|nein|false|falsch|ausser betrieb"}
_PROFILE_STATUSES = {"valid", "noise_corrected", "below_noise"}
_SOUND_STATUS = rf"valid|noise corrected|gueltig|good|gut|done|complete|measured|gemessen|final|{OUTCOME_WORDS}"
_BESIDE_AN_AXIS = "|".join([*conditions.AXIS_WORDS.values(), r"[hbe]|axis|achse|direction|richtung|loop|component"])


class Group(NamedTuple):
    """What the rows of one trace share."""

    conditions: Conditions
    detector: str | None
    unit: str
    resistivity_ohm_m: float | None


def group_rows(table: Table) -> dict[Group, Indices]:
    """Each group, with the places of its rows among the rows of data."""
    by_condition: dict[str, Sequence[Any]] = {
        "distance_m": places.distances_m(table),
        "along_m": places.alongs_m(table),
        "height_m": places.heights_m(table),
        "latitude_deg": places.latitudes_deg(table),
        "longitude_deg": places.longitudes_deg(table),
        "axis": _axes(table),
        "antenna": take_meanings(table, ANTENNA, lambda text: conditions.named(conditions.ANTENNA_WORDS, text)),
        "antenna_name": take_meanings(table, ANTENNA, fold),
        "state": states_of(table),
        "series": series_names(table),
    }
    columns = [by_condition[name] for name in Conditions._fields]
    columns += [_detectors(table), take_meanings(table, UNIT, fold), take_meanings(table, SOIL, to_number)]
    # Plain tuples are the keys at first, since a table may have a million rows.
    indices = defaultdict(list)
    for index, key in enumerate(zip(*columns, strict=True)):
        indices[key].append(index)
    groups = {}
    for (*where, detector, unit, soil), found in indices.items():
        groups[Group(Conditions(*where), detector, unit or "", soil)] = np.array(found)
    for group, rows in groups.items():
        _require_a_place(table, group.conditions, table.rows[rows[0]])
        if group.conditions.state == "off":
            table.off_rows.update(table.rows[index] for index in rows)
    if not table.kind.describes_equipment:
        doubt_remarks(table, ANTENNA)
        doubt_remarks(table, SOIL)
    return groups


def _require_a_place(table: Table, where: Conditions, row: int) -> None:
    lacks_place = not where.is_placed and places.has_places(table)
    if lacks_place or (where.latitude_deg is None) != (where.longitude_deg is None):
        raise table.error("the row has neither a distance nor both coordinates", row)


def _axes(table: Table) -> list[str | None]:
    axes = take_meanings(table, AXIS, lambda text: conditions.named(conditions.AXIS_WORDS, text), "x, y, z or total")
    doubt_cells(table, AXIS, lambda cell: without(f"{_BESIDE_AN_AXIS}|laengs", words_of(cell)))
    return axes


def _detectors(table: Table) -> list[str | None]:
    """An empty cell may mean 'as above' or 'unknown'. `recording` doubts a name that is not known."""
    detectors = take_meanings(table, DETECTOR, detector_name)

    def says_more(cell: str) -> bool:
        name, rest = split_detector(fold(cell))
        return bool(name and without("cispr|dete[ck]tor|det|max|hold", words_of(rest)))

    if any(detectors):
        doubt_cells(table, DETECTOR, lambda cell: not cell or says_more(cell))
    return detectors


def states_of(table: Table, may_be_empty: bool = False) -> list[State | None]:
    """A column 'State' says on or off. A column 'Status' may say the same, or how good the reading is."""
    expected = "on or off; or keep the column's values apart with 'split_by' (--split-by)"
    states: list[State | None] = take_meanings(table, STATE, _state, expected, may_be_empty)
    if _is_a_cleaned_profile(table):
        doubt_cells(table, STATUS, lambda cell: fold(cell) not in (*_PROFILE_STATUSES, "ambient"))
        return states
    statuses: list[State | None] = take_meanings(table, STATUS, _state_in_words)
    # Among 'on' and 'off', an empty cell may mean 'as above'.
    may_be_empty = may_be_empty or not any(statuses)

    def is_known(cell: str) -> bool:
        return bool(_state_in_words(cell) or re.fullmatch(_SOUND_STATUS, words_of(cell)) or (may_be_empty and not cell))

    doubt_cells(table, STATUS, lambda cell: not is_known(cell))
    for row, state, status in zip(table.rows, states, statuses, strict=True):
        if state and status and state != status:
            raise table.question(f"the state is {state}, but the status is {status}", row)
    return [state or status for state, status in zip(states, statuses, strict=True)]


def _state(text: str) -> State | None:
    if state := _state_in_words(text):
        return state
    if text.startswith("-"):  # As words, -1 would be 1.
        return None
    words = words_of(text)
    return next((state for state in conditions.STATE_WORDS if re.fullmatch(_FURTHER_STATE_WORDS[state], words)), None)


def _state_in_words(text: str) -> State | None:
    """The whole cell must say it: 'not running' is not 'running'."""
    words = re.sub(rf"^(?:{SOURCE}) ", "", fold(text))
    return next((state for state, pattern in conditions.STATE_WORDS.items() if re.fullmatch(pattern, words)), None)


def _is_a_cleaned_profile(table: Table) -> bool:
    return any(fold(cell) in _PROFILE_STATUSES for cell in table.distinct_cells(STATUS))


def cleaned_rows(table: Table) -> Flags:
    """A profile written by `reduce` marks the rows that are no levels of the line."""
    if not _is_a_cleaned_profile(table):
        return np.zeros(len(table.rows), dtype=bool)
    return np.array(take_meanings(table, STATUS, lambda cell: fold(cell) in ("below_noise", "ambient")), dtype=bool)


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
        doubt_remarks(table, TIME)
    return np.array([known[text] for text in texts], dtype=float)
