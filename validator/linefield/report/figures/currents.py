"""Solved currents along the line, and the impedance that the converter sees."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.line import Y, axis_titles
from linefield.solver.simulation import Simulation
from linefield.units import to_dbua_m


def draw_currents(field: Simulation, table: pd.DataFrame) -> Figure:
    impedance, names = field.input_impedance_ohm, field.scenario.line.names
    driven = [] if impedance is None else np.flatnonzero(np.isfinite(impedance[0]).any(axis=0)).tolist()
    with plotting.house_style():
        figure, axes = plotting.panels(table["frequency_hz"].nunique() + bool(driven), 1.6, 1)
        for panel, (_, rows) in zip(axes, table.groupby("frequency_hz"), strict=False):
            _draw_wires(panel, rows, names)
            panel.set_xlabel(axis_titles(field.scenario.line)[Y])
        order = np.argsort(field.frequency_hz)
        for index in driven if impedance is not None else ():
            assert impedance is not None
            axes[-1].plot(
                field.frequency_hz[order],
                np.abs(impedance[0, order, index]),
                **plotting.series(index, len(order) <= 30),
            )
            axes[-1].set(title="Input impedance", ylabel="|Z| (Ω)", xlabel="Frequency")
            plotting.frequency_axis(axes[-1], field.frequency_hz)
        plotting.legend_below(figure, axes)
        return figure


def _draw_wires(panel: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    for index, name in enumerate(names):
        span = rows[(rows["part"] == "span") & (rows["wire"] == name)]
        level = to_dbua_m(span["current_a"].to_numpy())
        panel.plot(span["along_m"], level, label=" " + plotting.short(name), **plotting.series(index, marked=False))
    if len(feet := rows[rows["part"] == "tower"].sort_values("z_m").drop_duplicates("along_m")):
        panel.plot(
            feet["along_m"],
            to_dbua_m(feet["current_a"].to_numpy()),
            "^",
            color=plotting.BLACK,
            label="Tower, at its foot",
        )
    panel.set(title=format_frequency(rows["frequency_hz"].iloc[0]), ylabel="Current (dBµA)")
