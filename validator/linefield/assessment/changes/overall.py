"""Changes that all frequencies share. Drift looks the same, so the positions' own spread must be allowed for."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import stats

from linefield.assessment.changes import contrasts
from linefield.assessment.changes.budget import MONITORED_DB, ChangeBudget
from linefield.assessment.changes.contrasts import Contrast, Unevenness
from linefield.assessment.changes.differences import Differences
from linefield.assessment.changes.observation import LEAST_DB, LEAST_IN_A_BAND_DB, Observation
from linefield.findings import note
from linefield.units import Flags, Floats

_FALSE_SHIFTS = 0.025
_FALSE_TRENDS = 0.005
_FALSE_POSITIONS = 0.005
"""How often each test may raise a finding at an unchanged site."""
_CONSISTENT = 0.95
"""A spread within this quantile of what the budget expects does not contradict it."""
_TRUE_OVER_SHOWN = 1.4, 3.0
"""A few positions may show much less than their true spread. It is taken to be within these multiples."""
_STEADY_DB = 1.0
"""However well the positions agree, this much is left of what the budget expects."""
_MEDIAN_VARIANCE = math.pi / 2


def normal_factor(false_share: float) -> float:
    return float(stats.norm.isf(false_share / 2))


def overall_changes(found: Differences, budget: ChangeBudget, channels: int) -> Iterator[Observation]:
    offset_db = found.offset_db
    low_hz, high_hz = found.frequency_hz[np.isfinite(found.curve_db)][[0, -1]].tolist()
    uneven = _unevenness(found, budget, channels)
    alike = uneven.alike if uneven else np.isfinite(offset_db)

    shift = shift_of(found, budget, alike)
    if abs(shift.excess(normal_factor(_FALSE_SHIFTS / channels), LEAST_DB)[0]) > 1:
        cause, reason = contrasts.cause_of_the_mean(offset_db, uneven is not None)
        change_db = float(shift.size_db[0])
        finding = note("changed.level", change_db=change_db, band=(low_hz, high_hz), reason=reason)
        yield Observation("level", cause, change_db, (low_hz, high_hz), None, finding)
    if uneven:
        change_db, how = contrasts.uneven_change(uneven, offset_db, found.distance_m)
        finding = note("changed.unevenly", band=(low_hz, high_hz), how=how)
        if found.monitor_db is None:
            finding = note("changed.or_drift", change=finding)
        yield Observation("level", "propagation", float(change_db), (low_hz, high_hz), None, finding)


def shift_of(found: Differences, budget: ChangeBudget, alike: Flags) -> Contrast:
    """The mean change of some positions. The source's own drift counts in it, whether or not monitors have seen it."""
    expected_db = math.hypot(budget.drift_db, budget.placing_db)
    as_read_db = (found.offset_db if found.monitor_db is None else found.offset_db - found.monitor_db)[alike]
    freedom = len(as_read_db) - 1
    if freedom < 2:
        sigma_db = max(expected_db, found.drift_db)
    else:
        spread_db = float(as_read_db.std(ddof=1))
        is_calm = _is_consistent(spread_db, expected_db, freedom) and _is_consistent(
            found.drift_db, expected_db, 2 * freedom
        )
        sigma_db = expected_db if is_calm else max(expected_db, spread_db * _small_sample(_FALSE_SHIFTS, freedom))
    values_db = np.where(alike, found.offset_db, np.nan)[None]
    return contrasts.mean_of(values_db, np.hypot(sigma_db, _of_the_median_db(found)), budget.common_db)


def _unevenness(found: Differences, budget: ChangeBudget, channels: int) -> Unevenness | None:
    offset_db = found.offset_db
    count = int(np.isfinite(offset_db).sum())
    if count < 2:
        return None
    drift_db = max(budget.drift_db, found.drift_db) if found.monitor_db is None else MONITORED_DB
    expected_db = math.hypot(drift_db, budget.placing_db)

    def excess(squares: float, false_share: float, is_a_trend: bool) -> float:
        sigma_db = np.hypot(_sigma_db(expected_db, squares, count - 2), _of_the_median_db(found))
        if is_a_trend:
            contrast = contrasts.trend_of(offset_db[None], sigma_db, found.log_distance)
        else:
            contrast = contrasts.departures_of(offset_db[None], sigma_db)
        return float(np.abs(contrast.excess(normal_factor(false_share), LEAST_IN_A_BAND_DB)).max())

    others_db = np.delete(offset_db, contrasts.odd_position(offset_db))
    trend = excess(contrasts.squares_about_a_trend(offset_db, found.log_distance), _FALSE_TRENDS / channels, True)
    odd_one = excess(np.nanvar(others_db) * (count - 1), _FALSE_POSITIONS / channels / count, False)
    return contrasts.unevenness_of(offset_db, found.log_distance, trend > 1, odd_one > 1)


def _sigma_db(expected_db: float, squares: float, freedom: int) -> float:
    """What the budget expects of a position, unless the positions clearly scatter more, or less."""
    if freedom < 2:
        return expected_db
    spread_db = math.sqrt(squares / freedom)
    least_db, most_db = (share * spread_db for share in _TRUE_OVER_SHOWN)
    return min(max(expected_db, least_db), max(most_db, _STEADY_DB))


def _is_consistent(spread_db: float, expected_db: float, freedom: int) -> bool:
    return bool(freedom * spread_db**2 <= stats.chi2.ppf(_CONSISTENT, freedom) * expected_db**2)


def _small_sample(false_share: float, freedom: int) -> float:
    """Student's factor over the normal one, for a spread that only a few positions show."""
    return float(stats.t.isf(false_share / 2, freedom)) / normal_factor(false_share)


def _of_the_median_db(found: Differences) -> Floats:
    """What the scatter of its points leaves in each position's offset."""
    points = np.isfinite(found.change_db).sum(axis=0)
    return np.asarray(np.median(found.scatter_db, axis=0) * np.sqrt(_MEDIAN_VARIANCE / points))[None]
