"""The campaigns that the gate judges: those of its baseline again, and new ones."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from linefield.assessment.comparison.analysis import Case, prepare, reach_verdict
from linefield.assessment.comparison.verdict import Judgement
from linefield.assessment.job import NO_FILE, Request, read_job
from linefield.assessment.limits.assessment import (
    LimitAssessment,
    assess_campaign,
    assess_design,
    assess_request,
    read_design,
)
from linefield.assessment.limits.measured import judge_readings
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import campaign_file
from linefield.errors import InputError
from linefield.findings import note
from linefield.formats.results import AssessmentRecord, LimitRecord
from linefield.verification.baseline import Change, Stored, stored_request


@dataclass(frozen=True, eq=False)
class JudgedCampaign:
    case: Case
    judgement: Judgement
    limit: LimitResult | None

    @property
    def title(self) -> str:
        return self.case.profile.campaign.title

    @property
    def provenance(self) -> str:
        return self.case.profile.campaign.provenance


Judged = JudgedCampaign | LimitAssessment


@dataclass
class CampaignReview:
    judged: list[Judged] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    lost: list[Stored] = field(default_factory=list)
    """The baseline's verdicts that could not be reached again."""
    new: list[Judged] = field(default_factory=list)
    """Those of `judged` that the baseline does not hold."""

    def add(self, judged: Judged, changes: Iterable[Change]) -> None:
        self.judged.append(judged)
        self.changes += changes


def review_campaigns(
    stored: Sequence[Stored], baseline: Path | None, named: Sequence[Path], max_margin_loss_db: float | None
) -> CampaignReview:
    review = CampaignReview()
    requests = [stored_request(old.arguments, baseline) if old.arguments and baseline else None for old in stored]
    known = {campaign_file(request.path).resolve() for request in requests if request}
    by_file = {campaign_file(path).resolve(): path for path in named}
    unclaimed = [path for file, path in by_file.items() if file not in known]

    for old, request in zip(stored, requests, strict=True):
        assert baseline is not None
        is_there = request is not None and (request.path is NO_FILE or request.path.exists())
        stand_in = _stand_in(old, baseline, unclaimed, is_there)
        if stand_in:
            path, now = stand_in
            unclaimed.remove(path)
            review.add(now, _changes(old, now, max_margin_loss_db))
            if not is_there:
                moved = Change(f"campaign: {old.title}", "", now.title, note("change.moved"), fails=False)
                review.changes.append(moved)
                continue
        try:
            now = _judge_as(old, request)
        except InputError as error:
            cause = note("change.campaign_gone", problem=error.problems[0])
            review.changes.append(Change(f"campaign: {old.title}", old.verdict, "", cause))
            review.lost.append(old)
        else:
            review.add(now, _changes(old, now, max_margin_loss_db))

    for path in unclaimed:
        new, remarks = _judge_new(Request(path))
        review.add(new, [*remarks, *_failures(new)])
        review.new.append(new)
    return review


def _compare(request: Request) -> JudgedCampaign:
    case = prepare(request)
    return JudgedCampaign(case, reach_verdict(case)[2], judge_readings(case.job))


def _judge_new(request: Request) -> tuple[Judged, list[Change]]:
    """Against the model and its limit. If it makes no profile and asks for none, against its limit alone."""
    scenario = request.to_predict()
    if scenario:
        return assess_design(read_design(scenario, request)), []
    try:
        return _compare(request), []
    except InputError as no_comparison:
        try:
            job = read_job(request, for_profile=False)
        except InputError:
            raise no_comparison from None
        if job.campaign.manifest.model_fields_set & {"comparison", "reference_distance_m"}:
            raise
        cause = note("change.limit_only", problem=no_comparison.problems[0])
    assessment = assess_campaign(job)
    if not job.campaign.site:
        return assessment, []
    return assessment, [Change(f"campaign: {assessment.title}", "", "", cause, fails=False)]


def _stand_in(old: Stored, baseline: Path, unclaimed: list[Path], is_there: bool) -> tuple[Path, Judged] | None:
    """The campaign that has the stored one's title. One that has none is named after its path, which a move changes."""
    was_untitled = old.arguments is None or _is_named_after(old.title, old.arguments.campaign.find(baseline))
    may_be_renamed = was_untitled and not is_there and len(unclaimed) == 1
    for path in unclaimed:
        with suppress(InputError):
            request = stored_request(old.arguments, baseline, path) if old.arguments else Request(path)
            now = _judge_as(old, request)
            if now.title == old.title or (may_be_renamed and _is_named_after(now.title, path)):
                return path, now
    return None


def _is_named_after(title: str, path: Path) -> bool:
    return title in path.resolve().parts[-2:]


def _judge_as(old: Stored, request: Request | None) -> Judged:
    if request is None:
        raise InputError("the baseline does not say where it is")
    return assess_request(request) if isinstance(old, AssessmentRecord) else _compare(request)


def _changes(old: Stored, now: Judged, max_margin_loss_db: float | None) -> Iterator[Change]:
    if isinstance(now, JudgedCampaign) and now.judgement.verdict != old.verdict:
        yield Change(f"campaign: {old.title}", old.verdict, now.judgement.verdict, note("change.verdict"))
    old_limit = old if isinstance(old, AssessmentRecord) else old.limit
    yield from _limit_change(old.title, old_limit, now.limit)
    if max_margin_loss_db is not None and old_limit and now.limit:
        yield from _margin_loss(old.title, old_limit.margin_db, now.limit.margin_db, max_margin_loss_db)


def _limit_change(title: str, old: LimitRecord | None, now: LimitResult | None) -> Iterator[Change]:
    before = old.verdict if old else ""
    after = now.verdict if now else ""
    # Release 0.1.0 kept neither a limit that came from the command line, nor the limit verdicts of `check`.
    knows_limit = old is not None and (now is not None or old.coverage is not None)
    exceeds = now is not None and now.exceeds
    if before != after and (knows_limit or exceeds):
        yield Change(f"limit: {title}", before, after, note("change.limit_verdict"))


def _margin_loss(title: str, before_db: float | None, now_db: float, allowed_db: float) -> Iterator[Change]:
    """A margin that has become NaN is lost."""
    if before_db is not None and not round(before_db - now_db, 6) <= allowed_db:
        cause = note("change.margin_lost", allowed_db=allowed_db)
        yield Change(f"margin: {title}", f"{before_db:+.2f} dB", f"{now_db:+.2f} dB", cause)


def _failures(new: Judged) -> Iterator[Change]:
    if isinstance(new, JudgedCampaign):
        # With a limit and no site, nobody has asked whether the paper's line fits.
        asks_for_the_model = not (new.limit and new.case.profile.campaign.real_site is None)
        if asks_for_the_model and new.judgement.verdict == "fail":
            yield Change(f"campaign: {new.title}", "", "fail", note("change.new_and_failing"))
    if new.limit and new.limit.exceeds:
        yield Change(f"limit: {new.title}", "", new.limit.verdict, note("change.new_and_failing"))
