"""Tektronix MDO oscilloscopes, whose RF channel exports a spectrum."""

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import claimed_unit, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Tektronix MDO"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("model") and sheet.opens_with("waveform type", within=6)


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require("frequency|time", "line 'FREQUENCY'")
    rows = sheet.data_rows(titles + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.value("horizontal units"))
    sheet.check_count(sheet.require("record length", "line 'Record Length'"), rows)
    unit = claimed_unit(sheet.value("vertical units"))
    return [
        Trace(
            frequency_hz, sheet.column(rows, column), unit, number=column, name=name, trace_mode=trace_mode_name(name)
        )
        for column, name in enumerate(sheet.rows[titles][1:], start=1)
    ]
