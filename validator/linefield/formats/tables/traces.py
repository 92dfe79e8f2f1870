"""Plain tables: two columns, long (a row per frequency and place) or wide (a column per place)."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linefield.findings import Finding, Gap, caution, doubt, note
from linefield.formats import conditions
from linefield.formats.hints import FileHints
from linefield.formats.instruments.common import in_hertz
from linefield.formats.quantities import DECIBEL, Unit, claimed_unit, fold, header_unit, hertz_per_unit, level_unit
from linefield.formats.sheet import Sheet
from linefield.formats.tables import labels
from linefield.formats.tables.headers import Column
from linefield.formats.tables.layout import Layout, find_layout
from linefield.formats.tables.rows import Group, group_rows, times_s
from linefield.formats.trace import Trace
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Flags, Floats, Indices

NAME = "table"
_MAX_TRACES = 100_000
_MAX_VISITS = 1000


def read(sheet: Sheet, stated: FileHints) -> tuple[list[Trace], list[Finding]]:
    layout = find_layout(sheet, stated)
    labels.apply_selection(layout)
    usable = _usable(layout)
    frequency_hz, bandwidth_hz = frequencies_hz(layout), bandwidths_hz(layout)
    columns, groups, time_s = level_columns(layout), group_rows(layout), times_s(layout)
    if len(columns) * len(groups) > _MAX_TRACES:
        raise sheet.error(None, f"{len(columns) * len(groups):,} sweeps is past the limit of {_MAX_TRACES:,}")
    labels.require_true_repeats(layout, frequency_hz, groups.values())
    _require_one_quantity(layout, groups)
    noise = _noise(layout, columns)
    named_units = {level_unit(column.text) for column in columns} - {None}
    table_unit = named_units.pop() if len(named_units) == 1 else layout.title_unit()
    visits = {group: _visits(frequency_hz, rows, bool(layout.having("time"))) for group, rows in groups.items()}

    traces, numbers = [], dict[object, int]()
    for column in columns:
        level, column_unit = (
            np.where(usable, layout.numbers(column, may_be_empty=True), np.nan),
            header_unit(column.text),
        )
        _note_missing_levels(layout, column, np.flatnonzero(np.isnan(level) & usable))
        for group, sweeps in visits.items():
            detector, unit = group.detector or column.detector, _unit(layout, column, group, column_unit or table_unit)
            # Columns that say what they hold belong together. Others are traces to choose from.
            choice = None if column.conditions.stated() else column.index
            number = numbers.setdefault((choice, detector, group.resistivity_ohm_m), len(numbers) + 1)
            traces += [
                Trace(
                    frequency_hz[rows],
                    level[rows],
                    unit,
                    number,
                    column.text,
                    detector,
                    bandwidth_hz[rows],
                    conditions=group.conditions._replace(**column.conditions.stated()),
                    time_s=time_s[rows] if column.time_s is None else column.time_s,
                    noise=None if noise is None else noise[rows],
                    resistivity_ohm_m=group.resistivity_ohm_m,
                )
                for rows in sweeps
            ]
    return traces, layout.findings


def _note_missing_levels(layout: Layout, column: Column, missing: Indices) -> None:
    """An infinite level is an overload, and not a gap: it is unknown, but it was high."""
    empty, infinite = list[int](), list[int]()
    for row in (layout.rows[index] for index in missing):
        (infinite if fold(layout.sheet.cell(row, column.index)) == "inf" else empty).append(row)
    if empty:
        layout.findings.append(caution("table.empty", column=column.text, rows=len(empty), line=empty[0] + 1))
    if infinite:
        layout.findings.append(doubt("doubt.infinite", column=column.text, rows=len(infinite), line=infinite[0] + 1))


def frequencies_hz(layout: Layout) -> Floats:
    column = layout.only("frequency")
    if column is None:
        raise layout.sheet.error(layout.header, "no column gives the frequency")
    return in_hertz(*layout.scaled(column, hertz_per_unit, "frequency_unit"))


def bandwidths_hz(layout: Layout) -> Floats:
    column = layout.only("bandwidth")
    return (
        in_hertz(*layout.scaled(column, hertz_per_unit, may_be_empty=True))
        if column
        else np.full(len(layout.rows), np.nan)
    )


def _unit(layout: Layout, column: Column, group: Group, header: Unit | None) -> Unit | None:
    unit = claimed_unit(group.unit) or header
    if group.unit and header_unit(column.text) not in (None, DECIBEL, unit):
        raise layout.sheet.error(layout.header, f"{column.text!r} has rows whose unit is {group.unit!r}; keep one unit")
    is_doubtful = unit and unit.kind == "factor" and unit.electric and column.quantity == "magnetic"
    if is_doubtful and not re.search("equivalent|äquivalent", fold(column.text)):
        if layout.stated.unit is None:
            raise layout.sheet.error(
                layout.header,
                f"{column.text!r} is called magnetic, but dB/m is the unit of an electric factor; state unit = "
                '"dB(S/m)" '
                'if it gives dBµA/m, or "dB(1/m)" if it gives dBµV/m, which is 51.5 dB higher',
            )
        return None
    return unit


def level_columns(layout: Layout) -> list[Column]:
    others = [column for column in layout.having("other") if column.text]
    columns = layout.having("level") or layout.having("noise")
    if not columns and len(others) == 1:
        columns = [replace(others[0], role="level")]
        layout.columns[others[0].index] = columns[0]
    if not columns:
        raise layout.sheet.error(layout.header, "no column of levels; head one like 'Level (dBµA/m)' or '30 m'")

    def prefer(wanted: Callable[[Column], object]) -> None:
        columns[:] = [column for column in columns if wanted(column)] or columns

    columns = list(columns)
    placed = any(column.conditions.is_placed for column in columns)
    prefer(lambda column: column.conditions.is_placed)
    # Beside levels, a column in plain dB is an attenuation or a correction, and components repeat their total.
    prefer(lambda column: level_unit(column.text) != DECIBEL)
    prefer(lambda column: not re.search("limit|grenz", fold(column.text)))
    if not placed:
        prefer(lambda column: not re.search(r"s(11|12|22)(?!\d)", fold(column.text)))
        # A worksheet often shows its way from the receiver's level to the field.
        if not any(column.conditions.axis for column in columns):
            prefer(lambda column: (unit := level_unit(column.text)) and unit.kind == "field")
        prefer(lambda column: column.conditions.axis is None)
    columns = _with_rods(layout, columns)
    if placed or any(column.conditions.stated() for column in columns):
        columns = labels.settle_headers(layout, columns)
    used = {column.index for column in columns}
    unused = [c for c in layout.columns if c.role in ("level", "other", "derived") and c.index not in used]
    if names := [repr(column.text or f"column {column.index + 1}") for column in unused if any(layout.cells(column))]:
        layout.findings.append(note("table.unused", columns=", ".join(names)))
    return columns


def _with_rods(layout: Layout, columns: list[Column]) -> list[Column]:
    """Beside a magnetic field, an electric one is a rod's, unless it is the same reading in another unit."""

    def is_electric(column: Column) -> bool:
        unit = level_unit(column.text)
        return column.quantity == "electric" or (column.quantity is None and bool(unit and unit.electric))

    electric = [column for column in columns if is_electric(column) and column.conditions.antenna is None]
    magnetic = [column for column in columns if not is_electric(column)]
    if not magnetic:
        return columns
    settled = []
    for column in columns:
        twins = [
            other for other in magnetic if other.conditions == column.conditions and other.detector == column.detector
        ]
        if column not in electric or not (twins or column.quantity == "electric"):
            is_magnetic = column in magnetic and electric and not column.conditions.antenna
            settled.append(
                replace(column, conditions=column.conditions._replace(antenna="loop")) if is_magnetic else column
            )
        elif not any(_differ_by_377_ohm(layout, column, twin) for twin in twins):
            settled.append(replace(column, conditions=column.conditions._replace(antenna="rod")))
    return settled


