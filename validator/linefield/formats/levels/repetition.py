"""Columns that only repeat a level in another form. Their numbers must show it; a header alone does not."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np

from linefield.errors import InputError
from linefield.formats.conditions import Antenna
from linefield.formats.quantities import split_unit
from linefield.formats.tables import cells, remarks
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import LEVEL, without, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import CORRECTION, GAIN
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats

_ROUNDING_DB = 0.16
"""Between sums of a few numbers with one decimal."""
_MAX_WORKSHEET_COLUMNS = 12


def without_raw_readings(table: Table, columns: list[Column]) -> list[Column]:
    """A worksheet shows its way from the reading to the level. If that adds up, only the level is needed."""
    steps = [column for column in table.columns if _is_a_step(table, column)]
    readings = [column for column in columns if column not in steps and column.unit]
    if not steps or not 2 <= len(readings) <= _MAX_WORKSHEET_COLUMNS:
        return columns
    added_db = sum(_in_db(table, step) * (-1 if step.role is GAIN else 1) for step in steps)
    raw = []
    for first, second in permutations(readings, 2):
        if not first.meaning and _agree(_in_db(table, first) + added_db, _in_db(table, second)):
            raw.append(first)
    # A trace's number counts all columns in the level's unit, so none of those may go when one is stated.
    fields = [column for column in readings if column.unit and column.unit.kind == "field"] or readings
    chosen = fields[table.stated.trace - 1 : table.stated.trace] if table.stated.trace else []
    if not raw or any(column in raw for column in chosen):
        return columns
    for column in (*raw, *steps):
        table.set_aside(column, "a step on the way to the level")
    return [column for column in columns if column not in (*raw, *steps) or (chosen and column in fields)]


def _is_a_step(table: Table, column: Column) -> bool:
    is_in_decibels = column.role is LEVEL and column.unit is not None and column.unit.kind in ("ratio", "factor")
    is_correction = column.role in (CORRECTION, GAIN) or (is_in_decibels and not table.kind.describes_equipment)
    return is_correction and not column.meaning and cells.holds_only_numbers(table, column)


def set_aside_linear_twins(table: Table, levels: list[Column]) -> None:
    """A calibration may give each value twice, as in dBΩ and in Ω."""
    in_decibels = [column for column in levels if column.unit and not column.unit.db_per_decade]
    for column in table.columns if len(in_decibels) == 1 else ():
        is_unused = column.role in (None, LEVEL) and column.index not in table.uses
        if is_unused and cells.holds_only_numbers(table, column):
            with suppress(InputError), np.errstate(divide="ignore", invalid="ignore"):
                if _agree(20 * np.log10(cells.numbers(table, column)), cells.levels(table, in_decibels[0])[0]):
                    table.set_aside(column, "the same level in another unit")


def with_rods_apart(table: Table, columns: list[Column]) -> list[Column]:
    """Beside a magnetic field, an electric one is a rod's, unless it is the same reading in another unit."""
    magnetic = [column for column in columns if not _is_electric(column)]
    electric = [column for column in columns if _is_electric(column) and column.conditions.antenna is None]
    if not magnetic or not electric:
        return columns
    settled = []
    for column in columns:
        twins = [other for other in magnetic if _alike(column, other)]
        if column in magnetic:
            settled.append(_with_antenna(column, column.conditions.antenna or "loop"))
        elif column not in electric or not (twins or column.says.quantity == "electric"):
            settled.append(column)
        elif any(_differ_by_377_ohm(table, column, twin) for twin in twins):
            table.set_aside(column, "the same level in another unit")
        else:
            settled.append(_with_antenna(column, "rod"))
    return settled


def _is_electric(column: Column) -> bool:
    if column.says.quantity:
        return column.says.quantity == "electric"
    return column.unit is not None and column.unit.electric


def _alike(first: Column, second: Column) -> bool:
    return first.conditions == second.conditions and first.says.detector == second.says.detector


def _with_antenna(column: Column, antenna: Antenna) -> Column:
    return replace(column, says=replace(column.says, conditions=column.conditions._replace(antenna=antenna)))


def _differ_by_377_ohm(table: Table, electric: Column, magnetic: Column) -> bool:
    if electric.unit and magnetic.unit and electric.unit.electric:
        return _agree(_in_db(table, electric), _in_db(table, magnetic))
    return _agree(_in_db(table, electric) - FREE_SPACE_IMPEDANCE_DB, _in_db(table, magnetic))


def totals_or_axes(table: Table, columns: list[Column]) -> list[Column]:
    """Of one place, either the axes or their total are used. A mean or a maximum of the axes is no total."""
    axes_at = defaultdict(list)
    for column in columns:
        if column.conditions.axis in ("x", "y", "z"):
            axes_at[column.conditions._replace(axis=None)].append(column)
    dropped = []
    for column in columns:
        if column.conditions.axis in (None, "total"):
            here = axes_at.get(column.conditions._replace(axis=None), [])
            if axes := [axis for axis in here if axis.says.detector in (None, column.says.detector)]:
                dropped += _the_ones_not_used(table, column, axes)
    indices = {column.index for column in dropped}
    return [column for column in columns if column.index not in indices]


def _the_ones_not_used(table: Table, whole: Column, axes: list[Column]) -> list[Column]:
    """The axes or the column beside them. They are set aside as harmless only if the numbers fit."""
    powers = np.array([10 ** (_in_db(table, axis) / 10) for axis in axes])
    with np.errstate(divide="ignore", invalid="ignore"):
        excess_db = _in_db(table, whole) - 10 * np.log10(np.nansum(powers, axis=0))
    has_all_axes = np.isfinite(powers).all(axis=0) & (len(axes) == 3)
    is_too_high = (excess_db > _ROUNDING_DB).any()
    if _is_summary(whole):
        if not is_too_high:
            table.set_aside(whole, "a summary of the axes")
        return [whole]
    is_lost = np.isnan(excess_db) & np.isfinite(powers).any(axis=0)
    is_their_total = not (is_lost | (excess_db < -_ROUNDING_DB) | (has_all_axes & (excess_db > _ROUNDING_DB))).any()
    if not (is_their_total or whole.meaning or table.kind.is_computed):
        return [whole]
    if whole.conditions.axis == "total" and has_all_axes.all() and is_their_total and not table.kind.is_computed:
        table.set_aside(whole, "the total of the axes")
        return [whole]
    if is_their_total or table.kind.is_computed:
        for axis in axes:
            table.set_aside(axis, "a part of the total")
    return axes


def _is_summary(column: Column) -> bool:
    name = without("[hbe]|level|pegel|value|wert|field|axes|achsen|all", words_of(split_unit(column.text)[1]))
    return not column.meaning and remarks.is_summary((name,))


def _in_db(table: Table, column: Column) -> Floats:
    values, unit = cells.levels(table, column)
    with np.errstate(invalid="ignore"):
        return unit.to_db(values) if unit else values


def _agree(first_db: Floats, second_db: Floats) -> bool:
    """In every row that has either."""
    has_either = np.isfinite(first_db) | np.isfinite(second_db)
    return bool(has_either.any() and (np.abs(first_db[has_either] - second_db[has_either]) < _ROUNDING_DB).all())
