"""The array operations where the solver spends most of its time."""

import numpy as np

from linefield.units import Complexes, Floats, Indices


def keep_freed_memory() -> None:
    """Until it has freed a large array, glibc hands each temporary one back to the system, which is slow."""
    np.empty(24_000_000, dtype=np.uint8)


def phase_factor(radians: Floats | Complexes) -> Complexes:
    """exp(-j·radians). One real tangent, which numpy vectorises, replaces a complex exponential."""
    tangent = np.tan(-0.5 * radians.real)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(radians.shape, dtype=complex)
    np.subtract(scale, 1, out=result.real)
    np.multiply(scale, tangent, out=result.imag)
    if np.iscomplexobj(radians):
        result *= np.exp(np.ascontiguousarray(radians.imag))
    return result


def weighted_sums(weights: Floats, values: Complexes) -> Complexes:
    """Real weights [i, j] times complex values [j, ...], at half the cost of a complex product."""
    flat = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    return np.asarray((weights @ flat).view(complex).reshape(len(weights), *values.shape[1:]))


def squared(values: Complexes) -> Floats:
    """|values|², without the square root of `abs`."""
    return np.asarray(values.real**2 + values.imag**2)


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
    return np.unique([np.abs(values - aim).argmin() for aim in np.linspace(values.min(), values.max(), count)])
