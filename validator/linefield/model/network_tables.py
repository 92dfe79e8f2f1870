"""Networks that are known at some frequencies, as from a network analyser. They are never extrapolated."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from linefield.errors import InputError
from linefield.model.sections import Number, Section
from linefield.quantities import format_band, format_frequency
from linefield.units import Complexes, Flags, Floats

MAX_POINTS = 200_000
PASSIVE_WITHIN = 0.01
"""A measured network may seem active by this share, and still count as passive."""
_LINE_OHM = 300.0
"""About a line's surge impedance. Far below it an error of Z matters, and far above it one of 1/Z."""
_STEEPEST_POWER = 6.0
_LARGEST_TURN = np.pi / 2
"""A value that changes by a higher power of the frequency, or turns by more radians in a step, is near a resonance."""
_COARSE_RADIANS = 0.35
_COARSE_RATIO = 1.2
"""A step is coarse if the phase turns by more than those 20°, and the frequency grows by more than this."""
_Positive = Annotated[Number, Field(gt=0)]
_Pair = tuple[Number, Number]
"""A real and an imaginary part."""


class NetworkTable(Section):
    file: str
    """Where it was read from."""
    frequencies_hz: Annotated[tuple[_Positive, ...], Field(min_length=1, max_length=MAX_POINTS)]

    @model_validator(mode="before")
    @classmethod
    def _was_read(cls, given: object) -> object:
        if isinstance(given, Mapping) and "file" in given and "frequencies_hz" not in given:
            raise ValueError("a network's file is read by load_scenario, from a scenario file that names it")
        return given

    @property
    def band_hz(self) -> tuple[float, float]:
        return self.frequencies_hz[0], self.frequencies_hz[-1]

    def problems_at(self, frequency_hz: Floats) -> list[str]:
        low_hz, high_hz = self.band_hz
        is_outside = (frequency_hz < low_hz * (1 - 1e-9)) | (frequency_hz > high_hz * (1 + 1e-9))
        if not is_outside.any():
            return []
        outside = format_frequency(frequency_hz[is_outside][0])
        return [f"{self.file} spans {format_band(low_hz, high_hz)}, and is not extrapolated to {outside}"]

    @property
    def _telling_values(self) -> Complexes:
        """One for each row: the impedance, or the transmission."""
        raise NotImplementedError

    def coarse_steps_hz(self) -> Floats:
        """As [step, 2]: neighbouring rows that lie far apart although the phase turns much, so that it is a guess."""
        known_hz = np.array(self.frequencies_hz)
        turns = np.abs(np.angle(self._telling_values[1:] * self._telling_values[:-1].conj()))
        rows = np.flatnonzero((turns > _COARSE_RADIANS) & (known_hz[1:] > _COARSE_RATIO * known_hz[:-1]))
        return np.column_stack([known_hz[rows], known_hz[rows + 1]])

    def _require_rows(self, count: int) -> None:
        if count != len(self.frequencies_hz) or (np.diff(self.frequencies_hz) <= 0).any():
            raise ValueError(f"{self.file}: a network needs ascending frequencies, and one value for each")

    def _require_passive(self, is_active: Flags, sign: str) -> None:
        if is_active.any():
            frequency_hz = self.frequencies_hz[int(is_active.argmax())]
            raise ValueError(
                f"{self.file}: the network is active at {format_frequency(frequency_hz)}, where {sign}; "
                "only a passive one can end a line"
            )

    def _interpolated(self, values: Complexes, frequency_hz: Floats) -> Complexes:
        """As a power of the frequency, which is exact for R, L and C, but linearly near a resonance."""
        if problems := self.problems_at(frequency_hz):
            raise InputError(*problems)
        known_hz = np.array(self.frequencies_hz)
        linear = np.interp(frequency_hz, known_hz, values)
        if len(known_hz) == 1:
            return linear
        row = np.searchsorted(known_hz[1:-1], frequency_hz)
        with np.errstate(all="ignore"):
            step = np.log(values[row + 1] / values[row])
            power = step / np.log(known_hz[row + 1] / known_hz[row])
            geometric = values[row] * (frequency_hz / known_hz[row]) ** power
        is_smooth = (np.abs(power) < _STEEPEST_POWER) & (np.abs(step.imag) < _LARGEST_TURN)
        return np.where(is_smooth, geometric, linear)


class ImpedanceTable(NetworkTable):
    impedance_ohm: tuple[_Pair, ...]

    @property
    def _values(self) -> Complexes:
        return np.array(self.impedance_ohm).view(complex)[:, 0]

    @property
    def _telling_values(self) -> Complexes:
        return self._values

    @model_validator(mode="after")
    def _is_a_passive_network(self) -> Self:
        self._require_rows(len(self.impedance_ohm))
        values = self._values
        self._require_passive(values.real < -PASSIVE_WITHIN * np.abs(values), "its resistance is negative")
        return self

    def at(self, frequency_hz: Floats) -> Complexes:
        """In Ω. Through a series resonance the impedance is linear, and through a parallel one the admittance."""
        values = self._values
        values = np.maximum(values.real, 1e-12) + 1j * values.imag
        low = self._interpolated(values, frequency_hz)
        high = 1 / self._interpolated(1 / values, frequency_hz)
        size_ohm = np.exp(np.interp(frequency_hz, self.frequencies_hz, np.log(np.abs(values))))
        return np.where(size_ohm < _LINE_OHM, low, high)


class TwoPortTable(NetworkTable):
    """Port 1 is at the converter."""

    scattering: tuple[tuple[_Pair, _Pair, _Pair, _Pair], ...]
    """S11, S12, S21 and S22."""
    reference_ohm: tuple[_Positive, _Positive] = (50.0, 50.0)

    @property
    def _values(self) -> Complexes:
        return np.array(self.scattering).view(complex)[..., 0]

    @property
    def _telling_values(self) -> Complexes:
        return self._values[:, 2]

    @model_validator(mode="after")
    def _is_a_passive_network(self) -> Self:
        self._require_rows(len(self.scattering))
        values = self._values
        gain = np.linalg.svd(values.reshape(-1, 2, 2), compute_uv=False)[:, 0]
        self._require_passive(gain > 1 + PASSIVE_WITHIN, "more power leaves it than enters")
        if not values[:, 1:3].all():
            raise ValueError(f"{self.file}: S21 or S12 is 0; a filter needs all four parameters, measured both ways")
        return self

    def at(self, frequency_hz: Floats) -> Complexes:
        """The chain matrix of `networks.chain_matrix`. `entries` are its A, B, C and D, each times 2·S21."""
        s11, s12, s21, s22 = self._values.T
        both_ways = s12 * s21
        first, second = np.sqrt(self.reference_ohm)
        entries = (
            ((1 + s11) * (1 - s22) + both_ways) * first / second,
            ((1 + s11) * (1 + s22) - both_ways) * first * second,
            ((1 - s11) * (1 - s22) - both_ways) / (first * second),
            ((1 - s11) * (1 + s22) + both_ways) * second / first,
        )
        interpolated = [self._interpolated(entry / (2 * s21), frequency_hz) for entry in entries]
        return np.stack(interpolated, axis=-1).reshape(-1, 2, 2)
