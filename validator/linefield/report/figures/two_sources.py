"""The profiles of a converter and of even corona, a row for each line."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLUE, RED, Drawing
from linefield.studies.two_sources import DISTANCES_M, TwoSources, TwoSourcesStudy


def draw_profiles(study: TwoSourcesStudy) -> Drawing:
    count = len(study.frequencies_hz)
    figure, axes = plotting.panels(count * len(study.lines), 1.15, count, sharex=True, sharey=True)
    for row, line in enumerate(study.lines):
        own = axes[row * count : (row + 1) * count]
        for column, panel in enumerate(own):
            _draw_both(panel, line, column)
            panel.tick_params(axis="x", labelsize=7)
            plotting.distance_axis(panel, DISTANCES_M, label=line is study.lines[-1])
        own[0].set_ylabel(f"{line.name}\nAttenuation (dB)")
    for panel, frequency_hz in zip(axes[:count], study.frequencies_hz, strict=True):
        panel.set_title(format_frequency(frequency_hz))
    axes[0].invert_yaxis()
    plotting.legend_below(figure, axes)
    return figure, pd.concat(map(_table, study.lines))


def _draw_both(panel: Axes, line: TwoSources, row: int) -> None:
    panel.plot(DISTANCES_M, line.converter_db[row].T, color=BLUE, lw=0.6, alpha=0.7, label="Converter")
    panel.plot(DISTANCES_M, line.corona_db[row].T, color=RED, lw=1.2, ls=(0, (3, 2)), label="Even corona")


def _table(line: TwoSources) -> pd.DataFrame:
    rows, profiles, columns = np.indices(line.converter_db.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "line": line.name,
            "frequency_hz": np.take(line.frequencies_hz, rows),
            "along_m": line.along_m[profiles],
            "distance_m": line.sides[profiles] * np.take(DISTANCES_M, columns),
            "converter_attenuation_db": line.converter_db.ravel(),
            "corona_attenuation_db": line.corona_db.ravel(),
        }
    )
