"""The field of a line with prescribed currents."""

from functools import partial

from linefield.engines.point_fields import PointFields, independent_sum
from linefield.engines.prescribed import bands, dipole_sum
from linefield.engines.prescribed.currents import PrescribedCurrents, prescribed_currents
from linefield.engines.task import OverGround, Task
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.progress import Progress, part_of
from linefield.quantities import counted

MAX_WORK = 1e10
"""Element fields per run, or what takes as long: roughly twenty minutes."""


def work(task: Task) -> float:
    currents = prescribed_currents(task.scenario)
    settings = task.scenario.solver
    total = sum(bands.work(currents, ground, task.frequency_hz, task.places_m) for ground in task.grounds)
    if settings.method == "dipole_sum":
        of_one_ground = dipole_sum.work(currents, len(task.frequency_hz), len(task.places_m), settings.element_m)
        total += len(task.grounds) * of_one_ground
    return total


def prepare(task: Task) -> OverGround:
    scenario = task.scenario
    frequency_hz = task.frequency_hz
    points_m = task.places_m  # The line lies on the y axis.
    currents = prescribed_currents(scenario)
    settings = scenario.solver
    summed = settings.method == "dipole_sum"

    needed = work(task)
    if needed > MAX_WORK:
        raise InputError(
            f"{scenario.origin}: {counted(len(frequency_hz), 'frequency')} and {counted(len(points_m), 'point')} on a "
            f"line of length_m = {scenario.line.length_m:g} over this ground need about {needed:.1e} element fields, "
            f"past the limit of {MAX_WORK:.0e}; ask for fewer frequencies_hz or points, or for a shorter line"
        )

    def plain(currents: PrescribedCurrents, ground: GroundSurface, report: Progress) -> PointFields:
        if summed:
            return dipole_sum.sum_dipoles(currents, ground, frequency_hz, points_m, settings.element_m, report)
        return bands.integrate(currents, ground, frequency_hz, points_m, report, task.draft)

    def with_spectra(ground: GroundSurface, report: Progress) -> PointFields:
        """Each source is solved alone, since each has its own gain."""
        count = len(scenario.sources)
        parts = []
        for number, source in enumerate(scenario.sources):
            gain = source.gain(frequency_hz)
            own = prescribed_currents(scenario.replace(sources=[source]))
            fields = plain(own, ground, part_of(report, number / count, (number + 1) / count))
            parts.append(fields.scaled(gain))
        return independent_sum(parts)

    if any(source.spectrum for source in scenario.sources):
        return with_spectra
    return partial(plain, currents)
