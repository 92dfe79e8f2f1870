"""Decision rules in words."""

from linefield.assessment.comparison import verdict
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.settings import ComparisonSettings
from linefield.findings import Severity, note
from linefield.wording import sentence, worded


def model_rule_in_words(settings: ComparisonSettings) -> tuple[str, ...]:
    inner = "T − U (guarded acceptance)" if settings.decision_rule == "guarded" else "T (simple acceptance)"
    return (
        f"The residual E is the simulated less the measured {settings.quantity}, T the tolerance and U the expanded "
        f"uncertainty. A point passes when |E| ≤ {inner}, and fails when |E| > T + U. A point under the noise is only "
        "a bound, which can fail but never pass.",
        f"The model fails when, at one position, more than {verdict.GROUP_SHARE:.0%} and at least "
        f"{verdict.MIN_FAILING_POINTS} of the points fail: over all frequencies, in one band, or on the "
        f"source's spectral lines. It also fails when {verdict.STRETCH_POINTS} neighbouring frequencies fail. "
        "Less of the same evidence makes the verdict inconclusive, and so do misses of more than "
        f"{verdict.FAR_OFF_TOLERANCES}T at most points of a position, or where only drift keeps them from failing.",
        f"The model passes when there is no such evidence, {verdict.CAMPAIGN_SHARE:.0%} of all points pass, and "
        f"{1 - verdict.GROUP_SHARE:.0%} in each band at each position. At least {verdict.MIN_USABLE_POINTS} points and "
        f"{verdict.MIN_USABLE_SHARE:.0%} of those measured must be usable."
        + (" Some must lie where the model falls by more than 2T." if settings.quantity == "attenuation" else ""),
    )


def limit_rule_in_words(result: LimitResult) -> str:
    return sentence(note("limit.guarded", factor=result.guard_factor) if result.guard_factor else note("limit.simple"))


def limit_notes(result: LimitResult) -> tuple[str, ...]:
    """What stands beside the verdict: what blocks a pass, what was not judged, and how much was."""
    values = {"share": result.coverage, "band": result.limit.band_hz}
    if len(result.scopes) > 1:
        return worded([*result.findings, note("limit.least_coverage", count=len(result.scopes), **values)])
    return worded([*result.findings, note("limit.coverage", **values)])


def assessment_notes(result: LimitAssessment) -> tuple[str, ...]:
    """The same, and the cautions from reading the files."""
    others = [finding for finding in result.input_findings if finding not in result.limit.doubts]
    cautions = [finding for finding in others if finding.severity > Severity.NOTE]
    return limit_notes(result.limit) + worded(cautions)


def limit_rule_in_steps(result: LimitResult) -> tuple[str, ...]:
    """How the verdict follows from the evidence."""
    needed = result.settings.min_coverage
    steps = [
        note("limit.rule_fail"),
        note("limit.rule_conditional_fail"),
        note("limit.rule_inconclusive_with_coverage", needed=needed) if needed else note("limit.rule_inconclusive"),
        note("limit.rule_conditional_pass"),
        note("limit.rule_pass"),
    ]
    return worded(steps)
