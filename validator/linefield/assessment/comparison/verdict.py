"""From residuals to a verdict: a pass needs evidence, and no contradiction."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.budget import Budget
from linefield.assessment.comparison.observed import Observed
from linefield.campaign.profile import NOT_FALLING, Profile
from linefield.campaign.settings import ComparisonSettings
from linefield.findings import Finding, level_doubts_among, note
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


class Outcome(IntEnum):
    NOT_USED = 0
    PASS = 1
    INCONCLUSIVE = 2
    FAIL = 3
    BOUND_HOLDS = 4
    BOUND_CONTRADICTS = 5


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


def statistics(residual_db: Floats, weight: Floats | None = None) -> Statistics:
    bias = cells.mean(residual_db, weight)
    rms, scatter = (cells.mean(values**2, weight) ** 0.5 for values in (residual_db, residual_db - bias))
    return Statistics(int(np.isfinite(residual_db).sum()), bias, rms, scatter)


def balanced_statistics(profile: Profile, residual_db: Floats) -> Statistics:
    return statistics(residual_db, cells.weights(profile.frequency_hz, np.isfinite(residual_db)))


def judge(observed: Observed, simulated_db: Floats, budget: Budget, settings: ComparisonSettings) -> Judgement:
    profile = observed.profile
    uncertainty_db = budget.expanded_db
    tolerance = _tolerances(profile, settings)
    # Rounded, so that a residual of exactly T does not fail by a last bit.
    difference = (simulated_db - observed.value_db).round(9)
    known = np.isfinite(difference)
    usable, at_least, at_most = (known & kind for kind in (observed.usable, observed.at_least, observed.at_most))
    outer = tolerance + uncertainty_db
    inner = tolerance - uncertainty_db if settings.decision_rule == "guarded" else tolerance
    outcome = np.select(
        [
            usable & (np.abs(difference) <= inner),
            usable & (np.abs(difference) > outer),
            usable,
            (at_least & (difference < -outer)) | (at_most & (difference > outer)),
            at_least | at_most,
        ],
        [Outcome.PASS, Outcome.FAIL, Outcome.INCONCLUSIVE, Outcome.BOUND_CONTRADICTS, Outcome.BOUND_HOLDS],
        Outcome.NOT_USED,
    )
    residual = np.where(usable, difference, np.nan)
    weight = cells.weights(profile.frequency_hz, usable)
    bands = list(cells.bands(profile.frequency_hz))
    stations = cells.stations(profile)
    blocks: list[tuple[cells.Station, str, Any]] = [
        (station, band, np.ix_(rows, station.columns)) for station in stations for band, rows in bands
    ]
    table = tuple(
        _cell(station, band, residual[block], outcome[block], uncertainty_db[block])
        for station, band, block in blocks
        if outcome[block].any()
    )
    # A constant field cannot pass where the model falls by more than twice the tolerance.
    telling = usable & (observed.by_level | (np.abs(simulated_db) > 2 * tolerance))
    miss_db = np.select([usable, at_least, at_most], [np.abs(difference), -difference, difference], np.nan)
    far_off = next(_far_off(profile, outcome, miss_db, tolerance, budget), None)
    passing_share = cells.mean((outcome == Outcome.PASS).astype(float), weight)
    verdict, reason = _overall(observed, outcome, far_off, telling, table, passing_share)
    return Judgement(
        verdict=verdict,
        reason=reason,
        residual_db=residual,
        tolerance_db=tolerance,
        outcome=outcome,
        overall=statistics(residual, weight),
        by_distance=tuple(
            (station, statistics(residual[:, station.columns], weight[:, station.columns]))
            for station in stations
            if usable[:, station.columns].any()
        ),
        by_band={band: statistics(residual[rows], weight[rows]) for band, rows in bands if usable[rows].any()},
        cells=table,
    )


def _tolerances(profile: Profile, settings: ComparisonSettings) -> Floats:
    tolerance = np.full(profile.here.status.shape, settings.tolerance_db)
    for entry in settings.tolerances:
        columns = np.isin(profile.distance_m, entry.distances_m or profile.distance_m)
        tolerance[np.ix_(entry.contains(profile.frequency_hz), columns)] = entry.tolerance_db
    return tolerance


def _cell(station: cells.Station, band: str, residual_db: Floats, outcome: Indices, uncertainty_db: Floats) -> Cell:
    counts, own = np.bincount(outcome.ravel(), minlength=len(Outcome)).tolist(), statistics(residual_db)
    passing, failing = counts[Outcome.PASS], counts[Outcome.FAIL] + counts[Outcome.BOUND_CONTRADICTS]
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
    return part > GROUP_SHARE * whole + 1e-9


class _Disagreement(NamedTuple):
    contradicts: bool
    """Enough to reject the model. Any other only stands in the way of a pass."""
    failing: int
    finding: Finding


def _disagreements(profile: Profile, outcome: Indices) -> Iterator[_Disagreement]:
    """At each position: all its points, each band, the source's spectral lines, and each stretch of neighbours."""
    failing = np.isin(outcome, (Outcome.FAIL, Outcome.BOUND_CONTRADICTS))
    # A bound that holds says nothing for the model, so it does not dilute what fails.
    judged, names = failing | np.isin(outcome, (Outcome.PASS, Outcome.INCONCLUSIVE)), cells.series_names(profile.series)
    groups = [(note("group.all"), np.ones(len(outcome), dtype=bool)), (note("group.lines"), profile.source_lines)]
    groups += [(note("group.band", band=band), rows) for band, rows in cells.bands(profile.frequency_hz)]
    for column in np.flatnonzero(failing.any(axis=0)):
        for group, rows in groups:
            bad, count = int(failing[rows, column].sum()), int(judged[rows, column].sum())
            if _too_many(bad, count):
                finding = note("group.fails", place=names[column], group=group, failing=bad, points=count)
                yield _Disagreement(bad >= MIN_FAILING_POINTS, bad, finding)
        frequency_hz, fails = profile.frequency_hz[judged[:, column]], failing[judged[:, column], column]
        for first, after in np.flatnonzero(np.diff(fails, prepend=False, append=False)).reshape(-1, 2).tolist():
            if (bad := after - first) >= MIN_FAILING_POINTS:
                group = note("group.stretch", band=(frequency_hz[first], frequency_hz[after - 1]))
                finding = note("group.fails", place=names[column], group=group, failing=bad, points=bad)
                yield _Disagreement(bad >= STRETCH_POINTS, bad, finding)
    # A carrier that falls on one of the source's lines spoils only its far positions.
    for row in np.flatnonzero(profile.source_lines & (2 * failing.sum(axis=1) > judged.sum(axis=1))):
        bad = int(failing[row].sum())
        yield _Disagreement(False, bad, note("group.line", frequency_hz=profile.frequency_hz[row], failing=bad))


