"""A campaign with everything that it names read, before anything is simulated."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linefield.campaign.loading import Campaign, load_campaign
from linefield.campaign.settings import LimitSettings, ReportFields
from linefield.errors import InputError
from linefield.formats.logos import Logo, read_logo
from linefield.formats.scenario_files import is_scenario, load_scenario, named_files, parse_scenario
from linefield.formats.text import PathLike, named_path
from linefield.formats.toml_files import read_toml
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.standards.limit_files import limit_path, load_limit
from linefield.standards.limits import Limit
from linefield.standards.rules import Rule, load_rules

MAX_CAMPAIGNS = 20
NO_FILE = Path("scenario")
"""Stands for a scenario that was built in Python."""


@dataclass(frozen=True)
class Request:
    """What a command was called with, so that a baseline can repeat it."""

    path: Path
    scenario: Scenario | Path | None = None
    rules: tuple[Path, ...] = ()
    keys: dict[str, Any] = field(default_factory=dict)

    def to_predict(self) -> Scenario | None:
        """The scenario whose levels are asked for. None if the path is a campaign's."""
        if self.path is NO_FILE:
            assert isinstance(self.scenario, Scenario)
            return self.scenario
        if self.path.suffix.lower() != ".toml" or self.path.is_dir():
            return None
        content = read_toml(self.path)
        if not is_scenario(content):
            return None
        if self.scenario is not None:
            raise InputError(f"{self.path}: is a scenario itself, so --scenario would have no effect")
        return parse_scenario(content, self.path)

    @classmethod
    def of(
        cls, path: PathLike, scenario: Scenario | PathLike | None, rules: Sequence[PathLike], keys: dict[str, Any]
    ) -> "Request":
        return cls(
            path=path if isinstance(path, Path) else Path(path),  # NO_FILE must stay the same object.
            scenario=scenario if isinstance(scenario, Scenario | None) else Path(scenario),
            rules=tuple(map(Path, rules)),
            keys=with_report_table(_with_limit_table(keys)),
        )


def with_report_table(keys: dict[str, Any]) -> dict[str, Any]:
    """`language` is short for that key of the table `report`."""
    keys = dict(keys)
    language = keys.pop("language", None)
    report = keys.get("report") or {}
    if language is not None and isinstance(report, dict):
        keys["report"] = report | {"language": language}
    return keys


def _with_limit_table(keys: dict[str, Any]) -> dict[str, Any]:
    """`limit` may be a name, a file or a table of keys, and `limit_distance` and `rule` are two of those keys."""
    keys = {key: value for key, value in keys.items() if value is not None}
    limit = keys.pop("limit", {})
    if isinstance(limit, str | os.PathLike):
        is_name = not Path(limit).is_file() and not re.search(r"[\\/]|\.[a-z]{3,4}$", str(limit), re.IGNORECASE)
        limit = {"name": str(limit)} if is_name else {"file": str(Path(limit).absolute())}
    shortcuts = {"limit_distance": "distance_m", "limit_distance_m": "distance_m", "rule": "rule"}
    if isinstance(limit, dict):
        by_shortcut = {key: keys.pop(name) for name, key in shortcuts.items() if name in keys}
        limit = limit | by_shortcut | keys.pop("limit_terms", {})
    if limit:
        keys["limit"] = limit
    return keys


@dataclass(frozen=True, eq=False)
class Job:
    request: Request
    campaign: Campaign
    rules: tuple[Rule, ...]
    limit: Limit | None
    logo: Logo | None
    paths: tuple[Path, ...]


def read_job(request: Request, for_profile: bool, progress: Progress | None = None) -> Job:
    """Without a profile to make, the limit is what the campaign is read for, and must be there."""
    site = load_scenario(request.scenario) if isinstance(request.scenario, Path) else request.scenario
    campaign = load_campaign(request.path, request.keys, site, progress, for_profile)
    manifest = campaign.manifest
    folder = campaign.path.parent

    paths = list(campaign.inputs)
    if isinstance(request.scenario, Path):
        paths.append(request.scenario)
    if campaign.site:
        paths += named_files(campaign.site)

    rule_files = [named_path(folder, name) for name in manifest.comparison.rules]
    rule_files += request.rules
    paths += rule_files

    limit = None
    if manifest.limit or not for_profile:
        settings = manifest.limit or LimitSettings()
        limit_file = limit_path(settings, folder, campaign.path)
        limit = load_limit(limit_file, settings)
        if settings.file:
            paths.append(limit_file)

    logo = logo_of(manifest.report, folder)
    if logo:
        paths.append(logo.path)
    return Job(request, campaign, load_rules(rule_files), limit, logo, tuple(paths))


def logo_of(fields: ReportFields, folder: Path) -> Logo | None:
    return read_logo(named_path(folder, fields.logo)) if fields.logo else None
