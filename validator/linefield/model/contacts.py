"""Whether wires touch each other or the ground, whether a route crosses itself, and whether a point is in metal."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from linefield.model.line import MAX_LENGTH_M, Line
from linefield.model.route import ahead, gaps_between, offset_from
from linefield.model.wiring import TOWER, Rod, Station, Wiring, built_wiring, radius_m, thickest_m, wiring_of
from linefield.units import Floats

SHORTEST_SPAN_M = 1.0
SHARPEST_TURN_DEG = 150.0
_SHARES = np.linspace(0, 1, 101)[:, None]
"""Of a span, at which its conductors are compared."""


def support_name(line: Line, index: int) -> str:
    """By its place in the list, counted from 1, and by its own name if it has one."""
    supports = line.supports or ()
    if index >= len(supports):
        return "the line beyond its end"
    name = supports[index].name
    if name:
        return f"support {index + 1} ({name!r})"
    return f"support {index + 1}"


def _in_span(line: Line, span: int) -> str:
    return f" in the span from {support_name(line, span)}" if line.supports else ""


def faults_of_route(line: Line) -> Iterator[str]:
    """What keeps the supports from being a route at all."""
    route = line.route
    is_short = route.lengths_m < SHORTEST_SPAN_M
    if is_short.any():
        span = int(is_short.argmax())
        yield (
            f"{support_name(line, span)} and {support_name(line, span + 1)} are {route.lengths_m[span]:.2g} m apart, "
            f"and the shortest span is {SHORTEST_SPAN_M:g} m; degrees belong in latitude_deg and longitude_deg"
        )
        return
    if line.length_m > MAX_LENGTH_M:
        longest = int(route.lengths_m.argmax())
        yield (
            f"the route is {line.length_m:,.0f} m long, past the limit of {MAX_LENGTH_M:,} m; "
            f"its longest span, from {support_name(line, longest)}, has {route.lengths_m[longest]:,.0f} m"
        )
    turns_deg = np.abs(np.degrees(route.turns))
    is_sharp = turns_deg > SHARPEST_TURN_DEG
    if is_sharp.any():
        index = int(is_sharp.argmax())
        yield (
            f"the route doubles back on itself at {support_name(line, index)}, where it turns by "
            f"{turns_deg[index]:.0f}°; the limit is {SHARPEST_TURN_DEG:g}°, and supports are listed in their order"
        )


def _differing(line: Line, count: int) -> list[int]:
    """The spans or stations that are not like all the others."""
    return [index for index in range(count) if line.supports or index < 2 or index >= count - 2]


def too_low(line: Line, least_in_radii: float) -> Iterator[str]:
    wiring = built_wiring(line)
    for index, wire in enumerate(line.conductors):
        span = int(wiring.clearances_m[:, index].argmin())
        clearance_m = wiring.clearances_m[span, index]
        if clearance_m <= 0:
            yield (
                f"line: {line.names[index]!r} reaches the ground{_in_span(line, span)}, where it sags by "
                f"{wiring.sags_m[span, index]:.3g} m; check its height and its sag, which grows with the span's square"
            )
        elif clearance_m < least_in_radii * wire.outer_radius_m:
            yield (
                f"line.conductors[{index + 1}].radius_m: a radius of {wire.outer_radius_m:.3g} m is too thick for the "
                f"method at {clearance_m:.3g} m above the ground{_in_span(line, span)}; "
                "it may be a quarter of that height"
            )


def contacts(line: Line) -> Iterator[str]:
    """What touches, and what to do about it."""
    wiring = built_wiring(line)
    if line.supports:
        yield from _crossings(line, wiring)
    for span in _differing(line, len(wiring.sags_m)):
        yield from _touching_conductors(line, wiring, span)
    for index in _differing(line, len(wiring.stations)):
        where = f" at {support_name(line, index)}" if line.supports else ""
        yield from _touching_rods(line, wiring.stations[index], where)


def _crossings(line: Line, wiring: Wiring) -> Iterator[str]:
    route = line.route
    chords_m = np.stack([wiring.holds_m[:-1, :, :2], wiring.holds_m[1:, :, :2]], axis=2)
    corners_m = np.array([station.plan_m for station in wiring.stations])
    legs_m = np.stack([corners_m[:-1], corners_m[1:]], axis=1)
    if line.continues:
        for stretches_m in (chords_m, legs_m):
            stretches_m[-1, ..., 1, :] += 2 * MAX_LENGTH_M * ahead(route.bearings[-1])

    steps_m = np.diff(chords_m, axis=2)[:, :, 0]
    forward_m = (steps_m * np.diff(legs_m, axis=1)).sum(axis=-1)
    runs_backward = (forward_m <= 0).any(axis=1)
    if runs_backward.any():
        span = int(runs_backward.argmax())
        yield f"the arms cross{_in_span(line, span)}, which is too short for the bends at its ends"

    first, second = np.triu_indices(len(legs_m), 2)
    gaps_m = gaps_between(legs_m[first], legs_m[second])
    outer_m = thickest_m(line, outer=True)
    for pair in np.flatnonzero(gaps_m <= 2 * (wiring.half_width_m + outer_m)).tolist():
        one = int(first[pair])
        other = int(second[pair])
        between_m = wiring.chainage_m[other] - wiring.chainage_m[one + 1]
        least_m = gaps_between(chords_m[one, :, None], chords_m[other]).min()
        if min(least_m, gaps_m[pair]) <= min(2 * outer_m, between_m / 2):
            yield f"the route crosses itself: the span from {support_name(line, one)} meets {_span_name(line, other)}"
            return


def _span_name(line: Line, span: int) -> str:
    if span + 1 >= len(line.supports or ()):
        return "the line that continues beyond its end"
    return f"that from {support_name(line, span)}"


def _touching_conductors(line: Line, wiring: Wiring, span: int) -> Iterator[str]:
    points_m = wiring.hanging(span, _SHARES)
    first, second = np.triu_indices(len(line.conductors), 1)
    apart_m = points_m[:, first] - points_m[:, second]
    # At a bend the arm is askew, and what one conductor is ahead of the other is no clearance.
    along = wiring.stations[span + 1].plan_m - wiring.stations[span].plan_m
    along /= np.linalg.norm(along)
    apart_m[..., :2] -= (apart_m[..., :2] @ along)[..., None] * along
    steps_m = np.stack([apart_m[:-1], apart_m[1:]], axis=-2)
    nearest_m, _ = offset_from(steps_m, np.zeros(3))
    least_m = np.linalg.norm(nearest_m, axis=-1).min(axis=0)
    radii_m = np.array([wire.outer_radius_m for wire in line.conductors])
    keys = "x_m, height_m, sag_m and radius_m"
    if line.supports:
        keys += ", and the attachments_m"
    for pair in np.flatnonzero(least_m <= radii_m[first] + radii_m[second]):
        names = f"{line.names[first[pair]]!r} and {line.names[second[pair]]!r}"
        yield f"{names} touch{_in_span(line, span)}; check their {keys}"


def _touching_rods(line: Line, station: Station, where: str) -> Iterator[str]:
    def reach_m(first: int, second: int) -> float:
        return radius_m(line, first, outer=True) + radius_m(line, second, outer=True)

    def runs_through(rod: Rod, what: str) -> str:
        key = "towers.x_m" if rod.conductor == TOWER else "that conductor's lead_x_m"
        return f"{_called(line, rod)} runs through {what}{where}; move it aside with {key}"

    for rod in station.rods:
        gaps_m = rod.gap_m(station.holds_m, station.holds_m)
        for index, wire in enumerate(line.conductors):
            is_joined = index == rod.conductor or (rod.conductor == TOWER and wire.earthed)
            if not is_joined and gaps_m[index] <= reach_m(rod.conductor, index):
                yield runs_through(rod, repr(line.names[index]))
    for rod, other in combinations(station.rods, 2):
        if rod.conductor == other.conductor:
            continue
        if rod.gap_m(*np.sort([other.start, other.end], axis=0)) <= reach_m(rod.conductor, other.conductor):
            yield runs_through(rod, _called(line, other))


def _called(line: Line, rod: Rod) -> str:
    return "the tower" if rod.conductor == TOWER else f"the lead of {line.names[rod.conductor]!r}"


def inside_metal(line: Line, places_m: Floats) -> Iterator[tuple[Floats, str]]:
    """Places that lie within a wire, a lead or a tower, each with the name of what it is in."""
    outer_m = thickest_m(line, outer=True)
    all_points_m = line.route.points(places_m)
    is_close = np.abs(line.route.places(all_points_m)[:, 0]) <= built_wiring(line).half_width_m + outer_m
    if not is_close.any():
        return
    places_m = places_m[is_close]
    points_m = all_points_m[is_close]
    wiring = wiring_of(line, float(places_m[:, 1].max()) + line.span_m)
    for station in wiring.stations:
        for rod in station.rods:
            offsets_m, _ = offset_from(station.in_space(np.array([rod.start, rod.end])), points_m)
            is_inside = np.linalg.norm(offsets_m, axis=1) <= radius_m(line, rod.conductor, outer=True)
            if is_inside.any():
                yield places_m[is_inside.argmax()], "a tower" if rod.conductor == TOWER else _called(line, rod)
    radii_m = np.array([wire.outer_radius_m for wire in line.conductors])
    for span in range(len(wiring.sags_m)):
        gaps_m = np.linalg.norm(points_m[:, None] - wiring.nearest_on(span, points_m), axis=-1)
        inside = np.argwhere(gaps_m <= radii_m)
        if len(inside):
            point, conductor = inside[0]
            yield places_m[point], repr(line.names[conductor])
