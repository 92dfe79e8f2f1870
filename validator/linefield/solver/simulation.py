"""The solver as users call it."""

from dataclasses import replace

from linefield.errors import emit_warnings
from linefield.model.scenario import Scenario
from linefield.solver.cautions import cautions
from linefield.solver.field import solve
from linefield.solver.result import Field
from linefield.units import Progress


def simulate(scenario: Scenario, *, progress: Progress | None = None) -> Field:
    """The magnetic field of a scenario.

    Raises InputError past a limit of size. Emits a LinefieldWarning, also kept in the result, where
    the numerical target is missed or the image ground is used outside its range.
    """
    field = solve(scenario, progress)
    field = replace(field, warnings=cautions(field))
    emit_warnings(field.warnings)
    return field
