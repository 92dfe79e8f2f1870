"""Runs a solver method over every soil of a scenario."""

import numpy as np

from linefield.currents import prescribed as currents
from linefield.errors import InputError
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import keep_freed_memory
from linefield.progress import Progress, part_of
from linefield.solver import bands as sweep
from linefield.solver import dipole_sum
from linefield.solver.profile import Profile, relative_error
from linefield.solver.result import Field
from linefield.units import Floats

MAX_WORK = 1e10
"""Element fields per run: roughly twenty minutes on one core."""


def solve(scenario: Scenario, progress: Progress | None = None, draft: bool = False) -> Field:
    """The field alone, without the cautions that `simulate` adds. A draft has no error estimate."""
    observers, soils = scenario.observers, scenario.ground.soils
    for key in ("frequencies_hz", "distances_m"):
        if not getattr(observers, key):
            raise InputError(f"{scenario.origin}: observers.{key}: at least one value is needed to simulate")
    frequency_hz, rows = np.unique(observers.frequencies_hz, return_inverse=True)
    x_m, columns = np.unique([*observers.distances_m, observers.reference_distance_m], return_inverse=True)
    _refuse_oversize(scenario, frequency_hz, len(x_m))
    keep_freed_memory()

    profiles = []
    for number, soil in enumerate(soils):
        report = part_of(progress, number / len(soils), (number + 1) / len(soils))
        if scenario.solver.method == "integral":
            profiles.append(sweep.integrate(scenario, soil, frequency_hz, x_m, report, draft))
        else:
            summed = dipole_sum.sum_dipoles(scenario, soil, frequency_hz, x_m, report)
            summed.error = _difference(summed, sweep.integrate(scenario, soil, frequency_hz, x_m, lambda _: None))
            profiles.append(summed)

    wanted = np.ix_(rows, columns[:-1])
    coherent = len(currents.launches(scenario.sources, scenario.line).y) == 1
    return Field(
        scenario,
        components_a_m=np.sqrt([profile.power[wanted] for profile in profiles]),
        phasors_a_m=np.array([profile.phasor[wanted] for profile in profiles]) if coherent else None,
        reference_a_m=np.sqrt([profile.power[rows, columns[-1]].sum(axis=-1) for profile in profiles]),
        # Attenuation rests on the reference point too, so the worse of the two errors counts.
        relative_error=np.array(
            [np.maximum(profile.error[wanted], profile.error[rows, columns[-1], None]) for profile in profiles]
        ),
    )


def _difference(profile: Profile, converged: Profile) -> Floats:
    error = np.linalg.norm(np.sqrt(profile.power) - np.sqrt(converged.power), axis=-1)
    return relative_error(error, converged.power)


def _refuse_oversize(scenario: Scenario, frequency_hz: Floats, observers: int) -> None:
    method = sweep if scenario.solver.method == "integral" else dipole_sum
    work = len(scenario.ground.soils) * method.work(scenario, frequency_hz, observers)
    if work > MAX_WORK:
        raise InputError(
            f"{scenario.origin}: {len(frequency_hz):,} frequencies_hz and {observers:,} distances_m on a line of "
            f"length_m = {scenario.line.length_m:g} need about {work:.1e} element fields by method "
            f"'{scenario.solver.method}', past the limit of {MAX_WORK:.0e}; split the request"
        )
