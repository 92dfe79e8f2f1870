"""Limit lines, and what they ask of a measurement."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.campaign.settings import LimitTerms
from linefield.findings import Finding
from linefield.numerics.spans import Spans
from linefield.standards.receiver import Settings, compare_bandwidths, detector_rank
from linefield.standards.rules import DistanceKind
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Flags, Floats


class Segment(NamedTuple):
    """A straight piece of a limit. Both ends belong to it."""

    from_hz: float
    to_hz: float
    from_db: float
    to_db: float
    """In dBµA/m."""
    distance_m: float | None = None
    detector: str | None = None
    bandwidth_hz: float | None = None


@dataclass(frozen=True, eq=False)
class Requirement:
    """The segments of a limit that share a distance, a detector and a bandwidth."""

    distance_m: float
    asked: Settings
    spans: Spans
    from_db: Floats
    to_db: Floats
    linear_frequency: bool
    linear_amplitude: bool

    @cached_property
    def bands(self) -> Spans:
        return self.spans.merged()

    @cached_property
    def corners(self) -> tuple[Floats, Floats]:
        """The frequency and the level of both ends of every segment."""
        return np.concatenate(self.spans), np.concatenate([self.from_db, self.to_db])

    def level_db(self, ascending_hz: Floats) -> Floats:
        """In dBµA/m, and NaN where it does not hold. At a step, and where segments overlap, the tighter decides."""
        segment, point = self.spans.pairs(ascending_hz)
        positions = np.array([self.spans.from_hz[segment], ascending_hz[point], self.spans.to_hz[segment]])
        start, here, stop = positions if self.linear_frequency else np.log(positions)
        share = np.divide(here - start, stop - start, out=np.zeros(len(point)), where=stop > start)
        ends = np.array([self.from_db[segment], self.to_db[segment]])
        first, last = 10 ** (ends / 20) if self.linear_amplitude else ends
        between = first + share * (last - first)
        level_db = np.full(len(ascending_hz), np.nan)
        np.fmin.at(level_db, point, 20 * np.log10(between) if self.linear_amplitude else between)
        return level_db


class _Edge(NamedTuple):
    """The requirements that end at one frequency, and those that start there."""

    below: list[Requirement]
    above: list[Requirement]

    def other_side(self, settings: Settings, lies_below: bool, lies_above: bool) -> list[Requirement]:
        """The side that a reading does not belong to: by its bandwidth, by its detector, or by ending here."""
        for suits in (_suits_bandwidth, _suits_detector):
            suits_below = suits(settings, self.below)
            if suits_below != suits(settings, self.above):
                return self.above if suits_below else self.below
        if lies_below == lies_above:
            return []
        own, other = (self.below, self.above) if lies_below else (self.above, self.below)
        return other if _names_detector(settings, own) and not _names_detector(settings, other) else []


def _names_detector(settings: Settings, side: list[Requirement]) -> bool:
    return any(one.asked.detector in (settings.detector, None) for one in side)


def _suits_bandwidth(settings: Settings, side: list[Requirement]) -> bool:
    return any(compare_bandwidths(settings.bandwidth_hz, one.asked.bandwidth_hz) in (0, None) for one in side)


def _suits_detector(settings: Settings, side: list[Requirement]) -> bool:
    """A side's own detector is its lowest. A peak limit beside an average one only adds to that."""
    ranks = [detector_rank(one.asked.detector) for one in side]
    known = [rank for rank in ranks if rank is not None]
    return None in ranks or detector_rank(settings.detector) in (min(known), None)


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

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        alike = defaultdict(list)
        for segment in self.segments:
            assert segment.distance_m is not None
            asked = Settings(segment.detector, segment.bandwidth_hz)
            alike[segment.distance_m, asked].append((segment.from_hz, segment.to_hz, segment.from_db, segment.to_db))
        requirements = []
        for (distance_m, asked), corners in alike.items():
            from_hz, to_hz, from_db, to_db = np.array(corners, dtype=float).T
            requirement = Requirement(
                distance_m=distance_m,
                asked=asked,
                spans=Spans(from_hz, to_hz),
                from_db=from_db,
                to_db=to_db,
                linear_frequency=self.terms.interpolation == "linear",
                linear_amplitude=self.linear_amplitude,
            )
            requirements.append(requirement)
        return tuple(requirements)

    @cached_property
    def bands(self) -> Spans:
        return Spans.joined([requirement.bands for requirement in self.requirements]).merged()

    @property
    def band_hz(self) -> tuple[float, float]:
        return float(self.bands.from_hz[0]), float(self.bands.to_hz[-1])

    @property
    def corners_hz(self) -> Floats:
        return np.concatenate([requirement.corners[0] for requirement in self.requirements])

    @property
    def has_several_at_once(self) -> bool:
        """Whether two requirements share more than an edge."""
        own = Spans.joined([requirement.bands for requirement in self.requirements])
        one_by_one_hz = (own.to_hz - own.from_hz).sum()
        together_hz = (self.bands.to_hz - self.bands.from_hz).sum()
        return bool(one_by_one_hz > (1 + 1e-9) * together_hz)

    def covers(self, frequency_hz: Floats) -> Flags:
        return self.bands.contain(frequency_hz)

    def level_db(self, requirement: Requirement, settings: Settings, ascending_hz: Floats) -> Floats:
        """The level that a reading with these settings must meet; NaN where this requirement is not for it."""
        level_db = requirement.level_db(ascending_hz)
        ends_hz = np.concatenate(requirement.bands)
        for point in np.flatnonzero(np.isin(ascending_hz, ends_hz)).tolist():
            edge = self._edges.get(ascending_hz[point])
            lies_below = point > 0
            lies_above = point < len(ascending_hz) - 1
            if edge and requirement in edge.other_side(settings, lies_below, lies_above):
                level_db[point] = np.nan
        return level_db

    @cached_property
    def _edges(self) -> dict[float, _Edge]:
        edges = defaultdict[float, _Edge](lambda: _Edge([], []))
        for requirement in self.requirements:
            for from_hz, to_hz in zip(*requirement.bands, strict=True):
                if from_hz < to_hz:
                    edges[to_hz].below.append(requirement)
                    edges[from_hz].above.append(requirement)
        return {frequency_hz: edge for frequency_hz, edge in edges.items() if edge.below and edge.above}
