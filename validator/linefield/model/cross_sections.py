"""Where the conductors lie across the line, and how far a place is from them. Places are (offset, chainage, height)."""

import numpy as np

from linefield.model.line import Line
from linefield.model.wiring import wiring_of
from linefield.units import Floats

_DIGITS = 6
"""So that a place at 30 m is still at exactly 30 m after its way through the plan."""


def cross_sections(line: Line, chainage_m: Floats) -> tuple[Floats, Floats]:
    """Offset and height of each conductor, as [place, conductor] in m. Beyond an end they are those of that end."""
    if not line.supports:
        heights_m = np.column_stack([path.height_at(chainage_m) for path in line.paths])
        return np.broadcast_to([path.x_m for path in line.paths], heights_m.shape), heights_m
    wiring = wiring_of(line, float(chainage_m.max(initial=0)))
    span = np.searchsorted(wiring.chainage_m[1:-1], chainage_m)
    into_the_span_m = chainage_m - wiring.chainage_m[span]
    share = (into_the_span_m / np.diff(wiring.chainage_m)[span]).clip(0, 1)[:, None]
    holds_m = np.array([station.holds_m for station in wiring.stations])
    turns = np.pad(line.route.turns, (0, len(holds_m) - len(line.supports)))
    holds_m[..., 0] *= np.cos(turns / 2)[:, None]  # The arms stand on the bisector.
    on_the_chord_m = holds_m[span] + share[..., None] * np.diff(holds_m, axis=0)[span]
    below_the_chord_m = 4 * wiring.sags_m[span] * share * (1 - share)
    return on_the_chord_m[..., 0], on_the_chord_m[..., 1] - below_the_chord_m


def beyond_the_ends_m(line: Line, chainage_m: Floats) -> Floats:
    """It is 0 abreast of the line."""
    start_m, end_m = line.ends_m
    last_m = np.inf if line.has_no_far_end else end_m
    return np.asarray(np.abs(chainage_m - chainage_m.clip(start_m, last_m)))


def from_the_axis_m(line: Line, places_m: Floats) -> Floats:
    """In plan. Inside a bend it is less than the offset, since another leg is nearer. Beyond an end it is more."""
    route = line.route
    offset_m, chainage_m, _ = route.places(route.points(places_m)).T
    return np.asarray(np.hypot(offset_m, beyond_the_ends_m(line, chainage_m)).round(_DIGITS))


def from_the_conductors_m(line: Line, places_m: Floats, is_direct: bool) -> Floats:
    """To the nearest one: in plan, or directly to its point that is nearest in plan."""
    if not line.supports:
        offsets_m, heights_m = cross_sections(line, places_m[:, 1])
        rises_m = heights_m - places_m[:, 2:] if is_direct else 0
        across_m = np.hypot(places_m[:, :1] - offsets_m, rises_m).min(axis=1)
        return np.asarray(np.hypot(across_m, beyond_the_ends_m(line, places_m[:, 1])))
    wiring = wiring_of(line, float(places_m[:, 1].max(initial=0)))
    points_m = line.route.points(places_m)
    axes = slice(3 if is_direct else 2)
    least_m = np.full(len(points_m), np.inf)
    for span in range(len(wiring.sags_m)):
        gaps_m = np.linalg.norm((points_m[:, None] - wiring.nearest_on(span, points_m))[..., axes], axis=-1)
        least_m = np.minimum(least_m, gaps_m.min(axis=1))
    return least_m.round(_DIGITS)
