"""Several campaigns: how each later one differs from the first, as records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.changes.result import CampaignChange, ChannelChange
from linefield.assessment.limits.verdict import LimitResult
from linefield.formats.results import ChangeRecord, Row
from linefield.report.coded import coded, coded_finding
from linefield.wording import sentence, worded

_MOST_IN_A_SUMMARY = 12


class CampaignOutcome(NamedTuple):
    """What a change needs to know of each campaign."""

    title: str
    verdict: str
    """The worst of its verdicts."""
    limit: LimitResult | None

    @property
    def margin_db(self) -> float:
        return self.limit.margin_db if self.limit else np.nan


def provenance_of_all(provenances: Sequence[str]) -> str:
    """The mark of a figure or a page that shows several campaigns: synthetic if any of them is."""
    return "synthetic" if "synthetic" in provenances else ""


def summary_of_changes(
    outcomes: Sequence[CampaignOutcome], changes: Sequence[CampaignChange], verdict: str
) -> list[str]:
    lines = [f"{len(outcomes)} campaigns: {verdict}, as the worst of all verdicts."]
    for number, (later, change) in enumerate(zip(outcomes[1:], changes, strict=True), start=2):
        headline, *others = worded(change.findings)
        lines += [f"{number}. {later.title}: {headline}", *others[:_MOST_IN_A_SUMMARY]]
        if others[_MOST_IN_A_SUMMARY:]:
            lines.append(f"{len(others) - _MOST_IN_A_SUMMARY} more are in the report.")
    return lines


def campaign_change_records(
    outcomes: Sequence[CampaignOutcome], changes: Sequence[CampaignChange]
) -> list[ChangeRecord]:
    first, *others = outcomes
    return [_record(first, later, change) for later, change in zip(others, changes, strict=True)]


def _record(first: CampaignOutcome, later: CampaignOutcome, change: CampaignChange) -> ChangeRecord:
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
        "coded_findings": coded([change.headline, *change.findings, *change.remarks, *change.limit_remarks]),
        "channels": [channel_row(channel) for channel in change.channels],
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
            **coded_finding(one.finding),
        }
        for one in change.observations
    ]


def channel_row(channel: ChannelChange) -> Row:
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
