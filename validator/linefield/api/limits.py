"""`assess` and `extrapolate`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import pandas as pd
from numpy.typing import ArrayLike

from linefield.api.display import Reportable, Result
from linefield.assessment.changes.result import CampaignChange, campaign_change
from linefield.assessment.extrapolation import MovedLevels, move_levels
from linefield.assessment.job import NO_FILE, Request
from linefield.assessment.limits.assessment import LimitAssessment, assess_campaigns, assess_request
from linefield.assessment.limits.variants import DesignChange, assess_variants, change_between, worst_of
from linefield.assessment.limits.verdict import LimitVerdict
from linefield.formats.hints import FileHints
from linefield.formats.provenance import environment
from linefield.formats.scenario_files import from_working_folder, load_scenario
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.quantities import counted
from linefield.report import records
from linefield.report.changes import CampaignOutcome, campaign_change_records, provenance_of_all, summary_of_changes
from linefield.report.coded import coded
from linefield.report.decisions import assessment_findings
from linefield.report.design_tables import filter_table
from linefield.report.limit_tables import limit_table
from linefield.report.printing import plain
from linefield.report.variants import change_records
from linefield.standards.rules import load_rules
from linefield.wording import sentence, worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class Assessment(Reportable, LimitAssessment):
    @property
    def verdict(self) -> LimitVerdict:
        return self.limit.verdict

    @property
    def margin_db(self) -> float:
        """The smallest; negative above the limit."""
        return self.limit.margin_db

    @property
    def frequency_hz(self) -> float:
        return self.limit.frequency_hz

    @property
    def notes(self) -> tuple[str, ...]:
        return worded(assessment_findings(self))

    @property
    def read_paths(self) -> tuple[Path, ...]:
        return self.input_paths

    def summary(self) -> list[str]:
        headline = f"{self.title} ({self.provenance}) against {self.limit.limit.name}: {self.verdict}."
        return [f"{headline} {sentence(self.limit.headline)}", *self.notes]

    def to_frame(self) -> pd.DataFrame:
        """Every level within the limit's band, for each requirement, with its margin and what it shows."""
        return limit_table(self.limit.limit, self.limit.evidence)

    def filter_needed(self) -> pd.DataFrame:
        """For predicted levels: the attenuation that each frequency needs, and its worst place."""
        return filter_table(self.limit)

    def plot(self) -> "Figure":
        from linefield.report.figures import limits, plotting

        return plotting.alone(limits.draw_limit, self.limit, self.provenance)

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        return records.document("assessment", self.environment, assessment=records.assessment_record(self, folder))

    def pages(self) -> "Pages":
        from linefield.report.pages import assessment_pages

        return assessment_pages(self)


@dataclass(frozen=True, eq=False, repr=False)
class Variants(Reportable):
    """Several designs, each against its limit."""

    assessments: tuple[Assessment, ...]
    changes: tuple[DesignChange, ...]
    """Of each later design, against the first."""
    environment: dict[str, Any] = field(default_factory=environment)

    @property
    def verdict(self) -> LimitVerdict:
        """The worst of the designs'."""
        return worst_of(one.verdict for one in self.assessments)

    @property
    def read_paths(self) -> tuple[Path, ...]:
        return tuple(path for one in self.assessments for path in one.read_paths)

    def summary(self) -> list[str]:
        lines = [f"{len(self.assessments)} designs (predicted): the worst verdict is {self.verdict}."]
        first, *others = self.assessments
        lines.append(f"1. {first.summary()[0]}")
        for number, (later, change) in enumerate(zip(others, self.changes, strict=True), start=2):
            lines.append(" ".join([f"{number}. {later.summary()[0]}", *worded(change.findings)]))
        return lines

    def to_frame(self) -> pd.DataFrame:
        """The designs' tables one below the other, with each one's number in `design`."""
        tables = [one.to_frame().assign(design=number) for number, one in enumerate(self.assessments, start=1)]
        return pd.concat(tables, ignore_index=True)

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, variants

        return plotting.alone(variants.draw_variants, (self.assessments, self.changes), "predicted")

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        return records.document(
            "assessments",
            self.environment,
            verdict=self.verdict,
            changes=change_records(self.assessments, self.changes),
            assessments=[records.assessment_record(one, folder) for one in self.assessments],
        )

    def pages(self) -> "Pages":
        from linefield.report.pages import variants_pages

        return variants_pages(self.assessments, self.changes, self.environment)


