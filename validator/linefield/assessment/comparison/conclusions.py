"""What the reader of a comparison needs to know."""

from collections.abc import Iterator

import numpy as np

from linefield.assessment.calibration import calibration_findings
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.limits.verdict import LimitResult
from linefield.findings import Finding, alert, caution, cautions_among, most_severe_first, note
from linefield.standards.rules import Rule

_NOTABLE_DB = 1.0


def conclusions(result: Analysis) -> list[Finding]:
    """All of them. A report shows the parts below in different places."""
    findings = []
    if result.site.assumed:
        findings.append(alert("site.assumed"))
    if result.limit:
        findings.append(_limit_verdict(result.limit))
    findings += beside_the_verdict(result)
    findings += calibration_findings(result.profile.campaign)
    findings += _asides(result)
    findings.append(note("comparison.not_validated"))
    return most_severe_first(findings)


def beside_the_verdict(result: Analysis) -> list[Finding]:
    """What explains the verdict on the model, or limits what it shows."""
    findings = [_soil(result)]
    for kind in ("rise", "flat", "offset"):
        if patterns := [pattern for pattern in result.patterns if pattern.kind == kind]:
            largest = max(patterns, key=lambda pattern: pattern.size_db)
            findings.append(largest.finding)
    findings += result.model_cautions
    findings += cautions_among(result.profile.findings)
    return most_severe_first(findings)


def on_the_rules(result: Analysis) -> Finding:
    graded = [review for review in result.reviews if np.isfinite(review.understates_db)]
    rules = [review for review in graded if isinstance(review.method, Rule)]
    understating = [rule for rule in rules if rule.understates_db > _NOTABLE_DB]
    if not rules:
        return note("rules.untested")
    if not understating:
        return note("rules.hold", count=len(rules), notable_db=_NOTABLE_DB)
    worst = max(understating, key=lambda rule: rule.understates_db)
    return note(
        "rules.understate",
        some=len(understating),
        count=len(rules),
        name=worst.name,
        size_db=worst.understates_db,
        place=worst.understates_at,
    )


def _limit_verdict(limit: LimitResult) -> Finding:
    values = {"name": limit.limit.name, "verdict": limit.verdict, "headline": limit.headline}
    return caution("limit.verdict", **values) if limit.verdict == "pass" else alert("limit.verdict", **values)


def _asides(result: Analysis) -> Iterator[Finding]:
    if result.reviews:
        yield on_the_rules(result)
    grounds = result.ground_statistics
    if grounds and all(np.isfinite(row.rms_db) for row in grounds.values()):
        yield note("ground.compared", exact_db=grounds["sommerfeld"].rms_db, image_db=grounds["image"].rms_db)


def _soil(result: Analysis) -> Finding:
    """The fit leads where the soil is the likely cause of a miss."""
    fit = result.soil_fit
    given = result.site.soil
    parts = list(fit.conclusions)
    is_to_blame = fit.determined and not fit.within_budget and not result.patterns
    fits_one_soil = len(fit.layers) == 1 and fit.determined and fit.within_budget
    if fits_one_soil and fit.interval_ohm_m and given:
        low, high = fit.interval_ohm_m
        value = given.resistivity_ohm_m
        is_inside = low <= value <= high
        parts.append(note("soil.site_inside", value=value) if is_inside else note("soil.site_outside", value=value))
        is_to_blame = not is_inside and result.judgement.verdict != "pass"
    return alert("soil.all", parts=parts) if is_to_blame else note("soil.all", parts=parts)
