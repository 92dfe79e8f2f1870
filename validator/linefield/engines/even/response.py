"""The built line's part in a search where even corona is the only source: it carries no current.

The search adds even corona itself, since that has no resonances and does not depend on the terminations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from linefield.engines.response import Radiated, Response, Solved, WithoutPorts
from linefield.engines.task import Task
from linefield.progress import Progress
from linefield.units import Floats


def stages(task: Task, is_continuous: bool) -> Iterator[Floats]:
    yield task.frequency_hz


def respond(task: Task, is_continuous: bool, with_error: bool) -> Response:
    return _Response()


@dataclass(frozen=True)
class _Response:
    work: float = 0.0

    def solve(self, progress: Progress) -> Callable[[Floats], Solved]:
        return lambda frequency_hz: _Silent(len(frequency_hz))

    def finer(self) -> None:
        return None


class _Silent(WithoutPorts):
    def radiated(self, places_m: Floats) -> Radiated:
        error = np.zeros((self.frequencies, len(places_m), 2))
        return Radiated(lambda _, rows: np.zeros((len(rows), len(places_m), 6)), error)
