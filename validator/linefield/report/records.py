"""Results as the records of a results file. The reports' tables are drawn from the same records."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis, Case
from linefield.assessment.comparison.conclusions import conclusions
from linefield.assessment.comparison.rule_review import Review
from linefield.assessment.comparison.soil_fit import SoilFit
from linefield.assessment.comparison.verdict import Judgement, Outcome
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.assessment.uncertainty import term_size
from linefield.campaign.profile import Status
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
from linefield.quantities import counted
from linefield.report.decisions import assessment_notes, limit_notes, limit_rule_in_words, model_rule_in_words
from linefield.report.design_tables import band_table, filter_table
from linefield.report.limit_tables import evidence_rows, worst_table
from linefield.report.printing import plain
from linefield.standards.rules import Rule
from linefield.verification.baseline import Change, Stored, arguments_record
from linefield.verification.campaigns import Judged
from linefield.verification.checks import CheckResult
from linefield.wording import sentence, worded

_FCC_SLOPE_DISTANCES = 4


def document(kind: str, environment: dict[str, Any], **content: Any) -> dict[str, Any]:
    """A results file, as strict JSON can hold it."""
    results = ResultsFile(schema_version=SCHEMA_VERSION, kind=kind, provenance=environment, **content)
    return dict(plain(results.model_dump(exclude_unset=True)))


def check_records(checks: Sequence[CheckResult]) -> list[CheckRecord]:
    return [CheckRecord(**asdict(check)) for check in checks]


def change_record(change: Change) -> ChangeRecord:
    return ChangeRecord.model_validate(vars(change) | {"cause": sentence(change.cause)})


def limit_record(result: LimitResult) -> LimitRecord:
    budget = result.budget
    return LimitRecord(
        name=result.limit.name,
        verdict=result.verdict,
        margin_db=result.margin_db,
        frequency_hz=result.frequency_hz,
        decision_rule=limit_rule_in_words(result),
        summary=sentence(result.headline),
        scope=sentence(result.scope),
        coverage=result.coverage,
        evidence=tuple(evidence_rows(result)),
        notes=limit_notes(result),
        doubts=worded(result.doubts),
        unit=result.limit.unit,
        uncertainty_db=budget.expanded_db,
        worst=tuple(plain(worst_table(result).to_dict("records"))),
        budget=tuple(
            {"name": t.name, "basis": sentence(term_size(t)), "standard_db": t.standard_db} for t in budget.terms
        ),
    )


def assessment_record(result: LimitAssessment, folder: Path | None) -> AssessmentRecord:
    limit = limit_record(result.limit).replace(notes=assessment_notes(result))
    needed = filter_table(result.limit)
    return AssessmentRecord(
        **dict(limit),
        title=result.title,
        provenance=result.provenance,
        predicted=result.provenance == "predicted",
        arguments=arguments_record(result.request, folder),
        filter=tuple(plain(needed.to_dict("records"))),
        filter_by_band=tuple(plain(band_table(needed).to_dict("records"))),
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
    keys = "resistivity_ohm_m", "interval_ohm_m", "determined", "within_budget", "reduced_chi_square", "rms_db"
    summary = " ".join(worded(fit.conclusions))
    return SoilFitRecord(
        **{key: getattr(fit, key) for key in keys}, summary=summary, layers=tuple(map(asdict, fit.layers))
    )


def campaign_record(result: Analysis, folder: Path | None) -> CampaignRecord:
    judgement, profile, manifest = result.judgement, result.profile, result.profile.campaign.manifest
    return verdict_record(result.case, judgement, result.limit, folder).replace(
        quantity=manifest.comparison.quantity,
        reason=sentence(judgement.reason),
        scatter_db=judgement.overall.scatter_db,
        usable_points=judgement.overall.points,
        outcomes={kind.name.lower(): int((judgement.outcome == kind).sum()) for kind in Outcome if kind},
        decision_rule=model_rule_in_words(manifest.comparison),
        findings=worded(conclusions(result)),
        doubts=worded(level_doubts_among(profile.campaign.findings)),
        site_assumed=result.site.assumed or profile.campaign.has_example_line,
        site=result.site.scenario.model_dump(exclude_unset=True),
        soil_range_ohm_m=result.site.soil_range_ohm_m,
        reference_distance_m=profile.campaign.reference_distance_m,
        reference_levels=_reference_levels(result),
        by_distance=[{"distance_m": s.distance_m, "place": s.name, **asdict(row)} for s, row in judgement.by_distance],
        by_band=[{"band": band, **asdict(row)} for band, row in judgement.by_band.items()],
        cells=list(map(asdict, judgement.cells)),
        ground_models={model: asdict(row) for model, row in result.ground_statistics.items()},
        soil_fit=soil_fit_record(result.soil_fit),
        patterns=[{"kind": p.kind, "distance_m": p.distance_m, "text": sentence(p.finding)} for p in result.patterns],
        rules=[_review_row(review, result) for review in result.reviews],
        site_slopes_db_per_decade=result.site_slopes,
        budget=_budget_rows(result),
        points_by_status=[
            {"distance_m": station.distance_m, "place": station.name}
            | {kind.name.lower(): int((profile.levels.status[:, station.columns] == kind).sum()) for kind in Status}
            for station in cells.stations(profile)
        ],
        notes=worded((*profile.findings, *result.model_cautions)),
        report=manifest.report.model_dump(exclude_defaults=True),
        inputs=result.inputs,
    )


def _review_row(review: Review, result: Analysis) -> Row:
    row = {key: value for key, value in vars(review).items() if key not in ("attenuation_db", "method")}
    if isinstance(rule := review.method, Rule):
        return {"name": review.name, "checked": rule.checked, "law": rule.law, **row}
    count = len(set(result.profile.distance_m[np.isfinite(result.profile.attenuation_db).any(axis=0)]))
    fitted = (
        f"fitted to this data at {counted(count, 'distance')}; FCC 15.31(f)(3) asks for {_FCC_SLOPE_DISTANCES} or more"
    )
    basis = fitted if review.method == "slope" else "the site as given"
    return {"name": review.name, "checked": basis, "law": basis, **row}


def _budget_rows(result: Analysis) -> list[Row]:
    """Each standard uncertainty's median and maximum over the usable points, and then U."""
    usable, budget = np.isfinite(result.judgement.residual_db), result.budget
    parts = [(part.name, sentence(part.basis), part.standard_db) for part in budget.contributions]
    parts.append(("U", f"root-sum-square, times k = {budget.coverage_factor:g}", budget.expanded_db))
    rows = [(name, basis, values[usable] if usable.any() else np.array([np.nan])) for name, basis, values in parts]
    return [{"name": n, "basis": b, "median_db": float(np.median(v)), "max_db": float(v.max())} for n, b, v in rows]


def _reference_levels(result: Analysis) -> list[Row]:
    """The magnetic field at the reference distance, by band."""
    profile, rows = result.profile, []
    usable = profile.levels.usable & profile.is_reference & ~profile.is_rod
    for band, inside in cells.bands(profile.frequency_hz):
        if (chosen := usable & inside[:, None]).any():
            levels = profile.levels.h_dbua_m[chosen]
            rows.append(
                {
                    "band": band,
                    "median_dbua_m": float(np.median(levels)),
                    "highest_dbua_m": float(levels.max()),
                    "highest_at_hz": float(profile.frequency_hz[np.nonzero(chosen)[0][levels.argmax()]]),
                    "uncertainty_db": float(
                        result.budget.coverage_factor * result.budget.level_db[chosen][levels.argmax()]
                    ),
                }
            )
    return rows
