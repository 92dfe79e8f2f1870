"""The later level less the first, at each frequency and position of one channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.assessment.changes import spectra
from linefield.assessment.changes.matching import Pair
from linefield.assessment.changes.spectra import Spectra
from linefield.units import Flags, Floats

ABOVE_BACKGROUND_DB = 3.0
"""A source that is less than this above the higher of the two backgrounds is hidden."""
_FAR_BEYOND_DB = 6.0
_FLAT_WITHIN_M = 10.0


@dataclass(frozen=True, eq=False)
class Differences:
    """Arrays are [frequency, position] in dB, with the nearest position first. NaN is not compared."""

    as_read: Spectra
    distance_m: Floats
    change_db: Floats
    """Of the source's own level, and with both campaigns in their mean state if they have monitors."""
    monitor_db: Floats | None
    """For each position, how much of its typical change the monitors have added."""
    drift_db: float
    """The standard deviation of the drift in a difference, as far as monitors or repeats show it."""

    @property
    def frequency_hz(self) -> Floats:
        return self.as_read.frequency_hz

    @property
    def log_distance(self) -> Floats:
        return np.log10(np.maximum(np.abs(self.distance_m), _FLAT_WITHIN_M))

    @cached_property
    def offset_db(self) -> Floats:
        """What each position has changed by at most frequencies. It may be seen at other ones than the rest."""
        shape_db = np.nanmedian(self.change_db - spectra.typical(self.change_db, self.frequency_hz), axis=1)[:, None]
        shape_db -= spectra.typical(shape_db, self.frequency_hz)
        return spectra.typical(self.change_db - shape_db, self.frequency_hz)

    @cached_property
    def scatter_db(self) -> Floats:
        return spectra.scatter_db(self.change_db)

    @cached_property
    def curve_db(self) -> Floats:
        """The mean of the positions. It makes no step where a position is lost in the noise."""
        return np.asarray(np.nanmean(self.change_db - self.offset_db, axis=1) + np.nanmean(self.offset_db))


def differences_of(pairs: Sequence[Pair], as_read: Spectra, is_left_out: Flags) -> Differences:
    grid_hz = as_read.frequency_hz
    change_db = _change_of_the_source_db(as_read)
    change_db[is_left_out] = np.nan
    distance_m = np.array([pair.place[0] for pair in pairs])
    sides = [pair.before for pair in pairs], [pair.now for pair in pairs]

    drifts_db = [spectra.spread_of_repeats_db(stations, grid_hz) for stations in sides]
    gains_db = [spectra.monitor_gains_db(stations, grid_hz) for stations in sides]
    for side, gain_db in enumerate(gains_db):
        if gain_db is not None:
            drifts_db[side] = max(drifts_db[side], float(spectra.typical(gain_db, grid_hz).std(ddof=1)))
    drift_db = math.hypot(*drifts_db)
    before_db, now_db = gains_db
    if before_db is None or now_db is None:
        return Differences(as_read, distance_m, change_db, None, drift_db)
    added_db = now_db - before_db
    return Differences(as_read, distance_m, change_db + added_db, spectra.typical(added_db, grid_hz), drift_db)


def _change_of_the_source_db(as_read: Spectra) -> Floats:
    """Where one of the two levels is hidden, the change is only a bound. That counts if nothing says more."""
    highest_db = np.fmax(as_read.background_before_db, as_read.background_now_db)
    floor_db = np.nan_to_num(highest_db + ABOVE_BACKGROUND_DB, nan=-np.inf)
    before_db = _without_background_db(as_read.before_db, as_read.background_before_db, highest_db)
    now_db = _without_background_db(as_read.now_db, as_read.background_now_db, highest_db)
    change_db = np.maximum(now_db, floor_db) - np.maximum(before_db, floor_db)

    is_clear = (before_db > floor_db) & (now_db > floor_db)
    is_a_bound = ~is_clear & (np.maximum(before_db, now_db) > floor_db)
    elsewhere_db = np.nanmedian(np.where(is_clear, change_db, np.nan), axis=1, keepdims=True)
    is_the_nearest = np.isnan(elsewhere_db) & (is_a_bound.cumsum(axis=1) == 1)
    is_far_beyond = np.sign(change_db) * (change_db - elsewhere_db) > _FAR_BEYOND_DB
    return np.where(is_clear | (is_a_bound & (is_the_nearest | is_far_beyond)), change_db, np.nan)


def _without_background_db(level_db: Floats, own_db: Floats, others_db: Floats) -> Floats:
    """A campaign that has read no background has the other's. -inf where nothing is left."""
    background = np.nan_to_num(10 ** (np.where(np.isnan(own_db), others_db, own_db) / 10))
    return np.asarray(10 * np.log10(np.maximum(10 ** (level_db / 10) - background, 0)))
