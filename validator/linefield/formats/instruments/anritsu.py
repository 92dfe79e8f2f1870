"""Anritsu .spa: sections of `KEY=value`, then `P_n=level , frequency MHz` for each trace."""

import re

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.numbers import to_number
from linefield.formats.quantities import claimed_unit, fold, hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Anritsu .spa"
_POINT = re.compile(r"p_\d+=(?P<level>\S+?)[\s,]+(?P<frequency>\S+) (?P<unit>[kmg]?hz)")
_CODE_OF_DBM = 0
"""The only code of a unit that we know."""


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("<anritsu>", within=1)


def read(sheet: Sheet) -> list[Trace]:
    lines = [fold(" ".join(row)) for row in sheet.rows]
    settings = _first_settings(lines)
    code = settings.get("units")
    unit = claimed_unit("dBm" if code == _CODE_OF_DBM else f"the unit with the code {code}")
    declared = settings.get("ui_data_points") or 0
    first_bandwidth_hz = (settings.get("rbw") or np.nan) * 1e6
    traces = []
    for start, line in enumerate(lines):
        block = re.fullmatch(r"(?:# )?begin trace ([a-z]) data", line)
        if not block:
            continue
        points = _points(sheet, lines, start + 1)
        if not points:
            continue
        if len(points) != declared:
            raise sheet.error(start, f"declares {declared:g} points but has {len(points)}; the file is cut off")
        letter = block[1].upper()
        levels, frequencies, scales = np.array(points).T
        trace = Trace(
            in_hertz(frequencies, scales),
            levels,
            unit,
            number=ord(letter) - ord("A") + 1,
            name=f"Trace {letter}",
            bandwidth_hz=first_bandwidth_hz if letter == "A" else np.nan,
        )
        traces.append(trace)
    if not traces:
        raise sheet.error(None, "holds no trace data; the file is cut off")
    return traces


def _first_settings(lines: list[str]) -> dict[str, float | None]:
    """Each trace has its own, and the first trace's come first."""
    settings: dict[str, float | None] = {}
    for line in lines:
        key, _, value = line.partition("=")
        settings.setdefault(key, to_number(value))
    return settings


def _points(sheet: Sheet, lines: list[str], first_row: int) -> list[tuple[float, float, float | None]]:
    """Each one's level, its frequency, and the size of that frequency's unit in Hz."""
    points = []
    for row in range(first_row, len(lines)):
        if not lines[row].startswith("p_"):
            break
        match = _POINT.fullmatch(lines[row])
        level = to_number(match["level"]) if match else None
        frequency = to_number(match["frequency"]) if match else None
        if not match or level is None or frequency is None:
            raise sheet.error(row, f"{lines[row][:40]!r} is no level with a frequency")
        points.append((level, frequency, hertz_per_unit(match["unit"])))
    return points
