"""Results as the records of a results file. The reports' tables are drawn from the same records."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis, Case
from linefield.assessment.comparison.conclusions import conclusions
from linefield.assessment.comparison.patterns import Pattern
from linefield.assessment.comparison.rule_review import Review
from linefield.assessment.comparison.soil_fit import SoilFit
from linefield.assessment.comparison.verdict import Judgement, Outcome
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.assessment.uncertainty import term_size
from linefield.campaign.loading import Campaign
from linefield.campaign.profile import Profile, Status
from linefield.campaign.settings import Term
from linefield.findings import level_doubts_among
from linefield.formats.results import (
    SCHEMA_VERSION,
    AssessmentRecord,
    CampaignRecord,
    ChangeRecord,
    CheckRecord,
    LimitRecord,
    ResultsFile,
    Row,
    SoilFitRecord,
)
from linefield.report.coded import coded, coded_finding
from linefield.report.comparison_rows import budget_rows, reference_levels
from linefield.report.decisions import assessment_findings, limit_findings, limit_rule_in_words, model_rule_in_words
from linefield.report.design_tables import band_table, filter_table
from linefield.report.file_rows import file_rows
from linefield.report.limit_tables import evidence_rows, worst_table
from linefield.report.printing import plain
from linefield.standards.rules import Rule
from linefield.verification.baseline import Change, Stored, arguments_record
from linefield.verification.campaigns import Judged
from linefield.verification.checks import CheckResult
from linefield.wording import say, sentence, worded

_FCC_SLOPE_DISTANCES = 4


def document(kind: str, environment: dict[str, Any], **content: Any) -> dict[str, Any]:
    """A results file, as strict JSON can hold it."""
    results = ResultsFile(schema_version=SCHEMA_VERSION, kind=kind, provenance=environment, **content)
    return dict(plain(results.model_dump(exclude_unset=True)))


def check_records(checks: Sequence[CheckResult]) -> list[CheckRecord]:
    return [CheckRecord(**asdict(check)) for check in checks]


def change_record(change: Change) -> ChangeRecord:
    wording = {"cause": sentence(change.cause), "coded_findings": coded([change.cause])}
    return ChangeRecord.model_validate(vars(change) | wording)


def limit_record(result: LimitResult) -> LimitRecord:
    budget = result.budget
    findings = limit_findings(result)
    return LimitRecord(
        name=result.limit.name,
        verdict=result.verdict,
        margin_db=result.margin_db,
        frequency_hz=result.frequency_hz,
        decision_rule=limit_rule_in_words(result),
        summary=sentence(result.headline),
        scope=sentence(result.scope),
        coverage=result.coverage,
        evidence=tuple(row._asdict() for row in evidence_rows(result)),
        notes=worded(findings),
        doubts=worded(result.doubts),
        unit=result.limit.unit,
        uncertainty_db=budget.expanded_db,
        worst=tuple(plain(worst_table(result).to_dict("records"))),
        budget=tuple(map(_term_row, budget.terms)),
        coded_findings=coded([result.headline, result.scope, *findings, *result.doubts]),
    )


def _term_row(term: Term) -> Row:
    return {"name": term.name, "basis": sentence(term_size(term)), "standard_db": term.standard_db}


def assessment_record(result: LimitAssessment, folder: Path | None) -> AssessmentRecord:
    findings = assessment_findings(result)
    every_finding = [result.limit.headline, result.limit.scope, *findings, *result.limit.doubts, *result.input_findings]
    limit = limit_record(result.limit).replace(notes=worded(findings), coded_findings=coded(every_finding))
    needed = filter_table(result.limit)
    return AssessmentRecord(
        **dict(limit),
        title=result.title,
        provenance=result.provenance,
        predicted=result.provenance == "predicted",
        arguments=arguments_record(result.request, folder),
        filter=tuple(plain(needed.to_dict("records"))),
        filter_by_band=tuple(plain(band_table(needed).to_dict("records"))),
        files=_files(result.campaign) if result.campaign else (),
        report=result.fields.model_dump(exclude_defaults=True),
        inputs=tuple(result.inputs),
    )


def verdict_record(case: Case, judgement: Judgement, limit: LimitResult | None, folder: Path | None) -> CampaignRecord:
    """What every results file keeps of a campaign, so that it can serve as a baseline."""
    return CampaignRecord(
        title=case.profile.campaign.title,
        provenance=case.profile.campaign.provenance,
        verdict=judgement.verdict,
        bias_db=judgement.overall.bias_db,
        rms_db=judgement.overall.rms_db,
        arguments=arguments_record(case.job.request, folder),
        limit=limit_record(limit) if limit else None,
    )


def judged_record(judged: Judged, folder: Path | None) -> Stored:
    if isinstance(judged, LimitAssessment):
        return assessment_record(judged, folder)
    return verdict_record(judged.case, judged.judgement, judged.limit, folder)


def soil_fit_record(fit: SoilFit) -> SoilFitRecord:
    return SoilFitRecord(
        resistivity_ohm_m=fit.resistivity_ohm_m,
        interval_ohm_m=fit.interval_ohm_m,
        determined=fit.determined,
        within_budget=fit.within_budget,
        reduced_chi_square=fit.reduced_chi_square,
        rms_db=fit.rms_db,
        summary=" ".join(worded(fit.conclusions)),
        layers=tuple(map(asdict, fit.layers)),
    )


def campaign_record(result: Analysis, folder: Path | None) -> CampaignRecord:
    judgement = result.judgement
    profile = result.profile
    campaign = profile.campaign
    findings = conclusions(result)
    budget = budget_rows(result)
    doubts = level_doubts_among(campaign.findings)
    notes = [*profile.findings, *result.model_cautions]
    return verdict_record(result.case, judgement, result.limit, folder).replace(
        quantity=campaign.manifest.comparison.quantity,
        reason=sentence(judgement.reason),
        scatter_db=judgement.overall.scatter_db,
        usable_points=judgement.overall.points,
        outcomes={kind.name.lower(): int((judgement.outcome == kind).sum()) for kind in Outcome if kind},
        decision_rule=model_rule_in_words(campaign.manifest.comparison),
        findings=worded(findings),
        doubts=worded(doubts),
        site_assumed=result.site.assumed or campaign.has_example_line,
        site=result.site.scenario.model_dump(exclude_unset=True),
        soil_range_ohm_m=result.site.soil_range_ohm_m,
        reference_distance_m=campaign.reference_distance_m,
        reference_levels=[level._asdict() for level in reference_levels(result)],
        by_distance=[_place_row(station) | asdict(row) for station, row in judgement.by_distance],
        by_band=[{"band": band, **asdict(row)} for band, row in judgement.by_band.items()],
        cells=list(map(asdict, judgement.cells)),
        ground_models={model: asdict(row) for model, row in result.ground_statistics.items()},
        soil_fit=soil_fit_record(result.soil_fit),
        patterns=list(map(_pattern_row, result.patterns)),
        rules=[_review_row(review, profile) for review in result.reviews],
        site_slopes_db_per_decade=result.site_slopes,
        budget=[row._asdict() for row in (*budget.terms, budget.expanded)],
        points_by_status=[_status_row(station, profile) for station in cells.stations(profile)],
        notes=worded(notes),
        coded_findings=coded([judgement.reason, *findings, *doubts, *notes]),
        files=_files(campaign),
        report=campaign.manifest.report.model_dump(exclude_defaults=True),
        inputs=result.inputs,
    )


def _files(campaign: Campaign) -> tuple[Row, ...]:
    return tuple(row._asdict() for row in file_rows(campaign))


def _place_row(station: cells.Station) -> Row:
    return {"distance_m": station.distance_m, "place": station.name}


def _status_row(station: cells.Station, profile: Profile) -> Row:
    status = profile.levels.status[:, station.columns]
    return _place_row(station) | {kind.name.lower(): int((status == kind).sum()) for kind in Status}


def _pattern_row(pattern: Pattern) -> Row:
    return {"kind": pattern.kind, "distance_m": pattern.distance_m, **coded_finding(pattern.finding)}


def _review_row(review: Review, profile: Profile) -> Row:
    figures = {key: value for key, value in vars(review).items() if key not in ("attenuation_db", "method")}
    if isinstance(review.method, Rule):
        return {"name": review.name, "checked": review.method.checked, "law": review.method.law, **figures}
    basis = say("review.as_given")
    if review.method == "slope":
        has_a_point = np.isfinite(profile.attenuation_db).any(axis=0)
        basis = say("review.fitted", count=len(set(profile.distance_m[has_a_point])), asked=_FCC_SLOPE_DISTANCES)
    return {"name": review.name, "checked": basis, "law": basis, **figures}
