"""Tells narrow peaks apart: broadcast carriers keep their level with distance, and the source's own lines do not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from linefield.campaign.sweeps import SPOT_RATIO
from linefield.units import Flags, Floats

PEAK_DB = 6.0
_GROWTH_DB = 4.0
_SKIRT_DB = 2.0
_FADING_DB = 7.0
# A station with its sidebands and neighbours, as a receiver sees it; or a few points of a coarse sweep.
_WIDEST_HZ, _WIDEST_SHARE, _WIDEST_POINTS = 100e3, 0.25, 3
_WINDOWS = (5, 11, 41, 161)


def in_source_off_sweep(level_db: Floats, frequency_hz: Floats) -> Flags:
    found = np.zeros(len(level_db), dtype=bool)
    for excess in _excesses(level_db[:, None]):
        found |= _with_skirts((excess > _threshold(excess))[:, 0], excess[:, 0] > _SKIRT_DB, frequency_hz)
    return found


def source_lines(level_db: Floats, reach_m: Floats) -> Flags:
    """Peaks in levels [frequency, position] that stand out nearest to the conductors. Some may be carriers."""
    level_db = level_db[:, np.argsort(reach_m)]
    nearest = np.take_along_axis(level_db, np.isfinite(level_db).argmax(axis=1)[:, None], axis=1)
    found = np.zeros(len(level_db), dtype=bool)
    for excess in _excesses(nearest):
        found |= (excess > _threshold(excess))[:, 0]
    return found


def not_falling(level_db: Floats, frequency_hz: Floats, reach_m: Floats) -> Flags:
    """Carriers in levels [frequency, position] as they were read. `reach_m` is the distance from the conductors.

    A harmonic of the line stands out equally at all distances, or less where noise fills in. A carrier
    stands out more the weaker the line's field is, or keeps its level outright, and its own power is
    the same wherever it shows.
    """
    found = np.zeros(len(level_db), dtype=bool)
    order = np.argsort(reach_m)
    level_db, reach = level_db[:, order], reach_m[order]
    nearest = np.isfinite(level_db).argmax(axis=1)[:, None]
    fall_db = np.take_along_axis(level_db, nearest, axis=1) - level_db
    # A line's field falls by at least 20 dB a decade; a third of that leaves room for drift and fading.
    stays = (reach >= 2 * reach[nearest]) & (fall_db < 7 * np.log10(reach / reach[nearest]))
    # Between spot frequencies nothing shows a peak to be narrow, so a second position must agree.
    steps = np.diff(np.log(frequency_hz), prepend=np.log(frequency_hz[0]), append=np.log(frequency_hz[-1]))
    witnesses = np.where(np.maximum(steps[1:], steps[:-1]) > np.log(SPOT_RATIO), 2, 1)
    for excess in _excesses(level_db):
        near_excess = np.take_along_axis(excess, nearest, axis=1)
        growth = excess - near_excess
        peak = (excess > _threshold(excess)) & ((growth > _GROWTH_DB) | stays) & _is_steady(level_db, excess)
        skirt = (excess > _SKIRT_DB) & ((growth > _SKIRT_DB) | stays)
        found |= _with_skirts(peak.sum(axis=1) >= witnesses, skirt.any(axis=1), frequency_hz)
    return found


def _is_steady(level_db: Floats, excess: Floats) -> Flags:
    """Whether the peak's own power, at each position, is about what it is wherever else it shows."""
    shows = excess > np.maximum(_threshold(excess) - 2, 0)
    own_db = np.where(shows, level_db + 10 * np.log10(1 - 10 ** (-np.fmax(excess, 1) / 10)), np.nan)
    strongest, weakest = np.fmax.reduce(own_db, axis=1), np.fmin.reduce(own_db, axis=1)
    return np.asarray((strongest - weakest < _FADING_DB)[:, None])


def _excesses(level_db: Floats) -> Iterator[Floats]:
    """Levels above their running median, for windows that suit narrow and wide peaks."""
    for window in _WINDOWS:
        if len(level_db) >= (window if window == _WINDOWS[0] else 2 * window):
            # A wide window cut short by the sweep's end would take a slope for a peak, so the end is repeated.
            margin = 0 if window == _WINDOWS[0] else window // 2
            padded = pd.DataFrame(np.pad(level_db, ((margin, margin), (0, 0)), mode="edge"))
            median = padded.rolling(window, center=True, min_periods=3).median().to_numpy()
            yield level_db - median[margin : margin + len(level_db)]


def _threshold(excess: Floats) -> Floats:
    """Per position: PEAK_DB, or up to twice that where the trace itself is rough."""
    dips = pd.DataFrame(excess).quantile(0.16).fillna(0).to_numpy()
    return np.asarray(np.clip(-4 * dips, PEAK_DB, 2 * PEAK_DB))


def _with_skirts(peak: Flags, skirt: Flags, frequency_hz: Floats) -> Flags:
    """Each narrow peak with the skirt next to it. A broad rise is evidence, and must not be masked."""
    found = np.zeros(len(peak), dtype=bool)
    run = np.cumsum(~(peak | skirt))
    for first, after in np.flatnonzero(np.diff(peak, prepend=False, append=False)).reshape(-1, 2):
        low, high = frequency_hz[first], frequency_hz[after - 1]
        widest_hz = min(_WIDEST_HZ, _WIDEST_SHARE * low)
        if after - first <= _WIDEST_POINTS or high - low <= widest_hz:
            start, stop = np.searchsorted(frequency_hz, [low - widest_hz / 4, high + widest_hz / 4])
            near = slice(max(min(start, first - 1), 0), max(stop, after + 1))
            found[near] |= (peak[near] | skirt[near]) & (run[near] == run[first])
    return found
