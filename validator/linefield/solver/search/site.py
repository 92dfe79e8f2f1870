"""The levels of one line over one ground, through all its resonances and over the ranges of its networks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.response import Radiated, Response, Solved
from linefield.engines.solved.fields import TARGET_ERROR
from linefield.engines.task import Task
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.progress import Progress, part_of
from linefield.solver.engine_choice import responder_for
from linefield.solver.search.corona import CoronaFields, EvenCorona
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import Effort
from linefield.solver.search.frequencies import refined
from linefield.solver.search.gauges import Gauges
from linefield.solver.search.highest import Highest
from linefield.solver.search.networks import Networks, Trial
from linefield.solver.search.reader import LevelReader
from linefield.units import Floats

TARGET_DB = float(20 * np.log10(1 + TARGET_ERROR))
_FIELDS_AT_ONCE = 3_000_000
"""Frequencies times places times cases. Each takes 48 bytes."""
_FEWEST_PLACES = 16
_ALL_PLACES = 10**9
_SOLVING_SHARE = 0.5
"""Of a response's progress."""
# In the engines' unit of work: what any response costs, and what each set of networks adds to it.
_WORK_OF_A_RESPONSE = 1e6
_WORK_OF_NETWORKS = 2e5
_WORK_OF_NETWORKS_PER_FIELD = 2.0
_WORK_OF_A_CANDIDATE = 150.0
_WORK_PER_PAIR_OF_DISCHARGES = 0.2


class Stage(NamedTuple):
    """Frequencies that one solution serves."""

    frequency_hz: Floats
    response: Response
    work: float


class Found(NamedTuple):
    curve: Curve
    gauges: Gauges


