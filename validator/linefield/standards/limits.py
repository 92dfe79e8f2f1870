"""Limit lines, and what they ask of a measurement."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.campaign.settings import LimitTerms
from linefield.findings import Finding
from linefield.standards.rules import DistanceKind
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Flags, Floats

_DETECTOR_RANKS = {"minimum": 0, "average": 1, "sample": 1, "rms-average": 2, "rms": 3, "quasi-peak": 4, "peak": 5}
"""No detector reads lower than one of lower rank. A single sample may fall between pulses."""
_SAME_BANDWIDTH = 1.2
"""A receiver's 9 kHz and an analyser's 10 kHz count as the same."""


class Segment(NamedTuple):
    """A straight piece of a limit. Both ends belong to it, so at a step the tighter piece decides."""

    from_hz: float
    to_hz: float
    from_db: float
    to_db: float
    """In dBµA/m."""
    distance_m: float | None = None
    detector: str | None = None
    bandwidth_hz: float | None = None

    def contains(self, frequency_hz: Floats) -> Flags:
        return (frequency_hz >= self.from_hz) & (frequency_hz <= self.to_hz)

    def reads(self, detector: str, bandwidth_hz: Floats) -> tuple[Flags, Flags]:
        """Where a reading with these settings may be too low for this limit, and where too high."""
        ranks = [_DETECTOR_RANKS.get(name or "", np.nan) for name in (detector, self.detector)]
        ratio = bandwidth_hz / (self.bandwidth_hz or np.nan)
        return (ranks[0] < ranks[1]) | (ratio < 1 / _SAME_BANDWIDTH), (ranks[0] > ranks[1]) | (ratio > _SAME_BANDWIDTH)


def is_ranked(detector: str | None) -> bool:
    return detector in _DETECTOR_RANKS


@dataclass(frozen=True)
class Limit:
    name: str
    checked: str
    segments: tuple[Segment, ...]
    terms: LimitTerms
    electric: bool
    """Whether it was written in V/m, and is to be shown so."""
    linear_amplitude: bool = False
    findings: tuple[Finding, ...] = ()

    @property
    def distance_kind(self) -> DistanceKind:
        kinds: dict[str | None, DistanceKind] = {"nearest conductor": "nearest", "nearest conductor, direct": "direct"}
        return kinds.get(self.terms.distance_from, "horizontal")

    @property
    def unit(self) -> str:
        return "dBµV/m" if self.electric else "dBµA/m"

    @property
    def offset_db(self) -> float:
        """From dBµA/m to its own unit."""
        return FREE_SPACE_IMPEDANCE_DB if self.electric else 0.0

    @property
    def band_hz(self) -> tuple[float, float]:
        return min(segment.from_hz for segment in self.segments), max(segment.to_hz for segment in self.segments)

    def covers(self, frequency_hz: Floats) -> Flags:
        return np.asarray(np.any([segment.contains(frequency_hz) for segment in self.segments], axis=0))

    def level_db(self, segment: Segment, frequency_hz: Floats) -> Floats:
        """In dBµA/m, on the axes that the limit is drawn on."""
        wanted, ends = frequency_hz, np.array(segment[:2])
        if self.terms.interpolation != "linear":
            wanted, ends = np.log(wanted), np.log(ends)
        if self.linear_amplitude:
            return np.asarray(20 * np.log10(np.interp(wanted, ends, 10 ** (np.array(segment[2:4]) / 20))))
        return np.asarray(np.interp(wanted, ends, segment[2:4]))
