"""Where each row of a long table was read. Each function gives a value for every row, or None where there is none."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefield.findings import caution, doubt
from linefield.formats import conditions
from linefield.formats.quantities import fold, metres_per_unit
from linefield.formats.tables import cells
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import Role, phrase, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import (
    ABOVE_GROUND,
    ALONG,
    CONDUCTOR_DISTANCE,
    DISTANCE,
    EAST_WEST,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    NORTH_SOUTH,
    SIDE,
)

Values = Sequence[float | None]
_HIGHEST_TRIPOD_M = 6.0


class _Coordinate(NamedTuple):
    role: Role
    hemisphere: Role
    """Which may stand in a column of its own."""
    signs: dict[str, int]
    """By the first letter of a hemisphere."""
    largest_deg: int
    example: str


_LATITUDE = _Coordinate(LATITUDE, NORTH_SOUTH, {"n": 1, "s": -1}, 90, "52.2074 or 52°12'27\"N")
_LONGITUDE = _Coordinate(LONGITUDE, EAST_WEST, {"e": 1, "o": 1, "w": -1}, 180, "9.8707 or 9°52'15\"E")


def has_places(table: Table) -> bool:
    """Whether the rows say where they were read, as in a long table."""
    return any(table.having(role) for role in (DISTANCE, CONDUCTOR_DISTANCE, LATITUDE))


def take_distance(table: Table) -> Column | None:
    """The column of the distance from the centre, or without one that from the conductor."""
    if counts_from_conductor(table):
        return table.take(CONDUCTOR_DISTANCE)
    for other in table.having(CONDUCTOR_DISTANCE):
        table.set_aside(other, "the distance from the centre is given")
    return table.take(DISTANCE)


def counts_from_conductor(table: Table) -> bool:
    return bool(table.having(CONDUCTOR_DISTANCE)) and not table.having(DISTANCE)


def distances_m(table: Table) -> Values:
    """Negative on the left."""
    column = take_distance(table)
    if column is None:
        return [None] * len(table.rows)
    distances = lengths_m(table, column, may_be_empty=bool(table.having(LATITUDE)))
    if not table.having(SIDE):
        return distances
    signs = cells.take_meanings(table, SIDE, sign_of_side, "left or right")
    for row, x, sign in zip(table.rows, distances, signs, strict=True):
        if x is not None and x < 0 < sign:
            raise table.error(conditions.WRONG_SIDE, row)
    return [None if x is None else abs(x) * sign for x, sign in zip(distances, signs, strict=True)]


def alongs_m(table: Table) -> Values:
    column = table.take(ALONG)
    return _further_lengths_m(table, column) if column else [None] * len(table.rows)


def heights_m(table: Table) -> Values:
    """GPS loggers head their altitude plainly 'Height', so beside coordinates the values must tell which it is."""
    column = table.take(HEIGHT) if HEIGHT in table.kind.roles else None
    if column is None:
        return [None] * len(table.rows)
    highest_m = table.context.highest_antenna_m
    if column.meaning or table.kind.is_computed or highest_m == np.inf:
        return _further_lengths_m(table, column)
    is_the_antennas = phrase(rf"{ABOVE_GROUND}|antennen\w*").search(words_of(column.text))
    may_be_altitude = bool(table.having(LATITUDE)) and not is_the_antennas
    heights = _further_lengths_m(table, column, default=1.0 if may_be_altitude else None)
    known = [height for height in heights if height is not None] or [0.0]
    is_headed_as_by_a_logger = may_be_altitude and not (metres_per_unit(column.text) or table.stated.distance_unit)
    if is_headed_as_by_a_logger:
        highest_m = _HIGHEST_TRIPOD_M
    statement = table.statement(column, "height (m)")
    if may_be_altitude and (min(known) < 0 or max(known) > highest_m):
        table.set_aside(column, "GPS altitude")
        table.findings.append(caution("table.altitude", column=column.title, statement=statement))
        return [None] * len(table.rows)
    if max(known) > (_HIGHEST_TRIPOD_M if may_be_altitude else highest_m):
        table.findings.append(doubt("doubt.height", column=column.title, height_m=max(known), statement=statement))
    return heights


def latitudes_deg(table: Table) -> Values:
    return _angles_deg(table, _LATITUDE)


def longitudes_deg(table: Table) -> Values:
    return _angles_deg(table, _LONGITUDE)


def _angles_deg(table: Table, coordinate: _Coordinate) -> Values:
    role, letters, signs, largest, example = coordinate

    def angle(text: str) -> float | None:
        value = conditions.degrees(text)
        has_right_letters = set(re.findall("[a-z]", fold(text))) <= signs.keys()
        return value if value is not None and abs(value) <= largest and has_right_letters else None

    expected = f"degrees up to {largest}, with minutes and seconds below 60, such as {example}"
    angles = cells.take_meanings(table, role, angle, expected, may_be_empty=True)
    if not table.having(letters) or not table.having(role):
        return angles
    names = " or ".join(letter.upper() for letter in signs if letter != "o")
    hemispheres = cells.take_meanings(table, letters, lambda text: _hemisphere(text, signs), names, may_be_empty=True)
    for row, value, sign in zip(table.rows, angles, hemispheres, strict=True):
        if value is not None and (sign is None or value < 0 < sign):
            raise table.error(f"the {role.name} is {value:g}, and its {names} is missing or contradicts it", row)
    return [None if value is None else abs(value) * sign for value, sign in zip(angles, hemispheres, strict=True)]


def _hemisphere(text: str, signs: dict[str, int]) -> int | None:
    is_one = re.fullmatch("[nsewo]|north|south|east|west|nord|sued|ost", words_of(text))
    return signs.get(words_of(text)[0]) if is_one else None


def _further_lengths_m(table: Table, column: Column, default: float | None = None) -> Values:
    """Without a unit of its own, the column has that of the distances."""
    has_own_unit = metres_per_unit(column.text) or metres_per_unit(column.meaning or "")
    key = "" if has_own_unit else "distance_unit"
    lengths = lengths_m(table, column, key=key, may_be_empty=True, default=default)
    may_have_gaps = table.having(LATITUDE) or table.kind.has_rows_of_text
    if not may_have_gaps and 0 < lengths.count(None) < len(lengths):
        row = table.rows[lengths.index(None)]
        raise table.error(f"{column.title!r} is empty here but not in other rows; fill it in", row)
    return lengths


def lengths_m(
    table: Table, column: Column, *, may_be_empty: bool, key: str = "distance_unit", default: float | None = None
) -> list[float | None]:
    """The arguments are those of `cells.scaled`."""
    metres = cells.scaled(table, column, metres_per_unit, key=key, may_be_empty=may_be_empty, default=default)
    return cells.none_for_nan(metres.round(9))


def sign_of_side(text: str) -> int | None:
    return {"l": -1, "r": 1}.get(fold(text)) or conditions.named(conditions.SIDE_WORDS, text)
