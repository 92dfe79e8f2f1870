"""Sorts readings into the places that they speak for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.evidence import Place
from linefield.assessment.limits.readings import Reading
from linefield.findings import note
from linefield.model.line import Line
from linefield.standards.rules import DistanceKind, distance_m, sides_of
from linefield.units import Floats
from linefield.wording import own_name

SAME_PLACE_M = 15.0
"""Along the line."""


class Position(NamedTuple):
    """The readings of one antenna at one point."""

    point_m: Floats
    readings: list[Reading]


def places_of(readings: Sequence[Reading], kind: DistanceKind, line: Line | None) -> dict[Place, list[Position]]:
    """The positions on one side, at one height and at about one point along the line, speak for one place."""
    at_point = defaultdict(list)
    for reading in sorted(readings, key=lambda reading: reading.series.along_m):
        series = reading.series
        at_point[series.place, series.antenna, series.label].append(reading)
    profiles = defaultdict(list)
    for (point_m, antenna, label), here in at_point.items():
        is_right = sides_of(kind, line, np.array([point_m]))[0] > 0
        profiles[is_right, point_m[2], antenna, label].append(Position(_farthest_fix_m(here, kind, line), here))
    places = {}
    for profile in profiles.values():
        for positions in _stretches(profile, line):
            places[_place(positions)] = positions
    return places


def _farthest_fix_m(readings: list[Reading], kind: DistanceKind, line: Line | None) -> Floats:
    """From there a level is moved to the highest, so taking several fixes for one position cannot give a pass."""
    x, y, z = readings[0].series.place
    measurements = [sweep.measurement for reading in readings for sweep in reading.sweeps]
    fixes_x_m = [one.fix_x_m for one in measurements if one.fix_x_m is not None]
    points_m = np.array([(fix_x_m, y, z) for fix_x_m in fixes_x_m or [x]])
    return np.asarray(points_m[distance_m(kind, line, points_m).argmax()])


def _stretches(profile: list[Position], line: Line | None) -> Iterator[list[Position]]:
    stretch = [profile[0]]
    for position in profile[1:]:
        if _apart_m(stretch[0].point_m, position.point_m, line) > SAME_PLACE_M:
            yield stretch
            stretch = []
        stretch.append(position)
    yield stretch


def _apart_m(first_m: Floats, second_m: Floats, line: Line | None) -> float:
    """Along the line. About a bend, places of one chainage lie apart by the angle between them."""
    turn = np.ptp(line.route.bearing_at(np.array([first_m[1], second_m[1]]))) if line else 0
    return float(second_m[1] - first_m[1] + turn * min(abs(first_m[0]), abs(second_m[0])))


def _place(positions: list[Position]) -> Place:
    series = positions[0].readings[0].series
    distances_m = sorted({float(position.point_m[0]) for position in positions})
    name = note("scope.position", distances_m=distances_m, along_m=series.along_m, height_m=series.height_m)
    if series.antenna == "rod":
        name = note("scope.labelled", position=name, label=own_name("name.term", word="rod"))
    if series.label:
        name = note("scope.labelled", position=name, label=series.label)
    return Place(name)
