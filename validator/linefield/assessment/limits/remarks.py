"""What stands beside a verdict: why something is not shown, what was not judged, and how levels were moved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from linefield.assessment.limits.ambient import AGREE_DB, CLEAR_DB, MAX_AMBIENT_SHARE
from linefield.assessment.limits.evidence import (
    EXCEEDS,
    WITH_A_MARGIN,
    Evidence,
    Reason,
    having,
    measured,
    points_where,
)
from linefield.assessment.limits.moving import MODEL, Mover
from linefield.assessment.limits.readings import wanted_axes
from linefield.assessment.limits.statistic import MIN_REPEATS
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.settings import Exclusion
from linefield.findings import Finding, alert, caution, note, without_doubts
from linefield.standards.limits import Limit, Requirement
from linefield.standards.receiver import Settings, detector_rank


def extent(runs: Sequence[Evidence]) -> dict[str, Any]:
    """Where some points lie, as the values of a sentence."""
    frequency_hz = np.unique(np.concatenate([run.frequency_hz for run in runs]))
    return {
        "count": len(frequency_hz),
        "band": (frequency_hz[0], frequency_hz[-1]),
        "distances_m": np.unique(np.concatenate([run.points_m[:, 0] for run in runs])).tolist(),
        "over_db": -np.fmin.reduce(np.concatenate([run.margin_db for run in runs])),
    }


def requirement_name(requirement: Requirement) -> Finding:
    detector = requirement.asked.detector or note("requirement.any_detector")
    if requirement.asked.bandwidth_hz:
        return note("requirement.in_bandwidth", detector=detector, bandwidth_hz=requirement.asked.bandwidth_hz)
    return note("requirement.detector", detector=detector)


def remarks_on_evidence(evidence: Sequence[Evidence]) -> Iterator[Finding]:
    """One for each reason that leaves a point open, or sets it aside."""
    if runs := having(evidence, Reason.ABOVE_BUT_READS_HIGH):
        yield alert("limit.reads_high", asked=_asked_of(runs), **extent(runs))
    if runs := having(evidence, Reason.LACKS_AXES):
        yield alert("limit.lacks_axes", **extent(runs))
    if runs := having(evidence, Reason.IMMOVABLE):
        yield alert("limit.immovable", **extent(runs))
    if runs := having(evidence, Reason.READS_LOW):
        yield alert("limit.reads_low", asked=_asked_of(runs), **extent(runs))
    if runs := having(evidence, Reason.FEW_REPEATS):
        yield alert("limit.few_repeats", needed=MIN_REPEATS, **extent(runs))
    if runs := having(evidence, Reason.RULES_DISAGREE):
        yield alert("limit.rules_disagree", **extent(runs))
    if runs := having(evidence, Reason.NEEDS_SITE):
        yield alert("limit.needs_site", **extent(runs))
    if runs := having(evidence, Reason.CONTRADICTED):
        yield alert("limit.contradicted", **extent(runs))
    if runs := having(evidence, Reason.AMBIENT_UNSETTLED):
        yield alert("limit.ambient_unsettled", agree_db=AGREE_DB, **extent(runs))
    if runs := having(evidence, Reason.MUCH_AMBIENT):
        yield alert("limit.much_ambient", share=MAX_AMBIENT_SHARE, **extent(runs))
    if runs := having(evidence, Reason.AMBIENT):
        yield caution("limit.ambient", **extent(runs))
    remeasured = having(evidence, Reason.REMEASURED)
    if runs := points_where(remeasured, lambda run: run.margin_db < 0):
        yield caution("limit.remeasured", **extent(runs))
    if runs := having(evidence, Reason.REPLACED):
        yield note("limit.superseded", **extent(runs))


def _asked_of(runs: Sequence[Evidence]) -> list[Finding]:
    by_settings = {run.requirement.asked: run.requirement for run in runs}
    return list(map(requirement_name, by_settings.values()))


def unknown_settings(pairs: Iterable[tuple[Settings, Settings]]) -> Iterator[Finding]:
    """Of pairs of what is asked for and what a level has: the settings that are named, and not known."""
    distinct = set(pairs)
    if any(asked.detector and detector_rank(own.detector) is None for asked, own in distinct):
        yield note("scope.detector")
    if any(asked.bandwidth_hz and own.bandwidth_hz is None for asked, own in distinct):
        yield note("scope.bandwidth")


def remarks_on_readings(
    campaign: Campaign, measurements: list[Measurement], limit: Limit, evidence: Sequence[Evidence], mover: Mover
) -> Iterator[Finding]:
    counted = having(evidence, *WITH_A_MARGIN)
    yield from _near_the_ambient(evidence)
    yield from _exclusions(campaign, evidence)
    yield from _left_out(campaign, measurements, limit)
    yield from _moves(counted, mover)
    if counted and mover.site is None and limit.distance_kind == "nearest":
        yield caution("limit.no_site")
    yield from _settings(counted)
    yield from without_doubts(limit.findings)


def _near_the_ambient(evidence: Sequence[Evidence]) -> Iterator[Finding]:
    runs = []
    for run, basis in measured(having(evidence, *EXCEEDS)):
        is_near = run.level_db <= basis.ambient_db + CLEAR_DB
        if is_near.any():
            runs.append(run.part(is_near))
    if runs:
        yield caution("limit.near_ambient", clear_db=CLEAR_DB, **extent(runs))


def _exclusions(campaign: Campaign, evidence: Sequence[Evidence]) -> Iterator[Finding]:
    excluded = having(evidence, Reason.EXCLUDED)
    for band in campaign.manifest.exclude:
        if runs := _within(band, excluded):
            where = extent(runs)
            yield caution("limit.excluded", reason=band.reason, margin_db=-where["over_db"], **where)


def _within(band: Exclusion, runs: Sequence[Evidence]) -> list[Evidence]:
    return points_where(runs, lambda run: band.contains(run.frequency_hz))


def _left_out(campaign: Campaign, measurements: list[Measurement], limit: Limit) -> Iterator[Finding]:
    if others := {m.series.antenna for m in campaign.measurements} - {m.series.antenna for m in measurements}:
        yield caution("limit.other_antenna", antenna=min(others))
    wanted = wanted_axes(limit.terms)
    if unasked := {m.axis for m in measurements} - {"total", *wanted}:
        yield caution("limit.other_axes", axes=sorted(unasked), wanted=list(wanted))
    frequency_hz = np.unique(np.concatenate([np.zeros(0), *(m.field.frequency_hz for m in measurements)]))
    if outside := int((~limit.covers(frequency_hz)).sum()):
        yield caution("limit.outside", count=outside, band=limit.band_hz)
    if limit.terms.statistic == "80/80":
        yield caution("limit.eighty_eighty")
    elif limit.terms.statistic in ("mean", "median"):
        yield caution("limit.statistic", statistic=limit.terms.statistic)


def _moves(counted: Sequence[Evidence], mover: Mover) -> Iterator[Finding]:
    by_name = defaultdict(list)
    for run, basis in measured(counted):
        for name in sorted(set(basis.moved_by) - {""}):
            by_name[name].append(run.part(basis.moved_by == name))
    statuses = {rule.name: rule.checked for rule in mover.rules}
    for name, runs in by_name.items():
        largest_db = max(np.abs(basis.fall_db).max() for _, basis in measured(runs))
        values = extent(runs) | {"largest_db": largest_db}
        if mover.by_model and name == MODEL:
            yield caution("limit.moved_by_model", **values)
        elif name == mover.named:
            yield caution("limit.moved_by_rule", rule=name, checked=statuses[name], **values)
        elif mover.named:
            yield caution("limit.moved_by_another", named=mover.named, rule=name, checked=statuses[name], **values)
        else:
            yield caution("limit.moved_by_each", rule=name, checked=statuses[name], **values)


def _settings(counted: Sequence[Evidence]) -> Iterator[Finding]:
    runs = measured(counted)
    asked_for_a_detector = [basis for run, basis in runs if detector_rank(run.requirement.asked.detector) is not None]
    if any(detector_rank(basis.settings.detector) is None for basis in asked_for_a_detector):
        yield caution("limit.unknown_detector")
    unchecked = {
        basis.settings.detector for run, basis in runs if detector_rank(run.requirement.asked.detector) is None
    }
    if unchecked:
        yield caution("limit.no_detector", detectors=sorted(name or "unknown" for name in unchecked))
    if any(basis.settings.bandwidth_hz is None and run.requirement.asked.bandwidth_hz for run, basis in runs):
        yield caution("limit.unknown_bandwidth")
