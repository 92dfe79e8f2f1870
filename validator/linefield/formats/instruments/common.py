"""Header fields that most formats share."""

import re
from collections.abc import Sequence

import numpy as np

from linefield.formats.numbers import to_number
from linefield.formats.quantities import hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.units import Floats


def frequencies(sheet: Sheet, rows: list[int], column: int, unit: str | None) -> Floats:
    scale = hertz_per_unit(unit or "")
    if scale is None:
        raise sheet.error(rows[0], f"the x axis is in {unit or 'no unit'!r}, not in Hz: this is no frequency sweep")
    return in_hertz(sheet.column(rows, column), scale)


def in_hertz(values: Floats, scale: Floats | float) -> Floats:
    """Rounds away what scaling adds, so that 0.251 MHz is 251000 Hz."""
    return np.where(scale == 1, values, np.round(values.clip(-1e20, 1e20) * scale, 6))


def hertz_setting(sheet: Sheet, key: str, start: int = 0, stop: int | None = None) -> float:
    """The last `key,value[,unit]` setting in a range of rows, or NaN."""
    rows = sheet.find(key, start, stop)
    match = re.fullmatch(r"(?i)(.*\d)\s*([kmg]?hz)?", sheet.cell(rows[-1], 1)) if rows else None
    if not match:
        return np.nan
    value = (to_number(match[1]) or np.nan) if match[2] else sheet.number(rows[-1])
    return value * (hertz_per_unit(match[2] or sheet.cell(rows[-1], 2)) or 1)


def bandwidth_by_range(frequency_hz: Floats, ranges: Sequence[tuple[float, ...]]) -> Floats:
    """Each point's bandwidth from (start, stop, bandwidth) ranges. A shared edge goes to the later range."""
    bandwidth = np.full(len(frequency_hz), np.nan)
    for start, stop, value in sorted(ranges):
        bandwidth[(frequency_hz >= start) & (frequency_hz <= stop)] = value
    return bandwidth


def transducer_name(*cells: str | None) -> str | None:
    return (
        ", ".join(cell for cell in dict.fromkeys(cells) if cell and cell.strip("- ").lower() not in ("", "off", "none"))
        or None
    )