@dataclass(frozen=True, eq=False, repr=False)
class Campaigns(Reportable):
    """Several campaigns, each against its limit."""

    assessments: tuple[Assessment, ...]
    changes: tuple[CampaignChange, ...]
    """Of each later campaign, against the first."""
    environment: dict[str, Any] = field(default_factory=environment)

    @property
    def verdict(self) -> LimitVerdict:
        """The worst of the campaigns'."""
        return worst_of(one.verdict for one in self.assessments)

    @property
    def read_paths(self) -> tuple[Path, ...]:
        return tuple(path for one in self.assessments for path in one.read_paths)

    @property
    def _outcomes(self) -> list[CampaignOutcome]:
        return [CampaignOutcome(one.title, one.verdict, one.limit) for one in self.assessments]

    def summary(self) -> list[str]:
        of_the_changes = summary_of_changes(self._outcomes, self.changes, self.verdict)
        return [*of_the_changes, *(one.summary()[0] for one in self.assessments)]

    def to_frame(self) -> pd.DataFrame:
        """The campaigns' tables one below the other, with each one's number in `campaign`."""
        tables = [one.to_frame().assign(campaign=number) for number, one in enumerate(self.assessments, start=1)]
        return pd.concat(tables, ignore_index=True)

    def plot(self) -> "Figure":
        """The last campaign against the first, or against its limit if the two share nothing."""
        from linefield.report.figures import changes, plotting

        if not self.changes[-1].channels:
            return self.assessments[-1].plot()
        provenance = provenance_of_all([one.provenance for one in self.assessments])
        return plotting.alone(changes.draw_change, self.changes[-1], provenance)

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        return records.document(
            "assessments",
            self.environment,
            verdict=self.verdict,
            changes=campaign_change_records(self._outcomes, self.changes),
            assessments=[records.assessment_record(one, folder) for one in self.assessments],
        )

    def pages(self) -> "Pages":
        from linefield.report.pages import campaigns_pages

        return campaigns_pages(self.assessments, self.changes, self.environment)


@overload
def assess(
    campaign: PathLike | Scenario,
    *,
    scenario: Scenario | PathLike | None = None,
    limit: PathLike | dict[str, Any] | None = None,
    limit_distance: float | None = None,
    rule: str | None = None,
    rules: Sequence[PathLike] = (),
    progress: Progress | None = None,
    **keys: Any,
) -> Assessment: ...
@overload
def assess(
    first: PathLike | Scenario, second: PathLike | Scenario, /, *others: PathLike | Scenario, **keys: Any
) -> Variants | Campaigns: ...
def assess(  # type: ignore[misc]
    campaign: PathLike | Scenario,
    *variants: PathLike | Scenario,
    scenario: Scenario | PathLike | None = None,
    limit: PathLike | dict[str, Any] | None = None,
    limit_distance: float | None = None,
    rule: str | None = None,
    rules: Sequence[PathLike] = (),
    progress: Progress | None = None,
    **keys: Any,
) -> Assessment | Variants | Campaigns:
    """Judges the readings of a campaign, as they were read, or the predicted levels of a scenario, against a limit.

    Several scenarios, or several campaigns, are each judged and set against the first.
    `limit` is "fcc-15.209", a file, or the keys of a campaign's `[limit]`.
    `rule` names the distance rule that moves a level, or is "model".
    `keys` replace keys of the campaign file, and `language` is that of the report.
    """
    keys |= {"limit": limit, "limit_distance": limit_distance, "rule": rule}
    requests = [
        Request.of(NO_FILE, one, rules, from_working_folder(keys))
        if isinstance(one, Scenario)
        else Request.of(one, scenario, rules, keys)
        for one in (campaign, *variants)
    ]
    if not variants:
        return Assessment.of(assess_request(requests[0], progress))
    if requests[0].to_predict():
        first, *others = map(Assessment.of, assess_variants(requests, progress))
        return Variants((first, *others), tuple(change_between(first, later) for later in others))
    first, *others = map(Assessment.of, assess_campaigns(requests, progress))
    return Campaigns((first, *others), tuple(_campaign_change(first, later) for later in others))


def _campaign_change(first: Assessment, later: Assessment) -> CampaignChange:
    assert first.campaign is not None
    assert later.campaign is not None
    return campaign_change(first.campaign, later.campaign, first.limit, later.limit)


class Extrapolation(Result, MovedLevels):
    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.findings)

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency and method. `level` is empty outside a rule's range."""
        return self.table.copy()

    def to_dict(self) -> dict[str, Any]:
        content = {"table": self.table.to_dict("list"), "notes": self.notes, "coded_findings": coded(self.findings)}
        return dict(plain(content))

    def summary(self) -> list[str]:
        first = self.table.iloc[0]
        count = self.table["frequency_hz"].nunique()
        return [f"{counted(count, 'level')} moved from {first['from_m']:g} m to {first['to_m']:g} m", *self.notes]

    def plot(self) -> "Figure":
        from linefield.report.figures import limits, plotting

        return plotting.alone(limits.draw_moved_levels, self.table, "")


def extrapolate(
    level: ArrayLike | PathLike,
    *,
    from_m: float,
    to_m: float,
    frequency_hz: ArrayLike | None = None,
    scenario: Scenario | PathLike | None = None,
    rules: Sequence[PathLike] = (),
    rule: str | None = None,
    **stated: Any,
) -> Extrapolation:
    """Moves levels from one horizontal distance to another, by each rule or by `rule` alone, and by the model.

    `level` is a number or an array, with `frequency_hz` and `unit`, or the path of a spectrum.
    """
    hints = parse_document(FileHints, stated, "extrapolate")
    site = scenario if isinstance(scenario, Scenario | None) else load_scenario(scenario)
    return Extrapolation.of(move_levels(level, from_m, to_m, frequency_hz, site, load_rules(rules), rule, hints))
