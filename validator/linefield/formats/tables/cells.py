"""Reads a column as numbers, with either decimal mark, thousands marks, and a unit in the header or in each cell."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from linefield.formats.numbers import OTHER_MARK, decimal_marks, is_ambiguous, split_number, to_number, to_numbers
from linefield.formats.quantities import DECIBEL, Unit, fold, level_unit, metres_per_unit, split_unit
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import LEVEL, Role, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import CORRECTION, GAIN, NOISE, UNIT
from linefield.units import Floats

NO_VALUE = {
    "", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "#n/a", "#nv", "k.a.", "nan", "inf", "-inf", "null", "none",
}  # fmt: skip
Scale = Callable[[str], float | None]
"""Finds a unit in a text, and gives its size in SI units."""


def numbers(table: Table, column: Column, may_be_empty: bool = False, cells: list[str] | None = None) -> Floats:
    """NaN for an empty cell. `cells` are the column's own, where their units have been taken off."""
    cells = table.cells(column) if cells is None else cells
    # The slice spares most cells a call.
    ambiguous = [index for index, cell in enumerate(cells) if cell[-4:-3] in ".," and is_ambiguous(cell)]
    if ambiguous and not _is_in_decibels(table, column):
        thousands = OTHER_MARK[_decimal_mark(table, column, cells, ambiguous[0])]
        for index in ambiguous:
            cells[index] = cells[index].replace(thousands, "")
    values = to_numbers(cells)
    for index in np.flatnonzero(np.isnan(values)).tolist():
        if not (may_be_empty and fold(cells[index]) in NO_VALUE):
            row = table.rows[index]
            table.sheet.refuse_formula(row, column.index)
            raise table.error(f"{column.title!r} holds {table.sheet.cell(row, column.index)[:40]!r}, not a number", row)
    return values


def has_numbers(table: Table, column: Column) -> bool:
    """A bound such as '>70' is one too."""
    starts = (re.sub(r"^(?:[<>≤≥=~≈(]|ca\.?|approx\.?)+\s*", "", cell) for cell in table.cells(column))
    return any(to_number(split_number(start)[0]) is not None for start in starts)


def holds_only_numbers(table: Table, column: Column) -> bool:
    filled = [cell for cell in set(table.cells(column)) if cell]
    return bool(filled) and all(to_number(split_number(cell)[0]) is not None for cell in filled)


