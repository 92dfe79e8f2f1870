"""A site that is watched over several campaigns: the gate sets each later one against the first."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from linefield.assessment.changes.result import CampaignChange, campaign_change
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign
from linefield.errors import InputError
from linefield.findings import Severity, note
from linefield.verification.baseline import Change
from linefield.verification.campaigns import Judged, JudgedCampaign


class _Watched(NamedTuple):
    campaign: Campaign
    limit: LimitResult | None


def watch(
    judged: Sequence[Judged], new: Sequence[Judged], max_rise_db: float | None, max_margin_loss_db: float | None
) -> Iterator[Change]:
    """`new` are those that no baseline holds. The margins of the others have been held against the baseline's.

    With `max_rise_db`, or without a baseline, all are of one site. Otherwise a campaign must share an earlier one's.
    """
    watched = [one for one in map(_watched, judged) if one]
    is_one_site = max_rise_db is not None or len(new) == len(judged)
    if max_rise_db is not None and len(watched) < 2:
        raise InputError("--max-rise needs two or more campaigns of one site, from --campaign or from the baseline")
    if max_rise_db is None and max_margin_loss_db is None:
        return
    unaccepted = [one.campaign for one in map(_watched, new) if one]
    for later in watched:
        first = next(one for one in watched if is_one_site or _is_same_site(one.campaign, later.campaign))
        is_new = later.campaign in unaccepted
        if first is later or (not is_new and max_rise_db is None):
            continue
        change = campaign_change(first.campaign, later.campaign, first.limit, later.limit)
        if max_rise_db is not None:
            yield from _rises(later, change, max_rise_db)
        if max_margin_loss_db is not None and is_new:
            yield from _losses(later, change, max_margin_loss_db)


def _watched(judged: Judged) -> _Watched | None:
    campaign = judged.case.profile.campaign if isinstance(judged, JudgedCampaign) else judged.campaign
    return _Watched(campaign, judged.limit) if campaign else None


def _is_same_site(first: Campaign, later: Campaign) -> bool:
    first_name = first.manifest.report.site
    later_name = later.manifest.report.site
    if first_name and later_name:
        return first_name == later_name
    if first.real_site and later.real_site:
        return first.real_site.line == later.real_site.line
    return first is later


def _rises(later: _Watched, change: CampaignChange, allowed_db: float) -> Iterator[Change]:
    """A mean that is above what is allowed fails even within its uncertainty, since nothing shows that it is less."""
    name = f"level: {later.campaign.title}"
    if not change.channels:
        yield Change(name, "", "", change.headline)
        return
    mean_db = max(channel.mean_db for channel in change.channels)
    if mean_db > allowed_db:
        yield Change(name, "", f"{mean_db:+.1f} dB", note("change.risen", allowed_db=allowed_db, what=change.headline))
    else:
        yield Change(name, "", f"{change.mean_db:+.1f} dB", change.headline, fails=False)
    for one in change.observations:
        fails = one.is_a_rise and one.highest_db > allowed_db
        cause = note("change.risen", allowed_db=allowed_db, what=one.finding) if fails else one.finding
        yield Change(name, "", f"{one.change_db:+.1f} dB", cause, fails)
    for remark in change.remarks:
        yield Change(name, "", "", remark, fails=remark.severity == Severity.ALERT)


def _losses(later: _Watched, change: CampaignChange, allowed_db: float) -> Iterator[Change]:
    name = f"margin: {later.campaign.title}"
    if not any(margin.has_both for margin in change.margins):
        yield Change(name, "", "", note("change.no_margins"))
        return
    doubts = [remark for remark in change.remarks if remark.code == "changes.doubt"]
    yield from (Change(name, "", "", remark) for remark in (*doubts, *change.limit_remarks))
    for margin in change.margins:
        if math.isnan(margin.now_db):
            yield Change(name, f"{margin.before_db:+.2f} dB", "", note("change.margin_gone", place=margin.place))
        if margin.has_both and round(margin.loss_db, 6) > allowed_db:
            cause = note("change.margin_lost_at", allowed_db=allowed_db, place=margin.place)
            yield Change(name, f"{margin.before_db:+.2f} dB", f"{margin.now_db:+.2f} dB", cause)
