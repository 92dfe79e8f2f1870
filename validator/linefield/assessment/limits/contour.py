"""The places at a limit's distance beside the line, and the highest level on them."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from linefield.errors import InputError
from linefield.model.cross_sections import cross_sections, from_the_axis_m
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import in_slices
from linefield.solver.engine_choice import traits_of
from linefield.standards.rules import DistanceKind, moved_in_the_cross_section, moved_to
from linefield.units import SPEED_OF_LIGHT_M_S, Flags, Floats

MAX_PLACES = 200_000
_SIDES = (-1, 1)
_FAR_OUT_M = 1e6
_ROUNDING_M = 0.02
_BISECTIONS = 12
_STEPS_PER_WAVELENGTH = 8
_STEPS_PER_CLEARANCE = 3
_LEAST_CLEARANCE_M = 2
"""The field of a tower changes over about the contour's clearance from the outer conductor."""
Antenna = Literal["loop", "rod"]


def stretch_m(scenario: Scenario) -> tuple[float, float]:
    """The chainages that the observers span, or the whole line if they name none. On a route, 0 m alone is none."""
    observers = scenario.observers
    line = scenario.line
    names_a_stretch = np.any(observers.along_m) if line.supports else "along_m" in observers.model_fields_set
    if not (observers.points_m or names_a_stretch):
        return line.ends_m
    along_m = scenario.places_m[:, 1] if observers.points_m else np.atleast_1d(observers.along_m)
    low_m, high_m = float(along_m.min()), float(along_m.max())
    if not line.supports:
        return low_m, high_m
    last_m = np.inf if line.continues else line.length_m
    if high_m < 0 or low_m > last_m:
        raise InputError(
            f"{scenario.origin}: the observers lie from {low_m:g} to {high_m:g} m along the route, beyond its ends at "
            f"0 and {line.length_m:g} m"
        )
    return max(low_m, 0.0), min(high_m, last_m)


class _Places(NamedTuple):
    rows_m: Floats
    """As [row, place along the line, xyz], with a row for each side and height."""
    corners_m: Floats
    """Where the contours of two legs meet inside a bend. The level has a kink there, and often its highest value."""


