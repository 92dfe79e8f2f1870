"""Siglent SSA3000X and Keysight N934xC: per trace a name, a type and, unless it is blank, rows after `Trace Data`."""

from linefield.formats.instruments.common import hertz_setting
from linefield.formats.quantities import claimed_unit, detector_name, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Siglent"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("machine module")


def read(sheet: Sheet) -> list[Trace]:
    starts = sheet.find("trace name") or [sheet.require("trace data", "line 'Trace Data'")]
    traces = []
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), start=1):
        if (sheet.value("trace type", start, stop) or "").lower() == "blank":
            continue
        marker = sheet.require("trace data", "line 'Trace Data'", start, stop)
        rows = sheet.data_rows(marker + 1, until="trace .*")
        sheet.check_count(sheet.require("number of points", "line 'Number of Points'"), rows)
        traces.append(
            Trace(
                sheet.column(rows, 0),
                sheet.column(rows, 1),
                claimed_unit(sheet.value("y axis unit")),
                number=number,
                name=sheet.cell(start, 1),
                detector=detector_name(sheet.value("trace detector", start, stop)),
                bandwidth_hz=hertz_setting(sheet, "rbw"),
                trace_mode=trace_mode_name(sheet.value("trace type", start, stop)),
            )
        )
    return traces
