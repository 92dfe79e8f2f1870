"""The solver's entry: a scenario and a ground in, fields at points out. Only here is the kind of currents chosen."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from linefield.engines.point_fields import PointFields, independent_sum
from linefield.engines.prescribed import bands, dipole_sum
from linefield.engines.prescribed.currents import PrescribedCurrents, prescribed_currents
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import keep_freed_memory
from linefield.progress import Progress, part_of
from linefield.units import Floats, counted

MAX_WORK = 1e10
"""Element fields per run, or what takes as long: roughly twenty minutes."""
_Method = Callable[[GroundSurface, Progress], PointFields]


def fields_at(
    scenario: Scenario,
    grounds: Sequence[GroundSurface],
    frequency_hz: Floats,
    points_m: Floats,
    progress: Progress | None = None,
    draft: bool = False,
) -> list[PointFields]:
    """The field of the scenario's line over each ground, at points [point, xyz]. A draft has no error estimate."""
    scenario.require_clear_of_wires(points_m)
    frequency_hz, rows = np.unique(frequency_hz, return_inverse=True)
    points_m, columns = np.unique(points_m + 0.0, axis=0, return_inverse=True)
    keep_freed_memory()
    method = _solved if scenario.line.is_solved else _prescribed
    solve = method(scenario, grounds, frequency_hz, points_m, draft)
    return [
        solve(ground, part_of(progress, number / len(grounds), (number + 1) / len(grounds))).picked(
            rows, columns.ravel()
        )
        for number, ground in enumerate(grounds)
    ]


def _solved(
    scenario: Scenario, grounds: Sequence[GroundSurface], frequency_hz: Floats, points_m: Floats, draft: bool
) -> _Method:
    # Imported here because it needs scipy, which is slow to load.
    from linefield.solver import solved_bands

    for spectrum in scenario.all_spectra:
        spectrum.at(frequency_hz)  # Refuses now what it would refuse later.
    solved_bands.require_solvable(scenario, frequency_hz, points_m, len(grounds))
    return lambda ground, report: solved_bands.solve_fields(scenario, ground, frequency_hz, points_m, report, draft)


def _prescribed(
    scenario: Scenario, grounds: Sequence[GroundSurface], frequency_hz: Floats, points_m: Floats, draft: bool
) -> _Method:
    currents, settings = prescribed_currents(scenario), scenario.solver
    summed = settings.method == "dipole_sum"

    work = sum(bands.work(currents, ground, frequency_hz, points_m) for ground in grounds)
    if summed:
        work += len(grounds) * dipole_sum.work(currents, len(frequency_hz), len(points_m), settings.element_m)
    if work > MAX_WORK:
        raise InputError(
            f"{scenario.origin}: {counted(len(frequency_hz), 'frequency')} and {counted(len(points_m), 'point')} on a "
            f"line of length_m = {scenario.line.length_m:g} over this ground need about {work:.1e} element fields, "
            f"past the limit of {MAX_WORK:.0e}; ask for fewer frequencies_hz or points, or for a shorter line"
        )

    def plain(currents: PrescribedCurrents, ground: GroundSurface, report: Progress) -> PointFields:
        if summed:
            return dipole_sum.sum_dipoles(currents, ground, frequency_hz, points_m, settings.element_m, report)
        return bands.integrate(currents, ground, frequency_hz, points_m, report, draft)

    def with_spectra(ground: GroundSurface, report: Progress) -> PointFields:
        parts, count = [], len(scenario.sources)
        for number, source in enumerate(scenario.sources):
            gain, own = source.gain(frequency_hz), prescribed_currents(scenario.replace(sources=[source]))
            parts.append(plain(own, ground, part_of(report, number / count, (number + 1) / count)).scaled(gain))
        return independent_sum(parts)

    return with_spectra if any(source.spectrum for source in scenario.sources) else partial(plain, currents)
