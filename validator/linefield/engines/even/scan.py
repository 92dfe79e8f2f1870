"""Mean squares at many frequencies and points. They change slowly with both, so they are interpolated."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from linefield.engines.even import mean_square
from linefield.engines.even.path import nodes_about
from linefield.engines.kept import Shelf
from linefield.ground.base import GroundSurface
from linefield.model.endless_line import CrossSection
from linefield.numerics.arrays import in_slices
from linefield.numerics.quadrature import chebyshev_nodes, chebyshev_polynomials, chebyshev_transform
from linefield.numerics.threads import in_parallel
from linefield.progress import Progress, part_of
from linefield.units import Floats, Indices, wavenumber

POINTS_AT_ONCE = 160
MOST_OFFSETS = 150
"""About as many as a table across the line has at one height."""
_WEIGHTS_AT_ONCE = 3e6
_NEIGHBOURS = 6
_NO_FIELD = 1e-300
_RADIANS_PER_NODE = 0.9
_NARROWEST_DECADES = 0.25
"""A band that lies within half of a decade is followed there alone, down to parts of this width."""


class Fineness(NamedTuple):
    rule: mean_square.Quadrature
    frequencies: int
    """Chebyshev nodes of a decade, or of a part of one."""
    tolerance: float
    """Of their last two terms, as a share of the power."""
    step: float
    """Of a table across the line, as a share of the distance from the nearest wire."""


FINE = Fineness(mean_square.FINE, frequencies=12, tolerance=1e-2, step=0.13)
COARSE = Fineness(mean_square.COARSE, frequencies=10, tolerance=2e-2, step=0.17)


@dataclass(frozen=True, eq=False)
class Scan:
    section: CrossSection
    radiating: CrossSection
    """Where the wires hang abreast of the points. The currents are those of `section`."""
    ground: GroundSurface
    weights: Floats
    """Γ² in A²/m, as [conductor, group]. The conductors of a group add in power."""
    fineness: Fineness
    kept: Shelf

    def power(self, frequency_hz: Floats, points_m: Floats, progress: Progress) -> Floats:
        """At ascending frequencies and at points [n, (x, z)], as [frequency, point, component, group]."""
        nodes_m, to_points = table_across(self.radiating, points_m, self.fineness.step)
        decade = np.floor(np.log10(frequency_hz))
        decades = np.unique(decade).tolist()
        parts = []
        for number, own in enumerate(decades):
            report = part_of(progress, number / len(decades), (number + 1) / len(decades))
            parts.append(self._within(own, own + 1, frequency_hz[decade == own], nodes_m, report))
        by_node = np.concatenate(parts).swapaxes(0, 1)
        by_point = to_points @ by_node.reshape(len(nodes_m), -1)
        by_point = by_point.clip(min=0)  # Beside a null, an interpolated power may dip below it.
        return np.asarray(by_point.reshape(len(points_m), *by_node.shape[1:]).swapaxes(0, 1))

    def _within(self, low: float, high: float, frequency_hz: Floats, points_m: Floats, progress: Progress) -> Floats:
        """Between two logarithms of the frequency. The parts are fixed, so that kept solutions serve again."""
        count = self.fineness.frequencies
        if len(frequency_hz) <= count:
            return self._solved(frequency_hz, points_m, progress)
        logs = np.log10(frequency_hz)
        middle = (low + high) / 2
        is_low = logs < middle
        is_one_sided = high - low > _NARROWEST_DECADES and (is_low.all() or not is_low.any())
        if not is_one_sided and self._radians(low, high) < _RADIANS_PER_NODE * count:
            power = self._interpolated(low, high, logs, points_m, part_of(progress, 0, 0.3))
            if power is not None:
                return power
        lower = self._within(low, middle, frequency_hz[is_low], points_m, part_of(progress, 0.3, 0.6))
        upper = self._within(middle, high, frequency_hz[~is_low], points_m, part_of(progress, 0.6, 1))
        return np.concatenate([lower, upper])

    def _interpolated(
        self, low: float, high: float, logs: Floats, points_m: Floats, progress: Progress
    ) -> Floats | None:
        """The power's logarithm as a polynomial in that of the frequency. None if that misses the tolerance."""
        count = self.fineness.frequencies
        at_nodes = self._solved(10 ** chebyshev_nodes(low, high, count), points_m, progress)
        terms = np.tensordot(chebyshev_transform(count), np.log(np.maximum(at_nodes, _NO_FIELD)), axes=1)
        if not _last_terms_share(terms, at_nodes) <= self.fineness.tolerance:
            return None
        power = np.exp(np.tensordot(chebyshev_polynomials(logs, low, high, count).T, terms, axes=1))
        return np.asarray(np.where(at_nodes.min(axis=0) > 0, power, 0))

    def _radians(self, low: float, high: float) -> float:
        """How far the wave that the ground reflects turns against the direct one. The level ripples with it."""
        return float(wavenumber(10**high - 10**low)) * 2 * max(wire.height_m for wire in self.section.wires)

    def _solved(self, frequency_hz: Floats, points_m: Floats, progress: Progress) -> Floats:
        power = np.empty((len(frequency_hz), len(points_m), 6, self.weights.shape[1]))
        # Near points need large β, far ones many λ, and each height its own exponentials.
        order = np.lexsort((np.abs(points_m[:, 0]), points_m[:, 1]))
        parts = in_slices(len(order), self._points_at_once(frequency_hz.max(initial=0), points_m))
        for number, part in enumerate(parts, start=1):
            at_one = partial(self._of_each_conductor, points_m=points_m[order[part]])
            for row, of_each in enumerate(in_parallel(at_one, frequency_hz.tolist())):
                power[row, order[part]] = of_each @ self.weights
            progress(number / len(parts))
        return power

    def _points_at_once(self, top_hz: float, points_m: Floats) -> int:
        """Far points need a long path, and each holds weights for all of it."""
        nodes = nodes_about(float(wavenumber(top_hz)), np.abs(points_m).max(), self.fineness.rule.across)
        return int(np.clip(_WEIGHTS_AT_ONCE / (nodes * len(self.section.wires)), 1, POINTS_AT_ONCE))

    def _of_each_conductor(self, frequency_hz: float, points_m: Floats) -> Floats:
        rule = self.fineness.rule
        key = self.section, self.radiating, self.ground, frequency_hz, points_m.tobytes(), rule
        if kept := self.kept.under(key):
            return np.asarray(kept[0])
        wires_m = self.radiating.places_m
        power = mean_square.mean_squares(self.section, self.ground, frequency_hz, wires_m, points_m, rule)
        self.kept.put(key, power)
        return power


