"""Puts each kind of report together: its figures and its HTML, in the report's language."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from linefield.assessment.changes.result import CampaignChange
from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange, worst_of
from linefield.language import ENGLISH, Language, speaking
from linefield.model.scenario import Scenario
from linefield.planning.plan import MeasurementPlan
from linefield.report.changes import provenance_of_all
from linefield.report.figures import (
    agreement,
    design,
    limits,
    plans,
    readings,
    residual_maps,
    variants,
)
from linefield.report.figures.changes import draw_change
from linefield.report.figures.plotting import Picture, picture
from linefield.report.html import render_html
from linefield.report.views import overviews
from linefield.report.views.assessment import assessment_view
from linefield.report.views.changes import change_views, openings_of
from linefield.report.views.comparison import comparison_view
from linefield.report.views.letterhead import Letterhead
from linefield.report.views.plan import plan_view
from linefield.units import Floats

Pictures = dict[str, Picture]


@dataclass(frozen=True)
class Pages:
    html: str
    pictures: Pictures
    files: dict[str, str] = field(default_factory=dict)
    """Further files of the report, by name."""
    language: Language = ENGLISH


def comparison_pages(
    results: Sequence[Analysis], changes: Sequence[CampaignChange], worst_verdict: str, environment: dict[str, Any]
) -> Pages:
    campaigns = [result.profile.campaign for result in results]
    head = Letterhead.of([one.manifest.report for one in campaigns], [result.case.job.logo for result in results])
    provenance = provenance_of_all([campaign.provenance for campaign in campaigns])
    with speaking(head.language):
        pictures = _change_pictures(changes, provenance)
        views = []
        for number, result in enumerate(results, start=1):
            pictures |= _numbered(number, _comparison_pictures(result))
            views.append(comparison_view(result, number))
        if not changes:
            return _pages("comparison.html", head, pictures, environment, view=views[0], provenance=provenance)
        pictures["overlay"] = picture(agreement.draw_overlay, results, provenance)
        return _pages(
            "comparisons.html",
            head,
            pictures,
            environment,
            views=views,
            provenance=provenance,
            verdict=worst_verdict,
            overview=overviews.of_comparisons(views, changes, worst_verdict),
            openings=openings_of(changes),
            changes=change_views(changes),
        )


def assessment_pages(result: LimitAssessment) -> Pages:
    head = _letterhead_of([result])
    with speaking(head.language):
        pictures = _assessment_pictures(result)
        return _pages("assessment.html", head, pictures, result.environment, view=assessment_view(result))


def variants_pages(
    results: Sequence[LimitAssessment], changes: Sequence[DesignChange], environment: dict[str, Any]
) -> Pages:
    head = _letterhead_of(results)
    with speaking(head.language):
        views = [assessment_view(result, number) for number, result in enumerate(results, start=1)]
        pictures = _pictures_of_all(results)
        pictures["variants"] = picture(variants.draw_variants, (results, changes), "predicted")
        return _pages(
            "variants.html",
            head,
            pictures,
            environment,
            views=views,
            verdict=worst_of(result.limit.verdict for result in results),
            overview=overviews.of_designs(views, changes),
            keys={number: overviews.changed_keys(change, number) for number, change in enumerate(changes, start=2)},
        )


def campaigns_pages(
    results: Sequence[LimitAssessment], changes: Sequence[CampaignChange], environment: dict[str, Any]
) -> Pages:
    head = _letterhead_of(results)
    provenance = provenance_of_all([result.provenance for result in results])
    verdict = worst_of(result.limit.verdict for result in results)
    with speaking(head.language):
        views = [assessment_view(result, number) for number, result in enumerate(results, start=1)]
        return _pages(
            "campaigns.html",
            head,
            _pictures_of_all(results) | _change_pictures(changes, provenance),
            environment,
            views=views,
            provenance=provenance,
            verdict=verdict,
            overview=overviews.of_campaigns(views, changes, verdict),
            openings=openings_of(changes),
            changes=change_views(changes),
        )


def plan_pages(result: MeasurementPlan) -> Pages:
    head = Letterhead.of([result.fields], [result.logo])
    places_m = result.site.observing(distances_m=result.distances_m).observers.points
    with speaking(head.language):
        pictures = {
            "snr": picture(plans.draw_signal_to_noise, result, "predicted"),
            "site": _site_picture(result.site, places_m),
        }
        pages = _pages(
            "plan.html", head, pictures, result.environment, title=result.title, view=plan_view(result, places_m)
        )
    return replace(pages, files=result.files)


def _pages(template: str, head: Letterhead, pictures: Pictures, environment: dict[str, Any], **context: Any) -> Pages:
    html = render_html(template, head=head, pictures=pictures, environment=environment, **context)
    return Pages(html, pictures, language=head.language)


def _letterhead_of(results: Sequence[LimitAssessment]) -> Letterhead:
    return Letterhead.of([result.fields for result in results], [result.logo for result in results])


def _numbered(number: int, pictures: Pictures) -> Pictures:
    return {f"{number}-{name}": one for name, one in pictures.items()}


def _change_pictures(changes: Sequence[CampaignChange], provenance: str) -> Pictures:
    pictures = {}
    for number, change in enumerate(changes, start=2):
        if change.channels:
            pictures[f"change-{number}"] = picture(draw_change, change, provenance)
    return pictures


def _comparison_pictures(result: Analysis) -> Pictures:
    profile = result.profile
    provenance = profile.campaign.provenance
    site_and_antennas = result.site.scenario, profile.points_m, profile.is_reference
    pictures = {
        "profile": picture(agreement.draw_profile, result, provenance),
        "residuals": picture(residual_maps.draw_residual_map, result, provenance),
        "spectra": picture(readings.draw_spectra, profile, provenance),
        "site": picture(readings.draw_site, site_and_antennas, provenance),
    }
    if len(profile.series) > cells.MAX_STATIONS:
        pictures["stations"] = picture(residual_maps.draw_station_map, result, provenance)
    if result.ground_db:
        pictures["grounds"] = picture(agreement.draw_grounds, result, provenance)
    if result.reviews:
        pictures["rules"] = picture(agreement.draw_rules, result, provenance)
    if result.limit:
        pictures["limit"] = picture(limits.draw_limit, result.limit, provenance)
    return pictures


def _pictures_of_all(results: Sequence[LimitAssessment]) -> Pictures:
    pictures: Pictures = {}
    for number, result in enumerate(results, start=1):
        pictures |= _numbered(number, _assessment_pictures(result))
    return pictures


def _assessment_pictures(result: LimitAssessment) -> Pictures:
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


def _site_picture(site: Scenario, places_m: Floats) -> Picture:
    return picture(readings.draw_site, (site, places_m, np.zeros(len(places_m), dtype=bool)))
