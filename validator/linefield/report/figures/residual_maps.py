"""A campaign's residuals in colour: over frequency and distance, and over the ground."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.comparison.verdict import Outcome
from linefield.campaign.sweeps import gaps_in
from linefield.report.figures import plotting
from linefield.report.figures.line import draw_wires, map_view, name_axes
from linefield.report.figures.plotting import BLACK, Drawing, panels, short
from linefield.report.figures.scales import numbers
from linefield.report.tables import residual_table
from linefield.units import Floats, Indices
from linefield.wording import say

_MOST_COLUMNS = 500
_LONE_REACH_COLUMNS = 8
"""How far a frequency's cell reaches to each side, if all steps are gaps."""
_SOLE_REACH = 0.1
"""The same for a campaign of one frequency, in its natural logarithm."""
_COLOURS = ["#08417a", "#4a98ca", "#c9dff0", "#e1f0d8", "#fbdcc0", "#ee9a4d", "#9c3a00"]
_STEPS_IN_TOLERANCES = np.array([-2, -1, -1 / 3, 1 / 3, 1, 2])
_NO_DATA = "#9a9a9a"


def draw_residual_map(result: Analysis) -> Drawing:
    frequency_hz = result.profile.frequency_hz
    stations = _attempted_stations(result)
    figure, (panel,) = panels(1, min(0.75 + 0.15 * len(stations), 3.4))

    edges_hz, column_of = _frequency_cells(frequency_hz)
    largest_db = _largest_residuals_db(result, stations, column_of, len(edges_hz) - 1)
    row_edges = np.arange(len(stations) + 1) - 0.5
    colours, scale = _colours(result)
    mesh = panel.pcolormesh(edges_hz, row_edges, largest_db, rasterized=True, cmap=colours, norm=scale)
    marks = _mark_failures(panel, result, stations)

    panel.set_yticks(range(len(stations)), [short(station.name) for station in stations], fontsize=7)
    panel.set_xlabel(say("figure.frequency"))
    panel.grid(visible=False)
    plotting.frequency_axis(panel, frequency_hz)
    figure.colorbar(mesh, ax=panel, label=say("figure_agreement.residual"), pad=0.02, format=numbers(".2g"), aspect=12)
    no_data = Patch(color=_NO_DATA, label=say("figure_agreement.no_data"))
    figure.legend(handles=[no_data, *marks], loc="outside lower center", ncols=2)
    return figure, residual_table(result)


def _attempted_stations(result: Analysis) -> list[cells.Station]:
    """Those that were to be compared; at least one, so that the map has a row."""
    stations = cells.stations(result.profile)
    attempted = [station for station in stations if result.case.observed.attempted[:, station.columns].any()]
    return attempted or stations[:1]


def _frequency_cells(frequency_hz: Floats) -> tuple[Floats, Indices]:
    """The edges of a map's columns, and the column of each frequency. A gap is a column of its own, with none."""
    logs = np.log(frequency_hz)
    steps = np.diff(logs)
    is_gap = gaps_in(frequency_hz)[: len(steps)]
    finest = (np.ptp(logs) or 1) / _MOST_COLUMNS

    # A cell reaches halfway to its neighbour, but into a gap only as far as is usual elsewhere.
    usual_reach = _LONE_REACH_COLUMNS * finest if is_gap.all() else np.median(steps[~is_gap]) / 2
    into_a_gap = np.minimum(steps / 2, max(usual_reach, finest))
    reach = np.where(is_gap, into_a_gap, steps / 2)
    outer_reach = reach.min() if len(reach) else _SOLE_REACH
    lows = logs - np.append(outer_reach, reach)
    highs = logs + np.append(reach, outer_reach)

    # Dense scans are gathered to what a page can show.
    starts_a_column = np.diff((logs - logs[0]) // finest, prepend=-1) > 0
    follows_a_gap = np.append(False, is_gap)
    ends_a_stretch = np.append(is_gap, True)
    edges = np.union1d(lows[starts_a_column | follows_a_gap], highs[ends_a_stretch])
    return np.exp(edges), np.searchsorted(edges, logs) - 1


def _largest_residuals_db(result: Analysis, stations: list[cells.Station], column_of: Indices, count: int) -> Floats:
    """Of the frequencies that share a column, the one farthest from 0, as [station, column]."""
    by_station = [cells.column_means(result.judgement.residual_db[:, station.columns].T) for station in stations]
    by_column = pd.DataFrame(np.transpose(by_station)).groupby(column_of)
    lowest_db = by_column.min().reindex(range(count)).to_numpy()
    highest_db = by_column.max().reindex(range(count)).to_numpy()
    return np.where(-lowest_db > highest_db, lowest_db, highest_db).T


def _mark_failures(panel: Axes, result: Analysis, stations: list[cells.Station]) -> list[Line2D]:
    """Returns the marks for the legend, if there are any."""
    fails = np.isin(result.judgement.outcome, [Outcome.FAIL, Outcome.BOUND_CONTRADICTS])
    by_station = np.transpose([fails[:, station.columns].any(axis=1) for station in stations])
    frequencies, rows = np.nonzero(by_station)
    marks = panel.plot(
        result.profile.frequency_hz[frequencies],
        rows,
        "o",
        mfc="white",
        mec=BLACK,
        mew=0.4,
        ms=2.5,
        label=say("figure_agreement.fails"),
        rasterized=True,
    )
    return marks if rows.size else []


def draw_station_map(result: Analysis) -> Drawing:
    figure, (panel,) = panels(1, 3.6)
    line = result.site.scenario.line
    points_m = result.profile.points_m
    mean_db = cells.column_means(result.judgement.residual_db)
    colours, scale = _colours(result)
    view = map_view(panel, line)
    across_m, up_m = line.route.points(points_m)[:, view].T
    dots = panel.scatter(
        across_m,
        up_m,
        c=mean_db,
        cmap=colours,
        norm=scale,
        s=14,
        edgecolors="#555555",
        linewidths=0.25,
        plotnonfinite=True,
    )
    name_axes(panel, line, view, in_plan=True)
    if not line.supports:  # A straight line may be far longer than the map.
        panel.set_xlim(panel.get_xlim())
    draw_wires(panel, line, view, in_plan=True)
    figure.colorbar(dots, ax=panel, label=say("figure_agreement.mean_residual"), pad=0.02, format=numbers(".2g"))
    return figure, pd.DataFrame(points_m, columns=["distance_m", "along_m", "height_m"]).assign(residual_db=mean_db)


def _colours(result: Analysis) -> tuple[Colormap, BoundaryNorm]:
    steps_db = result.profile.campaign.manifest.comparison.tolerance_db * _STEPS_IN_TOLERANCES
    colours = ListedColormap(_COLOURS).with_extremes(bad=_NO_DATA)
    return colours, BoundaryNorm(steps_db, len(_COLOURS), extend="both")
