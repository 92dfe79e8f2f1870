"""Profiles of lines with solved currents, each under its drawing."""

import pandas as pd
from matplotlib.axes import Axes

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.line import X, Z, draw_wires
from linefield.report.figures.plotting import Drawing
from linefield.studies.real_lines import DISTANCES_M, FREQUENCIES_HZ, RealLinesStudy
from linefield.units import Floats

_TITLES = {"Converter": "Converter", "Corona": "Discharges at towers"}
_ATTENUATION_AXIS_DB = (70, -25)


def draw_real_lines(study: RealLinesStudy) -> Drawing:
    count = len(study.lines)
    figure, axes = plotting.panels(3 * count, 1.75, count)
    tables = []
    for column, line in enumerate(study.lines):
        drawing, of_converter, of_corona = axes[column::count]
        draw_wires(drawing, line.scenario.line, (X, Z))
        drawing.set(title=line.name, xlabel="x (m)", ylabel="" if column else "Height (m)", ylim=(0, None))
        drawing.set_aspect("equal", adjustable="datalim")
        tables += _draw_profiles(of_converter, line.name, "Converter", line.converter_db)
        tables += _draw_profiles(of_corona, line.name, "Corona", line.corona_db)
    for panel in axes[count::count]:
        panel.set_ylabel("Attenuation (dB)")
    plotting.legend_below(figure, axes, 5)
    return figure, pd.concat(tables)


def _draw_profiles(panel: Axes, line: str, source: str, attenuation_db: Floats) -> list[pd.DataFrame]:
    tables = []
    for index, (frequency_hz, row) in enumerate(zip(FREQUENCIES_HZ, attenuation_db, strict=True)):
        panel.plot(DISTANCES_M, row, label=format_frequency(frequency_hz), **plotting.series(index))
        columns = {"frequency_hz": frequency_hz, "distance_m": DISTANCES_M, "attenuation_db": row}
        tables.append(pd.DataFrame({"line": line, "source": source, **columns}))
    panel.set(title=_TITLES[source], ylim=_ATTENUATION_AXIS_DB)
    plotting.distance_axis(panel, DISTANCES_M)
    return tables
