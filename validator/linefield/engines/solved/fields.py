"""The field of a line with solved currents, with an estimate of its error.

Each frequency is solved together with a coarser companion, and their difference is the estimate. Frequencies at which
it misses the target are solved again, more finely.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from linefield.engines.point_fields import PointFields, relative_error
from linefield.engines.solved import sizes
from linefield.engines.solved.absorber import unseen_factor
from linefield.engines.solved.fineness import DRAFT, FINENESSES, Fineness
from linefield.engines.solved.problem import Meshes, Problem
from linefield.engines.solved.radiation import radiations
from linefield.engines.solved.terminals import terminate
from linefield.engines.task import OverGround, Task
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model import solvable
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import in_slices
from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA
from linefield.progress import Progress, part_of
from linefield.quantities import format_frequency
from linefield.units import Complexes, Floats, wavenumber

TARGET_ERROR = 10 ** (0.5 / 20) - 1
COMMON_ERROR = 0.003
"""What a solution shares with its companion: the quadrature, the ground's tables, and the fill's interpolations."""
_CHEAP_WORK = 2e8
"""A refinement may cost this much, or else as much as the first solution did."""
_VALUES_PER_PASS = 2_000_000
_PATTERNS_PER_PIECE = 50
ERROR_PER_RESIDUAL = 50
"""An earth wire's current cancels much of the field, so a small error of the current can be a larger one of H."""


def prepare(task: Task) -> OverGround:
    meshes = solvable_meshes(task)

    def over_ground(ground: GroundSurface, progress: Progress) -> PointFields:
        with SINGLE_THREADED_ALGEBRA:
            return _refined(Problem(meshes, ground), progress)

    return over_ground


def require_solvable(scenario: Scenario, frequency_hz: Floats) -> None:
    if found := list(solvable.problems_at(scenario.line, frequency_hz)):
        raise InputError(*(f"{scenario.origin}: {problem}" for problem in found))
    for spectrum in scenario.all_spectra:
        spectrum.at(frequency_hz)  # It refuses a frequency that it does not cover.


def solvable_meshes(task: Task) -> Meshes:
    """Refuses now what would be refused later, and what is too large."""
    scenario = task.scenario
    frequency_hz = task.frequency_hz
    require_solvable(scenario, frequency_hz)
    meshes = Meshes(task)
    if not sizes.fits(meshes.mesh(FINENESSES[0], float(frequency_hz[-1]))):
        raise InputError(
            f"{scenario.origin}: at {format_frequency(frequency_hz[-1])} this line is too large to solve. The limits "
            f"are {sizes.MAX_PIECES:,} spans or parts of long ones, and equations of "
            f"{8 * sizes.MAX_VALUES / 1e9:g} GB; "
            "ask for lower frequencies, or a shorter line with continues = true"
        )
    total = 0.0
    for work in meshes.work(frequency_hz, FINENESSES[0]):
        total += len(task.grounds) * work
        if total > sizes.MAX_WORK:
            raise InputError(
                f"{scenario.origin}: {len(frequency_hz):,} frequencies at {len(task.places_m):,} points on this line "
                "are past the limit of work for solved currents, which is about twenty minutes; ask for lower or "
                "fewer frequencies, fewer points, or a shorter line"
            )
    return meshes


def _refined(problem: Problem, progress: Progress) -> PointFields:
    frequency_hz = problem.task.frequency_hz
    meshes = problem.meshes
    if problem.task.draft:
        (result,) = at_fineness(problem, frequency_hz, DRAFT, progress)
        result.error[:] = np.nan
        return result

    result = with_estimate(problem, frequency_hz, FINENESSES[0], part_of(progress, 0, 0.9))
    for fineness in FINENESSES[1:]:
        rows = np.flatnonzero(~(result.error <= TARGET_ERROR).all(axis=1))
        missed_hz = frequency_hz[rows]
        if not rows.size or not sizes.fits(meshes.mesh(fineness, missed_hz[-1])):
            break
        most_work = max(_CHEAP_WORK, sum(meshes.work(frequency_hz, FINENESSES[0])))
        if sum(meshes.work(missed_hz, fineness)) > most_work:
            break
        result.put(rows, with_estimate(problem, missed_hz, fineness, part_of(None, 0, 1)))
    progress(1.0)
    return result


def with_estimate(problem: Problem, frequency_hz: Floats, fineness: Fineness, progress: Progress) -> PointFields:
    result, companion = at_fineness(problem, frequency_hz, fineness, progress)
    factor = unseen_factor(problem.task.scenario.line, wavenumber(frequency_hz), fineness)
    result.error += factor[:, None] * difference(result, companion) + COMMON_ERROR
    return result


def difference(fine: PointFields, coarse: PointFields) -> Floats:
    """The change of the components' sizes, as a share of |H| or of |E|, whichever is more."""
    assert fine.electric_power is not None and coarse.electric_power is not None
    return np.maximum(_change(fine.power, coarse.power), _change(fine.electric_power, coarse.electric_power))


def _change(fine_power: Floats, coarse_power: Floats) -> Floats:
    return relative_error(np.linalg.norm(np.sqrt(fine_power) - np.sqrt(coarse_power), axis=-1), fine_power)


def at_fineness(problem: Problem, frequency_hz: Floats, fineness: Fineness, progress: Progress) -> list[PointFields]:
    """The result, and unless it is a draft its companion. Their `error` is only what the iteration left."""
    task = problem.task
    line = task.scenario.line
    points_m = line.route.points(task.places_m)
    bearings = task.bearings_at(task.places_m)
    sources = problem.meshes.sources
    count = 1 if fineness == DRAFT else 2
    shape = len(frequency_hz), len(points_m)
    results = [PointFields.empty(*shape, sources, TARGET_ERROR, electric=True) for _ in range(count)]
    input_ohm = np.empty((count, len(frequency_hz), len(line.conductors)), dtype=complex)

    for rows, solution, own_rows in problem.solutions(frequency_hz, fineness, progress):
        for columns, of_each in radiations(solution, points_m):
            responses = 6 * len(points_m[columns]) + solution.setup.excitation.count
            parts = in_slices(len(rows), _VALUES_PER_PASS // (responses * (sources + _PATTERNS_PER_PIECE)))
            for part, number in product(parts, range(count)):
                currents = solution.currents[number]
                terminated = terminate(solution.setup, currents, own_rows[part], task.scenario)
                fields = of_each[number].fields(own_rows[part], terminated.weights)
                magnetic, electric = _in_own_axes(fields, bearings[columns])
                results[number].store(rows[part], columns, magnetic, electric)
                results[number].error[rows[part]] = ERROR_PER_RESIDUAL * currents.residual[own_rows[part], None]
                input_ohm[number, rows[part]] = terminated.input_ohm
    return [replace(result, input_ohm=own_ohm) for result, own_ohm in zip(results, input_ohm, strict=True)]


def _in_own_axes(fields: Complexes, bearings: Floats) -> Complexes:
    """From [point, frequency, 6, source] in the plan's axes to [H or E, source, point, component, frequency]."""
    apart = fields.reshape(*fields.shape[:2], 2, 3, -1)
    x, y, z = np.einsum("pfkcs->ckspf", apart)
    sine = np.sin(bearings)[:, None]
    cosine = np.cos(bearings)[:, None]
    return np.stack([x * cosine - y * sine, x * sine + y * cosine, z], axis=3)
