"""Solved currents along the line, and the impedance that the converter sees."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.line import Y, axis_titles
from linefield.solver.simulation import Simulation
from linefield.units import Floats, to_dbua_m
from linefield.wording import say


def draw_currents(field: Simulation, table: pd.DataFrame) -> Figure:
    line = field.scenario.line
    impedances_ohm = _driven_impedances_ohm(field)
    count = table["frequency_hz"].nunique()
    if impedances_ohm:
        count += 1
    with plotting.house_style():
        figure, axes = plotting.panels(count, 1.6, 1)
        for panel, (_, rows) in zip(axes, table.groupby("frequency_hz"), strict=False):
            _draw_wires(panel, rows, line.names)
            panel.set_xlabel(axis_titles(line)[Y])
        if impedances_ohm:
            _draw_impedances(axes[-1], field.frequency_hz, impedances_ohm, line.names)
        plotting.legend_below(figure, axes)
        return figure


def _driven_impedances_ohm(field: Simulation) -> dict[int, Floats]:
    """Magnitudes over the first soil, by the index of each conductor that is driven."""
    if field.input_impedance_ohm is None:
        return {}
    by_conductor = np.abs(field.input_impedance_ohm[0]).T
    return {index: values for index, values in enumerate(by_conductor) if np.isfinite(values).any()}


def _draw_impedances(panel: Axes, frequency_hz: Floats, impedances_ohm: dict[int, Floats], names: list[str]) -> None:
    order = np.argsort(frequency_hz)
    for index, values in impedances_ohm.items():
        look = plotting.series(index, marked=len(order) <= plotting.MOST_MARKERS)
        panel.plot(frequency_hz[order], values[order], label=plotting.legend_label(names[index]), **look)
    panel.set(title=say("figure_field.impedance"), ylabel="|Z| (Ω)", xlabel=say("figure.frequency"))
    plotting.frequency_axis(panel, frequency_hz)


def _draw_wires(panel: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    for index, name in enumerate(names):
        span = rows[(rows["part"] == "span") & (rows["wire"] == name)]
        level_db = to_dbua_m(span["current_a"].to_numpy())
        panel.plot(span["along_m"], level_db, label=plotting.legend_label(name), **plotting.series(index, marked=False))
    feet = rows[rows["part"] == "tower"].sort_values("z_m").drop_duplicates("along_m")
    if len(feet):
        level_db = to_dbua_m(feet["current_a"].to_numpy())
        panel.plot(feet["along_m"], level_db, "^", color=plotting.BLACK, label=say("figure_field.tower_foot"))
    panel.set(title=format_frequency(rows["frequency_hz"].iloc[0]), ylabel=say("figure_field.current"))
