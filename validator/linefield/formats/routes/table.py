"""A table with a row for each support: by its place in plan, by its coordinates, or by spans and angles."""

import math
import re
from typing import Any

import numpy as np

from linefield.formats.levels.places import latitudes_deg, longitudes_deg
from linefield.formats.quantities import metres_per_unit, ohms_per_unit
from linefield.formats.refusal import refuse_doubts
from linefield.formats.routes.columns import (
    ANGLE,
    CHAINAGE,
    FOOTING,
    LONGEST_NAME,
    NAME,
    RAISE,
    SAG,
    SIDE_WORDS,
    SPAN,
    X,
    Y,
    attachment_roles,
)
from linefield.formats.routes.pitfalls import refuse_unread_directions, refuse_what_may_be_misread
from linefield.formats.tables import cells
from linefield.formats.tables.account import close
from linefield.formats.tables.roles import Role, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import LATITUDE
from linefield.model.route import Route, ahead
from linefield.model.supports import geodesic
from linefield.units import Floats

_RADIANS_PER_UNIT = {"gon": math.pi / 200, "rad": 1.0}
_SPANS_AGREE_M = 1
_SPANS_AGREE_SHARE = 0.02
"""A span may differ from the distance between its places by the sum of these two."""
_ANGLES_AGREE = math.radians(3)


def supports_in(table: Table, conductors: list[str]) -> list[tuple[str, dict[str, Any]]]:
    """The keys of each support, with its line of the file."""
    refuse_what_may_be_misread(table)
    columns: dict[str, Any] = dict(_places(table))
    columns["raise_m"] = _lengths_m(table, RAISE, may_be_empty=True)
    columns["sag_m"] = _lengths_m(table, SAG, may_be_empty=True)
    if columns["sag_m"] is not None and _spans_end_at_their_rows(table):  # A sag stands beside its span.
        columns["sag_m"] = np.roll(columns["sag_m"], -1)
    if footing := table.take(FOOTING):
        columns["footing_ohm"] = cells.scaled(table, footing, ohms_per_unit, may_be_empty=True, default=1.0)
    names = [""] * len(table.rows)
    for column in reversed(table.having(NAME)):  # Of a tower's number and its name, the first is kept.
        names = table.cells(column)
        table.uses[column.index] = NAME.name
    attachments = _attachments(table, conductors)
    refuse_doubts(table.sheet.path, close(table).findings)

    given = {key: values.tolist() for key, values in columns.items() if values is not None}
    rows = []
    for index, row in enumerate(table.rows):
        keys = {key: values[index] for key, values in given.items() if not math.isnan(values[index])}
        keys["name"] = names[index][:LONGEST_NAME] or None
        keys["attachments_m"] = attachments[index] or None
        rows.append((f"line {row + 1}", keys))
    return rows


def _lengths_m(table: Table, role: Role, may_be_empty: bool = False) -> Floats | None:
    """Metres, unless a unit is named."""
    column = table.take(role)
    if column is None:
        return None
    return cells.scaled(table, column, metres_per_unit, key="distance_unit", may_be_empty=may_be_empty, default=1.0)


def _places(table: Table) -> dict[str, Floats]:
    if table.having(LATITUDE) and table.having(Y):
        both = table.having(Y)[0]
        raise table.question(
            "has both coordinates and places in plan; keep one kind, and leave out the other's two columns as in "
            + table.statement(both, "ignore")
        )
    if table.having(LATITUDE):
        latitude = np.array(latitudes_deg(table), dtype=float)
        longitude = np.array(longitudes_deg(table), dtype=float)
        table.refuse_where(np.isnan(latitude + longitude), "a support needs both its latitude and its longitude")
        ways = [geodesic((latitude[0], longitude[0]), place) for place in zip(latitude, longitude, strict=True)]
        distance_m, azimuth = np.transpose(ways)
        corners_m = distance_m[:, None] * ahead(azimuth)
        places = {"latitude_deg": latitude, "longitude_deg": longitude}
    elif (y_m := _lengths_m(table, Y)) is not None:
        x_m = _lengths_m(table, X)
        places = {"x_m": np.zeros_like(y_m) if x_m is None else x_m, "y_m": y_m}
        corners_m = np.column_stack(list(places.values()))
    else:
        return _from_spans(table)
    for column in table.having(CHAINAGE):
        table.set_aside(column, "the places give it")
    route = Route(corners_m)
    if table.having(SPAN):
        _check_spans(table, route.lengths_m)
    if table.having(ANGLE):
        _check_angles(table, np.abs(route.turns))
    return places


def _spans_end_at_their_rows(table: Table) -> bool:
    """As against starting there. The first row then has none."""
    given_m = _lengths_m(table, SPAN, may_be_empty=True)
    return given_m is not None and not np.nan_to_num(given_m[0])


