"""Columns that only repeat a level in another form. Their numbers must show it; a header alone does not."""

from collections import defaultdict
from contextlib import suppress
from itertools import permutations

import numpy as np

from linefield.errors import InputError
from linefield.findings import doubt
from linefield.formats.quantities import split_unit
from linefield.formats.tables import cells, remarks
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import LEVEL, phrase, without, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import CORRECTION, GAIN
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Flags, Floats

_ROUNDING_DB = 0.16
"""Between sums of a few numbers with one decimal."""
_MAX_WORKSHEET_COLUMNS = 12
_RAW = r"raw|roh\w*|uncorrected|unkorrigiert\w*|readings?|receiver|messwert|measured"
_FINAL = r"result|\w*ergebnis|final|corrected|corr|korrigiert\w*|korr"
_LOSS = r"loss|\w*verluste?|\w*daempfung|attenuat\w*|att|cable|kabel"


def without_raw_readings(table: Table, columns: list[Column]) -> list[Column]:
    """A worksheet shows its way from the reading to the level. If that adds up, only the level is needed."""
    steps = [column for column in table.columns if _is_a_step(table, column)]
    readings = [column for column in columns if column not in steps and column.unit]
    if not steps or not 2 <= len(readings) <= _MAX_WORKSHEET_COLUMNS:
        return columns
    added_db = sum(_added_db(table, step) for step in steps)
    raw = []
    for reading, level in permutations(readings, 2):
        if reading.meaning or not _alike(reading, level) or _stage(reading) >= _stage(level):
            continue
        expected_db = _in_db(table, reading) + added_db
        if _agree(expected_db, _in_db(table, level), _rounding_db(table, level)):
            raw.append(reading)
    if not raw or _is_chosen_by_number(table, readings, raw):
        return columns
    for column in (*raw, *steps):
        table.set_aside(column, "a step on the way to the level")
    # With `trace` stated the readings stay, so that the result keeps its number.
    unneeded = steps if table.stated.trace else [*raw, *steps]
    return [column for column in columns if column not in unneeded]


def _added_db(table: Table, step: Column) -> Floats:
    return -_in_db(table, step) if step.role is GAIN else _in_db(table, step)


def _is_a_step(table: Table, column: Column) -> bool:
    """Only what is headed as a correction. A column of differences would always add up."""
    is_a_factor = column.role is LEVEL and column.unit is not None and column.unit.kind == "factor"
    if column.meaning or table.kind.describes_equipment or not (is_a_factor or column.role in (CORRECTION, GAIN)):
        return False
    if not cells.holds_only_numbers(table, column):
        return False
    if phrase(_LOSS).search(words_of(column.text)):
        loss_db, _ = cells.levels(table, column)
        return not (loss_db < 0).any()
    return True


def _stage(column: Column) -> tuple[bool, int]:
    """How far along the way from the receiver to the result a header puts its column: by its unit, then its words."""
    words = words_of(column.text)
    is_a_field = column.unit is not None and column.unit.kind == "field"
    says_final = bool(phrase(_FINAL).search(words))
    says_raw = bool(phrase(_RAW).search(words))
    return is_a_field, int(says_final) - int(says_raw)


def _is_chosen_by_number(table: Table, readings: list[Column], raw: list[Column]) -> bool:
    """Whether the user's `trace` picks a raw reading, whose corrections are then not applied."""
    numbered = [column for column in readings if column.unit and column.unit.kind == "field"] or readings
    return any(column in raw for number, column in enumerate(numbered, start=1) if number == table.stated.trace)


