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
    scenario = request.scenario
    keys = _with_own_tables(request)
    limit = keys.get("limit")
    limit_file = Path(limit["file"]) if isinstance(limit, dict) and limit.get("file") else None
    # A file from the command line is kept by its place beside the results; any other is named from the campaign.
    if limit_file and limit_file.is_absolute():
        keys["limit"] = {key: value for key, value in keys["limit"].items() if key != "file"}
        limit_file = limit_file.relative_to(Path.cwd()) if limit_file.is_relative_to(Path.cwd()) else limit_file
    else:
        limit_file = None
    return ArgumentsRecord(
        campaign=PathRecord.of(request.path, folder),
        scenario=PathRecord.of(scenario, folder)
        if isinstance(scenario, Path)
        else scenario.model_dump(exclude_unset=True)
        if scenario
        else None,
        keys=keys,
        limit_file=PathRecord.of(limit_file, folder) if limit_file else None,
        rules=tuple(PathRecord.of(path, folder) for path in request.rules),
    )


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

    stored, keys = arguments.scenario, dict(arguments.keys or {})
    if arguments.limit_file:
        keys["limit"] = keys.get("limit", {}) | {"file": str(find(arguments.limit_file).absolute())}
    scenario = (
        find(stored)
        if isinstance(stored, PathRecord)
        else parse_document(Scenario, stored, str(results))
        if stored
        else None
    )
    if isinstance(scenario, Scenario) and old == NO_FILE and not old.exists():
        old = NO_FILE
    return Request(moved_to or old, scenario, tuple(map(find, arguments.rules)), keys)


def check_changes(before: Sequence[CheckRecord], results: Sequence[CheckResult]) -> Iterator[Change]:
    now = {result.name: result for result in results}
    for old in before:
        new, was = now.get(old.name), math.nan if old.error is None else old.error
        if new is None:
            yield Change(old.name, f"{was:.1e}", "", note("change.gone"))
            continue
        floor = max(ROUNDING_SHARE * new.tolerance, new.rounding)
        errors = f"{was:.1e}", f"{new.error:.1e}"
        if new.tolerance > old.tolerance:
            yield Change(old.name, f"{old.tolerance:g}", f"{new.tolerance:g}", note("change.loosened"))
        if new.revision != old.revision:
            yield Change(old.name, *errors, note("change.revised"), fails=False)
        elif old.error is not None and not new.error <= max(DRIFT_FACTOR * was, floor):
            yield Change(old.name, *errors, note("change.grown"))
        elif was > max(DRIFT_FACTOR * new.error, floor):
            yield Change(old.name, *errors, note("change.shrunk"), fails=False)
    for name in sorted(now.keys() - {old.name for old in before} if before else ()):
        yield Change(name, "", f"{now[name].error:.1e}", note("change.new"), fails=False)
