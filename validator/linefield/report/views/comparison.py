"""What the comparison of one campaign with the model shows. Its tables are in `comparison_tables`."""

from dataclasses import dataclass
from typing import NamedTuple

from linefield.assessment.calibration import calibration_findings
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.comparison.cells import MAX_STATIONS
from linefield.assessment.comparison.conclusions import beside_the_verdict, on_the_rules
from linefield.campaign.settings import ComparisonSettings
from linefield.findings import Finding, alert, cautions_among, notes_among
from linefield.formats.results import CampaignRecord
from linefield.quantities import format_distances, format_frequency
from linefield.report.comparison_rows import BudgetRows, budget_rows, reference_levels
from linefield.report.decisions import limit_findings
from linefield.report.file_rows import FileRow
from linefield.report.limit_tables import EvidenceRow
from linefield.report.printing import decimal, signed
from linefield.report.records import campaign_record
from linefield.report.views import comparison_tables as tables
from linefield.report.views import limit
from linefield.report.views.assessment import MOST_NOTES, page_one_list
from linefield.report.views.files import files_table
from linefield.report.views.letterhead import record_facts
from linefield.report.views.site import SiteView, site_view
from linefield.report.views.sources import sources_table
from linefield.report.views.table import Fact, Table, at_most
from linefield.wording import say, sentence, worded

_MOST_PATTERNS = 8
_WORST_LEVELS = 3


class LimitView(NamedTuple):
    notes: list[str]
    open_evidence: Table
    worst: Table
    facts: list[Fact]


class RulesView(NamedTuple):
    summary: str
    reference_levels: Table
    methods: Table
    slopes: str


@dataclass(frozen=True)
class ComparisonView:
    number: int
    result: Analysis
    record: CampaignRecord
    warnings: list[str]
    cautions: list[Finding]
    """Those that bear on a verdict, other than the warnings."""
    extent: str
    residual_in_words: str
    beside_the_verdict: list[str]
    tolerances: str
    residuals: Table
    open_cells: Table
    patterns: list[str]
    limit: LimitView | None
    lost_points: Table
    exclusions: Table
    notes: list[str]
    site: SiteView
    budget: Table
    record_facts: list[Fact]
    files: Table
    rules: RulesView | None
    grounds: str
    sources: Table

    @property
    def prefix(self) -> str:
        """Stands before the names of its figures."""
        return f"{self.number}-"


def comparison_view(result: Analysis, number: int) -> ComparisonView:
    record = campaign_record(result, None)
    manifest = result.profile.campaign.manifest
    site_warnings = _site_warnings(result)
    beside = [finding for finding in beside_the_verdict(result) if finding not in site_warnings]
    on_the_limit = limit_findings(result.limit) if result.limit else []
    patterns = [pattern.finding for pattern in result.patterns if pattern.finding not in beside]
    notes = notes_among(result.profile.findings)
    budget = budget_rows(result)
    return ComparisonView(
        number=number,
        result=result,
        record=record,
        warnings=_warnings(result),
        cautions=cautions_among([*beside, *on_the_limit]),
        extent=_extent(result),
        residual_in_words=_residual_in_words(result, budget),
        beside_the_verdict=page_one_list(beside),
        tolerances=_tolerances(manifest.comparison),
        residuals=tables.residuals(result.judgement),
        open_cells=tables.cells_that_do_not_pass(result.judgement),
        patterns=at_most(worded(patterns), _MOST_PATTERNS),
        limit=_limit_view(result, record),
        lost_points=tables.lost_points(record),
        exclusions=tables.exclusions(result.profile),
        notes=at_most(worded(notes), MOST_NOTES),
        site=site_view(result.site.scenario, result.profile.campaign, record.soil_range_ohm_m),
        budget=tables.budget(budget),
        record_facts=_record_facts(result, record),
        files=files_table([FileRow(**row) for row in record.files]),
        rules=_rules_view(result, record),
        grounds=_grounds(result),
        sources=sources_table(result.case.job.rules, result.case.job.limit, result.site.scenario),
    )


def _warnings(result: Analysis) -> list[str]:
    campaign = result.profile.campaign
    warnings = list(worded([*_site_warnings(result), *calibration_findings(campaign)]))
    if campaign.provenance == "synthetic":
        warnings.insert(0, say("page.synthetic"))
    return warnings


