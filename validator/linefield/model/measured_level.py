"""A level of corona that was measured at one place, and so sets the strength of an even source."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linefield.model import corona_laws as laws
from linefield.model.observers import Distance, Height
from linefield.model.sections import Accepts, Number, NumbersLike, Section, default
from linefield.model.spectrum import LEAST_ROWS_OF_A_SCAN, MAX_POINTS, Spectrum
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Floats

_OCTAVE = 2
_COMPONENTS = {"x": (0,), "z": (2,), "total": (0, 1, 2)}
Levels = tuple[Annotated[Number, Field(ge=-200, le=200)], ...]
Frequencies = Annotated[
    tuple[Annotated[Number, Field(ge=1e3, le=30e6)], ...], Field(min_length=1, max_length=MAX_POINTS)
]


class MeasuredLevel(Section):
    distance_m: Distance
    """From the line's axis, as that of an observer."""
    height_m: Height = 2.0
    frequencies_hz: Accepts[Frequencies, NumbersLike]
    level_dbua_m: Accepts[Levels | None, NumbersLike | None] = default(None)
    level_dbuv_m: Accepts[Levels | None, NumbersLike | None] = default(None)
    """With a loop, this is 377 Ω times H."""
    antenna: Literal["loop", "rod"] = "loop"
    axis: Literal["x", "z", "total"] | None = None
    """Without one, a loop reads the horizontal H across the line, and a rod the vertical E."""
    detector: Literal["peak", "quasi-peak", "average", "rms"] | None = None
    bandwidth_hz: Annotated[Number, Field(gt=0)] | None = None
    uncertainty_db: Annotated[Number, Field(ge=0, le=30)] = 3.0
    """The standard uncertainty of the level."""
    file: str | None = None
    """Where the levels were read from."""

    @field_validator("frequencies_hz", "level_dbua_m", "level_dbuv_m", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return [value] if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _has_a_level_at_each_frequency(self) -> Self:
        if (self.level_dbua_m is None) == (self.level_dbuv_m is None):
            raise ValueError("give one of level_dbua_m and level_dbuv_m")
        if self.antenna == "rod" and self.level_dbuv_m is None:
            raise ValueError("a rod reads the electric field, so its level is level_dbuv_m")
        if len(self.field_a_m) != len(self.frequencies_hz) or (np.diff(self.frequencies_hz) <= 0).any():
            raise ValueError("needs ascending frequencies_hz, and one level for each")
        return self

    @property
    def field_a_m(self) -> Floats:
        """H, or E over the impedance of free space."""
        per_unit = 1 if self.level_dbuv_m is None else 1 / FREE_SPACE_IMPEDANCE_OHM
        level_db = np.array(self.level_dbuv_m or self.level_dbua_m or ())
        return np.asarray(per_unit * 10 ** (level_db / 20 - 6))

    @property
    def components(self) -> list[int]:
        """Those that it read, of Hx, Hy, Hz, Ex, Ey and Ez."""
        if self.antenna == "rod":
            return [3 + component for component in _COMPONENTS[self.axis or "z"]]
        return list(_COMPONENTS[self.axis or "x"])

    @property
    def is_an_outline(self) -> bool:
        """Whether the levels are too few to tell the spectrum by themselves."""
        frequency_hz = np.array(self.frequencies_hz)
        if len(frequency_hz) == 1:
            return bool(laws.published_spectrum().covers(frequency_hz).all())
        return len(frequency_hz) < LEAST_ROWS_OF_A_SCAN and (frequency_hz[1:] > _OCTAVE * frequency_hz[:-1]).any()

    @property
    def spectrum(self) -> Spectrum:
        """Of the field. Between the rows of an outline it bulges as the published one does, where that is known."""
        published = laws.published_spectrum()
        frequency_hz = np.array(self.frequencies_hz)
        field_a_m = self.field_a_m
        if self.is_an_outline and len(frequency_hz) == 1:
            return published
        if self.is_an_outline:
            over_the_shape = np.log(field_a_m / published.at(frequency_hz.clip(*laws.SPECTRUM_BAND_HZ)))
            all_hz = np.union1d(frequency_hz, np.clip(published.frequencies_hz, frequency_hz[0], frequency_hz[-1]))
            between = np.interp(np.log(all_hz), np.log(frequency_hz), over_the_shape)
            field_a_m = np.exp(between) * published.at(all_hz.clip(*laws.SPECTRUM_BAND_HZ))
            frequency_hz = all_hz
        file = self.file or "the measured level"
        return Spectrum(frequencies_hz=frequency_hz.tolist(), values=field_a_m.tolist(), unit="A", file=file)
