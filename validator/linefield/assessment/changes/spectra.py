"""The levels of matched positions on one grid of frequencies. Arrays are [frequency, position], in dB."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linefield.assessment.changes.matching import Pair
from linefield.campaign.drift import monitor_corrections
from linefield.campaign.measurements import Measurement
from linefield.campaign.sweeps import Sweep, common_grid, power_mean_db
from linefield.units import Floats

_SMOOTH_DB = 3.0
_CELLS_PER_DECADE = 20
_SCATTER_WINDOW = 41
_FEW_POINTS = 12
ASSUMED_SCATTER_DB = 0.7
"""Of a difference of two levels, where there are too few to show it."""
_MEDIAN_STEP = 0.954
"""The median size of the step between two independent normal values, in their standard deviation."""


@dataclass(frozen=True, eq=False)
class Spectra:
    """Repeats are averaged in power, and axes are added."""

    frequency_hz: Floats
    before_db: Floats
    now_db: Floats
    background_before_db: Floats
    background_now_db: Floats
    """Without the source. NaN where that was not read."""


@contextmanager
def gaps_allowed() -> Iterator[None]:
    """A mean or a median of nothing is NaN, and needs no warning."""
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def own_grids(pairs: Sequence[Pair]) -> tuple[Floats, Floats]:
    return common_grid(m.field for pair in pairs for m in pair.before), common_grid(
        m.field for pair in pairs for m in pair.now
    )


def coarser_grid(before_hz: Floats, now_hz: Floats) -> Floats:
    """Within the band that both have. The finer sweep is the one to interpolate."""
    low_hz = max(before_hz[0], now_hz[0]) * (1 - 1e-5)
    high_hz = min(before_hz[-1], now_hz[-1]) * (1 + 1e-5)
    inside = [grid_hz[(grid_hz >= low_hz) & (grid_hz <= high_hz)] for grid_hz in (before_hz, now_hz)]
    return np.asarray(min((grid_hz for grid_hz in inside if grid_hz.size), key=len))


def interpolated(sweep: Sweep, grid_hz: Floats) -> Floats:
    """NaN on the flank of a peak, where nothing tells the level between two points."""
    below, above, _ = sweep.locate(grid_hz)
    return np.where(np.abs(sweep.level_db[above] - sweep.level_db[below]) > _SMOOTH_DB, np.nan, sweep.on(grid_hz))


def spectra_of(pairs: Sequence[Pair], grid_hz: Floats, read: Callable[[Sweep, Floats], Floats]) -> Spectra:
    columns = []
    for pair in pairs:
        levels = [_by_axis(side, lambda m: read(m.field, grid_hz)) for side in pair]
        backgrounds = [_by_axis(side, lambda m: m.background_db(grid_hz)) for side in pair]
        if len(levels[0]) == len(levels[1]):  # At each frequency, the axes that both have.
            counts = [np.isfinite(levels[0] + levels[1])] * 2
        else:
            counts = [np.broadcast_to(np.isfinite(np.vstack(levels)).all(axis=0), one.shape) for one in levels]
        parts = zip([*levels, *backgrounds], counts * 2, strict=True)
        columns.append([_power_sum_db(np.where(counted, axes_db, np.nan)) for axes_db, counted in parts])
    return Spectra(grid_hz, *np.transpose(columns, (1, 2, 0)))


def _by_axis(measurements: list[Measurement], level_db: Callable[[Measurement], Floats]) -> Floats:
    repeats = defaultdict(list)
    for m in measurements:
        repeats[m.axis].append(level_db(m))
    return np.array([power_mean_db(repeats[axis]) for axis in sorted(repeats)])


def _power_sum_db(axes_db: Floats) -> Floats:
    power = np.nansum(10 ** (axes_db / 10), axis=0)
    return np.asarray(10 * np.log10(np.where(power > 0, power, np.nan)))


def monitor_gains_db(stations: Sequence[list[Measurement]], grid_hz: Floats) -> Floats | None:
    """What brings each position to the campaign's mean state. None unless each has a monitor of its own."""
    measurements = [m for station in stations for m in station]
    sweeps = {m.monitor.sweep for m in measurements if m.monitor}
    if not all(m.monitor for m in measurements) or len(sweeps) < max(len(stations), 2):
        return None
    of_each = dict(zip(measurements, monitor_corrections(measurements, grid_hz), strict=True))
    gain_db = np.column_stack([np.nanmean([of_each[m] for m in station], axis=0) for station in stations])
    gain_db = np.where(np.isnan(gain_db), np.nan_to_num(typical(gain_db, grid_hz)), gain_db)
    return np.asarray(gain_db - gain_db.mean(axis=1, keepdims=True))


def spread_of_repeats_db(stations: Sequence[list[Measurement]], grid_hz: Floats) -> float:
    """The standard deviation of one visit's level, over all frequencies. 0 if nothing was repeated."""
    variances = []
    for station in stations:
        for axis in {m.axis for m in station}:
            repeats_db = np.column_stack([m.field.on(grid_hz) for m in station if m.axis == axis])
            if repeats_db.shape[1] > 1:
                variances.append(np.nanvar(typical(repeats_db - repeats_db[:, :1], grid_hz), ddof=1))
    return float(np.sqrt(np.nan_to_num(np.nanmean(variances))))


def _cells(frequency_hz: Floats) -> Floats:
    """Equal steps of the logarithm of frequency, so that a densely swept band cannot outvote the others."""
    return np.asarray(np.floor(_CELLS_PER_DECADE * np.log10(frequency_hz)))


def mean_over_frequency(values_db: Floats, frequency_hz: Floats) -> float:
    return float(pd.Series(values_db).groupby(_cells(frequency_hz)).mean().mean())


def typical(values_db: Floats, frequency_hz: Floats) -> Floats:
    """The median of each column over a logarithmic frequency axis."""
    return np.asarray(pd.DataFrame(values_db).groupby(_cells(frequency_hz)).median().median())


def running_median(values_db: Floats, window: int) -> Floats:
    return np.asarray(pd.DataFrame(values_db).rolling(window, center=True, min_periods=1).median())


def scatter_db(values_db: Floats) -> Floats:
    """The standard deviation from point to point: that of a whole column, or more where it is rough."""
    steps_db = np.abs(np.diff(values_db, axis=0, prepend=np.nan))
    nearby = pd.DataFrame(steps_db).rolling(_SCATTER_WINDOW, center=True, min_periods=_FEW_POINTS).median()
    found_db = np.fmax(np.asarray(nearby), np.nanmedian(steps_db, axis=0)) / _MEDIAN_STEP
    return np.where(np.isfinite(steps_db).sum(axis=0) >= _FEW_POINTS, found_db, ASSUMED_SCATTER_DB)
