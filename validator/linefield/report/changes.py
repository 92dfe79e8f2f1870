"""Several campaigns: how each later one differs from the first, as records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.changes.result import CampaignChange, ChannelChange
from linefield.assessment.limits.verdict import LimitResult
from linefield.formats.results import ChangeRecord, Row
from linefield.wording import sentence, worded

_MOST_IN_A_SUMMARY = 12
_MOST_CAMPAIGNS_ON_PAGE_ONE = 6
_LINES_ON_PAGE_ONE = 7


class Outcome(NamedTuple):
    """What a change needs to know of each campaign."""

    title: str
    verdict: str
    """The worst of its verdicts."""
    limit: LimitResult | None

    @property
    def margin_db(self) -> float:
        return self.limit.margin_db if self.limit else np.nan


class Opening(NamedTuple):
    """What page one says of one later campaign."""

    number: int
    headline: str
    lines: tuple[str, ...]
    more: int


def openings_of(changes: Sequence[CampaignChange]) -> list[Opening]:
    """Of the latest campaigns, as far as the page has room."""
    numbered = list(enumerate(changes, start=2))[-_MOST_CAMPAIGNS_ON_PAGE_ONE:]
    openings = []
    for number, change in numbered:
        headline, *lines = worded(change.findings)
        shown = tuple(lines[: _LINES_ON_PAGE_ONE // len(numbered)])
        openings.append(Opening(number, headline, shown, more=len(lines) - len(shown)))
    return openings


def summary_of_changes(outcomes: Sequence[Outcome], changes: Sequence[CampaignChange], verdict: str) -> list[str]:
    lines = [f"{len(outcomes)} campaigns: {verdict}, as the worst of all verdicts."]
    for number, (later, change) in enumerate(zip(outcomes[1:], changes, strict=True), start=2):
        headline, *others = worded(change.findings)
        lines += [f"{number}. {later.title}: {headline}", *others[:_MOST_IN_A_SUMMARY]]
        if others[_MOST_IN_A_SUMMARY:]:
            lines.append(f"{len(others) - _MOST_IN_A_SUMMARY} more are in the report.")
    return lines


def campaign_change_records(outcomes: Sequence[Outcome], changes: Sequence[CampaignChange]) -> list[ChangeRecord]:
    first, *others = outcomes
    return [_record(first, later, change) for later, change in zip(others, changes, strict=True)]


def _record(first: Outcome, later: Outcome, change: CampaignChange) -> ChangeRecord:
    content = {
        "name": later.title,
        "against": first.title,
        "before": first.verdict,
        "now": later.verdict,
        "fails": later.verdict in ("fail", "conditional fail"),
        "cause": sentence(change.headline),
        "mean_db": change.mean_db,
        "uncertainty_db": change.uncertainty_db,
        "largest_db": change.largest_db,
        "frequency_hz": change.frequency_hz,
        "margin_before_db": first.margin_db,
        "margin_now_db": later.margin_db,
        "findings": _finding_rows(change),
        "margins": [
            margin._asdict() | {"place": sentence(margin.place), "requirement": sentence(margin.requirement)}
            for margin in change.margins
        ],
        "notes": worded([*change.remarks, *change.limit_remarks]),
        "channels": [_channel_row(channel) for channel in change.channels],
    }
    return ChangeRecord.model_validate(content)


def _finding_rows(change: CampaignChange) -> list[Row]:
    return [
        {
            "what": one.what,
            "cause": one.cause,
            "change_db": one.change_db,
            "band_hz": one.band_hz,
            "frequency_hz": one.frequency_hz,
            "text": sentence(one.finding),
        }
        for one in change.observations
    ]


def _channel_row(channel: ChannelChange) -> Row:
    found = channel.differences
    positions = zip(found.distance_m.tolist(), found.offset_db.tolist(), strict=True)
    return {
        "name": sentence(channel.channel.name),
        "mean_db": channel.mean_db,
        "uncertainty_db": channel.mean_uncertainty_db,
        "monitored": found.monitor_db is not None,
        "positions": [{"distance_m": distance_m, "change_db": change_db} for distance_m, change_db in positions],
        "budget": [{"name": sentence(name), "standard_db": value} for name, value in channel.budget.terms],
    }
