"""Tells narrow peaks apart: broadcast carriers keep their level with distance, and the source's own lines do not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from linefield.campaign.sweeps import SPOT_RATIO
from linefield.numerics.arrays import runs_of
from linefield.units import Flags, Floats, Indices

PEAK_DB = 6.0
"""A peak stands at least this far above the running median."""
_GROWTH_DB = 4.0
"""A carrier stands out by this much more, far from the line, than at the nearest position."""
_SKIRT_DB = 2.0
_FADING_DB = 7.0
"""By less than this a carrier's own power differs between sweeps."""
_LEAST_FALL_DB_PER_DECADE = 7
"""A line's field falls by at least 20 dB a decade; a third of that leaves room for drift and fading."""
_SHOWS_BELOW_THRESHOLD_DB = 2
_ONE_SIGMA_BELOW = 0.16
"""The quantile of a normal distribution that lies one standard deviation below its median."""
_PEAK_SIGMAS = 4
# A station with its sidebands and neighbours, as a receiver sees it; or a few points of a coarse sweep.
_WIDEST_HZ = 100e3
_WIDEST_SHARE = 0.25
_WIDEST_POINTS = 3
_NARROW_WINDOW = 5
_WIDE_WINDOWS = (11, 41, 161)


def in_source_off_sweep(level_db: Floats, frequency_hz: Floats) -> Flags:
    found = np.zeros(len(level_db), dtype=bool)
    for excess_db in _excesses_db(level_db[:, None]):
        is_peak = excess_db > _threshold_db(excess_db)
        is_skirt = excess_db > _SKIRT_DB
        found |= _with_skirts(is_peak[:, 0], is_skirt[:, 0], frequency_hz)
    return found


def source_lines(level_db: Floats, reach_m: Floats) -> Flags:
    """Peaks in levels [frequency, position] that stand out nearest to the conductors. Some may be carriers."""
    level_db = level_db[:, np.argsort(reach_m)]
    nearest_db = np.take_along_axis(level_db, _first_with_a_level(level_db), axis=1)
    found = np.zeros(len(level_db), dtype=bool)
    for excess_db in _excesses_db(nearest_db):
        found |= (excess_db > _threshold_db(excess_db))[:, 0]
    return found


def not_falling(level_db: Floats, frequency_hz: Floats, reach_m: Floats) -> Flags:
    """Carriers in levels [frequency, position] as they were read. `reach_m` is the distance from the conductors.

    A harmonic of the line stands out equally at all distances, or less where noise fills in. A carrier
    stands out more the weaker the line's field is, or keeps its level outright, and its own power is
    the same wherever it shows.
    """
    order = np.argsort(reach_m)
    level_db = level_db[:, order]
    reach_m = reach_m[order]
    nearest = _first_with_a_level(level_db)
    fall_db = np.take_along_axis(level_db, nearest, axis=1) - level_db
    least_fall_db = _LEAST_FALL_DB_PER_DECADE * np.log10(reach_m / reach_m[nearest])
    stays = (reach_m >= 2 * reach_m[nearest]) & (fall_db < least_fall_db)
    positions_needed = _positions_needed(frequency_hz)

    found = np.zeros(len(level_db), dtype=bool)
    for excess_db in _excesses_db(level_db):
        growth_db = excess_db - np.take_along_axis(excess_db, nearest, axis=1)
        stands_out = excess_db > _threshold_db(excess_db)
        is_peak = stands_out & ((growth_db > _GROWTH_DB) | stays) & _is_steady(level_db, excess_db)
        is_skirt = (excess_db > _SKIRT_DB) & ((growth_db > _SKIRT_DB) | stays)
        is_confirmed = is_peak.sum(axis=1) >= positions_needed
        found |= _with_skirts(is_confirmed, np.asarray(is_skirt.any(axis=1)), frequency_hz)
    return found


def _first_with_a_level(level_db: Floats) -> Indices:
    """The first position that has a level, as [frequency, 1]."""
    return np.asarray(np.isfinite(level_db).argmax(axis=1)[:, None])


def _positions_needed(frequency_hz: Floats) -> Indices:
    """Between spot frequencies nothing shows a peak to be narrow, so a second position must agree."""
    logs = np.log(frequency_hz)
    steps = np.diff(logs, prepend=logs[0], append=logs[-1])
    is_a_spot = np.maximum(steps[1:], steps[:-1]) > np.log(SPOT_RATIO)
    return np.where(is_a_spot, 2, 1)


def _is_steady(level_db: Floats, excess_db: Floats) -> Flags:
    """Whether the peak's own power, at each position, is about what it is wherever else it shows."""
    shows = excess_db > _threshold_db(excess_db) - _SHOWS_BELOW_THRESHOLD_DB
    own_share = 1 - 10 ** (-np.fmax(excess_db, 1) / 10)
    own_db = np.where(shows, level_db + 10 * np.log10(own_share), np.nan)
    spread_db = np.fmax.reduce(own_db, axis=1) - np.fmin.reduce(own_db, axis=1)
    return np.asarray((spread_db < _FADING_DB)[:, None])


def _excesses_db(level_db: Floats) -> Iterator[Floats]:
    """Levels above their running median, for windows that suit narrow and wide peaks."""
    if len(level_db) >= _NARROW_WINDOW:
        yield level_db - _running_median(level_db, _NARROW_WINDOW, repeated_ends=0)
    for window in _WIDE_WINDOWS:
        if len(level_db) >= 2 * window:
            # A wide window cut short by the sweep's end would take a slope for a peak, so the end is repeated.
            yield level_db - _running_median(level_db, window, repeated_ends=window // 2)


def _running_median(level_db: Floats, window: int, repeated_ends: int) -> Floats:
    padded = np.pad(level_db, ((repeated_ends, repeated_ends), (0, 0)), mode="edge")
    median = pd.DataFrame(padded).rolling(window, center=True, min_periods=3).median().to_numpy()
    return median[repeated_ends : repeated_ends + len(level_db)]


def _threshold_db(excess_db: Floats) -> Floats:
    """Per position: PEAK_DB, or up to twice that where the trace itself is rough. Its dips show how rough."""
    sigma_db = -pd.DataFrame(excess_db).quantile(_ONE_SIGMA_BELOW).fillna(0).to_numpy()
    return np.asarray(np.clip(_PEAK_SIGMAS * sigma_db, PEAK_DB, 2 * PEAK_DB))


def _with_skirts(is_peak: Flags, is_skirt: Flags, frequency_hz: Floats) -> Flags:
    """Each narrow peak with the skirt next to it. A broad rise is evidence, and must not be masked."""
    found = np.zeros(len(is_peak), dtype=bool)
    is_raised = is_peak | is_skirt
    rise_number = np.cumsum(~is_raised)  # The same throughout one rise.
    for run in runs_of(is_peak):
        first, after = run.start, run.stop
        low_hz, high_hz = frequency_hz[first], frequency_hz[after - 1]
        widest_hz = min(_WIDEST_HZ, _WIDEST_SHARE * low_hz)
        is_narrow = after - first <= _WIDEST_POINTS or high_hz - low_hz <= widest_hz
        if is_narrow:
            start, stop = np.searchsorted(frequency_hz, [low_hz - widest_hz / 4, high_hz + widest_hz / 4])
            near = slice(max(min(start, first - 1), 0), max(stop, after + 1))
            found[near] |= is_raised[near] & (rise_number[near] == rise_number[first])
    return found
