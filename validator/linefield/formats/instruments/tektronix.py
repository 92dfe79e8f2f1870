"""Tektronix RSA and SignalVu. Spectrum exports are level,frequency; EMC-EMI exports are frequency,level."""

import re

from linefield.formats.instruments.common import bandwidth_by_range, frequencies, hertz_setting
from linefield.formats.quantities import claimed_unit, detector_name, fold, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace
from linefield.units import Floats

NAME = "Tektronix"
_SECTION = r"\[.*\]"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with(r"\[global parameters\]")


def read(sheet: Sheet) -> list[Trace]:
    section = sheet.require(r"\[traces\]", "section [Traces]")
    first = sheet.require(r"\[trace\]", "section [Trace]", section)
    return [_trace(sheet, start, number) for number, start in enumerate(sheet.find(r"\[trace\]", first), start=1)]


def _trace(sheet: Sheet, start: int, number: int) -> Trace:
    marker = sheet.require("xunits|xstop", "line 'XUnits' or 'XStop'", start)
    rows = sheet.data_rows(marker + 1, until=_SECTION)
    sheet.check_count(sheet.require("numberpoints", "line 'NumberPoints'", start, marker), rows)
    name = sheet.cell(start + 1, 0)
    bandwidth_hz: Floats | float
    if sheet.keys[marker] == "xunits":  # An EMC-EMI export.
        frequency_hz = frequencies(sheet, rows, 0, sheet.cell(marker, 1))
        level = sheet.column(rows, 1)
        detector = _scan_detector(sheet, name)
        bandwidth_hz = bandwidth_by_range(frequency_hz, _ranges(sheet))
    else:
        frequency_hz = frequencies(sheet, rows, 1, sheet.cell(marker, 2))
        level = sheet.column(rows, 0)
        detector = _trace_setting(sheet, name, "detection")
        bandwidth_hz = hertz_setting(sheet, "resolution bandwidth")
    return Trace(
        frequency_hz,
        level,
        claimed_unit(sheet.cell(start + 1, 2)),
        number=number,
        name=name,
        detector=detector_name(detector),
        bandwidth_hz=bandwidth_hz,
        trace_mode=trace_mode_name(_trace_setting(sheet, name, "function")),
    )


def _trace_setting(sheet: Sheet, name: str, key: str) -> str | None:
    for section in sheet.find(r"\[trace parameters\]"):
        if sheet.keys.get(section + 1) == fold(name):
            next_section = min(sheet.find(_SECTION, section + 1), default=None)
            return sheet.value(key, section, next_section)
    return None


def _scan_detector(sheet: Sheet, name: str) -> str | None:
    scan = re.match(r"scan ?(\d)", fold(name))
    enabled = sheet.find(f"scandetector{scan[1]} enabled") if scan else []
    return sheet.value("detector type", enabled[0], enabled[0] + 2) if enabled else None


def _ranges(sheet: Sheet) -> list[tuple[float, float, float]]:
    """The range table has a column per range, from the third on."""
    top = min(sheet.find("ranges"), default=0)
    found = [sheet.find(key, top) for key in ("enabled", "start frequency", "stop frequency", "rbw")]
    if not all(found):
        return []
    enabled, start, stop, bandwidth = (rows[0] for rows in found)
    return [
        (sheet.number(start, column), sheet.number(stop, column), sheet.number(bandwidth, column))
        for column, flag in enumerate(sheet.rows[enabled])
        if flag.lower() in ("true", "wahr")
    ]
