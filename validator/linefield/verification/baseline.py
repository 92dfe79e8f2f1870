"""What has moved since an earlier results file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linefield.assessment.job import NO_FILE, Request
from linefield.campaign.loading import with_keys
from linefield.errors import InputError
from linefield.findings import Finding, note
from linefield.formats.results import (
    ArgumentsRecord,
    AssessmentRecord,
    CampaignRecord,
    CheckRecord,
    PathRecord,
    ResultsFile,
    read_results,
)
from linefield.formats.text import named_path
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.verification.checks import CheckResult

Stored = CampaignRecord | AssessmentRecord
DRIFT_FACTOR = 3.0
ROUNDING_SHARE = 1e-3
"""Errors below this share of their tolerance differ from machine to machine, and never count as drift."""


@dataclass(frozen=True)
class Change:
    name: str
    before: str
    now: str
    cause: Finding
    fails: bool = True


def load_baseline(path: Path) -> ResultsFile:
    baseline = read_results(path)
    if not (baseline.checks or baseline.verdicts):
        raise InputError(f"{path}: holds neither checks nor campaigns, so it is no baseline")
    return baseline


def arguments_record(request: Request, folder: Path | None) -> ArgumentsRecord:
    keys = _with_own_tables(request)
    limit_file = _limit_file_from_the_command_line(keys)
    if limit_file:
        keys["limit"] = {key: value for key, value in keys["limit"].items() if key != "file"}
    return ArgumentsRecord(
        campaign=PathRecord.of(request.path, folder),
        scenario=_scenario_record(request.scenario, folder),
        keys=keys,
        limit_file=PathRecord.of(limit_file, folder) if limit_file else None,
        rules=tuple(PathRecord.of(path, folder) for path in request.rules),
    )


def _limit_file_from_the_command_line(keys: dict[str, Any]) -> Path | None:
    """Such a file is kept by its place beside the results. Any other is named from the campaign, and is relative."""
    limit = keys.get("limit")
    if not isinstance(limit, dict) or not limit.get("file"):
        return None
    path = Path(limit["file"])
    if not path.is_absolute():
        return None
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _scenario_record(scenario: Scenario | Path | None, folder: Path | None) -> PathRecord | dict[str, Any] | None:
    if isinstance(scenario, Path):
        return PathRecord.of(scenario, folder)
    return scenario.model_dump(exclude_unset=True) if scenario else None


def _with_own_tables(request: Request) -> dict[str, Any]:
    """A Scenario object is stored without its file, so what that file said of the limit goes with the keys."""
    if request.path is not NO_FILE or not isinstance(request.scenario, Scenario):
        return dict(request.keys)
    tables = request.scenario.job_tables
    own = tables.only(("limit", "title", "uncertainty"))
    if isinstance(own.get("limit"), dict) and "file" in own["limit"]:
        own["limit"] = own["limit"] | {"file": str(named_path(tables.folder, own["limit"]["file"]).absolute())}
    return with_keys(own, request.keys)


def moved_record(record: Stored, results: Path, folder: Path | None) -> Stored:
    """A baseline's verdict, as it stands in another results file in `folder`."""
    arguments = record.arguments
    if arguments is None:
        return record
    paths = {name: value.moved(results, folder) for name, value in arguments if isinstance(value, PathRecord)}
    rules = tuple(path.moved(results, folder) for path in arguments.rules)
    return record.replace(arguments=arguments.replace(**paths, rules=rules))


def stored_request(arguments: ArgumentsRecord, results: Path, moved_to: Path | None = None) -> Request:
    """The inverse of `arguments_record`. Files that lay with a campaign that has moved are sought in its new place."""
    old = arguments.campaign.find(results)

    def find(record: PathRecord) -> Path:
        path = record.find(results)
        if moved_to is None or path.exists():
            return path
        return (moved_to if moved_to.is_dir() else moved_to.parent) / path.name

    keys = dict(arguments.keys or {})
    if arguments.limit_file:
        keys["limit"] = keys.get("limit", {}) | {"file": str(find(arguments.limit_file).absolute())}
    scenario: Scenario | Path | None = None
    if isinstance(arguments.scenario, PathRecord):
        scenario = find(arguments.scenario)
    elif arguments.scenario:
        scenario = parse_document(Scenario, arguments.scenario, str(results))
    if isinstance(scenario, Scenario) and old == NO_FILE and not old.exists():
        old = NO_FILE
    return Request(moved_to or old, scenario, tuple(map(find, arguments.rules)), keys)


def check_changes(before: Sequence[CheckRecord], results: Sequence[CheckResult]) -> Iterator[Change]:
    now = {result.name: result for result in results}
    for old in before:
        yield from _changes_of(old, now.get(old.name))
    if not before:  # A baseline of campaigns alone does not make every check a new one.
        return
    for name in sorted(now.keys() - {old.name for old in before}):
        yield Change(name, "", f"{now[name].error:.1e}", note("change.new"), fails=False)


def _changes_of(old: CheckRecord, new: CheckResult | None) -> Iterator[Change]:
    old_error = math.nan if old.error is None else old.error
    if new is None:
        yield Change(old.name, f"{old_error:.1e}", "", note("change.gone"))
        return
    if new.tolerance > old.tolerance:
        yield Change(old.name, f"{old.tolerance:g}", f"{new.tolerance:g}", note("change.loosened"))
    floor = max(ROUNDING_SHARE * new.tolerance, new.rounding)
    errors = f"{old_error:.1e}", f"{new.error:.1e}"
    if new.revision != old.revision:
        yield Change(old.name, *errors, note("change.revised"), fails=False)
    elif old.error is not None and not new.error <= max(DRIFT_FACTOR * old_error, floor):  # So a NaN has grown.
        yield Change(old.name, *errors, note("change.grown"))
    elif old_error > max(DRIFT_FACTOR * new.error, floor):
        yield Change(old.name, *errors, note("change.shrunk"), fails=False)
