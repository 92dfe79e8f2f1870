"""The raw outcome of a solver method for one soil."""

from dataclasses import dataclass

import numpy as np

from linefield.units import Complexes, Floats


@dataclass
class Profile:
    power: Floats
    """|H|² in (A/m)², as [frequency, distance, component]."""
    phasor: Complexes
    """H of the first source; the whole field if there is no other."""
    error: Floats
    """Estimated error as a share of |H|, as [frequency, distance]."""

    @classmethod
    def empty(cls, frequencies: int, distances: int) -> "Profile":
        shape = frequencies, distances, 3
        return cls(np.zeros(shape), np.zeros(shape, dtype=complex), np.full(shape[:2], np.nan))


def relative_error(error_a_m: Floats, power: Floats) -> Floats:
    """An error as a share of |H|. No error on no field is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(error_a_m == 0, 0.0, error_a_m / np.sqrt(power.sum(axis=-1)))
