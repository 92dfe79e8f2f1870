"""The terminations and filters that a search tries. None of them needs a new fill."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from linefield.engines.response import Solved
from linefield.model.range_axes import with_conductors_values
from linefield.model.scenario import Scenario
from linefield.solver.search.box import (
    MOST_HALVINGS,
    Sample,
    Shares,
    choice_at,
    corners_of,
    edges_between,
    least_halvings,
)
from linefield.solver.search.gauges import Gauges
from linefield.units import Flags, Indices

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
        self._at: Callable[[Shares], Scenario] = cache(self._scenario_at)

    def _scenario_at(self, shares: Shares) -> Scenario:
        line = with_conductors_values(self.own.line, choice_at(self._axes, shares))
        return self.own.model_copy(update={"line": line})

    @cached_property
    def corners(self) -> list[Scenario]:
        return [self._at(shares) for shares in corners_of(self._axes)]

    @cached_property
    def unfiltered(self) -> Scenario | None:
        line = self.own.line
        if not (line.is_solved and any(wire.filter for wire in line.conductors)):
            return None
        conductors = [wire.replace(filter=None) for wire in line.conductors]
        return self.own.model_copy(update={"line": line.replace(conductors=conductors)})

    def trials(self, solved: Solved, count: int) -> tuple[list[Trial], Flags]:
        """For so many frequencies: those that span the ranges, and the frequencies at which they were too many."""

        def sample(shares: Shares, rows: Indices) -> Sample:
            return Sample(shares, rows, Gauges((solved.port_gauges(self._at(shares), rows),)))

        samples = [sample(shares, np.arange(count)) for shares in corners_of(self._axes)]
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
        return [Trial(self._at(one.shares), one.rows) for one in samples], is_open
