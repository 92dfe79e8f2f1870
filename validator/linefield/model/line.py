"""The line, and the path of each of its conductors."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from os import PathLike
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool, field_validator, model_validator

from linefield.model.network_tables import NetworkTable
from linefield.model.networks import Filter, Impedance, ImpedanceLike, Network, parts_of
from linefield.model.route import Route, ahead
from linefield.model.sections import Accepts, Count, Keys, Number, Section, default
from linefield.model.supports import (
    MAX_SUPPORTS,
    Across,
    Coordinates,
    Resistance,
    Support,
    WireHeight,
    corners_of,
    geodesic,
)
from linefield.units import Floats
from linefield.wording import own_name

MAX_CONDUCTORS = 32
MAX_LENGTH_M = 100_000
MAX_SAGGING_SPANS = 10_000
AT_A_SUPPORT_M = 1e-6
"""An end of the line that is so near to a support stands at it."""
Radius = Annotated[Number, Field(ge=1e-4, le=10)]


class Towers(Section):
    """A mast at every support between the ends, with a level arm to each earthed conductor."""

    radius_m: Radius
    footing_ohm: Resistance
    x_m: Across = 0.0


class Conductor(Section):
    """One wire. `height_m` is its height at the towers."""

    x_m: Across = 0.0
    height_m: WireHeight
    current_ratio: Annotated[Number, Field(ge=-1e6, le=1e6)] = 1.0
    phase_deg: Annotated[Number, Field(ge=-3600, le=3600)] = 0.0
    sag_m: Annotated[Number, Field(ge=0)] | None = None
    """Overrides the line's sag: 0 for a rail under a sagging catenary."""
    name: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    radius_m: Radius | None = None
    """Of one subconductor. This key and those below are for solved currents."""
    bundle: Annotated[Count, Field(ge=1, le=24)] = 1
    bundle_spacing_m: Annotated[Number, Field(gt=0, le=10)] | None = None
    resistance_ohm_km: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    """At DC, of one subconductor."""
    earthed: StrictBool = False
    start_ohm: Accepts[Impedance | None, ImpedanceLike | None] = default(None)
    end_ohm: Accepts[Impedance | None, ImpedanceLike | None] = default(None)
    """With one of these, that end has a lead to the ground, with this impedance at its foot."""
    filter: Accepts[Filter | None, Sequence[Keys] | Keys | None] = default(None)
    """Between the converter, with its `start_ohm`, and the lead."""
    lead_x_m: Across | None = None
    """Where the leads stand, if not under the conductor. A level jumper joins them to it."""

    @property
    def bundle_circle_m(self) -> float:
        """R = s/(2·sin(π/n)), the radius of the circle on which n subconductors lie at the spacing s."""
        if self.bundle == 1:
            return 0.0
        return (self.bundle_spacing_m or 0.0) / (2 * math.sin(math.pi / self.bundle))

    @property
    def equivalent_radius_m(self) -> float:
        """(n·r·R^(n-1))^(1/n), for n subconductors of radius r."""
        count = self.bundle
        return float((count * (self.radius_m or 0.0) * self.bundle_circle_m ** (count - 1)) ** (1 / count))

    @property
    def outer_radius_m(self) -> float:
        return self.bundle_circle_m + (self.radius_m or 0.0)

    @property
    def weight(self) -> complex:
        """Its share of a prescribed current."""
        # Whole half turns are exact, so that a balanced bipole cancels exactly where it should.
        half_turns = round(self.phase_deg / 180)
        rest = math.radians(self.phase_deg - 180 * half_turns)
        sign = -1 if half_turns % 2 else 1
        return cmath.rect(self.current_ratio * sign, rest)


def conductor_name(given: object, number: int) -> str:
    return str(given) if given else _name_by_number(number)


@cache
def _name_by_number(number: int) -> str:
    """Kept, since a search asks for the names at every trial."""
    return own_name("unnamed.conductor", number=number)


