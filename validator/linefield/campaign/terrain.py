"""How high the ground lies at each position. The model's ground is flat, but a slant distance need not be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from linefield.campaign.measurements import Measurement
from linefield.campaign.places import Place
from linefield.errors import InputError
from linefield.findings import Finding, caution, doubt, note
from linefield.units import Floats

STEEPEST_SLOPE = 0.1
"""Our judgement. At 30 m from a line of 26 m, such a slope changes the slant distance by 5 %."""
_LEVEL_M = 1.0
"""Ground that rises less than this is level."""
_ABREAST_M = 15.0
"""Positions within this along the line are of one profile."""
_SAME_ELEVATION_M = 0.5


@dataclass(frozen=True)
class Terrain:
    rises_m: dict[Place, float] = field(default_factory=dict)
    """Of the ground at each position, above that under the line."""
    assumed_from_m: float | None = None
    """The distance of the position whose elevation was taken for the line's, if that is not known."""
    lacking_m: tuple[float, ...] = ()
    """The distances of the positions that have no elevation, while others have."""

    @classmethod
    def of(cls, measurements: Sequence[Measurement], line_elevation_m: float | None) -> "Terrain":
        elevations_m = _elevations_m(measurements)
        if not elevations_m:
            return cls()
        assumed_from_m = None
        if line_elevation_m is None:
            nearest = min(elevations_m, key=lambda place: abs(place[0]))
            line_elevation_m = elevations_m[nearest]
            is_under_the_line = nearest[0] == 0
            counts_from_the_line = line_elevation_m == 0  # As elevations do that start at 0.
            if not is_under_the_line and not counts_from_the_line:
                assumed_from_m = nearest[0]
        rises_m = {place: own_m - line_elevation_m for place, own_m in elevations_m.items()}
        lacking_m = {m.series.distance_m for m in measurements if m.series.place not in rises_m}
        return cls(rises_m, assumed_from_m, tuple(sorted(lacking_m)))

    def rise_m(self, place: Sequence[float]) -> float:
        """At a position its own. Elsewhere the ground is straight between the line and the positions of a profile."""
        x, y, z = place
        if (x, y, z) in self.rises_m or not self.rises_m:
            return self.rises_m.get((x, y, z), 0.0)
        profile = {0.0: 0.0}
        for (own_x, own_y, _), rise_m in self.rises_m.items():
            if abs(own_y - y) <= _ABREAST_M:
                profile[own_x] = rise_m
        offsets_m = sorted(profile)
        return float(np.interp(x, offsets_m, [profile[offset_m] for offset_m in offsets_m]))

    def lifted(self, places_m: Floats) -> Floats:
        """With their heights counted from the ground under the line."""
        return np.array([(x, y, z + self.rise_m((x, y, z))) for x, y, z in places_m.tolist()])

    @cached_property
    def steep_m(self) -> list[float]:
        """The distances at which the ground is too far above or below the line's for a flat model."""
        steep_m = set()
        for (x, _, _), rise_m in self.rises_m.items():
            if abs(rise_m) > max(STEEPEST_SLOPE * abs(x), _LEVEL_M):
                steep_m.add(x)
        return sorted(steep_m)

    @property
    def is_open(self) -> bool:
        """Whether the line's own elevation is not known, and the positions do not show the ground to be level."""
        has_several_distances = len({x for x, _, _ in self.rises_m}) > 1
        is_level = has_several_distances and max(map(abs, self.rises_m.values())) <= _LEVEL_M
        return self.assumed_from_m is not None and not is_level

    def findings(self) -> Iterator[Finding]:
        if not self.rises_m:
            return
        yield note("terrain.counts", low_m=min(self.rises_m.values()), high_m=max(self.rises_m.values()))
        if self.lacking_m:
            yield doubt("terrain.lacking", distances_m=self.lacking_m)
        if self.is_open:
            yield caution("terrain.line_unknown", distance_m=self.assumed_from_m)
        if self.steep_m:
            slope = max(abs(rise_m) / max(abs(x), 1) for (x, _, _), rise_m in self.rises_m.items() if x in self.steep_m)
            yield caution("terrain.steep", distances_m=self.steep_m, slope=slope, steepest=STEEPEST_SLOPE)


def _elevations_m(measurements: Sequence[Measurement]) -> dict[Place, float]:
    """Of each position that has one. Its readings must agree."""
    elevations_m: dict[Place, float] = {}
    for m in measurements:
        if m.elevation_m is None:
            continue
        first_m = elevations_m.setdefault(m.series.place, m.elevation_m)
        if abs(first_m - m.elevation_m) > _SAME_ELEVATION_M:
            raise InputError(
                f"{m.field.origin}: elevation_m = {m.elevation_m:g}, but another reading at "
                f"{m.series.distance_m:g} m has {first_m:g}; if it is another place, state its side or along_m"
            )
    return elevations_m
