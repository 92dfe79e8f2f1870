"""Networks as fractions N/D in which both N and D are linear in each single R, L and C.

An impedance may pass through zero or infinity right beside a resonance, and the two then hide each other. Multiplied by
its denominators, a port's equation has no such points left, so that only the resonances turn it.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from linefield.model.networks import Filter, Impedance, Network, impedance_ohm
from linefield.units import Complexes, Floats

_LOSS_OF_COILS = 1e-6
"""Two equal ideal traps have a mode that nothing damps or excites. This gives it a width that a search can pass."""
_LEAST_OHM = 1e-12


class _Fraction(NamedTuple):
    numerator: Complexes
    denominator: Complexes

    @property
    def inverse(self) -> "_Fraction":
        return _Fraction(self.denominator, self.numerator)


def angle_of_denominator(impedance: Impedance, frequency_hz: Floats) -> Floats:
    """In radians."""
    return np.asarray(np.angle(_fraction(impedance, frequency_hz).denominator), dtype=float)


def angle_of_filters_denominator(two_port: Filter | None, frequency_hz: Floats) -> Floats:
    """In radians, of the common denominator of its chain matrix. A table has none."""
    angle = np.zeros(len(frequency_hz))
    for rung in two_port if isinstance(two_port, tuple) else ():
        if rung.series is not None:
            angle += np.angle(_fraction(rung.series, frequency_hz).denominator)
        if rung.shunt is not None:
            angle += np.angle(_fraction(rung.shunt, frequency_hz).numerator)
    return angle


def _fraction(impedance: Impedance, frequency_hz: Floats) -> _Fraction:
    one = np.ones(len(frequency_hz), dtype=complex)
    if not isinstance(impedance, Network):
        return _Fraction(impedance_ohm(impedance, frequency_hz) + _LEAST_OHM, one)
    if impedance.parallel:
        return _sum(_fraction(branch, frequency_hz).inverse for branch in impedance.parallel).inverse
    own_ohm = impedance_ohm(impedance.model_copy(update={"series": None}), frequency_hz)
    loss_ohm = _LEAST_OHM + _LOSS_OF_COILS * 2 * np.pi * frequency_hz * (impedance.henry or 0.0)
    parts = [_fraction(part, frequency_hz) for part in impedance.series or ()]
    return _sum([_Fraction(own_ohm + loss_ohm, one), *parts])


def _sum(fractions: Iterable[_Fraction]) -> _Fraction:
    total, *others = fractions
    for other in others:
        numerator = total.numerator * other.denominator + other.numerator * total.denominator
        denominator = total.denominator * other.denominator
        size = np.abs(numerator) + np.abs(denominator)  # Many parts would overflow.
        total = _Fraction(numerator / size, denominator / size)
    return total
