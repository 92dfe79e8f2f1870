"""Narrow peaks that only one campaign has, or has much more of. Each campaign's are sought on its own frequencies."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.changes import spectra
from linefield.assessment.changes.matching import Pair
from linefield.assessment.changes.observation import Cause, Observation, What, because
from linefield.assessment.changes.overall import normal_factor
from linefield.campaign.sweeps import Sweep, rounding_hz
from linefield.findings import Finding, note
from linefield.units import Flags, Floats

PEAK_DB = 4.0
"""A peak stands this far above its surroundings, and has changed by this much more than they have."""
CARRIER_DB = 10.0
"""Carriers fade, so a new one must have risen by this much."""
_FALSE_PEAKS = 0.005
_SKIRT_DB = 2.0
_LEAST_POINTS = 5
_WINDOW = 7
_BANDWIDTHS_PER_WINDOW = 10


class Peaks(NamedTuple):
    changed: list[Observation]
    carriers_hz: list[tuple[float, float]]
    """The bands of all peaks that are ambient, whether or not they have changed."""
    unseen_hz: list[float]
    """Peaks that the other campaign has stepped over."""


class _Side(NamedTuple):
    """One campaign against the other, on its own frequencies. Arrays are [frequency, position]."""

    frequency_hz: Floats
    level_db: Floats
    height_db: Floats
    """Above its surroundings."""
    others_height_db: Floats
    lead_db: Floats
    """Over the other campaign's highest level nearby."""
    own_lead_db: Floats
    """The same, less the lead of its surroundings."""
    is_background: Flags
    is_peak: Flags
    needed_db: Floats
    """The lead that scatter does not explain."""


def peaks_of(pairs: Sequence[Pair], grids_hz: tuple[Floats, Floats], bandwidth_hz: float, channels: int) -> Peaks:
    found = Peaks([], [], [])
    swapped = [Pair(pair.now, pair.before) for pair in pairs]
    distance_m = np.array([pair.place[0] for pair in pairs])
    for is_later, own_pairs, (own_hz, others_hz) in ((True, pairs, grids_hz[::-1]), (False, swapped, grids_hz)):
        if len(own_hz) < _LEAST_POINTS:
            continue
        side = _side(own_pairs, own_hz, bandwidth_hz, channels)
        for rows in _peak_rows(side):
            cause = _cause(side, rows, distance_m)
            if cause == "ambient":
                found.carriers_hz.append((own_hz[rows.start], own_hz[rows.stop - 1]))
            for change in _change(side, rows, cause, is_later, distance_m):
                if _is_seen(change.band_hz, others_hz, bandwidth_hz):
                    found.changed.append(change)
                else:
                    found.unseen_hz.append(change.band_hz[0])
    return found


