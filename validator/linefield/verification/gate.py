"""The accuracy gate: the checks alone, and their drift against a baseline."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from linefield.assessment.campaign_result import baseline_record
from linefield.assessment.comparison import Case, prepare, reach_verdict
from linefield.errors import InputError
from linefield.formats import provenance
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.verification.baseline import Change, StoredCampaign, StoredPath, check_changes, load_baseline
from linefield.verification.checks import CheckResult, run_checks
from linefield.verification.external import Agreement


@dataclass(frozen=True, eq=False)
class Gate:
    checks: tuple[CheckResult, ...]
    changes: tuple[Change, ...] | None = None
    """None without a baseline."""
    campaigns: tuple[dict[str, Any], ...] = ()
    agreement: Agreement | None = None
    environment: dict[str, Any] = field(default_factory=provenance.environment)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks) and not any(change.fails for change in self.changes or ())

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"passed": self.passed, "checks": [asdict(check) for check in self.checks]}
        if self.campaigns:
            content["campaigns"] = self.campaigns
        if self.changes is not None:
            content["changes"] = [asdict(change) for change in self.changes]
        if self.agreement:
            content["results"] = self.agreement.to_dict()
        return provenance.document("check", self.environment, **content)


def check(
    *,
    baseline: PathLike | None = None,
    campaigns: Sequence[PathLike] = (),
    deep: bool = False,
    progress: Progress | None = None,
) -> Gate:
    """Runs the verification checks.

    With `baseline`, an earlier results file, it also fails on drift. The campaigns in that file are
    judged again. `campaigns` adds others, or says where one of the same title now is.
    """
    stored = load_baseline(Path(baseline)) if baseline else None
    given = [_summary(prepare(campaign, None, (), {})) for campaign in campaigns]
    results = run_checks(deep, progress)
    if stored is None or baseline is None:
        return Gate(tuple(results), None, tuple(given))
    # A baseline from a deep run does not make every later run deep.
    expected = [old for old in stored.checks if deep or not old.name.startswith("deep.")]
    changes = [*check_changes(expected, results), *_campaign_changes(stored.campaigns, Path(baseline), given)]
    return Gate(tuple(results), tuple(changes), tuple(given))


def agreement_gate(agreement: Agreement) -> Gate:
    """Another solver's results as a single check, for the same outputs as the gate's."""
    failure = None if agreement.passed else "\n".join(agreement.messages())
    title, reason = "Largest difference from linefield, in dB", "Set by the user."
    result = CheckResult(
        "results", title, agreement.worst_db, agreement.tolerance_db, reason, agreement.passed, 0.0, failure
    )
    return Gate((result,), agreement=agreement)


def _summary(case: Case) -> dict[str, Any]:
    return baseline_record(case.profile, reach_verdict(case)[2], case.arguments)


def _campaign_changes(
    before: Sequence[StoredCampaign], results: Path, judged: list[dict[str, Any]]
) -> Iterator[Change]:
    """Also appends each campaign that it judges again to `judged`."""
    unmatched = list(judged)
    for old in before:
        name = f"campaign: {old.title}"
        now = next((summary for summary in unmatched if summary["title"] == old.title), None)
        if now:
            unmatched.remove(now)
        else:
            try:
                judged.append(now := _summary(_stored_case(old, results)))
            except InputError as error:
                cause = f"the campaign has gone or cannot be read ({error.problems[0]}); name it with --campaign"
                yield Change(name, old.verdict, "", cause)
                continue
        if now["verdict"] != old.verdict:
            yield Change(name, old.verdict, now["verdict"], "the verdict has changed")


def _stored_case(old: StoredCampaign, results: Path) -> Case:
    if old.arguments is None:
        raise InputError("the baseline does not say where it is")
    scenario, keys = old.arguments.scenario, old.arguments.keys or {}
    if isinstance(scenario, dict):
        return prepare(old.arguments.campaign.find(results), parse_document(Scenario, scenario, str(results)), (), keys)
    return prepare(
        old.arguments.campaign.find(results),
        scenario.find(results) if isinstance(scenario, StoredPath) else None,
        (),
        keys,
    )
