"""Even corona in a search. It adds in power to whatever the built line radiates."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from linefield.engines.even.fields import Beside, error_a_m
from linefield.engines.even.scan import COARSE, FINE
from linefield.engines.kept import Solutions
from linefield.engines.task import Task
from linefield.model.endless_line import CrossSection, extreme_sections
from linefield.model.line import Line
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
    kept: Solutions = field(default_factory=Solutions)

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
        highest = lowest = own
        for section in self._sections(line):
            hanging = beside.power(ground, COARSE, section)
            highest = np.maximum(highest, hanging)
            lowest = np.minimum(lowest, hanging)
        if self.along_the_line:
            highest = highest * _rise_inside_a_bend(line) ** 2
        return CoronaFields(own, highest, lowest, error_a_m(own, coarse))

    def _sections(self, line: Line) -> tuple[CrossSection, ...]:
        return extreme_sections(line) if self.along_the_line else ()


def _rise_inside_a_bend(line: Line) -> float:
    """By Biot and Savart, each leg of a turn θ gives (1 + sin(θ/2))/2 of an endless wire's field on the bisector."""
    return float(1 + np.sin(np.abs(line.route.turns).max() / 2))