def _side(pairs: Sequence[Pair], grid_hz: Floats, bandwidth_hz: float, channels: int) -> _Side:
    """For the later side of these pairs."""
    as_read = spectra.spectra_of(pairs, grid_hz, Sweep.ceiling_on)
    points_per_bandwidth = bandwidth_hz / np.median(np.diff(grid_hz))
    window = max(_WINDOW, int(_BANDWIDTHS_PER_WINDOW * points_per_bandwidth) | 1)

    def height_db(level_db: Floats) -> Floats:
        # A window that is cut short at the end would take a slope for a peak, so the end is repeated.
        padded_db = np.pad(level_db, ((window // 2,) * 2, (0, 0)), mode="edge")
        return np.asarray(level_db - spectra.running_median(padded_db, window)[window // 2 : -(window // 2)])

    def highest_nearby(values_db: Floats) -> Floats:
        """A line may have wandered by a bandwidth."""
        points = 2 * int(points_per_bandwidth) + 1
        return np.asarray(pd.DataFrame(values_db).rolling(points, center=True, min_periods=1).max())

    change_db = as_read.now_db - as_read.before_db
    lead_db = as_read.now_db - highest_nearby(as_read.before_db)
    factor = normal_factor(_FALSE_PEAKS / channels / change_db.size)
    needed_db = np.maximum(PEAK_DB, factor * spectra.scatter_db(change_db))
    own_height_db = height_db(as_read.now_db)
    backgrounds_db = as_read.background_now_db
    is_in_both = (as_read.now_db - backgrounds_db < CARRIER_DB + PEAK_DB) & (height_db(backgrounds_db) > PEAK_DB)
    return _Side(
        frequency_hz=grid_hz,
        level_db=as_read.now_db,
        height_db=own_height_db,
        others_height_db=highest_nearby(height_db(as_read.before_db)),
        lead_db=lead_db,
        own_lead_db=lead_db - spectra.running_median(change_db, 2 * window + 1),
        is_background=is_in_both | (as_read.now_db - backgrounds_db < _SKIRT_DB),
        is_peak=own_height_db > np.maximum(PEAK_DB, needed_db / np.sqrt(2)),
        needed_db=needed_db,
    )


def _peak_rows(side: _Side) -> Iterator[slice]:
    is_peak = side.is_peak.any(axis=1)
    is_skirt = (side.height_db > _SKIRT_DB).any(axis=1) & np.convolve(is_peak, np.ones(3), "same").astype(bool)
    for first, after in np.flatnonzero(np.diff(is_peak | is_skirt, prepend=False, append=False)).reshape(-1, 2):
        yield slice(first, after)


def _cause(side: _Side, rows: slice, distance_m: Floats) -> Cause:
    """A carrier is there with the source off, or stands out more where the line's own field is weak."""
    height_db = np.nanmax(side.height_db[rows], axis=0)
    known = np.flatnonzero(np.isfinite(height_db))
    nearest = known[0]
    tops = np.nan_to_num(side.height_db[rows], nan=-np.inf).argmax(axis=0)
    is_background = side.is_background[rows][tops, np.arange(len(tops))]
    farther = np.isfinite(height_db) & (np.abs(distance_m) > 1.5 * abs(distance_m[nearest]))
    stands_out_more = (height_db[farther] > height_db[nearest] + _SKIRT_DB).any()
    level_db = np.nanmax(side.level_db[rows], axis=0)
    falls = level_db[known[-1]] < level_db[nearest] - CARRIER_DB
    if is_background[side.is_peak[rows].any(axis=0)].all() or (
        stands_out_more and not (falls and height_db[nearest] > PEAK_DB)
    ):
        return "ambient"
    return "source" if farther.any() else "unknown"


def _change(side: _Side, rows: slice, cause: Cause, is_later: bool, distance_m: Floats) -> Iterator[Observation]:
    is_its_own = side.others_height_db[rows] < np.minimum(side.height_db[rows] / 2, PEAK_DB)
    counts = side.is_peak[rows] & (side.own_lead_db[rows] > side.needed_db[rows]) & (side.lead_db[rows] > _SKIRT_DB)
    if cause == "ambient":
        is_in_the_other = (side.others_height_db[rows] > PEAK_DB).any()
        counts &= (side.own_lead_db[rows] > CARRIER_DB) & ~is_in_the_other
    else:
        counts &= ~side.is_background[rows]
    if not counts.any():
        return
    position = int(counts.any(axis=0).argmax())
    row = int(np.where(counts[:, position], side.level_db[rows, position], -np.inf).argmax())
    frequency_hz = float(side.frequency_hz[rows][row])
    change_db = float(side.lead_db[rows][row, position]) * (1 if is_later else -1)
    if cause == "source" and np.isfinite(side.level_db[rows, :position]).any():  # A nearer position does not show it.
        cause = "unknown"
    values = {"frequency_hz": frequency_hz, "change_db": change_db, "distance_m": distance_m[position]}
    what, finding = _in_words(is_later, bool(is_its_own[row, position]), values | {"reason": because(cause)})
    band_hz = float(side.frequency_hz[rows.start]), float(side.frequency_hz[rows.stop - 1])
    yield Observation(what, cause, change_db, band_hz, frequency_hz, finding)


def _in_words(is_later: bool, is_its_own: bool, values: dict[str, object]) -> tuple[What, Finding]:
    if is_its_own:
        return (
            ("new peak", note("changed.new_peak", **values))
            if is_later
            else ("vanished peak", note("changed.vanished_peak", **values))
        )
    return "grown peak" if is_later else "shrunk peak", note("changed.peak", **values)


def _is_seen(band_hz: tuple[float, float], others_hz: Floats, bandwidth_hz: float) -> bool:
    """Whether the other campaign has a point that would have shown the peak."""
    reach_hz = max(bandwidth_hz / 2, float(rounding_hz(np.array(band_hz[1]))))
    first, after = np.searchsorted(others_hz, [band_hz[0] - reach_hz, band_hz[1] + reach_hz])
    return bool(after > first)
