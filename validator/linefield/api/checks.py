"""`check`, and another solver's results."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from linefield.api.display import Result
from linefield.formats.hints import FileHints
from linefield.formats.results import AssessmentRecord, CampaignRecord
from linefield.formats.scenario_files import load_scenario
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.report import records
from linefield.report.gate_formats import gate_summary
from linefield.report.printing import plain
from linefield.verification.baseline import moved_record
from linefield.verification.checks import CheckResult
from linefield.verification.external import DEFAULT_TOLERANCE_DB, Differences, differences
from linefield.verification.gate import GateRun, run_gate
from linefield.wording import sentence, worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Gate(Result, GateRun):
    def summary(self) -> list[str]:
        failed = [f"{check.name}: {check.title}" for check in self.checks if not check.passed]
        changed = [f"{change.name}: {sentence(change.cause)}" for change in self.failing_changes]
        return [gate_summary(self), *failed, *changed]

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, validation

        return plotting.alone(validation.draw_checks, self.checks, "")

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        checks = records.check_records(self.checks)
        verdicts = [records.judged_record(campaign, folder) for campaign in self.campaigns]
        if self.kept:
            checks += self.kept.checks
            verdicts += [moved_record(record, self.kept.baseline, folder) for record in self.kept.verdicts]
        content: dict[str, Any] = {"passed": self.passed, "checks": checks}
        for key, kind in (("campaigns", CampaignRecord), ("assessments", AssessmentRecord)):
            of_kind = [record for record in verdicts if isinstance(record, kind)]
            if of_kind:
                content[key] = of_kind
        if self.changes is not None:
            content["changes"] = list(map(records.change_record, self.changes))
        if self.agreement:
            content["results"] = Agreement.of(self.agreement).to_dict()
        return records.document("check", self.environment, **content)


def check(
    *,
    baseline: PathLike | None = None,
    campaigns: Sequence[PathLike] = (),
    deep: bool = False,
    max_margin_loss: float | None = None,
    max_rise: float | None = None,
    progress: Progress | None = None,
) -> Gate:
    """Runs the verification checks.

    With `baseline`, an earlier results file, it also fails on drift. The campaigns in that file are
    judged again with the options that they had. `campaigns` adds others, or says where one now is.
    A new one must not fail, and no margin may shrink by more than `max_margin_loss`, in dB.
    With `max_rise` the campaigns are of one site, and no level may have risen by more since the first.
    """
    run = run_gate(
        baseline=Path(baseline) if baseline else None,
        campaigns=[Path(campaign) for campaign in campaigns],
        deep=deep,
        max_margin_loss_db=max_margin_loss,
        max_rise_db=max_rise,
        progress=progress,
    )
    return Gate.of(run)


class Agreement(Result, Differences):
    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.findings)

    def messages(self) -> list[str]:
        """The verdict, any recognised offset, and the worst points."""
        return list(worded(self.conclusions()))

    def summary(self) -> list[str]:
        return [*self.messages(), *self.notes]

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, validation

        return plotting.alone(validation.draw_differences, self, "")

    def to_dict(self) -> dict[str, Any]:
        content = {
            "passed": self.passed,
            "tolerance_db": self.tolerance_db,
            "messages": self.messages(),
            "worst_points": self.worst_points().to_dict("records"),
            "notes": self.notes,
        }
        return dict(plain(content))

    def as_gate(self) -> Gate:
        """As a single check, for the same outputs as the gate's."""
        result = CheckResult(
            name="results",
            title="Largest difference from linefield, in dB",
            error=self.worst_db,
            tolerance=self.tolerance_db,
            reason="Set by the user.",
            passed=self.passed,
            seconds=self.seconds,
            failure=None if self.passed else "\n".join(self.messages()),
        )
        return Gate((result,), agreement=self)


def check_results(
    scenario: Scenario | PathLike,
    results: pd.DataFrame | PathLike,
    *,
    tolerance_db: float = DEFAULT_TOLERANCE_DB,
    **stated: Any,
) -> Agreement:
    """Compares |H| at every point of a scenario.

    `results` is a table file, NEC's output, or a DataFrame with `frequency_hz`, `distance_m`, `h_dbua_m`
    and, where the scenario has several, `resistivity_ohm_m`, `along_m` and `height_m`.
    """
    start = time.perf_counter()
    case = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    table = results if isinstance(results, pd.DataFrame) else Path(results)
    found = differences(case, table, tolerance_db, parse_document(FileHints, stated, "results"))
    return Agreement.of(replace(found, seconds=time.perf_counter() - start))


def assert_results_match(
    scenario: Scenario | PathLike,
    results: pd.DataFrame | PathLike,
    *,
    tolerance_db: float = DEFAULT_TOLERANCE_DB,
    **stated: Any,
) -> None:
    """`check_results` for a test suite: raises AssertionError with the worst points."""
    agreement = check_results(scenario, results, tolerance_db=tolerance_db, **stated)
    if not agreement.passed:
        raise AssertionError("\n".join(agreement.summary()))
