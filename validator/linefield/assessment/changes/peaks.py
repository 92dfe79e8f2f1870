"""Narrow peaks that only one campaign has, or has much more of. Each campaign's are sought on its own frequencies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.changes import statistics
from linefield.assessment.changes.matching import Pair
from linefield.assessment.changes.observation import Cause, Observation, What, because
from linefield.assessment.changes.spectra import Grids, OnAndOffLevels, spectra_of
from linefield.campaign.sweeps import Sweep, rounding_hz
from linefield.findings import note
from linefield.numerics.arrays import runs_of
from linefield.units import Flags, Floats

PEAK_DB = 4.0
"""A peak stands this far above its surroundings, and counts if it has changed by this much more than they have."""
_NEW_CARRIER_DB = 10.0
"""Carriers fade, so a new one must have risen by this much."""
_FADING_DB = 14.0
"""A reading may be this far above the same carrier in a sweep without the source."""
_CLEAR_FALL_DB = 10.0
_SLIGHT_DB = 2.0
"""A smaller difference of two levels shows nothing."""
_FARTHER = 1.5
_FALSE_PEAKS = 0.005
_LEAST_POINTS = 5
_LEAST_WINDOW = 7
_BANDWIDTHS_PER_WINDOW = 10


class Peaks(NamedTuple):
    changed: list[Observation]
    unseen: list[Observation]
    """Those that the other campaign has stepped over, so that nothing shows whether it had them."""
    carriers_hz: list[tuple[float, float]]
    """The bands of all peaks that are ambient, whether or not they have changed."""


class _View(NamedTuple):
    """One campaign against the other, as [frequency, position] with the nearest position first."""

    level_db: Floats
    height_db: Floats
    """Above its surroundings."""
    is_peak: Flags
    is_background: Flags
    """Where its own sweeps without the source account for the level."""
    others_height_db: Floats
    lead_db: Floats
    """Over the other campaign's highest level nearby."""
    own_lead_db: Floats
    """The same, less the lead of its surroundings."""
    needed_db: Floats
    """The lead that scatter does not explain."""

    def part(self, rows: slice) -> "_View":
        return _View(**{name: values[rows] for name, values in self._asdict().items()})


def peaks_of(pairs: Sequence[Pair], grids: Grids, bandwidth_hz: float, tests: int) -> Peaks:
    found = Peaks(changed=[], unseen=[], carriers_hz=[])
    distance_m = np.array([pair.place[0] for pair in pairs])
    for is_later in (True, False):
        own_hz, others_hz = (grids.now_hz, grids.before_hz) if is_later else grids
        if len(own_hz) < _LEAST_POINTS:
            continue
        both = spectra_of(pairs, own_hz, Sweep.ceiling_on)
        own, other = (both.now, both.before) if is_later else (both.before, both.now)
        view = _view(own, other, bandwidth_hz / float(np.median(np.diff(own_hz))), tests)
        for rows in _rows_of_each_peak(view):
            peak = view.part(rows)
            is_ambient = _is_ambient(peak, distance_m)
            if is_ambient:
                found.carriers_hz.append((own_hz[rows][0], own_hz[rows][-1]))
            change = _change(peak, own_hz[rows], distance_m, is_ambient, is_later)
            if change is None:
                continue
            if _has_a_point_in(change.band_hz, others_hz, bandwidth_hz):
                found.changed.append(change)
            else:
                found.unseen.append(change)
    return found


def _view(own: OnAndOffLevels, other: OnAndOffLevels, points_per_bandwidth: float, tests: int) -> _View:
    window = max(_LEAST_WINDOW, statistics.next_odd(_BANDWIDTHS_PER_WINDOW * points_per_bandwidth))

    def height_db(level_db: Floats) -> Floats:
        return level_db - statistics.running_median(level_db, window)

    def highest_nearby(values_db: Floats) -> Floats:
        """A line may have wandered by a bandwidth."""
        points = 2 * int(points_per_bandwidth) + 1
        return np.asarray(pd.DataFrame(values_db).rolling(points, center=True, min_periods=1).max())

    change_db = own.on_db - other.on_db
    lead_db = own.on_db - highest_nearby(other.on_db)
    factor = statistics.normal_factor(_FALSE_PEAKS / tests / change_db.size)
    needed_db = np.maximum(PEAK_DB, factor * statistics.scatter_db(change_db))
    above_background_db = own.on_db - own.background_db
    is_a_peak_without_the_source = (height_db(own.background_db) > PEAK_DB) & (above_background_db < _FADING_DB)
    own_height_db = height_db(own.on_db)
    return _View(
        level_db=own.on_db,
        height_db=own_height_db,
        is_peak=own_height_db > np.maximum(PEAK_DB, needed_db / np.sqrt(2)),  # One level scatters less than two.
        is_background=is_a_peak_without_the_source | (above_background_db < _SLIGHT_DB),
        others_height_db=highest_nearby(height_db(other.on_db)),
        lead_db=lead_db,
        own_lead_db=lead_db - statistics.running_median(change_db, 2 * window + 1),
        needed_db=needed_db,
    )


