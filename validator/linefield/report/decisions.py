"""Decision rules in words, and what stands beside a verdict against a limit."""

from linefield.assessment.comparison import verdict
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.settings import ComparisonSettings
from linefield.findings import Finding, cautions_among, note
from linefield.wording import say


def model_rule_in_words(settings: ComparisonSettings) -> tuple[str, ...]:
    is_by_level = settings.quantity == "level"
    of_a_point = say(
        "model_rule.point",
        residual=say("model_rule.of_levels") if is_by_level else say("model_rule.of_attenuation"),
        inner=say("model_rule.guarded") if settings.decision_rule == "guarded" else say("model_rule.simple"),
    )
    to_fail = say(
        "model_rule.fails",
        share=verdict.GROUP_SHARE,
        points=verdict.MIN_FAILING_POINTS,
        stretch=verdict.STRETCH_POINTS,
        tolerances=verdict.FAR_OFF_TOLERANCES,
    )
    to_pass = say(
        "model_rule.passes",
        share=verdict.CAMPAIGN_SHARE,
        cell_share=1 - verdict.GROUP_SHARE,
        points=verdict.MIN_USABLE_POINTS,
        usable_share=verdict.MIN_USABLE_SHARE,
    )
    if not is_by_level:
        to_pass += " " + say("model_rule.leverage")
    return of_a_point, to_fail, to_pass


def limit_rule_in_words(result: LimitResult) -> str:
    return say("limit.guarded", factor=result.guard_factor) if result.guard_factor else say("limit.simple")


def limit_rule_in_steps(result: LimitResult) -> tuple[str, ...]:
    """How the verdict follows from the evidence."""
    needed = result.settings.min_coverage
    return (
        say("limit.rule_fail"),
        say("limit.rule_conditional_fail"),
        say("limit.rule_inconclusive_with_coverage", needed=needed) if needed else say("limit.rule_inconclusive"),
        say("limit.rule_conditional_pass"),
        say("limit.rule_pass"),
    )


def limit_findings(result: LimitResult) -> list[Finding]:
    """What stands beside the verdict: what blocks a pass, what was not judged, and how much was."""
    values = {"share": result.coverage, "band": result.limit.band_hz}
    if len(result.scopes) > 1:
        return [*result.findings, note("limit.least_coverage", count=len(result.scopes), **values)]
    return [*result.findings, note("limit.coverage", **values)]


def assessment_findings(result: LimitAssessment) -> list[Finding]:
    """The same, and the cautions from reading the files."""
    others = [finding for finding in result.input_findings if finding not in result.limit.doubts]
    return limit_findings(result.limit) + cautions_among(others)
