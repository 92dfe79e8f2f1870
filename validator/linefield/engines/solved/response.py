"""Solved currents in a search. One fill serves every frequency of a band, and every termination."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from linefield.engines.response import Radiated, Response, Solved
from linefield.engines.solved import sizes
from linefield.engines.solved.absorber import unseen_factor
from linefield.engines.solved.band_solution import BandSolution
from linefield.engines.solved.bands import continuous_band, fits_in_memory, plan_continuous
from linefield.engines.solved.fields import COMMON_ERROR, ERROR_PER_RESIDUAL, require_solvable
from linefield.engines.solved.fineness import FINENESSES
from linefield.engines.solved.gauges import probes_m, wire_gauges
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.problem import Meshes, Problem
from linefield.engines.solved.radiation import Radiation, radiations
from linefield.engines.solved.terminals import port_answers, terminate
from linefield.engines.task import Task
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import in_slices, single, squared
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.threads import in_parallel
from linefield.progress import Progress
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Floats, Indices, wavenumber

_SHARE_WITHOUT_COMPANION = 0.65
"""Of the work."""
_ROWS_PER_PASS = 48


def stages(task: Task, is_continuous: bool) -> Iterator[Floats]:
    require_solvable(task.scenario, task.frequency_hz)
    meshes = Meshes(task)
    if is_continuous:
        return plan_continuous(task.frequency_hz, partial(meshes.mesh, FINENESSES[0]))
    return reversed([band.frequency_hz for _, band in meshes.bands(task.frequency_hz, FINENESSES[0])])


def respond(task: Task, is_continuous: bool, with_error: bool) -> Response:
    return _Response(Meshes(task), is_continuous, with_error, step=0)


@dataclass(frozen=True)
class _Response:
    meshes: Meshes
    is_continuous: bool
    with_error: bool
    step: int
    """Among the finenesses."""

    @cached_property
    def _mesh(self) -> Mesh:
        return self.meshes.mesh(FINENESSES[self.step], float(self.meshes.task.frequency_hz[-1]))

    @cached_property
    def _band(self) -> FrequencyBand:
        frequency_hz = self.meshes.task.frequency_hz
        if len(frequency_hz) > 1:
            band = continuous_band(frequency_hz, self._mesh)
            if self.is_continuous or (band.nodes < len(frequency_hz) and fits_in_memory(self._mesh, band)):
                return band
        return FrequencyBand(frequency_hz, len(frequency_hz))

    @cached_property
    def work(self) -> float:
        if not (sizes.fits(self._mesh) and fits_in_memory(self._mesh, self._band)):
            return np.inf
        work = self.meshes.work_of(self._mesh, self._band)
        return work if self.with_error else work * _SHARE_WITHOUT_COMPANION

    def solve(self, progress: Progress) -> Callable[[Floats], Solved]:
        task = self.meshes.task
        problem = Problem(self.meshes, task.grounds[0])
        solution = problem.solved(self._mesh, self._band, task.frequency_hz, progress, self.with_error)
        return lambda frequency_hz: _Solved(solution.at(frequency_hz), task)

    def finer(self) -> Response | None:
        return replace(self, step=self.step + 1) if self.step + 1 < len(FINENESSES) else None


@dataclass(frozen=True)
class _Solved:
    solution: BandSolution
    task: Task

    @property
    def cases(self) -> int:
        sources = self.weights(self.task.scenario, np.arange(1)).shape[-1]
        return max(self.solution.setup.excitation.count, sources)

    def wire_gauges(self) -> Complexes:
        return wire_gauges(self.solution, probes_m(self.task.scenario.line))

    def port_gauges(self, scenario: Scenario, rows: Indices) -> Complexes:
        return port_answers(self.solution.setup, self.solution.currents[0], rows, scenario).astype(np.complex64)

    def weights(self, scenario: Scenario, rows: Indices, number: int = 0) -> Complexes:
        """For the result, or for its companion."""
        return terminate(self.solution.setup, self.solution.currents[number], rows, scenario).weights

    def radiated(self, places_m: Floats) -> Radiated:
        scenario = self.task.scenario
        route = scenario.line.route
        bearings = self.task.bearings_at(places_m)
        rows = np.arange(len(self.solution.setup.band.frequency_hz))
        count = self.solution.setup.excitation.count
        # The result is kept for each unit case. The companion is needed only for the task's own terminations.
        weights = [np.broadcast_to(np.eye(count, dtype=complex), (len(rows), count, count))]
        if len(self.solution.currents) > 1:
            weights.append(self.weights(scenario, rows, number=1))

        fields = [np.empty((len(rows), len(places_m), 6, own.shape[-1]), dtype=np.complex64) for own in weights]
        for columns, of_each in radiations(self.solution, route.points(places_m)):
            for whole, radiation, own in zip(fields, of_each, weights, strict=True):
                whole[:, columns] = _in_own_axes(_at_all_rows(radiation, own), bearings[columns])

        def power(scenario: Scenario, rows: Indices) -> Floats:
            by_case = fields[0][rows].reshape(len(rows), -1, count)
            return _power(by_case, self.weights(scenario, rows)).reshape(len(rows), -1, 6)

        if len(fields) == 1:
            return Radiated(power, np.zeros((len(rows), len(places_m), 2)))
        of_the_companion = squared(fields[1].astype(complex)).sum(axis=-1)
        return Radiated(power, self._error(power(scenario, rows), of_the_companion))

    def _error(self, fine: Floats, coarse: Floats) -> Floats:
        """As `fields.with_estimate` has it, but in A/m."""
        setup = self.solution.setup
        fine = fine.reshape(*fine.shape[:2], 2, 3)
        change = np.linalg.norm(np.sqrt(fine) - np.sqrt(coarse.reshape(fine.shape)), axis=-1)
        factor = unseen_factor(self.task.scenario.line, wavenumber(setup.band.frequency_hz), setup.mesh.fineness)
        share = COMMON_ERROR + ERROR_PER_RESIDUAL * self.solution.currents[0].residual
        return np.asarray(factor[:, None, None] * change + share[:, None, None] * np.sqrt(fine.sum(axis=-1)))


def _at_all_rows(radiation: Radiation, weights: Complexes) -> Complexes:
    """As [frequency, point, 6, column of the weights]."""
    passes = [np.arange(len(weights))[part] for part in in_slices(len(weights), _ROWS_PER_PASS)]
    return np.concatenate(in_parallel(lambda rows: radiation.fields(rows, weights[rows]).swapaxes(0, 1), passes))


def _in_own_axes(fields: Complexes, bearings: Floats) -> Complexes:
    """Across and along the line at each point, and with E in A/m."""
    sine = single(np.sin(bearings))[:, None, None]
    cosine = single(np.cos(bearings))[:, None, None]
    x = fields[:, :, 0::3]
    y = fields[:, :, 1::3]
    across = x * cosine - y * sine
    along = x * sine + y * cosine
    fields[:, :, 0::3] = across
    fields[:, :, 1::3] = along
    fields[:, :, 3:] /= FREE_SPACE_IMPEDANCE_OHM
    return fields


def _power(by_case: Complexes, weights: Complexes) -> Floats:
    """Summed over the sources. Their size is kept apart, since the square of a weak field underflows in 32 bits."""
    size = np.abs(weights).max(axis=(1, 2), keepdims=True) + 1e-150
    fields = by_case @ (weights / size).astype(np.complex64)
    return np.asarray(squared(fields).sum(axis=-1) * size[:, 0] ** 2)
