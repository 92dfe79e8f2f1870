"""What the validation report concludes. Page one, the chapters, the terminal and results.json all take it from here."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from linefield.findings import Finding, alert, note
from linefield.language import ENGLISH, speaking
from linefield.studies import real_lines
from linefield.studies.corona_law import LawStudy
from linefield.studies.paper import ALLOWANCE_DB, PaperStudy
from linefield.studies.paper_line_studies import IMAGE_MARGIN_DB, IMAGE_REACHES_M, GroundStudy
from linefield.studies.published import PublishedComparison
from linefield.studies.real_lines import RealLinesStudy
from linefield.studies.rule_studies import MARGIN_DB, Extreme, RuleComparison
from linefield.studies.surveys import SurveyResult, SurveyStudy
from linefield.studies.two_sources import TwoSourcesStudy
from linefield.studies.validation_run import ValidationRun
from linefield.verification.checks import CheckResult
from linefield.wording import sentence

MAIN_TOPICS = ("surveys", "measurement", "ground", "two_sources", "corona_law", "rules")
"""Those of page one and of the terminal."""


@dataclass(frozen=True)
class Conclusion:
    findings: Sequence[Finding]
    """The first is its headline."""

    @property
    def sentences(self) -> list[str]:
        with speaking(ENGLISH):
            return [_with_minus_signs(sentence(finding)) for finding in self.findings]

    @property
    def headline(self) -> str:
        return self.sentences[0]

    @property
    def details(self) -> str:
        return " ".join(self.sentences[1:])

    @property
    def text(self) -> str:
        return " ".join(self.sentences)


def conclusions_of(run: ValidationRun) -> dict[str, Conclusion]:
    by_topic = {
        "failures": _failures(run.checks, run.surveys),
        "tightest_check": _tightest_check(run.checks),
        "validation": _validation(run),
        "not_shown": _not_shown(run),
        "surveys": _surveys(run.surveys),
        "measurement": _measurement(run.published),
        "rise_on_the_papers_line": _rise_on_the_papers_line(run.published),
        "paper": _paper(run.paper),
        "ground": _ground(run.ground),
        "two_sources": _two_sources(run.two_sources),
        "corona_law": _corona_law(run.corona_law),
        "corona_law_reach": _corona_law_reach(run.corona_law),
        "at_towers": _at_towers(run.real_lines),
        "rise_on_real_lines": _rise_on_real_lines(run.real_lines, run.published),
        "rules": _rules(run.rules),
        "rule_extremes": _rule_extremes(run.rules),
    }
    return {topic: Conclusion(findings) for topic, findings in by_topic.items()}


def _with_minus_signs(text: str) -> str:
    """As in the report's tables."""
    return re.sub(r"(?<= )-(?=\d)", "−", text)


def _failures(checks: Sequence[CheckResult], surveys: SurveyStudy) -> list[Finding]:
    """All that fails the run."""
    findings = []
    for check in checks:
        if check.failure:
            findings.append(alert("validation.check_broken", name=check.name, failure=check.failure))
        elif not check.passed:
            findings.append(
                alert("validation.check_failed", name=check.name, error=check.error, tolerance=check.tolerance)
            )
    return findings + [alert("validation.survey_moved", name=name) for name in surveys.moved]


def _tightest_check(checks: Sequence[CheckResult]) -> list[Finding]:
    shares = {check.name: check.error / check.tolerance for check in checks if check.passed}
    if not shares:
        return []
    name = max(shares, key=shares.__getitem__)
    return [note("validation.tightest_check", name=name, share=shares[name])]


def _validation(run: ValidationRun) -> list[Finding]:
    surveys = run.surveys
    to_hz = surveys.described.band_hz[1]
    layered = [survey.over("layered") for survey in surveys.results]
    passing = [model for model in layered if model.verdict == "pass"]
    tally = note("validation.tally", passes=len(passing), surveys=len(layered), to_hz=to_hz)
    if passing and all(model.fitted for model in passing):
        findings = [note("validation.only_fitted", tally=tally)]
    else:
        findings = [note("validation.tally_alone", tally=tally)]
    if surveys.contradicting:
        findings.append(alert("validation.fitted_fail", names=surveys.contradicting, count=len(surveys.contradicting)))
    if run.published.verdict == "contradicted":
        findings.append(alert("validation.overhead_contradicted"))
    else:
        findings.append(note("validation.overhead_open"))
    return findings


