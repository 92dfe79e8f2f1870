"""What the limit report of one campaign or design shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.findings import Finding, cautions_among, most_severe_first, notes_among
from linefield.formats.results import AssessmentRecord
from linefield.report.decisions import assessment_findings
from linefield.report.file_rows import FileRow
from linefield.report.limit_tables import EvidenceRow
from linefield.report.printing import data_uri
from linefield.report.records import assessment_record
from linefield.report.views import limit
from linefield.report.views.design import DesignView, design_view
from linefield.report.views.files import files_table
from linefield.report.views.letterhead import Letterhead, record_facts
from linefield.report.views.site import SiteView, site_view
from linefield.report.views.sources import sources_table
from linefield.report.views.table import Fact, Table, at_most
from linefield.wording import say, sentence, worded

MOST_NOTES = 40


class Photograph(NamedTuple):
    uri: str
    caption: str


@dataclass(frozen=True)
class AssessmentView:
    number: int | None
    """Its place among several campaigns or designs."""
    result: LimitAssessment
    record: AssessmentRecord
    head: Letterhead
    warnings: list[str]
    cautions: list[Finding]
    """Those that bear on the verdict, other than the warnings."""
    margin_in_words: str
    coverage_in_words: str
    beside_the_verdict: list[str]
    design: DesignView | None
    evidence: Table
    worst: Table | None
    limit_facts: list[Fact]
    site: SiteView | None
    notes: list[str]
    budget: Table
    record_facts: list[Fact]
    photographs: list[Photograph]
    files: Table
    sources: Table

    @property
    def prefix(self) -> str:
        """Stands before the names of its figures and chapters."""
        return f"{self.number}-" if self.number else ""

    @property
    def title(self) -> str:
        return f"{self.number}. {self.result.title}" if self.number else self.result.title


def assessment_view(result: LimitAssessment, number: int | None = None) -> AssessmentView:
    record = assessment_record(result, None)
    findings = assessment_findings(result)
    beside = [finding for finding in findings if not _is_about_calibration(finding)]
    design = design_view(result.site, result.limit, record) if result.site and record.predicted else None
    used_rules = [rule for rule in result.rules if rule.name in result.limit.moved_by]
    notes = notes_among(result.input_findings)
    return AssessmentView(
        number=number,
        result=result,
        record=record,
        head=Letterhead.of([result.fields], [result.logo]),
        warnings=_warnings(result, findings),
        cautions=cautions_among(beside),
        margin_in_words=say("assessment.margin", margin=result.limit.margin, rule=record.decision_rule),
        coverage_in_words=_coverage_in_words(result),
        beside_the_verdict=page_one_list(beside),
        design=design,
        evidence=limit.evidence_table([EvidenceRow(**row) for row in record.evidence]),
        worst=None if design else limit.worst_levels_table(result.limit, record),
        limit_facts=limit.limit_facts(result.limit),
        site=site_view(result.site, result.campaign) if result.site else None,
        notes=at_most(worded(notes), MOST_NOTES),
        budget=limit.level_budget_table(result.limit, record, record.predicted),
        record_facts=record_facts(result.fields, record.predicted),
        photographs=_photographs(result),
        files=files_table([FileRow(**row) for row in record.files]),
        sources=sources_table(used_rules, result.limit.limit, result.site),
    )


def page_one_list(findings: Sequence[Finding]) -> list[str]:
    """If they are too many, the least severe give way."""
    if len(findings) > MOST_NOTES:
        findings = most_severe_first(findings)
    return at_most(worded(findings), MOST_NOTES)


def _warnings(result: LimitAssessment, findings: Iterable[Finding]) -> list[str]:
    warnings = []
    if result.provenance == "predicted":
        warnings.append(say("page.predicted"))
    if result.provenance == "synthetic":
        warnings.append(say("page.synthetic"))
    return warnings + [sentence(finding) for finding in findings if _is_about_calibration(finding)]


def _is_about_calibration(finding: Finding) -> bool:
    return finding.code.startswith("calibration.")


def _coverage_in_words(result: LimitAssessment) -> str:
    sentences = [say("assessment.all_covered") if result.limit.coverage == 1 else say("assessment.partly_covered")]
    if len(result.limit.scopes) > 1:
        sentences.append(say("assessment.least_covered"))
    return " ".join(sentences)


def _photographs(result: LimitAssessment) -> list[Photograph]:
    pairs = zip(result.photographs, result.fields.photographs, strict=True)
    return [Photograph(data_uri(content, "image/jpeg"), entry.caption) for content, entry in pairs]
