"""Plain tables: two columns, long (a row per frequency and distance) or wide (a column per distance)."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.numbers import to_number
from linefield.formats.quantities import (
    DECIBEL,
    detector_name,
    fold,
    hertz_per_unit,
    known_detector,
    level_unit,
    metres_per_unit,
)
from linefield.formats.sheet import Sheet
from linefield.formats.tables.headers import Column, axis_named
from linefield.formats.tables.layout import Layout, find_layout
from linefield.formats.trace import Axis, FileHints, Trace
from linefield.units import Flags, Floats, Indices, counted

NAME = "table"
Group = tuple[float | None, Axis | None, str | None, str, float | None]
"""Distance, axis, detector, unit and soil: what the rows of one trace share."""


def read(sheet: Sheet, stated: FileHints) -> tuple[list[Trace], list[str]]:
    layout = find_layout(sheet, stated)
    frequency = layout.only("frequency")
    if frequency is None:
        raise sheet.error(layout.header, "no column gives the frequency")
    frequency_hz = _hertz(layout, frequency)
    bandwidth = layout.only("bandwidth")
    bandwidth_hz = _hertz(layout, bandwidth) if bandwidth else np.full(len(frequency_hz), np.nan)
    columns, groups, usable = _level_columns(layout), _groups(layout), _usable(layout)
    noise = _noise(layout, columns)
    named_units = {level_unit(column.text) for column in columns} - {None}
    table_unit = named_units.pop() if len(named_units) == 1 else layout.title_unit()

    traces, numbers = [], dict[object, int]()
    for column in columns:
        level = np.where(usable, layout.numbers(column, may_be_empty=True), np.nan)
        if (empty := np.flatnonzero(np.isnan(level) & usable)).size:
            layout.notes.append(
                f"{column.text!r} has no value in {counted(empty.size, 'row')}, first in line "
                f"{layout.rows[empty[0]] + 1}."
            )
        for (distance_m, axis, detector, unit, soil), rows in groups.items():
            detector = detector or known_detector(column.text)
            placed = column.distance_m is not None or column.axis is not None
            trace = Trace(
                frequency_hz,
                level,
                level_unit(unit)
                if unit
                else level_unit(column.text) or (None if _has_brackets(column) else table_unit),
                numbers.setdefault((None if placed else column.index, detector, soil), len(numbers) + 1),
                column.text,
                detector,
                distance_m=distance_m if column.distance_m is None else column.distance_m,
                axis=column.axis or axis,
                resistivity_ohm_m=soil,
            )
            traces += [
                replace(
                    trace,
                    frequency_hz=frequency_hz[sweep],
                    level=level[sweep],
                    bandwidth_hz=bandwidth_hz[sweep],
                    noise=None if noise is None else noise[sweep],
                )
                for sweep in _sweeps(frequency_hz, np.array(rows))
            ]
    return traces, layout.notes


def _has_brackets(column: Column) -> bool:
    """Whether the header gives a unit of its own, even an unknown one."""
    return re.search(r"[\[(]|db", fold(column.text)) is not None


def _hertz(layout: Layout, column: Column) -> Floats:
    return in_hertz(*layout.scaled(column, hertz_per_unit, "frequency_unit"))


def _level_columns(layout: Layout) -> list[Column]:
    others = [column for column in layout.having("other") if column.text]
    columns = layout.having("level") or layout.having("noise")
    if not columns and len(others) == 1:
        columns = [replace(others[0], role="level")]
    if not columns:
        raise layout.sheet.error(layout.header, "no column of levels; head one like 'Level (dBµA/m)' or '30 m'")
    placed = [column for column in columns if column.distance_m is not None]
    # Beside levels, a column in plain dB is an attenuation or a correction, and components repeat their total.
    columns = [column for column in placed or columns if level_unit(column.text) != DECIBEL] or placed or columns
    columns = [column for column in columns if not re.search("limit|grenz", fold(column.text))] or columns
    if not placed:
        # A worksheet often shows its way from the receiver's level to the field.
        fields = [column for column in columns if (unit := level_unit(column.text)) and unit.kind == "field"]
        columns = columns if any(column.axis for column in columns) else fields or columns
        columns = [column for column in columns if column.axis is None] or columns
    used = {column.index for column in columns}
    unused = [column for column in (*layout.having("level"), *layout.having("other")) if column.index not in used]
    if names := [repr(column.text or f"column {column.index + 1}") for column in unused if any(layout.cells(column))]:
        layout.notes.append(f"Columns not used: {', '.join(names)}.")
    return columns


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
    usable = np.ones(len(layout.rows), dtype=bool)
    if status:
        usable = ~np.isin([fold(cell) for cell in layout.cells(status)], ["below_noise", "ambient"])
        if not usable.all():
            layout.notes.append(f"Not used, for the status below_noise or ambient: {counted((~usable).sum(), 'row')}.")
    return usable


def _groups(layout: Layout) -> dict[Group, list[int]]:
    distance, count = layout.only("distance"), len(layout.rows)
    distances = [None] * count
    if distance:
        distances = np.prod(layout.scaled(distance, metres_per_unit, "distance_unit"), axis=0).round(9).tolist()
    texts = [
        layout.cells(column) if column else [""] * count
        for column in (layout.only("axis"), layout.only("detector"), layout.only("unit"), layout.only("soil"))
    ]
    spelled = defaultdict(list)
    for index, key in enumerate(zip(distances, *texts, strict=True)):
        spelled[key].append(index)
    groups: dict[Group, list[int]] = defaultdict(list)
    for (distance_m, axis, detector, unit, soil), rows in spelled.items():
        if layout.having("axis") and axis_named(axis) is None:
            raise layout.sheet.error(layout.rows[rows[0]], f"the axis is {axis[:40]!r}; use x, y, z or total")
        groups[distance_m, axis_named(axis), detector_name(detector), fold(unit), to_number(soil)] += rows
    return groups


def _sweeps(frequency_hz: Floats, rows: Indices) -> list[Indices]:
    """Splits off a second visit: if most frequencies occur again, the position was measured again."""
    rows = np.sort(rows)
    sweeps: list[Indices] = []
    while len(sweeps) < 20:
        first = np.sort(np.unique(frequency_hz[rows], return_index=True)[1])
        again = np.delete(rows, first)
        if 2 * len(np.unique(frequency_hz[again])) <= len(first):
            break
        sweeps.append(rows[first])
        rows = again
    return [*sweeps, rows]
