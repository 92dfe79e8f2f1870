"""Numbers, quantities and lists as text."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np


def format_frequency(frequency_hz: float, digits: int = 4) -> str:
    scale, unit = (1e6, "MHz") if frequency_hz >= 1e6 else (1e3, "kHz") if frequency_hz >= 1e3 else (1, "Hz")
    return f"{frequency_hz / scale:.{digits}g} {unit}"


def format_band(start_hz: float, stop_hz: float) -> str:
    if start_hz == stop_hz:
        return format_frequency(start_hz)
    return f"{format_frequency(start_hz)} to {format_frequency(stop_hz)}"


def format_distances(distances_m: Iterable[float]) -> str:
    texts = [f"{distance:g}" for distance in distances_m]
    return ", ".join(texts if len(texts) <= 8 else [*texts[:6], "…", texts[-1]]) + " m"


def counted(count: int | np.integer[Any], noun: str) -> str:
    """`1 point`, `2,000 frequencies`."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def share_in_percent(share: float) -> str:
    """Only the whole is 100%, and only nothing is 0%."""
    if 0.99 < share < 1:
        return f"{math.floor(1000 * share) / 10:g}%"
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """`a, b and c`."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts = [*texts[: most - 1], f"{len(texts) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))
