"""The array operations where the solver spends most of its time."""

import numpy as np

from linefield.units import Complexes, Floats


def keep_freed_memory() -> None:
    """Until it has freed a large array, glibc hands each temporary one back to the system, which is slow."""
    np.empty(24_000_000, dtype=np.uint8)


def lag(radians: Floats | Complexes) -> Complexes:
    """exp(-j·radians). One real tangent, which numpy vectorises, replaces a complex exponential."""
    tangent = np.tan(-0.5 * radians.real)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(radians.shape, dtype=complex)
    np.subtract(scale, 1, out=result.real)
    np.multiply(scale, tangent, out=result.imag)
    if np.iscomplexobj(radians):
        result *= np.exp(np.ascontiguousarray(radians.imag))
    return result


def mix(weights: Floats, values: Complexes) -> Complexes:
    """Real weights [i, j] times complex values [j, ...], at half the cost of a complex product."""
    flat = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    return np.asarray((weights @ flat).view(complex).reshape(len(weights), *values.shape[1:]))
