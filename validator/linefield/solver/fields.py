"""The solver's entry: a scenario and a ground in, fields at points out."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields, independent_sum
from linefield.engines.task import Task
from linefield.ground.base import GroundSurface
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import keep_freed_memory
from linefield.progress import Progress, part_of
from linefield.solver.engine_choice import engines_for
from linefield.units import Floats


def fields_at(
    scenario: Scenario,
    grounds: Sequence[GroundSurface],
    frequency_hz: Floats,
    places_m: Floats,
    progress: Progress | None = None,
    draft: bool = False,
    kept: Solutions | None = None,
    plan_axes: bool = False,
) -> list[PointFields]:
    """The field of the scenario's line over each ground. `Task` explains the arguments."""
    task = Task(scenario, grounds, frequency_hz, places_m, kept=kept or Solutions(0), draft=draft, plan_axes=plan_axes)
    (fields,) = fields_of_each([task], progress)
    return fields


def fields_of_each(tasks: Sequence[Task], progress: Progress | None = None) -> list[list[PointFields]]:
    """As [task][ground]. Frequencies and places may come in any order. All refusals come before any work."""
    keep_freed_memory()
    jobs = [_prepared(task) for task in tasks]
    fields = []
    for number, job in enumerate(jobs):
        report = part_of(progress, number / len(jobs), (number + 1) / len(jobs))
        fields.append(job(report))
    return fields


def _prepared(task: Task) -> Callable[[Progress], list[PointFields]]:
    task.scenario.require_clear_of_wires(task.places_m)
    frequency_hz, rows = np.unique(task.frequency_hz, return_inverse=True)
    places_m, columns = np.unique(task.places_m + 0.0, axis=0, return_inverse=True)  # The sum turns -0.0 into 0.0.
    in_order = replace(task, frequency_hz=frequency_hz, places_m=places_m)
    engines = [prepare(in_order) for prepare in engines_for(task.scenario)]
    steps = len(task.grounds) * len(engines)

    def run(progress: Progress) -> list[PointFields]:
        reports = (part_of(progress, step / steps, (step + 1) / steps) for step in range(steps))
        results = []
        for ground in task.grounds:
            parts = [over_ground(ground, next(reports)) for over_ground in engines]
            results.append(independent_sum(parts).picked(rows, columns.ravel()))
        return results

    return run
