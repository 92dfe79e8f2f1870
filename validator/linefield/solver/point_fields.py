"""The raw outcome of a solver method: fields at points, over one ground."""

from dataclasses import dataclass

import numpy as np

from linefield.units import Complexes, Floats, Indices


@dataclass
class PointFields:
    power: Floats
    """|H|² in (A/m)², as [frequency, point, component]."""
    phasor: Complexes | None
    """H in A/m. None for several sources, which have no common phase."""
    error: Floats
    """Estimated error as a share of |H|, as [frequency, point]. NaN in a draft."""
    target_error: float

    @classmethod
    def empty(cls, frequencies: int, points: int, sources: int, target_error: float) -> "PointFields":
        shape = frequencies, points, 3
        phasor = np.zeros(shape, dtype=complex) if sources == 1 else None
        return cls(np.zeros(shape), phasor, np.full(shape[:2], np.nan), target_error)

    def store(self, rows: slice, columns: Indices, fields: Complexes) -> None:
        """Keeps H given as [source, point, component, frequency]."""
        self.power[rows, columns] = power_sum(fields).transpose(2, 0, 1)
        if self.phasor is not None:
            self.phasor[rows, columns] = fields[0].transpose(2, 0, 1)

    def picked(self, rows: Indices, columns: Indices) -> "PointFields":
        index = np.ix_(rows, columns)
        phasor = None if self.phasor is None else self.phasor[index]
        return PointFields(self.power[index], phasor, self.error[index], self.target_error)


def power_sum(fields: Complexes) -> Floats:
    """Sums |H|² over the first axis: independent sources add in power."""
    parts = np.ascontiguousarray(fields).view(float)
    squares = np.einsum("j...,j...->...", parts, parts)
    return np.asarray(squares[..., 0::2] + squares[..., 1::2])


def relative_error(error_a_m: Floats, power: Floats) -> Floats:
    """An error as a share of |H|. No error on no field is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(error_a_m == 0, 0.0, error_a_m / np.sqrt(power.sum(axis=-1)))
