"""Which source dominates, over frequency and distance."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from linefield.numerics.arrays import spread_evenly
from linefield.quantities import format_number
from linefield.report.figures import plotting
from linefield.report.figures.plotting import Drawing
from linefield.report.figures.scales import name_sides
from linefield.solver.shares import Shares
from linefield.units import Floats
from linefield.wording import say

_PALE = 0.3
_MOST_TICKS = 9
_USUAL_DISTANCE_M = 30
_USUAL_HZ = 500e3
_HALF_OF_A_SOLE_CELL = 1.2


def draw_shares(shares: Shares) -> Drawing:
    figure, (the_map, spectra, profiles) = plotting.panels(3, 2.9)
    _draw_map(the_map, shares)

    column = int(np.abs(shares.distance_m - _USUAL_DISTANCE_M).argmin())
    row = int(np.abs(np.log(shares.frequency_hz / _USUAL_HZ)).argmin())
    for index in range(len(shares.names)):
        _draw_level(spectra, shares, index, shares.frequency_hz, shares.level_db[index, :, column])
        profile = plotting.parted_at_the_line(shares.distance_m, shares.level_db[index, row])
        _draw_level(profiles, shares, index, *profile)
    spectra.set_title(say("figure_shares.at_distance", distance_m=shares.distance_m[column]))
    spectra.set(xlabel=say("figure.frequency"), ylabel="H (dBµA/m)")
    plotting.frequency_axis(spectra, shares.frequency_hz)
    profiles.set(title=say("figure_shares.at_frequency", frequency_hz=shares.frequency_hz[row]), ylabel="H (dBµA/m)")
    plotting.distance_axis(profiles, shares.distance_m)

    legend = plotting.legend_of([spectra])
    for index in np.unique(shares.strongest[~shares.is_sure]):
        label = say("figure_shares.not_surely", name=plotting.legend_label(shares.names[index], 30))
        legend[label] = Patch(color=plotting.series(index)["color"], alpha=_PALE, linewidth=0)
    plotting.draw_legend(figure, legend, 2)
    return figure, _table(shares)


def _label(shares: Shares, index: int) -> str:
    name = plotting.legend_label(shares.names[index], 30)
    return say("figure_shares.estimate", name=name) if shares.is_estimate[index] else name


def _draw_level(panel: Axes, shares: Shares, index: int, along: Floats, level_db: Floats) -> None:
    style = plotting.series(index, marked=len(along) <= plotting.MOST_MARKERS)
    panel.plot(along, level_db, label=_label(shares, index), **style)
    if uncertainty_db := shares.uncertainty_db[index]:
        band_db = level_db - uncertainty_db, level_db + uncertainty_db
        panel.fill_between(along, *band_db, color=style["color"], alpha=_PALE / 2, linewidth=0)


def _draw_map(panel: Axes, shares: Shares) -> None:
    """Each distance has a row of the same height, however they are spaced."""
    colours = to_rgba_array(plotting.COLOURS)[shares.strongest.T % len(plotting.COLOURS)]
    is_unsure = ~shares.is_sure.T
    colours[is_unsure, :3] = 1 - _PALE * (1 - colours[is_unsure, :3])  # As if drawn transparent on white.
    rows = np.arange(len(shares.distance_m) + 1) - 0.5
    panel.pcolormesh(_edges_hz(shares.frequency_hz), rows, colours, rasterized=True)
    ticks = spread_evenly(np.arange(len(shares.distance_m), dtype=float), _MOST_TICKS)
    panel.set_yticks(ticks, [format_number(abs(distance_m)) for distance_m in shares.distance_m[ticks]])
    panel.set(title=say("figure_shares.strongest"), xlabel=say("figure.frequency"), ylabel=say("figure.distance"))
    plotting.frequency_axis(panel, shares.frequency_hz)
    name_sides(panel, shares.distance_m, vertical=True)
    panel.grid(visible=False)


def _edges_hz(frequency_hz: Floats) -> Floats:
    between_hz = np.sqrt(frequency_hz[:-1] * frequency_hz[1:])
    if not between_hz.size:
        return np.append(frequency_hz / _HALF_OF_A_SOLE_CELL, frequency_hz * _HALF_OF_A_SOLE_CELL)
    first_hz, last_hz = frequency_hz[[0, -1]] ** 2 / between_hz[[0, -1]]
    return np.array([first_hz, *between_hz, last_hz])


def _table(shares: Shares) -> pd.DataFrame:
    frequency_hz, distance_m = np.meshgrid(shares.frequency_hz, shares.distance_m, indexing="ij")
    columns = {
        "frequency_hz": frequency_hz,
        "distance_m": distance_m,
        **{f"h_{name}_dbua_m": level_db for name, level_db in zip(shares.names, shares.level_db, strict=True)},
        "strongest_source": np.array(shares.names)[shares.strongest],
        "is_sure": shares.is_sure,
    }
    return plotting.flat_table(columns)
