"""Physical constants, array types and the wording of quantities."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complexfloating[Any, Any]]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Texts = NDArray[np.object_]

SPEED_OF_LIGHT_M_S = 299_792_458.0
MU0_H_M = 4e-7 * math.pi
EPSILON0_F_M = 1 / (MU0_H_M * SPEED_OF_LIGHT_M_S**2)
FREE_SPACE_IMPEDANCE_OHM = MU0_H_M * SPEED_OF_LIGHT_M_S
FREE_SPACE_IMPEDANCE_DB = 20 * math.log10(FREE_SPACE_IMPEDANCE_OHM)


def wavenumber(frequency_hz: ArrayLike) -> Floats:
    """k = 2πf/c, in rad/m."""
    return np.asarray(np.asarray(frequency_hz, dtype=float) * (2 * math.pi / SPEED_OF_LIGHT_M_S))


def to_dbua_m(field_a_m: Floats) -> Floats:
    """A/m as dBµA/m; a zero field is -inf."""
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(field_a_m) + 120)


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