def _far_off(
    profile: Profile, outcome: Indices, miss_db: Floats, tolerance_db: Floats, budget: Budget
) -> Iterator[Finding]:
    """Misses that a wide uncertainty keeps from failing. It cannot make them agree."""
    is_far = miss_db > FAR_OFF_TOLERANCES * tolerance_db
    is_judged = is_far | np.isin(outcome, (Outcome.PASS, Outcome.INCONCLUSIVE, Outcome.FAIL))
    for column in np.flatnonzero(2 * is_far.sum(axis=0) > is_judged.sum(axis=0)):
        miss = float(np.median(miss_db[is_far[:, column], column]))
        yield note("verdict.far_off", place=cells.series_names(profile.series)[column], miss_db=miss)
    fails_but_for_drift = is_far & (miss_db > tolerance_db + budget.without_drift_db)
    for found in _disagreements(profile, np.where(fails_but_for_drift, Outcome.FAIL, outcome)):
        yield note("verdict.hidden_by_drift", where=found.finding)


def _overall(
    observed: Observed,
    outcome: Indices,
    far_off: Finding | None,
    telling: Flags,
    table: tuple[Cell, ...],
    passing_share: float,
) -> tuple[Verdict, Finding]:
    profile = observed.profile
    is_usable = np.isin(outcome, (Outcome.PASS, Outcome.INCONCLUSIVE, Outcome.FAIL))
    usable = int(is_usable.sum())
    worst = max(_disagreements(profile, outcome), key=lambda found: found[:2], default=None)
    if worst and worst.contradicts:
        return "fail", note("verdict.contradicted", where=worst.finding)
    if doubts := level_doubts_among(profile.campaign.findings):
        return "inconclusive", note("verdict.file_in_doubt", doubt=doubts[0])
    if profile.campaign.has_example_line and profile.campaign.provenance != "synthetic":
        return "inconclusive", note("verdict.example_site")
    independent = int(cells.one_detector(profile, is_usable).sum())
    if independent < MIN_USABLE_POINTS or usable < MIN_USABLE_SHARE * observed.attempted.sum():
        return "inconclusive", note("verdict.too_little", usable=independent, points=int(observed.attempted.sum()))
    if worst:
        return "inconclusive", note("verdict.doubted", where=worst.finding)
    if far_off:
        return "inconclusive", far_off
    undecided = [cell for cell in table if cell.verdict != "pass" and cell.points >= cells.FULL_CELL_POINTS]
    if undecided:
        return "inconclusive", note(
            "verdict.cell_undecided",
            place=undecided[0].place,
            band=undecided[0].band,
            passing=undecided[0].passing,
            points=undecided[0].points,
        )
    if passing_share < CAMPAIGN_SHARE:
        return "inconclusive", note("verdict.too_few_pass", share=passing_share, needed=CAMPAIGN_SHARE)
    if (telling & (outcome == Outcome.PASS)).sum() < MIN_FAILING_POINTS:
        return "inconclusive", note("verdict.no_leverage")
    if (guessed := float((profile.masks == NOT_FALLING).mean())) > MAX_GUESSED_CARRIERS:
        return "inconclusive", note("verdict.many_carriers", share=guessed)
    return "pass", note("verdict.passes", passing=int((outcome == Outcome.PASS).sum()), usable=usable)