@dataclass(frozen=True, eq=False)
class SearchedSite:
    scenario: Scenario
    networks: Networks
    corona: EvenCorona
    reader: LevelReader
    is_continuous: bool
    with_error: bool
    with_unfiltered: bool = False

    def stages(self, frequency_hz: Floats) -> Iterator[Stage]:
        """From the lowest frequency up. Nothing is solved yet."""
        responder = responder_for(self.scenario)
        for own_hz in responder.stages(self._task(frequency_hz, frequency_hz[0]), self.is_continuous):
            task = self._task(own_hz, own_hz[-1])
            response = responder.respond(task, self.is_continuous, self.with_error)
            yield Stage(own_hz, response, self._work(task, response))

    def _work(self, task: Task, response: Response) -> float:
        frequencies = len(task.frequency_hz)
        of_one_set = _WORK_OF_NETWORKS + _WORK_OF_NETWORKS_PER_FIELD * frequencies * len(task.places_m)
        of_networks = of_one_set * len(self._watched)
        inside = frequencies * self.networks.candidates_inside * self._work_of_a_candidate
        of_fields = response.work + self.corona.work(task)
        return _WORK_OF_A_RESPONSE + of_fields + of_networks + inside

    @property
    def _work_of_a_candidate(self) -> float:
        corona = [source for source in self.scenario.sources if isinstance(source, Corona)]
        discharges = sum(len(source.positions_on(self.scenario.line)) for source in corona)
        return _WORK_OF_A_CANDIDATE + _WORK_PER_PAIR_OF_DISCHARGES * discharges**2

    def search(self, stages: Sequence[Stage], effort: Effort) -> Found:
        """The stages' work must have been booked."""
        found = [self._within_the_target(stage, effort) for stage in stages]
        curves = [one.curve for one in found]
        all_hz = np.concatenate([curve.frequency_hz for curve in curves])
        _, first_rows = np.unique(all_hz, return_index=True)
        gauges = Gauges.joined([one.gauges for one in found])
        return Found(Curve.joined(curves), gauges[first_rows])

    def _places_m(self, top_hz: float) -> Floats:
        return np.concatenate([block.places_m for block in self.reader.blocks(self.scenario, top_hz, _ALL_PLACES)])

    def _task(self, frequency_hz: Floats, top_hz: float) -> Task:
        places_m = self._places_m(top_hz)
        self.scenario.require_clear_of_wires(places_m)
        return self._task_at(frequency_hz, places_m)

    def _task_at(self, frequency_hz: Floats, places_m: Floats) -> Task:
        return Task(self.scenario, surfaces_of(self.scenario.ground), frequency_hz, places_m, Solutions(0))

    @property
    def _watched(self) -> list[Scenario]:
        """The networks whose resonances are followed over frequency."""
        return [self.networks.own, *self.networks.corners]

    @property
    def _unfiltered(self) -> Scenario | None:
        return self.networks.unfiltered if self.with_unfiltered else None

    def _within_the_target(self, stage: Stage, effort: Effort) -> Found:
        found = self._with_one_response(stage.frequency_hz, stage.response, effort.doing(stage.work))
        finer = stage.response.finer()
        while (found.curve.error_db > TARGET_DB).any() and finer and effort.book(finer.work):
            found = self._with_one_response(stage.frequency_hz, finer, effort.doing(finer.work))
            finer = finer.finer()
        return found

    def _with_one_response(self, frequency_hz: Floats, response: Response, progress: Progress) -> Found:
        solved_at = response.solve(part_of(progress, 0, _SOLVING_SHARE))
        is_open = np.zeros(len(frequency_hz), dtype=bool)
        if self.is_continuous:
            watched = self._watched
            if self._unfiltered:
                watched.append(self._unfiltered)
            frequency_hz, _, is_open = refined(frequency_hz, lambda hz: _gauges(solved_at(hz), watched))
        solved = solved_at(frequency_hz)
        trials, has_too_many = self.networks.trials(solved, len(frequency_hz), self._places_m(frequency_hz[-1]))
        curve = self._levels(solved, frequency_hz, trials, part_of(progress, _SOLVING_SHARE, 1))
        has_failed = np.isnan(curve.top_db + curve.error_db).any(axis=1)
        curve = replace(curve, is_open=is_open | has_too_many | has_failed)
        return Found(curve, _gauges(solved, self._watched))

    def _levels(self, solved: Solved, frequency_hz: Floats, trials: list[Trial], progress: Progress) -> Curve:
        """The places are read a block at a time, since the fields at all of them may not fit in memory."""
        rows = np.arange(len(frequency_hz))
        cases = solved.cases
        if self.scenario.even_sources:
            cases += len(CoronaFields._fields)
            # Sag and bends reach the top and the bottom through a trial, even if no network has a range.
            trials = [Trial(self.networks.own, rows), *trials]
        highest = Highest(len(rows), self.reader.outputs, trials)

        most_places = max(_FIELDS_AT_ONCE // (len(rows) * cases), _FEWEST_PLACES)
        blocks = self.reader.blocks(self.scenario, frequency_hz[-1], most_places)
        for number, block in enumerate(blocks, start=1):
            of_the_line = solved.radiated(block.places_m)
            corona = self.corona.fields(self._task_at(frequency_hz, block.places_m), self.with_error)
            radiated = _together(of_the_line, corona)
            error = radiated.error if self.with_error else None
            highest.read_own(block, radiated.power(self.networks.own, rows), error)
            if self._unfiltered:
                highest.read_unfiltered(block, radiated.power(self._unfiltered, rows))
            if corona:
                highest.read_corona(block, corona)
            highest.read_trials(block, of_the_line, corona)
            progress(number / len(blocks))
        return highest.curve(frequency_hz)


def _gauges(solved: Solved, watched: Sequence[Scenario]) -> Gauges:
    of_wires = solved.wire_gauges()
    rows = np.arange(len(of_wires))
    of_ports = np.concatenate([solved.port_gauges(one, rows) for one in watched], axis=1)
    return Gauges((of_wires, of_ports))


def _together(of_the_line: Radiated, corona: CoronaFields | None) -> Radiated:
    if corona is None:
        return of_the_line
    error = np.hypot(of_the_line.error, corona.error)
    return Radiated(lambda scenario, rows: of_the_line.power(scenario, rows) + corona.own[rows], error)
