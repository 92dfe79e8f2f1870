"""The spectrum of a source: the factor on its voltage or current at each frequency."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from linefield.errors import InputError
from linefield.model.sections import Accepts, Number, NumbersLike, Section, default
from linefield.quantities import format_band, format_frequency
from linefield.units import Flags, Floats, Indices

MAX_POINTS = 500_000
LEAST_ROWS_OF_A_SCAN = 50
"""A table with fewer is an outline."""
_SAME_LINE = 1e-5
"""As a share of the frequency. Tables round theirs."""
SpectrumUnit = Literal["V", "A"]


class Spectrum(Section):
    """RMS values, interpolated linearly in dB over the logarithm of frequency, and never extrapolated."""

    frequencies_hz: Accepts[
        Annotated[tuple[Annotated[Number, Field(gt=0)], ...], Field(min_length=1, max_length=MAX_POINTS)], NumbersLike
    ]
    values: Accepts[tuple[Annotated[Number, Field(ge=0, le=1e9)], ...], NumbersLike]
    unit: SpectrumUnit
    bandwidths_hz: Accepts[tuple[Annotated[Number, Field(gt=0)], ...], NumbersLike] = default(())
    """That the values hold for: one for all, or one for each."""
    detector: str | None = None
    discrete: StrictBool = False
    """Whether the rows are single lines, with nothing between them."""
    file: str | None = None
    """Where they were read from."""

    @model_validator(mode="before")
    @classmethod
    def _was_read(cls, given: object) -> object:
        if isinstance(given, Mapping) and "file" in given and "values" not in given:
            raise ValueError("a spectrum's file is read by load_scenario, from a scenario file that names it")
        return given

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len(self.values) != len(self.frequencies_hz) or (np.diff(self.frequencies_hz) <= 0).any():
            raise ValueError("a spectrum needs ascending frequencies_hz, and one of its values for each")
        if len(self.bandwidths_hz) not in (0, 1, len(self.values)):
            raise ValueError("bandwidths_hz takes one value, or one for each frequency")
        return self

    def bandwidth_at(self, frequency_hz: Floats) -> Floats:
        """That of the nearest entry; NaN if none is stated."""
        stated = np.resize(self.bandwidths_hz or np.nan, len(self.values))
        return np.asarray(stated[self._nearest_rows(frequency_hz)])

    def _nearest_rows(self, frequency_hz: Floats) -> Indices:
        between_rows = np.interp(frequency_hz, self.frequencies_hz, np.arange(len(self.frequencies_hz)))
        return np.asarray(between_rows.round().astype(int))

    def covers(self, frequency_hz: Floats) -> Flags:
        rounding = 2 * _SAME_LINE if self.discrete else 1e-9
        low_hz = self.frequencies_hz[0] * (1 - rounding)
        high_hz = self.frequencies_hz[-1] * (1 + rounding)
        return (frequency_hz >= low_hz) & (frequency_hz <= high_hz)

    def has_level(self, frequency_hz: Floats) -> Flags:
        """A discrete spectrum has one only on its lines."""
        if not self.discrete:
            return self.covers(frequency_hz)
        nearest_hz = np.array(self.frequencies_hz)[self._nearest_rows(frequency_hz)]
        return np.asarray(np.abs(frequency_hz - nearest_hz) <= _SAME_LINE * frequency_hz)

    def at(self, frequency_hz: Floats) -> Floats:
        """In its unit."""
        outside_hz = frequency_hz[~self.covers(frequency_hz)]
        if outside_hz.size:
            raise InputError(
                f"{self.file or 'spectrum'}: it spans {format_band(self.frequencies_hz[0], self.frequencies_hz[-1])}, "
                f"and is not extrapolated to {format_frequency(outside_hz[0])}"
            )
        logs = np.log(np.maximum(self.values, 1e-30))
        return np.asarray(np.exp(np.interp(np.log(frequency_hz), np.log(self.frequencies_hz), logs)))
