"""Integrals over segments that lie too close to a point for three Gauss nodes.

With t = t0 + d·sinh(u) about the nearest place, a kernel like 1/R is smooth in u. The accurate integral of the kernel
times each Lagrange polynomial then replaces the kernel's value at that polynomial's node.
"""

from typing import NamedTuple

import numpy as np

from linefield.currents.mesh import Piece
from linefield.currents.samples import PER_SEGMENT, segment_rule
from linefield.numerics.quadrature import gauss
from linefield.units import Complexes, Floats, Indices


class NearPairs(NamedTuple):
    point: Indices
    segment: Indices
    places_m: Floats
    """Where the kernel is needed, as [pair, place, xyz]: first the fine nodes, then the segment's own."""
    weights: Floats
    """From those places to the change at each of the segment's samples, as [pair, place, sample]."""

    @property
    def samples(self) -> Indices:
        return PER_SEGMENT * self.segment[:, None] + np.arange(PER_SEGMENT)

    def changes(self, values: Complexes) -> Complexes:
        """From a kernel [..., pair · place] to what its samples lack, as [..., pair, sample]."""
        shaped = values.reshape(-1, *self.weights.shape[:2])
        changes = (shaped.transpose(1, 0, 2) @ self.weights).transpose(1, 0, 2)
        return np.asarray(changes.reshape(*values.shape[:-1], len(self.point), PER_SEGMENT))


def near_pairs(points_m: Floats, radius_m: Floats, piece: Piece, within: float, order: int) -> NearPairs:
    """Pairs of a point and a segment that are closer than `within` times the segment's length."""
    length_m = piece.length_m
    reach_m, middles = (within + 0.5) * length_m, (piece.starts_m + piece.ends_m) / 2
    point, segment = np.nonzero(np.abs(points_m[:, 1, None] - middles[:, 1]) < reach_m)
    offset = points_m[point] - piece.starts_m[segment]
    abreast = (offset * piece.direction[segment]).sum(axis=1).clip(0, length_m[segment])
    squared = ((offset - abreast[:, None] * piece.direction[segment]) ** 2).sum(axis=1)
    gap = np.sqrt(squared + (radius_m[point] ** 2 + piece.radius_m[segment] ** 2) / 2)
    close = gap < within * length_m[segment]
    point, segment, abreast, gap = point[close], segment[close], abreast[close, None], gap[close, None]

    (nodes, weights), (own, own_weights), length = gauss(order), segment_rule(), length_m[segment, None]
    low, high = np.arcsinh(-abreast / gap), np.arcsinh((length - abreast) / gap)
    u = (low + high) / 2 + (high - low) / 2 * nodes
    share, fine = (abreast + gap * np.sinh(u)) / length, gap * np.cosh(u) * (high - low) / 2 * weights / length
    lagrange = share[..., None] ** np.arange(PER_SEGMENT) @ np.linalg.inv(np.vander(own, increasing=True))
    undone = np.broadcast_to(-np.eye(PER_SEGMENT), (len(point), PER_SEGMENT, PER_SEGMENT))
    shares = np.hstack([share, np.broadcast_to(own, (len(point), PER_SEGMENT))])
    places_m = piece.starts_m[segment, None] + (shares * length)[..., None] * piece.direction[segment, None]
    return NearPairs(
        point, segment, places_m, np.concatenate([fine[..., None] * lagrange / own_weights, undone], axis=1)
    )
