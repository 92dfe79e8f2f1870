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
    if reflection := re.search(
        r"s11|s22|return loss|vswr|fault", fold(f"{sheet.value('bridge mode')} {sheet.value('meas mode')}")
    ):
        raise sheet.error(
            None,
            f"holds a reflection ({reflection[0].upper()}), which is neither a level nor a cable's loss; measure S21",
        )
    starts = [column for column, title in enumerate(sheet.rows[titles]) if fold(title).startswith("freq")]
    return [
        _trace(Sheet(sheet.path, [row[start:stop] for row in sheet.rows]), titles, number)
        for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), start=1)
    ]


def _trace(sheet: Sheet, titles: int, number: int) -> Trace:
    rows = sheet.data_rows(titles + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    # There is no count of points, so the header's span is the only sign of a cut.
    stop_hz = hertz_setting(sheet, "center frequency") + hertz_setting(sheet, "span") / 2
    if frequency_hz[-1] < stop_hz - 0.75 * np.diff(frequency_hz[-2:]).sum() - 1:
        raise sheet.error(rows[-1], f"the rows end before the span does, at {stop_hz:g} Hz; the file is cut off")
    return Trace(
        frequency_hz,
        sheet.column(rows, 1),
        claimed_unit(sheet.cell(titles, 1)),
        number,
        sheet.value("name") or "",
        detector_name(sheet.value("trace detector")),
        hertz_setting(sheet, "rbw"),
        transducer_name(sheet.value("primary transducer"), sheet.value("secondary transducer")),
        trace_mode=trace_mode_name(sheet.value("trace mode")),
        is_transmission=fold(sheet.value("normalization s21") or "") == "on"
        or fold(sheet.value("bridge mode") or "") == "s21",
    )
