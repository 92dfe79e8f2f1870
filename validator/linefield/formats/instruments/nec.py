"""The printed output of NEC-2 and its ports: the tables of the near magnetic field."""

import re

import numpy as np

from linefield.formats.conditions import Conditions
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold, level_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "NEC near field"
_NUMBER = re.compile(r"[-+]?\d*\.\d+(?:e[-+]?\d\d)?|nan")
_ROW_LENGTHS = (9, 10)
"""A place, and each component's magnitude and phase. Some ports add the peak field, which is not |H|."""


def recognises(sheet: Sheet) -> bool:
    return any("NUMERICAL ELECTROMAGNETICS CODE" in line.upper() for line in sheet.lines[:40])


def read(sheet: Sheet) -> list[Trace]:
    """A trace for each point, of |H| in A/m. NEC's values scale with its source: peak if that is."""
    points: dict[tuple[float, ...], list[tuple[float, float]]] = {}
    frequency_hz = np.nan
    in_table = False
    for row, line in enumerate(map(fold, sheet.lines)):
        if match := re.search(r"frequency\s*[:=]\s*(\S+) mhz", line):
            frequency_hz = round((to_number(match[1]) or np.nan) * 1e6, 6)
        elif "near magnetic fields" in line:
            in_table = True
        elif in_table and re.match(r"[-\d.]*\d", line):
            # Wide negative numbers run into their neighbours, so they are found by their form.
            numbers = [float(number) for number in _NUMBER.findall(line)]
            if len(numbers) not in _ROW_LENGTHS or np.isnan([*numbers[:3], frequency_hz]).any():
                raise sheet.error(row, "a row of the near field has a place and six numbers; the file is cut off")
            x, y, z, h_x, _, h_y, _, h_z, *_ = numbers
            magnitude_a_m = float(np.linalg.norm([h_x, h_y, h_z]))
            points.setdefault((x, y, z), []).append((frequency_hz, magnitude_a_m))
        elif line and not re.search("location|magnitude|meters", line):
            in_table = False
    if not points:
        raise sheet.error(None, f"holds no near magnetic field; {_missing_card(sheet)}")
    traces = []
    for (x, y, z), values in points.items():
        frequencies_hz, magnitudes_a_m = np.array(values).T
        conditions = Conditions(distance_m=x, along_m=y, height_m=z, axis="total")
        traces.append(Trace(frequencies_hz, magnitudes_a_m, level_unit("A/m"), name="H", conditions=conditions))
    return traces


def _missing_card(sheet: Sheet) -> str:
    """NEC echoes its cards. Over several frequencies it computes nothing until a card tells it to."""
    if any(re.search(r"card no\W+\d+\s+nh\b", fold(line)) for line in sheet.lines):
        return "add an XQ card after the NH card, so that NEC runs its sweep"
    return "add an NH card to the input"
