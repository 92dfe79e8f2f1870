"""Puts each kind of report together: its figures, and its HTML."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from linefield.assessment.changes.result import CampaignChange
from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange, worst_of
from linefield.formats.results import ChangeRecord
from linefield.language import ENGLISH, Language
from linefield.model.scenario import Scenario
from linefield.planning.field_book import file_stem
from linefield.planning.plan import USABLE_SNR_DB, WANTED_SNR_DB, MeasurementPlan
from linefield.report import records
from linefield.report.descriptions import layers_in_words
from linefield.report.figures import (
    agreement,
    design,
    limits,
    plans,
    readings,
    real_lines,
    surveys,
    validation,
    variants,
)
from linefield.report.figures.changes import draw_change
from linefield.report.figures.plotting import Drawing, Picture, picture
from linefield.report.html import render_html
from linefield.report.variants import change_records
from linefield.standards import paper_line
from linefield.studies import paper, paper_line_studies, rule_studies
from linefield.studies import real_lines as real_lines_study
from linefield.studies.validation_run import ValidationRun
from linefield.units import Floats

Changed = Sequence[tuple[CampaignChange, ChangeRecord]]


@dataclass(frozen=True)
class Pages:
    html: str
    pictures: dict[str, Picture]
    files: dict[str, str] = field(default_factory=dict)
    """Further files of the report, by name."""
    language: Language = ENGLISH


def validation_pages(result: ValidationRun) -> Pages:
    pictures = validation.validation_figures(result)
    pictures["real-lines"] = picture(real_lines.draw_real_lines, result.real_lines)
    pictures["surveys"] = picture(surveys.draw_statistics, result.surveys)
    if result.surveys.points is not None:
        pictures["survey-points"] = picture(surveys.draw_points, result.surveys.points)
    facts = {
        "case": paper_line,
        "studies": paper_line_studies,
        "rule_studies": rule_studies,
        "real": real_lines_study,
        "ground_names": surveys.GROUND_NAMES,
        "layers_in_words": layers_in_words,
        "allowance_db": paper.ALLOWANCE_DB,
    }
    html = render_html("validation.html", result=result, pictures=pictures, environment=result.environment, **facts)
    return Pages(html, pictures)


def comparison_pages(
    results: Sequence[Analysis], changed: Changed, verdict: str, worst_verdict: str, environment: dict[str, Any]
) -> Pages:
    synthetic = any(result.profile.campaign.provenance == "synthetic" for result in results)
    pictures = (
        {"overlay": picture(agreement.draw_overlay, results, "synthetic" * synthetic)} if len(results) > 1 else {}
    )
    pictures |= _change_pictures(changed, synthetic)
    for number, result in enumerate(results, start=1):
        provenance = result.profile.campaign.provenance
        for name, (draw, subject) in _campaign_figures(result).items():
            pictures[f"{number}-{name}"] = picture(draw, subject, provenance)
    campaigns = [(result, records.campaign_record(result, None)) for result in results]
    context = {"campaigns": campaigns, "verdict": verdict, "synthetic": synthetic, "max_spectra": readings.MAX_SPECTRA}
    context |= {"changes": changed, "worst_verdict": worst_verdict}
    return Pages(render_html("comparison.html", pictures=pictures, environment=environment, **context), pictures)


def _change_pictures(changed: Changed, synthetic: bool) -> dict[str, Picture]:
    numbered = enumerate((change for change, _ in changed), start=2)
    provenance = "synthetic" * synthetic
    return {f"change-{n}": picture(draw_change, change, provenance) for n, change in numbered if change.channels}


def _campaign_figures(result: Analysis) -> dict[str, tuple[Callable[[Any], Drawing], Any]]:
    figures: dict[str, tuple[Callable[[Any], Drawing], Any]] = {
        "profile": (agreement.draw_profile, result),
        "residuals": (agreement.draw_residual_map, result),
        "spectra": (readings.draw_spectra, result.profile),
        "site": (readings.draw_site, (result.site.scenario, result.profile.points_m, result.profile.is_reference)),
    }
    if len(result.profile.series) > cells.MAX_STATIONS:
        figures["stations"] = agreement.draw_station_map, result
    if result.ground_db:
        figures["grounds"] = agreement.draw_grounds, result
    if result.reviews:
        figures["rules"] = agreement.draw_rules, result
    if result.limit:
        figures["limit"] = limits.draw_limit, result.limit
    return figures


def assessment_pages(result: LimitAssessment) -> Pages:
    pictures = _assessment_pictures(result)
    context = _assessment_context(result, prefix="")
    return Pages(render_html("assessment.html", pictures=pictures, environment=result.environment, **context), pictures)


def variants_pages(
    results: Sequence[LimitAssessment], changes: Sequence[DesignChange], environment: dict[str, Any]
) -> Pages:
    designs, pictures = _numbered_assessments(results)
    pictures["variants"] = picture(variants.draw_variants, (results, changes), "predicted")
    html = render_html(
        "variants.html",
        pictures=pictures,
        environment=environment,
        designs=designs,
        changes=change_records(results, changes),
        verdict=worst_of(result.limit.verdict for result in results),
    )
    return Pages(html, pictures)


def campaigns_pages(results: Sequence[LimitAssessment], changed: Changed, environment: dict[str, Any]) -> Pages:
    synthetic = any(result.provenance == "synthetic" for result in results)
    campaigns, pictures = _numbered_assessments(results)
    pictures |= _change_pictures(changed, synthetic)
    html = render_html(
        "campaigns.html",
        pictures=pictures,
        environment=environment,
        campaigns=campaigns,
        changes=changed,
        synthetic=synthetic,
        verdict=worst_of(result.limit.verdict for result in results),
    )
    return Pages(html, pictures)


def _numbered_assessments(results: Sequence[LimitAssessment]) -> tuple[list[dict[str, Any]], dict[str, Picture]]:
    """The context of each one's own report, and the pictures of all."""
    contexts = []
    pictures: dict[str, Picture] = {}
    for number, result in enumerate(results, start=1):
        pictures |= {f"{number}-{name}": one for name, one in _assessment_pictures(result).items()}
        contexts.append(_assessment_context(result, prefix=f"{number}-"))
    return contexts, pictures


