"""A line, its ground, its sources and where the field is wanted."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, field_validator, model_validator

from linefield.errors import InputError
from linefield.model.ground import Ground
from linefield.model.line import MAX_HEIGHT_M, Line
from linefield.model.ranges import expand
from linefield.model.sections import Number, Section, parse_document
from linefield.model.sources import MAX_DISCHARGES, Corona, Source

MIN_FREQUENCY_HZ = 1.0
MAX_FREQUENCY_HZ = 30e6
MAX_FREQUENCIES = 500_000
MAX_DISTANCES = 10_000
MAX_DISTANCE_M = 100_000
MAX_ROWS = 5_000_000
MIN_CLEARANCE_M = 0.001

Distance = Annotated[Number, Field(ge=-MAX_DISTANCE_M, le=MAX_DISTANCE_M)]
Method = Literal["integral", "dipole_sum"]


class Observers(Section):
    """A lateral profile. A campaign's site leaves frequencies and distances out."""

    frequencies_hz: tuple[Annotated[Number, Field(ge=MIN_FREQUENCY_HZ, le=MAX_FREQUENCY_HZ)], ...] = ()
    distances_m: tuple[Distance, ...] = ()
    height_m: Annotated[Number, Field(ge=0, le=MAX_HEIGHT_M)] = 2.0
    along_m: Annotated[Number, Field(ge=-200_000, le=200_000)] = 0.0
    reference_distance_m: Distance = 30.0

    @field_validator("frequencies_hz", mode="before")
    @classmethod
    def _expand_frequencies(cls, value: object) -> object:
        return expand(value, MAX_FREQUENCIES)

    @field_validator("distances_m", mode="before")
    @classmethod
    def _expand_distances(cls, value: object) -> object:
        return expand(value, MAX_DISTANCES)


class Solver(Section):
    method: Method = "integral"
    element_m: Annotated[Number, Field(ge=1e-4, le=1000)] = 0.1
    """Element length of the dipole sum."""


class Scenario(Section):
    """Everything that `simulate` needs. Its parts may be objects, or dicts shaped like the file."""

    line: Line
    ground: Ground
    sources: Annotated[tuple[Source, ...], Field(min_length=1, max_length=100)]
    observers: Observers = Field(default_factory=Observers)
    solver: Solver = Field(default_factory=Solver)
    _origin: str = PrivateAttr("scenario")

    @property
    def origin(self) -> str:
        """The file it came from, for messages."""
        return self._origin

    def replace(self, **changes: Any) -> Self:
        given = {name: getattr(self, name) for name in self.model_fields_set}
        changed = parse_document(type(self), given | changes, self.origin)
        changed._origin = self.origin
        return changed

    def observing(self, **changes: Any) -> Self:
        """A copy with some keys of `observers` changed."""
        return self.replace(observers=dict(self.observers) | changes)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_size()
        self._check_discharges()
        self._check_clearance()
        return self

    def _check_size(self) -> None:
        shape = len(self.ground.soils), len(self.observers.frequencies_hz), len(self.observers.distances_m)
        if np.prod(shape) > MAX_ROWS:
            raise InputError(
                f"observers: {shape[1]:,} frequencies_hz by {shape[2]:,} distances_m by {shape[0]} soils "
                f"is past the limit of {MAX_ROWS:,} rows"
            )

    def _check_discharges(self) -> None:
        total, half = 0, self.line.length_m / 2
        for number, source in enumerate(self.sources, start=1):
            if not isinstance(source, Corona):
                continue
            positions = source.positions_on(self.line)
            total += len(positions)
            outside = positions[np.abs(positions) > half]
            if outside.size:
                keys = (
                    "positions_m" if source.positions_m else f"spans = {source.spans}, spread_m = {source.spread_m:g}"
                )
                raise InputError(
                    f"sources[{number}].{keys}: a discharge at y = {outside[0]:g} m is off the line, "
                    f"which runs from {-half:g} to {half:g} m"
                )
        if total > MAX_DISCHARGES:
            raise InputError(f"sources: {total:,} discharges is past the limit of {MAX_DISCHARGES:,}")

    def _check_clearance(self) -> None:
        observers = self.observers
        x = np.array([*observers.distances_m, observers.reference_distance_m])
        for number, path in enumerate(self.line.paths, start=1):
            beneath = np.flatnonzero(np.abs(x - path.x_m) < MIN_CLEARANCE_M)
            if not beneath.size:
                continue
            gaps = path.distance_to(x[beneath], observers.along_m, observers.height_m)
            for index in beneath[gaps < MIN_CLEARANCE_M * (1 - 1e-6)]:
                key = "reference_distance_m" if index == len(x) - 1 else "distances_m"
                raise InputError(
                    f"observers.{key} = {x[index]:g} at height_m = {observers.height_m:g} is on the wire "
                    f"(conductor {number}); keep at least {MIN_CLEARANCE_M * 1000:g} mm from it"
                )
