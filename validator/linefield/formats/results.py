"""The results file. This one schema writes it and reads it back as a baseline.

Keys may be added, each with a default. Any other change needs a new SCHEMA_VERSION and a migration in `read_results`.
"""

import json
import os
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field

from linefield.errors import InputError
from linefield.formats.text import read_text
from linefield.model.sections import Section, parse_document

SCHEMA_VERSION = 1
Row = dict[str, Any]
Interval = tuple[float, float]


class Record(Section):
    """What a later release has added is kept. A number that cannot be determined is None."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=True)


class PathRecord(Record):
    given: str
    from_results: str | None = None

    @classmethod
    def of(cls, path: Path, folder: Path | None) -> Self:
        """`folder` is where the results file will lie."""
        same_drive = folder is not None and folder.resolve().drive == path.resolve().drive
        relative = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix() if folder and same_drive else None
        return cls(given=path.as_posix(), from_results=relative)

    def find(self, results: Path) -> Path:
        beside = results.parent / (self.from_results or self.given)
        return beside if beside.exists() else Path(self.given)

    def moved(self, results: Path, folder: Path | None) -> Self:
        """As it stands in another results file, in `folder`."""
        if self.from_results is None:
            return self
        return self.replace(from_results=self.of(results.parent / self.from_results, folder).from_results)


class ArgumentsRecord(Record):
    campaign: PathRecord
    scenario: Annotated[PathRecord | Row | None, Field(union_mode="left_to_right")] = None
    keys: Row | None = None
    limit_file: PathRecord | None = None
    rules: tuple[PathRecord, ...] = ()


class CheckRecord(Record):
    name: str
    title: str = ""
    error: float | None
    tolerance: float
    reason: str = ""
    passed: bool | None = None
    seconds: float | None = None
    failure: str | None = None
    runs_solver: bool = True
    revision: int = 1
    rounding: float = 0.0


class ChangeRecord(Record):
    name: str
    before: str
    now: str
    cause: str
    fails: bool
    coded_findings: tuple[Row, ...] = ()


class LimitRecord(Record):
    name: str = ""
    verdict: str
    margin_db: float | None = None
    frequency_hz: float | None = None
    decision_rule: str = ""
    summary: str = ""
    scope: str = ""
    coverage: float | None = None
    evidence: tuple[Row, ...] = ()
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unit: str | None = None
    uncertainty_db: float | None = None
    worst: tuple[Row, ...] = ()
    budget: tuple[Row, ...] = ()
    coded_findings: tuple[Row, ...] = ()


class SoilFitRecord(Record):
    resistivity_ohm_m: float | None = None
    interval_ohm_m: Interval | None = None
    determined: bool = False
    within_budget: bool | None = None
    reduced_chi_square: float | None = None
    summary: str = ""
    layers: tuple[Row, ...] = ()
    rms_db: float | None = None


class CampaignRecord(Record):
    """The gate writes only the keys up to `limit`."""

    title: str
    provenance: str = ""
    verdict: str
    bias_db: float | None = None
    rms_db: float | None = None
    arguments: ArgumentsRecord | None = None
    limit: LimitRecord | None = None
    quantity: str = "attenuation"
    reason: str = ""
    scatter_db: float | None = None
    usable_points: int = 0
    outcomes: dict[str, int] | None = None
    decision_rule: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    site_assumed: bool = False
    site: Row | None = None
    soil_range_ohm_m: Interval | None = None
    reference_distance_m: float | None = None
    reference_levels: tuple[Row, ...] = ()
    by_distance: tuple[Row, ...] = ()
    by_band: tuple[Row, ...] = ()
    cells: tuple[Row, ...] = ()
    ground_models: dict[str, Row] | None = None
    soil_fit: SoilFitRecord | None = None
    patterns: tuple[Row, ...] = ()
    rules: tuple[Row, ...] = ()
    site_slopes_db_per_decade: dict[str, float] | None = None
    budget: tuple[Row, ...] = ()
    points_by_status: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()
    coded_findings: tuple[Row, ...] = ()
    files: tuple[Row, ...] = ()
    report: Row | None = None
    inputs: tuple[dict[str, str], ...] = ()


class AssessmentRecord(LimitRecord):
    title: str
    provenance: str
    predicted: bool = False
    arguments: ArgumentsRecord
    report: Row | None = None
    inputs: tuple[dict[str, str], ...] = ()
    files: tuple[Row, ...] = ()
    filter: tuple[Row, ...] = ()
    filter_by_band: tuple[Row, ...] = ()


class ResultsFile(Record):
    """Each kind sets only its own keys. The chapters of the validation report, and a plan, are further keys."""

    schema_version: int
    kind: str = ""
    passed: bool | None = None
    verdict: str | None = None
    checks: tuple[CheckRecord, ...] = ()
    changes: tuple[ChangeRecord, ...] = ()
    campaigns: tuple[CampaignRecord, ...] = ()
    assessment: AssessmentRecord | None = None
    assessments: tuple[AssessmentRecord, ...] = ()
    """The gate's campaigns that have only a limit."""
    provenance: Row | None = None

    @property
    def verdicts(self) -> list[CampaignRecord | AssessmentRecord]:
        return [*self.campaigns, *filter(None, [self.assessment]), *self.assessments]


def read_results(path: Path) -> ResultsFile:
    try:
        content = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not a results file: {error}") from error
    version = content.get("schema_version") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{path}: not a results file: it has no schema_version")
    if version > SCHEMA_VERSION:
        raise InputError(
            f"{path}: schema_version = {version} is from a newer linefield; this one reads up to {SCHEMA_VERSION}"
        )
    return parse_document(ResultsFile, content, str(path))
