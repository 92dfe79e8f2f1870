"""Changes that most frequencies share. Drift looks the same, so the positions' own spread must be allowed for.

`tests` is the number of channels that share each rate of false findings.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import stats

from linefield.assessment.changes import contrasts
from linefield.assessment.changes.budget import MONITORED_DB, ChangeBudget
from linefield.assessment.changes.contrasts import Contrast, Unevenness
from linefield.assessment.changes.differences import CampaignDifferences
from linefield.assessment.changes.observation import LEAST_DB, LEAST_UNEVEN_DB, Observation
from linefield.assessment.changes.statistics import VARIANCE_OF_A_MEDIAN, normal_factor
from linefield.findings import note
from linefield.units import Flags, Floats

_FALSE_SHIFTS = 0.025
_FALSE_TRENDS = 0.005
_FALSE_POSITIONS = 0.005
_FALSE_SPREADS = 0.001
"""How often each test may raise a finding at an unchanged site."""
_RESTLESS = 0.05
"""A spread that the budget explains less often than this is taken at its word."""
_TRUE_OVER_SHOWN = 1.4, 3.0
"""Five positions show less than 1/1.4 of their true spread one time in three, and less than 1/3 one time in twenty."""
_STEADY_DB = 1.0
"""However well the positions agree, this much is left of what the budget expects."""


def overall_changes(found: CampaignDifferences, budget: ChangeBudget, tests: int) -> Iterator[Observation]:
    offset_db = found.offset_db
    compared_hz = found.frequency_hz[np.isfinite(found.curve_db)]
    band_hz = float(compared_hz[0]), float(compared_hz[-1])
    uneven = _unevenness(found, budget, tests)
    alike = uneven.alike if uneven else np.isfinite(offset_db)

    if alike.any():
        shift = shift_of(found, budget, alike)
        if abs(shift.excess(normal_factor(_FALSE_SHIFTS / tests), LEAST_DB)[0]) > 1:
            cause, reason = contrasts.cause_of_the_mean(offset_db, uneven is not None)
            change_db = float(shift.size_db[0])
            finding = note("changed.level", change_db=change_db, band=band_hz, reason=reason)
            yield Observation(
                what="level",
                cause=cause,
                change_db=change_db,
                highest_db=change_db,
                band_hz=band_hz,
                frequency_hz=None,
                finding=finding,
            )
    if uneven:
        change_db, how = contrasts.uneven_change(uneven, offset_db, found.distance_m)
        finding = note("changed.unevenly", band=band_hz, how=how)
        if found.monitor_db is None:
            finding = note("changed.or_drift", change=finding)
        yield Observation(
            what="level",
            cause="propagation",
            change_db=change_db,
            highest_db=np.nanmax(offset_db),
            band_hz=band_hz,
            frequency_hz=None,
            finding=finding,
        )


def shift_of(found: CampaignDifferences, budget: ChangeBudget, alike: Flags) -> Contrast:
    """The mean change of n positions, with u² = σ²/n + common², where σ is that of one position.

    σ is the budget's, unless the positions or the campaigns' own monitors and repeats contradict that.
    The source's drift counts in it whether or not monitors have seen it, since they cannot tell it from a change.
    """
    sigma_db = math.hypot(budget.drift_db, budget.placing_db)
    as_read_db = found.offset_db if found.monitor_db is None else found.offset_db - found.monitor_db
    freedom = int(alike.sum()) - 1
    if freedom < 2:
        sigma_db = max(sigma_db, found.drift_db)
    else:
        spread_db = float(as_read_db[alike].std(ddof=1))
        # The drift is that of two campaigns, each with as many positions.
        if min(_chance(spread_db, sigma_db, freedom), _chance(found.drift_db, sigma_db, 2 * freedom)) < _RESTLESS:
            student_over_normal = stats.t.isf(_FALSE_SHIFTS / 2, freedom) / normal_factor(_FALSE_SHIFTS)
            sigma_db = max(sigma_db, spread_db * student_over_normal)
    values_db = np.where(alike, found.offset_db, np.nan)[None]
    return contrasts.mean_of(values_db, _with_the_scatter_db(sigma_db, found), budget.common_db)


def _unevenness(found: CampaignDifferences, budget: ChangeBudget, tests: int) -> Unevenness | None:
    """A trend with distance, one odd position, or else more spread than drift explains."""
    offset_db = found.offset_db
    count = int(np.isfinite(offset_db).sum())
    if count < 2:
        return None
    drift_db = max(budget.drift_db, found.drift_db) if found.monitor_db is None else MONITORED_DB
    expected_db = math.hypot(drift_db, budget.placing_db)

    has_a_trend = _has_a_trend(found, expected_db, count, tests)
    has_an_odd_one = _has_an_odd_one(found, expected_db, count, tests)
    if explained := contrasts.unevenness_of(offset_db, found.log_distance, has_a_trend, has_an_odd_one):
        return explained
    of_each_db = np.where(np.isfinite(offset_db), _with_the_scatter_db(expected_db, found), np.nan)
    sigma_db = float(np.nanmax(of_each_db))
    is_too_wide = _chance(float(np.nanstd(offset_db, ddof=1)), sigma_db, count - 1) < _FALSE_SPREADS / tests
    if is_too_wide and np.nanmax(offset_db) - np.nanmin(offset_db) > LEAST_UNEVEN_DB:
        return Unevenness("spread", alike=np.zeros(len(offset_db), dtype=bool))
    return None


def _has_a_trend(found: CampaignDifferences, expected_db: float, count: int, tests: int) -> bool:
    squares = contrasts.squares_about_a_trend(found.offset_db, found.log_distance)
    sigma_db = _with_the_scatter_db(_of_one_position_db(expected_db, squares, count - 2), found)
    trend = contrasts.trend_of(found.offset_db[None], sigma_db, found.log_distance)
    return bool(abs(trend.excess(normal_factor(_FALSE_TRENDS / tests), LEAST_UNEVEN_DB)[0]) > 1)


def _has_an_odd_one(found: CampaignDifferences, expected_db: float, count: int, tests: int) -> bool:
    others_db = np.delete(found.offset_db, contrasts.odd_position(found.offset_db))
    squares = np.nanvar(others_db) * (count - 1)
    sigma_db = _with_the_scatter_db(_of_one_position_db(expected_db, squares, count - 2), found)
    departures = contrasts.departures_of(found.offset_db[None], sigma_db)
    factor = normal_factor(_FALSE_POSITIONS / tests / count)
    return bool(np.abs(departures.excess(factor, LEAST_UNEVEN_DB)).max() > 1)


def _of_one_position_db(expected_db: float, squares: float, freedom: int) -> float:
    """What the budget expects, kept within the bounds that the unexplained squares allow."""
    if freedom < 2:
        return expected_db
    shown_db = math.sqrt(squares / freedom)
    least_db, most_db = (multiple * shown_db for multiple in _TRUE_OVER_SHOWN)
    return float(np.clip(expected_db, least_db, max(most_db, _STEADY_DB)))


def _chance(spread_db: float, sigma_db: float, freedom: int) -> float:
    """Of so large a spread: freedom·spread²/σ² follows χ²."""
    return float(stats.chi2.sf(freedom * (spread_db / max(sigma_db, 1e-6)) ** 2, freedom))


def _with_the_scatter_db(sigma_db: float, found: CampaignDifferences) -> Floats:
    """For each position, with what the scatter of its points leaves in their median. As one row."""
    points = np.isfinite(found.change_db).sum(axis=0)
    variance = np.median(found.scatter_db, axis=0) ** 2 * VARIANCE_OF_A_MEDIAN / points
    return np.asarray(np.sqrt(sigma_db**2 + variance))[None]
