"""Tower lists that could be read, but likely not as they are meant."""

import math
import re

import numpy as np

from linefield.formats.numbers import to_numbers
from linefield.formats.routes.columns import ANGLE, CHAINAGE, SIDE_WORDS, X, Y
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import IGNORED, phrase, words_of
from linefield.formats.tables.table import Table
from linefield.units import Floats

_OTHER_UNITS = r"gon|rad|radians|ft|feet|foot|fuss|km|miles?|yards?"
_TOTAL = r"(?:grand )?total|sum|summe|gesamt\w*|insgesamt"
_DIRECTION_HEADS = r"bearing|azimuth?|heading|course|direction|richtung\w*|side|seite|l r"
_NAMES_A_TURN = r"turn|deflection|deviation|ablenkwinkel"
_WIDEST_PLAIN_ANGLE = math.radians(120)
_GRID_FROM_M = 1e6


def refuse_what_may_be_misread(table: Table) -> None:
    for row, title in table.titles.items():
        without_its_length = re.sub(r"\d[\d.,]*\s*km", "", title)
        if unit := phrase(_OTHER_UNITS).search(words_of(without_its_length)):
            raise table.question(
                f"this title says {unit[0]!r}, but units are read from the headers; put it there, and state "
                + table.skipping(row),
                row,
            )
    for row in table.rows:
        if any(re.fullmatch(_TOTAL, words_of(cell)) for cell in table.sheet.rows[row]):
            raise table.question(f"this row is a total, and no support; state {table.skipping(row)}", row)
    for column in table.having(CHAINAGE):
        if _first_value(table, column) != 0:
            raise table.question(
                f"{column.title!r} does not start at 0, but along_m counts from the first support, in readings too; "
                f"subtract its first value, or beside spans or places state {table.statement(column, 'ignore')}",
                table.rows[0],
            )
    _refuse_surveyors_axes(table)


def _first_value(table: Table, column: Column) -> float:
    """NaN if it is no number."""
    return float(to_numbers(table.cells(column)[:1])[0])


def _refuse_surveyors_axes(table: Table) -> None:
    """In Gauss-Krüger and other national grids, Y is the easting and comes first."""
    for x, y in zip(table.having(X), table.having(Y), strict=False):
        is_bare = words_of(y.text).startswith("y") and not y.meaning
        if is_bare and y.index < x.index and _first_value(table, x) > _GRID_FROM_M:
            raise table.question(
                f"{y.title!r} comes before {x.title!r}, as in grids whose Y is the easting; "
                "head them 'Easting' and 'Northing', whichever each is"
            )


def refuse_unread_directions(table: Table, turns: Floats) -> None:
    """For a route that is built from spans and angles, which are all that it has of a direction."""
    for column in table.columns:
        if column.index in table.uses or column.role is IGNORED or not any(table.cells(column)):
            continue
        names_a_side = any(re.fullmatch(SIDE_WORDS, words_of(cell)) for cell in table.cells(column))
        if names_a_side or phrase(_DIRECTION_HEADS).search(words_of(column.text)):
            raise table.question(
                f"{column.title!r} seems to give a direction, which is read only from the angle, as in -12 or '12 L'; "
                f"put it there, and state {table.statement(column, 'ignore')}"
            )
    widest = int(np.abs(turns).argmax())
    for column in table.having(ANGLE):
        is_a_turn = phrase(_NAMES_A_TURN).search(words_of(f"{column.text} {column.meaning or ''}"))
        if abs(turns[widest]) > _WIDEST_PLAIN_ANGLE and not is_a_turn:
            raise table.question(
                "this may be the angle between the spans, but it is read as the turn, which is 0 on a straight line; "
                f"if the route does turn so sharply, state {table.statement(column, 'turn')}",
                table.rows[widest],
            )
