"""The current on every wire of a simulated line."""

import numpy as np
import pandas as pd

from linefield.engines.kept import Solutions
from linefield.engines.solved import wire_currents as engine
from linefield.engines.task import Task
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model.scenario import Scenario
from linefield.solver.engine_choice import traits_of
from linefield.units import Floats

MAX_FREQUENCIES = 200


def wire_currents(
    scenario: Scenario, ground: GroundSurface, frequency_hz: Floats, kept: Solutions | None = None
) -> pd.DataFrame:
    """A row for each frequency and each of many places on the wires."""
    if not traits_of(scenario.line).gives_wire_currents:
        raise InputError(f'{scenario.origin}: the currents on the wires are given only with currents = "solved"')
    if not scenario.placed_sources:
        raise InputError(f"{scenario.origin}: even corona has no currents on these wires, since its line is endless")
    if len(frequency_hz) > MAX_FREQUENCIES:
        raise InputError(
            f"{scenario.origin}: the currents on the wires are given at {MAX_FREQUENCIES} frequencies at most"
        )
    nowhere = np.zeros((0, 3))
    task = Task(scenario, [ground], np.unique(frequency_hz), places_m=nowhere, kept=kept or Solutions(0))
    return engine.wire_currents(task)
