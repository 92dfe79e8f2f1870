"""From residuals to a verdict: a pass needs evidence, and no contradiction."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.budget import Budget
from linefield.assessment.comparison.observed import Observed
from linefield.campaign.profile import NOT_FALLING, Profile
from linefield.campaign.settings import ComparisonSettings
from linefield.findings import Finding, level_doubts_among, note
from linefield.numerics.arrays import runs_of
from linefield.units import Flags, Floats, Indices

Verdict = Literal["pass", "fail", "inconclusive"]
GROUP_SHARE = 0.2
"""A group of points contradicts the model when more than this share of them fails."""
MIN_FAILING_POINTS = 3
STRETCH_POINTS = 8
CAMPAIGN_SHARE = 0.9
MIN_USABLE_POINTS = 6
MIN_USABLE_SHARE = 0.1
MAX_GUESSED_CARRIERS = 0.15
FAR_OFF_TOLERANCES = 2
_TELLING_TOLERANCES = 2
"""A constant field cannot pass where the model falls by more than this many times the tolerance."""
_ROUNDING = 1e-9


class Outcome(IntEnum):
    NOT_USED = 0
    PASS = 1
    INCONCLUSIVE = 2
    FAIL = 3
    BOUND_HOLDS = 4
    BOUND_CONTRADICTS = 5


_USABLE = (Outcome.PASS, Outcome.INCONCLUSIVE, Outcome.FAIL)
_FAILING = (Outcome.FAIL, Outcome.BOUND_CONTRADICTS)


@dataclass(frozen=True)
class Statistics:
    points: int
    bias_db: float
    rms_db: float
    scatter_db: float


@dataclass(frozen=True)
class Cell(Statistics):
    place: str
    distance_m: float
    band: str
    bounds: int
    passing: int
    failing: int
    uncertainty_db: float
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class Judgement:
    verdict: Verdict
    reason: Finding
    residual_db: Floats
    """Simulated less measured; NaN where there is no evidence."""
    tolerance_db: Floats
    outcome: Indices
    overall: Statistics
    by_distance: tuple[tuple[cells.Station, Statistics], ...]
    by_band: dict[str, Statistics]
    cells: tuple[Cell, ...]


@dataclass(frozen=True, eq=False)
class _Points:
    """What each point shows. Arrays are [frequency, series]."""

    observed: Observed
    budget: Budget
    simulated_db: Floats
    tolerance_db: Floats
    difference_db: Floats
    """Simulated less measured, also where that is only a bound."""
    outcome: Indices

    @property
    def is_usable(self) -> Flags:
        return np.isin(self.outcome, _USABLE)

    @property
    def residual_db(self) -> Floats:
        return np.where(self.is_usable, self.difference_db, np.nan)

    @property
    def weight(self) -> Floats:
        return cells.weights(self.observed.profile.frequency_hz, self.is_usable)


def statistics(residual_db: Floats, weight: Floats | None = None) -> Statistics:
    bias_db = cells.mean(residual_db, weight)
    return Statistics(
        points=int(np.isfinite(residual_db).sum()),
        bias_db=bias_db,
        rms_db=cells.mean(residual_db**2, weight) ** 0.5,
        scatter_db=cells.mean((residual_db - bias_db) ** 2, weight) ** 0.5,
    )


def balanced_statistics(profile: Profile, residual_db: Floats) -> Statistics:
    return statistics(residual_db, cells.weights(profile.frequency_hz, np.isfinite(residual_db)))


def judge(observed: Observed, simulated_db: Floats, budget: Budget, settings: ComparisonSettings) -> Judgement:
    points = _judge_points(observed, simulated_db, budget, settings)
    residual_db = points.residual_db
    weight = points.weight
    bands = list(cells.bands(observed.profile.frequency_hz))
    stations = cells.stations(observed.profile)
    table = tuple(_cells(points, stations, bands))
    verdict, reason = _overall(points, table)

    by_distance = [(one, statistics(residual_db[:, one.columns], weight[:, one.columns])) for one in stations]
    by_band = {band: statistics(residual_db[rows], weight[rows]) for band, rows in bands}
    return Judgement(
        verdict=verdict,
        reason=reason,
        residual_db=residual_db,
        tolerance_db=points.tolerance_db,
        outcome=points.outcome,
        overall=statistics(residual_db, weight),
        by_distance=tuple((station, found) for station, found in by_distance if found.points),
        by_band={band: found for band, found in by_band.items() if found.points},
        cells=table,
    )


def _judge_points(observed: Observed, simulated_db: Floats, budget: Budget, settings: ComparisonSettings) -> _Points:
    """A point passes within T, or T - U if guarded, and fails beyond T + U. A bound can fail, but never pass."""
    uncertainty_db = budget.expanded_db
    tolerance_db = _tolerances(observed.profile, settings)
    passes_within_db = tolerance_db - uncertainty_db if settings.decision_rule == "guarded" else tolerance_db
    fails_beyond_db = tolerance_db + uncertainty_db
    # Rounded, so that a residual of exactly T does not fail by a last bit.
    difference_db = (simulated_db - observed.value_db).round(9)

    is_known = np.isfinite(difference_db)
    is_usable = is_known & observed.usable
    is_a_bound = is_known & (observed.at_least | observed.at_most)
    miss_db = _miss_db(observed, difference_db)
    first_that_holds = {
        Outcome.PASS: is_usable & (miss_db <= passes_within_db),
        Outcome.FAIL: is_usable & (miss_db > fails_beyond_db),
        Outcome.INCONCLUSIVE: is_usable,
        Outcome.BOUND_CONTRADICTS: is_a_bound & (miss_db > fails_beyond_db),
        Outcome.BOUND_HOLDS: is_a_bound,
    }
    return _Points(
        observed=observed,
        budget=budget,
        simulated_db=simulated_db,
        tolerance_db=tolerance_db,
        difference_db=difference_db,
        outcome=np.select(list(first_that_holds.values()), list(first_that_holds), Outcome.NOT_USED),
    )


def _miss_db(observed: Observed, difference_db: Floats) -> Floats:
    """How far the model is from each value, or on the wrong side of each bound. NaN where there is neither."""
    return np.select(
        [observed.usable, observed.at_least, observed.at_most],
        [np.abs(difference_db), -difference_db, difference_db],
        np.nan,
    )


def _tolerances(profile: Profile, settings: ComparisonSettings) -> Floats:
    tolerance = np.full(profile.here.status.shape, settings.tolerance_db)
    for entry in settings.tolerances:
        columns = np.isin(profile.distance_m, entry.distances_m or profile.distance_m)
        tolerance[np.ix_(entry.contains(profile.frequency_hz), columns)] = entry.tolerance_db
    return tolerance


def _cells(points: _Points, stations: list[cells.Station], bands: list[tuple[str, Flags]]) -> Iterator[Cell]:
    residual_db = points.residual_db
    uncertainty_db = points.budget.expanded_db
    for station in stations:
        for band, rows in bands:
            block = np.ix_(np.flatnonzero(rows), station.columns)
            outcome = points.outcome[block]
            if (outcome != Outcome.NOT_USED).any():
                yield _cell(station, band, residual_db[block], outcome, uncertainty_db[block])


def _cell(station: cells.Station, band: str, residual_db: Floats, outcome: Indices, uncertainty_db: Floats) -> Cell:
    counts = np.bincount(outcome.ravel(), minlength=len(Outcome)).tolist()
    own = statistics(residual_db)
    passing = counts[Outcome.PASS]
    failing = counts[Outcome.FAIL] + counts[Outcome.BOUND_CONTRADICTS]
    verdict: Verdict = "inconclusive"
    if failing >= MIN_FAILING_POINTS and _too_many(failing, own.points + counts[Outcome.BOUND_CONTRADICTS]):
        verdict = "fail"
    elif own.points and not _too_many(own.points - passing, own.points):
        verdict = "pass"
    return Cell(
        **vars(own),
        place=station.name,
        distance_m=float(station.distance_m),
        band=band,
        bounds=counts[Outcome.BOUND_HOLDS] + counts[Outcome.BOUND_CONTRADICTS],
        passing=passing,
        failing=failing,
        uncertainty_db=float(np.median(uncertainty_db[outcome != Outcome.NOT_USED])),
        verdict=verdict,
    )


def _too_many(part: int, whole: int) -> bool:
    return part > GROUP_SHARE * whole + _ROUNDING


class _Disagreement(NamedTuple):
    contradicts: bool
    """Enough to reject the model. Any other only stands in the way of a pass."""
    failing: int
    finding: Finding


def _disagreements(profile: Profile, outcome: Indices) -> Iterator[_Disagreement]:
    failing = np.isin(outcome, _FAILING)
    # A bound that holds says nothing for the model, so it does not dilute what fails.
    judged = np.isin(outcome, _USABLE + _FAILING)
    if not failing.any():
        return
    names = cells.series_names(profile.series)
    groups = _groups(profile)
    for column in np.flatnonzero(failing.any(axis=0)):
        yield from _in_groups(names[column], groups, failing[:, column], judged[:, column])
        rows = judged[:, column]
        yield from _in_stretches(names[column], profile.frequency_hz[rows], failing[rows, column])
    yield from _on_single_lines(profile, failing, judged)


def _groups(profile: Profile) -> list[tuple[Finding, Flags]]:
    """Of a position's frequencies: all, the source's spectral lines, and each band."""
    return [
        (note("group.all"), np.ones(len(profile.frequency_hz), dtype=bool)),
        (note("group.lines"), profile.source_lines),
        *((note("group.band", band=band), rows) for band, rows in cells.bands(profile.frequency_hz)),
    ]


def _in_groups(
    place: str, groups: list[tuple[Finding, Flags]], failing: Flags, judged: Flags
) -> Iterator[_Disagreement]:
    for group, rows in groups:
        count = int(failing[rows].sum())
        points = int(judged[rows].sum())
        if _too_many(count, points):
            finding = note("group.fails", place=place, group=group, failing=count, points=points)
            yield _Disagreement(count >= MIN_FAILING_POINTS, count, finding)


def _in_stretches(place: str, frequency_hz: Floats, failing: Flags) -> Iterator[_Disagreement]:
    """Of neighbouring frequencies that all fail."""
    for run in runs_of(failing):
        stretch_hz = frequency_hz[run]
        count = len(stretch_hz)
        if count >= MIN_FAILING_POINTS:
            group = note("group.stretch", band=(stretch_hz[0], stretch_hz[-1]))
            finding = note("group.fails", place=place, group=group, failing=count, points=count)
            yield _Disagreement(count >= STRETCH_POINTS, count, finding)


def _on_single_lines(profile: Profile, failing: Flags, judged: Flags) -> Iterator[_Disagreement]:
    """A line must fail at most positions, since a carrier that falls on it spoils only the far ones."""
    fails_at_most = 2 * failing.sum(axis=1) > judged.sum(axis=1)
    for row in np.flatnonzero(profile.source_lines & fails_at_most):
        count = int(failing[row].sum())
        finding = note("group.line", frequency_hz=profile.frequency_hz[row], failing=count)
        yield _Disagreement(contradicts=False, failing=count, finding=finding)


def _overall(points: _Points, table: tuple[Cell, ...]) -> tuple[Verdict, Finding]:
    disagreements = _disagreements(points.observed.profile, points.outcome)
    worst = max(disagreements, key=lambda found: (found.contradicts, found.failing), default=None)
    if worst and worst.contradicts:
        return "fail", note("verdict.contradicted", where=worst.finding)
    if obstacle := next(_obstacles_to_a_pass(points, table, worst), None):
        return "inconclusive", obstacle
    passing = int((points.outcome == Outcome.PASS).sum())
    return "pass", note("verdict.passes", passing=passing, usable=int(points.is_usable.sum()))


def _obstacles_to_a_pass(points: _Points, table: tuple[Cell, ...], worst: _Disagreement | None) -> Iterator[Finding]:
    """The first is the one to report."""
    profile = points.observed.profile
    yield from _doubts_of_the_inputs(profile)
    yield from _too_little_data(points)
    if worst:
        yield note("verdict.doubted", where=worst.finding)
    yield from _far_off(points)
    yield from _too_few_passing(points, table)
    yield from _no_leverage(points)
    yield from _many_carriers(profile)


def _doubts_of_the_inputs(profile: Profile) -> Iterator[Finding]:
    campaign = profile.campaign
    for doubt in level_doubts_among(campaign.findings):
        yield note("verdict.file_in_doubt", doubt=doubt)
    if campaign.has_example_line and campaign.provenance != "synthetic":
        yield note("verdict.example_site")


def _too_little_data(points: _Points) -> Iterator[Finding]:
    attempted = int(points.observed.attempted.sum())
    independent = int(cells.one_detector(points.observed.profile, points.is_usable).sum())
    if independent < MIN_USABLE_POINTS or points.is_usable.sum() < MIN_USABLE_SHARE * attempted:
        yield note("verdict.too_little", usable=independent, points=attempted)


def _far_off(points: _Points) -> Iterator[Finding]:
    """Misses that a wide uncertainty keeps from failing. It cannot make them agree."""
    profile = points.observed.profile
    miss_db = _miss_db(points.observed, points.difference_db)
    is_far = miss_db > FAR_OFF_TOLERANCES * points.tolerance_db
    is_judged = is_far | points.is_usable
    is_mostly_far = 2 * is_far.sum(axis=0) > is_judged.sum(axis=0)
    for column in np.flatnonzero(is_mostly_far):
        typical_db = float(np.median(miss_db[is_far[:, column], column]))
        yield note("verdict.far_off", place=cells.series_names(profile.series)[column], miss_db=typical_db)

    fails_but_for_drift = is_far & (miss_db > points.tolerance_db + points.budget.without_drift_db)
    for found in _disagreements(profile, np.where(fails_but_for_drift, Outcome.FAIL, points.outcome)):
        yield note("verdict.hidden_by_drift", where=found.finding)


def _too_few_passing(points: _Points, table: tuple[Cell, ...]) -> Iterator[Finding]:
    """In a full cell, or in the whole campaign."""
    for cell in table:
        if cell.verdict != "pass" and cell.points >= cells.FULL_CELL_POINTS:
            yield note(
                "verdict.cell_undecided", place=cell.place, band=cell.band, passing=cell.passing, points=cell.points
            )
    share = cells.mean((points.outcome == Outcome.PASS).astype(float), points.weight)
    if share < CAMPAIGN_SHARE:
        rounded_down = np.floor(100 * share) / 100  # 89.96 % must not read as the 90 % that are needed.
        yield note("verdict.too_few_pass", share=rounded_down, needed=CAMPAIGN_SHARE)


def _no_leverage(points: _Points) -> Iterator[Finding]:
    """An attenuation that passes says something only where a constant field would not pass too."""
    is_telling = points.outcome == Outcome.PASS
    if not points.observed.by_level:
        is_telling &= np.abs(points.simulated_db) > _TELLING_TOLERANCES * points.tolerance_db
    if is_telling.sum() < MIN_FAILING_POINTS:
        yield note("verdict.no_leverage")


def _many_carriers(profile: Profile) -> Iterator[Finding]:
    """Of those that no reading with the source off confirms."""
    share = float((profile.masks == NOT_FALLING).mean())
    if share > MAX_GUESSED_CARRIERS:
        yield note("verdict.many_carriers", share=share)
