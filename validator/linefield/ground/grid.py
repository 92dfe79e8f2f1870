"""Sommerfeld integrals on a dense grid, from which millions of values are read quickly and to about 1e-3.

The grid runs over the logarithm of the distance R from the image, and over the height Z as a share of the largest at
that R. It holds the integrals times the power of R that makes them constant far away.
"""

import math
import threading

import numpy as np
from scipy import sparse

from linefield.ground.sommerfeld import Kernels
from linefield.ground.strata import Strata
from linefield.ground.table import GroundTable
from linefield.numerics.arrays import single
from linefield.numerics.resolution import FOR_WIRES
from linefield.units import Complexes, Flags, Floats, Indices

_NEAREST_M = 1e-5
_STEP = 0.04
"""Of ln R."""
_ROWS = 660
"""Enough to reach from the nearest distance to beyond any that a scenario allows."""
_FOLLOWED_RADIANS = 0.15
"""The grid follows a wave that turns by no more than this from one row to the next."""
_FADED_NEPERS = 6.0


class GroundGrid:
    def __init__(self, kernels: Kernels, strata: Strata, top_m: float) -> None:
        """`top_m` bounds Z."""
        self._table = GroundTable(kernels, strata, (0.0, top_m), FOR_WIRES)
        self._strata = strata
        self._top_m = top_m
        self._powers = 1 + np.array(kernels.orders)
        # Near grazing, the reflection changes over an angle of 1/sqrt(kR).
        self._columns = math.ceil(25 * max(strata.k.max() * top_m, 1) ** 0.25)
        self._values = np.empty((len(strata.k), _ROWS, self._columns + 1, len(kernels.orders)), dtype=np.complex64)
        self._filled = range(0)
        self._lock = threading.Lock()  # The table and the grid are filled as they are read.
        # The largest Z has a kink at R = top_m, which must lie on a row.
        self._first_row_m = top_m * math.exp(-_STEP * math.ceil(math.log(top_m / _NEAREST_M) / _STEP))

    @property
    def bytes_per_frequency(self) -> int:
        """With every row, since more may be filled later. That also covers the table behind it."""
        return int(self._values[0].nbytes)

    def __call__(self, distance_m: Floats, height_m: Floats, rows: Indices) -> Complexes:
        """The integrals times exp(+jkR), as [kernel, frequency, ...], at some rows of the frequencies."""
        distance = single(distance_m).ravel()
        height = single(np.broadcast_to(height_m, distance_m.shape)).ravel()
        interpolation = self._interpolation(distance, height)
        grids = [self._values[row] for row in rows]
        scales = [1 / distance]  # 1/R, 1/R² and so on.
        for _ in range(self._powers.max() - 1):
            scales.append(scales[-1] * scales[0])

        result = np.empty((len(self._powers), len(grids), len(distance)), dtype=np.complex64)
        for number, grid in enumerate(grids):
            flat = grid.reshape(-1, len(self._powers)).view(np.float32)
            result[:, number] = (interpolation @ flat).view(np.complex64).T
        for values, power in zip(result, self._powers, strict=True):
            values *= scales[power - 1]

        is_rough = self._has_soil_wave(distance, height, rows)
        if is_rough.any():
            rough_height_m = height[is_rough].astype(float)
            flat_m = _flat_m(distance_m.ravel()[is_rough], rough_height_m)
            with self._lock:
                result[..., is_rough] = self._table(flat_m, rough_height_m, rows)
        return result.reshape(*result.shape[:2], *distance_m.shape)

    def _interpolation(self, distance: Floats, height: Floats) -> sparse.csr_array:
        """Bilinear weights, as [point, grid point]."""
        down = np.log(distance * np.float32(1 / self._first_row_m)) * np.float32(1 / _STEP)
        across = np.sqrt(height / np.minimum(distance, np.float32(self._top_m))) * np.float32(self._columns)
        row = np.floor(down)
        column = np.minimum(np.floor(across), np.float32(self._columns - 1))
        with self._lock:
            self._fill(int(row.min()), int(row.max()) + 2)
        down -= row
        across -= column

        width = self._columns + 1
        corner = (row * np.float32(width) + column).astype(np.int32)
        indices = np.empty((len(corner), 4), dtype=np.int32)
        weights = np.empty((len(corner), 4), dtype=np.float32)
        both = down * across
        corners = {0: 1 - down - across + both, 1: across - both, width: down - both, width + 1: both}
        for number, (step, weight) in enumerate(corners.items()):
            indices[:, number] = corner + step
            weights[:, number] = weight
        starts = np.arange(0, indices.size + 1, 4, dtype=np.int32)
        return sparse.csr_array((weights.ravel(), indices.ravel(), starts), shape=(len(corner), _ROWS * width))

    def _fill(self, start: int, stop: int) -> None:
        filled = self._filled or range(start, start)
        if start >= filled.start and stop <= filled.stop:
            return
        wanted = range(min(start, filled.start), max(stop, filled.stop))
        rows = np.setdiff1d(wanted, filled).astype(int)
        distance_m = self._first_row_m * np.exp(_STEP * rows)[:, None]
        height_m = np.minimum(distance_m, self._top_m) * np.linspace(0, 1, self._columns + 1) ** 2
        values = self._table(_flat_m(distance_m, height_m).ravel(), height_m.ravel())
        values = values.reshape(*values.shape[:2], *height_m.shape) * distance_m ** self._powers[:, None, None, None]
        self._values[:, rows] = values.transpose(1, 2, 3, 0)
        self._filled = wanted  # Only now, so that an interrupted run leaves no empty rows behind.

    def _has_soil_wave(self, distance: Floats, height: Floats, rows: Indices) -> Flags:
        """Where a wave through a soil of low loss is still strong, and too short for the grid to follow."""
        is_rough = np.zeros(len(distance), dtype=bool)
        soil_k = self._strata.soil_k[:, rows]
        along = -soil_k.imag
        upward = np.sqrt(soil_k**2 - self._strata.k[rows] ** 2).real
        beyond_m = _FOLLOWED_RADIANS / (_STEP * np.abs(soil_k))
        outlasts = np.minimum(along, upward) * beyond_m < _FADED_NEPERS / 2
        for layer in np.flatnonzero(outlasts.any(axis=1)):
            own = layer, outlasts[layer]
            nepers = single(along[own].min()) * _flat_m(distance, height) + single(upward[own].min()) * height
            is_rough |= (distance > beyond_m[own].min()) & (nepers < _FADED_NEPERS)
        return is_rough


def _flat_m(distance_m: Floats, height_m: Floats) -> Floats:
    """The horizontal distance. The table does not reach quite to 0."""
    return np.asarray(np.sqrt(np.maximum(distance_m**2 - height_m**2, (1e-4 * distance_m) ** 2)))
