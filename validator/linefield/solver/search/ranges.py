"""A scenario's levels over a band or at some frequencies, and the envelope that its ranges span.

`site` finds the levels of one line over one ground. Here it is run for the scenario as it is, and for the corners and
edges (`box`) of the ranges that change the wires or the ground. Each of those costs a new fill.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from linefield.engines.solved.gauges import probes_m
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA
from linefield.solver.engine_choice import traits_of
from linefield.solver.search.box import (
    MOST_HALVINGS,
    Edge,
    Shares,
    choice_at,
    corners_of,
    edges_between,
    least_halvings,
)
from linefield.solver.search.corona import EvenCorona
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import WORK_PER_MINUTE, Effort
from linefield.solver.search.envelope import Envelope
from linefield.solver.search.frequencies import with_resonances_of_networks
from linefield.solver.search.gauges import hidden_rise_db
from linefield.solver.search.networks import Networks
from linefield.solver.search.reader import LevelReader
from linefield.solver.search.site import SearchedSite, Stage
from linefield.units import Flags, Floats

_CLOSE_DB = 0.3
"""At single frequencies, an edge is halved until it can add no more than this to the envelope."""
_CLOSE_IN_A_BAND_DB = 1.0
_MOST_HALVINGS_IN_A_BAND = 2
"""Over a whole band each halving costs a fill of every stage, so the envelope is left wider."""
_EXTRA_HALVINGS = 1
_EXTRA_HALVINGS_WITHOUT_GAUGES = 3
"""For levels at points. Prescribed currents and even corona have no gauges to tell where to look."""
_HALVINGS_OF_A_JUMP = 10
"""The spans on the two sides of a jump then differ by a thousandth of their range."""
_WORK_TO_NARROW = WORK_PER_MINUTE / 4
"""Once the edges have cost so much, they are halved only where the envelope is not yet safe."""


@dataclass(frozen=True, eq=False)
class Question:
    scenario: Scenario
    """It has one soil."""
    reader: LevelReader
    frequency_hz: Floats
    is_continuous: bool = False
    """Whether all frequencies between these count too."""
    is_of_points: bool = False
    """Whether only the envelope is wanted, at fixed points. Their levels have nulls, and so need closer samples."""


class Search:
    """It books its work when it is made, from the lowest frequency up, and leaves out what there is no room for."""

    def __init__(self, question: Question, effort: Effort) -> None:
        scenario = question.scenario
        self._question = question
        self._effort = effort
        self._traits = traits_of(scenario.line)
        self._axes = [axis for axis in scenario.axes_of_ranges if not axis.is_of_a_network]
        self._networks = Networks(scenario)
        self._corona = EvenCorona.of(scenario, along_the_line=not question.is_of_points)
        self._corners = {shares: self._variant(shares, question.is_continuous) for shares in corners_of(self._axes)}
        self._own = self._site(scenario, question.is_continuous)
        if not question.is_of_points:
            self._own = replace(self._own, with_error=True, with_unfiltered=True)
        self._stages = self._booked_stages()

    def _site(self, scenario: Scenario, is_continuous: bool) -> SearchedSite:
        return SearchedSite(
            scenario=scenario,
            networks=self._networks,
            corona=self._corona,
            reader=self._question.reader,
            is_continuous=is_continuous,
            with_error=traits_of(scenario.line).may_need_refining,
        )

    def _variant(self, shares: Shares, is_continuous: bool) -> SearchedSite:
        return self._site(self._question.scenario.within_ranges(choice_at(self._axes, shares)), is_continuous)

    def _booked_stages(self) -> list[Stage]:
        question = self._question
        frequency_hz = question.frequency_hz
        if question.is_continuous and self._traits.takes_networks:
            lines = [one.line for one in (question.scenario, *self._networks.corners)]
            frequency_hz = with_resonances_of_networks(frequency_hz, lines)
        stages = []
        for stage in self._own.stages(frequency_hz):
            work = stage.work * (1 + len(self._corners))
            if question.is_of_points:
                self._effort.book_anyway(work)
            elif not self._effort.book(work):
                break
            stages.append(stage)
        return stages

    def run(self) -> Curve:
        question = self._question
        unknown = Curve.unknown(question.frequency_hz, question.reader.outputs)
        if not self._stages:
            return unknown
        with SINGLE_THREADED_ALGEBRA:
            curve = self._own.search(self._stages, self._effort).curve
            if self._corners:
                curve = self._with_ranges(curve)
        return Curve.joined([curve, unknown])

    def _with_ranges(self, own: Curve) -> Curve:
        first_hz = np.unique(np.concatenate([stage.frequency_hz for stage in self._stages]))
        found = {}
        for shares, site in self._corners.items():
            stages = list(site.stages(first_hz))
            if not all(np.isfinite(stage.work) for stage in stages):
                return replace(own, is_open=np.ones_like(own.is_open))
            found[shares] = site.search(stages, self._effort)
        all_hz = np.unique(np.concatenate([own.frequency_hz, *(one.curve.frequency_hz for one in found.values())]))
        # A spectrum that all sources share is left out of the question. Any other changes a resonance as it moves.
        keeps_heights = self._question.is_continuous and not self._question.scenario.all_spectra
        envelope = Envelope(own.at(all_hz), keeps_heights)
        corners = [envelope.with_corner(shares, one) for shares, one in found.items()]
        self._along_the_edges(envelope, edges_between(corners))
        return envelope.curve

    def _along_the_edges(self, envelope: Envelope, first_edges: list[Edge]) -> None:
        edges = deque(sorted(first_edges, key=lambda edge: -envelope.excess_db(edge).max()))
        finished = []
        to_narrow = _WORK_TO_NARROW
        while edges:
            edge = edges.popleft()
            is_needed, is_useful = self._worth_halving(envelope, edge)
            is_to_be_halved = is_needed | (is_useful & (to_narrow > 0))
            rows = edge.rows[is_to_be_halved]
            if not rows.size or self._is_a_jump(edge):
                finished.append(edge)
                continue
            site = self._variant(edge.middle, is_continuous=False)
            stages = list(site.stages(envelope.curve.frequency_hz[rows]))
            work = sum(stage.work for stage in stages)
            if edge.halvings == MOST_HALVINGS or not self._effort.book(work):
                envelope.leave_open(edge.rows[is_needed])
                finished.append(edge)
                continue
            to_narrow -= work
            found = site.search(stages, self._effort)
            middle = envelope.with_middle(edge, rows, found)
            edges += edge.halves(middle)
            finished.append(edge.part(~is_to_be_halved))
        for edge in finished:
            envelope.cover(edge)

    def _is_a_jump(self, edge: Edge) -> bool:
        """A range of the span can turn a gauge all at once, with no resonance between.

        It adds a tower at the end of a straight line, or moves one past a probe. An earth wire's current steps there.
        """
        if edge.halvings < _HALVINGS_OF_A_JUMP:
            return False
        low, high = (self._question.scenario.within_ranges(choice_at(self._axes, end.shares)) for end in edge.ends)
        return _supports_passed(low.line) != _supports_passed(high.line)

    def _worth_halving(self, envelope: Envelope, edge: Edge) -> tuple[Flags, Flags]:
        """The rows at which the envelope is not yet safe, and those at which it could be narrower or surer."""
        question = self._question
        least = least_halvings(self._axes[edge.axis])
        excess_db = envelope.excess_db(edge)
        is_needed = np.isinf(excess_db) | (edge.halvings < least)
        if question.is_of_points:
            has_gauges = self._traits.gives_gauges and bool(question.scenario.placed_sources)
            extra_halvings = _EXTRA_HALVINGS if has_gauges else _EXTRA_HALVINGS_WITHOUT_GAUGES
            is_useful = (hidden_rise_db(edge.turn) > _CLOSE_DB) | (edge.halvings < least + extra_halvings)
        elif question.is_continuous:
            is_useful = (excess_db > _CLOSE_IN_A_BAND_DB) & (edge.halvings < _MOST_HALVINGS_IN_A_BAND)
        else:
            is_useful = excess_db > _CLOSE_DB
        return is_needed, is_useful


def _supports_passed(line: Line) -> list[int]:
    """How many lie before each probe, and how many in all."""
    before_probes = np.searchsorted(line.supports_m, probes_m(line))
    return [*before_probes.tolist(), len(line.supports_m)]
