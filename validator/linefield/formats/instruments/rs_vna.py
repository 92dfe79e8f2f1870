"""Rohde & Schwarz network analysers: `freq[Hz];db:Trc1_S21;ang:Trc1_S21`, or real and imaginary parts."""

import re

import numpy as np

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import DECIBEL, fold
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace
from linefield.units import Floats

NAME = "R&S network analyser"
_TITLES = r"freq ?\[[kmg]?hz\]"


def recognises(sheet: Sheet) -> bool:
    return any(re.match(r"(db|re|mag):", fold(sheet.cell(row, 1))) for row in sheet.find(_TITLES, 0, 20))


def read(sheet: Sheet) -> list[Trace]:
    titles = sheet.require(_TITLES, "line 'freq[Hz]'")
    rows = sheet.data_rows(titles + 1)
    frequency_hz = frequencies(sheet, rows, 0, sheet.cell(titles, 0))
    traces: list[Trace] = []
    for column, title in enumerate(sheet.rows[titles]):
        if form := re.fullmatch(r"(db|re|mag):.*s21", fold(title)):
            level_db = _level_db(sheet, rows, column, form[1])
            number = len(traces) + 1
            traces.append(Trace(frequency_hz, level_db, DECIBEL, number=number, name=title, is_transmission=True))
    if not traces:
        raise sheet.error(titles, "holds no S21. A reflection, such as S11, is neither a level nor a cable's loss")
    return traces


def _level_db(sheet: Sheet, rows: list[int], column: int, form: str) -> Floats:
    values = sheet.column(rows, column)
    if form == "db":
        return values
    if form == "re":  # The imaginary part follows.
        values = np.hypot(values, sheet.column(rows, column + 1))
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(values)))
