"""The mutual impedance of the functions on two pieces, by Galerkin's method with mixed potentials.

With f a function, q = df/ds, h its level and z its upright part, in Ω:

    Z = jωµ0 ∬ [f_h·f_h (g - g' + U) + f_z f_z (g + g' + X) + W (f_z q + q f_z)] + 1/(jωε0) ∬ q q (g - g' + Φ)

g = exp(-jkR)/4πR belongs to the source and g' to its mirror image, with R² = d² + (a² + a'²)/2 for wires of radii a
and a' whose axes are d apart. The soil's terms are in `ground.spectra`. This is formulation C of Michalski and Zheng
(1990) in a symmetric form.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from linefield.currents.near import near_pairs
from linefield.currents.samples import Samples, SpanNodes
from linefield.ground.base import WireGround
from linefield.numerics.arrays import phase_factor
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Floats, Indices

_VALUES_PER_PASS = 100_000
_NEAR_LENGTHS = 0.8713
"""An odd value: a pair must fall on the same side of it in every piece that holds the pair, despite rounding."""
_NEAR_NODES = 10
_MIRROR = np.array([1.0, 1.0, -1.0])


class Places(NamedTuple):
    """Arrays that broadcast against those of other places."""

    x: Floats
    y: Floats
    z: Floats
    radius: Floats
    electrode: Floats

    @classmethod
    def of(cls, samples: Samples | SpanNodes, shift_m: float = 0.0) -> "Places":
        x, y, z = samples.points_m.T
        return cls(x, y + shift_m, z, samples.radius_m, samples.electrode_m)

    def picked(self, index: object) -> "Places":
        return Places(*(values[index] for values in self))  # type: ignore[call-overload]


def _flat_squared(a: Places, b: Places) -> Floats:
    return (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.radius**2 + b.radius**2) / 2


def direct_kernel(k: Floats, a: Places, b: Places) -> Complexes:
    """g in 1/m, as [frequency, pair]."""
    r = np.sqrt(_flat_squared(a, b) + (a.z - b.z) ** 2).ravel()
    return phase_factor(k[:, None] * r) * (0.25 / np.pi / r)


def reflected_kernels(ground: WireGround, a: Places, b: Places, nodes: SpanNodes | None = None) -> Complexes:
    """U - g', X + g', Φ - g' and W, as [kernel, frequency, pair]."""
    flat_squared, height = _flat_squared(a, b), a.z + b.z
    r = np.sqrt(flat_squared + height**2)
    if nodes is None:
        kernels = ground.potentials(np.sqrt(flat_squared).ravel(), height.ravel())
    else:
        few = Places.of(nodes).picked((slice(None), None))
        kernels = ground.potentials(np.sqrt(_flat_squared(few, b)).ravel(), (few.z + b.z).ravel())
        kernels = nodes.expanded(kernels.reshape(4, len(ground.k), len(few.x), -1)).reshape(4, len(ground.k), -1)
    if a.electrode.any() or b.electrode.any():
        feet = np.nonzero((a.electrode > 0) | (b.electrode > 0))
        first, second, radius, other = (
            np.broadcast_to(v, r.shape)[feet] for v in (a.electrode, b.electrode, a.radius, b.radius)
        )
        kernels[2][:, np.ravel_multi_index(feet, r.shape)] *= spread(r[feet], (radius**2 + other**2) / 2, first, second)
    image = 0.25 / np.pi / r.ravel()
    kernels[0] -= image
    kernels[1] += image
    kernels[2] -= image
    kernels *= phase_factor(ground.k[:, None] * r.ravel())
    return kernels


def spread(r: Floats, wire_squared: Floats, first_m: Floats, second_m: Floats) -> Floats:
    """R/sqrt(d² + b²): a foot's current enters the soil over an electrode of radius b, and not at a point."""
    electrode_squared = (first_m**2 + second_m**2) / np.where((first_m > 0) & (second_m > 0), 2, 1)
    return np.asarray(r / np.sqrt((r * r - wire_squared).clip(min=0) + electrode_squared))


