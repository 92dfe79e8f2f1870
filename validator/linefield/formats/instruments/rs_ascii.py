"""Rohde & Schwarz receivers and analysers: `key;value;unit` lines, with rows after `Values;N;`."""

import re
from dataclasses import replace
from itertools import pairwise

from linefield.formats.instruments.common import (
    bandwidth_by_range,
    frequencies,
    hertz_setting,
    require_setting,
    transducer_name,
)
from linefield.formats.quantities import DECIBEL, claimed_unit, detector_name, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace
from linefield.units import Floats

NAME = "R&S ASCII"
_TRACE_MARKER = r"trace( ?\d+)?( final)?:?"
_BANDWIDTH = r"rbw|res(olution)? ?b(and)?w(idth)?"
_BLOCK_START = r"[a-z][a-z -]{2,}.*"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("type") and bool(sheet.find(r"version|mode|x-unit|values|xaxisscaling"))


def read(sheet: Sheet) -> list[Trace]:
    if sheet.find("xaxisscaling"):
        return [_correction_table(sheet)]
    if sheet.find("frames?"):
        raise sheet.error(sheet.find("frames?")[0], "a spectrogram with many frames; export one trace")
    sheet.require("values", "line 'Values'")
    marker_rows = sheet.find(_TRACE_MARKER)
    count_rows = sheet.find("values")
    header_end = min(marker_rows + count_rows)
    for marker, following in pairwise([*marker_rows, len(sheet.rows)]):
        if not _is_blank(sheet, marker, following):
            sheet.require("values", "line 'Values' for this trace", marker, following)

    traces = []
    for ordinal, (previous, count_row) in enumerate(pairwise([header_end - 1, *count_rows]), start=1):
        start = max([marker for marker in marker_rows if previous < marker < count_row], default=previous + 1)
        is_a_peak_list = "final" in sheet.keys.get(start, "")
        if not _is_blank(sheet, start, count_row) and not is_a_peak_list and sheet.number(count_row):
            traces.append(_trace(sheet, header_end, start, count_row, ordinal))
    if not traces:
        raise sheet.error(None, "holds only blank traces or peak lists, and no sweep")
    return traces


def _is_blank(sheet: Sheet, start: int, stop: int) -> bool:
    return (sheet.value("trace mode", start, stop) or "").lower() == "blank"


def _trace(sheet: Sheet, header_end: int, start: int, count_row: int, ordinal: int) -> Trace:
    def setting(key: str) -> str | None:
        """The trace's own, or else the header's, or else that of an earlier trace."""
        return sheet.value(key, start, count_row) or sheet.value(key, 0, header_end) or sheet.value(key, 0, count_row)

    rows = sheet.data_rows(count_row + 1, until=_BLOCK_START)
    sheet.check_count(count_row, rows)
    frequency_hz = frequencies(sheet, rows, 0, setting("x-unit"))
    label = re.search(r"trace ?(\d{1,3})", " ".join(sheet.rows[start]), re.IGNORECASE)
    number = int(label[1]) if label else ordinal
    return Trace(
        frequency_hz,
        sheet.column(rows, 1),  # With the auto peak detector a minimum follows, which is not a trace of its own.
        claimed_unit(setting("y-unit")),
        number=number,
        name=f"Trace {number}",
        detector=detector_name(setting("(scan |trace )?detector")),
        bandwidth_hz=_bandwidth_hz(sheet, frequency_hz, count_row),
        applied_transducer=_applied_transducer(sheet, count_row),
        trace_mode=trace_mode_name(setting("trace mode")),
    )


def _bandwidth_hz(sheet: Sheet, frequency_hz: Floats, stop: int) -> Floats | float:
    """A receiver has one for each range of its scan, and an analyser one for all."""
    scan_rows = sheet.find(r"(scan|range) ?\d+:?", 0, stop)
    if not scan_rows:
        return hertz_setting(sheet, _BANDWIDTH, 0, stop)
    ranges = []
    for first, after in pairwise([*scan_rows, stop]):
        start_hz = hertz_setting(sheet, "start( freq.*)?", first, after)
        stop_hz = hertz_setting(sheet, "stop( freq.*)?", first, after)
        ranges.append((start_hz, stop_hz, hertz_setting(sheet, _BANDWIDTH, first, after)))
    return bandwidth_by_range(frequency_hz, ranges)


def _applied_transducer(sheet: Sheet, stop: int) -> str | None:
    """A receiver with two inputs lists the transducers of each. Only those of an input in use were applied."""
    both = {"1", "2"}
    named = {sheet.cell(row, 1)[-1:] for row in sheet.find("(rf )?input", 0, stop)} & both
    digits = "".join(named or both)
    cells: list[str] = []
    for row in sheet.find(f"transducers?( input ?[{digits}])?", 0, stop):
        cells += sheet.rows[row][1:]
    return transducer_name(*cells)


def is_limit(sheet: Sheet) -> bool:
    return "limit" in (sheet.value("type") or "").lower()


def _correction_table(sheet: Sheet) -> Trace:
    """A transducer factor or a limit line. Its unit is that of the result."""
    require_setting(sheet, "mode", "UPPER")
    require_setting(sheet, "xaxisunit", "FREQ_HZ")
    require_setting(sheet, "[xy]axisscalemode", "ABSOLUTE")
    count_row = sheet.require("noofpoints", "line 'NoOfPoints'")
    rows = sheet.data_rows(count_row + 1)
    sheet.check_count(count_row, rows)
    unit = claimed_unit((sheet.value("yaxisunit") or "").lower().removeprefix("level_"))
    trace = Trace(
        sheet.column(rows, 0),
        sheet.column(rows, 1),
        unit,
        name=sheet.value("name") or "",
        linear_frequency=(sheet.value("xaxisscaling") or "").lower().startswith("lin"),
    )
    if is_limit(sheet) or unit is None or unit.kind == "unknown":
        return trace
    return replace(trace, unit=DECIBEL, yields=unit)
