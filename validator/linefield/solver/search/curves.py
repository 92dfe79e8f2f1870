"""Levels over frequency, as a search finds them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from linefield.units import Flags, Floats, Indices

_LEVELS = ("level_db", "top_db", "bottom_db", "unfiltered_db", "corona_db", "error_db")


@dataclass(frozen=True, eq=False)
class Curve:
    """At ascending frequencies. Levels are in dBµA/m, as [frequency, output]."""

    frequency_hz: Floats
    level_db: Floats
    top_db: Floats
    bottom_db: Floats
    """Over the ranges."""
    unfiltered_db: Floats
    """With the filters taken out. NaN if there are none."""
    corona_db: Floats
    """Of even corona alone, at the top of the ranges. NaN if there is none."""
    error_db: Floats
    """The estimated numerical error of the level."""
    places_m: Floats
    """Of the level, as [frequency, output, xyz]."""
    is_open: Flags
    """Where the search did not finish, so that a level may be higher, or is NaN."""

    @classmethod
    def unknown(cls, frequency_hz: Floats, outputs: int) -> Self:
        shape = len(frequency_hz), outputs
        levels = {name: np.full(shape, np.nan) for name in _LEVELS}
        return cls(frequency_hz, places_m=np.full((*shape, 3), np.nan), is_open=np.ones(shape[0], bool), **levels)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """In ascending order. Of a frequency that two share, the first stays."""
        arrays = {}
        for one in fields(cls):
            arrays[one.name] = np.concatenate([getattr(part, one.name) for part in parts])
        whole = cls(**arrays)
        _, first_rows = np.unique(whole.frequency_hz, return_index=True)
        return whole.part(first_rows)

    @classmethod
    def highest(cls, curves: Sequence[Self]) -> Self:
        """At the frequencies of all of them."""
        frequency_hz = np.unique(np.concatenate([curve.frequency_hz for curve in curves]))
        best, *others = (curve.at(frequency_hz) for curve in curves)
        for other in others:
            is_higher = other.level_db > best.level_db
            best = replace(
                best,
                places_m=np.where(is_higher[..., None], other.places_m, best.places_m),
                is_open=best.is_open | other.is_open,
                **{name: np.fmax(getattr(best, name), getattr(other, name)) for name in _LEVELS},
            )
        return best

    def part(self, rows: Indices) -> Self:
        return replace(self, **{one.name: getattr(self, one.name)[rows] for one in fields(self)})

    def at(self, frequency_hz: Floats) -> Self:
        """Linear in dB between its frequencies, with the place of the nearer one."""
        before, after, share = neighbours(self.frequency_hz, frequency_hz)
        levels = {}
        for name in _LEVELS:
            own = getattr(self, name)
            levels[name] = own[before] + share[:, None] * (own[after] - own[before])
        return replace(
            self,
            frequency_hz=frequency_hz,
            places_m=self.places_m[np.where(share < 0.5, before, after)],
            is_open=self.is_open[before] | self.is_open[after],
            **levels,
        )

    def raised(self, gain_db: Floats) -> Self:
        """For a source that is so much stronger at each frequency."""
        names = (name for name in _LEVELS if name != "error_db")
        return replace(self, **{name: getattr(self, name) + gain_db[:, None] for name in names})


def neighbours(known_hz: Floats, wanted_hz: Floats) -> tuple[Indices, Indices, Floats]:
    """The rows below and above each frequency, which are one row for a known one, and the share of the way."""
    position = np.interp(np.log(wanted_hz), np.log(known_hz), np.arange(len(known_hz)))
    before = np.floor(position).astype(int)
    after = np.ceil(position).astype(int)
    return before, after, position - before
