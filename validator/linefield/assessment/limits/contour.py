"""The highest predicted level along a contour beside the line."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.ground.selection import surfaces_of
from linefield.model.cross_sections import cross_sections
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.solver.fields import fields_at
from linefield.standards.rules import DistanceKind, moved_in_the_cross_section, moved_to
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, SPEED_OF_LIGHT_M_S, Floats

MAX_PLACES = 20_000
_SIDES = (-1, 1)
_STEPS_PER_WAVELENGTH = 8
_BAND_RATIO = 2.5
_VALUES_PER_PASS = 2_000_000


def stretch_m(scenario: Scenario) -> tuple[float, float]:
    """The chainages that the observers span. If they name none on a route, it is the whole route."""
    observers = scenario.observers
    if scenario.line.supports and not observers.points_m and "along_m" not in observers.model_fields_set:
        return scenario.line.ends_m
    along_m = scenario.places_m[:, 1] if observers.points_m else np.atleast_1d(observers.along_m)
    return float(along_m.min()), float(along_m.max())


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

    def points(self, scenario: Scenario, top_hz: float) -> Floats:
        """As [row, place along the line, xyz], with a row for each side and height."""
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
        for side, height_m in product(_SIDES, heights_m):
            along_m = line.route.chainages_beside(stretch, side * reach_m, steps + 1)
            rows.append(self._row(scenario, np.column_stack(np.broadcast_arrays(side * 1e6, along_m, height_m))))
        return np.array(rows)

    def _row(self, scenario: Scenario, far_out_m: Floats) -> Floats:
        """Inside a bend some chainages have no place at the distance. They repeat the next place that does."""
        places_m = moved_to(self.kind, scenario.line, far_out_m, self.distance_m)
        found = np.flatnonzero(np.isfinite(places_m[:, 0]))
        is_too_high = np.isnan(moved_in_the_cross_section(self.kind, scenario.line, far_out_m, self.distance_m)).any()
        if is_too_high or not found.size:
            raise InputError(
                f"{scenario.origin}: no place at the observers' height is {self.distance_m:g} m from a conductor"
            )
        return np.asarray(places_m[found[np.searchsorted(found[:-1], np.arange(len(places_m)))]])

    def highest(self, scenario: Scenario, frequency_hz: Floats, progress: Progress, draft: bool = False) -> Floats:
        """As [ascending frequency, (level in dBµA/m, numerical error in dB, x, y, z)], over all the soils."""
        result, stop = np.empty((len(frequency_hz), 5)), len(frequency_hz)
        while stop:
            top_hz = frequency_hz[stop - 1]
            points = self.points(scenario, top_hz)
            same_step = self.step_m(scenario, top_hz) == self.step_m(scenario, frequency_hz[0]) or points.shape[1] == 1
            start = 0 if same_step else int(np.searchsorted(frequency_hz, top_hz / _BAND_RATIO))
            start = max(start, stop - max(_VALUES_PER_PASS // points[..., 0].size, 1))
            report = part_of(progress, 1 - stop / len(frequency_hz), 1 - start / len(frequency_hz))
            result[start:stop], stop = self._band(scenario, frequency_hz[start:stop], points, report, draft), start
        return result

    def _band(
        self, scenario: Scenario, frequency_hz: Floats, points: Floats, progress: Progress, draft: bool
    ) -> Floats:
        flat = points.reshape(-1, 3)
        soils = fields_at(scenario, surfaces_of(scenario.ground), frequency_hz, flat, progress, draft, self.kept)
        power = np.array([field.electric_power if self.electric else field.power for field in soils])
        power /= FREE_SPACE_IMPEDANCE_OHM**2 if self.electric else 1
        if self.axes == "each":
            part = power.max(axis=-1)
        else:
            part = power @ np.array([self.axes == "total" or axis in self.axes for axis in "xyz"], dtype=float)
        error = np.array([field.error for field in soils]) * np.sqrt(power.sum(axis=-1))
        peaks = crests(part.reshape(*part.shape[:2], *points.shape[:2])).reshape(part.shape).max(axis=0)
        highest = np.maximum(peaks.max(axis=1), 1e-60)
        with_error = (np.sqrt(part) + error).max(axis=(0, 2)) / np.sqrt(np.maximum(part.max(axis=(0, 2)), 1e-60))
        return np.column_stack(
            [10 * np.log10(highest) + 120, 20 * np.log10(np.maximum(with_error, 1)), flat[peaks.argmax(axis=1)]]
        )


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