def _site_warnings(result: Analysis) -> list[Finding]:
    """That the site is not the real one."""
    if result.site.assumed:
        return [alert("site.assumed")]
    return [finding for finding in result.profile.findings if finding.code == "site.example"]


def _extent(result: Analysis) -> str:
    profile = result.profile
    if len(profile.series) > MAX_STATIONS:
        places = say("comparison.positions", count=len(profile.series))
    else:
        places = format_distances(dict.fromkeys(profile.distance_m))
    return say(
        "comparison.extent",
        provenance=profile.campaign.provenance,
        count=len(profile.frequency_hz),
        band=(profile.frequency_hz.min(), profile.frequency_hz.max()),
        places=places,
    )


def _residual_in_words(result: Analysis, budget: BudgetRows) -> str:
    overall = result.judgement.overall
    if not overall.points:
        return ""
    settings = result.profile.campaign.manifest.comparison
    values = {
        "bias": signed(overall.bias_db),
        "scatter": decimal(overall.scatter_db),
        "tolerance_db": settings.tolerance_db,
        "uncertainty": decimal(budget.expanded.median_db),
    }
    if settings.tolerances:
        return say("comparison.residual_with_exceptions", **values)
    return say("comparison.residual", **values)


def _tolerances(settings: ComparisonSettings) -> str:
    clauses = [say("comparison.decibels", value=settings.tolerance_db)]
    for entry in settings.tolerances:
        parts = [say("comparison.decibels", value=entry.tolerance_db)]
        if entry.distances_m:
            parts.append(say("comparison.at", places=format_distances(entry.distances_m)))
        if entry.from_hz:
            parts.append(say("comparison.from", frequency=format_frequency(entry.from_hz)))
        if "to_hz" in entry.model_fields_set:
            parts.append(say("comparison.up_to", frequency=format_frequency(entry.to_hz)))
        clauses.append(" ".join(parts))
    return say("comparison.tolerances", clauses=clauses)


def _limit_view(result: Analysis, record: CampaignRecord) -> LimitView | None:
    if result.limit is None or record.limit is None:
        return None
    evidence = [EvidenceRow(**row) for row in record.limit.evidence]
    return LimitView(
        notes=page_one_list(limit_findings(result.limit)),
        open_evidence=limit.evidence_table([row for row in evidence if not row.is_all_met]),
        worst=limit.worst_levels_table(result.limit, record.limit, _WORST_LEVELS),
        facts=limit.limit_facts(result.limit),
    )


def _record_facts(result: Analysis, record: CampaignRecord) -> list[Fact]:
    manifest = result.profile.campaign.manifest
    is_guarded = manifest.comparison.decision_rule == "guarded"
    rules = [say("comparison.guarded") if is_guarded else say("comparison.simple")]
    if record.limit:
        rules.append(say("comparison.for_the_limit", rule=record.limit.decision_rule))
    return [
        Fact(say("record.title"), record.title),
        *record_facts(manifest.report),
        Fact(say("record.decision_rule"), " ".join(rules)),
    ]


def _rules_view(result: Analysis, record: CampaignRecord) -> RulesView | None:
    if not result.reviews:
        return None
    slopes = [say("comparison.slope", slope=decimal(slope), band=band) for band, slope in result.site_slopes.items()]
    return RulesView(
        summary=sentence(on_the_rules(result)),
        reference_levels=tables.reference_levels(
            reference_levels(result), result.profile.campaign.reference_distance_m
        ),
        methods=tables.methods(record),
        slopes=say("comparison.slopes", slopes=slopes) if slopes else "",
    )


def _grounds(result: Analysis) -> str:
    exact = result.ground_statistics.get("sommerfeld")
    if not exact or not exact.points:
        return ""
    image = result.ground_statistics["image"]
    return say(
        "comparison.grounds",
        resistivity=result.ground_soil.resistivity_ohm_m,
        exact_bias=signed(exact.bias_db),
        exact_rms=decimal(exact.rms_db),
        image_bias=signed(image.bias_db),
        image_rms=decimal(image.rms_db),
    )
