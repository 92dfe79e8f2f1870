"""Changes of the source's operating state between positions."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.campaign.measurements import Measurement, Monitor, Series
from linefield.campaign.sweeps import Sweep
from linefield.units import Flags, Floats

MONITOR_CLEAR_DB = 10.0
"""Above its own noise by this much, a monitor follows the source."""
_WINDOW = 9
_SMALLEST_CHANGE_DB = 0.3
_MEDIAN_STEP_IN_SIGMAS = 0.954
"""The median size of the difference of two normal values: 0.6745·√2 standard deviations of each."""
_SCATTER_OF_A_MEDIAN = 1.25
"""The median of n normal values scatters by √(π/2)·σ/√n."""
_SIGMAS_OF_A_BAND = 4
_SIGMAS_OF_A_POINT = 5
"""A change counts from this many standard deviations on."""
_MOST_VISITS = 10


class _Visit(NamedTuple):
    time_s: float
    """NaN if it is not known."""
    level_db: Floats


class Revisit(NamedTuple):
    series: Series
    first_s: float
    later_s: float
    change_db: float
    """The median over frequency."""


def monitor_corrections(measurements: Sequence[Measurement], grid_hz: Floats) -> list[Floats]:
    """Per measurement, the dB that bring it to the state of the first with a monitor; NaN where none counts."""
    unknown = np.full(len(grid_hz), np.nan)
    by_detector = defaultdict(list)
    for m in measurements:
        if m.monitor:
            by_detector[m.series.detector].append(m.monitor)
    corrections: dict[Sweep, Floats] = {}
    for monitors in by_detector.values():
        distinct = {monitor.sweep: monitor for monitor in monitors}
        levels_db = np.array([sweep.on(grid_hz) for sweep in distinct])
        first_with_a_level = np.isfinite(levels_db).argmax(axis=0)
        changes_db = np.take_along_axis(levels_db, first_with_a_level[None], axis=0) - levels_db
        counts = _follows_the_source(list(distinct.values()), levels_db, changes_db, grid_hz)
        corrections.update(zip(distinct, np.where(counts, changes_db, np.nan), strict=True))
    return [corrections[m.monitor.sweep] if m.monitor else unknown for m in measurements]


def _follows_the_source(monitors: list[Monitor], levels_db: Floats, changes_db: Floats, grid_hz: Floats) -> Flags:
    """Where the monitors are above their own noise, and really differ. Arrays are [monitor, frequency]."""
    lowest_db = np.where(np.isfinite(levels_db), levels_db, np.inf).min(axis=0)
    floors_db = [monitor.noise.on(grid_hz) for monitor in monitors if monitor.noise]
    if floors_db:
        differ_anywhere = (np.abs(changes_db) > 0).any()
        return np.asarray(differ_anywhere & (lowest_db - np.fmax.reduce(floors_db) >= MONITOR_CLEAR_DB))

    # Without a sweep of its noise, a monitor that shows no change cannot be told from one that hears nothing.
    differs = _exceeds_the_scatter(changes_db)
    is_still = ~differs & np.isfinite(lowest_db)
    if not is_still.any() or not differs.any() or np.median(lowest_db[is_still]) > np.median(lowest_db[differs]):
        return differs
    # It is still where it reads low, so that is its noise.
    floor_db = np.interp(np.arange(len(grid_hz)), np.flatnonzero(is_still), lowest_db[is_still])
    return np.asarray(differs & (lowest_db - floor_db >= MONITOR_CLEAR_DB))


def _exceeds_the_scatter(changes_db: Floats) -> Flags:
    """For each frequency: whether any monitor has changed by more than it scatters, about there or just there."""
    steps_db = np.abs(np.diff(changes_db[1:], axis=1))
    scatter_db = 0.0
    if np.isfinite(steps_db).sum() >= _WINDOW:
        scatter_db = np.nanmedian(steps_db) / _MEDIAN_STEP_IN_SIGMAS
    by_frequency = pd.DataFrame(changes_db.T)
    of_the_band_db = by_frequency.rolling(_WINDOW, center=True, min_periods=1).median().abs().max(axis=1).to_numpy()
    of_the_point_db = by_frequency.abs().max(axis=1).to_numpy()
    band_scatter_db = _SCATTER_OF_A_MEDIAN * scatter_db / np.sqrt(_WINDOW)
    band_differs = of_the_band_db > max(_SMALLEST_CHANGE_DB, _SIGMAS_OF_A_BAND * band_scatter_db)
    point_differs = of_the_point_db > max(_SMALLEST_CHANGE_DB, _SIGMAS_OF_A_POINT * scatter_db)
    return np.asarray(band_differs | point_differs)


def repeats(measurements: Sequence[Measurement], clean_db: Sequence[Floats]) -> tuple[float | None, list[Revisit]]:
    """The RMS difference between visits to one position and axis, if any, and the changes of the timed ones.

    `clean_db` holds the levels where they are clear of noise and carriers.
    """
    visits_of = defaultdict(list)
    for m, level_db in zip(measurements, clean_db, strict=True):
        start_s = float(np.fmin.reduce(m.field.time_s))
        visits_of[m.series, m.axis].append(_Visit(start_s, level_db))
    mean_squares = []
    revisits = []
    for (series, _), visits in visits_of.items():
        for first, later in combinations(_sample_in_order(visits), 2):
            change_db = later.level_db - first.level_db
            change_db = change_db[np.isfinite(change_db)]
            fewest_points = min(np.isfinite(first.level_db).sum(), np.isfinite(later.level_db).sum())
            if len(change_db) <= fewest_points / 2:
                continue  # Files of neighbouring bands overlap a little, and are no second visit.
            mean_squares.append(np.mean(change_db**2))
            if later.time_s > first.time_s:
                revisits.append(Revisit(series, first.time_s, later.time_s, float(np.median(change_db))))
    rms_db = float(np.sqrt(np.mean(mean_squares))) if mean_squares else None
    return rms_db, revisits


def _sample_in_order(visits: list[_Visit]) -> list[_Visit]:
    """Of many visits, a few from first to last stand for all."""
    in_order = sorted(visits, key=lambda visit: np.nan_to_num(visit.time_s))
    indices = np.linspace(0, len(visits) - 1, _MOST_VISITS).round().astype(int)
    return [in_order[index] for index in np.unique(indices)]
