"""The verdict against a limit. It follows from the evidence and the doubts, and decides as ILAC-G8 does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from linefield.assessment.limits.evidence import (
    EXCEEDS,
    MEETS,
    NOT_SHOWN,
    WITH_A_MARGIN,
    Evidence,
    Predicted,
    Reason,
    excess_db,
    having,
    measured,
    points_where,
)
from linefield.assessment.limits.remarks import extent, remarks_on_evidence, requirement_name
from linefield.assessment.limits.scope import Scope, in_one_line, scopes_of
from linefield.assessment.uncertainty import LevelBudget
from linefield.campaign.settings import LimitSettings
from linefield.findings import Doubt, Finding, alert, caution, most_severe_first, note
from linefield.standards.limits import Limit
from linefield.standards.rules import Rule
from linefield.units import Floats

LimitVerdict = Literal["pass", "conditional pass", "conditional fail", "fail", "inconclusive"]
WORST_SHOWN = 10
_ONE_PEAK = 1.03
"""Frequencies within this ratio are one entry in the table of the worst."""


@dataclass(frozen=True, eq=False)
class LimitResult:
    limit: Limit
    settings: LimitSettings
    evidence: tuple[Evidence, ...]
    worst: tuple[Evidence, ...]
    """The single points with the least margin, one for each peak."""
    budget: LevelBudget
    remarks: tuple[Finding, ...]
    assumptions: tuple[Finding, ...]
    """The settings that are not known, and were taken to be the limit's."""
    doubts: tuple[Doubt, ...]
    statements: tuple[Finding, ...] = ()
    """What page one says before all other findings."""
    rule: Rule | None = None
    worst_by_model_db: tuple[float, ...] = ()

    @cached_property
    def verdict(self) -> LimitVerdict:
        if self._failing:
            return "fail"
        if having(self.evidence, *EXCEEDS):
            return "conditional fail"
        if having(self.evidence, *NOT_SHOWN) or self.doubts or not self._covers_enough:
            return "inconclusive"
        return "conditional pass" if self._within_the_guard_band else "pass"

    @property
    def _covers_enough(self) -> bool:
        """There is a place, each place has evidence, and the band is covered as far as the settings ask."""
        has_evidence = bool(self.scopes) and all(scope.is_shown for scope in self.scopes)
        return has_evidence and self.coverage >= self.settings.min_coverage

    @property
    def exceeds(self) -> bool:
        return self.verdict in ("fail", "conditional fail")

    @property
    def guard_factor(self) -> float:
        return self.settings.guard_factor if self.settings.decision_rule == "guarded" else 0.0

    def _guard_db(self, run: Evidence) -> Floats:
        """The spread over a site's ranges is no uncertainty that a rule could discount: each such site may be built."""
        if isinstance(run.basis, Predicted):
            expanded_db = run.basis.expanded_toward_db(run.margin_db)
            spread_db = run.uncertainty_db - expanded_db
            return spread_db + self.guard_factor * expanded_db
        return self.guard_factor * run.uncertainty_db

    @cached_property
    def _failing(self) -> list[Evidence]:
        above = having(self.evidence, Reason.ABOVE)
        return points_where(above, lambda run: excess_db(run.least_db, run.limit_db) > self._guard_db(run))

    @cached_property
    def _within_the_guard_band(self) -> list[Evidence]:
        meeting = having(self.evidence, *MEETS)
        return points_where(meeting, lambda run: ~(run.margin_db >= self._guard_db(run)))

    @property
    def margin_db(self) -> float:
        return float(self.worst[0].margin_db[0]) if self.worst else np.nan

    @property
    def frequency_hz(self) -> float:
        return float(self.worst[0].frequency_hz[0]) if self.worst else np.nan

    @cached_property
    def moved_by(self) -> set[str]:
        """The names of the rules that moved a level which counts."""
        names: set[str] = set()
        for _, basis in measured(having(self.evidence, *WITH_A_MARGIN)):
            names.update(basis.moved_by)
        return names - {""}

    @cached_property
    def scopes(self) -> list[Scope]:
        return scopes_of(self.evidence, self.limit)

    @property
    def coverage(self) -> float:
        """Of the place that has the least."""
        return min((scope.coverage for scope in self.scopes), default=0.0)

    @property
    def scope(self) -> Finding:
        if not any(scope.is_shown for scope in self.scopes):
            return note("scope.none")
        if self.assumptions:
            return note("scope.assuming", scope=in_one_line(self.scopes), settings=self.assumptions)
        return note("scope.plain", scope=in_one_line(self.scopes))

    @property
    def margin(self) -> Finding:
        if not self.worst:
            return note("limit.nothing_judged")
        point = self.worst[0]
        values = {
            "margin_db": self.margin_db,
            "frequency_hz": self.frequency_hz,
            "distance_m": point.requirement.distance_m,
            "uncertainty_db": point.uncertainty_db[0],
        }
        if self.limit.has_several_at_once:
            return note("limit.margin_of_one", requirement=requirement_name(point.requirement), **values)
        return note("limit.margin", **values)

    @property
    def headline(self) -> Finding:
        parts = [self.scope, self.margin] if self.worst else [self.margin]
        if still_open := having(self.evidence, *NOT_SHOWN):
            parts.append(note("limit.left_open", **extent(still_open)))
        return note("limit.headline", parts=parts)

    @cached_property
    def findings(self) -> list[Finding]:
        doubts = [alert("limit.doubt", doubt=found) for found in self.doubts]
        own = [*remarks_on_evidence(self.evidence), *self._on_the_scope(), *self._decided_elsewhere()]
        return [*self.statements, *most_severe_first([*doubts, *own, *self.remarks])]

    def _on_the_scope(self) -> Iterator[Finding]:
        if self.coverage < self.settings.min_coverage:
            yield alert("limit.min_coverage", share=self.coverage, needed=self.settings.min_coverage)
        if empty := [scope.place.name for scope in self.scopes if not scope.is_shown]:
            yield alert("limit.no_evidence", places=empty)
        if any(scope.wide_step_hz for scope in self.scopes):
            yield caution("limit.wide_steps")

    def _decided_elsewhere(self) -> Iterator[Finding]:
        """U differs from point to point, so the smallest margin need not be the one that decides."""
        deciding = {"fail": self._failing, "conditional pass": self._within_the_guard_band}.get(self.verdict, [])
        for point in worst_points(deciding)[:1]:
            if point.margin_db[0] > self.margin_db:
                yield caution(
                    "limit.decided_at",
                    frequency_hz=point.frequency_hz[0],
                    margin_db=point.margin_db[0],
                    uncertainty_db=point.uncertainty_db[0],
                )


