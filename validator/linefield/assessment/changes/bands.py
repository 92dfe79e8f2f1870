"""Changes in a part of the band, beyond what all frequencies share, sought in running medians of several widths."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.changes import contrasts, statistics
from linefield.assessment.changes.budget import SHAPE_DB, ChangeBudget
from linefield.assessment.changes.differences import CampaignDifferences
from linefield.assessment.changes.observation import LEAST_IN_A_BAND_DB, LEAST_UNEVEN_DB, Observation
from linefield.assessment.changes.statistics import VARIANCE_OF_A_MEDIAN, normal_factor
from linefield.assessment.uncertainty import MEDIAN_SIZE_OF_A_NORMAL
from linefield.findings import note
from linefield.units import Flags, Floats

_FALSE_BANDS = 0.01
"""How often each of the tests may raise a finding at an unchanged site."""
_LEAST_AMBIENT_DB = 3.0
_AMBIENT_DB = 1.0
"""The standard deviation by which an unchanged ambient differs between two days. Our judgement."""
_COARSE_STEP = 1.05
"""Where frequencies lie further apart, a hump may be a single point."""
_BANDWIDTHS_PER_WINDOW = 5
"""So that a spectral line which has wandered a little fills less than half of it."""
_MOST_WIDTHS = 4
_WIDENING = 3
_LEAST_WINDOWS = 4
"""A wider window is used only if the band holds this many."""
_LEAST_POINTS = 3
"""A median of fewer would take a peak beside a gap for a band."""
_NEAR_THE_TOP = 0.9


class _Scan(NamedTuple):
    """For one width of the window. An excess is a finding where its size is above 1."""

    smooth_db: Floats
    sigma_db: Floats
    factor: float
    of_the_mean: Floats
    of_a_trend: Floats
    of_one_position: Floats

    @property
    def strongest(self) -> Floats:
        return np.asarray(np.abs([self.of_the_mean, self.of_a_trend, self.of_one_position]).max(axis=0))


def band_changes(
    found: CampaignDifferences, budget: ChangeBudget, bandwidth_hz: float, tests: int
) -> Iterator[Observation]:
    widths = _widths(found.frequency_hz, bandwidth_hz)
    scans = [_scan(found, budget, width, _FALSE_BANDS / tests / len(widths)) for width in widths]
    for is_wanted in _falls_and_others(scans):
        for rows in _runs(is_wanted, np.isfinite(found.curve_db), widths[0]):
            sharpest = next(scan for scan in scans if (scan.strongest[rows] > 1).any())
            yield from _explained(found, budget, sharpest, rows)


def _falls_and_others(scans: list[_Scan]) -> tuple[Flags, Flags]:
    """The frequencies of all findings, parted so that a fall beside a rise is one of its own."""
    is_a_finding = np.any([scan.strongest > 1 for scan in scans], axis=0)
    is_a_fall = np.any([scan.of_the_mean < -1 for scan in scans], axis=0)
    return is_a_fall, is_a_finding & ~is_a_fall


def _widths(frequency_hz: Floats, bandwidth_hz: float) -> list[int]:
    """In points."""
    if len(frequency_hz) < _LEAST_POINTS or np.median(frequency_hz[1:] / frequency_hz[:-1]) > _COARSE_STEP:
        first = 1
    else:
        step_hz = np.median(np.diff(frequency_hz))
        first = max(_LEAST_POINTS, statistics.next_odd(_BANDWIDTHS_PER_WINDOW * bandwidth_hz / step_hz))
    wider = [first * _WIDENING**power for power in range(1, _MOST_WIDTHS)]
    return [first, *(width for width in wider if _LEAST_WINDOWS * width <= len(frequency_hz))]


def _smoothed(values_db: Floats, scatter_db: Floats, width: int) -> tuple[Floats, Floats]:
    """The running medians, and what the scatter leaves in them."""
    known = np.isfinite(values_db)
    points = np.asarray(pd.DataFrame(known).rolling(width, center=True, min_periods=1).sum())
    left = np.minimum(VARIANCE_OF_A_MEDIAN / points, 1)
    has_a_median = known & (points >= min(width, _LEAST_POINTS))
    return np.where(has_a_median, statistics.running_median(values_db, width), np.nan), scatter_db * np.sqrt(left)


def _scan(found: CampaignDifferences, budget: ChangeBudget, width: int, false_share: float) -> _Scan:
    smooth_db, of_scatter_db = _smoothed(found.change_db - found.offset_db, found.scatter_db, width)
    sigma_db = _widened_to_the_spread_db(np.hypot(SHAPE_DB, of_scatter_db), smooth_db)

    # Overlapping windows are about two independent tests for each width.
    windows = min(len(smooth_db), 2 * math.ceil(len(smooth_db) / width))
    factor = normal_factor(false_share / windows)
    odd_factor = normal_factor(false_share / windows / smooth_db.shape[1])
    departures = contrasts.departures_of(smooth_db, sigma_db)
    return _Scan(
        smooth_db=smooth_db,
        sigma_db=sigma_db,
        factor=factor,
        of_the_mean=contrasts.mean_of(smooth_db, sigma_db, budget.common_db).excess(factor, LEAST_IN_A_BAND_DB),
        of_a_trend=contrasts.trend_of(smooth_db, sigma_db, found.log_distance).excess(factor, LEAST_UNEVEN_DB),
        of_one_position=np.abs(departures.excess(odd_factor, LEAST_UNEVEN_DB)).max(axis=1),
    )


def _widened_to_the_spread_db(sigma_db: Floats, smooth_db: Floats) -> Floats:
    """If the positions differ more than that at most frequencies, it is too small."""
    departures = contrasts.departures_of(smooth_db, sigma_db)
    shown_over_expected = np.nanmedian(np.abs(departures.size_db / departures.standard_db)) / MEDIAN_SIZE_OF_A_NORMAL
    return np.asarray(sigma_db * np.fmax(shown_over_expected, 1))


def _runs(is_wanted: Flags, is_known: Flags, width: int) -> Iterator[slice]:
    """A run goes on across frequencies that were not compared, and across a break of less than two windows."""
    rows = np.flatnonzero(is_wanted)
    if not rows.size:
        return
    unwanted_between = np.diff(np.cumsum(is_known & ~is_wanted)[rows])
    for run in np.split(rows, np.flatnonzero(unwanted_between >= 2 * width) + 1):
        yield slice(run[0], run[-1] + 1)


def _explained(found: CampaignDifferences, budget: ChangeBudget, scan: _Scan, rows: slice) -> Iterator[Observation]:
    strength = scan.strongest[rows]
    upper_half = rows.start + np.flatnonzero(strength >= strength.max() / 2)
    low_hz, high_hz = found.frequency_hz[upper_half[[0, -1]]].tolist()
    row = _top(found, scan, rows)
    frequency_hz = float(found.frequency_hz[row])
    if low_hz == high_hz:
        where = note("changed.at", frequency_hz=frequency_hz)
    else:
        where = note("changed.about", band=(low_hz, high_hz), frequency_hz=frequency_hz)

    own_db = scan.smooth_db[row]
    uneven = contrasts.unevenness_of(
        own_db,
        found.log_distance,
        has_a_trend=abs(scan.of_a_trend[row]) > 1,
        has_an_odd_one=scan.of_one_position[row] > 1,
    )
    alike_db = np.where(uneven.alike, own_db, np.nan) if uneven else own_db
    mean = contrasts.mean_of(alike_db[None], scan.sigma_db[row][None], budget.common_db)
    elsewhere_db = float(np.nanmean(found.offset_db))
    if abs(mean.excess(scan.factor, LEAST_IN_A_BAND_DB)[0]) > 1:
        cause, reason = contrasts.cause_of_the_mean(own_db, uneven is not None)
        change_db = float(mean.size_db[0]) + elsewhere_db
        finding = note("changed.band", where=where, change_db=change_db, elsewhere_db=elsewhere_db, reason=reason)
        yield Observation(
            what="band",
            cause=cause,
            change_db=change_db,
            highest_db=change_db,
            band_hz=(low_hz, high_hz),
            frequency_hz=frequency_hz,
            finding=finding,
        )
    if uneven:
        each_db = own_db + found.offset_db
        change_db, how = contrasts.uneven_change(uneven, each_db, found.distance_m)
        finding = note("changed.unevenly_in_a_band", where=where, how=how)
        yield Observation(
            what="band",
            cause="propagation",
            change_db=change_db,
            highest_db=np.nanmax(each_db),
            band_hz=(low_hz, high_hz),
            frequency_hz=frequency_hz,
            finding=finding,
        )


def _top(found: CampaignDifferences, scan: _Scan, rows: slice) -> int:
    """A running median has a flat top, so the points themselves decide among the rows that are nearly the strongest."""
    strength = scan.strongest[rows]
    near_the_top = rows.start + np.flatnonzero(strength >= max(_NEAR_THE_TOP * strength.max(), 1))
    raw_db = np.abs(found.change_db[near_the_top] - found.offset_db)
    return int(near_the_top[np.nanmean(raw_db, axis=1).argmax()])


def ambient_changes(found: CampaignDifferences, bandwidth_hz: float, tests: int) -> Iterator[Observation]:
    """Of the levels without the source. Many positions may share one sweep, so their number gains nothing."""
    change_db = np.nanmean(found.as_read.now.background_db - found.as_read.before.background_db, axis=1)[:, None]
    narrowest, *wider = _widths(found.frequency_hz, bandwidth_hz)
    width = wider[0] if wider else narrowest
    smooth_db, of_scatter_db = _smoothed(change_db, statistics.scatter_db(change_db), width)
    factor = normal_factor(_FALSE_BANDS / tests / math.ceil(len(change_db) / width))
    excess = contrasts.mean_of(smooth_db, of_scatter_db, _AMBIENT_DB).excess(factor, _LEAST_AMBIENT_DB)
    for sign in (1, -1):
        for rows in _runs(sign * excess > 1, np.isfinite(change_db[:, 0]), width):
            low_hz, high_hz = found.frequency_hz[rows][[0, -1]].tolist()
            size_db = float(np.nanmedian(smooth_db[rows]))
            finding = note("changed.ambient", band=(low_hz, high_hz), change_db=size_db)
            yield Observation(
                what="band",
                cause="ambient",
                change_db=size_db,
                highest_db=size_db,
                band_hz=(low_hz, high_hz),
                frequency_hz=None,
                finding=finding,
            )
