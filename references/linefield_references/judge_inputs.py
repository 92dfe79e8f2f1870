"""What the plain judge takes. Levels are in dBµA/m."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

Position = tuple[float, float, float]
"""x across the line, y along it, and the height, in m."""


class Requirement(NamedTuple):
    distance_m: float
    detector: str | None
    bandwidth_hz: float | None


@dataclass(frozen=True)
class Segment:
    from_hz: float
    to_hz: float
    from_db: float
    to_db: float
    requirement: Requirement

    def holds_at(self, hz: float) -> bool:
        return self.from_hz <= hz <= self.to_hz

    def level_db(self, hz: float) -> float:
        share = math.log(hz / self.from_hz) / math.log(self.to_hz / self.from_hz)
        return self.from_db + share * (self.to_db - self.from_db)


@dataclass
class Sweep:
    position: Position
    axis: str
    levels_db: dict[float, float]
    """By frequency, in ascending order."""
    state: str = "on"
    detector: str | None = None
    bandwidth_hz: float | None = None
    trace_mode: str | None = None
    label: str = ""


@dataclass
class Campaign:
    sweeps: list[Sweep]
    segments: list[Segment]
    noise_db: dict[float, float] = field(default_factory=dict)
    """One sweep for all positions."""
    excluded_hz: list[tuple[float, float]] = field(default_factory=list)
    conductors_m: list[tuple[float, float]] = field(default_factory=list)
    """x and height of straight conductors, about a centre at x = 0. Empty without a site."""
    distance_kind: str = "horizontal"
    """Or "nearest", along the ground from the nearest conductor."""
    axes: str = "total"
    statistic: str = "highest"
    rule: str | None = None
    guard_factor: float = 1.0
    min_coverage: float = 0.0

    def requirements(self) -> list[Requirement]:
        return list(dict.fromkeys(segment.requirement for segment in self.segments))

    def excludes(self, hz: float) -> bool:
        return any(low <= hz <= high for low, high in self.excluded_hz)