def is_one_peak(first: Evidence, second: Evidence) -> bool:
    """For two single points."""
    return bool(abs(np.log(first.frequency_hz[0] / second.frequency_hz[0])) <= np.log(_ONE_PEAK))


def worst_points(evidence: Sequence[Evidence]) -> tuple[Evidence, ...]:
    runs = having(evidence, *WITH_A_MARGIN)
    if not runs:
        return ()
    margin_db = np.concatenate([run.margin_db for run in runs])
    logs = np.log(np.concatenate([run.frequency_hz for run in runs]))
    starts = np.cumsum([0, *(len(run.frequency_hz) for run in runs)])
    is_free = np.isfinite(margin_db)
    worst: list[Evidence] = []
    while is_free.any() and len(worst) < WORST_SHOWN:
        index = np.where(is_free, margin_db, np.inf).argmin()
        number = np.searchsorted(starts, index, "right") - 1
        worst.append(runs[number].part(np.array([index - starts[number]])))
        is_free &= np.abs(logs - logs[index]) > np.log(_ONE_PEAK)
    return tuple(worst)


def worst_of_each(evidence: Sequence[Evidence]) -> list[Evidence]:
    """The single point with the least margin, for each place and requirement."""
    alike = defaultdict(list)
    for run in having(evidence, *WITH_A_MARGIN):
        alike[run.place, run.requirement.asked, run.requirement.distance_m].append(run)
    return [point for runs in alike.values() for point in worst_points(runs)[:1]]


def worst_to_show(evidence: Sequence[Evidence]) -> tuple[Evidence, ...]:
    """The worst peaks. Where one is also the worst of another place or requirement, that is shown too."""
    peaks = worst_points(evidence)
    shown = {(point.place, point.requirement, point.frequency_hz[0]) for point in peaks}
    twins = [
        point
        for point in worst_of_each(evidence)
        if (point.place, point.requirement, point.frequency_hz[0]) not in shown
        and any(is_one_peak(point, peak) for peak in peaks)
    ]
    twins.sort(key=lambda point: point.margin_db[0])
    return tuple(sorted([*peaks, *twins[:WORST_SHOWN]], key=lambda point: point.margin_db[0]))
