"""The terminations and filters that a search tries. None of them needs a new fill."""

from collections.abc import Callable
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from linefield.engines.response import Solved
from linefield.model.range_axes import with_conductors_values
from linefield.model.scenario import Scenario
from linefield.solver.engine_choice import traits_of
from linefield.solver.search.box import (
    MOST_HALVINGS,
    Sample,
    Shares,
    choice_at,
    corners_of,
    edges_between,
    least_halvings,
)
from linefield.solver.search.gauges import Gauges, largest_turn
from linefield.solver.search.interior import Interior, candidates_for, scenario_by_row
from linefield.units import Flags, Floats, Indices

_LARGEST_TURN = np.radians(28)
"""A peak between two values is then at most 0.26 dB higher."""
_MOST_TRIALS = 5000


class Trial(NamedTuple):
    scenario: Scenario
    rows: Indices


class Networks:
    """Those of a scenario, over their ranges."""

    def __init__(self, scenario: Scenario) -> None:
        self.own = scenario
        self._axes = [axis for axis in scenario.axes_of_ranges if axis.is_of_a_network]
        self._varying = [axis for axis in self._axes if axis.low < axis.high]
        self._at: Callable[[Shares], Scenario] = cache(self._scenario_at)

    def _scenario_at(self, shares: Shares) -> Scenario:
        values = {axis: axis.at(share) for axis, share in choice_at(self._axes, shares).items()}
        line = with_conductors_values(self.own.line, values)
        return self.own.model_copy(update={"line": line})

    @cached_property
    def corners(self) -> list[Scenario]:
        return [self._at(shares) for shares in corners_of(self._axes)]

    @cached_property
    def unfiltered(self) -> Scenario | None:
        line = self.own.line
        if not (traits_of(line).takes_networks and any(wire.filter for wire in line.conductors)):
            return None
        conductors = [wire.replace(filter=None) for wire in line.conductors]
        return self.own.model_copy(update={"line": line.replace(conductors=conductors)})

    @property
    def candidates_inside(self) -> int:
        """How many a frequency may need besides those on the edges."""
        return candidates_for(len(self._varying)) if len(self._varying) > 1 else 0

    def trials(self, solved: Solved, count: int, places_m: Floats) -> tuple[list[Trial], Flags]:
        """For so many frequencies: those that span the ranges, and the frequencies at which they were too many."""

        def sample(shares: Shares, rows: Indices) -> Sample:
            return Sample(shares, rows, Gauges((solved.port_gauges(self._at(shares), rows),)))

        samples = [sample(shares, np.arange(count)) for shares in corners_of(self._axes)]
        inside = self._inside(solved, samples, places_m)
        edges = edges_between(samples)
        is_open = np.zeros(count, dtype=bool)
        while edges:
            edge = edges.pop()
            is_wide = edge.halvings < least_halvings(self._axes[edge.axis])
            rows = edge.rows[is_wide | ~(edge.turn <= _LARGEST_TURN)]
            if edge.halvings == MOST_HALVINGS or len(samples) >= _MOST_TRIALS:
                is_open[rows] = True
            elif rows.size:
                samples.append(sample(edge.middle, rows))
                edges += edge.halves(samples[-1])
        on_the_edges = [Trial(self._at(one.shares), one.rows) for one in samples]
        return on_the_edges + inside, is_open

    def _inside(self, solved: Solved, corners: list[Sample], places_m: Floats) -> list[Trial]:
        """Where no gauge turns much between any two corners, no level inside is much higher than theirs."""
        if not self.candidates_inside:
            return []
        turns = [largest_turn(one.gauges, other.gauges) for one, other in combinations(corners, 2)]
        rows = np.flatnonzero(np.max(turns, axis=0) > _LARGEST_TURN)
        if not rows.size:
            return []
        base = self._at(corners[0].shares)  # It has the ranges of no width too.
        peaks = Interior(base, self._varying, solved, places_m).peaks(rows)
        return [Trial(scenario_by_row(base, self._varying, shares), rows) for shares in peaks]
