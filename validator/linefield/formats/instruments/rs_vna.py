"""Rohde & Schwarz network analysers: `freq[Hz];db:Trc1_S21;ang:Trc1_S21`, or real and imaginary parts."""

import re

import numpy as np

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import DECIBEL, fold
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "R&S network analyser"
_TITLES = r"freq ?\[[kmg]?hz\]"


def recognises(sheet: Sheet) -> bool:
    return any(re.match(r"(db|re|mag):", fold(sheet.cell(row, 1))) for row in sheet.find(_TITLES, 0, 20))


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require(_TITLES, "line 'freq[Hz]'")
    rows = sheet.data_rows(titles + 1)
    frequency_hz, traces = frequencies(sheet, rows, 0, sheet.cell(titles, 0)), list[Trace]()
    for column, title in enumerate(sheet.rows[titles]):
        if form := re.fullmatch(r"(db|re|mag):.*s21", fold(title)):
            level = sheet.column(rows, column)
            if form[1] != "db":
                with np.errstate(divide="ignore"):
                    level = 20 * np.log10(np.hypot(level, sheet.column(rows, column + 1) if form[1] == "re" else 0))
            traces.append(Trace(frequency_hz, level, DECIBEL, len(traces) + 1, title, is_transmission=True))
    if not traces:
        raise sheet.error(titles, "holds no S21. A reflection, such as S11, is neither a level nor a cable's loss")
    return traces
