"""Keysight X-series analysers and receivers: one column per trace after `DATA`."""

from linefield.formats.instruments.common import frequencies, hertz_setting, level_columns
from linefield.formats.quantities import claimed_unit, detector_name, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight X-series"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("(all)?traces?", within=2) and sheet.opens_with("swept sa|number of points", within=12)


def read(sheet: Sheet) -> list[Trace]:
    rows = sheet.data_rows(sheet.require("data", "line 'DATA'") + 1)
    sheet.check_count(sheet.require("number of points", "line 'Number of Points'"), rows)
    frequency_hz = frequencies(sheet, rows, 0, sheet.value("x axis units?"))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(sheet.value("y axis units?")),
            number=column,
            name=sheet.value("trace name", column=column) or "",
            detector=detector_name(sheet.value("detector", column=column)),
            bandwidth_hz=hertz_setting(sheet, "rbw"),
            trace_mode=trace_mode_name(sheet.value("trace type", column=column)),
        )
        for column in level_columns(sheet, rows[0])
    ]
