"""Narda PMM receivers: a free-text header, a line of detectors, a line of units, then rows."""

from linefield.formats.instruments.common import frequencies, level_columns
from linefield.formats.quantities import claimed_unit, detector_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Narda PMM"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with(r".*header text.*") or sheet.opens_with(r"rel\. sw.*", within=80)


def read(sheet: Sheet) -> list[Trace]:
    units = sheet.require(r"\[[kmg]?hz\]", "line of units such as '[MHz]'")
    titles = max((row for row in sheet.keys if row < units), default=units)
    rows = sheet.data_rows(units + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(units, 0))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(sheet.cell(units, column)),
            number=column,
            name=sheet.cell(titles, column),
            detector=detector_name(sheet.cell(titles, column)),
        )
        for column in level_columns(sheet, units)
    ]
