"""What an engine offers a search: one solution for a band, and from it any frequency, termination and place.

A gauge is a complex vector that passes through every resonance of some kind, turning by half a circle as it does.
Gauges come as [frequency, gauge, entry]. They cost far less than fields, and tell a search where to look.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from linefield.engines.task import Task
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.units import Complexes, Floats, Indices


class Radiated(NamedTuple):
    """At some places. E is divided by the impedance of free space, so both fields are in A/m."""

    power: Callable[[Scenario, Indices], Floats]
    """For a scenario's terminations and at some rows, |H|² and |E|² as [frequency, place, 6]. E is 0 if not known."""
    error: Floats
    """With the task's own terminations, the estimated error of H and of E as [frequency, place, 2]; 0 if not asked."""


class Solved(Protocol):
    """At some frequencies. A scenario that is passed in differs from the task's only in its networks.

    Rows may repeat, and except in `port_gauges` a network may have a value for each of them.
    """

    @property
    def cases(self) -> int:
        """How many fields `radiated` holds for each frequency and place."""

    def wire_gauges(self) -> Complexes: ...

    def port_gauges(self, scenario: Scenario, rows: Indices) -> Complexes: ...

    def weights(self, scenario: Scenario, rows: Indices) -> Complexes:
        """As [row, case, source]: numbers in which each source's field is linear."""

    def radiated(self, places_m: Floats) -> Radiated: ...


@dataclass(frozen=True)
class WithoutPorts:
    """The part of `Solved` that is alike for all engines without ports and resonances: one case, and no gauges."""

    frequencies: int

    @property
    def cases(self) -> int:
        return 1

    def wire_gauges(self) -> Complexes:
        return np.zeros((self.frequencies, 0, 1), dtype=np.complex64)

    def port_gauges(self, scenario: Scenario, rows: Indices) -> Complexes:
        return self.wire_gauges()[rows]

    def weights(self, scenario: Scenario, rows: Indices) -> Complexes:
        return np.ones((len(rows), 1, 1), dtype=complex)


class Response(Protocol):
    """For a task's one ground. Nothing is computed before `solve`."""

    @property
    def work(self) -> float:
        """In the unit of the engines' limits, and infinite for a line that is too large."""

    def solve(self, progress: Progress) -> Callable[[Floats], Solved]:
        """What it returns takes the task's frequencies, and for a continuous band any between them."""

    def finer(self) -> "Response | None":
        """The same with a smaller error, if there is such a one."""


class Responder(Protocol):
    """Each engine has a module that is one."""

    def stages(self, task: Task, is_continuous: bool) -> Iterator[Floats]:
        """The task's frequencies in ascending groups, one for each response. Continuous ones share edges."""

    def respond(self, task: Task, is_continuous: bool, with_error: bool) -> Response: ...