def _near_changes(
    ground: WireGround, a: Samples, b: Samples, shift_m: float
) -> Iterator[tuple[Indices, Indices, Complexes]]:
    """Row, column and change [kernel, frequency, entry]. Each side gives half, so that Z is exactly symmetric."""
    is_self = a is b and not shift_m
    for points, wires, shift, is_turned in ((a, b, -shift_m, False), (b, a, shift_m, True))[: 1 if is_self else 2]:
        places = Places.of(points, shift)
        for mirrored in (False, True):
            seen_m = np.column_stack(places[:3]) * (_MIRROR if mirrored else 1)
            near = near_pairs(seen_m, places.radius, wires.piece, _NEAR_LENGTHS, _NEAR_NODES)
            if not len(near.point):
                continue
            here, radius = places.picked((near.point, None)), wires.piece.radius_m[near.segment, None]
            x, y, z = near.places_m.transpose(2, 0, 1)
            there = Places(x, y, z, radius, 0 * radius)
            if mirrored:
                changes = near.changes(reflected_kernels(ground, here, there))
            else:
                changes = (
                    near.changes(direct_kernel(ground.k, here, there)) * np.array([1, 1, 1, 0])[:, None, None, None]
                )
            changes = (changes * np.where(here.electrode > 0, 1, 0.5)).reshape(4, len(ground.k), -1)
            own, theirs = np.broadcast_to(near.point[:, None], near.samples.shape).ravel(), near.samples.ravel()
            yield (theirs, own, changes) if is_turned else (own, theirs, changes)
            if is_self:
                yield theirs, own, changes


def mutual_impedance(ground: WireGround, a: Samples, b: Samples, shifts_m: Floats, near: bool) -> Complexes:
    """Z in Ω for b at each shift along the line, as [shift, frequency, function of a, function of b].

    Pieces that are `near` each other take one shift only.
    """
    k, count = ground.k, len(b.points_m)
    frequencies, rows, columns = len(k), len(a.piece.functions), len(b.piece.functions)
    if not rows * columns * len(shifts_m):
        return np.zeros((len(shifts_m), frequencies, rows, columns), dtype=complex)
    here = Places.of(a).picked((slice(None), None))
    there = Places(*map(np.concatenate, zip(*(Places.of(b, shift) for shift in shifts_m), strict=True)))
    changes = list(_near_changes(ground, a, b, float(shifts_m[0]))) if near else []
    (ax, ay, az), k_squared = a.moments, np.repeat(k * k, rows)[:, None]

    # What multiplies b's three moments and its charge, after the integral over a.
    tested = np.empty((4, frequencies * rows, len(there.x)), dtype=complex)
    step = max(_VALUES_PER_PASS // (len(here.x) * min(frequencies, 3)), 8)
    for start in range(0, len(there.x), step):
        part = there.picked(slice(start, start + step))
        kernels = reflected_kernels(ground, here, part, a.soil_nodes if near else None)
        kernels[:3] += direct_kernel(k, here, part)
        for row, column, change in changes:
            inside = (column >= start) & (column < start + step)
            kernels[:, :, row[inside] * len(part.x) + column[inside] - start] += change[:, :, inside]
        level, upright, scalar, mixed = kernels.reshape(4, -1, len(part.x))
        tested[:, :, start : start + step] = (
            ax @ level,
            ay @ level,
            az @ upright + a.charge @ mixed,
            az @ mixed - a.charge @ scalar / k_squared,
        )
    turned = tested.reshape(4, frequencies, rows, len(shifts_m), count).transpose(0, 1, 4, 3, 2)
    total = sum(
        weights @ values.reshape(frequencies * count, -1)
        for weights, values in zip((*b.moments, b.charge), turned, strict=True)
        if weights.nnz
    )
    blocks = np.asarray(total).reshape(frequencies, columns, len(shifts_m), rows).transpose(2, 0, 3, 1)
    return np.ascontiguousarray(blocks * (1j * FREE_SPACE_IMPEDANCE_OHM * k)[:, None, None])
