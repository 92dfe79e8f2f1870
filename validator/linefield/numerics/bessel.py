"""Cylinder functions of orders 0 and 1, for complex arguments with a positive real part."""

from functools import cache

import numpy as np
from scipy import special

from linefield.numerics.arrays import phase_factor
from linefield.units import Complexes

LARGE_ARGUMENT = 16.0
_TERMS = 14
"""Of Hankel's expansion."""
_POWER_SERIES_BELOW = 8
_POWER_TERMS = 22
_RECURRENCE_FROM = 0.02
Orders = tuple[Complexes, Complexes]


@cache
def _series(order: int) -> list[float]:
    """Hankel's coefficients, a_m = a_(m-1)·(4n² - (2m - 1)²)/8m for the order n, from the last to the first."""
    terms = [1.0]
    for m in range(1, _TERMS):
        terms.append(terms[-1] * (4 * order**2 - (2 * m - 1) ** 2) / (8 * m))
    return terms[::-1]


def _even_and_odd(order: int, inverse: Complexes) -> Orders:
    """P = a0 - a2/z² + … and Q = a1/z - a3/z³ + … of Hankel's expansion, within 1e-11 from LARGE_ARGUMENT on."""
    square = -inverse * inverse
    terms = _series(order)
    return np.polyval(terms[1::2], square), np.polyval(terms[0::2], square) * inverse


def hankel_envelopes(z: Complexes, sign: int) -> Orders:
    """H0 and H1 without their factor exp(sign·jz), for large z. Sign +1 is the first kind, and -1 the second.

    Hn = sqrt(2/πz)·(P ± jQ)·exp(±j(z - nπ/2 - π/4))
    """
    inverse = 1 / z
    scale = np.sqrt(inverse * (-2j * sign / np.pi))
    p0, q0 = _even_and_odd(0, inverse)
    p1, q1 = _even_and_odd(1, inverse)
    return scale * (p0 + 1j * sign * q0), scale * (q1 - 1j * sign * p1)


def cylinder_functions(z: Complexes, sign: int) -> Orders:
    """J0 and J1 for sign 0, and else the Hankel functions. Large arguments are several times faster than scipy's."""
    is_small = np.abs(z) < LARGE_ARGUMENT
    if sign == 0:
        of_small = _small_bessel(z[is_small])
        of_large = _large_bessel(z[~is_small])
    else:
        of_small = _small_hankel(z[is_small], sign)
        of_large = _large_hankel(z[~is_small], sign)
    values = np.empty((2, *z.shape), dtype=complex)
    for order in (0, 1):
        values[order][is_small] = of_small[order]
        values[order][~is_small] = of_large[order]
    return values[0], values[1]


def _small_bessel(z: Complexes) -> Orders:
    """Jn = (z/2)ⁿ Σ (-z²/4)^m/(m!·(m + n)!), as far as that keeps thirteen digits. Beyond it scipy takes over."""
    by_series = np.abs(z) < _POWER_SERIES_BELOW
    square = -(z[by_series] ** 2) / 4
    m = np.arange(_POWER_TERMS)[::-1]
    values = np.empty((2, len(z)), dtype=complex)
    for order in (0, 1):
        terms = 1 / (special.gamma(m + 1) * special.gamma(m + order + 1))
        factor = z[by_series] / 2 if order else 1
        values[order, by_series] = np.polyval(terms, square) * factor
        values[order, ~by_series] = special.jv(order, z[~by_series])
    return values[0], values[1]


def _large_bessel(z: Complexes) -> Orders:
    """Jn = sqrt(2/πz)·(P·cos χ - Q·sin χ), with χ = z - nπ/2 - π/4."""
    inverse = 1 / z
    wave = phase_factor(z - np.pi / 4)
    back = 1 / wave
    scale = np.sqrt(inverse / (2 * np.pi))
    cos = (back + wave) * scale
    sin = (back - wave) * (scale / 1j)
    p0, q0 = _even_and_odd(0, inverse)
    p1, q1 = _even_and_odd(1, inverse)
    return p0 * cos - q0 * sin, p1 * sin + q1 * cos


def _small_hankel(z: Complexes, sign: int) -> Orders:
    if sign > 0:
        return special.hankel1(0, z), special.hankel1(1, z)
    # By reflection, since scipy is twice as fast in the upper half-plane.
    return special.hankel1(0, z.conj()).conj(), special.hankel1(1, z.conj()).conj()


def _large_hankel(z: Complexes, sign: int) -> Orders:
    wave = phase_factor(-sign * z)
    zeroth, first = hankel_envelopes(z, sign)
    return zeroth * wave, first * wave


def second_order(z: Complexes, zeroth: Complexes, first: Complexes) -> Complexes:
    """By the recurrence C2 = 2·C1/z - C0. That loses J2 at small arguments, where its series is exact to rounding."""
    values = np.asarray(2 * first / z - zeroth)
    small = np.abs(z) < _RECURRENCE_FROM
    square = z[small] ** 2
    values[small] = square / 8 * (1 - square / 12 * (1 - square / 32))
    return values
