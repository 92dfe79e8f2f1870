"""Where, and at which frequencies, a field is wanted."""

from collections.abc import Iterable
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linefield.model.ranges import OneOrMore, expand
from linefield.model.sections import Accepts, Number, NumbersLike, Section, default
from linefield.model.supports import MAX_HEIGHT_M, InPlan
from linefield.units import Flags, Floats

MIN_FREQUENCY_HZ = 1.0
MAX_FREQUENCY_HZ = 30e6
MAX_FREQUENCIES = 500_000
MAX_DISTANCES = 10_000
MAX_POINTS = 250_000
MAX_DISTANCE_M = 100_000
MAX_ALONG_M = 200_000

Frequency = Annotated[Number, Field(ge=MIN_FREQUENCY_HZ, le=MAX_FREQUENCY_HZ)]
Distance = Annotated[Number, Field(ge=-MAX_DISTANCE_M, le=MAX_DISTANCE_M)]
Along = Annotated[Number, Field(ge=-MAX_ALONG_M, le=MAX_ALONG_M)]
Height = Annotated[Number, Field(ge=0, le=MAX_HEIGHT_M)]


def in_model_range(frequency_hz: Floats) -> Flags:
    return (frequency_hz >= MIN_FREQUENCY_HZ) & (frequency_hz <= MAX_FREQUENCY_HZ)


class Observers(Section):
    """A grid over offset, chainage and height, or points in plan. A campaign's site leaves distances out."""

    frequencies_hz: Accepts[tuple[Frequency, ...], NumbersLike] = default(())
    distances_m: Accepts[tuple[Distance, ...], NumbersLike] = default(())
    height_m: Accepts[OneOrMore[Height], NumbersLike] = default(2.0)
    along_m: Accepts[OneOrMore[Along], NumbersLike] = default(0.0)
    reference_distance_m: Distance = 30.0
    points_m: Accepts[
        Annotated[tuple[tuple[InPlan, InPlan, Height], ...], Field(max_length=MAX_POINTS)], Iterable[Iterable[float]]
    ] = default(())

    @field_validator("frequencies_hz", mode="before")
    @classmethod
    def _expand_frequencies(cls, value: object) -> object:
        return expand(value, MAX_FREQUENCIES)

    @field_validator("distances_m", mode="before")
    @classmethod
    def _expand_distances(cls, value: object) -> object:
        return expand(value, MAX_DISTANCES)

    @field_validator("points_m", mode="before")
    @classmethod
    def _from_array(cls, value: object) -> object:
        return value.tolist() if isinstance(value, np.ndarray) else value

    def superseded_keys(self) -> tuple[str, ...]:
        return ("distances_m", "along_m", "height_m") if self.points_m else ()

    @model_validator(mode="after")
    def _grid_or_points(self) -> Self:
        if given := self.given_superseded_keys():
            raise ValueError(f"points_m lists the observers, so {given} would have no effect")
        if self.count > MAX_POINTS:
            raise ValueError(f"a grid of {self.count:,} points is past the limit of {MAX_POINTS:,}")
        return self

    @property
    def count(self) -> int:
        return len(self.points_m) or len(self.distances_m) * np.size(self.along_m) * np.size(self.height_m)

    @property
    def points(self) -> Floats:
        """As they were given, [point, xyz] in m. In a grid x runs fastest, and y slowest."""
        if self.points_m:
            return np.array(self.points_m)
        y, z, x = np.meshgrid(self.along_m, self.height_m, self.distances_m, indexing="ij")
        return np.column_stack([x.ravel(), y.ravel(), z.ravel()])

    @property
    def reference_points(self) -> Floats:
        """Each of `points` with the reference distance for its x. `points_m` on a route need `Scenario.places_m`."""
        return self.at_reference(self.points)

    def at_reference(self, places_m: Floats) -> Floats:
        moved_m = places_m.copy()
        moved_m[:, 0] = self.reference_distance_m
        return moved_m
