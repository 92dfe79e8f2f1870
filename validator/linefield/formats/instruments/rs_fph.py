"""Rohde & Schwarz FPH and FPC. Several traces sit side by side, each with its own header columns."""

import re

import numpy as np

from linefield.formats.instruments.common import frequencies, hertz_setting, transducer_name
from linefield.formats.quantities import claimed_unit, detector_name, fold, trace_mode_name
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "R&S FPH"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("name") and sheet.opens_with("instrument mode", within=30)


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require(r"freq(uency|\.) ?\[.*", "line 'Frequency [Hz]'")
    modes = fold(f"{sheet.value('bridge mode')} {sheet.value('meas mode')}")
    if reflection := re.search(r"s11|s22|return loss|vswr|fault", modes):
        raise sheet.error(
            None,
            f"holds a reflection ({reflection[0].upper()}), which is neither a level nor a cable's loss; measure S21",
        )
    starts = [column for column, title in enumerate(sheet.rows[titles]) if fold(title).startswith("freq")]
    traces = []
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), start=1):
        own_columns = Sheet(sheet.path, [row[start:stop] for row in sheet.rows])
        traces.append(_trace(own_columns, titles, number))
    return traces


def _trace(sheet: Sheet, titles: int, number: int) -> Trace:
    rows = sheet.data_rows(titles + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    # There is no count of points, so the header's span is the only sign of a cut.
    stop_hz = hertz_setting(sheet, "center frequency") + hertz_setting(sheet, "span") / 2
    last_step_hz = np.diff(frequency_hz[-2:]).sum()
    rounding_hz = 0.75 * last_step_hz + 1  # Less than a step, so that one missing row shows.
    if frequency_hz[-1] < stop_hz - rounding_hz:
        raise sheet.error(rows[-1], f"the rows end before the span does, at {stop_hz:g} Hz; the file is cut off")
    is_normalised = fold(sheet.value("normalization s21") or "") == "on"
    is_bridged = fold(sheet.value("bridge mode") or "") == "s21"
    return Trace(
        frequency_hz,
        sheet.column(rows, 1),
        claimed_unit(sheet.cell(titles, 1)),
        number=number,
        name=sheet.value("name") or "",
        detector=detector_name(sheet.value("trace detector")),
        bandwidth_hz=hertz_setting(sheet, "rbw"),
        applied_transducer=transducer_name(sheet.value("primary transducer"), sheet.value("secondary transducer")),
        trace_mode=trace_mode_name(sheet.value("trace mode")),
        is_transmission=is_normalised or is_bridged,
    )
