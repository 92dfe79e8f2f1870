"""Touchstone files of a two-port, such as a cable or a preamplifier. Only S21 is read."""

import re

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.numbers import to_number
from linefield.formats.quantities import DECIBEL, fold, hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Touchstone"
_OPTIONS = re.compile(r"#\s*(?:(?:[kmg]?hz|[syzhg]|db|ma|ri|r\s*[\d.]+)(?:\s+|$))+")


def _lines(sheet: Sheet, most: int | None = None) -> list[str]:
    return [fold(line.partition("!")[0]) for line in sheet.lines[:most]]


def recognises(sheet: Sheet) -> bool:
    first = next((line for line in _lines(sheet, 500) if line and not line.startswith("[")), "")
    return _OPTIONS.fullmatch(first) is not None and re.search(r"\b(?:[syzhg]|ma|ri)\b", first) is not None


def read(sheet: Sheet) -> list[Trace]:
    lines = _lines(sheet)
    options = next(line for line in lines if line.startswith("#"))[1:].split()
    if set(options) & set("yzhg"):
        raise sheet.error(None, "holds other parameters than S; export S-parameters")
    rows: list[list[float | None]] = []
    for row, line in enumerate(lines):
        if line and line[0] not in "#[":
            numbers = [to_number(cell) for cell in line.split()]
            if len(numbers) == 3 and not rows:
                raise sheet.error(
                    row, "holds a reflection (S11), which is neither a level nor a cable's loss; measure S21"
                )
            if len(numbers) != 9 or None in numbers:
                raise sheet.error(row, "a two-port has nine numbers in a line; the file is cut off or has other ports")
            rows.append(numbers)
    if not rows:
        raise sheet.error(None, "no data follows; the file is cut off")
    table = np.array(rows, dtype=float)
    first, second = (table[:, 5:7] if any(line.endswith("order] 12_21") for line in lines) else table[:, 3:5]).T
    with np.errstate(divide="ignore"):
        level = first if "db" in options else 20 * np.log10(np.hypot(first, second * ("ri" in options)))
    # The format defines GHz as the unit when none is named.
    frequency_hz = in_hertz(table[:, 0], hertz_per_unit(" ".join(options)) or 1e9)
    return [Trace(frequency_hz, level, DECIBEL, name="S21", is_transmission=True)]
