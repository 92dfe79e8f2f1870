"""The tower drawing: the leads, masts and arms of a line with solved currents, and whether anything touches."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Literal, NamedTuple

import numpy as np

from linefield.model.line import Line
from linefield.units import Floats

TOWER = -1
"""Stands for a conductor's index where a rod belongs to a tower."""


class Rod(NamedTuple):
    """A straight piece in a plane across the line, level or upright. Ends are (x, z) in m."""

    start: tuple[float, float]
    end: tuple[float, float]
    conductor: int


def leads(line: Line, end: Literal["start", "end"]) -> list[Rod]:
    """From the ground up, and then across to the conductor."""
    rods, y = [], np.array([line.ends_m[end == "end"]])
    for index, (wire, path) in enumerate(zip(line.conductors, line.paths, strict=True)):
        if (wire.start_ohm if end == "start" else wire.end_ohm) is None or (end == "end" and line.continues):
            continue
        x, z = wire.x_m if wire.lead_x_m is None else wire.lead_x_m, float(path.height_at(y)[0])
        rods.append(Rod((x, 0.0), (x, z), index))
        if x != wire.x_m:
            rods.append(Rod((x, z), (wire.x_m, z), index))
    return rods


def tower(line: Line) -> list[Rod]:
    """The mast and its arms, cut at every junction."""
    if line.towers is None:
        return []
    x, held = line.towers.x_m, [(wire.x_m, wire.height_m) for wire in line.conductors if wire.earthed]
    heights = sorted({0.0, *(z for _, z in held)})
    rods = [Rod((x, low), (x, high), TOWER) for low, high in pairwise(heights)]
    for height in heights:
        stops = sorted({x, *(across for across, z in held if z == height)})
        rods += [Rod((left, height), (right, height), TOWER) for left, right in pairwise(stops)]
    return rods


def radius_m(line: Line, conductor: int, outer: bool = False) -> float:
    if conductor == TOWER:
        return line.towers.radius_m if line.towers else 0.0
    wire = line.conductors[conductor]
    return wire.outer_radius_m if outer else wire.equivalent_radius_m


def placed_rods(line: Line, supports_m: Floats) -> list[tuple[Rod, float]]:
    """Each lead, and each rod of the towers at these supports, with its y."""
    start_m, end_m = line.ends_m
    rods = [(rod, start_m) for rod in leads(line, "start")] + [(rod, end_m) for rod in leads(line, "end")]
    return rods + [(rod, float(y)) for y in supports_m for rod in tower(line)]


def gap_m(rod: Rod, low: Floats, high: Floats) -> Floats:
    """In the rod's plane, to boxes with the corners [..., (x, z)]."""
    own_low, own_high = np.sort([rod.start, rod.end], axis=0)
    return np.asarray(np.linalg.norm(np.maximum(low - own_high, own_low - high).clip(min=0), axis=-1))


def contacts(line: Line) -> Iterator[str]:
    """What touches, and what to do about it."""
    names, paths = [*map(repr, line.names)], line.paths
    along = np.linspace(line.ends_m[0], line.ends_m[0] + min(line.length_m, line.span_m), 2001)
    for first, second in combinations(range(len(paths)), 2):
        rise = paths[first].height_at(along) - paths[second].height_at(along)
        least = 0.0 if rise.min() * rise.max() < 0 else np.abs(rise).min()
        if np.hypot(paths[first].x_m - paths[second].x_m, least) <= _reach_m(line, first, second):
            yield f"{names[first]} and {names[second]} touch; check their x_m, height_m, sag_m and radius_m"

    def called(rod: Rod) -> str:
        return "the tower" if rod.conductor == TOWER else f"the lead of {names[rod.conductor]}"

    def remedy(rod: Rod) -> str:
        return "move it aside with " + ("towers.x_m" if rod.conductor == TOWER else "that conductor's lead_x_m")

    supports_m = line.supports_m
    rods = placed_rods(line, np.unique(np.concatenate([supports_m[:1], supports_m[-1:]])))
    for rod, y in rods:
        for index, path in enumerate(paths):
            joined = index == rod.conductor or (rod.conductor == TOWER and line.conductors[index].earthed)
            point = np.array([path.x_m, path.height_at(np.array([y]))[0]])
            if not joined and gap_m(rod, point, point) <= _reach_m(line, rod.conductor, index):
                yield f"{called(rod)} runs through {names[index]}; {remedy(rod)}"
    for (rod, y), (other, other_y) in combinations(rods, 2):
        gap = np.hypot(gap_m(rod, *np.sort([other.start, other.end], axis=0)), y - other_y)
        if rod.conductor != other.conductor and gap <= _reach_m(line, rod.conductor, other.conductor):
            yield f"{called(rod)} runs through {called(other)}; {remedy(rod)}"


def _reach_m(line: Line, first: int, second: int) -> float:
    return radius_m(line, first, outer=True) + radius_m(line, second, outer=True)


def inside_metal(line: Line, points_m: Floats) -> Iterator[tuple[Floats, str]]:
    """Points [point, xyz] that lie within a wire, a lead or a tower, each with the name of what it is in."""
    x, y, z = points_m.T
    from_support = (y - line.support_m + line.span_m / 2) % line.span_m - line.span_m / 2
    start_m, end_m = line.ends_m
    has_tower = (y - from_support > start_m + 1e-6) & (line.continues | (y - from_support < end_m - 1e-6))
    across = points_m[:, ::2]
    offsets = [(rod, y - place) for rod, place in placed_rods(line, np.zeros(0))]
    for rod, offset in [*offsets, *((rod, np.where(has_tower, from_support, np.inf)) for rod in tower(line))]:
        for point in points_m[np.hypot(gap_m(rod, across, across), offset) <= radius_m(line, rod.conductor, True)][:1]:
            yield point, "a tower" if rod.conductor == TOWER else f"the lead of {line.names[rod.conductor]!r}"
    for name, wire, path in zip(line.names, line.conductors, line.paths, strict=True):
        gap = path.distance_to(points_m)
        if line.continues:
            gap = np.where(y > end_m, np.hypot(x - path.x_m, z - path.hanging_at(y)), gap)
        for point in points_m[gap <= wire.outer_radius_m][:1]:
            yield point, repr(name)