def _spans_m(table: Table) -> Floats:
    if not table.having(SPAN):
        return np.diff(np.asarray(_lengths_m(table, CHAINAGE)))
    for column in table.having(CHAINAGE):
        table.set_aside(column, "the spans give it")
    given_m = np.nan_to_num(np.asarray(_lengths_m(table, SPAN, may_be_empty=True)))
    if given_m[0] and given_m[-1]:
        raise table.error(
            "every row has a span, but a route has one more support than spans; add a last row for the support at "
            "the end with a span of 0, or such a first row if each span ends at its row's support",
            table.rows[-1],
        )
    first = 1 if _spans_end_at_their_rows(table) else 0
    spans_m = given_m[first : first + len(given_m) - 1]
    if (spans_m <= 0).any():
        raise table.error("a span must be a positive length", table.rows[first + np.argmax(spans_m <= 0)])
    return np.asarray(spans_m)


def _check_spans(table: Table, between_m: Floats) -> None:
    """Spans beside the places show a missing row, or a slip in a coordinate."""
    spans_m = _spans_m(table)
    disagrees = np.abs(spans_m - between_m) > _SPANS_AGREE_M + _SPANS_AGREE_SHARE * spans_m
    if disagrees.any():
        index = int(disagrees.argmax())
        raise table.question(
            f"the span from here is given as {spans_m[index]:g} m, but the places are {between_m[index]:.1f} m apart; "
            f"correct one, or state {table.statement(table.having(SPAN)[0], 'ignore')}",
            table.rows[index],
        )


def _check_angles(table: Table, turns: Floats) -> None:
    """Beside places, an angle may count to either side, or lie between the two spans."""
    given = np.abs(_turns(table))
    if_between_spans = np.abs(np.pi - given)
    disagrees = np.minimum(np.abs(given - turns), np.abs(if_between_spans - turns)) > _ANGLES_AGREE
    if disagrees.any():
        index = int(disagrees.argmax())
        raise table.question(
            f"by the places the route turns by {math.degrees(turns[index]):.0f}° here, which is not its angle; "
            f"correct one, or state {table.statement(table.having(ANGLE)[0], 'ignore')}",
            table.rows[index],
        )


def _from_spans(table: Table) -> dict[str, Floats]:
    """The route starts at the origin, along y."""
    spans_m = _spans_m(table)
    if (spans_m <= 0).any():
        raise table.error("the chainage must grow from row to row", table.rows[1 + np.argmax(spans_m <= 0)])
    turns = _turns(table)
    for index in (0, -1):
        if turns[index]:
            raise table.error(
                "an end of the route has no angle; each belongs in its own support's row", table.rows[index]
            )
    refuse_unread_directions(table, turns)
    steps_m = spans_m[:, None] * ahead(np.cumsum(turns[:-1]))
    x_m, y_m = np.vstack([np.zeros(2), np.cumsum(steps_m, axis=0)]).round(9).T
    return {"x_m": x_m, "y_m": y_m}


def _turns(table: Table) -> Floats:
    """In radians to the right. A cell may say the side, as in '12 L'."""
    column = table.take(ANGLE)
    if column is None:
        return np.zeros(len(table.rows))
    words = words_of(f"{column.text} {column.meaning or ''}").split()
    radians = next((size for unit, size in _RADIANS_PER_UNIT.items() if unit in words), math.pi / 180)
    signed = [_with_its_sign(cell) for cell in table.cells(column)]
    return np.asarray(np.nan_to_num(cells.numbers(table, column, may_be_empty=True, cells=signed)) * radians)


def _with_its_sign(cell: str) -> str:
    """'12° L' gives '-12'. What is not understood stays, and is then refused as no number."""
    text = cell.replace("°", "").strip()
    match = re.fullmatch(rf"(?i)(?P<before>{SIDE_WORDS})?\s*(?P<number>\d[\d.,]*)\s*(?P<after>{SIDE_WORDS})?", text)
    if match is None or (match["before"] and match["after"]):
        return text
    side = (match["before"] or match["after"] or "right").lower()
    return f"-{match['number']}" if side.startswith("l") else match["number"]


def _attachments(table: Table, conductors: list[str]) -> list[dict[str, tuple[float, float]]]:
    def lengths_m(role: Role) -> Floats:
        given_m = _lengths_m(table, role, may_be_empty=True)
        return np.full(len(table.rows), np.nan) if given_m is None else given_m

    found: list[dict[str, tuple[float, float]]] = [{} for _ in table.rows]
    for name in conductors:
        across_m, height_m = map(lengths_m, attachment_roles(name))
        has_only_one = np.isnan(across_m) != np.isnan(height_m)
        table.refuse_where(has_only_one, f"an attachment needs both '{name} across' and '{name} height'")
        for index in np.flatnonzero(np.isfinite(across_m)):
            found[index][name] = float(across_m[index]), float(height_m[index])
    return found