def none_for_nan(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def scaled(
    table: Table,
    column: Column,
    scale_of: Scale,
    *,
    key: str = "",
    may_be_empty: bool = False,
    default: float | None = None,
) -> Floats:
    """Numbers in SI units. Their unit is in each cell, in the header, stated as `key`, or has the size `default`."""
    values, scales = with_scales(table, column, scale_of, key=key, may_be_empty=may_be_empty, default=default)
    return values * scales


def with_scales(
    table: Table,
    column: Column,
    scale_of: Scale,
    *,
    key: str = "",
    may_be_empty: bool = False,
    default: float | None = None,
) -> tuple[Floats, Floats]:
    """As `scaled`, with the numbers as they are written and the size of each one's unit apart."""
    cells = table.cells(column)
    scales = np.full(len(cells), column_scale(table, column, scale_of, key) or default or np.nan)
    for index, number, unit in _cells_with_units(cells):
        if len(words_of(unit).split()) <= 2 and _is_only_a_unit(unit, scale_of):
            cells[index] = number
            scales[index] = scale_of(unit)
    values = numbers(table, column, may_be_empty, cells)
    if np.isnan(scales[np.isfinite(values)]).any():
        way_out = _key(table, key) if key else table.statement(column, f"{table.uses[column.index]} (UNIT)")
        raise table.error(f"{column.title!r} has no unit; put it in the header, or state it with {way_out}")
    return values, scales


def column_scale(table: Table, column: Column, scale_of: Scale, key: str = "") -> float | None:
    """The size of the unit that holds for the whole column. The header and the statements may not differ in it."""
    brackets = re.findall(r"[\[(][^\[\]()]*[\])]", column.text)
    own = next(filter(None, map(scale_of, [*brackets, column.text])), None)
    meant = scale_of(column.meaning or "")
    stated = getattr(table.stated, key, None)
    given = scale_of(stated or "")
    if own and meant and own != meant:
        raise table.error(f"columns: {column.title!r} is stated to be {column.meaning!r}, but has another unit")
    if own and given and own != given:
        raise table.error(f"{key} = {stated!r} was stated, but the header is {column.title!r}")
    scale = own or meant or given
    in_title = _title_scale(table, scale_of, key)
    if scale and in_title and scale != in_title:
        raise table.error(f"a title gives another unit than {column.title!r} has; correct one, or skip that line")
    return scale or in_title


def _title_scale(table: Table, scale_of: Scale, key: str) -> float | None:
    """From a title such as 'Distances in feet'."""
    names = {"frequency_unit": r"frequenc(?:y|ies)|frequenz(?:en)?", "distance_unit": r"distances?|abstand|abstaende"}
    if key not in names:
        return None
    for title in table.titles.values():
        if match := re.search(rf"(?:{names[key]}) in (\w+)", words_of(title)):
            return scale_of(match[1])
    return None


def levels(table: Table, column: Column, may_be_empty: bool = True) -> tuple[Floats, Unit | None]:
    """The values, and their unit if the header or the cells name one. A cell may have another prefix, as in mA/m."""
    cells = table.cells(column)
    own_units = {}
    for index, number, text in _cells_with_units(cells):
        own, rest = split_unit(text)
        if own and not words_of(rest):
            cells[index] = number
            own_units[index] = own
    unit = column.unit
    if own_units and unit in (None, DECIBEL):
        unit = next(iter(own_units.values()))
    values = numbers(table, replace(column, unit=unit), may_be_empty, cells)
    for index, own in own_units.items():
        assert unit is not None
        if own == unit or (own == DECIBEL and not unit.db_per_decade):
            continue
        differs_by_a_prefix = own.db_per_decade and replace(own, name=unit.name, offset_db=unit.offset_db) == unit
        if not differs_by_a_prefix:
            raise table.error(f"{column.title!r} is in {unit.name}, but here in {own.name}", table.rows[index])
        values[index] *= 10 ** ((own.offset_db - unit.offset_db) / own.db_per_decade)
    return values, unit


def take_meanings(
    table: Table, role: Role, meaning: Callable[[str], Any], expected: str = "", may_be_empty: bool = False
) -> list[Any]:
    """What each cell means in the column of this role, or None. With `expected`, a cell that has none is refused."""
    column = table.take(role)
    if column is None:
        return [None] * len(table.rows)
    cells = table.cells(column)
    known = {cell: meaning(cell) if cell else None for cell in dict.fromkeys(cells)}
    for cell, value in known.items():
        if expected and value is None and (cell or not may_be_empty):
            raise table.error(f"the {role.name} is {cell[:40]!r}; use {expected}", table.rows[cells.index(cell)])
    return [known[cell] for cell in cells]


def title_unit(table: Table, of_a_limit: bool = False) -> Unit | None:
    """The unit of level that the titles give to the whole table, as in 'Levels in dBµA/m'."""
    titles = [*table.titles.values(), table.columns[table.layout.first_column].text]
    about_something_else = r"\d\s*db" if of_a_limit else r"\d\s*db|limit|grenz"
    units = {level_unit(title) for title in titles if not re.search(about_something_else, fold(title))} - {None}
    return units.pop() if len(units) == 1 else None


def metres_per_stated_unit(table: Table) -> float | None:
    return metres_per_unit(table.stated.distance_unit or "")


def _key(table: Table, key: str) -> str:
    """As a message names it, with its option where the command line has one."""
    has_option = table.kind.option_prefix == "--"
    return f"'{key}' (--{key.replace('_', '-')})" if has_option else f"'{key}'"


def _cells_with_units(cells: list[str]) -> list[tuple[int, str, str]]:
    """The index, the number and the rest of each cell that has more than a number."""
    return [(index, *split_number(cell)) for index, cell in enumerate(cells) if cell and not cell[-1].isdigit()]


def _is_only_a_unit(text: str, scale_of: Scale) -> bool:
    """'30 m left' says more than '30 m'. A unit of two words, such as 'Ohm m', is none without its first or last."""
    first, *others = text.split() or [""]
    scale = scale_of(text)
    if scale is None:
        return False
    return not others or scale not in (scale_of(first), scale_of(others[-1]))


def _is_in_decibels(table: Table, column: Column) -> bool:
    """No level in dB reaches a thousand, so there 1,234 is a fraction."""
    if column.role not in (LEVEL, NOISE, CORRECTION, GAIN):
        return False
    of_the_column = column.unit or level_unit(table.stated.unit or "") or title_unit(table)
    if of_the_column:
        return not of_the_column.db_per_decade
    units = list(map(level_unit, table.distinct_cells(UNIT)))
    return bool(units) and all(unit is not None and not unit.db_per_decade for unit in units)


def _decimal_mark(table: Table, column: Column, cells: list[str], ambiguous: int) -> str:
    if table.stated.decimal:
        return table.stated.decimal
    marks = decimal_marks(cells) or _marks_of_other_columns(table)
    if not marks and table.sheet.delimiter == "," and "." in cells[ambiguous]:
        marks = {"."}
    if len(marks) != 1:
        raise table.error(
            f"{cells[ambiguous]!r} in {column.title!r} may be a fraction or thousands; "
            f"state the decimal mark with {_key(table, 'decimal')}",
            table.rows[ambiguous],
        )
    return marks.pop()


def _marks_of_other_columns(table: Table) -> set[str]:
    """Coordinates and times are often pasted in from another program, and prove nothing."""
    marks = set()
    for column in table.columns:
        is_used = column.role is LEVEL or column.role in (*table.kind.first_column, *table.kind.roles)
        if not is_used or (column.role and column.role.name in ("latitude", "longitude", "time")):
            continue
        texts = [split_number(cell)[0] for cell in set(table.cells(column))]
        marks |= decimal_marks(texts)
        if _is_in_decibels(table, column):
            marks |= {text[-4] for text in texts if is_ambiguous(text)}
    return marks
