"""Rigol DSA800: two title lines, then rows of frequency, unit, level, unit for each trace."""

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import claimed_unit, fold
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Rigol"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with(r"trace ?\d", within=2) and any(
        fold(sheet.cell(row, 2)) == "amp" for row in sheet.find("freq")
    )


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require("freq", "line 'Freq'")
    rows = sheet.data_rows(titles + 1)
    starts = [column for column, title in enumerate(sheet.rows[titles]) if fold(title) == "freq"]
    traces = []
    for number, start in enumerate(starts, start=1):
        units = sheet.cell(rows[0], start + 1), sheet.cell(rows[0], start + 3)
        for row in rows:
            if (sheet.cell(row, start + 1), sheet.cell(row, start + 3)) != units:
                raise sheet.error(row, f"the units differ from those of the first row, {' and '.join(units)}")
        frequency_hz = frequencies(sheet, rows, start, units[0])
        traces.append(
            Trace(frequency_hz, sheet.column(rows, start + 2), claimed_unit(units[1]), number, f"Trace{number}")
        )
    return traces
