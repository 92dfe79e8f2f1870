"""A line as wires in space: its stations, each with leads or a tower, and the conductors that hang between them.

A straight line of equal spans and a route both come to this one form.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from linefield.model.line import AT_A_SUPPORT_M, Line
from linefield.model.route import offset_from, on_the_axis, to_the_right
from linefield.model.supports import Support
from linefield.units import Floats

TOWER = -1
"""Stands for a conductor's index where a rod belongs to a tower."""
PLAIN_SPAN_M = 200.0
"""A straight line without towers or sag has no spans of its own, and is continued in spans of this length."""


class Rod(NamedTuple):
    """A straight wire in a station's plane, level or upright. Its ends are (place along the arm, height) in m."""

    start: tuple[float, float]
    end: tuple[float, float]
    conductor: int

    def gap_m(self, low: Floats, high: Floats) -> Floats:
        """In its plane, to boxes with the corners [..., (place along the arm, height)]."""
        own_low, own_high = np.sort([self.start, self.end], axis=0)
        apart_m = np.maximum(low - own_high, own_low - high).clip(min=0)
        return np.asarray(np.linalg.norm(apart_m, axis=-1))


@dataclass(frozen=True, eq=False)
class Station:
    """A support, or an end of the line."""

    chainage_m: float
    plan_m: Floats
    bearing: float
    """In radians clockwise from y. The arms are square to it."""
    holds_m: Floats
    """As [conductor, (place along the arm, height)]."""
    rods: tuple[Rod, ...]
    earthing_ohm: float
    """Of each of its feet."""

    def in_space(self, across_and_up_m: Floats) -> Floats:
        """From [..., (place along the arm, height)] to [..., xyz]."""
        plan_m = self.plan_m + across_and_up_m[..., :1] * to_the_right(np.array(self.bearing))
        return np.concatenate([plan_m, across_and_up_m[..., 1:]], axis=-1)


@dataclass(frozen=True, eq=False)
class Wiring:
    stations: tuple[Station, ...]
    sags_m: Floats
    """As [span, conductor]."""

    @cached_property
    def chainage_m(self) -> Floats:
        return np.array([station.chainage_m for station in self.stations])

    @cached_property
    def holds_m(self) -> Floats:
        """As [station, conductor, xyz]."""
        return np.array([station.in_space(station.holds_m) for station in self.stations])

    @cached_property
    def top_m(self) -> float:
        return float(self.holds_m[..., 2].max())

    @cached_property
    def half_width_m(self) -> float:
        """How far from the axis a conductor or a rod reaches."""
        across_m = []
        for station in self.stations:
            across_m += station.holds_m[:, 0].tolist()
            for rod in station.rods:
                across_m += [rod.start[0], rod.end[0]]
        return float(max(map(abs, across_m)))

    @cached_property
    def clearances_m(self) -> Floats:
        """The lowest height of each wire, as [span, conductor].

        At the share u of a span z = start + rise·u - 4·sag·u·(1 - u), which is lowest at u = 1/2 - rise/(8·sag).
        """
        start_m = self.holds_m[:-1, :, 2]
        rise_m = np.diff(self.holds_m[..., 2], axis=0)
        lowest = (0.5 - rise_m / (8 * self.sags_m + 1e-30)).clip(0, 1)
        return np.asarray(start_m + rise_m * lowest - 4 * self.sags_m * lowest * (1 - lowest))

    def hanging(self, span: int, share: Floats) -> Floats:
        """The parabolas below a span's chords, as [..., conductor, xyz], at shares [..., conductor or 1] of it."""
        start_m, end_m = self.holds_m[span : span + 2]
        points_m = start_m + share[..., None] * (end_m - start_m)
        points_m[..., 2] -= 4 * self.sags_m[span] * share * (1 - share)
        return np.asarray(points_m)

    def nearest_on(self, span: int, points_m: Floats) -> Floats:
        """For points [point, xyz], the point of each conductor of a span that is nearest in plan."""
        chords_m = self.holds_m[span : span + 2, :, :2].swapaxes(0, 1)
        _, share = offset_from(chords_m, points_m[:, None, :2])
        return self.hanging(span, share)


def radius_m(line: Line, conductor: int, outer: bool = False) -> float:
    if conductor == TOWER:
        return line.towers.radius_m if line.towers else 0.0
    wire = line.conductors[conductor]
    return wire.outer_radius_m if outer else wire.equivalent_radius_m


def thickest_m(line: Line, outer: bool = False) -> float:
    return max(radius_m(line, index, outer) for index in range(TOWER, len(line.conductors)))


def regular_span_m(line: Line) -> float:
    """Of a straight line, and of any line beyond its end."""
    return line.span_m if line.has_spans else PLAIN_SPAN_M


