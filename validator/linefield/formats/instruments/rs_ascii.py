"""Rohde & Schwarz receivers and analysers: `key;value;unit` lines, with rows after `Values;N;`."""

import re
from dataclasses import replace
from itertools import pairwise

from linefield.formats.instruments.common import bandwidth_by_range, frequencies, hertz_setting, transducer_name
from linefield.formats.quantities import DECIBEL, claimed_unit, detector_name, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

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
    markers, counts = sheet.find(_TRACE_MARKER), sheet.find("values")
    if not counts:
        sheet.require("values", "line 'Values'")
    header_end = min([*markers[:1], counts[0]])
    for marker, following in pairwise([*markers, len(sheet.rows)]):
        if (sheet.value("trace mode", marker, following) or "").lower() != "blank":
            sheet.require("values", "line 'Values' for this trace", marker, following)

    traces = []
    for ordinal, (previous, count) in enumerate(zip([header_end - 1, *counts], counts, strict=False), start=1):
        start = max([marker for marker in markers if previous < marker < count], default=previous + 1)
        blank = (sheet.value("trace mode", start, count) or "").lower() == "blank"
        if not blank and "final" not in sheet.keys.get(start, "") and sheet.number(count):
            traces.append(_trace(sheet, header_end, start, count, ordinal))
    if not traces:
        raise sheet.error(None, "holds only blank traces or peak lists, and no sweep")
    return traces


def _trace(sheet: Sheet, header_end: int, start: int, count: int, ordinal: int) -> Trace:
    def setting(key: str) -> str | None:
        return sheet.value(key, start, count) or sheet.value(key, 0, header_end) or sheet.value(key, 0, count)

    rows = sheet.data_rows(count + 1, until=_BLOCK_START)
    sheet.check_count(count, rows)
    frequency_hz = frequencies(sheet, rows, 0, setting("x-unit"))
    scans = sheet.find(r"(scan|range) ?\d+:?", 0, count)
    ranges = [
        tuple(hertz_setting(sheet, key, a, b) for key in ("start( freq.*)?", "stop( freq.*)?", _BANDWIDTH))
        for a, b in zip(scans, [*scans[1:], count], strict=False)
    ]
    label = re.search(r"trace ?(\d{1,3})", " ".join(sheet.rows[start]), re.IGNORECASE)
    number = int(label[1]) if label else ordinal
    return Trace(
        frequency_hz,
        sheet.column(rows, 1),  # With the auto peak detector a minimum follows, which is not a trace of its own.
        claimed_unit(setting("y-unit") or ""),
        number,
        f"Trace {number}",
        detector_name(setting("(scan |trace )?detector")),
        bandwidth_by_range(frequency_hz, ranges) if ranges else hertz_setting(sheet, _BANDWIDTH, 0, count),
        transducer_name(*(cell for row in _transducer_rows(sheet, count) for cell in sheet.rows[row][1:])),
        trace_mode=trace_mode_name(setting("trace mode")),
    )


def _transducer_rows(sheet: Sheet, stop: int) -> list[int]:
    """A receiver with two inputs lists the transducers of each. Only those of an input in use were applied."""
    used = {sheet.cell(row, 1)[-1:] for row in sheet.find("(rf )?input", 0, stop)} & {"1", "2"} or {"1", "2"}
    return sheet.find(f"transducers?( input ?[{''.join(used)}])?", 0, stop)


def is_limit(sheet: Sheet) -> bool:
    return "limit" in (sheet.value("type") or "").lower()


def _correction_table(sheet: Sheet) -> Trace:
    """A transducer factor or a limit line. Its unit is that of the result."""
    for key, expected in (("mode", "upper"), ("xaxisunit", "freq_hz"), ("[xy]axisscalemode", "absolute")):
        for row in sheet.find(key):
            if sheet.cell(row, 1).lower() != expected:
                raise sheet.error(row, f"{' is '.join(sheet.rows[row][:2])}, but only {expected.upper()} can be used")
    count = sheet.require("noofpoints", "line 'NoOfPoints'")
    rows = sheet.data_rows(count + 1)
    sheet.check_count(count, rows)
    unit = claimed_unit((sheet.value("yaxisunit") or "").lower().removeprefix("level_"))
    trace = Trace(
        sheet.column(rows, 0),
        sheet.column(rows, 1),
        unit,
        name=sheet.value("name") or "",
        linear_frequency=(sheet.value("xaxisscaling") or "").lower().startswith("lin"),
    )
    return trace if is_limit(sheet) or not unit or unit.kind == "unknown" else replace(trace, unit=DECIBEL, yields=unit)
