"""Each margin against the limit, then and now."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from linefield.assessment.changes.matching import SAME_HEIGHT_M
from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, having, measured
from linefield.assessment.limits.remarks import requirement_name
from linefield.assessment.limits.verdict import LimitResult, worst_points
from linefield.findings import Finding

_ONE_PLACE_M = 15.0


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
        alike = [one for one in free if _is_of_one_kind(one, now)]
        before = min(alike, key=lambda one: _apart_m(one, now), default=None)
        if before is not None and _apart_m(before, now) > _ONE_PLACE_M:
            before = None
        if before is not None:
            free.remove(before)
        margins.append(Margin(now.place.name, requirement_name(now.requirement), *_figures(before), *_figures(now)))
    margins.sort(key=lambda margin: margin.now_db)
    return margins + [
        Margin(one.place.name, requirement_name(one.requirement), *_figures(one), *_figures(None)) for one in free
    ]


def _worst_of_each(result: LimitResult | None) -> list[Evidence]:
    runs = defaultdict(list)
    for run in having(result.evidence if result else (), *WITH_A_MARGIN):
        runs[run.place, run.requirement.asked, run.requirement.distance_m].append(run)
    return [point for found in runs.values() for point in worst_points(found)[:1]]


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
