"""Earlier results files, and what has moved since."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ConfigDict

from linefield.errors import InputError
from linefield.formats.provenance import SCHEMA_VERSION
from linefield.formats.text import read_text
from linefield.model.sections import Section, parse_document
from linefield.verification.checks import CheckResult

DRIFT_FACTOR = 3.0
ROUNDING_SHARE = 1e-3
"""Errors below this share of their tolerance differ from machine to machine, and never count as drift."""


class _Stored(Section):
    model_config = ConfigDict(extra="ignore")


class StoredCheck(_Stored):
    name: str
    error: float | None
    tolerance: float


class StoredPath(_Stored):
    given: str
    from_results: str | None = None

    def find(self, results: Path) -> Path:
        beside = results.parent / (self.from_results or self.given)
        return beside if beside.exists() else Path(self.given)


class StoredArguments(_Stored):
    campaign: StoredPath
    scenario: StoredPath | dict[str, Any] | None = None
    keys: dict[str, Any] | None = None


class StoredCampaign(_Stored):
    title: str
    verdict: str
    arguments: StoredArguments | None = None


class Baseline(_Stored):
    schema_version: int
    checks: tuple[StoredCheck, ...] = ()
    campaigns: tuple[StoredCampaign, ...] = ()


@dataclass(frozen=True)
class Change:
    name: str
    before: str
    now: str
    cause: str
    fails: bool = True


def load_baseline(path: Path) -> Baseline:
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
    baseline = parse_document(Baseline, content, str(path))
    if not baseline.checks and not baseline.campaigns:
        raise InputError(f"{path}: holds neither checks nor campaigns, so it is no baseline")
    return baseline


def check_changes(before: Sequence[StoredCheck], results: Sequence[CheckResult]) -> Iterator[Change]:
    now = {result.name: result for result in results}
    for old in before:
        new, was = now.get(old.name), math.nan if old.error is None else old.error
        if new is None:
            yield Change(old.name, f"{was:.1e}", "", "the check has gone")
            continue
        floor, errors = ROUNDING_SHARE * new.tolerance, (f"{was:.1e}", f"{new.error:.1e}")
        if new.tolerance > old.tolerance:
            yield Change(old.name, f"{old.tolerance:g}", f"{new.tolerance:g}", "the tolerance was loosened")
        if old.error is not None and not new.error <= max(DRIFT_FACTOR * was, floor):
            yield Change(old.name, *errors, "the error has grown")
        elif was > max(DRIFT_FACTOR * new.error, floor):
            yield Change(old.name, *errors, "the error has shrunk", fails=False)
    for name in sorted(now.keys() - {old.name for old in before} if before else ()):
        yield Change(name, "", f"{now[name].error:.1e}", "a new check", fails=False)
