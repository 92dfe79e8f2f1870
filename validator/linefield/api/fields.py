"""`simulate`."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from linefield.api.display import Result
from linefield.engines.kept import Solutions
from linefield.errors import LinefieldWarning
from linefield.findings import alert, cautions_among, notes_among
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import spread_evenly
from linefield.progress import Progress, part_of
from linefield.quantities import counted, format_band
from linefield.report.descriptions import ground_in_words
from linefield.solver.cautions import cautions
from linefield.solver.engine_choice import traits_of
from linefield.solver.simulation import Simulation, solve
from linefield.wording import worded

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_KEPT_WITH_A_FIELD_MB = 40
"""Enough for the currents of a few frequencies, and little enough for a list of many results."""


class Field(Result, Simulation):
    @property
    def warnings(self) -> tuple[str, ...]:
        return worded(self.cautions)

    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.remarks)

    def summary(self) -> list[str]:
        band = format_band(self.frequency_hz.min(), self.frequency_hz.max())
        return [
            f"{counted(len(self.points_m), 'point')} at {counted(len(self.frequency_hz), 'frequency')}, {band}",
            f"Over {ground_in_words(self.scenario.ground)}.",
            f"The estimated numerical error is at most {self.relative_error.max():.1e} of the field.",
            *self.warnings,
            *self.notes,
        ]

    def plot(self) -> "Figure":
        from linefield.report.figures.fields import draw_field

        return draw_field(self)

    def plot_sources(self) -> "Figure":
        """Which source dominates over frequency and distance, over the first soil."""
        from linefield.report.figures import plotting, shares
        from linefield.solver.shares import shares_of

        return plotting.alone(shares.draw_shares, shares_of(self), "predicted")

    def gradients(self) -> "pd.DataFrame":
        """For corona with `voltages_kv`: each conductor's surface gradient, RMS for AC, and its ratio to onset."""
        import pandas as pd

        from linefield.solver.corona import tables

        return pd.DataFrame(tables.gradients_of(self.scenario.line, self.estimates), columns=tables.GRADIENT_COLUMNS)

    def corona_levels(self) -> "pd.DataFrame":
        """For corona with `voltages_kv`: the level by each published method, for a loop at 0.5 MHz."""
        import pandas as pd

        from linefield.solver.corona import tables

        return pd.DataFrame(tables.levels_of(self.estimates), columns=tables.LevelRow._fields)

    def wire_currents(self, frequencies_hz: Iterable[float] | None = None) -> "pd.DataFrame":
        """For solved currents: the RMS current along every span, lead and tower, over each soil.

        Even corona is left out.
        """
        import pandas as pd

        from linefield.solver.wire_currents import wire_currents

        wanted = self.frequency_hz if frequencies_hz is None else np.array([*frequencies_hz], dtype=float)
        tables = []
        for ground in self.grounds:
            table = wire_currents(self.scenario, ground, wanted, self.solutions)
            table.insert(table.columns.size - 1, "resistivity_ohm_m", ground.resistivity_ohm_m)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def input_impedance(self) -> "pd.DataFrame":
        """For solved currents: what the first converter sees at each conductor that it drives, beyond `start_ohm`."""
        import pandas as pd

        impedance = np.zeros((0, 0, 0)) if self.input_impedance_ohm is None else self.input_impedance_ohm
        known = np.isfinite(impedance)
        soil, row, wire = np.nonzero(known)
        columns = {
            "resistivity_ohm_m": [self.grounds[index].resistivity_ohm_m for index in soil],
            "frequency_hz": self.frequency_hz[row],
            "conductor": [self.scenario.line.names[index] for index in wire],
            "resistance_ohm": impedance[known].real,
            "reactance_ohm": impedance[known].imag,
        }
        return pd.DataFrame(columns)

    def plot_currents(self) -> "Figure":
        """The currents along the line at a few frequencies, and the input impedance, over the first soil."""
        from linefield.report.figures.currents import draw_currents
        from linefield.solver.wire_currents import wire_currents

        some_hz = self.frequency_hz[spread_evenly(np.log(self.frequency_hz), 3)]
        return draw_currents(self, wire_currents(self.scenario, self.grounds[0], some_hz, self.solutions))

    def nec_deck(self) -> str:
        """For solved currents: the wires as a deck for NEC-2. Its comments say what NEC cannot hold."""
        from linefield.report.nec_deck import nec_deck

        return nec_deck(self.scenario).text

    def to_dict(self) -> dict[str, Any]:
        from linefield.report.coded import coded
        from linefield.report.printing import plain

        content: dict[str, Any] = {"ground": ground_in_words(self.scenario.ground), "warnings": self.warnings}
        content["coded_findings"] = coded([*self.cautions, *self.remarks])
        if traits_of(self.scenario.line).gives_input_impedance:
            content["input_impedance"] = self.input_impedance().to_dict("list")
        if self.estimates:
            content["notes"] = self.notes
            content["corona"] = {
                "standard_uncertainty_db": {estimate.label: estimate.standard_db for estimate in self.estimates},
                "gradients": self.gradients().to_dict("list"),
                "levels": self.corona_levels().to_dict("list"),
            }
        return dict(plain(content | {"table": self.to_frame().to_dict("list")}))


def simulate(scenario: Scenario, *, progress: Progress | None = None, solutions: Solutions | None = None) -> Field:
    """The field of a scenario at its observers.

    Calls that share one `Solutions` solve the same wires over the same ground only once.

    Raises InputError past a limit of size. Emits a LinefieldWarning, also kept in the result, where the
    numerical target is missed, the image ground is outside its range, a key has no effect, or the level of
    corona is in doubt. That such a level is an estimate is among the result's `notes`.
    """
    field = simulate_quietly(scenario, progress, solutions)
    for message in field.warnings:
        warnings.warn(message, LinefieldWarning, stacklevel=2)
    return field


def simulate_quietly(scenario: Scenario, progress: Progress | None = None, solutions: Solutions | None = None) -> Field:
    has_ranges = bool(scenario.axes_of_ranges)
    share = 0.2 if has_ranges else 1
    kept = solutions or Solutions.of_currents(_KEPT_WITH_A_FIELD_MB)
    simulation = solve(scenario, part_of(progress, 0, share), kept=kept)
    found = cautions(simulation)
    if scenario.even_sources:
        simulation = _with_estimates(simulation)
        found += simulation.cautions
    if not has_ranges:
        no_band_db = np.zeros((2, *simulation.h_a_m.shape)) if scenario.ranges.given else None
        return Field.of(replace(simulation, cautions=found, band_db=no_band_db))
    from linefield.solver.search.points import band_at_observers

    band = band_at_observers(scenario, part_of(progress, share, 1))
    if band.open_hz.size:
        found += (alert("ranges.unfinished", count=len(band.open_hz), band=tuple(band.open_hz[[0, -1]])),)
    return Field.of(replace(simulation, cautions=found, band_db=band.changes_db))


def _with_estimates(simulation: Simulation) -> Simulation:
    from linefield.solver.corona import level_remarks, remarks
    from linefield.solver.corona.estimates import estimates_of

    scenario = simulation.scenario
    estimates = estimates_of(scenario)
    found = [
        *level_remarks.on_the_levels(scenario.line, estimates),
        *remarks.on_the_line(scenario),
        *remarks.at_places(scenario, simulation.frequency_hz, simulation.places_m),
    ]
    return replace(
        simulation,
        estimates=estimates,
        cautions=tuple(cautions_among(found)),
        remarks=tuple(notes_among(found)),
    )
