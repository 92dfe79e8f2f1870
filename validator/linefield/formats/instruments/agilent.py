"""Agilent ESA and Keysight N9320B: `key:,value,unit` lines, then a column per trace, or numbered rows."""

import re

import numpy as np

from linefield.formats.instruments.common import frequencies, hertz_setting, in_hertz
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
    rows, bandwidth_hz = sheet.data_rows(titles + 1), hertz_setting(sheet, "resolution bandwidth:")
    sheet.check_count(sheet.require("num points:", "line 'Num Points'"), rows)
    if sheet.keys[titles] in ("no.", "no,"):
        (frequency, frequency_unit), (level, unit) = (_joined_to_its_unit(sheet, rows, column) for column in (1, 2))
        if (scale := hertz_per_unit(frequency_unit)) is None:
            raise sheet.error(rows[0], f"the x axis is in {frequency_unit!r}, not in Hz: this is no frequency sweep")
        return [
            Trace(
                in_hertz(frequency, scale),
                level,
                claimed_unit(unit),
                1,
                sheet.value("title:") or "",
                None,
                bandwidth_hz,
            )
        ]
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(sheet.cell(titles, column)),
            column,
            sheet.cell(titles - 1, column),
            None,
            bandwidth_hz,
        )
        for column in range(1, max(len(sheet.rows[rows[0]]), 2))
    ]


def _joined_to_its_unit(sheet: Sheet, rows: list[int], column: int) -> tuple[Floats, str]:
    unit, values = re.sub(r"^.*\d\s*", "", sheet.cell(rows[0], column)), []
    for row in rows:
        cell = sheet.cell(row, column)
        if (value := to_number(cell.removesuffix(unit))) is None or not cell.endswith(unit):
            raise sheet.error(row, f"column {column + 1} holds {cell[:40]!r}, where a number in {unit!r} belongs")
        values.append(value)
    return np.array(values), unit
