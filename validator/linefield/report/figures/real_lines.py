"""Profiles of lines with solved currents, each under its drawing."""

import pandas as pd

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.line import X, Z, draw_wires
from linefield.report.figures.plotting import Drawing
from linefield.studies.real_lines import DISTANCES_M, FREQUENCIES_HZ, RealLinesStudy

_TITLES = {"Converter": "Converter", "Corona": "Discharges at towers"}


def draw_real_lines(study: RealLinesStudy) -> Drawing:
    count, tables = len(study.lines), []
    figure, axes = plotting.panels(3 * count, 1.75, count)
    for column, line in enumerate(study.lines):
        drawing, *profiles = axes[column::count]
        draw_wires(drawing, line.scenario.line, (X, Z))
        drawing.set(title=line.name, xlabel="x (m)", ylabel="" if column else "Height (m)", ylim=(0, None))
        drawing.set_aspect("equal", adjustable="datalim")
        for panel, source, values in zip(
            profiles, ("Converter", "Corona"), (line.converter_db, line.corona_db), strict=True
        ):
            for index, (frequency_hz, row) in enumerate(zip(FREQUENCIES_HZ, values, strict=True)):
                panel.plot(DISTANCES_M, row, label=format_frequency(frequency_hz), **plotting.series(index))
                columns = {"frequency_hz": frequency_hz, "distance_m": DISTANCES_M, "attenuation_db": row}
                tables.append(pd.DataFrame({"line": line.name, "source": source, **columns}))
            panel.set(title=_TITLES[source], ylabel="" if column else "Attenuation (dB)", ylim=(70, -25))
            plotting.distance_axis(panel, DISTANCES_M)
    plotting.legend_below(figure, axes, 5)
    return figure, pd.concat(tables)
