"""Sommerfeld integrals as a table over distance and height, filled only where it is read.

Without their phases the integrals are smooth, so cells of Chebyshev polynomials hold them. A cell
splits until its last coefficients are small.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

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
_THIN_SHARE = 20
"""A cell is thin if its lowest Z is more than so many times its height."""


class _Halves(NamedTuple):
    axis: int
    """0 for s, and 1 for Z."""
    middle: float
    lower: "_Cell"
    upper: "_Cell"


@dataclass
class _Cell:
    bounds: tuple[Interval, Interval]
    """Of s and of Z, in m."""
    refinements: int = 0
    coefficients: Complexes | None = None
    """As [degree in s, degree in Z, wave, kernel, frequency]. The lateral wave, if any, follows the space wave."""
    has_lateral_wave: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    """At each frequency, whether it is large enough to count."""
    halves: _Halves | None = None

    def split(self, axis: int, refinements: int) -> None:
        low, high = self.bounds[axis]
        middle = (low + high) / 2
        lower = _Cell(self._bounds_with(axis, (low, middle)), refinements)
        upper = _Cell(self._bounds_with(axis, (middle, high)), refinements)
        self.halves = _Halves(axis, middle, lower, upper)

    def _bounds_with(self, axis: int, part: Interval) -> tuple[Interval, Interval]:
        distances, heights = self.bounds
        return (part, heights) if axis == 0 else (distances, part)


class GroundTable:
    def __init__(self, kernels: Kernels, strata: Strata, heights_m: Interval, resolution: Resolution) -> None:
        self._kernels = kernels
        self._strata = strata
        self._resolution = resolution
        self._root = _Cell(((0.0, _REACH_M), heights_m))

    def __call__(self, s: Floats, height: Floats, rows: slice | Indices = slice(None)) -> Complexes:
        """The integrals times exp(+jkR), as [kernel, frequency, point], at some rows of the frequencies."""
        result = np.empty((len(s), len(self._kernels.orders), len(self._strata.k[rows])), dtype=complex)
        pending = []
        if len(s):
            pending.append((self._smallest_around(s.max(), height.max()), np.arange(len(s))))
        while pending:
            cell, points = pending.pop()
            if cell.coefficients is None and cell.halves is None:
                self._fill_or_split(cell)
            if cell.halves is None:
                result[points] = self._read(cell, s[points], height[points], rows)
                continue
            coordinate = s if cell.halves.axis == 0 else height
            is_below = coordinate[points] < cell.halves.middle
            if is_below.any():
                pending.append((cell.halves.lower, points[is_below]))
            if not is_below.all():
                pending.append((cell.halves.upper, points[~is_below]))
        return np.ascontiguousarray(result.transpose(1, 2, 0))

    def _read(self, cell: _Cell, s: Floats, height: Floats, rows: slice | Indices) -> Complexes:
        """As [point, kernel, frequency]. The lateral wave gets its phase against the space wave, k1·s - k·R."""
        assert cell.coefficients is not None
        count = 2 if cell.has_lateral_wave[rows].any() else 1
        waves = _polynomial(cell.coefficients[:, :, :count, :, rows], cell.bounds, s, height)
        if waves.shape[1] > 1:
            k = self._strata.k[rows]
            k1 = self._strata.soil_k[-1, rows]
            delay = np.outer(s, k1) - np.outer(np.hypot(s, height), k)
            waves[:, 0] += waves[:, 1] * phase_factor(delay)[:, None]
        return waves[:, 0]

    def _smallest_around(self, far: float, highest: float) -> _Cell:
        """Of the cells that hold every point up to this distance and this height."""
        largest = far, highest
        cell = self._root
        while cell.halves is not None and largest[cell.halves.axis] < cell.halves.middle:
            cell = cell.halves.lower
        return cell

    def _fill_or_split(self, cell: _Cell) -> None:
        (near, far), (lowest, highest) = cell.bounds
        widths = far - near, highest - lowest
        if max(widths) > np.hypot(near, lowest):  # The integrals are singular at the image point.
            cell.split(int(np.argmax(widths)), cell.refinements)
            return

        coefficients = self._coefficients(cell)
        sizes = self._relative_sizes(coefficients, near, far)
        tolerance = self._resolution.table_tolerance
        floor = self._resolution.dropped_share * tolerance
        of_the_lateral_wave = sizes[:, :, 1:].max(axis=(0, 1, 2, 3), initial=0)
        cell.has_lateral_wave = ~(of_the_lateral_wave < floor)

        sizes = sizes.max(axis=(2, 3, 4))
        by_degree_in_s = sizes.max(axis=1)
        by_degree_in_height = sizes.max(axis=0)
        tails = _tail(by_degree_in_s), _tail(by_degree_in_height)
        rounding = 1e-15 * (self._strata.k.max() * far) ** 2
        if max(tails) > tolerance + rounding and cell.refinements < _MAX_REFINEMENTS:
            cell.split(int(np.argmax(tails)), cell.refinements + 1)
        else:
            along = _degrees_that_count(by_degree_in_s, floor)
            up = _degrees_that_count(by_degree_in_height, floor)
            cell.coefficients = np.ascontiguousarray(coefficients[:along, :up])

    def _coefficients(self, cell: _Cell) -> Complexes:
        """As `_Cell.coefficients`, with every degree."""
        distances_m, heights_m = cell.bounds
        s = chebyshev_nodes(*distances_m, self._resolution.table_nodes)
        heights = chebyshev_nodes(*heights_m, self._height_nodes(cell))
        space_wave, lateral_wave = ground_integrals(self._kernels, self._strata, s, heights, self._resolution)
        values = np.stack([space_wave] if lateral_wave is None else [space_wave, lateral_wave], axis=2)
        over_s = weighted_sums(chebyshev_transform(len(s)), values)
        return weighted_sums(chebyshev_transform(len(heights)), over_s.swapaxes(0, 1)).swapaxes(0, 1)

    def _relative_sizes(self, coefficients: Complexes, near: float, far: float) -> Floats:
        """As shares of the largest at each frequency, with all kernels in one unit and the lateral wave faded."""
        to_one_unit = far ** np.array(self._kernels.metres, dtype=float)
        sizes = np.abs(coefficients) * to_one_unit[:, None]
        sizes[:, :, 1:] *= np.exp(self._strata.soil_k[-1].imag * near)
        sizes /= sizes.max(axis=(0, 1, 2, 3)) + 1e-300
        return np.asarray(sizes)

    def _height_nodes(self, cell: _Cell) -> int:
        """Fewer where the cell is thin beside its distance from the image, as that of a slightly sagging wire is."""
        lowest, highest = cell.bounds[1]
        count = self._resolution.table_nodes
        if highest == lowest:
            return 1
        return count // 2 - 1 if highest - lowest < lowest / _THIN_SHARE else count


def _tail(by_degree: Floats) -> float:
    """The larger of the last two coefficients, which tells the error. A constant has none."""
    return float(by_degree[-2:].max()) if len(by_degree) > 1 else 0.0


def _degrees_that_count(by_degree: Floats, floor: float) -> int:
    """Up to the last one that is not below the floor. A NaN is not."""
    return 1 + int(np.flatnonzero(~(by_degree < floor)).max(initial=0))


def _polynomial(coefficients: Complexes, bounds: tuple[Interval, Interval], s: Floats, height: Floats) -> Complexes:
    """A cell's values, as [point, wave, kernel, frequency]."""
    along = chebyshev_polynomials(s, *bounds[0], coefficients.shape[0])
    up = chebyshev_polynomials(height, *bounds[1], coefficients.shape[1])
    products = (along[:, None] * up).reshape(-1, len(s))
    return weighted_sums(products.T, coefficients.reshape(len(products), *coefficients.shape[2:]))
