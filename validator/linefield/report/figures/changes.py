"""A later campaign against the first: their spectra, and the difference."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.changes.result import CampaignChange, ChannelChange
from linefield.campaign.sweeps import gaps_in
from linefield.language import ENGLISH, speaking
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, BLUE, GREY, RED, Drawing, draw_spectrum, parted
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats
from linefield.wording import say, sentence

MOST_CHANNELS = 3


def draw_change(change: CampaignChange) -> Drawing:
    """A column for each channel; if there are many, for those that have changed most. The data has all of them."""
    ranked = sorted(change.channels, key=lambda one: -abs(one.largest[0]))
    shown = [one for one in change.channels if one in ranked[:MOST_CHANNELS]]
    figure, axes = plotting.panels(2 * len(shown), 1.45, len(shown), sharex="col")
    upper, lower = axes[: len(shown)], axes[len(shown) :]
    for channel, levels, difference in zip(shown, upper, lower, strict=True):
        _draw_levels(levels, channel)
        _draw_difference(difference, channel)
    plotting.legend_below(figure, axes, 4)
    with speaking(ENGLISH):
        return figure, pd.concat(map(_table, change.channels), ignore_index=True)


def _is_rod(channel: ChannelChange) -> bool:
    return channel.channel.antenna == "rod"


def _offset_db(channel: ChannelChange) -> float:
    return FREE_SPACE_IMPEDANCE_DB if _is_rod(channel) else 0.0


def _draw_levels(panel: Axes, channel: ChannelChange) -> None:
    """At the nearest position that was compared."""
    found = channel.differences
    column = int(np.isfinite(found.offset_db).argmax())
    as_read = found.as_read
    curves: list[tuple[str, Floats, str, str]] = [
        (say("figure_change.first"), as_read.before.on_db, BLUE, "--"),
        (say("figure_change.later"), as_read.now.on_db, RED, "-"),
        (say("figure_change.off_first"), as_read.before.background_db, GREY, ":"),
        (say("figure_change.off_later"), as_read.now.background_db, GREY, "-"),
    ]
    for label, level_db, colour, dash in curves:
        if np.isfinite(level_db[:, column]).any():
            curve = parted(found.frequency_hz, level_db[:, column] + _offset_db(channel), gaps_in(found.frequency_hz))
            draw_spectrum(panel, *curve, color=colour, ls=dash, label=label)
    title = say("figure_change.title", distance_m=found.distance_m[column], channel=channel.channel.name)
    panel.set(title=plotting.short(title, 80), ylabel="dBµV/m" if _is_rod(channel) else "dBµA/m")


def _draw_difference(panel: Axes, channel: ChannelChange) -> None:
    frequency_hz = channel.differences.frequency_hz
    curve_db = channel.differences.curve_db
    gaps = gaps_in(frequency_hz)
    low_db = curve_db - channel.uncertainty_db
    high_db = curve_db + channel.uncertainty_db
    is_spot_frequencies = gaps.mean() > 0.5
    if is_spot_frequencies:
        panel.vlines(frequency_hz, low_db, high_db, color=BAND["color"], label="± U")
    else:
        parted_hz, parted_low_db = parted(frequency_hz, low_db, gaps)
        _, parted_high_db = parted(frequency_hz, high_db, gaps)
        panel.fill_between(parted_hz, parted_low_db, parted_high_db, label="± U", rasterized=True, **BAND)
    draw_spectrum(panel, *parted(frequency_hz, curve_db, gaps), color=BLACK, label=say("figure_change.mean"))
    panel.axhline(0, color=BLUE, lw=0.8)
    marked = [(one.frequency_hz, one.change_db) for one in channel.observations if one.frequency_hz]
    if marked:
        panel.plot(*np.transpose(marked), "v", color=RED, ms=4.5, label=say("figure_change.finding"))
    panel.set(xlabel=say("figure.frequency"), ylabel=say("figure_change.difference"))
    plotting.frequency_axis(panel, frequency_hz)


def _table(channel: ChannelChange) -> pd.DataFrame:
    found = channel.differences
    columns = {
        "frequency_hz": found.frequency_hz[:, None],
        "distance_m": found.distance_m,
        "first_level": found.as_read.before.on_db + _offset_db(channel),
        "later_level": found.as_read.now.on_db + _offset_db(channel),
        "change_db": found.change_db,
        "mean_change_db": found.curve_db[:, None],
        "uncertainty_db": channel.uncertainty_db[:, None],
    }
    table = plotting.flat_table(columns)
    return table.assign(unit="dBuV/m" if _is_rod(channel) else "dBuA/m", channel=sentence(channel.channel.name))
