"""Integrals over elements that lie too close to a point for their own Gauss nodes.

With t = t0 + d·sinh(u) about the nearest place, a kernel like 1/R is smooth in u. The accurate integral of the kernel
times each Lagrange polynomial then replaces the kernel's value at that polynomial's node.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial.distance import cdist

from linefield.engines.solved.basis import Basis, Samples
from linefield.numerics.arrays import single
from linefield.numerics.quadrature import gauss, unit_gauss
from linefield.units import Complexes, Flags, Floats, Indices

_STRETCHED_SHARE = 0.15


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


def ellipse_size(along: Floats, across: Floats) -> Floats:
    """Bernstein's ρ of a point, in halves of an interval from its middle. Polynomials converge as ρ^-degree."""
    half_axis = (np.sqrt((along - 1) ** 2 + across**2) + np.sqrt((along + 1) ** 2 + across**2)) / 2
    return np.asarray(half_axis + np.sqrt(np.abs(half_axis**2 - 1)))


def near_pairs(points_m: Floats, radius_m: Floats, basis: Basis, error: float) -> NearPairs | None:
    """Those for which the element's own nodes would miss this relative error. Points are in the piece's frame."""
    elements = basis.elements
    shares = np.column_stack([elements.start, elements.end])
    ends_m, _ = basis.shape.curves.at(elements.run[:, None], shares)
    half_m = np.linalg.norm(ends_m[:, 1] - ends_m[:, 0], axis=1) / 2
    enough = error ** (-1 / (elements.samples + 1))
    reach_m = half_m * (enough + 1 / enough)
    to_starts_m, to_ends_m = (cdist(points_m, ends_m[:, end]) for end in (0, 1))
    point, element = np.nonzero(to_starts_m + to_ends_m < reach_m)
    if not len(point):
        return None

    run = elements.run[element]
    middle = shares.mean(axis=1)[element]
    half = (elements.end - elements.start)[element] / 2
    nearest, on_wire_m, step_m = _nearest_place(points_m[point], basis, run, middle, half)
    wire_radius_m = basis.samples.radius_m[elements.first_sample[element]]
    gap_squared = ((points_m[point] - on_wire_m) ** 2).sum(axis=1) + (radius_m[point] ** 2 + wire_radius_m**2) / 2
    most = int(elements.samples[element].max())
    beyond, dt = _fine_rule(single(nearest), single(np.sqrt(gap_squared) / half_m[element]), most)

    # Measured from the nearest place, the parabola keeps its digits in single precision.
    on_wire_m[:, :2] -= points_m[point, :2]
    start_m, step_m = (single(values.T[..., None]) for values in (on_wire_m, step_m))
    bend_m = single(4 * basis.shape.curves.sag_m[run] * half**2)[:, None] * beyond
    places_m = start_m + step_m * beyond
    places_m[2] += bend_m * beyond
    tangents = step_m + np.zeros_like(places_m)
    tangents[2] += 2 * bend_m
    tangents /= np.sqrt((tangents * tangents).sum(axis=0))
    places = Samples(
        points_m=np.moveaxis(places_m, 0, -1),
        tangents=np.moveaxis(tangents, 0, -1),
        radius_m=single(wire_radius_m[:, None]),
        earthing_ohm=np.full((len(point), 1), np.nan),
    )
    weights = _legendre(single(nearest[:, None]) + beyond, most) * dt
    counts = elements.samples[element]
    return NearPairs(
        point=point,
        places=places,
        weights=weights.swapaxes(0, 1),
        to_samples=_moments_to_samples(most)[counts],
        samples=elements.first_sample[element, None] + np.arange(most),
        is_sample=np.arange(most) < counts[:, None],
    )


def _nearest_place(
    points_m: Floats, basis: Basis, run: Indices, middle: Floats, half: Floats
) -> tuple[Floats, Floats, Floats]:
    """On each element: t from -1 to 1, and there the point and its derivative by t. Newton's steps follow the sag."""
    t = np.zeros(len(run))
    on_wire_m, steps_m = basis.shape.curves.at(run, middle)
    for _ in range(2):
        ahead = np.vecdot(points_m - on_wire_m, steps_m) / np.vecdot(steps_m, steps_m)
        t = (t + ahead / half).clip(-1, 1)
        on_wire_m, steps_m = basis.shape.curves.at(run, middle + half * t)
    return t, on_wire_m, steps_m * half[:, None]


def _fine_rule(nearest: Floats, gap: Floats, samples: int) -> tuple[Floats, Floats]:
    """Nodes from the nearest place, and weights, as [pair, place]. On either side plain nodes follow stretched ones."""
    sides = np.array([-1 - nearest, 1 - nearest])[:, None]
    reach = np.arcsinh(_STRETCHED_SHARE * sides / gap)
    nodes, weights = (single(values[:, None]) for values in unit_gauss(3 + int(0.6 * np.abs(reach).max())))
    grown = np.exp(reach * nodes)
    shrunk = 1 / grown
    inner = gap / 2 * (grown - shrunk)
    inner_weights = (gap / 2 * np.abs(reach)) * weights * (grown + shrunk)

    nodes, weights = (single(values[:, None]) for values in unit_gauss(max(samples - 1, 5)))
    outer = sides * (_STRETCHED_SHARE + (1 - _STRETCHED_SHARE) * nodes)
    outer_weights = np.abs(sides) * ((1 - _STRETCHED_SHARE) * weights)
    beyond, dt = (
        np.ascontiguousarray(np.concatenate(parts, axis=1).reshape(-1, len(nearest)).T)
        for parts in ((inner, outer), (inner_weights, outer_weights))
    )
    return beyond, dt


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
