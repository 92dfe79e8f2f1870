"""What each row of a long table says of its reading: place, axis, antenna, state and time."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from linefield.findings import note
from linefield.formats import conditions
from linefield.formats.conditions import Conditions
from linefield.formats.numbers import to_number
from linefield.formats.quantities import detector_name, fold, metres_per_unit
from linefield.formats.tables.headers import Role
from linefield.formats.tables.labels import series_names
from linefield.formats.tables.layout import Layout
from linefield.units import Floats, Indices


class Group(NamedTuple):
    """What the rows of one trace share."""

    conditions: Conditions
    detector: str | None
    unit: str
    resistivity_ohm_m: float | None


def group_rows(layout: Layout) -> dict[Group, Indices]:
    distance_m, side = _lengths(layout, "distance"), _meanings(layout, "side", _side, "left or right")
    if layout.only("side"):
        distance_m = [abs(x) * sign if x is not None and sign else x for x, sign in zip(distance_m, side, strict=True)]
    names = _meanings(layout, "antenna", str)
    columns = [
        distance_m,
        _lengths(layout, "along"),
        _lengths(layout, "height"),
        _meanings(layout, "latitude", lambda text: _angle(text, 90), "degrees up to 90, such as 52.2074", True),
        _meanings(layout, "longitude", lambda text: _angle(text, 180), "degrees up to 180, such as 9.8707", True),
        _meanings(layout, "axis", lambda text: conditions.named(conditions.AXIS_WORDS, text), "x, y, z or total"),
        _meanings(layout, "antenna", lambda text: conditions.named(conditions.ANTENNA_WORDS, text)),
        [name and fold(name) for name in names],
        _meanings(layout, "state", _state, "on or off; or head the column otherwise, and split by it"),
        series_names(layout),
        _meanings(layout, "detector", detector_name),
        _meanings(layout, "unit", fold),
        _meanings(layout, "soil", to_number),
    ]
    rows = defaultdict(list)
    for index, key in enumerate(zip(*columns, strict=True)):
        rows[key].append(index)
    groups = {
        Group(Conditions(*key[:-3]), key[-3], key[-2] or "", key[-1]): np.array(found) for key, found in rows.items()
    }
    for group, found in groups.items():
        where = group.conditions
        lacks_place = not where.is_placed and (layout.having("distance") or layout.having("latitude"))
        if lacks_place or (where.latitude_deg is None) != (where.longitude_deg is None):
            raise layout.sheet.error(layout.rows[found[0]], "the row has neither a distance nor both coordinates")
    return groups


def times_s(layout: Layout) -> Floats:
    """From one column, or from one for the date and one for the time. NaN where unknown."""
    columns = sorted(layout.having("time"), key=lambda column: not fold(column.text).startswith("dat"))
    if not columns:
        return np.full(len(layout.rows), np.nan)
    cells = [[cell.removesuffix(" 00:00:00") for cell in layout.cells(column)] for column in columns]
    texts = [" ".join(parts).strip() for parts in zip(*cells, strict=True)]
    known = {text: conditions.seconds(text) for text in set(texts)}
    if unread := [text for text, value in known.items() if text and value is None]:
        layout.findings.append(note("table.time_unread", example=min(unread)[:40]))
    return np.array([known[text] for text in texts], dtype=float)


def _lengths(layout: Layout, role: Role) -> list[float | None]:
    column = layout.only(role)
    if column is None:
        return [None] * len(layout.rows)
    has_own_unit = role != "distance" and metres_per_unit(column.text)
    may_be_empty = role != "distance" or bool(layout.having("latitude"))
    metres = np.prod(
        layout.scaled(column, metres_per_unit, "" if has_own_unit else "distance_unit", may_be_empty), axis=0
    )
    if role != "distance" and not layout.having("latitude") and 0 < np.isnan(metres).sum() < len(metres):
        row = layout.rows[int(np.isnan(metres).argmax())]
        raise layout.sheet.error(row, f"{column.text!r} is empty here but not in other rows; fill it in")
    return [None if np.isnan(value) else value for value in metres.round(9).tolist()]


def _meanings(
    layout: Layout, role: Role, meaning: Callable[[str], Any], expected: str = "", may_be_empty: bool = False
) -> list[Any]:
    """Each cell's meaning. With `expected`, a cell that has none is refused."""
    column = layout.only(role)
    if column is None:
        return [None] * len(layout.rows)
    cells = layout.cells(column)
    known = {cell: meaning(cell) if cell else None for cell in dict.fromkeys(cells)}
    for cell, value in known.items():
        if expected and value is None and (cell or not may_be_empty):
            raise layout.sheet.error(layout.rows[cells.index(cell)], f"the {role} is {cell[:40]!r}; use {expected}")
    return [known[cell] for cell in cells]


def _angle(text: str, largest: float) -> float | None:
    value = conditions.degrees(text)
    return value if value is not None and abs(value) <= largest else None


def _side(text: str) -> int | None:
    return {"l": -1, "r": 1}.get(fold(text)) or conditions.named(conditions.SIDE_WORDS, text)


def _state(text: str) -> str | None:
    """The whole cell must say it: 'not running' is not 'running'."""
    words = {"on": "|1|yes|ja|true|wahr|in betrieb", "off": "|0|no|nein|false|falsch|ausser betrieb"}
    patterns = ((state, pattern + words[state]) for state, pattern in conditions.STATE_WORDS.items())
    return next((state for state, pattern in patterns if conditions.word(pattern).fullmatch(fold(text))), None)