def _rows_of_each_peak(view: _View) -> list[slice]:
    """With the point on either side, if that is still raised."""
    is_peak = view.is_peak.any(axis=1)
    is_beside_one = np.convolve(is_peak, np.ones(3), "same") > 0
    is_skirt = is_beside_one & (view.height_db > _SLIGHT_DB).any(axis=1)
    return runs_of(is_peak | is_skirt)


def _is_ambient(peak: _View, distance_m: Floats) -> bool:
    return _is_there_without_the_source(peak) or (_stands_out_more_far_away(peak, distance_m) and not _falls(peak))


def _is_there_without_the_source(peak: _View) -> bool:
    """At every position that has the peak."""
    tops = np.nan_to_num(peak.height_db, nan=-np.inf).argmax(axis=0)
    at_the_top = peak.is_background[tops, np.arange(len(tops))]
    return bool(at_the_top[peak.is_peak.any(axis=0)].all())


def _stands_out_more_far_away(peak: _View, distance_m: Floats) -> bool:
    """A carrier does, since the line's own field is weak there."""
    height_db = np.nanmax(peak.height_db, axis=0)
    nearest, farthest = np.flatnonzero(np.isfinite(height_db))[[0, -1]]
    is_far_enough = abs(distance_m[farthest]) > _FARTHER * abs(distance_m[nearest])
    return bool(is_far_enough and height_db[farthest] > height_db[nearest] + _SLIGHT_DB)


def _falls(peak: _View) -> bool:
    """It is a peak at the nearest position, and much weaker at the farthest."""
    level_db = np.nanmax(peak.level_db, axis=0)
    nearest, farthest = np.flatnonzero(np.isfinite(level_db))[[0, -1]]
    return bool(peak.is_peak[:, nearest].any() and level_db[farthest] < level_db[nearest] - _CLEAR_FALL_DB)


def _change(
    peak: _View, frequency_hz: Floats, distance_m: Floats, is_ambient: bool, is_later: bool
) -> Observation | None:
    """At the nearest position that shows one."""
    has_changed = peak.is_peak & (peak.own_lead_db > peak.needed_db) & (peak.lead_db > _SLIGHT_DB)
    if is_ambient:
        was_there = (peak.others_height_db > PEAK_DB).any()
        has_changed &= (peak.own_lead_db > _NEW_CARRIER_DB) & ~was_there
    else:
        has_changed &= ~peak.is_background
    if not has_changed.any():
        return None
    position = int(has_changed.any(axis=0).argmax())
    row = int(np.where(has_changed[:, position], peak.level_db[:, position], -np.inf).argmax())
    cause = _cause(peak, row, is_ambient)
    lead_db = float(peak.lead_db[row, position])
    change_db = lead_db if is_later else -lead_db
    values = {
        "frequency_hz": frequency_hz[row],
        "change_db": change_db,
        "distance_m": distance_m[position],
        "reason": because(cause),
    }
    what: What
    if peak.others_height_db[row, position] >= min(peak.height_db[row, position] / 2, PEAK_DB):
        what = "grown peak" if is_later else "shrunk peak"
        finding = note("changed.peak", **values)
    elif is_later:
        what = "new peak"
        finding = note("changed.new_peak", **values)
    else:
        what = "vanished peak"
        finding = note("changed.vanished_peak", **values)
    band_hz = float(frequency_hz[0]), float(frequency_hz[-1])
    return Observation(
        what=what,
        cause=cause,
        change_db=change_db,
        highest_db=change_db,
        band_hz=band_hz,
        frequency_hz=float(frequency_hz[row]),
        finding=finding,
    )


def _cause(peak: _View, row: int, is_ambient: bool) -> Cause:
    if is_ambient:
        return "ambient"
    return "source" if _is_alike_nearby(peak, row) else "unknown"


def _is_alike_nearby(peak: _View, row: int) -> bool:
    """At the two nearest positions. Further out it may be lost in the noise."""
    lead_db = peak.own_lead_db[row]
    nearest_db = lead_db[np.isfinite(lead_db)][:2]
    return bool(len(nearest_db) == 2 and nearest_db.min() > np.nanmax(lead_db) / 2)


def _has_a_point_in(band_hz: tuple[float, float], grid_hz: Floats, bandwidth_hz: float) -> bool:
    reach_hz = max(bandwidth_hz / 2, float(rounding_hz(np.array(band_hz[1]))))
    first, after = np.searchsorted(grid_hz, [band_hz[0] - reach_hz, band_hz[1] + reach_hz])
    return bool(after > first)
