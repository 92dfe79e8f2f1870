"""The highest predicted level along a contour beside the line."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.ground.selection import surfaces_of
from linefield.model.cross_sections import cross_sections, from_the_axis_m
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.solver.fields import fields_at
from linefield.standards.rules import DistanceKind, moved_in_the_cross_section, moved_to
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, SPEED_OF_LIGHT_M_S, Flags, Floats

MAX_PLACES = 20_000
_SIDES = (-1, 1)
_FAR_OUT_M = 1e6
_ROUNDING_M = 0.02
_BISECTIONS = 12
_STEPS_PER_WAVELENGTH = 8
_BAND_RATIO = 2.5
_VALUES_PER_PASS = 2_000_000


def stretch_m(scenario: Scenario) -> tuple[float, float]:
    """The chainages that the observers span. On a route, the default of 0 m stands for the whole route."""
    observers = scenario.observers
    line = scenario.line
    if line.supports and not observers.points_m and not np.any(observers.along_m):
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

    @property
    def all_m(self) -> Floats:
        return np.concatenate([self.rows_m.reshape(-1, 3), self.corners_m])


@dataclass(frozen=True)
class Contour:
    """On both sides, over `stretch_m` and at the heights of the scenario's observers."""

    distance_m: float
    kind: DistanceKind
    axes: str
    electric: bool
    kept: Solutions

    def step_m(self, scenario: Scenario, top_hz: float) -> float:
        """Close enough to follow a standing wave, and the field of a tower."""
        line = scenario.line
        outer_m = _outer_conductor_m(line) if self.kind == "horizontal" else 0
        wavelength_m = SPEED_OF_LIGHT_M_S * (1 if line.is_solved else line.velocity_factor) / top_hz
        return min(wavelength_m / _STEPS_PER_WAVELENGTH, max(self.distance_m - outer_m, 2) / 3)

    def places(self, scenario: Scenario, top_hz: float) -> _Places:
        line = scenario.line
        observers = scenario.observers
        heights_m = np.unique(observers.points[:, 2] if observers.points_m else observers.height_m)
        stretch = stretch_m(scenario)
        reach_m = self.distance_m + (0 if self.kind == "horizontal" else _outer_conductor_m(line))
        longest_m = max(line.route.length_beside_m(stretch, side * reach_m) for side in _SIDES)
        steps = int(np.ceil(longest_m / self.step_m(scenario, top_hz)))
        if (count := len(_SIDES) * len(heights_m) * (steps + 1)) > MAX_PLACES:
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

    def highest(self, scenario: Scenario, frequency_hz: Floats, progress: Progress, draft: bool = False) -> Floats:
        """As [ascending frequency, (level in dBµA/m, numerical error in dB, x, y, z)], over all the soils."""
        result = np.empty((len(frequency_hz), 5))
        stop = len(frequency_hz)
        while stop:
            top_hz = frequency_hz[stop - 1]
            places = self.places(scenario, top_hz)
            is_one_place = places.rows_m.shape[1] == 1
            same_step = is_one_place or self.step_m(scenario, top_hz) == self.step_m(scenario, frequency_hz[0])
            start = 0 if same_step else int(np.searchsorted(frequency_hz, top_hz / _BAND_RATIO))
            start = max(start, stop - max(_VALUES_PER_PASS // len(places.all_m), 1))
            report = part_of(progress, 1 - stop / len(frequency_hz), 1 - start / len(frequency_hz))
            result[start:stop] = self._band(scenario, frequency_hz[start:stop], places, report, draft)
            stop = start
        return result

    def _band(
        self, scenario: Scenario, frequency_hz: Floats, places: _Places, progress: Progress, draft: bool
    ) -> Floats:
        all_m = places.all_m
        soils = fields_at(scenario, surfaces_of(scenario.ground), frequency_hz, all_m, progress, draft, self.kept)
        power = np.array([field.electric_power if self.electric else field.power for field in soils])
        power /= FREE_SPACE_IMPEDANCE_OHM**2 if self.electric else 1
        if self.axes == "each":
            part = power.max(axis=-1)
        else:
            part = power @ np.array([self.axes == "total" or axis in self.axes for axis in "xyz"], dtype=float)
        error = np.array([field.error for field in soils]) * np.sqrt(power.sum(axis=-1))

        on_rows, at_corners = np.split(part, [len(all_m) - len(places.corners_m)], axis=-1)
        raised = crests(on_rows.reshape(*part.shape[:2], *places.rows_m.shape[:2])).reshape(on_rows.shape)
        peaks = np.concatenate([raised, at_corners], axis=-1).max(axis=0)
        highest = np.maximum(peaks.max(axis=1), 1e-60)
        with_error = (np.sqrt(part) + error).max(axis=(0, 2)) / np.sqrt(np.maximum(part.max(axis=(0, 2)), 1e-60))
        return np.column_stack(
            [10 * np.log10(highest) + 120, 20 * np.log10(np.maximum(with_error, 1)), all_m[peaks.argmax(axis=1)]]
        )


@dataclass(frozen=True)
class _Row:
    """A contour on one side and at one height."""

    contour: Contour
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