def set_aside_linear_twins(table: Table, levels: list[Column], rows: Flags) -> None:
    """A calibration may give each value twice, as in dBΩ and in Ω. They must agree in these rows."""
    if len(levels) != 1 or levels[0].unit is None or levels[0].unit.db_per_decade:
        return
    for column in table.columns:
        is_unused = column.role in (None, LEVEL) and column.index not in table.uses
        if is_unused and cells.holds_only_numbers(table, column):
            with suppress(InputError), np.errstate(divide="ignore", invalid="ignore"):
                twin_db = 20 * np.log10(cells.numbers(table, column))
                level_db, _ = cells.levels(table, levels[0])
                if _agree(twin_db[rows], level_db[rows]):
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
            settled.append(column.with_conditions(antenna=column.conditions.antenna or "loop"))
        elif column not in electric or not (twins or column.says.quantity == "electric"):
            settled.append(column)
        elif any(_differ_by_377_ohm(table, column, twin) for twin in twins):
            table.set_aside(column, "the same level in another unit")
        else:
            settled.append(column.with_conditions(antenna="rod"))
            if column.says.quantity is None and not table.kind.describes_equipment:
                table.findings.append(doubt("doubt.rod", column=column.title, statement=table.statement(column, "rod")))
    return settled


def _is_electric(column: Column) -> bool:
    if column.says.quantity:
        return column.says.quantity == "electric"
    return column.unit is not None and column.unit.electric


def _alike(first: Column, second: Column) -> bool:
    """Whether two headers name the same place, conditions and detector."""
    return first.conditions == second.conditions and first.says.detector == second.says.detector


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
            axes = [axis for axis in here if axis.says.detector in (None, column.says.detector)]
            if axes:
                dropped += _the_ones_not_used(table, column, axes)
    indices = {column.index for column in dropped}
    return [column for column in columns if column.index not in indices]


def _the_ones_not_used(table: Table, whole: Column, axes: list[Column]) -> list[Column]:
    """The axes, or the column beside them. Those that are not also set aside here end as a doubt."""
    powers = np.array([10 ** (_in_db(table, axis) / 10) for axis in axes])
    with np.errstate(divide="ignore", invalid="ignore"):
        excess_db = _in_db(table, whole) - 10 * np.log10(np.nansum(powers, axis=0))
    rounding_db = _rounding_db(table, whole)
    has_all_axes = np.isfinite(powers).all(axis=0) & (len(axes) == 3)
    is_higher = excess_db > rounding_db
    is_lower = excess_db < -rounding_db
    is_missing = np.isnan(excess_db) & np.isfinite(powers).any(axis=0)
    # Where an axis is missing, the total may well be higher than the others together.
    is_their_total = not (is_missing | is_lower | (is_higher & has_all_axes)).any()

    if _is_summary(whole):
        if not is_higher.any():
            table.set_aside(whole, "a summary of the axes")
        return [whole]
    if is_their_total and has_all_axes.all() and whole.conditions.axis == "total" and not table.kind.is_computed:
        table.set_aside(whole, "the total of the axes")
        return [whole]
    if is_their_total or table.kind.is_computed:
        for axis in axes:
            table.set_aside(axis, "a part of the total")
        return axes
    return axes if whole.meaning else [whole]


def _is_summary(column: Column) -> bool:
    name = without("[hbe]|level|pegel|value|wert|field|axes|achsen|all", words_of(split_unit(column.text)[1]))
    return not column.meaning and remarks.is_summary((name,))


def _in_db(table: Table, column: Column) -> Floats:
    values, unit = cells.levels(table, column)
    with np.errstate(invalid="ignore"):
        return unit.to_db(values) if unit else values


def _rounding_db(table: Table, column: Column) -> float:
    values, unit = cells.levels(table, column)
    is_in_whole_db = unit and not unit.db_per_decade and not (values[np.isfinite(values)] % 1).any()
    return _ROUNDING_DB + 0.5 if is_in_whole_db else _ROUNDING_DB


def _agree(first_db: Floats, second_db: Floats, within_db: float = _ROUNDING_DB) -> bool:
    """In every row that has either."""
    has_either = np.isfinite(first_db) | np.isfinite(second_db)
    return bool(has_either.any() and (np.abs(first_db[has_either] - second_db[has_either]) < within_db).all())
