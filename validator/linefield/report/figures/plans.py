"""The figure of a measurement plan."""

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap

from linefield.planning.plan import MeasurementPlan
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, Drawing

_EDGES_DB = (0, 6, 10, 20, 40)
_COLOURS = ("#d9a38a", "#f3d9cc", "#f4f4f4", "#cfe1f1", "#8dbde0", "#4f97c9")


def signal_to_noise_table(plan: MeasurementPlan) -> pd.DataFrame:
    columns = np.broadcast_arrays(plan.frequency_hz[:, None], plan.reachable_m, plan.snr_db)
    return pd.DataFrame(dict(zip(("frequency_hz", "distance_m", "snr_db"), map(np.ravel, columns), strict=True)))


def draw_signal_to_noise(plan: MeasurementPlan) -> Drawing:
    figure, (panel,) = plotting.panels(1, 2.9)
    table, scale = signal_to_noise_table(plan), BoundaryNorm(_EDGES_DB, len(_COLOURS), extend="both")
    dots = panel.scatter(
        table["frequency_hz"],
        table["distance_m"],
        c=table["snr_db"],
        cmap=ListedColormap(_COLOURS),
        norm=scale,
        marker="s",
        s=46,
    )
    chosen = np.meshgrid(plan.frequency_hz[plan.chosen_rows], plan.distances_m)
    panel.plot(chosen[0].ravel(), chosen[1].ravel(), "o", color=BLACK, ms=2.5, label="A planned reading")
    panel.set(xlabel="Frequency")
    panel.grid(visible=False)
    plotting.distance_axis(panel, plan.reachable_m, vertical=True)
    plotting.frequency_axis(panel, plan.frequency_hz)
    figure.colorbar(dots, ax=panel, label="Signal over noise (dB)", pad=0.02)
    plotting.legend_below(figure, [panel])
    return figure, table
