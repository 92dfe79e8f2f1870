"""A table with a row for each support: by its place in plan, by its coordinates, or by spans and angles."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from linefield.formats.levels.places import latitudes_deg, longitudes_deg
from linefield.formats.quantities import metres_per_unit, ohms_per_unit
from linefield.formats.refusal import refuse_doubts
from linefield.formats.tables import cells, extras
from linefield.formats.tables.account import close
from linefield.formats.tables.roles import Kind, Role, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import DEGREES, EAST_WEST, LATITUDE, LONGITUDE, METRES, NORTH_SOUTH, TIME
from linefield.model.route import ahead
from linefield.model.supports import geodesic
from linefield.units import Floats

_SUPPORT = r"support|tower|mast|pylon|pole|structure|stuetzpunkt"
_GRID = rf"{METRES}|utm|etrs ?89|gk|zone|\d\d ?[a-z]?|grid|coordinates?|koordinate|position|plan|local|{_SUPPORT}"
_ANGLE_UNITS = rf"{DEGREES}|gon|rad"
X = Role("x", r"x|easting|east|rechtswert|ostwert|ost|^e", rf"e|{_GRID}")
Y = Role("y", rf"y|northing|north|hochwert|nordwert|nord|^n (?:{METRES})", rf"n|{_GRID}")
SPAN = Role(
    "span",
    r"span|spannweite|(?:spann)?feldlaenge",
    rf"{METRES}|length|ahead|forward|back|to|from|next|previous|{_SUPPORT}",
)
ANGLE = Role(
    "angle",
    r"angle|deflection|deviation|turn|bend|(?:leitungs|ablenk|knick)?winkel",
    rf"line|route|to|right|{_ANGLE_UNITS}",
)
CHAINAGE = Role("chainage", r"chainage|stationierung|along", METRES)
RAISE = Role("raise", r"raise|extension|(?:mast|schaft)?(?:erhoehung|verlaengerung)", rf"body|{METRES}|{_SUPPORT}")
SAG = Role("sag", r"sag|durchhang", rf"{METRES}|ahead|conductor")
FOOTING = Role(
    "footing",
    r"footing|(?:mast)?erdung(?:swiderstand)?|ausbreitungswiderstand",
    rf"resistance|[km]?(?:ω|ohms?)|{_SUPPORT}",
)
NAME = Role("name", rf"name|mast(?:nr|nummer)|{_SUPPORT}", r"no|nr|number|nummer|id")
_KIND = Kind(
    name="table of supports",
    first_column=(Y, LATITUDE, SPAN, CHAINAGE),
    first_column_hint=(
        r"^[yn](?: |$)|north|hochwert|nord|lat|breite"
        r"|span(?! n[or])|spannweite|feldlaenge|chainage|along"
    ),
    roles=(X, LONGITUDE, NORTH_SOUTH, EAST_WEST, ANGLE, RAISE, SAG, FOOTING, NAME),
    extras=(*extras.OF_ANY_TABLE, TIME, Role("type", r"masttyp|mastart", "(?!)")),
    example=(
        "a table of supports needs the columns 'x (m)' and 'y (m)', 'Easting' and 'Northing', 'Latitude' and "
        "'Longitude', or 'Span (m)' and 'Angle (deg)'"
    ),
    every_row_is_data=True,
)
_SPANS_AGREE = 0.02


def support_kind(conductors: list[str]) -> Kind:
    return replace(_KIND, roles=(*(role for name in conductors for role in _attachment_roles(name)), *_KIND.roles))


def _attachment_roles(conductor: str) -> tuple[Role, Role]:
    name = re.escape(words_of(conductor))
    also = rf"attachments?|{METRES}"
    across = Role(f"{conductor} across", rf"{name} (?:across|x)|(?:across|x) {name}", also)
    return across, Role(f"{conductor} height", rf"{name} (?:height|hoehe|z)|(?:height|hoehe|z) {name}", also)


def supports_in(table: Table, conductors: list[str]) -> list[tuple[str, dict[str, Any]]]:
    """The keys of each support, with its line of the file."""
    columns: dict[str, Any] = dict(_places(table))
    columns["raise_m"] = _lengths_m(table, RAISE, may_be_empty=True)
    columns["sag_m"] = _lengths_m(table, SAG, may_be_empty=True)
    if footing := table.take(FOOTING):
        columns["footing_ohm"] = np.prod(cells.scaled(table, footing, ohms_per_unit, "", True, default=1.0), axis=0)
    names = [""] * len(table.rows)
    for column in reversed(table.having(NAME)):  # Of a tower's number and its name, the first is kept.
        names = table.cells(column)
        table.uses[column.index] = NAME.name
    attachments = _attachments(table, conductors)
    refuse_doubts(table.sheet.path, close(table).findings)

    rows = []
    for index, row in enumerate(table.rows):
        keys = {
            key: float(own[index]) for key, own in columns.items() if own is not None and not math.isnan(own[index])
        }
        more = {"name": names[index][:100], "attachments_m": attachments[index]}
        rows.append((f"line {row + 1}", keys | {key: value for key, value in more.items() if value}))
    return rows


def _lengths_m(table: Table, role: Role, may_be_empty: bool = False) -> Floats | None:
    """Metres, unless a unit is named."""
    column = table.take(role)
    if column is None:
        return None
    values, scales = cells.scaled(table, column, metres_per_unit, "distance_unit", may_be_empty, default=1.0)
    return values * scales


def _places(table: Table) -> dict[str, Floats]:
    if table.having(LATITUDE) and table.having(Y):
        both = table.having(Y)[0]
        raise table.question(
            "has both coordinates and places in plan; keep one kind, and leave out the other's two columns as in "
            + table.statement(both, "ignore")
        )
    if table.having(LATITUDE):
        latitude, longitude = (np.array(read(table), dtype=float) for read in (latitudes_deg, longitudes_deg))
        for index in np.flatnonzero(np.isnan(latitude + longitude))[:1]:
            raise table.error("a support needs both its latitude and its longitude", table.rows[index])
        if table.having(SPAN):
            ends = zip(latitude, longitude, strict=True)
            _check_spans(table, np.array([geodesic(start, end)[0] for start, end in pairwise(ends)]))
        places = {"latitude_deg": latitude, "longitude_deg": longitude}
    elif (y_m := _lengths_m(table, Y)) is not None:
        x_m = _lengths_m(table, X)
        places = {"x_m": np.zeros_like(y_m) if x_m is None else x_m, "y_m": y_m}
        if table.having(SPAN):
            _check_spans(table, np.hypot(*np.diff(list(places.values()))))
    else:
        return _from_spans(table)
    for column in (*table.having(ANGLE), *table.having(CHAINAGE)):
        table.set_aside(column, "the places give it")
    return places


def _spans_m(table: Table) -> Floats:
    """A row has the span that starts at its support, or the one that ends there. The row without one tells which."""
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
    first = 0 if given_m[0] else 1
    spans_m = given_m[first : first + len(given_m) - 1]
    for index in np.flatnonzero(spans_m <= 0)[:1]:
        raise table.error("a span must be a positive length", table.rows[first + index])
    return np.asarray(spans_m)


def _check_spans(table: Table, between_m: Floats) -> None:
    """Spans beside the places show a missing row, or a slip in a coordinate."""
    spans_m = _spans_m(table)
    for index in np.flatnonzero(np.abs(spans_m - between_m) > 1 + _SPANS_AGREE * spans_m)[:1]:
        raise table.question(
            f"the span from here is given as {spans_m[index]:g} m, but the places are {between_m[index]:.1f} m apart; "
            f"correct one, or state {table.statement(table.having(SPAN)[0], 'ignore')}",
            table.rows[index],
        )


def _from_spans(table: Table) -> dict[str, Floats]:
    """The route starts at the origin, along y."""
    spans_m = _spans_m(table)
    for index in np.flatnonzero(spans_m <= 0)[:1]:
        raise table.error("the chainage must grow from row to row", table.rows[index + 1])
    turns = _turns(table)
    for index in (0, -1):
        if turns[index]:
            raise table.error(
                "an end of the route has no angle; each belongs in its own support's row", table.rows[index]
            )
    steps_m = spans_m[:, None] * ahead(np.cumsum(turns[:-1]))
    x_m, y_m = np.vstack([np.zeros(2), np.cumsum(steps_m, axis=0)]).round(9).T
    return {"x_m": x_m, "y_m": y_m}


def _turns(table: Table) -> Floats:
    """In radians to the right. A cell may say the side, as in '12 L'."""
    column = table.take(ANGLE)
    if column is None:
        return np.zeros(len(table.rows))
    words = words_of(f"{column.text} {column.meaning or ''}").split()
    radians = math.pi / 200 if "gon" in words else 1 if "rad" in words else math.pi / 180
    texts = []
    for cell in table.cells(column):
        number, sides = re.subn(r"(?i)\b(?:l|left|links|r|right|rechts)\b|(?<=\d)[lr]$|^[lr](?=\d)", "", cell)
        number = number.replace("°", "").strip()
        is_left = sides == 1 and re.search(r"(?i)l", cell) is not None
        is_plain = sides == 0 or (sides == 1 and number[:1].isdigit())
        texts.append(cell if not is_plain else f"-{number}" if is_left else number)
    return np.asarray(np.nan_to_num(cells.numbers(table, column, True, texts)) * radians)


def _attachments(table: Table, conductors: list[str]) -> list[dict[str, tuple[float, float]]]:
    found: list[dict[str, tuple[float, float]]] = [{} for _ in table.rows]
    for name in conductors:
        given = [_lengths_m(table, role, may_be_empty=True) for role in _attachment_roles(name)]
        across_m, height_m = (np.full(len(found), np.nan) if own is None else own for own in given)
        for index in np.flatnonzero(np.isnan(across_m) != np.isnan(height_m))[:1]:
            raise table.error(f"an attachment needs both '{name} across' and '{name} height'", table.rows[index])
        for index in np.flatnonzero(np.isfinite(across_m)):
            found[index][name] = float(across_m[index]), float(height_m[index])
    return found
