"""The line, and the path of each of its conductors."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from linefield.model.sections import Number, Section
from linefield.units import Floats

MAX_CONDUCTORS = 32
MAX_LENGTH_M = 100_000
MAX_HEIGHT_M = 10_000
MAX_SAGGING_SPANS = 10_000


class Conductor(Section):
    """One wire. `height_m` is its height at the towers."""

    x_m: Annotated[Number, Field(ge=-10_000, le=10_000)] = 0.0
    height_m: Annotated[Number, Field(ge=0.001, le=MAX_HEIGHT_M)]
    current_ratio: Annotated[Number, Field(ge=-1e6, le=1e6)] = 1.0
    phase_deg: Annotated[Number, Field(ge=-3600, le=3600)] = 0.0
    sag_m: Annotated[Number, Field(ge=0)] | None = None
    """Overrides the line's sag: 0 for a rail under a sagging catenary."""

    @property
    def weight(self) -> complex:
        # Whole half turns are exact, so that a balanced bipole cancels exactly where it should.
        half_turns = round(self.phase_deg / 180)
        rest = math.radians(self.phase_deg - 180 * half_turns)
        return cmath.rect(self.current_ratio * (-1 if half_turns % 2 else 1), rest)


class Line(Section):
    """Parallel conductors along y, from -length_m/2 to length_m/2."""

    length_m: Annotated[Number, Field(ge=0.001, le=MAX_LENGTH_M)]
    conductors: Annotated[tuple[Conductor, ...], Field(min_length=1, max_length=MAX_CONDUCTORS)]
    attenuation_db_per_km: Annotated[Number, Field(ge=0, le=10_000)] = 2.0
    velocity_factor: Annotated[Number, Field(ge=0.01, le=1)] = 1.0
    end_reflection: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    span_m: Annotated[Number, Field(ge=1, le=MAX_LENGTH_M)] = 300.0
    sag_m: Annotated[Number, Field(ge=0)] = 0.0
    down_lead: StrictBool = False

    @model_validator(mode="after")
    def _hangs_above_ground(self) -> Self:
        for number, path in enumerate(self.paths, start=1):
            if path.sag_m >= path.height_m:
                raise ValueError(
                    f"sag_m = {path.sag_m:g} takes conductor {number} (height_m = {path.height_m:g}) to the ground"
                )
            if path.sag_m > self.span_m / 2:
                raise ValueError(f"sag_m = {path.sag_m:g} is more than half of span_m = {self.span_m:g}")
            if path.sag_m and self.length_m / self.span_m > MAX_SAGGING_SPANS:
                raise ValueError(f"span_m = {self.span_m:g} is past the limit of {MAX_SAGGING_SPANS:,} spans")
        if not any(conductor.current_ratio for conductor in self.conductors):
            raise ValueError("current_ratio = 0 on every conductor: there is no field")
        return self

    @property
    def attenuation_np_m(self) -> float:
        return self.attenuation_db_per_km * math.log(10) / 20_000

    @property
    def paths(self) -> list["WirePath"]:
        return [
            WirePath(self, wire.x_m, wire.height_m, self.sag_m if wire.sag_m is None else wire.sag_m, wire.weight)
            for wire in self.conductors
        ]


class PathPoints(NamedTuple):
    y: Floats
    z: Floats
    dy_dt: Floats
    dz_dt: Floats
    arc: Floats
    """Distance along the conductor from its start."""


@dataclass(frozen=True)
class WirePath:
    """A conductor as a curve in a parameter t, in metres.

    On the spans t is y. Values below -L/2 run down the down-lead. Towers stand at
    y = (n + ½)·span, and z = height - sag·(1 - (2u/span)²) at u from mid-span.
    """

    line: Line
    x_m: float
    height_m: float
    sag_m: float
    weight: complex

    @cached_property
    def lead_m(self) -> float:
        if not self.line.down_lead:
            return 0.0
        return float(self._spans(np.array([-self.line.length_m / 2])).z[0])

    @property
    def height_range_m(self) -> tuple[float, float]:
        return (0.0 if self.line.down_lead else self.height_m - self.sag_m), self.height_m

    @cached_property
    def corners(self) -> Floats:
        """The ends and every kink between them, as values of t."""
        half, span = self.line.length_m / 2, self.line.span_m
        corners = [-half - self.lead_m, -half, half]
        if self.sag_m:
            towers = (np.arange(math.ceil(half / span)) + 0.5) * span
            corners += [*towers[towers < half], *-towers[towers < half]]
        return np.unique(corners)

    def at(self, t: Floats) -> PathPoints:
        start = -self.line.length_m / 2
        y, z, dy_dt, dz_dt, arc = self._spans(np.maximum(t, start))
        arc = arc - (self._spans(np.array([start])).arc[0] if self.sag_m else start)
        if not self.line.down_lead:
            return PathPoints(y, z, dy_dt, dz_dt, arc)
        below = np.minimum(t - start, 0)
        on_lead = below < 0
        dy_dt, dz_dt = np.where(on_lead, 0.0, dy_dt), np.where(on_lead, 1.0, dz_dt)
        return PathPoints(y, z + below, dy_dt, dz_dt, arc + self.lead_m + below)

    def distance_to(self, x: Floats, y: float, z: float) -> Floats:
        """Shortest distance from observers at (x, y, z) to the conductor."""
        corners = self.corners
        low, high = corners[:-1], corners[1:]
        for _ in range(12):  # Each pass narrows every smooth piece to an eighth around its nearest point.
            t = np.linspace(low, high, 17, axis=1)
            points = self.at(t)
            gap = np.hypot(points.y - y, points.z - z)
            piece, nearest = np.arange(len(t)), gap.argmin(axis=1)
            low, high = t[piece, np.maximum(nearest - 1, 0)], t[piece, np.minimum(nearest + 1, 16)]
        return np.asarray(np.hypot(x - self.x_m, gap.min()))

    def _spans(self, y: Floats) -> PathPoints:
        """Points on the spans, with the arc measured from y = 0."""
        if not self.sag_m:
            return PathPoints(y, np.full_like(y, self.height_m), np.ones_like(y), np.zeros_like(y), y)
        span = self.line.span_m
        curvature = 8 * self.sag_m / span**2
        index = np.round(y / span)
        u = y - index * span
        slope = curvature * u

        def arc_from_mid_span(slope: Floats) -> Floats:
            return np.asarray((slope * np.hypot(1, slope) + np.arcsinh(slope)) / (2 * curvature))

        arc = arc_from_mid_span(slope) + 2 * index * arc_from_mid_span(np.array(curvature * span / 2))
        return PathPoints(y, self.height_m - self.sag_m + slope * u / 2, np.ones_like(y), slope, arc)
