"""The spectra that were measured."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.comparison import cells
from linefield.campaign.profile import Profile, Status
from linefield.campaign.sweeps import gaps_in
from linefield.formats.trace import Recording
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, BLUE, GREY, RED, Drawing, draw_spectrum, legend_below, panels
from linefield.report.figures.site import draw_site as draw_site
from linefield.report.tables import profile_table
from linefield.wording import say

MAX_SPECTRA = 9
_MOST_TRACES = 10
_MANY_MARKS = 100


def draw_recording(recording: Recording) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    for index, trace in enumerate(recording.traces[:_MOST_TRACES]):
        label = f" {trace.number}: {plotting.short(trace.name or '', 30)}"
        if trace.unit:
            label += f" ({trace.unit.name})"
        look = plotting.series(index, marked=len(trace.level) <= plotting.MOST_MARKERS)
        panel.plot(trace.frequency_hz, trace.level, label=label, **look)
    panel.set(xlabel=say("figure.frequency"), ylabel=say("figure_readings.as_read"))
    plotting.frequency_axis(panel, recording.traces[0].frequency_hz.clip(min=1))
    legend_below(figure, [panel], 2)
    return figure, pd.DataFrame([trace.summary() for trace in recording.traces])


def draw_spectra(profile: Profile) -> Drawing:
    """A panel for each series; of many, for some that are spread over them all."""
    names = cells.series_names(profile.series)
    shown = np.unique(np.linspace(0, len(names) - 1, MAX_SPECTRA).round().astype(int))
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    lowest_row = (len(shown) - 1) // columns
    has_rods = profile.is_rod.any()
    figure, axes = panels(len(shown), 1.15, columns, sharex=True, sharey=not has_rods)
    for index, (panel, series) in enumerate(zip(axes, shown, strict=True)):
        _draw_series(panel, profile, series)
        panel.set_title(plotting.short(names[series], 56))
        if has_rods or index % columns == 0:
            panel.set_ylabel("E (dBµV/m)" if profile.is_rod[series] else "H (dBµA/m)")
        if index // columns == lowest_row:
            panel.set_xlabel(say("figure.frequency"))
        plotting.frequency_axis(panel, profile.frequency_hz)
    legend_below(figure, axes)
    return figure, profile_table(profile)


def _draw_series(panel: Axes, profile: Profile, series: int) -> None:
    frequency_hz = profile.frequency_hz
    gaps = gaps_in(frequency_hz)
    offset_db = profile.series[series].output_offset_db
    level_db = profile.levels.h_dbua_m[:, series] + offset_db
    noise_db = profile.levels.noise_dbua_m[:, series] + offset_db

    usable = plotting.parted(frequency_hz, np.where(profile.levels.usable[:, series], level_db, np.nan), gaps)
    draw_spectrum(panel, *usable, color=BLUE, label=say("figure_readings.usable"))
    if np.isfinite(noise_db).any():
        noise = plotting.parted(frequency_hz, noise_db, gaps)
        draw_spectrum(panel, *noise, ls="--", color=GREY, label=say("figure_readings.noise"))
    for status, marker, colour, label in (
        (Status.BELOW_NOISE, "v", BLACK, say("figure_readings.bound")),
        (Status.AMBIENT, "x", RED, say("figure_readings.carrier")),
    ):
        rows = profile.levels.status[:, series] == status
        if rows.any():
            are_many = rows.sum() > _MANY_MARKS
            size = 2 if are_many else 3.5
            panel.plot(
                frequency_hz[rows], level_db[rows], marker, color=colour, ms=size, label=label, rasterized=are_many
            )
