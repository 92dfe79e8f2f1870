"""The solver's entry: currents and a ground in, fields at points out."""

from collections.abc import Sequence

import numpy as np

from linefield.currents.seam import currents_of
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import keep_freed_memory
from linefield.progress import Progress, part_of
from linefield.solver import bands, dipole_sum
from linefield.solver.point_fields import PointFields
from linefield.units import Floats, counted

MAX_WORK = 1e10
"""Element fields per run, or what takes as long: roughly twenty minutes."""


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
    currents, settings = currents_of(scenario), scenario.solver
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

    keep_freed_memory()
    results = []
    for number, ground in enumerate(grounds):
        report = part_of(progress, number / len(grounds), (number + 1) / len(grounds))
        if summed:
            fields = dipole_sum.sum_dipoles(currents, ground, frequency_hz, points_m, settings.element_m, report)
        else:
            fields = bands.integrate(currents, ground, frequency_hz, points_m, report, draft)
        results.append(fields.picked(rows, columns.ravel()))
    return results
