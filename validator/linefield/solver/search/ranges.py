"""A scenario's levels over a band or at some frequencies, and the band that its ranges span.

`site` finds the levels of one line over one ground. Here it is run for the scenario as it is, and for the corners and
edges (`box`) of the ranges that change the wires or the ground. Each of those costs a new fill.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from linefield.model.scenario import Scenario
from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA
from linefield.solver.search.band import Band
from linefield.solver.search.box import (
    MOST_HALVINGS,
    Edge,
    Shares,
    choice_at,
    corners_of,
    edges_between,
    least_halvings,
)
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import WORK_PER_MINUTE, Effort
from linefield.solver.search.frequencies import with_those_of_networks
from linefield.solver.search.gauges import hidden_rise_db
from linefield.solver.search.networks import Networks
from linefield.solver.search.reader import Reader
from linefield.solver.search.site import Site, Stage
from linefield.units import Flags, Floats

_CLOSE_DB = 0.3
_CLOSE_IN_A_SWEEP_DB = 1.0
_MOST_HALVINGS_IN_A_SWEEP = 2
_HALVINGS_OF_A_JUMP = 10
_WORK_TO_NARROW = WORK_PER_MINUTE / 4
"""So much may go into making a band narrower that is already safe."""


@dataclass(frozen=True, eq=False)
class Question:
    scenario: Scenario
    """It has one soil."""
    reader: Reader
    frequency_hz: Floats
    is_continuous: bool = False
    """Whether all frequencies between these count too."""
    is_of_points: bool = False
    """Whether only the band is wanted, at fixed points. Their levels have nulls, and so need closer samples."""


class Search:
    """It books its work when it is made, from the lowest frequency up, and leaves out what there is no room for."""

    def __init__(self, question: Question, effort: Effort) -> None:
        scenario = question.scenario
        self._question = question
        self._effort = effort
        self._axes = [axis for axis in scenario.axes_of_ranges if not axis.is_of_a_network]
        self._networks = Networks(scenario)
        self._corners = {shares: self._variant(shares, question.is_continuous) for shares in corners_of(self._axes)}
        self._own = self._site(scenario, question.is_continuous)
        if not question.is_of_points:
            self._own = replace(self._own, with_error=True, with_unfiltered=True)
        self._stages = self._booked_stages()

    def _site(self, scenario: Scenario, is_continuous: bool) -> Site:
        # The first fineness is enough for any line that ends. For one that continues, only its error can tell.
        with_error = scenario.line.is_solved and scenario.line.continues
        return Site(scenario, self._networks, self._question.reader, is_continuous, with_error)

    def _variant(self, shares: Shares, is_continuous: bool) -> Site:
        return self._site(self._question.scenario.within_ranges(choice_at(self._axes, shares)), is_continuous)

    def _booked_stages(self) -> list[Stage]:
        question = self._question
        frequency_hz = question.frequency_hz
        if question.is_continuous and question.scenario.line.is_solved:
            lines = [one.line for one in (question.scenario, *self._networks.corners)]
            frequency_hz = with_those_of_networks(frequency_hz, lines)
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
        # A resonance keeps its height as it moves only if no spectrum multiplies it.
        band = Band(own.at(all_hz), is_sweep=self._question.is_continuous and not self._question.scenario.all_spectra)
        corners = [band.with_corner(shares, one) for shares, one in found.items()]
        self._along_the_edges(band, edges_between(corners))
        return band.curve

    def _along_the_edges(self, band: Band, first_edges: list[Edge]) -> None:
        edges = deque(sorted(first_edges, key=lambda edge: -band.excess_db(edge).max()))
        finished = []
        to_narrow = _WORK_TO_NARROW
        while edges:
            edge = edges.popleft()
            is_needed, is_useful = self._worth_halving(band, edge)
            is_halved = is_needed | (is_useful & (to_narrow > 0))
            rows = edge.rows[is_halved]
            if not rows.size or self._is_a_jump(edge):
                finished.append(edge)
                continue
            site = self._variant(edge.middle, is_continuous=False)
            stages = list(site.stages(band.curve.frequency_hz[rows]))
            work = sum(stage.work for stage in stages)
            if edge.halvings == MOST_HALVINGS or not self._effort.book(work):
                band.curve.is_open[edge.rows[is_needed]] = True
                finished.append(edge)
                continue
            to_narrow -= work
            edges += edge.halves(band.with_middle(edge, rows, site.search(stages, self._effort)))
            finished.append(edge.part(~is_halved))
        for edge in finished:
            band.cover(edge)

    def _is_a_jump(self, edge: Edge) -> bool:
        """A range of the span adds a tower at the end of a straight line all at once, with no resonance between."""
        if edge.halvings < _HALVINGS_OF_A_JUMP:
            return False
        low, high = (self._question.scenario.within_ranges(choice_at(self._axes, end.shares)) for end in edge.ends)
        return len(low.line.supports_m) != len(high.line.supports_m)

    def _worth_halving(self, band: Band, edge: Edge) -> tuple[Flags, Flags]:
        """The rows at which the band is not yet safe, and those at which it could be narrower or surer."""
        question = self._question
        least = least_halvings(self._axes[edge.axis])
        excess_db = band.excess_db(edge)
        is_needed = np.isinf(excess_db) | (edge.halvings < least)
        if question.is_of_points:
            # Prescribed currents have no gauges to tell where to look.
            closer = 1 if question.scenario.line.is_solved else 3
            return is_needed, (hidden_rise_db(edge.turn) > _CLOSE_DB) | (edge.halvings < least + closer)
        if question.is_continuous:
            return is_needed, (excess_db > _CLOSE_IN_A_SWEEP_DB) & (edge.halvings < _MOST_HALVINGS_IN_A_SWEEP)
        return is_needed, excess_db > _CLOSE_DB
