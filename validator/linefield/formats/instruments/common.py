"""Header fields that most formats share."""

import re
from collections.abc import Sequence

import numpy as np

from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold, hertz_per_unit
from linefield.formats.sheet import Sheet
from linefield.units import Floats


def frequencies(sheet: Sheet, rows: list[int], column: int, unit: str | None) -> Floats:
    scale = hertz_per_unit(unit or "")
    if scale is None:
        raise sheet.error(rows[0], f"the x axis is in {unit or 'no unit'!r}, not in Hz: this is no frequency sweep")
    return in_hertz(sheet.column(rows, column), scale)


def in_hertz(values: Floats, scale: Floats | float) -> Floats:
    """Rounds away what scaling adds, so that 0.251 MHz is 251000 Hz."""
    scaled = values.clip(-1e20, 1e20) * scale  # Past that it could overflow, and is refused later in any case.
    return np.where(scale == 1, values, np.round(scaled, 6))


def level_columns(sheet: Sheet, row: int) -> range:
    """All after the frequency. There is at least one, so that a row without a level is refused."""
    return range(1, max(len(sheet.rows[row]), 2))


def hertz_setting(sheet: Sheet, key: str, start: int = 0, stop: int | None = None) -> float:
    """The last `key,value[,unit]` setting in a range of rows, or NaN."""
    rows = sheet.find(key, start, stop)
    if not rows:
        return np.nan
    row = rows[-1]
    match = re.fullmatch(r"(?i)(?P<number>.*\d)\s*(?P<unit>[kmg]?hz)?", sheet.cell(row, 1))
    if not match:
        return np.nan
    if match["unit"]:
        value = to_number(match["number"]) or np.nan
        unit = match["unit"]
    else:
        value = sheet.number(row)
        unit = sheet.cell(row, 2)
    return value * (hertz_per_unit(unit) or 1)


def require_setting(sheet: Sheet, key: str, expected: str) -> None:
    """Refuses a file in which this setting is anything else. `expected` is spelt as the instrument does."""
    for row in sheet.find(key):
        if fold(sheet.cell(row, 1)) != fold(expected):
            raise sheet.error(row, f"{' is '.join(sheet.rows[row][:2])}, but only {expected} can be used")


def bandwidth_by_range(frequency_hz: Floats, ranges: Sequence[tuple[float, ...]]) -> Floats:
    """Each point's bandwidth from (start, stop, bandwidth) ranges. A shared edge goes to the later range."""
    bandwidth = np.full(len(frequency_hz), np.nan)
    for start, stop, value in sorted(ranges):
        bandwidth[(frequency_hz >= start) & (frequency_hz <= stop)] = value
    return bandwidth


def transducer_name(*cells: str | None) -> str | None:
    """Of all the transducers that these settings name. None if they name none."""
    names = [cell for cell in cells if cell and cell.strip("- ").lower() not in ("", "off", "none")]
    return ", ".join(dict.fromkeys(names)) or None