def _not_shown(run: ValidationRun) -> list[Finding]:
    to_hz = run.surveys.described.band_hz[1]
    if run.passed:
        return [note("validation.only_verified", to_hz=to_hz)]
    return [alert("validation.not_even_verified", to_hz=to_hz)]


def _surveys(study: SurveyStudy) -> list[Finding]:
    count = len(study.results)
    findings = [
        note("validation.surveys", passes=study.passes("layered"), surveys=count),
        note("validation.each_survey", surveys=[_survey(survey) for survey in study.results]),
        note("validation.other_grounds", uniform=study.passes("exact"), image=study.passes("image"), surveys=count),
    ]
    if not study.is_recomputed:
        findings.append(note("validation.recorded"))
    return findings


def _survey(survey: SurveyResult) -> Finding:
    model = survey.over("layered")
    soil = "fitted" if model.fitted else "predicted"
    return note("validation.survey", name=survey.name, soil=soil, rms_db=model.rms_db, verdict=model.verdict)


def _measurement(published: PublishedComparison) -> list[Finding]:
    low_db, high_db = published.measurement.attenuation_range_db
    distance_m = published.measurement.distance_m
    the_range = note("validation.range", low_db=low_db, high_db=high_db, distance_m=distance_m)
    if published.verdict == "contradicted":
        return [alert("validation.measurement_contradicts"), note("validation.range_missed", range=the_range)]
    closest = published.closest
    met = note(
        "validation.range_met",
        range=the_range,
        inside=closest.inside,
        frequencies=closest.frequencies,
        resistivity_ohm_m=closest.resistivity_ohm_m,
    )
    return [note("validation.measurement_open"), met]


def _rise_on_the_papers_line(published: PublishedComparison) -> list[Finding]:
    rising = sum(spread.rises_beyond for spread in published.spreads)
    if rising:
        return [note("validation.straight_rises", rising=rising, cases=len(published.spreads))]
    return [note("validation.straight_falls", distance_m=published.measurement.distance_m)]


def _paper(study: PaperStudy) -> list[Finding]:
    count = study.count("reproduced")
    findings = [note("validation.paper", count=count, statements=len(study.statements), allowance_db=ALLOWANCE_DB)]
    for verdict, words in (("partly", "partly"), ("not reproduced", "not")):
        numbers = study.numbers(verdict)
        if numbers:
            findings.append(note("validation.statements", numbers=numbers, count=len(numbers), how=words))
    return findings


def _ground(study: GroundStudy) -> list[Finding]:
    worst = study.worst
    reach_m = IMAGE_REACHES_M[0]
    soils = []
    for row in study.ranges:
        to_hz = row.within_1_db_to_hz[str(reach_m)]
        if to_hz:
            as_tabulated_hz = float(f"{to_hz:.3g}")
            soils.append(note("validation.image_holds", to_hz=as_tabulated_hz, resistivity_ohm_m=row.resistivity_ohm_m))
        else:
            soils.append(note("validation.image_never_holds", resistivity_ohm_m=row.resistivity_ohm_m))
    return [
        note("validation.image_error", error_db=worst.largest_error_db),
        note("validation.image_worst", resistivity_ohm_m=worst.resistivity_ohm_m, at_hz=worst.at_hz, at_m=worst.at_m),
        note("validation.image_range", reach_m=reach_m, margin_db=IMAGE_MARGIN_DB, soils=soils),
    ]


def _two_sources(study: TwoSourcesStudy) -> list[Finding]:
    how = "alike" if study.fall_alike else "differently"
    findings = [note("validation.two_sources", lines=len(study.lines), how=how)]
    for to_m in study.reaches_m:
        rows = [row for row in study.findings if row.to_m == to_m]
        bands = [note("validation.median_in_band", median_db=row.median_db, band_hz=row.band_hz) for row in rows]
        findings.append(note("validation.medians", to_m=to_m, bands=bands))
    return findings


