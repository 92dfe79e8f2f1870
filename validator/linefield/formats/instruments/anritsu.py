"""Anritsu .spa: sections of `KEY=value`, then `P_n=level , frequency MHz` for each trace."""

import re

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.numbers import to_number
from linefield.formats.quantities import claimed_unit, fold, hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Anritsu .spa"
_POINT = re.compile(r"p_\d+=(\S+?)[\s,]+(\S+) ([kmg]?hz)")


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("<anritsu>", within=1)


def read(sheet: Sheet) -> list[Trace]:
    lines = [fold(" ".join(row)) for row in sheet.rows]
    # The first trace's settings come first. Of the codes for units only 0, dBm, is known.
    settings = {key: to_number(value) for key, _, value in (line.partition("=") for line in reversed(lines))}
    unit = claimed_unit("dBm" if settings.get("units") == 0 else f"the unit with the code {settings.get('units')}")
    traces = []
    for start, line in enumerate(lines):
        if not (block := re.fullmatch(r"(?:# )?begin trace ([a-z]) data", line)):
            continue
        points = []
        for row in range(start + 1, len(lines)):
            if not lines[row].startswith("p_"):
                break
            match = _POINT.fullmatch(lines[row])
            level, frequency = (to_number(match[1]), to_number(match[2])) if match else (None, None)
            if not match or level is None or frequency is None:
                raise sheet.error(row, f"{lines[row][:40]!r} is no level with a frequency")
            points.append((level, frequency, hertz_per_unit(match[3])))
        if points and len(points) != settings.get("ui_data_points"):
            raise sheet.error(
                start,
                f"declares {settings.get('ui_data_points') or 0:g} points but has {len(points)}; the file is cut off",
            )
        if points:
            levels, values, scales = np.array(points).T
            bandwidth_hz = (settings.get("rbw") or np.nan) * 1e6 if block[1] == "a" else np.nan
            traces.append(
                Trace(
                    in_hertz(values, scales),
                    levels,
                    unit,
                    ord(block[1]) - ord("a") + 1,
                    f"Trace {block[1].upper()}",
                    None,
                    bandwidth_hz,
                )
            )
    if not traces:
        raise sheet.error(None, "holds no trace data; the file is cut off")
    return traces
