"""Several designs, each against its limit, and how each later one differs from the first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linefield.assessment.job import Request
from linefield.assessment.limits.assessment import Design, LimitAssessment, assess_design, read_design
from linefield.assessment.limits.contour import stretch_m
from linefield.assessment.limits.evidence import Evidence, Reason, predicted
from linefield.assessment.limits.verdict import LimitResult, LimitVerdict
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.progress import Progress, part_of
from linefield.units import Floats

MAX_VARIANTS = 8
_FROM_BEST_TO_WORST: tuple[LimitVerdict, ...] = ("pass", "conditional pass", "inconclusive", "conditional fail", "fail")
_EVEN_STEPS = 20_000


class ChangedKey(NamedTuple):
    """A value that one of the two scenarios lacks is None."""

    key: str
    before: Any
    now: Any


@dataclass(frozen=True, eq=False)
class DesignChange:
    """Of the highest level at the limit's distance, with no ranges. Positive is higher than the first design."""

    mean_db: float
    """Over a logarithmic frequency axis, or over discrete lines. NaN if the two cannot be compared."""
    largest_db: float
    """The largest in size, with its sign."""
    frequency_hz: float
    """Of the largest."""
    curve: Floats = field(repr=False)
    """Rows of frequency and change. The change is NaN where only one of the two has a level."""
    keys: tuple[ChangedKey, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)


def worst_of(verdicts: Iterable[LimitVerdict]) -> LimitVerdict:
    return max(verdicts, key=_FROM_BEST_TO_WORST.index)


def assess_variants(requests: Sequence[Request], progress: Progress | None) -> list[LimitAssessment]:
    if len(requests) > MAX_VARIANTS:
        raise InputError(f"{len(requests)} scenarios were given; the limit is {MAX_VARIANTS}")
    designs = []
    problems: list[str] = []
    for request in requests:
        try:
            designs.append(_design_of(request))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    share = 1 / len(designs)
    return [assess_design(one, part_of(progress, n * share, (n + 1) * share)) for n, one in enumerate(designs)]


def _design_of(request: Request) -> Design:
    scenario = request.to_predict()
    if scenario is None:
        raise InputError(f"{request.path}: is no scenario, and cannot be set against one; assess it alone")
    return read_design(scenario, request)


def change_between(first: LimitAssessment, later: LimitAssessment) -> DesignChange:
    assert first.site is not None
    assert later.site is not None
    keys = tuple(_changed_keys(first, later))
    if _way_of_reading(first.limit) != _way_of_reading(later.limit):
        return _not_compared(np.zeros((0, 2)), keys, caution("variants.read_otherwise"))

    runs = [*first.limit.evidence, *later.limit.evidence]
    frequency_hz = np.unique(np.concatenate([run.frequency_hz for run in runs]))
    change_db = _change_db(first.limit, later.limit, frequency_hz)
    curve = np.column_stack([frequency_hz, change_db])
    if np.isnan(change_db).all():
        return _not_compared(curve, keys, caution("variants.nothing_shared"))

    # The search's own frequencies crowd about the resonances, and would bias the mean.
    even_hz = np.geomspace(frequency_hz[0], frequency_hz[-1], _EVEN_STEPS)[1:-1]
    even_db = _change_db(first.limit, later.limit, even_hz)
    is_continuous = any(run.joins_next.any() for run in runs) and np.isfinite(even_db).sum() > 1
    mean_db = float(np.nanmean(even_db if is_continuous else change_db))
    largest_hz, largest_db = curve[np.nanargmax(np.abs(change_db))].tolist()
    findings = [
        note("variants.change", mean_db=to_a_tenth(mean_db), largest_db=to_a_tenth(largest_db), frequency_hz=largest_hz)
    ]
    alone_hz = frequency_hz[np.isnan(change_db)]
    if alone_hz.size:
        findings.append(caution("variants.unmatched", count=len(alone_hz), band=alone_hz[[0, -1]].tolist()))
    if stretch_m(first.site) != stretch_m(later.site):
        findings.append(caution("variants.other_stretch"))
    if first.limit.limit.segments != later.limit.limit.segments:
        findings.append(caution("variants.other_limit"))
    return DesignChange(
        mean_db=mean_db,
        largest_db=largest_db,
        frequency_hz=largest_hz,
        curve=curve,
        keys=keys,
        findings=tuple(findings),
    )


def _not_compared(curve: Floats, keys: tuple[ChangedKey, ...], why: Finding) -> DesignChange:
    return DesignChange(mean_db=np.nan, largest_db=np.nan, frequency_hz=np.nan, curve=curve, keys=keys, findings=(why,))


def to_a_tenth(change_db: float) -> float:
    """Never -0.0, which a sentence would show with its sign."""
    return round(change_db, 1) + 0.0


def _way_of_reading(result: LimitResult) -> tuple[object, ...]:
    antennas = {basis.antennas for _, basis in predicted(result.evidence)}
    return result.limit.distance_kind, result.limit.terms.axes or "total", antennas


def _change_db(first: LimitResult, later: LimitResult, frequency_hz: Floats) -> Floats:
    """Only levels at the same distance are compared. Of several distances, the larger change counts."""
    change_db = np.full(len(frequency_hz), np.nan)
    for distance_m in sorted({run.requirement.distance_m for run in first.evidence}):
        own_db = _levels_db(later, distance_m, frequency_hz) - _levels_db(first, distance_m, frequency_hz)
        change_db = np.where(np.isnan(change_db) | (np.abs(own_db) > np.abs(change_db)), own_db, change_db)
    return change_db


def _levels_db(result: LimitResult, distance_m: float, frequency_hz: Floats) -> Floats:
    level_db = np.full(len(frequency_hz), np.nan)
    for run in result.evidence:
        if run.requirement.distance_m == distance_m:
            level_db = np.fmax(level_db, _on_the_curve_db(run, frequency_hz))
    return level_db


def _on_the_curve_db(run: Evidence, frequency_hz: Floats) -> Floats:
    """NaN beside the curve, between discrete lines, and where the search did not finish."""
    known_db = np.where(run.has([Reason.UNFINISHED]), np.nan, run.level_db)
    before = (np.searchsorted(run.frequency_hz, frequency_hz, "right") - 1).clip(min=0)
    between_db = np.interp(np.log(frequency_hz), np.log(run.frequency_hz), known_db, left=np.nan, right=np.nan)
    between_db[~run.joins_next[before]] = np.nan
    return np.where(run.frequency_hz[before] == frequency_hz, known_db[before], between_db)


def _stated(result: LimitAssessment) -> dict[str, Any]:
    assert result.site is not None
    content = result.site.model_dump(mode="json", exclude_none=True)
    content["limit"] = result.limit.settings.model_dump(mode="json", exclude_none=True)
    return dict(_flattened(content))


def _changed_keys(first: LimitAssessment, later: LimitAssessment) -> Iterator[ChangedKey]:
    before = _stated(first)
    now = _stated(later)
    for key in before | now:
        if before.get(key) != now.get(key):
            yield ChangedKey(key, before.get(key), now.get(key))


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Lists count from 1. One of numbers stays whole, and a file is named without its folder."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for number, item in enumerate(value, start=1):
            yield from _flattened(item, f"{key}[{number}]")
    else:
        yield key, Path(value).name if key.endswith("file") else value
