"""`assess` and `extrapolate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from linefield.api.display import Reportable, Result
from linefield.assessment.extrapolation import MovedLevels, move_levels
from linefield.assessment.job import NO_FILE, Request
from linefield.assessment.limits.assessment import LimitAssessment, assess_request
from linefield.assessment.limits.verdict import LimitVerdict
from linefield.formats.hints import FileHints
from linefield.formats.scenario_files import from_working_folder, load_scenario
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.report import records
from linefield.report.decisions import assessment_notes
from linefield.report.design_tables import filter_table
from linefield.report.limit_tables import limit_table
from linefield.report.printing import plain
from linefield.standards.rules import load_rules
from linefield.units import counted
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
        return assessment_notes(self)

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
) -> Assessment:
    """Judges the readings of a campaign, as they were read, or the predicted levels of a scenario, against a limit.

    `limit` is "fcc-15.209", a file, or the keys of a campaign's `[limit]`. `rule` names the distance
    rule that moves a level, or is "model". `keys` replace keys of the campaign file.
    """
    keys |= {"limit": limit, "limit_distance": limit_distance, "rule": rule}
    if isinstance(campaign, Scenario):
        request = Request.of(NO_FILE, campaign, rules, from_working_folder(keys))
    else:
        request = Request.of(campaign, scenario, rules, keys)
    return Assessment.of(assess_request(request, progress))


class Extrapolation(Result, MovedLevels):
    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.findings)

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency and method. `level` is empty outside a rule's range."""
        return self.table.copy()

    def to_dict(self) -> dict[str, Any]:
        return dict(plain({"table": self.table.to_dict("list"), "notes": self.notes}))

    def summary(self) -> list[str]:
        first, count = self.table.iloc[0], self.table["frequency_hz"].nunique()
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
