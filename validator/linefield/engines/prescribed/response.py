"""Prescribed currents in a search. With no ports and no resonances, each field is computed when asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from linefield.engines.prescribed.fields import prepare, work
from linefield.engines.response import Radiated, Response, Solved, WithoutPorts
from linefield.engines.task import Task
from linefield.progress import Progress, part_of
from linefield.units import Floats

_STAGE_RATIO = 2.5
"""A lower stage needs fewer places along the line."""


def stages(task: Task, is_continuous: bool) -> Iterator[Floats]:
    frequency_hz = task.frequency_hz
    shared_edge = 1 if is_continuous else 0
    while len(frequency_hz) > shared_edge:
        count = np.searchsorted(frequency_hz, _STAGE_RATIO * frequency_hz[0], "right")
        own_hz = frequency_hz[: max(count, 1 + shared_edge)]
        yield own_hz
        frequency_hz = frequency_hz[len(own_hz) - shared_edge :]


def respond(task: Task, is_continuous: bool, with_error: bool) -> Response:
    return _Response(replace(task, draft=not with_error))


@dataclass(frozen=True)
class _Response:
    task: Task

    @property
    def work(self) -> float:
        return work(self.task)

    def solve(self, progress: Progress) -> Callable[[Floats], Solved]:
        return lambda frequency_hz: _Solved(len(frequency_hz), replace(self.task, frequency_hz=frequency_hz))

    def finer(self) -> None:
        return None


@dataclass(frozen=True)
class _Solved(WithoutPorts):
    task: Task

    def radiated(self, places_m: Floats) -> Radiated:
        places_m, columns = np.unique(places_m, axis=0, return_inverse=True)
        (ground,) = self.task.grounds
        over_ground = prepare(replace(self.task, places_m=places_m))
        fields = over_ground(ground, part_of(None, 0, 1))
        of_h = fields.power[:, columns.ravel()]
        power = np.concatenate([of_h, np.zeros_like(of_h)], axis=-1)
        error = np.zeros((*power.shape[:2], 2))
        if not self.task.draft:
            error[..., 0] = fields.error[:, columns.ravel()] * np.sqrt(of_h.sum(axis=-1))
        return Radiated(lambda _, rows: power[rows], error)
