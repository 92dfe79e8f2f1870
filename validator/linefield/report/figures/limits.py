"""Levels against a limit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, Reason, having, predicted
from linefield.assessment.limits.verdict import LimitResult
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, BLUE, COLOURS, GREY, RED, Drawing, legend_below, panels
from linefield.report.limit_tables import limit_table
from linefield.standards.limits import Limit, Requirement
from linefield.units import Floats

_MAX_LINES = 60
_LIMIT_POINTS = 300
_BY_DETECTOR = list(zip(("-", "--", ":", "-."), (colour for colour in COLOURS if colour != RED), strict=False))
_MARKED = (
    ((Reason.AMBIENT, Reason.EXCLUDED), "x", GREY, "Not judged"),
    ((Reason.AMBIENT_UNSETTLED, Reason.MUCH_AMBIENT), "+", BLACK, "Source or ambient"),
    ((Reason.CONTRADICTED,), "^", BLACK, "From a nearer position"),
)


def draw_limit(result: LimitResult) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    limit = result.limit
    styles = _styles(limit)
    _draw_limit_lines(panel, result, styles)
    _draw_levels(panel, result, styles)
    for reasons, marker, colour, label in _MARKED:
        _draw_points(panel, having(result.evidence, *reasons), limit, marker=marker, color=colour, ms=3, label=label)
    _draw_prediction(panel, result)
    _draw_points(panel, result.worst[:1], limit, marker="o", mfc="none", mec=BLACK, ms=8, label="Smallest margin")
    panel.set(xlabel="Frequency", ylabel=f"Level at the limit's distance ({limit.unit})")
    plotting.frequency_axis(panel, limit.band_hz)
    legend_below(figure, [panel], 3 if limit.has_several_at_once or predicted(result.evidence) else 5)
    return figure, limit_table(limit, result.evidence)


class _Style(NamedTuple):
    dashes: str
    colour: str
    detector: str


def _styles(limit: Limit) -> dict[Requirement, _Style]:
    """Requirements are told apart only if some hold at the same frequencies."""
    if not limit.has_several_at_once:
        return dict.fromkeys(limit.requirements, _Style("-", BLUE, ""))
    detectors = list(dict.fromkeys(one.asked.detector for one in limit.requirements))
    styles = {}
    for requirement in limit.requirements:
        detector = requirement.asked.detector
        dashes, colour = _BY_DETECTOR[detectors.index(detector) % len(_BY_DETECTOR)]
        styles[requirement] = _Style(dashes, colour, plotting.short(detector or "", 20))
    return styles


def _draw_limit_lines(panel: Axes, result: LimitResult, styles: dict[Requirement, _Style]) -> None:
    """As they are defined: over their whole band, with each step upright."""
    limit = result.limit
    beside_hz = np.outer(limit.corners_hz, [1 - 1e-9, 1, 1 + 1e-9]).ravel()
    frequency_hz = np.union1d(beside_hz, np.geomspace(*limit.band_hz, _LIMIT_POINTS))
    lines: dict[_Style, Floats] = {}
    for requirement, style in styles.items():
        lines[style] = np.fmin(lines.get(style, np.nan), requirement.level_db(frequency_hz) + limit.offset_db)
    guard_db = 0 if predicted(result.evidence) else result.guard_factor * result.budget.unmoved_db
    guard_label = "Guard band, if not moved" if result.moved_by else "Guard band"
    for style, level in lines.items():
        if guard_db:
            panel.fill_between(frequency_hz, level - guard_db, level + guard_db, label=guard_label, **BAND)
        plotting.draw_spectrum(
            panel,
            frequency_hz,
            level,
            color=RED,
            lw=1.4,
            marker="_",
            ls=style.dashes,
            rasterized=False,
            label=f"{style.detector} limit".strip().capitalize(),
        )


def _draw_levels(panel: Axes, result: LimitResult, styles: dict[Requirement, _Style]) -> None:
    runs = [run for run in result.evidence if run.has(WITH_A_MARGIN).any()]
    for style in dict.fromkeys(styles.values()):
        own = [run for run in runs if styles[run.requirement] == style]
        look: dict[str, Any] = {
            "color": style.colour,
            "label": "Level" + (style.detector and f" for the {style.detector} limit"),
        }
        if len(runs) > _MAX_LINES:
            _draw_points(panel, having(own, *WITH_A_MARGIN), result.limit, marker=".", ms=2, **look)
            continue
        for run in own:
            level = np.where(run.has(WITH_A_MARGIN), run.level_db + result.limit.offset_db, np.nan)
            plotting.draw_spectrum(panel, *plotting.parted(run.frequency_hz, level, ~run.joins_next), **look)


def _draw_prediction(panel: Axes, result: LimitResult) -> None:
    """What lies about a predicted level: its ranges, its uncertainty, and what it would be without the filter."""
    for run, basis in predicted(result.evidence):
        level = run.level_db + result.limit.offset_db
        gaps = ~run.joins_next
        frequency_hz, lowest = plotting.parted(run.frequency_hz, level - basis.below_db, gaps)
        highest = plotting.parted(run.frequency_hz, level + basis.above_db, gaps)[1]
        if (highest > lowest).any():
            look: dict[str, Any] = {"color": BLUE, "alpha": 0.25, "lw": 0, "rasterized": len(level) > 400}
            of_the_band = "Ranges, sag and bends" if np.isfinite(basis.corona_db).any() else "The site's ranges"
            panel.fill_between(frequency_hz, lowest, highest, label=of_the_band, **look)
        for values, colour, label in (
            (basis.unfiltered_db + result.limit.offset_db, "#b0b0b0", "Without the filter"),
            (level + basis.above_db + basis.expanded_db, "#E69F00", "With the uncertainty"),
        ):
            if np.isfinite(values).any():
                curve = plotting.parted(run.frequency_hz, values, gaps)
                plotting.draw_spectrum(panel, *curve, color=colour, lw=0.6, zorder=1.5, label=label)
        if (is_open := ~basis.is_finished).any():
            strip: dict[str, Any] = {"transform": panel.get_xaxis_transform(), "label": "Search not finished"}
            panel.fill_between(run.frequency_hz, 0, 1, where=is_open.tolist(), **strip, **BAND)


def _draw_points(panel: Axes, runs: Sequence[Evidence], limit: Limit, **look: Any) -> None:
    if runs:
        frequency_hz = np.concatenate([run.frequency_hz for run in runs])
        level = np.concatenate([run.level_db for run in runs]) + limit.offset_db
        panel.plot(frequency_hz, level, ls="none", rasterized=len(level) > 400, **look)


def draw_moved_levels(table: pd.DataFrame) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
        style = plotting.series(index, marked=len(rows) <= 30)
        panel.plot(rows["frequency_hz"], rows["level"], label=" " + plotting.short(str(method)), **style)
    panel.set(xlabel="Frequency", ylabel=f"At {table['to_m'].iloc[0]:g} m ({table['unit'].iloc[0]})")
    plotting.frequency_axis(panel, table["frequency_hz"])
    legend_below(figure, [panel])
    return figure, table
