"""Integrals over elements that lie too close to a point for their own Gauss nodes.

With t = t0 + d·sinh(u) about the nearest place, a kernel like 1/R is smooth in u. The accurate integral of the kernel
times each Lagrange polynomial then replaces the kernel's value at that polynomial's node.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial.distance import cdist

from linefield.engines.solved.basis import Basis, Elements, Samples
from linefield.numerics.arrays import single
from linefield.numerics.quadrature import gauss, unit_gauss
from linefield.units import Complexes, Flags, Floats, Indices

_STRETCHED_SHARE = 0.15
"""Of the way from the nearest place to each end. The rest needs even nodes, since it holds most of the wave."""
_LEAST_NODES = 3
_NODES_PER_U = 0.6
_LEAST_PLAIN_NODES = 5


class NearPairs(NamedTuple):
    """Pairs of a point and an element."""

    point: Indices
    places: Samples
    """Where the kernel is needed, as [pair, place]. In plan they are measured from the pair's point."""
    weights: Floats
    """From those places to the moments of the Legendre polynomials, as [pair, degree, place]."""
    to_samples: Floats
    """From the moments to the element's samples, as [pair, sample, degree]."""
    samples: Indices
    is_sample: Flags
    """Both as [pair, sample], filled up to the largest element."""

    @property
    def entries(self) -> tuple[Indices, Indices]:
        """The point and the sample of each value that `effective` gives."""
        return np.repeat(self.point, self.is_sample.sum(axis=1)), self.samples[self.is_sample]

    def effective(self, kernel: Complexes) -> Complexes:
        """From a kernel [..., pair, place] to the values that its samples should have, as [..., entry]."""
        columns = np.ascontiguousarray(kernel.reshape(-1, *kernel.shape[-2:]).transpose(1, 2, 0))
        values = (self.to_samples @ (self.weights @ columns.view(np.float32))).view(kernel.dtype)
        return np.asarray(values[self.is_sample].T.reshape(*kernel.shape[:-2], -1))


class _Nearest(NamedTuple):
    """The place of an element that is nearest to a point. At t + τ the wire is at point + step·τ + rise·τ² upward."""

    t: Floats
    """From -1 to 1 along the element."""
    point_m: Floats
    step_m: Floats
    rise_m: Floats


def ellipse_size(along: Floats, across: Floats) -> Floats:
    """Bernstein's ρ of a point, in halves of an interval from its middle. Polynomials converge as ρ^-degree."""
    half_axis = (np.sqrt((along - 1) ** 2 + across**2) + np.sqrt((along + 1) ** 2 + across**2)) / 2
    return np.asarray(half_axis + np.sqrt(np.abs(half_axis**2 - 1)))


def near_pairs(points_m: Floats, radius_m: Floats, basis: Basis, error: float) -> NearPairs | None:
    """Those for which the element's own nodes would miss this relative error. Points are in the piece's frame."""
    elements = basis.elements
    ends_m, _ = basis.shape.curves.at(elements.run[:, None], np.column_stack([elements.start, elements.end]))
    half_m = np.linalg.norm(ends_m[:, 1] - ends_m[:, 0], axis=1) / 2
    # A point is near if it lies within the ellipse about an element's ends that has this Bernstein's ρ.
    rho = error ** (-1 / (elements.samples + 1))
    by_the_ends_m = cdist(points_m, ends_m[:, 0]) + cdist(points_m, ends_m[:, 1])
    point, element = np.nonzero(by_the_ends_m < half_m * (rho + 1 / rho))
    if not len(point):
        return None

    own = Elements._make(values[element] for values in elements)
    nearest = _nearest_places(points_m[point], basis, own)
    wire_radius_m = basis.samples.radius_m[own.first_sample]
    offset_m = points_m[point] - nearest.point_m
    gap_m = np.sqrt(np.vecdot(offset_m, offset_m) + (radius_m[point] ** 2 + wire_radius_m**2) / 2)
    most = int(own.samples.max())
    from_nearest, dt = _fine_rule(single(nearest.t), single(gap_m / half_m[element]), most)
    weights = _legendre(single(nearest.t[:, None]) + from_nearest, most) * dt
    return NearPairs(
        point=point,
        places=_along_the_wires(nearest, from_nearest, points_m[point], wire_radius_m),
        weights=weights.swapaxes(0, 1),
        to_samples=_moments_to_samples(most)[own.samples],
        samples=own.first_sample[:, None] + np.arange(most),
        is_sample=np.arange(most) < own.samples[:, None],
    )


