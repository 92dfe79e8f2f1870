"""The solver as users call it."""

import warnings
from dataclasses import replace

from linefield.errors import LinefieldWarning
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.solver.cautions import cautions
from linefield.solver.field import solve
from linefield.solver.result import Field


def simulate(scenario: Scenario, *, progress: Progress | None = None) -> Field:
    """The magnetic field of a scenario.

    Raises InputError past a limit of size. Emits a LinefieldWarning, also kept in the result, where
    the numerical target is missed or the image ground is used outside its range.
    """
    field = field_with_cautions(scenario, progress)
    for message in field.warnings:
        warnings.warn(message, LinefieldWarning, stacklevel=2)
    return field


def field_with_cautions(scenario: Scenario, progress: Progress | None = None) -> Field:
    field = solve(scenario, progress)
    return replace(field, warnings=cautions(field))
