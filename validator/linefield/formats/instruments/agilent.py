"""Agilent ESA and Keysight N9320B: `key:,value,unit` lines, then a column per trace, or numbered rows."""

import re

import numpy as np

from linefield.formats.instruments.common import frequencies, hertz_setting, in_hertz, level_columns
from linefield.formats.numbers import to_number
from linefield.formats.quantities import claimed_unit, hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace
from linefield.units import Floats

NAME = "Agilent ESA or N9320B"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("title:") and sheet.opens_with("num points:", within=20)


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require(r"no[.,]|[kmg]?hz", "line 'No.' or 'Hz'")
    rows = sheet.data_rows(titles + 1)
    bandwidth_hz = hertz_setting(sheet, "resolution bandwidth:")
    sheet.check_count(sheet.require("num points:", "line 'Num Points'"), rows)
    if sheet.keys[titles] in ("no.", "no,"):
        return [_of_numbered_rows(sheet, rows, bandwidth_hz)]
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(sheet.cell(titles, column)),
            number=column,
            name=sheet.cell(titles - 1, column),
            bandwidth_hz=bandwidth_hz,
        )
        for column in level_columns(sheet, rows[0])
    ]


def _of_numbered_rows(sheet: Sheet, rows: list[int], bandwidth_hz: float) -> Trace:
    frequency, frequency_unit = _joined_to_its_unit(sheet, rows, 1)
    level, unit = _joined_to_its_unit(sheet, rows, 2)
    scale = hertz_per_unit(frequency_unit)
    if scale is None:
        raise sheet.error(rows[0], f"the x axis is in {frequency_unit!r}, not in Hz: this is no frequency sweep")
    name = sheet.value("title:") or ""
    return Trace(in_hertz(frequency, scale), level, claimed_unit(unit), name=name, bandwidth_hz=bandwidth_hz)


def _joined_to_its_unit(sheet: Sheet, rows: list[int], column: int) -> tuple[Floats, str]:
    """The numbers of a column in which each cell ends with the unit, and that unit."""
    unit = re.sub(r"^.*\d\s*", "", sheet.cell(rows[0], column))
    values = []
    for row in rows:
        cell = sheet.cell(row, column)
        value = to_number(cell.removesuffix(unit))
        if value is None or not cell.endswith(unit):
            raise sheet.error(row, f"column {column + 1} holds {cell[:40]!r}, where a number in {unit!r} belongs")
        values.append(value)
    return np.array(values), unit