def _assessment_pictures(result: LimitAssessment) -> dict[str, Picture]:
    pictures = {"limit": picture(limits.draw_limit, result.limit, result.provenance)}
    if result.provenance == "predicted":
        pictures["filter"] = picture(design.draw_filter, result.limit, "predicted")
        if result.site and result.site.all_spectra:
            pictures["source"] = picture(design.draw_source, result, "predicted")
        if result.site and result.site.even_sources and result.site.placed_sources:
            pictures["corona"] = picture(design.draw_corona, result.limit, "predicted")
        if result.limit.worst:
            pictures["map"] = picture(design.draw_map, result, "predicted")
    if result.site and result.limit.worst:
        places_m = np.concatenate([point.points_m for point in result.limit.worst])
        pictures["site"] = _site_picture(result.site, places_m)
    return pictures


def _assessment_context(result: LimitAssessment, prefix: str) -> dict[str, Any]:
    """`prefix` stands before the names of its figures and chapters."""
    photographs = ["data:image/jpeg;base64," + base64.b64encode(content).decode() for content in result.photographs]
    return {
        "prefix": prefix,
        "result": result,
        "record": records.assessment_record(result, None),
        "photographs": photographs,
        "rules": [rule for rule in result.rules if rule.name in result.limit.moved_by],
    }


def plan_pages(result: MeasurementPlan, notes: Sequence[str]) -> Pages:
    places_m = result.site.observing(distances_m=result.distances_m).observers.points
    pictures = {
        "snr": picture(plans.draw_signal_to_noise, result, "predicted"),
        "site": _site_picture(result.site, places_m),
    }
    context = {"notes": notes, "place": places_m[0], "usable_db": USABLE_SNR_DB, "wanted_db": WANTED_SNR_DB}
    context["file_stem"] = file_stem
    html = render_html("plan.html", result=result, pictures=pictures, environment=result.environment, **context)
    return Pages(html, pictures, result.files)


def _site_picture(site: Scenario, places_m: Floats) -> Picture:
    return picture(readings.draw_site, (site, places_m, np.zeros(len(places_m), dtype=bool)))
