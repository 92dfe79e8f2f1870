"""The solver's entry: a scenario and a ground in, fields at points out. Only here is an engine chosen."""

from collections.abc import Sequence

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields
from linefield.engines.response import Responder
from linefield.engines.task import Engine, Task
from linefield.ground.base import GroundSurface
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import keep_freed_memory
from linefield.progress import Progress, part_of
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
    scenario.require_clear_of_wires(places_m)
    frequency_hz, rows = np.unique(frequency_hz, return_inverse=True)
    places_m, columns = np.unique(places_m + 0.0, axis=0, return_inverse=True)
    keep_freed_memory()
    task = Task(scenario, grounds, frequency_hz, places_m, kept or Solutions(0), draft, plan_axes)
    over_ground = _engine_for(scenario.line)(task)
    results = []
    for number, ground in enumerate(grounds):
        report = part_of(progress, number / len(grounds), (number + 1) / len(grounds))
        results.append(over_ground(ground, report).picked(rows, columns.ravel()))
    return results


def _engine_for(line: Line) -> Engine:
    """Imported late, since solved currents need scipy, which is slow to load."""
    if line.is_solved:
        from linefield.engines.solved.fields import prepare
    else:
        from linefield.engines.prescribed.fields import prepare
    return prepare


def responder_for(line: Line) -> Responder:
    if line.is_solved:
        from linefield.engines.solved import response as solved

        return solved
    from linefield.engines.prescribed import response as prescribed

    return prescribed
