"""The raw outcome of a solver method: fields at points, over one ground."""

from dataclasses import dataclass, replace
from typing import Any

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
    electric_power: Floats | None = None
    electric_phasor: Complexes | None = None
    """The same for E in V/m, which only solved currents give."""
    input_ohm: Complexes | None = None
    """As [frequency, conductor]."""

    @classmethod
    def empty(
        cls, frequencies: int, points: int, sources: int, target_error: float, electric: bool = False
    ) -> "PointFields":
        shape = frequencies, points, 3
        has_phases = sources == 1
        fields = cls(power=np.zeros(shape), phasor=None, error=np.full(shape[:2], np.nan), target_error=target_error)
        if has_phases:
            fields.phasor = np.zeros(shape, dtype=complex)
        if electric:
            fields.electric_power = np.zeros(shape)
        if electric and has_phases:
            fields.electric_phasor = np.zeros(shape, dtype=complex)
        return fields

    def store(
        self, rows: slice | Indices, columns: slice | Indices, magnetic: Complexes, electric: Complexes | None = None
    ) -> None:
        """Keeps fields given as [source, point, component, frequency]."""
        self.power[rows, columns] = power_sum(magnetic).transpose(2, 0, 1)
        if self.phasor is not None:
            self.phasor[rows, columns] = magnetic[0].transpose(2, 0, 1)
        if electric is None:
            return
        if self.electric_power is not None:
            self.electric_power[rows, columns] = power_sum(electric).transpose(2, 0, 1)
        if self.electric_phasor is not None:
            self.electric_phasor[rows, columns] = electric[0].transpose(2, 0, 1)

    def _arrays(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def picked(self, rows: Indices, columns: Indices) -> "PointFields":
        """At these frequencies and points. The input impedance has no points."""
        arrays = {}
        for name, values in self._arrays().items():
            arrays[name] = values[rows] if name == "input_ohm" else values[np.ix_(rows, columns)]
        return replace(self, **arrays)

    def scaled(self, gain: Floats) -> "PointFields":
        """H, for a source that is so many times stronger at each frequency."""
        factor = gain[:, None, None]
        phasor = None if self.phasor is None else self.phasor * factor
        return replace(self, power=self.power * factor**2, phasor=phasor)

    def put(self, rows: Indices, other: "PointFields") -> None:
        """Takes these frequencies from another result."""
        for name, value in self._arrays().items():
            value[rows] = getattr(other, name)


def independent_sum(parts: list[PointFields]) -> PointFields:
    """The input impedance is that of the first part that has one."""
    if len(parts) == 1:
        return parts[0]
    electric = [part.electric_power for part in parts if part.electric_power is not None]
    return PointFields(
        power=np.sum([part.power for part in parts], axis=0),
        phasor=None,
        error=np.max([part.error for part in parts], axis=0),
        target_error=max(part.target_error for part in parts),
        electric_power=np.sum(electric, axis=0) if electric else None,
        input_ohm=next((part.input_ohm for part in parts if part.input_ohm is not None), None),
    )


def power_sum(fields: Complexes) -> Floats:
    """Sums |H|² over the first axis: independent sources add in power."""
    parts = np.ascontiguousarray(fields).view(float)  # Real and imaginary parts alternate along the last axis.
    squares = np.einsum("j...,j...->...", parts, parts)
    return np.asarray(squares[..., 0::2] + squares[..., 1::2])


def relative_error(error_a_m: Floats, power: Floats) -> Floats:
    """An error as a share of |H|. No error on no field is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(error_a_m == 0, 0.0, error_a_m / np.sqrt(power.sum(axis=-1)))
