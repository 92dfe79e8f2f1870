"""Gauss panels and Chebyshev interpolation."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from linefield.numerics.arrays import places_in_groups
from linefield.units import Flags, Floats, Indices


@cache
def gauss(order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [-1, 1]."""
    return legendre.leggauss(order)


@cache
def unit_gauss(order: int) -> tuple[Floats, Floats]:
    """The same on [0, 1]."""
    nodes, weights = gauss(order)
    return (1 + nodes) / 2, weights / 2


def weights_from(start: Floats, order: int) -> Floats:
    """Weights [start, node] that integrate from each `start` to 1, using the nodes of `gauss`."""
    angles = np.arccos(start.clip(-1, 1))
    polynomials = np.cos(np.outer(angles, np.arange(order + 1)))  # Chebyshev's Tn(cos θ) is cos nθ.
    return np.asarray(polynomials @ _antiderivatives(order))


@cache
def _antiderivatives(order: int) -> Floats:
    """The integral from t to 1 of each node's Lagrange polynomial, as Chebyshev coefficients [degree, node]."""
    nodes, _ = gauss(order)
    cardinal = np.linalg.inv(chebyshev.chebvander(nodes, order - 1))
    return np.asarray(-chebyshev.chebint(cardinal, lbnd=1))


class Panels(NamedTuple):
    """Intervals of several integrals at once, sorted by the integral that owns them and then ascending."""

    owner: Indices
    low: Floats
    high: Floats

    def picked(self, index: Indices | Flags | slice) -> "Panels":
        return Panels(self.owner[index], self.low[index], self.high[index])

    def nodes(self, order: int) -> tuple[Floats, Floats]:
        """Gauss nodes and weights, as [panel, node]."""
        nodes, weights = gauss(order)
        half = (self.high - self.low)[:, None] / 2
        return self.low[:, None] + half * (1 + nodes), half * weights


def subdivide(panels: Panels, pieces_needed: Callable[[Panels], Floats]) -> Panels:
    """Splits panels until `pieces_needed` is at most 1 for each."""
    finished = []
    while panels.low.size:
        pieces = np.ceil(pieces_needed(panels)).astype(int)
        split = pieces > 1
        finished.append(panels.picked(~split))
        pieces = pieces[split]
        owner, low, high = panels.picked(np.repeat(np.flatnonzero(split), pieces))
        step = (high - low) / np.repeat(pieces, pieces)
        low = low + places_in_groups(pieces) * step
        panels = Panels(owner, low, low + step)
    panels = Panels(*map(np.concatenate, zip(*finished, strict=True)))
    return panels.picked(np.lexsort((panels.low, panels.owner)))


def chebyshev_nodes(low: float, high: float, count: int) -> Floats:
    return np.asarray((low + high) / 2 + (high - low) / 2 * chebyshev.chebpts1(count))


@cache
def chebyshev_transform(count: int) -> Floats:
    """The matrix that turns values at `chebyshev_nodes` into Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1)))


def chebyshev_polynomials(points: Floats, low: float, high: float, count: int) -> Floats:
    """The first `count` polynomials on [low, high], as [degree, point]."""
    values = np.ones((count, len(points)))
    if count > 1:
        values[1] = (2 * points - low - high) / (high - low)
        twice = 2 * values[1]
        for degree in range(2, count):
            np.multiply(twice, values[degree - 1], out=values[degree])
            values[degree] -= values[degree - 2]
    return values


def interpolation_matrix(points: Floats, low: float, high: float, count: int) -> Floats:
    """The matrix [point, node] that interpolates values given at `chebyshev_nodes`."""
    return np.asarray(chebyshev_polynomials(points, low, high, count).T @ chebyshev_transform(count))


def terms_for_a_wave(radians: float, error: float) -> int:
    """How many Chebyshev nodes follow exp(jφ) to this error, if φ runs from -radians to +radians.

    The term of degree n is 2·Jn(radians), which is at most 2·(radians/2)ⁿ/n!.
    """
    count = 1
    next_term = radians
    while next_term > error:
        count += 1
        next_term *= radians / (2 * count)
    return count
