"""What the reader of a comparison needs to know."""

from collections.abc import Iterator

import numpy as np

from linefield.assessment.comparison.analysis import Analysis
from linefield.findings import Finding, Severity, alert, caution, most_severe_first, note
from linefield.standards.rules import Rule

_NOTABLE_DB = 1.0


def conclusions(result: Analysis) -> list[Finding]:
    return most_severe_first(_conclusions(result))


def _conclusions(result: Analysis) -> Iterator[Finding]:
    if result.site.assumed:
        yield alert("site.assumed")
    if limit := result.limit:
        values = {"name": limit.limit.name, "verdict": limit.verdict, "headline": limit.headline}
        yield caution("limit.verdict", **values) if limit.verdict == "pass" else alert("limit.verdict", **values)
    yield from _soil(result)
    for kind in ("rise", "flat", "offset"):
        if patterns := [pattern for pattern in result.patterns if pattern.kind == kind]:
            yield max(patterns, key=lambda pattern: pattern.size_db).finding
    yield from result.model_cautions
    yield from (finding for finding in result.profile.findings if finding.severity > Severity.NOTE)
    if result.reviews:
        yield _rules(result)
    if result.ground_statistics and np.isfinite(sum(row.rms_db for row in result.ground_statistics.values())):
        image, exact = (result.ground_statistics[model].rms_db for model in ("image", "sommerfeld"))
        yield note("ground.compared", exact_db=exact, image_db=image)


def _soil(result: Analysis) -> Iterator[Finding]:
    """The fit leads where the soil is the likely cause of a miss."""
    fit, given, parts = result.soil_fit, result.site.soil, list(result.soil_fit.conclusions)
    to_blame = fit.determined and not fit.within_budget and not result.patterns
    if len(fit.layers) == 1 and fit.determined and fit.within_budget and fit.interval_ohm_m and given:
        inside = fit.interval_ohm_m[0] <= given.resistivity_ohm_m <= fit.interval_ohm_m[1]
        value = given.resistivity_ohm_m
        parts.append(note("soil.site_inside", value=value) if inside else note("soil.site_outside", value=value))
        to_blame = not inside and result.judgement.verdict != "pass"
    yield alert("soil.all", parts=parts) if to_blame else note("soil.all", parts=parts)


def _rules(result: Analysis) -> Finding:
    rules = [review for review in result.reviews if isinstance(review.method, Rule) and review.points]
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
