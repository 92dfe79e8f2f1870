"""The field of a scenario's even corona, at places beside the line as it is built."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.engines.even import scan, sizes
from linefield.engines.even.source import EvenSource
from linefield.engines.point_fields import PointFields, relative_error
from linefield.engines.task import OverGround, Task
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model import corona_problems, solvable
from linefield.model.corona_strength import strength_of
from linefield.model.endless_line import CrossSection, usual_section
from linefield.progress import Progress, part_of
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Floats

TARGET_ERROR = 0.006
"""As a share of |H|: 0.05 dB."""
_LEAST_ERROR = 1e-4
"""The two rules may agree by chance."""
_DIGITS = 6
_COARSE_SHARE = 0.4
"""Of the progress."""
_X_AND_Y_SWAPPED = [1, 0, 2, 4, 3, 5]


def prepare(task: Task) -> OverGround:
    beside = Beside(task)
    beside.require_solvable()
    if beside.work > sizes.MAX_WORK:
        raise InputError(
            f"{task.scenario.origin}: even corona at these frequencies and points is past the limit of work, which is "
            "about twenty minutes; ask for fewer heights, for nearer points, or for lower or fewer frequencies"
        )

    def over_ground(ground: GroundSurface, progress: Progress) -> PointFields:
        coarse = beside.power(ground, scan.COARSE, progress=part_of(progress, 0, _COARSE_SHARE))
        if task.draft:
            power = coarse
            error = np.full(power.shape[:2], np.nan)
        else:
            power = beside.power(ground, scan.FINE, progress=part_of(progress, _COARSE_SHARE, 1))
            error = relative_error(error_a_m(power, coarse)[..., 0], power[..., :3])
        progress(1.0)
        electric = power[..., 3:] * FREE_SPACE_IMPEDANCE_OHM**2
        return PointFields(power[..., :3], phasor=None, error=error, target_error=TARGET_ERROR, electric_power=electric)

    return over_ground


def error_a_m(fine: Floats, coarse: Floats) -> Floats:
    """Of H and of E, on a last axis in place of the six components."""
    by_field = *fine.shape[:-1], 2, 3
    fine_a_m = np.sqrt(fine).reshape(by_field)
    coarse_a_m = np.sqrt(coarse).reshape(by_field)
    change_a_m = np.linalg.norm(fine_a_m - coarse_a_m, axis=-1)
    return np.asarray(change_a_m + _LEAST_ERROR * np.linalg.norm(fine_a_m, axis=-1))


@dataclass(frozen=True, eq=False)
class Beside:
    """A task's places, each beside an endless line that lies along the nearest leg of the route."""

    task: Task

    @cached_property
    def section(self) -> CrossSection:
        return usual_section(self.task.scenario.line)

    @cached_property
    def _nearest_places_m(self) -> Floats:
        route = self.task.scenario.line.route
        return route.places(route.points(self.task.places_m))

    @cached_property
    def points_m(self) -> Floats:
        """Offset and height."""
        return self._nearest_places_m[:, [0, 2]].round(_DIGITS)

    def power(
        self,
        ground: GroundSurface,
        fineness: scan.Fineness,
        hanging: CrossSection | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Of all even sources together, as [frequency, place, 6] in the task's axes. See `EvenSource`."""
        task = self.task
        sources = task.scenario.even_sources
        total = np.zeros((len(task.frequency_hz), len(self.points_m), 6))
        for number, source in enumerate(sources):
            even = EvenSource.of(task.scenario, source, ground, fineness, task.kept)
            report = part_of(progress, number / len(sources), (number + 1) / len(sources))
            total += even.power(task.frequency_hz, self.points_m, hanging, report)
        return self._in_the_axes_asked(total)

    def _in_the_axes_asked(self, power: Floats) -> Floats:
        """The waves of the two directions are equally strong, so the components across and along are uncorrelated."""
        route = self.task.scenario.line.route
        asked = self.task.bearings_at(self.task.places_m)
        turned = np.sin(route.bearing_at(self._nearest_places_m[:, 1]) - asked)[:, None] ** 2
        return np.asarray((1 - turned) * power + turned * power[..., _X_AND_Y_SWAPPED])

    def require_solvable(self) -> None:
        scenario = self.task.scenario
        frequency_hz = self.task.frequency_hz
        problems = list(solvable.problems_at(scenario.line, frequency_hz))
        points_m = [self.points_m]
        for source in scenario.even_sources:
            problems += corona_problems.beyond_the_spectrum(source, frequency_hz)
            if anchor := strength_of(scenario.line, source).anchor:
                points_m.append(anchor.point_m[None])
        problems += self._too_near(np.concatenate(points_m))
        if problems:
            raise InputError(*(f"{scenario.origin}: {problem}" for problem in problems))
        for spectrum in scenario.all_spectra:
            spectrum.at(frequency_hz)  # It refuses a frequency that it does not cover.

    @cached_property
    def work(self) -> float:
        """Of one source with its error. Further sources are served by kept solutions."""
        task = self.task
        return sum(sizes.work(self.section, ground, task.frequency_hz, self.points_m) for ground in task.grounds)

    def _too_near(self, points_m: Floats) -> list[str]:
        too_near = np.argwhere(self.section.is_too_near(points_m))
        if not len(too_near):
            return []
        point, conductor = too_near[0]
        x_m, height_m = points_m[point]
        return [
            f"even corona takes {self.task.scenario.line.names[conductor]} at its mean height of "
            f"{self.section.wires[conductor].height_m:.3g} m, and the point at x = {x_m:g} and "
            f"height_m = {height_m:g} is too near to that; keep farther away"
        ]
