"""The built line's part in a search where even corona is the only source: it carries no current.

The search adds even corona itself, since that has no resonances and does not depend on the terminations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from linefield.engines.response import Radiated, Response, Solved
from linefield.engines.task import Task
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.units import Complexes, Floats, Indices


def stages(task: Task, is_continuous: bool) -> Iterator[Floats]:
    yield task.frequency_hz


def respond(task: Task, is_continuous: bool, with_error: bool) -> Response:
    return _Response()


@dataclass(frozen=True)
class _Response:
    work: float = 0.0

    def solve(self, progress: Progress) -> Callable[[Floats], Solved]:
        return _Silent

    def finer(self) -> None:
        return None


@dataclass(frozen=True)
class _Silent:
    frequency_hz: Floats
    cases: int = 1

    def wire_gauges(self) -> Complexes:
        return np.zeros((len(self.frequency_hz), 0, 1), dtype=np.complex64)

    def port_gauges(self, scenario: Scenario, rows: Indices) -> Complexes:
        return self.wire_gauges()[rows]

    def weights(self, scenario: Scenario, rows: Indices) -> Complexes:
        return np.ones((len(rows), 1, 1), dtype=complex)

    def radiated(self, places_m: Floats) -> Radiated:
        error = np.zeros((len(self.frequency_hz), len(places_m), 2))
        return Radiated(lambda _, rows: np.zeros((len(rows), len(places_m), 6)), error)
