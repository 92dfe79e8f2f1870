"""Predicted levels in an emission plot, with their ranges and their uncertainty, and without the filter."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, Predicted, predicted
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLUE, GREY, ORANGE, draw_spectrum, parted
from linefield.standards.limits import Limit
from linefield.wording import say


def draw_prediction(panel: Axes, evidence: Sequence[Evidence], limit: Limit) -> None:
    for run, basis in predicted(evidence):
        judged_db = np.where(run.has(WITH_A_MARGIN), run.level_db + limit.offset_db, np.nan)
        curve = parted(run.frequency_hz, judged_db, ~run.joins_next)
        draw_spectrum(panel, *curve, color=BLUE, lw=1.0, label=say("figure_limit.predicted"))
        _draw_ranges(panel, run, basis, limit)
        _draw_companions(panel, run, basis, limit)
        plotting.shade_where(panel, run.frequency_hz, ~basis.is_finished, say("figure_limit.unfinished"))


def _draw_ranges(panel: Axes, run: Evidence, basis: Predicted, limit: Limit) -> None:
    level_db = run.level_db + limit.offset_db
    frequency_hz, lowest_db = parted(run.frequency_hz, level_db - basis.below_db, ~run.joins_next)
    _, highest_db = parted(run.frequency_hz, level_db + basis.above_db, ~run.joins_next)
    if (highest_db > lowest_db).any():
        has_corona = np.isfinite(basis.corona_db).any()
        label = say("figure_limit.ranges_of_corona") if has_corona else say("figure.ranges")
        band = panel.fill_between(frequency_hz, lowest_db, highest_db, color=BLUE, alpha=0.25, lw=0, label=label)
        band.set_rasterized(len(level_db) > plotting.MOST_VECTOR_POINTS)


def _draw_companions(panel: Axes, run: Evidence, basis: Predicted, limit: Limit) -> None:
    for level_db, colour, dashes, label in (
        (basis.unfiltered_db, GREY, ":", say("figure_limit.unfiltered")),
        (run.level_db + basis.above_db + basis.expanded_db, ORANGE, "--", say("figure.with_uncertainty")),
    ):
        if np.isfinite(level_db).any():
            curve = parted(run.frequency_hz, level_db + limit.offset_db, ~run.joins_next)
            draw_spectrum(panel, *curve, color=colour, ls=dashes, lw=0.7, zorder=1.5, label=label)
