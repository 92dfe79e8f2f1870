"""Levels against a limit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.limits.points import Role
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.sweeps import gaps_in
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, BLUE, GREY, RED, Drawing, legend_below, panels
from linefield.report.tables import filter_table, limit_table

_MAX_LINES = 60


def draw_limit(result: LimitResult) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    limit, points, offset_db = result.limit, result.points, result.limit.offset_db
    draw_limit_line(panel, result)
    if len(points):
        _draw_levels(panel, points, offset_db)
    if "above_db" in points and points[["above_db", "below_db"]].to_numpy().any():
        for _, rows in points.groupby("run"):
            level = rows["level_db"] + offset_db
            band = level - rows["below_db"], level + rows["above_db"]
            panel.fill_between(rows["frequency_hz"], *band, color=BLUE, alpha=0.2, lw=0, label="The site's ranges")
    if len(result.worst):
        worst = result.worst.iloc[0]
        panel.plot(
            worst["frequency_hz"],
            worst["level_db"] + offset_db,
            "o",
            mfc="none",
            mec=BLACK,
            ms=8,
            label="Smallest margin",
        )
    panel.set(xlabel="Frequency", ylabel=f"Level at the limit's distance ({limit.unit})")
    plotting.frequency_axis(panel, limit.band_hz)
    legend_below(figure, [panel], 5)
    return figure, limit_table(result, points)


def draw_limit_line(panel: Axes, result: LimitResult) -> None:
    """As it is defined: over its whole band, with each step upright."""
    limit, pieces, previous_hz = result.limit, [], None
    for segment in sorted(limit.segments, key=lambda segment: segment[:2]):
        frequency_hz = np.geomspace(segment.from_hz, segment.to_hz, 40)
        pieces += [np.full((2, 1), np.nan)] * (segment.from_hz != previous_hz)
        pieces.append(np.array([frequency_hz, limit.level_db(segment, frequency_hz) + limit.offset_db]))
        previous_hz = segment.to_hz
    frequency_hz, level = np.hstack(pieces)
    if "above_db" not in result.points and (guard_db := result.guard_factor * result.budget.unmoved_db):
        panel.fill_between(frequency_hz, level - guard_db, level + guard_db, label="Guard band", **BAND)
    panel.plot(frequency_hz, level, color=RED, lw=1.4, label="Limit")


def _draw_levels(panel: Axes, points: pd.DataFrame, offset_db: float) -> None:
    judged = points["role"] == Role.JUDGED
    runs = points.assign(shown=points["level_db"].where(judged) + offset_db).groupby("run")
    if points.loc[judged, "run"].nunique() > _MAX_LINES:
        rows = points[judged]
        panel.plot(
            rows["frequency_hz"], rows["level_db"] + offset_db, ".", color=BLUE, ms=2, label="Level", rasterized=True
        )
    else:
        for _, rows in runs:
            if rows["shown"].notna().any():
                line = plotting.parted(rows["frequency_hz"], rows["shown"], ~rows["joins_next"].to_numpy())
                plotting.draw_spectrum(panel, *line, color=BLUE, label="Level")
    for roles, marker, colour, label in (
        ([Role.AMBIENT, Role.EXCLUDED], "x", GREY, "Not judged"),
        ([Role.CONTRADICTS], "^", BLACK, "From a nearer position"),
    ):
        if len(rows := points[points["role"].isin(roles)]):
            panel.plot(
                rows["frequency_hz"],
                rows["level_db"] + offset_db,
                marker,
                color=colour,
                ms=3,
                label=label,
                rasterized=len(rows) > 400,
            )


def draw_filter(result: LimitResult) -> Drawing:
    figure, (needed, place) = panels(2, 1.6, 1, sharex=True)
    table = filter_table(result)
    frequency_hz, gaps = table["frequency_hz"], gaps_in(table["frequency_hz"].to_numpy())
    for column, colour, label in (
        ("with_uncertainty_db", RED, "With the uncertainty"),
        ("filter_attenuation_db", BLUE, "To reach the limit"),
    ):
        plotting.draw_spectrum(needed, *plotting.parted(frequency_hz, table[column], gaps), color=colour, label=label)
    for side, marker, label in (
        (table["distance_m"] < 0, "<", "Worst place, on the left"),
        (table["distance_m"] >= 0, ">", "Worst place, on the right"),
    ):
        place.plot(
            frequency_hz[side], table["along_m"][side], marker, color=BLACK, ms=2.5, label=label, rasterized=True
        )
    needed.set(ylabel="Filter attenuation (dB)", ylim=(0, None))
    place.set(xlabel="Frequency", ylabel="Along the line (m)")
    plotting.frequency_axis(place, frequency_hz)
    legend_below(figure, [needed, place])
    return figure, table


def draw_moved_levels(table: pd.DataFrame) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
        style = plotting.series(index, marked=len(rows) <= 30)
        panel.plot(rows["frequency_hz"], rows["level"], label=" " + plotting.short(str(method)), **style)
    panel.set(xlabel="Frequency", ylabel=f"At {table['to_m'].iloc[0]:g} m ({table['unit'].iloc[0]})")
    plotting.frequency_axis(panel, table["frequency_hz"])
    legend_below(figure, [panel])
    return figure, table
