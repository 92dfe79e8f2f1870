"""Sommerfeld integrals as a table over distance and height, filled only where it is read.

Without their phases the integrals are smooth, so cells of Chebyshev polynomials hold them. A cell
splits until its last coefficients are small.
"""

from dataclasses import dataclass, field

import numpy as np

from linefield.ground.base import Interval
from linefield.ground.sommerfeld import Kernels, ground_integrals
from linefield.ground.strata import Strata
from linefield.numerics.arrays import phase_factor, weighted_sums
from linefield.numerics.quadrature import chebyshev_nodes, chebyshev_polynomials, chebyshev_transform
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Flags, Floats, Indices

_REACH_M = 2.0**21  # Beyond any distance that a scenario allows.
_MAX_REFINEMENTS = 7


@dataclass
class _Cell:
    bounds: tuple[Interval, Interval]
    refinements: int = 0
    coefficients: Complexes | None = None
    """As [degree in s, degree in Z, wave, kernel, frequency]. The lateral wave, if any, follows the space wave."""
    has_lateral_wave: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    """At each frequency, whether it is large enough to count."""
    halves: "tuple[int, float, _Cell, _Cell] | None" = None

    def split(self, axis: int, refinements: int) -> None:
        low, high = self.bounds[axis]
        middle = (low + high) / 2
        first, second = (
            _Cell((part, self.bounds[1]) if axis == 0 else (self.bounds[0], part), refinements)
            for part in ((low, middle), (middle, high))
        )
        self.halves = axis, middle, first, second


class GroundTable:
    def __init__(self, kernels: Kernels, strata: Strata, heights_m: Interval, resolution: Resolution) -> None:
        self._kernels, self._strata, self._resolution = kernels, strata, resolution
        self._root = _Cell(((0.0, _REACH_M), heights_m))

    def __call__(self, s: Floats, height: Floats, rows: slice | Indices = slice(None)) -> Complexes:
        """The integrals times exp(+jkR), as [kernel, frequency, point], at some rows of the frequencies."""
        k, k1 = self._strata.k[rows], self._strata.soil_k[-1, rows]
        result = np.empty((len(s), len(self._kernels.orders), len(k)), dtype=complex)
        pending = [(self._smallest_around(s.max(), height.max()), np.arange(len(s)))] if len(s) else []
        while pending:
            cell, points = pending.pop()
            if cell.coefficients is None and cell.halves is None:
                self._fill_or_split(cell)
            if cell.halves is not None:
                axis, middle, first, second = cell.halves
                below = (s, height)[axis][points] < middle
                pending += [part for part in ((first, points[below]), (second, points[~below])) if part[1].size]
            elif cell.coefficients is not None:
                flat, up = s[points], height[points]
                count = 2 if cell.has_lateral_wave[rows].any() else 1
                waves = _polynomial(cell.coefficients[:, :, :count, :, rows], cell.bounds, flat, up)
                if waves.shape[1] > 1:
                    delay = np.outer(flat, k1) - np.outer(np.hypot(flat, up), k)
                    waves[:, 0] += waves[:, 1] * phase_factor(delay)[:, None]
                result[points] = waves[:, 0]
        return np.ascontiguousarray(result.transpose(1, 2, 0))

    def _smallest_around(self, far: float, highest: float) -> _Cell:
        cell = self._root
        while cell.halves is not None and (far, highest)[cell.halves[0]] < cell.halves[1]:
            cell = cell.halves[2]
        return cell

    def _fill_or_split(self, cell: _Cell) -> None:
        (near, far), (lowest, highest) = cell.bounds
        widths, resolution = (far - near, highest - lowest), self._resolution
        if max(widths) > np.hypot(near, lowest):  # The integrals are singular at the image point.
            cell.split(int(np.argmax(widths)), cell.refinements)
            return
        count, k = resolution.table_nodes, self._strata.k
        s, heights = chebyshev_nodes(near, far, count), chebyshev_nodes(lowest, highest, self._height_nodes(cell))
        space_wave, lateral_wave = ground_integrals(self._kernels, self._strata, s, heights, resolution)
        values = np.stack([space_wave] if lateral_wave is None else [space_wave, lateral_wave], axis=2)
        coefficients = weighted_sums(chebyshev_transform(count), values)
        coefficients = weighted_sums(chebyshev_transform(len(heights)), coefficients.swapaxes(0, 1)).swapaxes(0, 1)

        sizes = np.abs(coefficients) * (far ** np.array(self._kernels.metres, dtype=float))[:, None]
        sizes[:, :, 1:] *= np.exp(self._strata.soil_k[-1].imag * near)
        sizes /= sizes.max(axis=(0, 1, 2, 3)) + 1e-300
        floor = resolution.dropped_share * resolution.table_tolerance
        cell.has_lateral_wave = ~(sizes[:, :, 1:].max(axis=(0, 1, 2, 3), initial=0) < floor)
        sizes = sizes.max(axis=(2, 3, 4))
        by_degree = sizes.max(axis=1), sizes.max(axis=0)
        tails = [degrees[-2:].max() if len(degrees) > 1 else 0.0 for degrees in by_degree]
        rounding = 1e-15 * (k.max() * far) ** 2
        if max(tails) > resolution.table_tolerance + rounding and cell.refinements < _MAX_REFINEMENTS:
            cell.split(int(np.argmax(tails)), cell.refinements + 1)
        else:
            along, up = (1 + np.flatnonzero(~(degrees < floor)).max(initial=0) for degrees in by_degree)
            cell.coefficients = np.ascontiguousarray(coefficients[:along, :up])

    def _height_nodes(self, cell: _Cell) -> int:
        """Fewer where the cell is thin beside its distance from the image, as that of a slightly sagging wire is."""
        lowest, highest = cell.bounds[1]
        count = self._resolution.table_nodes
        if highest == lowest:
            return 1
        return count // 2 - 1 if highest - lowest < lowest / 20 else count


def _polynomial(coefficients: Complexes, bounds: tuple[Interval, Interval], s: Floats, height: Floats) -> Complexes:
    """A cell's values, as [point, wave, kernel, frequency]."""
    along = chebyshev_polynomials(s, *bounds[0], coefficients.shape[0])
    up = chebyshev_polynomials(height, *bounds[1], coefficients.shape[1])
    products = (along[:, None] * up).reshape(-1, len(s))
    return weighted_sums(products.T, coefficients.reshape(len(products), *coefficients.shape[2:]))
