"""The figure of a measurement plan."""

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap

from linefield.planning.plan import MeasurementPlan
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, Drawing
from linefield.report.figures.scales import numbers
from linefield.wording import say

_EDGES_DB = (0, 6, 10, 20, 40)
_COLOURS = ("#d9a38a", "#f3d9cc", "#f4f4f4", "#cfe1f1", "#8dbde0", "#4f97c9")


def signal_to_noise_table(plan: MeasurementPlan) -> pd.DataFrame:
    frequency_hz, distance_m = np.meshgrid(plan.frequency_hz, plan.reachable_m, indexing="ij")
    return plotting.flat_table({"frequency_hz": frequency_hz, "distance_m": distance_m, "snr_db": plan.snr_db})


def draw_signal_to_noise(plan: MeasurementPlan) -> Drawing:
    figure, (panel,) = plotting.panels(1, 2.9)
    table = signal_to_noise_table(plan)
    scale = BoundaryNorm(_EDGES_DB, len(_COLOURS), extend="both")
    dots = panel.scatter(
        table["frequency_hz"],
        table["distance_m"],
        c=table["snr_db"],
        cmap=ListedColormap(_COLOURS),
        norm=scale,
        marker="s",
        s=46,
    )
    chosen_hz, chosen_m = np.meshgrid(plan.frequency_hz[plan.chosen_rows], plan.distances_m)
    panel.plot(chosen_hz.ravel(), chosen_m.ravel(), "o", color=BLACK, ms=2.5, label=say("figure_plan.reading"))
    panel.set(xlabel=say("figure.frequency"))
    panel.grid(visible=False)
    plotting.distance_axis(panel, plan.reachable_m, vertical=True)
    plotting.frequency_axis(panel, plan.frequency_hz)
    figure.colorbar(dots, ax=panel, label=say("figure_plan.signal_over_noise"), pad=0.02, format=numbers())
    plotting.legend_below(figure, [panel])
    return figure, table
