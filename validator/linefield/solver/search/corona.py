"""Even corona in a search. It adds in power to whatever the built line radiates."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from linefield.engines.even.fields import Beside, error_a_m
from linefield.engines.even.scan import COARSE, FINE
from linefield.engines.kept import Solutions
from linefield.engines.task import Task
from linefield.model.corona_spans import possible_rise_db
from linefield.model.endless_line import CrossSection, extreme_sections
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.units import Floats

_WORK_OF_A_DRAFT = 0.4
"""Against a field with its error."""


class CoronaFields(NamedTuple):
    """Powers and errors as in `Radiated`."""

    own: Floats
    highest: Floats
    lowest: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class EvenCorona:
    """For the sites of one search."""

    along_the_line: bool
    """Whether the highest and the lowest allow for the line as it is built, and not only for its mean heights."""
    rise_db: float
    """What bends and higher gradients may add."""
    kept: Solutions = field(default_factory=Solutions)

    @classmethod
    def of(cls, scenario: Scenario, along_the_line: bool) -> Self:
        if not (along_the_line and scenario.even_sources):
            return cls(along_the_line, 0.0)
        of_gradients_db = max(possible_rise_db(scenario.line, source) for source in scenario.even_sources)
        return cls(along_the_line, of_gradients_db + _rise_inside_a_bend_db(scenario.line))

    def work(self, task: Task) -> float:
        if not task.scenario.even_sources:
            return 0.0
        beside = Beside(task)
        beside.require_solvable()
        return beside.work * (1 + _WORK_OF_A_DRAFT * len(self._sections(task.scenario.line)))

    def fields(self, task: Task, with_error: bool) -> CoronaFields | None:
        if not task.scenario.even_sources:
            return None
        line = task.scenario.line
        (ground,) = task.grounds
        beside = Beside(replace(task, kept=self.kept))
        coarse = beside.power(ground, COARSE)
        own = beside.power(ground, FINE) if with_error else coarse
        highest = own
        lowest = own
        for section in self._sections(line):
            hanging = beside.power(ground, COARSE, section)
            highest = np.maximum(highest, hanging)
            lowest = np.minimum(lowest, hanging)
        rise = 10 ** (self.rise_db / 10)
        return CoronaFields(own=own, highest=highest * rise, lowest=lowest, error=error_a_m(own, coarse))

    def _sections(self, line: Line) -> tuple[CrossSection, ...]:
        return extreme_sections(line) if self.along_the_line else ()


def _rise_inside_a_bend_db(line: Line) -> float:
    """By Biot and Savart, each leg of a turn θ gives (1 + sin(θ/2))/2 of an endless wire's field on the bisector."""
    sharpest_turn = np.abs(line.route.turns).max()
    return float(20 * np.log10(1 + np.sin(sharpest_turn / 2)))
