"""Keysight N9340B. Only the line `Trace Data` has the true unit."""

import numpy as np

from linefield.formats.instruments.common import frequencies
from linefield.formats.numbers import to_number
from linefield.formats.quantities import claimed_unit, fold, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight N9340B"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("system parameter:")


def read(sheet: Sheet) -> list[Trace]:
    marker = sheet.require(r"trace data:.*", "line 'Trace Data'")
    titles = marker + 1
    rows = sheet.data_rows(titles + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    # A line holds two settings: the stop follows the start, and the RBW the VBW.
    stop_hz = sheet.number(sheet.require("start freq", "line 'Start Freq'"), column=3)
    if frequency_hz[-1] < stop_hz * (1 - 1e-6):
        raise sheet.error(rows[-1], f"the rows end before the span does, at {stop_hz:g} Hz; the file is cut off")
    per_hertz = "/Hz" if fold(sheet.value("psd mode") or "") == "on" else ""
    unit = claimed_unit(sheet.cell(marker, 0).rpartition(":")[2].rstrip(")") + per_hertz)
    bandwidth_hz = to_number(sheet.value("vbw", column=4) or "") or np.nan
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            unit,
            number=column,
            name=name,
            bandwidth_hz=bandwidth_hz,
            trace_mode=trace_mode_name(name),
        )
        for column, name in enumerate(sheet.rows[titles][1:], start=1)
    ]
