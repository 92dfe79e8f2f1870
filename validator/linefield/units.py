"""Physical constants, array types and conversions."""

import math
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
