"""The accuracy gate: the checks alone, and their drift against a baseline."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from linefield.assessment.comparison.analysis import Case, prepare, reach_verdict
from linefield.assessment.comparison.verdict import Judgement
from linefield.assessment.job import Request
from linefield.assessment.limits.assessment import assess_request
from linefield.assessment.limits.measured import judge_readings
from linefield.assessment.limits.verdict import LimitResult
from linefield.errors import InputError
from linefield.findings import note
from linefield.formats import provenance
from linefield.formats.results import ArgumentsRecord, AssessmentRecord, CampaignRecord
from linefield.progress import Progress
from linefield.verification.baseline import Change, check_changes, load_baseline, stored_request
from linefield.verification.checks import CheckResult, run_checks
from linefield.verification.external import Differences

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class JudgedCampaign:
    case: Case
    judgement: Judgement
    limit: LimitResult | None

    @property
    def title(self) -> str:
        return self.case.profile.campaign.title


@dataclass(frozen=True, eq=False, repr=False)
class GateRun:
    checks: tuple[CheckResult, ...]
    changes: tuple[Change, ...] | None = None
    """None without a baseline."""
    campaigns: tuple[JudgedCampaign, ...] = ()
    agreement: Differences | None = None
    environment: dict[str, Any] = field(default_factory=provenance.environment)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks) and not any(change.fails for change in self.changes or ())


def run_gate(baseline: Path | None, campaigns: Sequence[Path], deep: bool, progress: Progress | None) -> GateRun:
    stored, unclaimed, judged, changes = (
        load_baseline(baseline) if baseline else None,
        list(campaigns),
        [],
        list[Change](),
    )
    if stored and baseline:
        for old in stored.campaigns:
            try:
                judged.append(_again(old.title, old.arguments, baseline, unclaimed, _judge))
                changes += _campaign_changes(old, judged[-1])
            except InputError as error:
                changes.append(_gone(old, error))
        if stored.assessment:
            changes += _assessment_changes(stored.assessment, baseline, unclaimed)
    judged += [_judge(Request(path)) for path in unclaimed]
    results = run_checks(deep, progress)
    if stored is None:
        return GateRun(tuple(results), None, tuple(judged))
    # A baseline from a deep run does not make every later run deep.
    expected = [old for old in stored.checks if deep or not old.name.startswith("deep.")]
    return GateRun(tuple(results), (*check_changes(expected, results), *changes), tuple(judged))


def _judge(request: Request) -> JudgedCampaign:
    case = prepare(request)
    return JudgedCampaign(case, reach_verdict(case)[2], judge_readings(case.job))


def _again(
    title: str, arguments: ArgumentsRecord | None, results: Path, unclaimed: list[Path], judge: Callable[[Request], T]
) -> T:
    """Judges a stored campaign with the options that it had. One of `unclaimed` with its title takes its place."""
    is_there = arguments is not None and arguments.campaign.find(results).exists()
    for path in unclaimed:
        with suppress(InputError):
            now = judge(stored_request(arguments, results, path) if arguments else Request(path))
            # A campaign without a title of its own is named after its folder, and so renamed by a move.
            if getattr(now, "title", None) == title or (not is_there and len(unclaimed) == 1):
                unclaimed.remove(path)
                return now
    if arguments is None:
        raise InputError("the baseline does not say where it is")
    return judge(stored_request(arguments, results))


def _gone(old: CampaignRecord | AssessmentRecord, error: InputError) -> Change:
    return Change(f"campaign: {old.title}", old.verdict, "", note("change.campaign_gone", problem=error.problems[0]))


def _campaign_changes(old: CampaignRecord, now: JudgedCampaign) -> Iterator[Change]:
    if now.judgement.verdict != old.verdict:
        yield Change(f"campaign: {old.title}", old.verdict, now.judgement.verdict, note("change.verdict"))
    before, after = old.limit.verdict if old.limit else "", now.limit.verdict if now.limit else ""
    # Release 0.1.0 kept neither a limit that came from the command line, nor the limit verdicts of `check`.
    knows_limit = old.limit is not None and (bool(after) or old.limit.coverage is not None)
    if before != after and (knows_limit or (now.limit and now.limit.exceeds)):
        yield Change(f"limit: {old.title}", before, after, note("change.limit_verdict"))


def _assessment_changes(old: AssessmentRecord, results: Path, unclaimed: list[Path]) -> Iterator[Change]:
    try:
        verdict = _again(old.title, old.arguments, results, unclaimed, assess_request).limit.verdict
    except InputError as error:
        yield _gone(old, error)
        return
    if verdict != old.verdict:
        yield Change(f"limit: {old.title}", old.verdict, verdict, note("change.limit_verdict"))
