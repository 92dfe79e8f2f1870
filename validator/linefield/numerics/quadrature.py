"""Gauss panels and Chebyshev interpolation."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from linefield.units import Floats


@cache
def gauss(order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [-1, 1]."""
    return legendre.leggauss(order)


def weights_from(start: Floats, order: int) -> Floats:
    """Weights [start, node] that integrate from each `start` to 1, using the nodes of `gauss`."""
    return np.asarray(np.cos(np.outer(np.arccos(start.clip(-1, 1)), np.arange(order + 1))) @ _antiderivatives(order))


@cache
def _antiderivatives(order: int) -> Floats:
    cardinal = np.linalg.inv(chebyshev.chebvander(gauss(order)[0], order - 1))
    return np.asarray(-chebyshev.chebint(cardinal, lbnd=1))


def subdivide(edges: Floats, pieces_needed: Callable[[Floats, Floats], Floats]) -> Floats:
    """Splits panels until `pieces_needed(low, high)` is at most 1 for each."""
    finished, low, high = [edges[-1:]], edges[:-1], edges[1:]
    while low.size:
        pieces = np.ceil(pieces_needed(low, high)).astype(int)
        split = pieces > 1
        finished.append(low[~split])
        pieces = pieces[split]
        step = np.repeat((high - low)[split] / pieces, pieces)
        index = np.arange(step.size) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        low = np.repeat(low[split], pieces) + index * step
        high = low + step
    return np.sort(np.concatenate(finished))


def chebyshev_nodes(low: float, high: float, count: int) -> Floats:
    return np.asarray((low + high) / 2 + (high - low) / 2 * chebyshev.chebpts1(count))


@cache
def chebyshev_transform(count: int) -> Floats:
    """The matrix that turns values at `chebyshev_nodes` into Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1)))


def interpolation_matrix(points: Floats, low: float, high: float, count: int) -> Floats:
    """The matrix [point, node] that interpolates values given at `chebyshev_nodes`."""
    if count == 1:
        return np.ones((len(points), 1))
    scaled = (2 * points - low - high) / (high - low)
    return np.asarray(chebyshev.chebvander(scaled, count - 1) @ chebyshev_transform(count))