def _last_terms_share(terms: Floats, power: Floats) -> float:
    """The error of an interpolated logarithm. That of a weak component counts by its share of the field's size."""
    by_field = power.reshape(*power.shape[:2], 2, 3, -1)
    share = by_field / (by_field.sum(axis=3, keepdims=True) + _NO_FIELD)
    weight = np.sqrt(share.max(axis=0)).reshape(terms.shape[1:])
    return float((np.abs(terms[-2:]).sum(axis=0) * weight).max())


def table_across(section: CrossSection, points_m: Floats, step: float) -> tuple[Floats, sparse.csr_array]:
    """The points to solve at, and the matrix [point, those] that gives all from them."""
    nodes_m = []
    rows = []
    columns = []
    weights = []
    first = 0
    for height_m in np.unique(points_m[:, 1]).tolist():
        own = np.flatnonzero(points_m[:, 1] == height_m)
        offsets_m, used, own_weights = _table_at_a_height(section, points_m[own], step)
        nodes_m.append(np.column_stack([offsets_m, np.full(len(offsets_m), height_m)]))
        rows.append(np.repeat(own, used.shape[1]))
        columns.append(first + used.ravel())
        weights.append(own_weights.ravel())
        first += len(offsets_m)
    entries = np.concatenate(weights), (np.concatenate(rows), np.concatenate(columns))
    return np.concatenate(nodes_m), sparse.csr_array(entries, shape=(len(points_m), first))


def _table_at_a_height(section: CrossSection, points_m: Floats, step: float) -> tuple[Floats, Indices, Floats]:
    """Offsets, and for each point which of them it needs and their weights. Few points are their own table."""
    wanted_m = points_m[:, 0]
    distinct_m, own = np.unique(wanted_m, return_inverse=True)
    if len(distinct_m) > 2 * _NEIGHBOURS:
        grid_m = _grid_m(section, points_m, step)
        neighbours = np.searchsorted(grid_m, wanted_m)[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2
        needed, used = np.unique(neighbours, return_inverse=True)
        if len(needed) < len(distinct_m):
            return grid_m[needed], used.reshape(neighbours.shape), _lagrange_weights(grid_m[neighbours], wanted_m)
    return distinct_m, own[:, None], np.ones((len(own), 1))


def _grid_m(section: CrossSection, points_m: Floats, step: float) -> Floats:
    """From the axis outward, so that other points at this height get the same offsets."""
    height_m = points_m[0, 1]
    nearest_m = section.distances_m(points_m).min()
    farthest_m = np.abs(points_m[:, 0]).max()
    wire_x_m, wire_z_m = section.places_m.T
    sides = []
    for side in (-1, 1):
        offsets_m = [0.0]
        while len(offsets_m) <= _NEIGHBOURS or abs(offsets_m[-_NEIGHBOURS]) < farthest_m:
            distance_m = np.hypot(offsets_m[-1] - wire_x_m, height_m - wire_z_m).min()
            offsets_m.append(offsets_m[-1] + side * step * max(distance_m, nearest_m / 2))
        sides += offsets_m
    return np.unique(sides)


def _lagrange_weights(nodes_m: Floats, wanted_m: Floats) -> Floats:
    """As [point, neighbour]: the product of (x - x_m)/(x_n - x_m) over the other neighbours m."""
    is_other = ~np.eye(_NEIGHBOURS, dtype=bool)
    spacing_m = np.where(is_other, nodes_m[:, :, None] - nodes_m[:, None], 1)
    from_nodes_m = wanted_m[:, None] - nodes_m
    factors = np.where(is_other, from_nodes_m[:, None] / spacing_m, 1)
    return np.asarray(factors.prod(axis=-1))
