"""Rigol DSA800: two title lines, then rows of frequency, unit, level, unit for each trace."""

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import claimed_unit, fold
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Rigol"


def recognises(sheet: Sheet) -> bool:
    if not sheet.opens_with(r"trace ?\d", within=2):
        return False
    return any(fold(sheet.cell(row, 2)) == "amp" for row in sheet.find("freq"))


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require("freq", "line 'Freq'")
    rows = sheet.data_rows(titles + 1)
    starts = [column for column, title in enumerate(sheet.rows[titles]) if fold(title) == "freq"]
    return [_trace(sheet, rows, start, number) for number, start in enumerate(starts, start=1)]


def _trace(sheet: Sheet, rows: list[int], first_column: int, number: int) -> Trace:
    def units_in(row: int) -> tuple[str, str]:
        return sheet.cell(row, first_column + 1), sheet.cell(row, first_column + 3)

    frequency_unit, unit = units_in(rows[0])
    for row in rows:
        if units_in(row) != (frequency_unit, unit):
            raise sheet.error(row, f"the units differ from those of the first row, {frequency_unit} and {unit}")
    frequency_hz = frequencies(sheet, rows, first_column, frequency_unit)
    level = sheet.column(rows, first_column + 2)
    return Trace(frequency_hz, level, claimed_unit(unit), number=number, name=f"Trace{number}")