def _corona_law(study: LawStudy) -> list[Finding]:
    found = study.at_reference
    low_db, high_db = found.near_db
    headline = note(
        "validation.law",
        margin_db=study.margin_db,
        db_per_decade=study.db_per_decade,
        within=found.cases_within,
        cases=found.cases,
    )
    near = note(
        "validation.law_near", frequency_hz=found.frequency_hz, near_m=study.near_m, low_db=low_db, high_db=high_db
    )
    return [headline, near]


def _corona_law_reach(study: LawStudy) -> list[Finding]:
    found = study.at_reference
    worst_m, best_m = found.holds_to_m
    low_db, high_db = found.farthest_db
    farthest_m = float(study.lines[0].distances_m[-1])
    others = [
        note("validation.law_cases_at", within=other.cases_within, frequency_hz=other.frequency_hz)
        for other in study.findings
        if other != found
    ]
    return [
        note("validation.law_reach", margin_db=study.margin_db, worst_m=worst_m, best_m=best_m),
        note("validation.law_far", farthest_m=farthest_m, low_db=low_db, high_db=high_db),
        note("validation.law_soil", by_soil_db=study.by_soil_db, near_m=study.near_m),
        note("validation.law_elsewhere", margin_db=study.margin_db, near_m=study.near_m, others=others),
    ]


def _at_towers(study: RealLinesStudy) -> list[Finding]:
    band_hz = float(real_lines.FREQUENCIES_HZ[0]), float(real_lines.FREQUENCIES_HZ[-1])
    return [note("validation.at_towers", band_hz=band_hz, difference_db=study.largest_difference_db)]


def _rise_on_real_lines(study: RealLinesStudy, published: PublishedComparison) -> list[Finding]:
    rising = [line for line in study.lines if line.rises_at_hz]
    if not rising:
        return [note("validation.no_rise", lines=len(study.lines))]
    places = []
    for line in rising:
        frequencies = [note("validation.frequency", hz=hz) for hz in line.rises_at_hz]
        places.append(note("validation.rise_on", line=line.name.lower(), frequencies=frequencies))
    findings = [note("validation.rises", rising=len(rising), lines=len(study.lines), places=places)]
    measured_hz = published.measurement.rise_hz
    if not any(measured_hz in line.rises_at_hz for line in rising):
        findings.append(note("validation.rises_elsewhere", measured_hz=measured_hz))
    return findings


def _rules(rules: Sequence[RuleComparison]) -> list[Finding]:
    holding = [one.rule.name for one in rules if one.least_share_within == 1]
    if holding:
        findings = [
            note("validation.rules_hold", count=len(holding), rules=len(rules), margin_db=MARGIN_DB, names=holding)
        ]
    else:
        closest = max(rules, key=lambda one: one.least_share_within)
        findings = [
            note("validation.no_rule_holds", rules=len(rules), margin_db=MARGIN_DB),
            note(
                "validation.closest_rule",
                name=closest.rule.name,
                prescribed=closest.prescribed.share_within,
                solved=closest.solved.share_within,
            ),
        ]
    for way, extreme in _beyond_the_margin(rules).items():
        findings.append(note("validation.rule_errs", name=extreme.rule, way=way, size_db=abs(extreme.error_db)))
    return findings


def _rule_extremes(rules: Sequence[RuleComparison]) -> list[Finding]:
    findings = []
    for extreme in _beyond_the_margin(rules).values():
        findings.append(note("validation.rule_extreme", **asdict(extreme)))
        if extreme.own_step_m != extreme.step_m:
            findings.append(note("validation.rule_own_step", own_step_m=extreme.own_step_m))
    return findings


def _beyond_the_margin(rules: Sequence[RuleComparison]) -> dict[str, Extreme]:
    """The largest error each way, of any rule and with either kind of currents."""
    studies = [one.prescribed for one in rules] + [one.solved for one in rules]
    highest = max((study.highest for study in studies), key=lambda extreme: extreme.error_db)
    lowest = min((study.lowest for study in studies), key=lambda extreme: extreme.error_db)
    extremes = {}
    if highest.error_db > MARGIN_DB:
        extremes["understates"] = highest
    if lowest.error_db < -MARGIN_DB:
        extremes["overstates"] = lowest
    return extremes
