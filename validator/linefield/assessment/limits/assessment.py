"""`assess`: levels against a limit, with all that their report needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field

from linefield.assessment.calibration import calibration_findings
from linefield.assessment.job import MAX_CAMPAIGNS, Job, Request, logo_of, read_job
from linefield.assessment.limits.measured import judge_readings
from linefield.assessment.limits.predicted import judge_prediction
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign, with_keys
from linefield.campaign.settings import LimitSettings, ReportFields, UncertaintySettings
from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.logos import Logo
from linefield.formats.photographs import read_photograph
from linefield.formats.provenance import environment, hashes
from linefield.formats.scenario_files import scenario_paths
from linefield.formats.text import named_path
from linefield.model.scenario import Scenario
from linefield.model.sections import Section, parse_document
from linefield.progress import Progress, part_of
from linefield.standards.limit_files import limit_path, load_limit
from linefield.standards.limits import Limit
from linefield.standards.rules import Rule


@dataclass(frozen=True, eq=False, repr=False)
class LimitAssessment:
    request: Request
    title: str
    provenance: str
    limit: LimitResult
    site: Scenario | None
    input_findings: tuple[Finding, ...]
    """What was assumed or left out in reading the files."""
    fields: ReportFields
    logo: Logo | None
    photographs: tuple[bytes, ...]
    input_paths: tuple[Path, ...]
    inputs: list[dict[str, str]]
    rules: tuple[Rule, ...] = ()
    campaign: Campaign | None = None
    """None for predicted levels."""
    environment: dict[str, Any] = field(default_factory=environment)


def assess_request(request: Request, progress: Progress | None = None) -> LimitAssessment:
    if scenario := request.to_predict():
        return assess_design(read_design(scenario, request), progress)
    return assess_campaign(read_job(request, for_profile=False, progress=progress))


def assess_campaign(job: Job) -> LimitAssessment:
    campaign = job.campaign
    limit = judge_readings(job)
    assert limit is not None
    fields = campaign.manifest.report
    folder = campaign.path.parent
    pictures = [named_path(folder, photograph.file) for photograph in fields.photographs]
    paths = (*job.paths, *pictures)
    return LimitAssessment(
        request=job.request,
        title=campaign.title,
        provenance=campaign.provenance,
        limit=limit,
        site=campaign.real_site,
        input_findings=(*calibration_findings(campaign), *campaign.findings),
        fields=fields,
        logo=job.logo,
        photographs=tuple(map(read_photograph, pictures)),
        input_paths=paths,
        inputs=hashes(paths, folder),
        rules=job.rules,
        campaign=campaign,
    )


def assess_campaigns(requests: Sequence[Request], progress: Progress | None) -> list[LimitAssessment]:
    """The problems of all are reported at once."""
    if len(requests) > MAX_CAMPAIGNS:
        raise InputError(f"{len(requests)} campaigns were given; the limit is {MAX_CAMPAIGNS}")
    assessments = []
    problems: list[str] = []
    share = 1 / len(requests)
    for number, request in enumerate(requests):
        try:
            if request.to_predict():
                raise InputError(
                    f"{request.path}: is a scenario, and cannot be set against a campaign; assess it alone"
                )
            assessments.append(assess_request(request, part_of(progress, number * share, (number + 1) * share)))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return assessments


class _Prediction(Section):
    """The keys of a scenario file that govern its assessment."""

    title: str | None = None
    limit: LimitSettings = Field(default_factory=LimitSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    report: ReportFields = Field(default_factory=ReportFields)


@dataclass(frozen=True, eq=False)
class Design:
    """A scenario with everything that it names read, before anything is searched."""

    request: Request
    scenario: Scenario
    keys: _Prediction
    limit: Limit
    logo: Logo | None
    photographs: tuple[bytes, ...]
    paths: tuple[Path, ...]


def read_design(scenario: Scenario, request: Request) -> Design:
    tables = scenario.job_tables
    stated = with_keys(tables.only(_Prediction.model_fields), request.keys)
    keys = parse_document(_Prediction, stated, scenario.origin)
    limit_file = limit_path(keys.limit, tables.folder, Path(scenario.origin))
    limit = load_limit(limit_file, keys.limit)
    pictures = [named_path(tables.folder, photograph.file) for photograph in keys.report.photographs]

    paths = scenario_paths(scenario)
    if keys.limit.file:
        paths.append(limit_file)
    paths += pictures
    logo = logo_of(keys.report, tables.folder)
    if logo:
        paths.append(logo.path)
    return Design(
        request=request,
        scenario=scenario,
        keys=keys,
        limit=limit,
        logo=logo,
        photographs=tuple(map(read_photograph, pictures)),
        paths=tuple(paths),
    )


def assess_design(design: Design, progress: Progress | None = None) -> LimitAssessment:
    scenario = design.scenario
    keys = design.keys
    return LimitAssessment(
        request=design.request,
        title=keys.title or Path(scenario.origin).name,
        provenance="predicted",
        limit=judge_prediction(scenario, design.limit, keys.limit, keys.uncertainty, part_of(progress, 0, 1)),
        site=scenario,
        input_findings=(caution("predicted.no_rule"),) if keys.limit.rule or design.request.rules else (),
        fields=keys.report,
        logo=design.logo,
        photographs=design.photographs,
        input_paths=design.paths,
        inputs=hashes(design.paths, scenario.job_tables.folder),
    )
