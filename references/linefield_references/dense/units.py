"""Constants, and the types of arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

LIGHT_M_S = 299_792_458.0
MU0 = 4e-7 * math.pi
EPSILON0 = 1 / (MU0 * LIGHT_M_S**2)
ETA0 = MU0 * LIGHT_M_S

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Table = dict[str, Any]
"""A table of a scenario, as TOML gives it."""


def wavenumber(frequency_hz: float) -> float:
    """k = ω/c of the air, in 1/m."""
    return 2 * math.pi * frequency_hz / LIGHT_M_S
