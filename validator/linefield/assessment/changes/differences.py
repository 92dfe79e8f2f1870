"""The later level less the first, at each frequency and position of one channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.assessment.changes import statistics
from linefield.assessment.changes.drift import monitor_gains_db, shown_drift_db
from linefield.assessment.changes.matching import FLAT_WITHIN_M, Pair
from linefield.assessment.changes.observation import LEAST_IN_A_BAND_DB
from linefield.assessment.changes.spectra import OnAndOffLevels, Spectra
from linefield.units import Flags, Floats

ABOVE_BACKGROUND_DB = 3.0
"""A source that is less than this above the higher of the two backgrounds is hidden."""
_FAR_BEYOND_DB = 6.0
"""A bound that exceeds the clear positions' change by this much is more than their drift."""
_LARGE_PART = 0.2
"""Of the band."""


@dataclass(frozen=True, eq=False)
class CampaignDifferences:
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
        return np.log10(np.maximum(np.abs(self.distance_m), FLAT_WITHIN_M))

    @cached_property
    def offset_db(self) -> Floats:
        """What each position has changed by apart from the shape that all share, wherever it is clear."""
        about_its_own_db = self.change_db - statistics.typical(self.change_db, self.frequency_hz)
        shape_db = np.nanmedian(about_its_own_db, axis=1)[:, None]
        offset_db = statistics.typical(self.change_db - shape_db, self.frequency_hz)
        shared_db = statistics.cell_medians(shape_db, self.frequency_hz) + np.nanmean(offset_db)
        return np.asarray(offset_db - np.nanmean(offset_db) + _base_db(shared_db))

    @cached_property
    def scatter_db(self) -> Floats:
        return statistics.scatter_db(self.change_db)

    @cached_property
    def curve_db(self) -> Floats:
        """The mean of the positions. It makes no step where a position is lost in the noise."""
        return np.asarray(np.nanmean(self.change_db - self.offset_db, axis=1) + np.nanmean(self.offset_db))


def _base_db(shared_db: Floats) -> float:
    """The median over the band. If a large part has changed clearly less, it is the base, and the rest a band."""
    low_db, median_db, high_db = np.nanquantile(shared_db, [_LARGE_PART, 0.5, 1 - _LARGE_PART])
    least_db = float(np.clip(0, low_db, high_db))
    if abs(median_db) - abs(least_db) < LEAST_IN_A_BAND_DB:
        return float(median_db)
    is_near_it = np.abs(shared_db - least_db) < LEAST_IN_A_BAND_DB / 2
    return float(np.median(shared_db[is_near_it])) if is_near_it.any() else least_db


def differences_of(pairs: Sequence[Pair], as_read: Spectra, is_left_out: Flags) -> CampaignDifferences:
    grid_hz = as_read.frequency_hz
    change_db = _change_of_the_source_db(as_read)
    change_db[is_left_out] = np.nan
    distance_m = np.array([pair.place[0] for pair in pairs])

    before = [pair.before for pair in pairs]
    now = [pair.now for pair in pairs]
    gains_before_db = monitor_gains_db(before, grid_hz)
    gains_now_db = monitor_gains_db(now, grid_hz)
    drift_db = math.hypot(shown_drift_db(before, gains_before_db, grid_hz), shown_drift_db(now, gains_now_db, grid_hz))
    if gains_before_db is None or gains_now_db is None:
        return CampaignDifferences(as_read, distance_m, change_db, monitor_db=None, drift_db=drift_db)
    added_db = gains_now_db - gains_before_db
    monitor_db = statistics.typical(added_db, grid_hz)
    return CampaignDifferences(as_read, distance_m, change_db + added_db, monitor_db, drift_db)


def _change_of_the_source_db(as_read: Spectra) -> Floats:
    """Where one of the two levels is hidden, the change is only a bound.

    A bound counts at the nearest position if none is clear, and where it goes far beyond the clear ones.
    """
    highest_db = np.fmax(as_read.before.background_db, as_read.now.background_db)
    floor_db = np.nan_to_num(highest_db + ABOVE_BACKGROUND_DB, nan=-np.inf)
    before_db = _without_background_db(as_read.before, highest_db)
    now_db = _without_background_db(as_read.now, highest_db)
    change_db = np.maximum(now_db, floor_db) - np.maximum(before_db, floor_db)

    is_clear = (before_db > floor_db) & (now_db > floor_db)
    is_a_bound = ~is_clear & (np.maximum(before_db, now_db) > floor_db)
    elsewhere_db = np.nanmedian(np.where(is_clear, change_db, np.nan), axis=1, keepdims=True)
    is_the_nearest = np.isnan(elsewhere_db) & (is_a_bound.cumsum(axis=1) == 1)
    is_far_beyond = np.sign(change_db) * (change_db - elsewhere_db) > _FAR_BEYOND_DB
    return np.where(is_clear | (is_a_bound & (is_the_nearest | is_far_beyond)), change_db, np.nan)


def _without_background_db(own: OnAndOffLevels, others_db: Floats) -> Floats:
    """A campaign that has read no background has the other's. -inf where nothing is left."""
    background_db = np.where(np.isnan(own.background_db), others_db, own.background_db)
    background = np.nan_to_num(10 ** (background_db / 10))
    return np.asarray(10 * np.log10(np.maximum(10 ** (own.on_db / 10) - background, 0)))
