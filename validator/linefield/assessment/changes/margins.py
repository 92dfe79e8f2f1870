"""Each margin against the limit, then and now."""

from typing import NamedTuple

import numpy as np

from linefield.assessment.changes.matching import SAME_HEIGHT_M
from linefield.assessment.limits.evidence import Evidence, measured
from linefield.assessment.limits.places import SAME_PLACE_M
from linefield.assessment.limits.remarks import requirement_name
from linefield.assessment.limits.verdict import LimitResult, worst_of_each
from linefield.findings import Finding


class Margin(NamedTuple):
    """The smallest of one place and requirement. NaN where a campaign has none."""

    place: Finding
    requirement: Finding
    before_db: float
    before_hz: float
    now_db: float
    now_hz: float

    @property
    def has_both(self) -> bool:
        return bool(np.isfinite(self.loss_db))

    @property
    def loss_db(self) -> float:
        return self.before_db - self.now_db


def margins_of(first: LimitResult | None, later: LimitResult | None) -> list[Margin]:
    """With the smallest margin of the later campaign first."""
    free = _worst_of_each(first)
    margins = []
    for now in _worst_of_each(later):
        before = _counterpart(now, free)
        if before is not None:
            free.remove(before)
        margins.append(_margin(now, before=before, now=now))
    margins.sort(key=lambda margin: margin.now_db)
    return margins + [_margin(before, before=before, now=None) for before in free]


def _counterpart(point: Evidence, others: list[Evidence]) -> Evidence | None:
    """The nearest of the other campaign's that is of its kind and at its place."""
    alike = [one for one in others if _is_of_one_kind(one, point) and _apart_m(one, point) <= SAME_PLACE_M]
    return min(alike, key=lambda one: _apart_m(one, point), default=None)


def _margin(named_after: Evidence, before: Evidence | None, now: Evidence | None) -> Margin:
    before_db, before_hz = _figures(before)
    now_db, now_hz = _figures(now)
    return Margin(
        place=named_after.place.name,
        requirement=requirement_name(named_after.requirement),
        before_db=before_db,
        before_hz=before_hz,
        now_db=now_db,
        now_hz=now_hz,
    )


def _worst_of_each(result: LimitResult | None) -> list[Evidence]:
    return worst_of_each(result.evidence) if result else []


def _is_of_one_kind(first: Evidence, second: Evidence) -> bool:
    def kind(point: Evidence) -> tuple[object, ...]:
        ((_, basis),) = measured([point])
        requirement = point.requirement
        label = point.place.name.values.get("label")
        return requirement.asked, requirement.distance_m, basis.is_rod, label, bool(point.points_m[0, 0] < 0)

    return kind(first) == kind(second) and abs(first.points_m[0, 2] - second.points_m[0, 2]) <= SAME_HEIGHT_M


def _apart_m(first: Evidence, second: Evidence) -> float:
    return float(abs(first.points_m[0, 1] - second.points_m[0, 1]))


def _figures(point: Evidence | None) -> tuple[float, float]:
    return (np.nan, np.nan) if point is None else (float(point.margin_db[0]), float(point.frequency_hz[0]))
