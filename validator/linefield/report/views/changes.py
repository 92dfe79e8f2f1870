"""What a report shows of the changes from the first campaign to each later one."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from linefield.assessment.changes.result import CampaignChange
from linefield.catalogue import term
from linefield.formats.results import Row
from linefield.quantities import format_frequency, listed
from linefield.report.changes import channel_row
from linefield.report.printing import decimal, margin, number, signed
from linefield.report.views.table import Cell, Table, at_most, numbers, prose, strong, table, words
from linefield.wording import say, sentence, worded

_MOST_CAMPAIGNS_ON_PAGE_ONE = 6
_LINES_ON_PAGE_ONE = 7
_MOST_ROWS = 30
_MOST_CHANNELS = 12
_MOST_POSITIONS = 12


class Opening(NamedTuple):
    """What page one says of one later campaign."""

    number: int
    headline: str
    lines: list[str]


class ChangeView(NamedTuple):
    number: int
    headline: str
    findings: Table
    margins: Table
    notes: list[str]
    budgets: list[Table]


def openings_of(changes: Sequence[CampaignChange]) -> list[Opening]:
    """Of the latest campaigns, as far as the page has room."""
    latest = list(enumerate(changes, start=2))[-_MOST_CAMPAIGNS_ON_PAGE_ONE:]
    room = _LINES_ON_PAGE_ONE // len(latest)
    openings = []
    for campaign_number, change in latest:
        headline, *lines = worded(change.findings)
        if len(lines) > room:
            lines = [*lines[:room], say("change_page.more", count=len(lines) - room)]
        openings.append(Opening(campaign_number, headline, lines))
    return openings


def change_views(changes: Sequence[CampaignChange]) -> list[ChangeView]:
    return [_view(change, campaign_number) for campaign_number, change in enumerate(changes, start=2)]


def _view(change: CampaignChange, campaign_number: int) -> ChangeView:
    channels = [channel_row(channel) for channel in change.channels]
    typical = at_most([_typical_change(channel) for channel in channels], _MOST_CHANNELS)
    return ChangeView(
        number=campaign_number,
        headline=sentence(change.headline),
        findings=_findings(change),
        margins=_margins(change),
        notes=typical + at_most(worded([*change.remarks, *change.limit_remarks]), _MOST_ROWS),
        budgets=_budgets(channels),
    )


def _findings(change: CampaignChange) -> Table:
    columns = [
        words(say("column.what"), lambda one: term(one.what)),
        words(say("column.cause"), lambda one: term(one.cause)),
        numbers(say("column.change"), lambda one: signed(one.change_db)),
        prose(say("column.finding"), lambda one: sentence(one.finding)),
    ]
    return table(change.observations, columns, most=_MOST_ROWS)


def _margins(change: CampaignChange) -> Table:
    columns = [
        prose(say("column.place"), lambda one: sentence(one.place)),
        prose(say("column.requirement"), lambda one: sentence(one.requirement)),
        numbers(say("column.then"), lambda one: at_a_frequency(margin(one.before_db), one.before_hz)),
        numbers(say("column.now"), lambda one: at_a_frequency(margin(one.now_db), one.now_hz)),
    ]
    return table(change.margins, columns, say("change_page.margins"), most=_MOST_ROWS)


def at_a_frequency(value: str, frequency_hz: float | None) -> Cell:
    if frequency_hz is None or not math.isfinite(frequency_hz):
        return strong(value)
    return strong(value, say("comparison.at", places=format_frequency(frequency_hz, 3)))


def _typical_change(channel: Row) -> str:
    positions = [
        say("change_page.at", change=signed(row["change_db"]), distance=number(row["distance_m"]))
        for row in channel["positions"]
    ]
    values = {"channel": channel["name"], "positions": listed(positions, _MOST_POSITIONS)}
    if channel["monitored"]:
        return say("change_page.typical_with_monitors", **values)
    return say("change_page.typical", **values)


def _budgets(channels: Sequence[Row]) -> list[Table]:
    """One table for all channels that have the same."""
    names_by_budget: dict[tuple[Any, ...], list[str]] = {}
    for channel in channels:
        terms = tuple((row["name"], decimal(row["standard_db"], 2)) for row in channel["budget"])
        names_by_budget.setdefault(terms, []).append(channel["name"])
    columns = [
        prose(say("column.term"), lambda row: row[0]),
        numbers(say("column.standard_uncertainty"), lambda row: row[1]),
    ]
    return [table(terms, columns, say("change_page.budget", names=names)) for terms, names in names_by_budget.items()]