def _nearest_places(points_m: Floats, basis: Basis, elements: Elements) -> _Nearest:
    """Two of Newton's steps follow the sag."""
    curves = basis.shape.curves
    middle = (elements.start + elements.end) / 2
    half = (elements.end - elements.start) / 2
    t = np.zeros(len(middle))
    on_wire_m, steps_m = curves.at(elements.run, middle)
    for _ in range(2):
        ahead = np.vecdot(points_m - on_wire_m, steps_m) / np.vecdot(steps_m, steps_m)
        t = (t + ahead / half).clip(-1, 1)
        on_wire_m, steps_m = curves.at(elements.run, middle + half * t)
    rise_m = 4 * curves.sag_m[elements.run] * half**2
    return _Nearest(t=t, point_m=on_wire_m, step_m=steps_m * half[:, None], rise_m=rise_m)


def _along_the_wires(nearest: _Nearest, from_nearest: Floats, points_m: Floats, radius_m: Floats) -> Samples:
    """`NearPairs.places`. Measured from the pair's point and the nearest place, they need only single precision."""
    start_m = nearest.point_m.copy()
    start_m[:, :2] -= points_m[:, :2]
    step_m = single(nearest.step_m.T[..., None])
    bend_m = single(nearest.rise_m[:, None]) * from_nearest
    places_m = single(start_m.T[..., None]) + step_m * from_nearest
    places_m[2] += bend_m * from_nearest
    tangents = np.empty_like(places_m)
    tangents[:] = step_m
    tangents[2] += 2 * bend_m
    tangents /= np.sqrt((tangents * tangents).sum(axis=0))
    return Samples(
        points_m=np.moveaxis(places_m, 0, -1),
        tangents=np.moveaxis(tangents, 0, -1),
        radius_m=single(radius_m[:, None]),
        earthing_ohm=np.full((len(radius_m), 1), np.nan),
    )


def _fine_rule(nearest: Floats, gap: Floats, samples: int) -> tuple[Floats, Floats]:
    """Nodes from the nearest place, and weights, as [pair, place]. On either side plain nodes follow stretched ones."""
    sides = np.array([-1 - nearest, 1 - nearest])[:, None]
    reach = np.arcsinh(_STRETCHED_SHARE * sides / gap)
    nodes, weights = _single_gauss(_LEAST_NODES + int(_NODES_PER_U * np.abs(reach).max()))
    grown = np.exp(reach * nodes)
    shrunk = 1 / grown
    inner = gap / 2 * (grown - shrunk)  # d·sinh(u)
    inner_weights = (gap / 2 * np.abs(reach)) * weights * (grown + shrunk)  # d·cosh(u)·du

    nodes, weights = _single_gauss(max(samples - 1, _LEAST_PLAIN_NODES))
    outer = sides * (_STRETCHED_SHARE + (1 - _STRETCHED_SHARE) * nodes)
    outer_weights = np.abs(sides) * ((1 - _STRETCHED_SHARE) * weights)
    return _by_pair(inner, outer), _by_pair(inner_weights, outer_weights)


def _single_gauss(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1], as [node, 1]."""
    nodes, weights = unit_gauss(order)
    return single(nodes[:, None]), single(weights[:, None])


def _by_pair(inner: Floats, outer: Floats) -> Floats:
    """From two arrays [side, node, pair] to one [pair, place]."""
    both = np.concatenate([inner, outer], axis=1)
    return np.ascontiguousarray(both.reshape(-1, both.shape[-1]).T)


def _legendre(t: Floats, count: int) -> Floats:
    """The first polynomials as [degree, ...], in the precision of t."""
    values = np.ones((count, *t.shape), dtype=t.dtype)
    values[1] = t
    for n in range(2, count):
        values[n] = (2 * n - 1) / n * t * values[n - 1] - (n - 1) / n * values[n - 2]
    return values


@cache
def _moments_to_samples(most: int) -> Floats:
    """As [samples of the element, sample, degree]. Lagrange's polynomial j is w_j·Σ (l + ½)·P_l(t_j)·P_l(t)."""
    table = np.zeros((most + 1, most, most))
    for count in range(1, most + 1):
        table[count, :count, :count] = legendre.legvander(gauss(count)[0], count - 1) * (np.arange(count) + 0.5)
    return single(table)
