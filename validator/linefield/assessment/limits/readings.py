"""A position's levels for a limit: as they were read, each at its own frequency, with only the transducers applied."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linefield.campaign.measurements import Measurement, Series
from linefield.campaign.settings import LimitTerms
from linefield.campaign.sweeps import Sweep, power_mean_db
from linefield.units import Flags, Floats


@dataclass(frozen=True, eq=False)
class ReadLevels:
    series: Series
    sweep: Sweep
    """The axes that the limit asks for, in dBµA/m."""
    correction_db: Floats
    """What the transducers added to the strongest axis."""
    background_db: Floats
    """The same axes with the source off; NaN where unknown."""
    lacks_axes: Flags
    has_other_axes: bool
    """A total field, where the limit asks for a part of it."""


def read_levels(measurements: Sequence[Measurement], terms: LimitTerms) -> list[ReadLevels]:
    """One for each series that has an axis which the limit asks for."""
    wanted = "xyz" if terms.axes in (None, "total", "each") else str(terms.axes)
    groups = defaultdict(list)
    for m in measurements:
        if m.axis == "total" or m.axis in wanted or m.series.antenna == "rod":
            # A trace that holds the minimum is no repeat of one that holds the maximum.
            groups[
                m.series,
                m.axis == "total",
                m.field.trace_mode if m.field.trace_mode in ("min hold", "average") else None,
            ].append(m)
    return [_combined(group, wanted, terms) for group in groups.values()]


def _combined(measurements: list[Measurement], wanted: str, terms: LimitTerms) -> ReadLevels:
    first = measurements[0]
    grid_hz = np.unique(np.concatenate([m.field.frequency_hz[np.isfinite(m.field.level_db)] for m in measurements]))
    axes = sorted({m.axis for m in measurements})
    level, correction, background, bandwidth, time = np.array(
        [_one_axis([m for m in measurements if m.axis == axis], grid_hz, terms.statistic) for axis in axes]
    ).swapaxes(0, 1)
    strongest = np.nan_to_num(level, nan=-np.inf).argmax(axis=0), np.arange(len(grid_hz))
    background = np.where(np.isfinite(level), background, np.nan)
    whole = first.axis == "total" or first.series.antenna == "rod"
    sweep = Sweep(
        first.field.origin,
        grid_hz,
        level[strongest] if terms.axes == "each" else _power_sum_db(level),
        np.fmin.reduce(bandwidth),
        first.series.detector,
        first.field.kind,
        time[strongest],
        first.field.trace_mode,
    )
    return ReadLevels(
        first.series,
        sweep,
        correction[strongest],
        background[strongest] if terms.axes == "each" else _power_sum_db(background),
        np.isfinite(level).sum(axis=0) < (1 if whole else len(wanted)),
        first.axis == "total" and terms.axes not in (None, "total"),
    )


def _one_axis(repeats: list[Measurement], grid_hz: Floats, statistic: str | None) -> list[Floats]:
    """Level, correction, background, bandwidth and time. Between its frequencies an axis has the higher neighbour."""
    own, between, bandwidth, time = (np.full((len(repeats), len(grid_hz)), np.nan) for _ in range(4))
    for index, m in enumerate(repeats):
        below, above, covered = m.field.locate(grid_hz)
        between[index] = m.field.ceiling_on(grid_hz)
        own[index] = np.where(below == above, between[index], np.nan)
        bandwidth[index] = np.where(covered & np.isfinite(between[index]), m.field.bandwidth_hz[below], np.nan)
        time[index] = m.field.time_s[below]
    levels = np.asarray(np.where(np.isfinite(own).any(axis=0), own, between))
    highest = np.nan_to_num(levels, nan=-np.inf).argmax(axis=0), np.arange(len(grid_hz))
    if statistic == "mean":
        level = power_mean_db(list(levels))
    else:
        level = pd.DataFrame(levels).median().to_numpy() if statistic == "median" else levels[highest]
    return [
        level,
        np.array([m.correction_db(grid_hz) for m in repeats])[highest],
        np.fmin.reduce([m.background_db(grid_hz, cautious=True) for m in repeats]),
        np.fmax.reduce(bandwidth),
        time[highest],
    ]


def _power_sum_db(levels_db: Floats) -> Floats:
    return np.asarray(power_mean_db(list(levels_db)) + 10 * np.log10(np.isfinite(levels_db).sum(axis=0).clip(min=1)))
