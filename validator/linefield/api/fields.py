"""`simulate`."""

import warnings
from typing import TYPE_CHECKING, Any

from linefield.api.display import Result
from linefield.errors import LinefieldWarning
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.report.descriptions import ground_in_words
from linefield.report.wording import worded
from linefield.solver.cautions import cautions
from linefield.solver.simulation import Simulation, solve
from linefield.units import counted, format_band

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Field(Result, Simulation):
    @property
    def warnings(self) -> tuple[str, ...]:
        return worded(self.cautions)

    def summary(self) -> list[str]:
        band = format_band(self.frequency_hz.min(), self.frequency_hz.max())
        return [
            f"{counted(len(self.points_m), 'point')} at {counted(len(self.frequency_hz), 'frequency')}, {band}",
            f"Over {ground_in_words(self.scenario.ground)}.",
            f"The estimated numerical error is at most {self.relative_error.max():.1e} of the field.",
            *self.warnings,
        ]

    def plot(self) -> "Figure":
        from linefield.report.figures.fields import draw_field

        return draw_field(self)

    def to_dict(self) -> dict[str, Any]:
        from linefield.report.printing import plain

        content = {"ground": ground_in_words(self.scenario.ground), "warnings": self.warnings}
        return dict(plain(content | {"table": self.to_frame().to_dict("list")}))


def simulate(scenario: Scenario, *, progress: Progress | None = None) -> Field:
    """The field of a scenario at its observers.

    Raises InputError past a limit of size. Emits a LinefieldWarning, also kept in the result, where the
    numerical target is missed, the image ground is outside its range, or a key has no effect.
    """
    field = simulate_quietly(scenario, progress)
    for message in field.warnings:
        warnings.warn(message, LinefieldWarning, stacklevel=2)
    return field


def simulate_quietly(scenario: Scenario, progress: Progress | None = None) -> Field:
    simulation = solve(scenario, progress)
    return Field.of(simulation, cautions=cautions(simulation))
