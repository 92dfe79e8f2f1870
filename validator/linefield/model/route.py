"""The line's axis in plan, which turns offset and chainage into points, and points back into them.

A place is (offset to the right, chainage, height), and a point is (x, y, z) in plan. Both are in m. At a bend the route
turns within one centimetre of chainage. So the points about the outside of the bend have places too, and the place
abreast of the support lies on the bisector.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.units import Flags, Floats, Indices

TURN_WITHIN_M = 0.005
"""On either side of a support."""
_LEAST_TURN = 1e-9


@dataclass(frozen=True, eq=False)
class Route:
    corners_m: Floats
    """As [corner, xy]."""
    start_m: float = 0.0
    """The chainage of the first corner."""
    continues: bool = False

    @classmethod
    def along_y(cls, start_m: float, end_m: float) -> "Route":
        return cls(np.array([[0.0, start_m], [0.0, end_m]]), start_m)

    @cached_property
    def is_y_axis(self) -> bool:
        """Then places and points are the same."""
        x, y = self.corners_m.T
        return bool(not x.any() and y[0] == self.start_m and (np.diff(y) > 0).all())

    @cached_property
    def lengths_m(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.corners_m, axis=0), axis=1))

    @cached_property
    def chainage_m(self) -> Floats:
        """Of each corner."""
        return np.asarray(self.start_m + np.append(0, np.cumsum(self.lengths_m)))

    @cached_property
    def bearings(self) -> Floats:
        """Of each leg, in radians clockwise from y, without jumps of a whole turn."""
        dx, dy = np.diff(self.corners_m, axis=0).T
        return np.asarray(np.unwrap(np.arctan2(dx, dy)))

    @cached_property
    def turns(self) -> Floats:
        """At each corner, in radians to the right. The ends have none."""
        return np.concatenate([[0], np.diff(self.bearings), [0]])

    def leg_at(self, chainage_m: Floats) -> Indices:
        """The first and the last leg go on beyond the ends."""
        return np.searchsorted(self.chainage_m[1:-1], chainage_m, side="right")

    @cached_property
    def _turning_m(self) -> Floats:
        """The chainages at which each turn begins and ends."""
        return np.ravel(self.chainage_m[1:-1, None] + [-TURN_WITHIN_M, TURN_WITHIN_M])

    def bearing_at(self, chainage_m: Floats) -> Floats:
        """It is constant along each leg, and changes evenly within each turn."""
        knots_m = np.append(self.start_m, self._turning_m)
        return np.interp(chainage_m, knots_m, np.repeat(self.bearings, 2)[:-1])

    def points(self, places_m: Floats) -> Floats:
        if self.is_y_axis:
            return places_m
        offset_m, chainage_m, height_m = places_m.T
        leg = self.leg_at(chainage_m)
        run_m = chainage_m - self.chainage_m[leg]
        on_axis_m = self.corners_m[leg] + run_m[:, None] * ahead(self.bearings[leg])
        plan_m = on_axis_m + offset_m[:, None] * to_the_right(self.bearing_at(chainage_m))
        return np.column_stack([plan_m, height_m])

    def places(self, points_m: Floats) -> Floats:
        """By the nearest point of the axis. Where that is an end, the axis is followed straight on."""
        if self.is_y_axis:
            return points_m
        plan_m = points_m[:, :2]
        leg = self._nearest_legs(plan_m)
        from_corner_m = plan_m - self.corners_m[leg]
        run_m = (from_corner_m * ahead(self.bearings[leg])).sum(axis=1)
        offset_m = (from_corner_m * to_the_right(self.bearings[leg])).sum(axis=1)
        places_m = np.column_stack([offset_m, self.chainage_m[leg] + run_m, points_m[:, 2]])

        # Outside a bend lies a wedge that is abreast of neither leg. Its points are nearest to the corner itself.
        corner = np.where(run_m > self.lengths_m[leg] / 2, leg + 1, leg)
        past_m = np.maximum(-run_m, run_m - self.lengths_m[leg])
        is_outside = offset_m * self.turns[corner] < 0
        is_bend = np.abs(self.turns[corner]) > _LEAST_TURN
        in_turn = is_bend & ((past_m > TURN_WITHIN_M) | (is_outside & (past_m > -TURN_WITHIN_M)))
        places_m[in_turn, :2] = self._about_corners(plan_m[in_turn], corner[in_turn])
        return places_m

    def rounded(self, places_m: Floats, digits: int) -> Floats:
        """Offset and chainage. In a turn the chainage also tells the direction, and keeps its digits."""
        rounded_m = places_m.copy()
        rounded_m[:, :2] = places_m[:, :2].round(digits) + 0.0
        has_turned = self.bearing_at(rounded_m[:, 1]) != self.bearing_at(places_m[:, 1])
        rounded_m[has_turned, 1] = places_m[has_turned, 1].round(8)
        return rounded_m

    def chainages_beside(self, stretch_m: tuple[float, float], offset_m: float, count: int) -> Floats:
        """Of places that lie evenly along a path at this offset, which goes about the outside of each bend."""
        knots_m, way_m = self._way_beside(stretch_m, offset_m)
        return np.interp(np.linspace(way_m[0], way_m[-1], count), way_m, knots_m)

    def length_beside_m(self, stretch_m: tuple[float, float], offset_m: float) -> float:
        _, way_m = self._way_beside(stretch_m, offset_m)
        return float(np.ptp(way_m))

    def _way_beside(self, stretch_m: tuple[float, float], offset_m: float) -> tuple[Floats, Floats]:
        """Chainages between which the path's length grows evenly, and that length."""
        low_m, high_m = stretch_m
        turning_m = self._turning_m[(self._turning_m > low_m) & (self._turning_m < high_m)]
        knots_m = np.concatenate([[low_m], turning_m, [high_m]])
        arcs_m = (-offset_m * np.diff(self.bearing_at(knots_m))).clip(min=0)
        return knots_m, knots_m + np.append(0, np.cumsum(arcs_m))

    def _nearest_legs(self, plan_m: Floats) -> Indices:
        reaches_m = self.lengths_m.copy()
        if self.continues:
            reaches_m[-1] = np.inf
        nearest = np.zeros(len(plan_m), dtype=np.intp)
        least_m = np.full(len(plan_m), np.inf)
        for leg, direction in enumerate(ahead(self.bearings)):
            from_corner_m = plan_m - self.corners_m[leg]
            run_m = (from_corner_m @ direction).clip(0, reaches_m[leg])
            gap_m = np.linalg.norm(from_corner_m - run_m[:, None] * direction, axis=1)
            nearest[gap_m < least_m] = leg
            least_m = np.minimum(least_m, gap_m)
        return nearest

    def _about_corners(self, plan_m: Floats, corner: Indices) -> Floats:
        """Offset and chainage of points on the outside of a bend."""
        turn = self.turns[corner]
        side = -np.sign(turn)
        bisector = self.bearings[corner] - turn / 2
        outward_m = side[:, None] * (plan_m - self.corners_m[corner])
        across_m = (outward_m * to_the_right(bisector)).sum(axis=1)
        along_m = (outward_m * ahead(bisector)).sum(axis=1)
        share = (2 * np.arctan2(-along_m, across_m) / turn).clip(-1, 1)
        return np.column_stack([side * np.hypot(across_m, along_m), self.chainage_m[corner] + share * TURN_WITHIN_M])


