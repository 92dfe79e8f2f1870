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
from linefield.solver.fields import responder_for
from linefield.solver.search.corona import CoronaFields, EvenCorona
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import Effort
from linefield.solver.search.frequencies import refined
from linefield.solver.search.gauges import Gauges
from linefield.solver.search.networks import Networks, Trial
from linefield.solver.search.reader import Block, Reader
from linefield.units import Floats, Indices

TARGET_DB = float(20 * np.log10(1 + TARGET_ERROR))
_FIELDS_AT_ONCE = 3_000_000
"""Frequencies times places times cases. Each takes 48 bytes."""
_FEWEST_PLACES = 16
_ALL_PLACES = 10**9
_SOLVING_SHARE = 0.5
_NO_FIELD = 1e-60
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
class Site:
    scenario: Scenario
    networks: Networks
    corona: EvenCorona
    reader: Reader
    is_continuous: bool
    with_error: bool
    with_unfiltered: bool = False

    def stages(self, frequency_hz: Floats) -> Iterator[Stage]:
        """From the lowest frequency up. Nothing is solved yet."""
        responder = responder_for(self.scenario)
        for own_hz in responder.stages(self._task(frequency_hz, frequency_hz[0]), self.is_continuous):
            task = self._task(own_hz, own_hz[-1])
            response = responder.respond(task, self.is_continuous, self.with_error)
            of_networks = _WORK_OF_NETWORKS + _WORK_OF_NETWORKS_PER_FIELD * len(own_hz) * len(task.places_m)
            of_networks *= len(self._watched)
            inside = len(own_hz) * self.networks.candidates_inside * self._work_of_a_candidate
            of_fields = response.work + self.corona.work(task)
            yield Stage(own_hz, response, _WORK_OF_A_RESPONSE + of_fields + of_networks + inside)

    @property
    def _work_of_a_candidate(self) -> float:
        line = self.scenario.line
        discharges = sum(
            len(source.positions_on(line)) for source in self.scenario.sources if isinstance(source, Corona)
        )
        return _WORK_OF_A_CANDIDATE + _WORK_PER_PAIR_OF_DISCHARGES * discharges**2

    def search(self, stages: Sequence[Stage], effort: Effort) -> Found:
        """The stages' work must have been booked."""
        found = [self._within_the_target(stage, effort) for stage in stages]
        curves = [one.curve for one in found]
        rows = np.unique(np.concatenate([curve.frequency_hz for curve in curves]), return_index=True)[1]
        return Found(Curve.joined(curves), Gauges.joined([one.gauges for one in found])[rows])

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
            watched = [*self._watched, *filter(None, [self._unfiltered])]
            frequency_hz, _, is_open = refined(frequency_hz, lambda hz: _gauges(solved_at(hz), watched))
        solved = solved_at(frequency_hz)
        trials, has_too_many = self.networks.trials(solved, len(frequency_hz), self._places_m(frequency_hz[-1]))
        curve = self._levels(solved, frequency_hz, trials, part_of(progress, _SOLVING_SHARE, 1))
        has_failed = np.isnan(curve.top_db + curve.error_db).any(axis=1)
        return Found(replace(curve, is_open=is_open | has_too_many | has_failed), _gauges(solved, self._watched))

    def _levels(self, solved: Solved, frequency_hz: Floats, trials: list[Trial], progress: Progress) -> Curve:
        rows = np.arange(len(frequency_hz))
        shape = len(rows), self.reader.outputs
        own = np.zeros(shape)
        with_error = np.zeros(shape)
        places_m = np.zeros((*shape, 3))
        unfiltered = np.zeros(shape)
        of_corona = np.zeros(shape)
        cases = solved.cases
        if self.scenario.even_sources:
            cases += len(CoronaFields._fields)
            # Sag and bends reach the top and the bottom through a trial, even if no network has a range.
            trials = [Trial(self.networks.own, rows), *trials]
        tops = [np.zeros((len(trial.rows), self.reader.outputs)) for trial in trials]
        bottoms = [np.zeros_like(values) for values in tops]

        most_places = max(_FIELDS_AT_ONCE // (len(rows) * cases), _FEWEST_PLACES)
        blocks = self.reader.blocks(self.scenario, frequency_hz[-1], most_places)
        for number, block in enumerate(blocks, start=1):
            of_the_line = solved.radiated(block.places_m)
            corona = self.corona.fields(self._task_at(frequency_hz, block.places_m), self.with_error)
            radiated = _together(of_the_line, corona)
            power = radiated.power(self.networks.own, rows)
            highest, where_m = block.read(power)
            is_higher = highest >= own[:, block.outputs]
            places_m[:, block.outputs][is_higher] = where_m[is_higher]
            _keep_highest(own, block, highest)
            _keep_highest(with_error, block, block.read(power, radiated.error)[0] if self.with_error else highest)
            if self._unfiltered:
                _keep_highest(unfiltered, block, block.read(radiated.power(self._unfiltered, rows))[0])
            if corona:
                _keep_highest(of_corona, block, block.read(corona.highest)[0])
            for trial, own_top, own_bottom in zip(trials, tops, bottoms, strict=True):
                at_most, at_least = _read_both_sides(block, of_the_line.power(*trial), corona, trial.rows)
                _keep_highest(own_top, block, at_most)
                _keep_highest(own_bottom, block, at_least)
            progress(number / len(blocks))

        top = own.copy()
        bottom = own.copy()
        for trial, own_top, own_bottom in zip(trials, tops, bottoms, strict=True):
            top[trial.rows] = np.maximum(top[trial.rows], own_top)
            bottom[trial.rows] = np.minimum(bottom[trial.rows], own_bottom)
        return Curve(
            frequency_hz=frequency_hz,
            level_db=_in_db(own),
            top_db=_in_db(top),
            bottom_db=_in_db(bottom),
            unfiltered_db=_in_db(unfiltered) if self._unfiltered else np.full(shape, np.nan),
            corona_db=_in_db(of_corona) if self.scenario.even_sources else np.full(shape, np.nan),
            error_db=np.maximum(_in_db(with_error) - _in_db(own), 0),
            places_m=places_m,
            is_open=np.zeros(len(rows), dtype=bool),
        )


def _gauges(solved: Solved, watched: Sequence[Scenario]) -> Gauges:
    of_wires = solved.wire_gauges()
    rows = np.arange(len(of_wires))
    return Gauges((of_wires, np.concatenate([solved.port_gauges(one, rows) for one in watched], axis=1)))


def _together(of_the_line: Radiated, corona: CoronaFields | None) -> Radiated:
    if corona is None:
        return of_the_line
    error = np.hypot(of_the_line.error, corona.error)
    return Radiated(lambda scenario, rows: of_the_line.power(scenario, rows) + corona.own[rows], error)


def _read_both_sides(block: Block, power: Floats, corona: CoronaFields | None, rows: Indices) -> tuple[Floats, Floats]:
    """With even corona at its highest, and at its lowest."""
    if corona is None:
        values, _ = block.read(power)
        return values, values
    return block.read(power + corona.highest[rows])[0], block.read(power + corona.lowest[rows])[0]


def _keep_highest(highest: Floats, block: Block, values: Floats) -> None:
    highest[:, block.outputs] = np.maximum(highest[:, block.outputs], values)


def _in_db(power: Floats) -> Floats:
    """From (A/m)² to dBµA/m."""
    return np.asarray(10 * np.log10(np.maximum(power, _NO_FIELD)) + 120)
