"""Even corona against the empirical law, a column for each line."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, Drawing
from linefield.studies.corona_law import LawLine, LawStudy, law_db


def draw_against_the_law(study: LawStudy) -> Drawing:
    count = len(study.lines)
    reference_hz = study.at_reference.frequency_hz
    figure, axes = plotting.panels(2 * count, 1.9, count, sharex=True, sharey="row")
    for column, line in enumerate(study.lines):
        levels, excess = axes[column::count]
        levels.plot(line.distances_m, law_db(line.distances_m), color=BLACK, lw=0.8, label="The law")
        excess.axhspan(-study.margin_db, study.margin_db, label=f"±{study.margin_db:g} dB", **BAND)
        _draw_soils(levels, excess, line, line.frequencies_hz.index(reference_hz))
        levels.set_title(f"{line.name}, {format_frequency(reference_hz)}")
        plotting.distance_axis(excess, line.distances_m)
        excess.set_xlabel("Direct distance (m)")
    axes[0].set_ylabel(f"Level against {study.reference_m:g} m (dB)")
    axes[count].set_ylabel("Model less law (dB)")
    plotting.legend_below(figure, axes, 5)
    return figure, pd.concat(map(_table, study.lines))


def _draw_soils(levels: Axes, excess: Axes, line: LawLine, row: int) -> None:
    for index, soil_ohm_m in enumerate(line.soils_ohm_m):
        style = plotting.series(index, marked=False)
        excess_db = line.excess_db[index, row]
        levels.plot(line.distances_m, law_db(line.distances_m) + excess_db, label=f"{soil_ohm_m:g} Ωm", **style)
        excess.plot(line.distances_m, excess_db, **style)


def _table(line: LawLine) -> pd.DataFrame:
    soils, rows, columns = np.indices(line.excess_db.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "line": line.name,
            "resistivity_ohm_m": np.take(line.soils_ohm_m, soils),
            "frequency_hz": np.take(line.frequencies_hz, rows),
            "direct_distance_m": line.distances_m[columns],
            "law_db": law_db(line.distances_m)[columns],
            "model_less_law_db": line.excess_db.ravel(),
        }
    )
