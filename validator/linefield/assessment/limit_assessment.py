"""`assess`: levels against a limit, with all that their report needs."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linefield.assessment.inputs import Request, read_inputs
from linefield.assessment.limit_verdict import LimitResult
from linefield.campaign.settings import ReportFields
from linefield.findings import Finding
from linefield.formats.photographs import read_photograph
from linefield.formats.provenance import environment, hashes
from linefield.model.scenario import Scenario
from linefield.progress import Progress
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
    inputs = read_inputs(request, for_profile=False, progress=progress)
    campaign, limit = inputs.campaign, inputs.judge_limit()
    assert limit is not None
    fields, folder = campaign.manifest.report, campaign.path.parent
    pictures = [folder / photograph.file.replace("\\", "/") for photograph in fields.photographs]
    photographs, paths = tuple(map(read_photograph, pictures)), (*inputs.paths, *pictures)
    return LimitAssessment(
        request,
        campaign.title,
        campaign.provenance,
        limit,
        campaign.site,
        inputs.rules,
        campaign.findings,
        fields,
        photographs,
        paths,
        hashes(paths, folder),
    )
