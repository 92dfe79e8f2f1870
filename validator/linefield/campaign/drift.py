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


class Revisit(NamedTuple):
    series: Series
    first_s: float
    later_s: float
    change_db: float
    """The median over frequency."""


def monitor_corrections(measurements: Sequence[Measurement], grid_hz: Floats) -> list[Floats]:
    """Per measurement, the dB that bring it to the state of the first with a monitor; NaN where none counts."""
    unknown = np.full(len(grid_hz), np.nan)
    channels = defaultdict(list)
    for m in measurements:
        if m.monitor:
            channels[m.series.detector].append(m.monitor)
    corrections: dict[Sweep, Floats] = {}
    for monitors in channels.values():
        sweeps = {monitor.sweep: monitor for monitor in monitors}
        levels = np.array([sweep.on(grid_hz) for sweep in sweeps])
        state = np.take_along_axis(levels, np.isfinite(levels).argmax(axis=0)[None], axis=0)
        counts = _follows_the_source(list(sweeps.values()), levels, state - levels, grid_hz)
        corrections |= dict(zip(sweeps, np.where(counts, state - levels, np.nan), strict=True))
    return [corrections[m.monitor.sweep] if m.monitor else unknown for m in measurements]


def _follows_the_source(monitors: list[Monitor], levels: Floats, changes: Floats, grid_hz: Floats) -> Flags:
    """Where the monitors are above their own noise, and really differ between positions."""
    known = np.isfinite(levels)
    lowest = np.where(known, levels, np.inf).min(axis=0)
    floors = [monitor.noise.on(grid_hz) for monitor in monitors if monitor.noise]
    if floors:
        differ = (np.abs(changes) > 0).any()
        return np.asarray(differ & (lowest - np.fmax.reduce(floors) >= MONITOR_CLEAR_DB))
    # Without a sweep of its noise, a monitor that shows no change cannot be told from one that hears nothing.
    steps = np.abs(np.diff(changes[1:], axis=1))
    scatter = np.nanmedian(steps) / 0.954 if np.isfinite(steps).sum() >= _WINDOW else 0.0
    frame = pd.DataFrame(changes.T)
    steady = frame.rolling(_WINDOW, center=True, min_periods=1).median().abs().max(axis=1).to_numpy()
    differs = steady > max(_SMALLEST_CHANGE_DB, 4 * 1.25 * scatter / np.sqrt(_WINDOW))
    differs |= frame.abs().max(axis=1).to_numpy() > max(_SMALLEST_CHANGE_DB, 5 * scatter)
    still = ~differs & np.isfinite(lowest)
    if not still.any() or not differs.any() or np.median(lowest[still]) > np.median(lowest[differs]):
        return np.asarray(differs)
    floor = np.interp(np.arange(len(grid_hz)), np.flatnonzero(still), lowest[still])
    return np.asarray(differs & (lowest - floor >= MONITOR_CLEAR_DB))


def repeats(measurements: Sequence[Measurement], clean_db: Sequence[Floats]) -> tuple[float | None, list[Revisit]]:
    """The RMS difference between visits to one position and axis, if any, and the changes of the timed ones.

    `clean_db` holds the levels where they are clear of noise and carriers.
    """
    visits = defaultdict(list)
    for m, level_db in zip(measurements, clean_db, strict=True):
        visits[m.series, m.axis].append((float(np.fmin.reduce(m.field.time_s)), level_db))
    squares, revisits = [], []
    for (series, _), sweeps in visits.items():
        sweeps.sort(key=lambda sweep: np.nan_to_num(sweep[0]))
        # Of many visits, ten from first to last stand for all.
        sample = [sweeps[index] for index in np.unique(np.linspace(0, len(sweeps) - 1, 10).round().astype(int))]
        for (first_s, first), (later_s, later) in combinations(sample, 2):
            change = (later - first)[np.isfinite(later - first)]
            # Files of neighbouring bands overlap a little, and are no second visit.
            if 2 * len(change) > min(np.isfinite(first).sum(), np.isfinite(later).sum()):
                squares.append(np.mean(change**2))
                if later_s > first_s:
                    revisits.append(Revisit(series, first_s, later_s, float(np.median(change))))
    return (float(np.sqrt(np.mean(squares))) if squares else None), revisits
