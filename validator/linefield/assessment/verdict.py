"""From residuals to a verdict: per point, per cell of distance and band, and for the campaign."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from linefield.assessment import cells
from linefield.campaign.profile import Profile, Status
from linefield.campaign.settings import ComparisonSettings, DecisionRule
from linefield.units import Flags, Floats, Indices

Verdict = Literal["pass", "fail", "inconclusive"]
CELL_SHARE = 0.8
CAMPAIGN_SHARE = 0.9
MIN_USABLE_POINTS = 6
MIN_USABLE_SHARE = 0.1
MIN_FAILING_POINTS = 3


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
    distance_m: float
    band: str
    bounds: int
    passing: int
    failing: int
    uncertainty_db: float
    verdict: Verdict

    @property
    def place(self) -> str:
        return f"{self.distance_m:g} m, {self.band}"


@dataclass(frozen=True, eq=False)
class Judgement:
    verdict: Verdict
    reason: str
    rule: tuple[str, ...]
    residual_db: Floats
    """Simulated less measured attenuation; NaN where there is no evidence."""
    tolerance_db: Floats
    outcome: Indices
    overall: Statistics
    by_distance: dict[float, Statistics]
    by_band: dict[str, Statistics]
    cells: tuple[Cell, ...]


def evidence(profile: Profile, values: Floats) -> Floats:
    """The values, but NaN at the reference distance, whose own zero proves nothing."""
    return np.where(np.arange(len(profile.distance_m)) == profile.reference_column, np.nan, values)


def statistics(residual_db: Floats, weight: Floats | None = None) -> Statistics:
    bias = cells.mean(residual_db, weight)
    rms, scatter = (cells.mean(values**2, weight) ** 0.5 for values in (residual_db, residual_db - bias))
    return Statistics(int(np.isfinite(residual_db).sum()), bias, rms, scatter)


def balanced_statistics(profile: Profile, residual_db: Floats) -> Statistics:
    return statistics(residual_db, cells.weights(profile.frequency_hz, np.isfinite(residual_db)))


def judge(profile: Profile, simulated_db: Floats, uncertainty_db: Floats, settings: ComparisonSettings) -> Judgement:
    tolerance = _tolerances(profile, settings)
    # Rounded, so that a residual of exactly T does not fail by a last bit.
    difference = evidence(profile, simulated_db - (profile.reference.h_dbua_m - profile.here.h_dbua_m)).round(9)
    known, here, there = np.isfinite(difference), profile.here, profile.reference
    usable = known & here.usable & there.usable
    at_least = known & (here.status == Status.BELOW_NOISE) & there.usable
    at_most = known & here.usable & (there.status == Status.BELOW_NOISE)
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
    weight, bands = cells.weights(profile.frequency_hz, usable), list(cells.bands(profile.frequency_hz))
    table = tuple(
        _cell(float(distance), band, residual[rows, column], outcome[rows, column], uncertainty_db[rows, column])
        for column, distance in enumerate(profile.distance_m)
        for band, rows in bands
        if outcome[rows, column].any()
    )
    attempted = known & (here.status != Status.AMBIENT)
    return Judgement(
        *_overall(table, usable, attempted, cells.mean((outcome == Outcome.PASS) * 1.0, weight)),
        rule=describe_rule(settings.decision_rule),
        residual_db=residual,
        tolerance_db=tolerance,
        outcome=outcome,
        overall=statistics(residual, weight),
        by_distance={
            float(distance): statistics(residual[:, column], weight[:, column])
            for column, distance in enumerate(profile.distance_m)
            if usable[:, column].any()
        },
        by_band={band: statistics(residual[rows], weight[rows]) for band, rows in bands if usable[rows].any()},
        cells=table,
    )


def describe_rule(decision_rule: DecisionRule) -> tuple[str, ...]:
    inner = "T − U (guarded acceptance)" if decision_rule == "guarded" else "T (simple acceptance)"
    return (
        f"E is simulated less measured attenuation. A point passes when |E| ≤ {inner}, fails when |E| > T + U, and "
        "is inconclusive between. A point under the noise is a bound: it fails if it contradicts the model by "
        "more than T + U, and never passes. The reference distance is not counted.",
        f"A cell is one distance in one band. It fails when more than {1 - CELL_SHARE:.0%} of its points fail, and "
        f"passes when at least {CELL_SHARE:.0%} of its usable points pass.",
        f"The campaign fails when its failing cells hold at least {MIN_FAILING_POINTS} failing points. It passes when "
        f"no cell fails, every cell with {cells.FULL_CELL_POINTS} or more usable points passes, {CAMPAIGN_SHARE:.0%} "
        f"of the points pass with all such cells weighted alike, and at least {MIN_USABLE_POINTS} points and "
        f"{MIN_USABLE_SHARE:.0%} of those measured are usable. Otherwise it is inconclusive.",
    )


def _tolerances(profile: Profile, settings: ComparisonSettings) -> Floats:
    tolerance = np.full(profile.here.status.shape, settings.tolerance_db)
    for entry in settings.tolerances:
        rows = entry.contains(profile.frequency_hz)
        tolerance[np.ix_(rows, np.isin(profile.distance_m, entry.distances_m or profile.distance_m))] = (
            entry.tolerance_db
        )
    return tolerance


def _cell(distance_m: float, band: str, residual_db: Floats, outcome: Indices, uncertainty_db: Floats) -> Cell:
    counts = np.bincount(outcome, minlength=len(Outcome)).tolist()
    passing, failing = counts[Outcome.PASS], counts[Outcome.FAIL] + counts[Outcome.BOUND_CONTRADICTS]
    bounds, own = counts[Outcome.BOUND_HOLDS] + counts[Outcome.BOUND_CONTRADICTS], statistics(residual_db)
    verdict: Verdict = "inconclusive"
    if own.points + bounds - failing < CELL_SHARE * (own.points + bounds) - 1e-9:
        verdict = "fail"
    elif own.points and passing >= CELL_SHARE * own.points - 1e-9:
        verdict = "pass"
    typical_db = float(np.median(uncertainty_db[outcome != Outcome.NOT_USED]))
    return Cell(
        own.points,
        own.bias_db,
        own.rms_db,
        own.scatter_db,
        distance_m,
        band,
        bounds,
        passing,
        failing,
        typical_db,
        verdict,
    )


def _overall(table: tuple[Cell, ...], usable: Flags, attempted: Flags, passing_share: float) -> tuple[Verdict, str]:
    failed = [cell for cell in table if cell.verdict == "fail"]
    if sum(cell.failing for cell in failed) >= MIN_FAILING_POINTS:
        worst = max(failed, key=lambda cell: (cell.failing / (cell.points + cell.bounds), np.nan_to_num(cell.rms_db)))
        return "fail", (
            f"In {len(failed)} of {len(table)} cells the model misses by more than tolerance and "
            f"uncertainty together, most clearly at {worst.place}."
        )
    if usable.sum() < max(MIN_USABLE_POINTS, MIN_USABLE_SHARE * attempted.sum()):
        return (
            "inconclusive",
            f"Too little usable data: {usable.sum():,} of {attempted.sum():,} points away from the reference distance.",
        )
    undecided = [
        c for c in table if c.verdict == "fail" or (c.verdict != "pass" and c.points >= cells.FULL_CELL_POINTS)
    ]
    if undecided or passing_share < CAMPAIGN_SHARE:
        reason = f"{passing_share:.0%} of the points pass"
        for cell in undecided[:1]:
            reason += f"; {len(undecided)} of {len(table)} cells do not, such as {cell.place}"
        return "inconclusive", f"{reason}. Too few miss by more than T + U to reject the model."
    return "pass", f"{passing_share:.0%} of {usable.sum():,} usable points pass, and no cell fails."
