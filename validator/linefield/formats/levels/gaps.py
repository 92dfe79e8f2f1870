"""Levels that are missing from a table, or infinite."""

import numpy as np

from linefield.findings import Gap, caution, doubt
from linefield.formats.quantities import fold
from linefield.formats.tables.columns import Column
from linefield.formats.tables.table import Table
from linefield.units import Flags, Floats


def answer_for_gaps(table: Table, levels: dict[Column, Floats], places: Floats, is_cleaned: Flags) -> None:
    """`places` is [row, 2]: its frequency in Hz, and its distance in m or NaN."""
    if table.kind.empty_levels == "kept":
        return
    if is_cleaned.any():
        gaps = tuple(map(Gap, places[is_cleaned, 0].tolist()))
        table.findings.append(doubt("doubt.cleaned", rows=len(gaps), gaps=gaps))
    for column, level in levels.items():
        missing = np.flatnonzero(np.isnan(level) & ~is_cleaned).tolist()
        texts = {index: fold(table.sheet.cell(table.rows[index], column.index)) for index in missing}
        if infinite := [index for index in missing if texts[index] == "inf"]:
            line = table.rows[infinite[0]] + 1
            table.findings.append(doubt("doubt.infinite", column=column.title, rows=len(infinite), line=line))
        empty = [index for index in missing if texts[index] != "inf"]
        if not empty:
            continue
        # A zero field is known, and a column without any value was never measured.
        could_hide = _could_hide_a_level(table, column, levels) if len(missing) < len(level) else None
        doubted = [index for index in empty if could_hide is not None and could_hide[index] and texts[index] != "-inf"]
        if doubted:
            _doubt(table, column, doubted, places)
        else:
            line = table.rows[empty[0]] + 1
            table.findings.append(caution("table.empty", column=column.title, rows=len(empty), line=line))


def _could_hide_a_level(table: Table, column: Column, levels: dict[Column, Floats]) -> Flags | None:
    """Not a row with the source off, nor one that has this reading with another detector or antenna."""
    if table.kind.empty_levels != "doubted" or table.stated.allow_empty or column.conditions.state == "off":
        return None
    could_hide = ~np.isin(table.rows, list(table.off_rows))
    for other, level in levels.items():
        is_same_place = other.conditions._replace(antenna=None) == column.conditions._replace(antenna=None)
        if is_same_place and (other.says.detector != column.says.detector or column.conditions.antenna == "rod"):
            could_hide &= np.isnan(level)
    return could_hide


def _doubt(table: Table, column: Column, indices: list[int], places: Floats) -> None:
    gaps = [Gap(*place) for place in places[indices].tolist()]
    if column.conditions.is_placed:
        gaps = [gap._replace(distance_m=column.conditions.distance_m) for gap in gaps]
    line = table.rows[indices[0]] + 1
    table.findings.append(doubt("doubt.empty", column=column.title, rows=len(gaps), line=line, gaps=tuple(gaps)))
