"""Levels that are missing from a table, or infinite."""

import numpy as np

from linefield.findings import Gap, caution, doubt
from linefield.formats.levels.rows import Group
from linefield.formats.quantities import fold
from linefield.formats.tables.columns import Column
from linefield.formats.tables.table import Table
from linefield.units import Flags, Floats, Indices


def answer_for_gaps(
    table: Table, levels: dict[Column, Floats], frequency_hz: Floats, groups: dict[Group, Indices], is_cleaned: Flags
) -> None:
    if table.kind.empty_levels == "kept":
        return
    if is_cleaned.any():
        gaps = tuple(map(Gap, frequency_hz[is_cleaned].tolist()))
        table.findings.append(doubt("doubt.cleaned", rows=len(gaps), gaps=gaps))
    for column, level in levels.items():
        is_missing = np.isnan(level) & ~is_cleaned
        if not is_missing.any():
            continue
        texts = np.array(list(map(fold, table.cells(column))))
        is_infinite = is_missing & (texts == "inf")
        is_empty = is_missing & ~is_infinite
        is_doubted = is_empty & (texts != "-inf") & _could_hide_a_level(table, column, levels)
        if is_infinite.any():
            table.findings.append(doubt("doubt.infinite", **_extent(table, column, is_infinite)))
        if is_doubted.any():
            distance_m = _distances_m(column, groups, len(level))
            gaps = tuple(map(Gap, frequency_hz[is_doubted].tolist(), distance_m[is_doubted].tolist()))
            table.findings.append(doubt("doubt.empty", gaps=gaps, **_extent(table, column, is_doubted)))
        elif is_empty.any():
            table.findings.append(caution("table.empty", **_extent(table, column, is_empty)))


def _could_hide_a_level(table: Table, column: Column, levels: dict[Column, Floats]) -> Flags:
    """For each row: whether an empty cell in this column may have held a level above a limit."""
    is_a_spare_column = np.isnan(levels[column]).all() and not column.conditions.stated() and len(levels) > 1
    is_excused = table.stated.allow_empty or column.conditions.state == "off" or is_a_spare_column
    if table.kind.empty_levels != "doubted" or is_excused:
        return np.zeros(len(table.rows), dtype=bool)
    could_hide = ~np.isin(table.rows, list(table.off_rows))
    for other, level in levels.items():
        if _stands_in_for(other, column):
            could_hide &= np.isnan(level)
    return could_hide


def _stands_in_for(other: Column, column: Column) -> bool:
    """Receivers read only some frequencies with a second detector, and a rod is often read at fewer than the loop."""
    is_same_place = other.conditions._replace(antenna=None) == column.conditions._replace(antenna=None)
    return is_same_place and (other.says.detector != column.says.detector or column.conditions.antenna == "rod")


def _distances_m(column: Column, groups: dict[Group, Indices], count: int) -> Floats:
    """NaN where the table gives none."""
    distance_m = np.full(count, column.conditions.distance_m, dtype=float)
    for group, rows in groups.items():
        if group.conditions.distance_m is not None:
            distance_m[rows] = group.conditions.distance_m
    return distance_m


def _extent(table: Table, column: Column, rows: Flags) -> dict[str, object]:
    return {"column": column.title, "rows": int(rows.sum()), "line": table.first_row_of(rows) + 1}
