"""Keysight amplitude corrections and limit lines. A correction is dB to add, and `Antenna Unit` the result's unit."""

from dataclasses import replace

from linefield.formats.instruments.common import frequencies, require_setting
from linefield.formats.quantities import DECIBEL, claimed_unit, fold, level_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight correction"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("amplitude correction", within=2) or is_limit(sheet)


def is_limit(sheet: Sheet) -> bool:
    return sheet.opens_with("limit", within=1) and bool(sheet.find("data")) and bool(sheet.find("amplitude unit"))


def read(sheet: Sheet) -> list[Trace]:
    rows = sheet.data_rows(sheet.require("data", "line 'DATA'") + 1)
    antenna = sheet.value("antenna unit") or "None"
    yields = level_unit(antenna)
    if yields is None and antenna.lower() != "none":
        raise sheet.error(sheet.find("antenna unit")[-1], f"the antenna unit {antenna!r} is not supported")
    # The format defines Hz as the unit when none is named.
    trace = Trace(
        frequencies(sheet, rows, 0, sheet.value("frequency unit|x axis unit") or "Hz"),
        sheet.column(rows, 1),
        DECIBEL,
        name=sheet.cell(1, 0),
        yields=yields,
        linear_frequency=fold(sheet.value("frequency interpolation") or "").startswith("lin"),
    )
    return [_limit(sheet, trace) if is_limit(sheet) else trace]


def _limit(sheet: Sheet, trace: Trace) -> Trace:
    require_setting(sheet, "type", "Upper")
    require_setting(sheet, "[xy] control", "Fixed")
    for row in sheet.find("[xy] offset"):
        if sheet.number(row):
            raise sheet.error(row, "the limit has an offset; apply it on the instrument, and save the limit again")
    return replace(
        trace,
        unit=claimed_unit(sheet.value("amplitude unit")),
        linear_amplitude=fold(sheet.value("amplitude interpolation") or "").startswith("lin"),
    )