@dataclass(frozen=True)
class LimitContour:
    """On both sides, over `stretch_m` and at the heights of the scenario's observers."""

    distance_m: float
    kind: DistanceKind
    axes: str
    antennas: tuple[Antenna, ...]
    """The highest level that each of them reads is one output."""

    @property
    def outputs(self) -> int:
        return len(self.antennas)

    def blocks(self, scenario: Scenario, top_hz: float, most_places: int) -> list["_Block"]:
        """Neighbours share two places of each row, so that every crest has its parabola."""
        rows_m, corners_m = self.places(scenario, top_hz)
        parts = in_slices(rows_m.shape[1], most_places // len(rows_m))
        blocks = [_Block(self, rows_m[:, max(part.start - 2, 0) : part.stop], corners_m[:0]) for part in parts]
        return [replace(blocks[0], corners_m=corners_m), *blocks[1:]]

    def step_m(self, scenario: Scenario, top_hz: float) -> float:
        """Close enough to follow a standing wave, and the field of a tower."""
        line = scenario.line
        outer_m = _outer_conductor_m(line) if self.kind == "horizontal" else 0
        wavelength_m = SPEED_OF_LIGHT_M_S * traits_of(line).velocity_factor / top_hz
        of_waves_m = wavelength_m / _STEPS_PER_WAVELENGTH if scenario.placed_sources else np.inf
        clearance_m = max(self.distance_m - outer_m, _LEAST_CLEARANCE_M)
        return min(of_waves_m, clearance_m / _STEPS_PER_CLEARANCE)

    def places(self, scenario: Scenario, top_hz: float) -> _Places:
        line = scenario.line
        observers = scenario.observers
        heights_m = np.unique(observers.points[:, 2] if observers.points_m else observers.height_m)
        stretch = stretch_m(scenario)
        reach_m = self.distance_m + (0 if self.kind == "horizontal" else _outer_conductor_m(line))
        longest_m = max(line.route.length_beside_m(stretch, side * reach_m) for side in _SIDES)
        steps = int(np.ceil(longest_m / self.step_m(scenario, top_hz)))
        count = len(_SIDES) * len(heights_m) * (steps + 1)
        if count > MAX_PLACES:
            raise InputError(
                f"{scenario.origin}: following the standing waves over this stretch takes {count:,} places, past the "
                f"limit of {MAX_PLACES:,}; let the observers span a shorter stretch, or fewer heights"
            )
        rows = []
        corners = [np.zeros((0, 3))]
        for side, height_m in product(_SIDES, heights_m):
            along_m = line.route.chainages_beside(stretch, side * reach_m, steps + 1)
            row = _Row(self, scenario, side, height_m)
            rows += row.filled(along_m)
            corners.append(row.corners(along_m))
        if not rows:
            raise InputError(f"{scenario.origin}: no place beside this stretch is {self.distance_m:g} m from the line")
        return _Places(np.array(rows), np.concatenate(corners))


@dataclass(frozen=True)
class _Block:
    """A part of the contour, with the arrays of `_Places`."""

    contour: LimitContour
    rows_m: Floats
    corners_m: Floats

    @property
    def places_m(self) -> Floats:
        return np.concatenate([self.rows_m.reshape(-1, 3), self.corners_m])

    @property
    def outputs(self) -> slice:
        return slice(self.contour.outputs)

    def read(self, power: Floats, error: Floats | None = None) -> tuple[Floats, Floats]:
        highest = []
        places = []
        for antenna in self.contour.antennas:
            is_electric = antenna == "rod"
            read = self._of_the_axes(power[..., 3:] if is_electric else power[..., :3])
            if error is not None:
                read = (np.sqrt(read) + error[..., int(is_electric)]) ** 2
            on_rows, at_corners = np.split(read, [read.shape[1] - len(self.corners_m)], axis=1)
            raised = crests(on_rows.reshape(len(read), *self.rows_m.shape[:2])).reshape(on_rows.shape)
            peaks = np.concatenate([raised, at_corners], axis=1)
            highest.append(peaks.max(axis=1))
            places.append(peaks.argmax(axis=1))
        return np.column_stack(highest), self.places_m[np.column_stack(places)]

    def _of_the_axes(self, power: Floats) -> Floats:
        axes = self.contour.axes
        if axes == "each":
            return np.asarray(power.max(axis=-1))
        is_read = [axes == "total" or axis in axes for axis in "xyz"]
        return np.asarray(power @ np.array(is_read, dtype=float))


@dataclass(frozen=True)
class _Row:
    """A contour on one side and at one height."""

    contour: LimitContour
    scenario: Scenario
    side: int
    height_m: float

    def filled(self, along_m: Floats) -> list[Floats]:
        """Its places, if it has any. A chainage that has none, inside a bend, repeats the next place."""
        places_m = self._abreast(along_m)
        found = np.flatnonzero(self._is_on_its_leg(places_m))
        if not found.size:
            return []
        next_found = found[np.searchsorted(found[:-1], np.arange(len(along_m)))]
        return [self._exact(places_m[next_found])]

    def corners(self, along_m: Floats) -> Floats:
        """By bisection, wherever a place on its leg is followed by one that is nearer to another, or the reverse."""
        supports_m = self.scenario.line.supports_m
        along_m = np.union1d(along_m, supports_m[(supports_m > along_m[0]) & (supports_m < along_m[-1])])
        is_own = self._is_on_its_leg(self._abreast(along_m))
        changes = np.flatnonzero(is_own[:-1] != is_own[1:])
        if not changes.size:
            return np.zeros((0, 3))
        own_m = along_m[np.where(is_own[changes], changes, changes + 1)]
        other_m = along_m[np.where(is_own[changes], changes + 1, changes)]
        for _ in range(_BISECTIONS):
            middle_m = (own_m + other_m) / 2
            is_own = self._is_on_its_leg(self._abreast(middle_m))
            own_m = np.where(is_own, middle_m, own_m)
            other_m = np.where(is_own, other_m, middle_m)
        return self._exact(self._abreast(own_m))

    def _abreast(self, along_m: Floats) -> Floats:
        contour = self.contour
        far_out_m = np.column_stack(np.broadcast_arrays(self.side * _FAR_OUT_M, along_m, self.height_m))
        places_m = moved_in_the_cross_section(contour.kind, self.scenario.line, far_out_m, contour.distance_m)
        if np.isnan(places_m).any():
            origin = self.scenario.origin
            wanted_m = contour.distance_m
            raise InputError(f"{origin}: no place at the observers' height is {wanted_m:g} m from a conductor")
        return places_m

    def _is_on_its_leg(self, places_m: Floats) -> Flags:
        return from_the_axis_m(self.scenario.line, places_m) >= np.abs(places_m[:, 0]) - _ROUNDING_M

    def _exact(self, places_m: Floats) -> Floats:
        """About a bend the conductors are askew, so the cross-section is a little off."""
        moved_m = moved_to(self.contour.kind, self.scenario.line, places_m, self.contour.distance_m)
        return np.where(np.isnan(moved_m), places_m, moved_m)


def _outer_conductor_m(line: Line) -> float:
    return float(np.abs(cross_sections(line, line.route.chainage_m)[0]).max())


def crests(power: Floats) -> Floats:
    """Along the last axis, each local maximum is raised to the top of the parabola through it and its neighbours."""
    if power.shape[-1] < 3:
        return power
    before, here, after = power[..., :-2], power[..., 1:-1], power[..., 2:]
    bend = 2 * here - before - after
    is_crest = (here >= before) & (here >= after) & (bend > 0)
    raised = power.copy()
    raised[..., 1:-1] += np.divide((after - before) ** 2, 8 * bend, out=np.zeros_like(bend), where=is_crest)
    return raised
