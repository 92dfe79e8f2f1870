"""Keysight amplitude corrections: dB to add. `Antenna Unit` is the unit of the result."""

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import DECIBEL, level_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight correction"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("amplitude correction", within=2)


def read(sheet: Sheet) -> list[Trace]:
    rows = sheet.data_rows(sheet.require("data", "line 'DATA'") + 1)
    antenna = sheet.value("antenna unit") or "None"
    yields = level_unit(antenna)
    if yields is None and antenna.lower() != "none":
        raise sheet.error(sheet.find("antenna unit")[-1], f"the antenna unit {antenna!r} is not supported")
    # The format defines Hz as the unit when none is named.
    frequency_hz = frequencies(sheet, rows, 0, sheet.value("frequency unit") or "Hz")
    return [Trace(frequency_hz, sheet.column(rows, 1), DECIBEL, yields=yields)]