class Line(Section):
    """Conductors along y or along a route of `supports`, with the converter at their start."""

    length_m: Annotated[Number, Field(ge=0.001, le=MAX_LENGTH_M)] = 0.0
    """With `supports` it is not given, and is then the length of the route."""
    conductors: Accepts[
        Annotated[tuple[Conductor, ...], Field(min_length=1, max_length=MAX_CONDUCTORS)], Sequence[Conductor | Keys]
    ]
    attenuation_db_per_km: Annotated[Number, Field(ge=0, le=10_000)] = 2.0
    velocity_factor: Annotated[Number, Field(ge=0.01, le=1)] = 1.0
    end_reflection: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    span_m: Annotated[Number, Field(ge=1, le=MAX_LENGTH_M)] = 300.0
    sag_m: Annotated[Number, Field(ge=0)] = 0.0
    down_lead: StrictBool = False
    origin: Literal["middle", "start"] = "middle"
    """Where y = 0 lies: in the middle of the line and of a span, or at the converter and a support."""
    start_deg: Accepts[Coordinates | None, Sequence[float] | None] = default(None)
    toward_deg: Accepts[Coordinates | None, Sequence[float] | None] = default(None)
    """Latitude and longitude in WGS 84 of the line's start, and of a point further along it."""
    currents: Literal["prescribed", "solved"] = "prescribed"
    towers: Accepts[Towers | None, Towers | Keys | None] = default(None)
    earthing_ohm: Resistance = 1.0
    """Of the electrode at the foot of each lead."""
    continues: StrictBool = False
    """The line goes on for ever beyond its end."""
    supports: Accepts[
        Annotated[tuple[Support, ...], Field(min_length=2, max_length=MAX_SUPPORTS)] | None,
        Sequence[Support | Keys] | None,
    ] = default(None)
    """From the converter on, in place of `length_m` and `origin`."""
    supports_file: str | None = None
    """Where they were read from."""

    def superseded_keys(self) -> tuple[str, ...]:
        return ("length_m", "origin") if self.supports else ()

    @field_validator("supports", mode="before")
    @classmethod
    def _were_read(cls, given: object) -> object:
        if isinstance(given, str | PathLike | Mapping):
            raise ValueError("a file of supports is read by load_scenario, from a scenario file that names it")
        return given

    @model_validator(mode="after")
    def _has_a_length_or_a_route(self) -> Self:
        if not self.supports:
            if not self.length_m:
                raise ValueError("length_m is required, or supports")
            return self
        if given := self.given_superseded_keys():
            raise ValueError(f"supports give the route, so {given} would have no effect")
        if not self.is_solved:
            raise ValueError('supports need currents = "solved"; prescribed currents follow a straight line only')
        if len({support.coordinates is None for support in self.supports}) > 1:
            raise ValueError("supports: some have coordinates and some x_m and y_m; give all in one way")
        if self.start_deg and self.supports[0].coordinates:
            raise ValueError("the supports have coordinates, so start_deg and toward_deg would have no effect")
        self.__dict__["length_m"] = float(self.route.lengths_m.sum())  # Past pydantic, since the line is frozen.
        return self

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        has_only_one = (self.start_deg is None) != (self.toward_deg is None)
        are_the_same = self.start_deg is not None and self.start_deg == self.toward_deg
        if has_only_one or are_the_same:
            raise ValueError("start_deg and toward_deg go together, and must be two different points")
        return self

    @model_validator(mode="after")
    def _hangs_above_ground(self) -> Self:
        paths = [] if self.supports else self.paths  # `contacts` looks at the spans of a route.
        for number, path in enumerate(paths, start=1):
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
    def is_solved(self) -> bool:
        return self.currents == "solved"

    @property
    def has_no_far_end(self) -> bool:
        """Whether `continues` is given and has an effect, which it has not with prescribed currents."""
        return self.is_solved and self.continues

    @property
    def names(self) -> list[str]:
        return [conductor_name(wire.name, number) for number, wire in enumerate(self.conductors, start=1)]

    @property
    def live_names(self) -> list[str]:
        """Of the conductors that are not earthed."""
        return [name for name, wire in zip(self.names, self.conductors, strict=True) if not wire.earthed]

    @property
    def ends_m(self) -> tuple[float, float]:
        """The chainage of its start and of its end."""
        if self.supports or self.origin == "start":
            return 0.0, self.length_m
        return -self.length_m / 2, self.length_m / 2

    @property
    def route(self) -> Route:
        if self.supports:
            return Route(corners_of(self.supports), continues=self.continues)
        return Route.along_y(*self.ends_m)

    @property
    def is_located(self) -> bool:
        """Whether it is known where on the earth it stands."""
        return bool(self.start_deg or (self.supports and self.supports[0].coordinates))

    def in_plan(self, coordinates_deg: tuple[float, float]) -> Floats:
        """x and y in m of a latitude and longitude, from the length and bearing of the geodesic from the start."""
        route = self.route
        if self.start_deg and self.toward_deg:
            distance_m, azimuth = geodesic(self.start_deg, coordinates_deg)
            _, azimuth_of_the_line = geodesic(self.start_deg, self.toward_deg)
            bearing = azimuth - azimuth_of_the_line + route.bearings[0]
        else:
            assert self.supports and self.supports[0].coordinates
            distance_m, bearing = geodesic(self.supports[0].coordinates, coordinates_deg)
        return np.asarray(route.corners_m[0] + distance_m * ahead(np.array(bearing)))

    @property
    def sags_m(self) -> Floats:
        """Of each conductor, in a span of `span_m`."""
        return np.array([self.sag_m if wire.sag_m is None else wire.sag_m for wire in self.conductors])

    @property
    def has_spans(self) -> bool:
        """Whether anything marks the supports. Level wires on a straight line without towers have none."""
        return bool(self.supports or self.towers or self.sags_m.any())

    @property
    def network_tables(self) -> list[NetworkTable]:
        return [part for part in self._parts_at_the_ends() if isinstance(part, NetworkTable)]

    @property
    def networks(self) -> list[Network]:
        """Those of R, L and C in its terminations and filters, at any depth."""
        return [part for part in self._parts_at_the_ends() if isinstance(part, Network)]

    def _parts_at_the_ends(self) -> Iterator[Network | NetworkTable]:
        for wire in self.conductors:
            yield from parts_of((wire.start_ohm, wire.end_ohm, wire.filter))

    @property
    def support_m(self) -> float:
        """On a straight line, the y of one support. The others stand whole spans from it."""
        return 0.0 if self.origin == "start" else self.span_m / 2

    @property
    def supports_m(self) -> Floats:
        """The chainage of every support between the ends."""
        if self.supports:
            return self.route.chainage_m[1:-1]
        start_m, end_m = self.ends_m
        first = math.ceil((start_m + AT_A_SUPPORT_M - self.support_m) / self.span_m)
        last = math.floor((end_m - AT_A_SUPPORT_M - self.support_m) / self.span_m)
        return self.support_m + np.arange(first, last + 1) * self.span_m

    @property
    def attenuation_np_m(self) -> float:
        """1 Np is 20/ln 10 dB."""
        return self.attenuation_db_per_km * math.log(10) / (20 * 1000)

    @property
    def paths(self) -> list["WirePath"]:
        """The conductors of a straight line. `wiring` has those of any line."""
        assert not self.supports
        return [
            WirePath(self, x_m=wire.x_m, height_m=wire.height_m, sag_m=sag_m, weight=wire.weight)
            for wire, sag_m in zip(self.conductors, self.sags_m.tolist(), strict=True)
        ]


