"""`assess`: levels against a limit, with all that their report needs."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field

from linefield.assessment.job import NO_FILE, Request, read_job
from linefield.assessment.limits.measured import judge_readings
from linefield.assessment.limits.predicted import judge_prediction
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import with_keys
from linefield.campaign.settings import LimitSettings, ReportFields, UncertaintySettings
from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.photographs import read_photograph
from linefield.formats.provenance import environment, hashes
from linefield.formats.scenario_files import job_tables, load_scenario, named_files
from linefield.formats.text import named_path
from linefield.model.scenario import Scenario
from linefield.model.sections import Section, parse_document
from linefield.progress import Progress, part_of
from linefield.standards.limit_files import limit_path, load_limit
from linefield.standards.rules import Rule


@dataclass(frozen=True, eq=False, repr=False)
class LimitAssessment:
    request: Request
    title: str
    provenance: str
    limit: LimitResult
    site: Scenario | None
    rules: tuple[Rule, ...]
    input_findings: tuple[Finding, ...]
    """What was assumed or left out in reading the files."""
    fields: ReportFields
    photographs: tuple[bytes, ...]
    input_paths: tuple[Path, ...]
    inputs: list[dict[str, str]]
    environment: dict[str, Any] = field(default_factory=environment)


def assess_request(request: Request, progress: Progress | None = None) -> LimitAssessment:
    if request.is_prediction:
        return _assess_scenario(request, part_of(progress, 0, 1))
    job = read_job(request, for_profile=False, progress=progress)
    campaign, limit = job.campaign, judge_readings(job)
    assert limit is not None
    fields, folder = campaign.manifest.report, campaign.path.parent
    pictures = [named_path(folder, photograph.file) for photograph in fields.photographs]
    photographs, paths = tuple(map(read_photograph, pictures)), (*job.paths, *pictures)
    return LimitAssessment(
        request,
        campaign.title,
        campaign.provenance,
        limit,
        campaign.site,
        job.rules,
        campaign.findings,
        fields,
        photographs,
        paths,
        hashes(paths, folder),
    )


class _Prediction(Section):
    """The tables of a scenario file that govern its assessment."""

    title: str | None = None
    limit: LimitSettings = Field(default_factory=LimitSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    report: ReportFields = Field(default_factory=ReportFields)


def _assess_scenario(request: Request, progress: Progress) -> LimitAssessment:
    path, given = request.path, request.scenario
    from_file = path is not NO_FILE
    if from_file and given is not None:
        raise InputError(f"{path}: is a scenario itself, so --scenario would have no effect")
    scenario = given if isinstance(given, Scenario) else load_scenario(path)
    tables = {key: value for key, value in job_tables(path).items() if key != "plan"} if from_file else {}
    job = parse_document(_Prediction, with_keys(tables, request.keys), scenario.origin)
    limit_file = limit_path(job.limit, path.parent, path)
    limit = judge_prediction(scenario, load_limit(limit_file, job.limit), job.limit, job.uncertainty, progress)
    pictures = [named_path(path.parent, photograph.file) for photograph in job.report.photographs]
    paths = *[path] * from_file, *named_files(scenario), *[limit_file] * bool(job.limit.file), *pictures
    unused = (caution("predicted.no_rule"),) if job.limit.rule or request.rules else ()
    photographs, title = tuple(map(read_photograph, pictures)), job.title or path.name
    return LimitAssessment(
        request,
        title,
        "predicted",
        limit,
        scenario,
        (),
        unused,
        job.report,
        photographs,
        paths,
        hashes(paths, path.parent),
    )