def on_the_axis(chainage_m: Floats) -> Floats:
    """The places at these chainages, with no offset and no height."""
    places_m = np.zeros((len(chainage_m), 3))
    places_m[:, 1] = chainage_m
    return places_m


def ahead(bearing: Floats) -> Floats:
    """Unit vectors [..., xy]."""
    return np.stack([np.sin(bearing), np.cos(bearing)], axis=-1)


def to_the_right(bearing: Floats) -> Floats:
    return np.stack([np.cos(bearing), -np.sin(bearing)], axis=-1)


def gaps_between(first_m: Floats, second_m: Floats) -> Floats:
    """The least distances between straight stretches in plan, each as [..., end, xy]. They are 0 where two cross."""
    gaps_m = []
    for stretch_m, other_m in ((first_m, second_m), (second_m, first_m)):
        for end in (0, 1):
            offset_m, _ = offset_from(stretch_m, other_m[..., end, :])
            gaps_m.append(np.linalg.norm(offset_m, axis=-1))
    crosses = _separates(first_m, second_m) & _separates(second_m, first_m)
    return np.where(crosses, 0.0, np.min(gaps_m, axis=0))


def offset_from(stretch_m: Floats, points_m: Floats) -> tuple[Floats, Floats]:
    """From the nearest point of each stretch [..., end, coordinate], and the share of the stretch up to there."""
    step_m = stretch_m[..., 1, :] - stretch_m[..., 0, :]
    from_start_m = points_m - stretch_m[..., 0, :]
    share = (from_start_m * step_m).sum(axis=-1) / ((step_m * step_m).sum(axis=-1) + 1e-300)
    share = share.clip(0, 1)
    return from_start_m - share[..., None] * step_m, share


def _separates(stretch_m: Floats, other_m: Floats) -> Flags:
    """Whether the ends of the other lie on different sides of a stretch."""
    step_m = stretch_m[..., 1:, :] - stretch_m[..., :1, :]
    ends_m = other_m - stretch_m[..., :1, :]
    sides = step_m[..., 0] * ends_m[..., 1] - step_m[..., 1] * ends_m[..., 0]
    return np.asarray(sides.prod(axis=-1) < 0)
