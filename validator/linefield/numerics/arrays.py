"""The array operations where the solver spends most of its time."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from linefield.units import Complexes, Flags, Floats, Indices

GOLDEN_SHARE = 0.618034
"""Steps of this share, taken round a circle, never repeat, and each falls into a widest gap."""


def keep_freed_memory() -> None:
    """Until it has freed a large array, glibc hands each temporary one back to the system, which is slow."""
    np.empty(24_000_000, dtype=np.uint8)


def phase_factor(radians: Floats | Complexes) -> Complexes:
    """exp(-j·radians). One real tangent, which numpy vectorises, replaces a complex exponential.

    With t = tan(-x/2), cos x = 2/(1 + t²) - 1 and -sin x = 2t/(1 + t²).
    """
    tangent = np.tan(-0.5 * radians.real)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(radians.shape, dtype=complex)
    np.subtract(scale, 1, out=result.real)
    np.multiply(scale, tangent, out=result.imag)
    if np.iscomplexobj(radians):
        result *= np.exp(np.ascontiguousarray(radians.imag))
    return result


def inverses(matrices: Complexes) -> Complexes:
    """Of matrices [matrix, row, column], in their own precision. numpy would work in double, at twice the cost."""
    from scipy.linalg import get_lapack_funcs

    factorise: Any = get_lapack_funcs("getrf", (matrices,))
    invert: Any = get_lapack_funcs("getri", (matrices,))
    result = np.empty_like(matrices, order="C")
    for matrix, inverse in zip(matrices, result, strict=True):
        factors, pivots, _ = factorise(matrix.T)
        transposed, _ = invert(factors, pivots, lwork=64 * len(matrix), overwrite_lu=True)
        inverse[:] = transposed.T
    return result


def single(values: Floats) -> Floats:
    """In single precision, which halves the memory traffic and has vectorised sines."""
    return np.asarray(values, dtype=np.float32)


def on_the_first_axis(values: Floats, axes: int) -> Floats:
    """As [value, 1, …, 1] with so many axes in all, to broadcast against such an array."""
    return np.expand_dims(values, tuple(range(1, axes)))


def single_phase_factors(k: Floats, distance_m: Floats) -> Complexes:
    """exp(-jkR) as [k, ...], in single precision. Whole turns are dropped first, so a long way loses no digits."""
    turns = np.multiply.outer(k / (-2 * np.pi), distance_m)
    turns -= np.rint(turns)
    radians = single(turns)
    radians *= np.float32(2 * np.pi)
    result = np.empty(radians.shape, dtype=np.complex64)
    result.real = np.cos(radians)
    result.imag = np.sin(radians)
    return result


def real_product(weights: Floats, values: Complexes) -> Complexes:
    """weights @ values, at half the cost of a complex product. Both have the same precision."""
    as_real_pairs = np.ascontiguousarray(values).view(weights.dtype)
    return np.asarray((weights @ as_real_pairs).view(values.dtype))


def weighted_sums(weights: Floats, values: Complexes) -> Complexes:
    """Real weights [i, j] times complex values [j, ...]."""
    return real_product(weights, values.reshape(len(values), -1)).reshape(len(weights), *values.shape[1:])


def mixed_matrices(weights: Complexes, matrices: Complexes) -> Complexes:
    """Weights [..., frequency, node] times matrices [..., node, row, column]."""
    *nodes, rows, columns = matrices.shape
    mixed = weights @ matrices.reshape(*nodes, rows * columns)
    return np.asarray(mixed.reshape(*mixed.shape[:-1], rows, columns))


def squared(values: Complexes) -> Floats:
    """|values|², without the square root of `abs`."""
    return np.asarray(values.real**2 + values.imag**2)


def end_to_end(sizes: Sequence[int]) -> list[slice]:
    """The places of groups of these sizes."""
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


def in_slices(count: int, most: int) -> list[slice]:
    """Of about equal length, each with at least one item."""
    slices = math.ceil(count / max(most, 1))
    ends = np.linspace(0, count, slices + 1).round().astype(int).tolist()
    return [slice(start, stop) for start, stop in pairwise(ends)]


def places_in_groups(sizes: Indices) -> Indices:
    """For groups of these sizes laid end to end, each item's place within its group."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def members_of_groups(group: Indices) -> list[Indices]:
    """For each group number from 0 up, the ascending indices of the items that have it."""
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])


def spread_evenly(values: Floats, count: int) -> Indices:
    """Indices of at most `count` values that span all of them."""
    if len(values) <= count:
        return np.arange(len(values))
    aims = np.linspace(values.min(), values.max(), count)
    return np.unique([np.abs(values - aim).argmin() for aim in aims])


def runs_of(flags: Flags) -> list[slice]:
    """Each stretch in which all flags are set."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, after) for first, after in changes.reshape(-1, 2).tolist()]
