"""Cylinder functions of orders 0 and 1, for complex arguments with a positive real part."""

from functools import cache

import numpy as np
from scipy import special

from linefield.numerics.arrays import phase_factor
from linefield.units import Complexes

LARGE_ARGUMENT = 16.0
_TERMS = 14
Orders = tuple[Complexes, Complexes]


@cache
def _series(order: int) -> list[float]:
    terms = [1.0]
    for m in range(1, _TERMS):
        terms.append(terms[-1] * (4 * order**2 - (2 * m - 1) ** 2) / (8 * m))
    return terms[::-1]


def _even_and_odd(order: int, inverse: Complexes) -> Orders:
    """P and Q of Hankel's expansion, within 1e-11 from LARGE_ARGUMENT on."""
    square, terms = -inverse * inverse, _series(order)
    return np.polyval(terms[1::2], square), np.polyval(terms[0::2], square) * inverse


def hankel_envelopes(z: Complexes, sign: int) -> Orders:
    """H0 and H1 without their factor exp(sign·jz), for large z. Sign +1 is the first kind, and -1 the second."""
    inverse = 1 / z
    scale = np.sqrt(inverse * (-2j * sign / np.pi))
    (p0, q0), (p1, q1) = _even_and_odd(0, inverse), _even_and_odd(1, inverse)
    return scale * (p0 + 1j * sign * q0), scale * (q1 - 1j * sign * p1)


def _bessel(z: Complexes) -> Orders:
    """J0 and J1 by their power series, as far as that keeps thirteen digits."""
    small = np.abs(z) < 8
    values = np.empty((2, len(z)), dtype=complex)
    square, m = -(z[small] ** 2) / 4, np.arange(22)[::-1]
    for order in (0, 1):
        terms = 1 / (special.gamma(m + 1) * special.gamma(m + order + 1))
        values[order, small] = np.polyval(terms, square) * (z[small] / 2 if order else 1)
        values[order, ~small] = special.jv(order, z[~small])
    return values[0], values[1]


def cylinder_functions(z: Complexes, sign: int) -> Orders:
    """J0 and J1 for sign 0, and else the Hankel functions. Large arguments are several times faster than scipy's."""
    small = np.abs(z) < LARGE_ARGUMENT
    zeroth, first = np.empty((2, *z.shape), dtype=complex)
    near, far = z[small], z[~small]
    if sign == 0:
        zeroth[small], first[small] = _bessel(near)
        inverse, wave = 1 / far, phase_factor(far - np.pi / 4)
        scale, back = np.sqrt(inverse / (2 * np.pi)), 1 / wave
        cos, sin = (back + wave) * scale, (back - wave) * (scale / 1j)
        (p0, q0), (p1, q1) = _even_and_odd(0, inverse), _even_and_odd(1, inverse)
        zeroth[~small], first[~small] = p0 * cos - q0 * sin, p1 * sin + q1 * cos
    else:
        wave = phase_factor(-sign * far)
        for order, (values, envelope) in enumerate(zip((zeroth, first), hankel_envelopes(far, sign), strict=True)):
            # By reflection for the second kind, since scipy is twice as fast in the upper half-plane.
            values[small] = special.hankel1(order, near) if sign > 0 else special.hankel1(order, near.conj()).conj()
            values[~small] = envelope * wave
    return zeroth, first


def second_order(z: Complexes, zeroth: Complexes, first: Complexes) -> Complexes:
    """By recurrence. That loses J2 at small arguments, where its series is exact to rounding."""
    values = np.asarray(2 * first / z - zeroth)
    small = np.abs(z) < 0.02
    square = z[small] ** 2
    values[small] = square / 8 * (1 - square / 12 * (1 - square / 32))
    return values