class PathPoints(NamedTuple):
    """In m, with the derivatives by the path's parameter."""

    y: Floats
    z: Floats
    dy_dt: Floats
    dz_dt: Floats
    arc: Floats
    """Distance along the conductor from its start."""


@dataclass(frozen=True)
class WirePath:
    """A conductor as a curve in a parameter t, in metres.

    On the spans t is y. Values below the line's start run down the down-lead.
    Between two supports z = height - sag·(1 - (2u/span)²) at u from mid-span.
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
        return float(self._spans(np.array(self.line.ends_m[:1])).z[0])

    @property
    def height_range_m(self) -> tuple[float, float]:
        lowest_m = 0.0 if self.line.down_lead else self.height_m - self.sag_m
        return lowest_m, self.height_m

    @cached_property
    def corners(self) -> Floats:
        """The ends and every kink between them, as values of t."""
        start, end = self.line.ends_m
        corners = [start - self.lead_m, start, end]
        if self.sag_m:
            corners.extend(self.line.supports_m)
        return np.unique(corners)

    @property
    def curvature(self) -> float:
        """d²z/dy², in 1/m."""
        return 8 * self.sag_m / self.line.span_m**2

    def at(self, t: Floats) -> PathPoints:
        start = self.line.ends_m[0]
        y, z, dy_dt, dz_dt, arc = self._spans(np.maximum(t, start))
        arc_at_the_start = self._spans(np.array([start])).arc[0] if self.sag_m else start
        arc = arc - arc_at_the_start
        if not self.line.down_lead:
            return PathPoints(y, z, dy_dt, dz_dt, arc)
        below = np.minimum(t - start, 0)
        on_lead = below < 0
        dy_dt = np.where(on_lead, 0.0, dy_dt)
        dz_dt = np.where(on_lead, 1.0, dz_dt)
        return PathPoints(y, z + below, dy_dt, dz_dt, arc + self.lead_m + below)

    def height_at(self, y: Floats) -> Floats:
        """The conductor's z abreast of each y, or at its nearer end."""
        return self._spans(y.clip(*self.line.ends_m)).z

    def distance_to(self, points_m: Floats) -> Floats:
        """From points [point, xyz] to the conductor. Near it, where it is as good as straight, this is exact."""
        x, y, z = points_m.T
        abreast = y.clip(*self.line.ends_m)
        wire = self._spans(abreast)
        gap = np.hypot(y - abreast, (z - wire.z) / np.hypot(1, wire.dz_dt))
        if self.line.down_lead:
            to_the_lead = np.hypot(y - self.line.ends_m[0], (z - self.lead_m).clip(min=0))
            gap = np.minimum(gap, to_the_lead)
        return np.asarray(np.hypot(x - self.x_m, gap))

    def _spans(self, y: Floats) -> PathPoints:
        """Points on the spans, with the arc measured from a place of its own.

        From mid-span to the slope p, a parabola of curvature c has the length (p·sqrt(1 + p²) + asinh p)/2c.
        """
        if not self.sag_m:
            z = np.full_like(y, self.height_m)
            return PathPoints(y=y, z=z, dy_dt=np.ones_like(y), dz_dt=np.zeros_like(y), arc=y)
        span = self.line.span_m
        curvature = self.curvature
        from_mid_span = y - (self.line.support_m - span / 2)
        index = np.round(from_mid_span / span)
        u = from_mid_span - index * span
        slope = curvature * u

        def arc_from_mid_span(slope: Floats) -> Floats:
            return np.asarray((slope * np.hypot(1, slope) + np.arcsinh(slope)) / (2 * curvature))

        half_a_span = arc_from_mid_span(np.array(curvature * span / 2))
        arc = arc_from_mid_span(slope) + 2 * index * half_a_span
        z = self.height_m - self.sag_m + slope * u / 2
        return PathPoints(y=y, z=z, dy_dt=np.ones_like(y), dz_dt=slope, arc=arc)
