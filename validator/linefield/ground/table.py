"""The Sommerfeld integrals as a table over distance and height, filled only where it is read.

Without their phase exp(-jkR) the integrals are smooth, so Chebyshev cells hold them. A cell splits
until its last coefficients are small.
"""

from dataclasses import dataclass

import numpy as np

from linefield.ground.sommerfeld import ground_integrals
from linefield.numerics.arrays import mix
from linefield.numerics.quadrature import chebyshev_nodes, chebyshev_transform, interpolation_matrix
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Floats

Interval = tuple[float, float]
_MAX_REFINEMENTS = 7


@dataclass
class _Cell:
    bounds: tuple[Interval, Interval]
    refinements: int = 0
    values: Complexes | None = None
    halves: "tuple[int, _Cell, _Cell] | None" = None

    def split(self, axis: int, refinements: int) -> None:
        low, high = self.bounds[axis]
        first, second = (
            _Cell((part, self.bounds[1]) if axis == 0 else (self.bounds[0], part), refinements)
            for part in ((low, (low + high) / 2), ((low + high) / 2, high))
        )
        self.halves = axis, first, second


class GroundTable:
    def __init__(self, k: Floats, k1: Complexes, reach_m: float, heights_m: Interval, resolution: Resolution) -> None:
        self._k, self._k1, self._resolution = k, k1, resolution
        self._root = _Cell(((0.0, reach_m), heights_m))

    def __call__(self, s: Floats, height: Floats) -> Complexes:
        """P, Q, T and V times exp(+jkR), as [integral, frequency, point]."""
        result = np.empty((len(s), 4, len(self._k)), dtype=complex)
        pending = [(self._root, np.arange(len(s)))]
        while pending:
            cell, points = pending.pop()
            if cell.values is None and cell.halves is None:
                self._fill_or_split(cell)
            if cell.halves is not None:
                axis, first, second = cell.halves
                below = (s, height)[axis][points] < first.bounds[axis][1]
                pending += [part for part in ((first, points[below]), (second, points[~below])) if part[1].size]
            elif cell.values is not None:
                along = interpolation_matrix(s[points], *cell.bounds[0], cell.values.shape[0])
                up = interpolation_matrix(height[points], *cell.bounds[1], cell.values.shape[1])
                weights = (along[:, :, None] * up[:, None, :]).reshape(len(points), -1)
                result[points] = mix(weights, cell.values.reshape(-1, 4, len(self._k)))
        return result.transpose(1, 2, 0)

    def _fill_or_split(self, cell: _Cell) -> None:
        (near, far), (lowest, highest) = cell.bounds
        widths = far - near, highest - lowest
        if max(widths) > np.hypot(near, lowest):  # The integrals are singular at the image point.
            cell.split(int(np.argmax(widths)), cell.refinements)
            return
        count = self._resolution.table_nodes
        s = chebyshev_nodes(near, far, count)
        heights = chebyshev_nodes(lowest, highest, count if highest > lowest else 1)
        values = ground_integrals(self._k, self._k1, s, heights, self._resolution.contour_nodes)
        values = values * np.exp(1j * self._k * np.hypot(s[:, None], heights)[:, :, None, None])

        as_field = values * (far ** np.array([0, 2, 1, 1]))[:, None]
        tails = [_relative_tail(as_field, axis) for axis in (0, 1)]
        rounding = 1e-15 * (self._k.max() * far) ** 2
        if max(tails) > self._resolution.table_tolerance + rounding and cell.refinements < _MAX_REFINEMENTS:
            cell.split(int(np.argmax(tails)), cell.refinements + 1)
        else:
            cell.values = np.ascontiguousarray(values)


def _relative_tail(values: Complexes, axis: int) -> float:
    if values.shape[axis] == 1:
        return 0.0
    tail = np.tensordot(chebyshev_transform(values.shape[axis])[-2:], values, axes=(1, axis))
    return float((np.abs(tail).max(axis=(0, 1, 2)) / np.abs(values).max(axis=(0, 1, 2))).max())