@lru_cache(maxsize=32)
def wiring_of(line: Line, until_m: float = -math.inf) -> Wiring:
    """A line that continues is followed to the first support from the chainage `until_m` on."""
    chainage_m = _chainages_m(line, until_m)
    supports: list[Support | None] = [*(line.supports or ())]
    supports += [None] * (len(chainage_m) - len(supports))
    route = line.route
    plan_m = route.points(on_the_axis(chainage_m))[:, :2]
    holds_m = _holds_m(line, supports, chainage_m)

    stations = []
    for index, bearing in enumerate(route.bearing_at(chainage_m).tolist()):
        is_last = index == len(chainage_m) - 1
        if index == 0 or (is_last and not line.continues):
            rods = _leads(line, holds_m[index], "end" if is_last else "start")
            earthing_ohm = line.earthing_ohm
        else:
            rods = _tower(line, holds_m[index])
            earthing_ohm = _footing_ohm(line, supports[index])
        station = Station(
            chainage_m=chainage_m[index],
            plan_m=plan_m[index],
            bearing=bearing,
            holds_m=holds_m[index],
            rods=rods,
            earthing_ohm=earthing_ohm,
        )
        stations.append(station)

    sags_m = usual_sags_m(line, np.diff(chainage_m))
    for span, support in enumerate(supports[:-1]):
        if support and support.sag_m is not None:
            sags_m[span] = support.sag_m
    return Wiring(tuple(stations), sags_m)


def usual_sags_m(line: Line, spans_m: Floats) -> Floats:
    """As [span, conductor]. At one tension, sag grows with the square of the span."""
    return np.outer((spans_m / line.span_m) ** 2, line.sags_m)


def built_wiring(line: Line) -> Wiring:
    """Far enough to hold each kind of span and of tower."""
    return wiring_of(line, line.ends_m[1] + 2 * regular_span_m(line))


def _chainages_m(line: Line, until_m: float) -> Floats:
    start_m, end_m = line.ends_m
    built_m = np.append(start_m, line.supports_m if line.has_spans else [])
    if not line.continues:
        return np.append(built_m, end_m)
    span_m = regular_span_m(line)
    if line.supports:
        next_m = end_m
    elif line.has_spans:
        next_m = line.support_m + span_m * math.ceil((end_m - AT_A_SUPPORT_M - line.support_m) / span_m)
    else:
        next_m = start_m + span_m * math.ceil(line.length_m / span_m)
    added = math.ceil(max(until_m - next_m, 0) / span_m - 1e-9)
    return np.append(built_m, next_m + span_m * np.arange(added + 1))


def _holds_m(line: Line, supports: list[Support | None], chainage_m: Floats) -> Floats:
    """As [station, conductor, (place along the arm, height)]."""
    holds_m = np.tile([(wire.x_m, wire.height_m) for wire in line.conductors], (len(chainage_m), 1, 1))
    if not line.supports:  # Its ends may lie within a span.
        for end in (0,) if line.continues else (0, -1):
            holds_m[end, :, 1] = [path.height_at(chainage_m[[end]])[0] for path in line.paths]
    for held_m, support in zip(holds_m, supports, strict=True):
        if support:
            held_m[:, 1] += support.raise_m
            for name, place_m in (support.attachments_m or {}).items():
                held_m[line.names.index(name)] = place_m
    return holds_m


def _footing_ohm(line: Line, support: Support | None) -> float:
    if support and support.footing_ohm is not None:
        return support.footing_ohm
    return line.towers.footing_ohm if line.towers else 0.0


def _leads(line: Line, holds_m: Floats, end: Literal["start", "end"]) -> tuple[Rod, ...]:
    """From the ground up, and then across to the conductor."""
    rods = []
    for index, (wire, (across_m, height_m)) in enumerate(zip(line.conductors, holds_m.tolist(), strict=True)):
        termination = wire.start_ohm if end == "start" else wire.end_ohm
        if termination is None:
            continue
        foot_m = across_m if wire.lead_x_m is None else wire.lead_x_m
        rods.append(Rod((foot_m, 0.0), (foot_m, height_m), index))
        if foot_m != across_m:
            rods.append(Rod((foot_m, height_m), (across_m, height_m), index))
    return tuple(rods)


def _tower(line: Line, holds_m: Floats) -> tuple[Rod, ...]:
    """The mast and its arms, cut at every junction."""
    if line.towers is None:
        return ()
    mast_m = line.towers.x_m
    held_m = [place_m for wire, place_m in zip(line.conductors, holds_m.tolist(), strict=True) if wire.earthed]
    heights_m = sorted({0.0, *(height_m for _, height_m in held_m)})
    rods = [Rod((mast_m, low_m), (mast_m, high_m), TOWER) for low_m, high_m in pairwise(heights_m)]
    for level_m in heights_m:
        stops_m = sorted({mast_m, *(across_m for across_m, height_m in held_m if height_m == level_m)})
        rods += [Rod((left_m, level_m), (right_m, level_m), TOWER) for left_m, right_m in pairwise(stops_m)]
    return tuple(rods)
