"""Medians and scatter of levels that have gaps. Arrays are [frequency, position] in dB, and NaN is a gap."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from scipy import stats

from linefield.units import Floats

ASSUMED_SCATTER_DB = 0.7
"""Of a difference of two levels, where there are too few to show it."""
VARIANCE_OF_A_MEDIAN = np.pi / 2
"""Over that of the mean of as many normal values."""
_CELLS_PER_DECADE = 20
_SCATTER_WINDOW = 41
_FEW_POINTS = 12
_MEDIAN_STEP = 0.954
_LOWER_QUARTILE_STEP = 0.451
"""Of the size of the step between two independent normal values, in their standard deviation."""
_ROOM_FOR_CHANCE = 1.5


@contextmanager
def gaps_allowed() -> Iterator[None]:
    """A mean or a median of nothing is NaN, and needs no warning."""
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def normal_factor(false_share: float) -> float:
    """The number of standard deviations that a normal value exceeds, to either side, this often."""
    return float(stats.norm.isf(false_share / 2))


def next_odd(count: float) -> int:
    return 2 * int(count // 2) + 1


def cell_medians(values_db: Floats, frequency_hz: Floats) -> Floats:
    """In equal steps of the logarithm of frequency, so that a densely swept band cannot outvote the others."""
    return np.asarray(pd.DataFrame(values_db).groupby(_cells(frequency_hz)).median())


def _cells(frequency_hz: Floats) -> Floats:
    return np.asarray(np.floor(_CELLS_PER_DECADE * np.log10(frequency_hz)))


def typical(values_db: Floats, frequency_hz: Floats) -> Floats:
    """The median of each column over a logarithmic frequency axis."""
    return np.asarray(np.nanmedian(cell_medians(values_db, frequency_hz), axis=0))


def mean_over_frequency(values_db: Floats, frequency_hz: Floats) -> float:
    return float(pd.Series(values_db).groupby(_cells(frequency_hz)).mean().mean())


def running_median(values_db: Floats, window: int) -> Floats:
    """The ends are mirrored, so that a peak in the first or the last point is one of many there too."""
    margin = window // 2
    mirrored = pd.DataFrame(np.pad(values_db, ((margin, margin), (0, 0)), mode="reflect"))
    medians_db = np.asarray(mirrored.rolling(window, center=True, min_periods=1).median())
    return medians_db[margin : margin + len(values_db)]


def scatter_db(change_db: Floats) -> Floats:
    """The standard deviation from point to point.

    A comb of new lines is as rough as scatter. But the other positions share it, and its smallest steps stay small.
    """
    own_db = _roughness_db(change_db)
    known = np.isfinite(change_db)
    others = known.sum(axis=1, keepdims=True) - 1
    of_the_others_db = (np.nansum(change_db, axis=1, keepdims=True) - change_db) / others
    unshared_db = _roughness_db(change_db - of_the_others_db)
    by_small_steps_db = _ROOM_FOR_CHANCE * _roughness_db(change_db, quantile=0.25, of_a_normal=_LOWER_QUARTILE_STEP)
    found_db = np.fmin(own_db, np.fmin(unshared_db, by_small_steps_db))
    return np.where(np.isnan(found_db), ASSUMED_SCATTER_DB, found_db)


def _roughness_db(values_db: Floats, quantile: float = 0.5, of_a_normal: float = _MEDIAN_STEP) -> Floats:
    """From the steps of a whole column, or from those nearby if they are larger. NaN if the column has too few."""
    steps_db = pd.DataFrame(np.abs(np.diff(values_db, axis=0, prepend=np.nan)))
    nearby_db = steps_db.rolling(_SCATTER_WINDOW, center=True, min_periods=_FEW_POINTS).quantile(quantile)
    found_db = np.fmax(np.asarray(nearby_db), np.asarray(steps_db.quantile(quantile))) / of_a_normal
    return np.where(np.asarray(steps_db.count()) >= _FEW_POINTS, found_db, np.nan)