def _differ_by_377_ohm(layout: Layout, electric: Column, magnetic: Column) -> bool:
    first, second = (layout.numbers(column, may_be_empty=True) for column in (electric, magnetic))
    return bool((np.abs(first - second - FREE_SPACE_IMPEDANCE_DB) < 0.11).all())


def _require_one_quantity(layout: Layout, groups: dict[Group, Indices]) -> None:
    """A column of units may be all that tells a rod's rows from a loop's."""
    units = {
        unit.electric: unit.name
        for g in groups
        if not g.conditions.antenna and (unit := level_unit(g.unit)) and unit.kind == "field"
    }
    if len(units) > 1:
        raise layout.sheet.error(
            layout.header,
            f"has rows in {' and in '.join(units.values())}; add a column 'Antenna' that says loop or rod for each",
        )


def _noise(layout: Layout, levels: list[Column]) -> Floats | None:
    column = None if levels[0].role == "noise" else layout.only("noise")
    if column is None:
        return None
    if len({level_unit(other.text) for other in (column, *levels)} - {None}) > 1:
        raise layout.sheet.error(layout.header, f"{column.text!r} must be in the unit of the levels")
    return layout.numbers(column, may_be_empty=True)


def _usable(layout: Layout) -> Flags:
    """A profile written by `reduce` marks rows that are no levels of the line."""
    status = layout.only("status")
    words = np.array([fold(cell) for cell in layout.cells(status)] if status else [""] * len(layout.rows))
    if (
        status
        and all(conditions.named(conditions.STATE_WORDS, word) for word in set(words))
        and "below_noise" not in words
    ):
        layout.columns[status.index] = replace(status, role="state")
        return np.ones(len(words), dtype=bool)
    usable = ~np.isin(words, ["below_noise", "ambient"])
    if not usable.all():
        gaps = tuple(map(Gap, frequencies_hz(layout)[~usable].tolist()))
        layout.findings.append(doubt("doubt.cleaned", rows=len(gaps), gaps=gaps))
    return usable


def _visits(frequency_hz: Floats, rows: Indices, timed: bool) -> list[Indices]:
    """Splits off further visits to a place: rows with a time of their own, or most frequencies over again."""
    sweeps: list[Indices] = []
    while len(sweeps) < _MAX_VISITS:
        first = np.sort(np.unique(frequency_hz[rows], return_index=True)[1])
        again = np.delete(rows, first)
        if not again.size or (not timed and 2 * len(np.unique(frequency_hz[again])) <= len(first)):
            break
        sweeps.append(rows[first])
        rows = again
    return [*sweeps, rows]
