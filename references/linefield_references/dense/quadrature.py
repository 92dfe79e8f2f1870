"""Rules of integration along a segment, and the two half sinusoids that it carries."""

from dataclasses import dataclass

import numpy as np

from linefield_references.dense.units import Indices, Reals
from linefield_references.dense.wires import Mesh

Rule = tuple[Reals, Reals]
"""Shares t of a segment from 0 to 1, and their weights, along the last axis."""


@dataclass(frozen=True)
class Samples:
    """Nodes of a rule. The last axis of each array is x, y and z, or else the segment's two halves."""

    place_m: Reals
    tangent_m: Reals
    """dr/dt."""
    current: Reals
    """f dt."""
    slope: Reals
    """q ds = (df/dt) dt."""


def sample(mesh: Mesh, segment: Indices, rule: Rule, k: float) -> Samples:
    """Half 0 is f = sin(kL(1 - t))/sin(kL), which is 1 at the start; half 1 is sin(kLt)/sin(kL). Both flow along t."""
    shares, weights = rule
    segment = segment[..., None]
    angle = k * mesh.length_m[segment]
    falling = angle * (1 - shares)
    rising = angle * shares
    scale = (weights / np.sin(angle))[..., None]
    return Samples(
        place_m=mesh.place_m(segment, shares),
        tangent_m=mesh.tangent_m(segment, shares),
        current=scale * np.stack([np.sin(falling), np.sin(rising)], axis=-1),
        slope=scale * angle[..., None] * np.stack([-np.cos(falling), np.cos(rising)], axis=-1),
    )


def sample_feet(mesh: Mesh) -> Samples:
    """The point terms of q, with one node for each foot: there half 0 jumps from nothing to 1."""
    place_m = mesh.start_m[mesh.feet, None]
    slope = np.tile([1.0, 0.0], (len(mesh.feet), 1, 1))
    return Samples(place_m, tangent_m=np.zeros_like(place_m), current=np.zeros_like(slope), slope=slope)


def sample_ends(mesh: Mesh) -> Samples:
    """The point terms of q at both ends of every segment, as if each stood alone."""
    place_m = np.stack([mesh.start_m, mesh.stop_m], axis=1)
    slope = np.tile(np.diag([1.0, -1.0]), (len(place_m), 1, 1))
    return Samples(place_m, tangent_m=np.zeros_like(place_m), current=np.zeros_like(slope), slope=slope)


def gauss(count: int) -> Rule:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (1 + nodes) / 2, weights / 2


def toward_ends(count: int) -> Rule:
    """Gauss in u with t = 3u² - 2u³, for the logarithms of a potential at a segment's ends."""
    u, weights = gauss(count)
    return 3 * u**2 - 2 * u**3, 6 * u * (1 - u) * weights


def toward_point(mesh: Mesh, segment: Indices, point_m: Reals, radius_m2: Reals, count: int) -> Rule:
    """Gauss in u with t = t0 + (R0/L)·sinh u, which makes dt/R smooth (the sinh transformation).

    t0 is the share nearest to the point, and R0 its distance with the square of the radius added.
    """
    nearest = np.full(np.broadcast_shapes(segment.shape, point_m.shape[:-1]), 0.5)
    for _ in range(3):
        tangent_m = mesh.tangent_m(segment, nearest)
        offset_m = point_m - mesh.place_m(segment, nearest)
        step = (offset_m * tangent_m).sum(axis=-1) / (tangent_m**2).sum(axis=-1)
        nearest = np.clip(nearest + step, 0, 1)
    offset_m = point_m - mesh.place_m(segment, nearest)
    width = np.sqrt((offset_m**2).sum(axis=-1) + radius_m2) / mesh.length_m[segment]
    low = np.arcsinh(-nearest / width)[..., None]
    high = np.arcsinh((1 - nearest) / width)[..., None]
    nodes, weights = gauss(count)
    u = low + (high - low) * nodes
    shares = nearest[..., None] + width[..., None] * np.sinh(u)
    return shares, width[..., None] * np.cosh(u) * (high - low) * weights
