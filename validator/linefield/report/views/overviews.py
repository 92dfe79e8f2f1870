"""Page one of a report on several campaigns or designs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from linefield.assessment.changes.result import CampaignChange
from linefield.assessment.limits.variants import DesignChange
from linefield.catalogue import term
from linefield.quantities import share_in_percent, three_digits
from linefield.report.printing import decimal, margin, shortened, signed
from linefield.report.variants import key_rows
from linefield.report.views.assessment import MOST_NOTES, AssessmentView
from linefield.report.views.changes import at_a_frequency
from linefield.report.views.comparison import ComparisonView
from linefield.report.views.design import attenuation_needed
from linefield.report.views.table import Cell, Column, Table, at_most, numbers, prose, table, verdict_cell, words
from linefield.wording import say, sentence, worded

_LONGEST_TITLE = 80
_LONGEST_SCOPE = 300
_MOST_KEYS = 20


class Overview(NamedTuple):
    warnings: list[str]
    cautions: list[str]
    cause: str
    """Of the worst verdict, in the latest campaign that has it."""
    table: Table


def of_comparisons(views: Sequence[ComparisonView], changes: Sequence[CampaignChange], worst_verdict: str) -> Overview:
    columns = [
        prose(say("column.campaign"), _title),
        words(say("column.data"), lambda view: term(view.record.provenance)),
        words(say("column.model"), lambda view: verdict_cell(view.record.verdict)),
        numbers(say("column.bias"), lambda view: signed(view.record.bias_db)),
        numbers(say("column.rms"), lambda view: decimal(view.record.rms_db)),
        numbers(say("column.fitted_soil"), _fitted_soil),
        words(say("column.limit"), lambda view: verdict_cell(view.record.limit.verdict) if view.record.limit else "–"),
        _mean_change(changes),
    ]
    cause = ""
    for view in views:
        record = view.record
        if record.limit and record.limit.verdict == worst_verdict:
            cause = _about(view, record.limit.summary)
        elif record.verdict == worst_verdict:
            cause = _about(view, record.reason)
    return Overview(_warnings(views), _cautions(views), cause, table(views, columns))


def of_campaigns(views: Sequence[AssessmentView], changes: Sequence[CampaignChange], worst_verdict: str) -> Overview:
    columns = [
        prose(say("column.campaign"), _title),
        words(say("column.data"), lambda view: term(view.record.provenance)),
        words(say("column.verdict"), lambda view: verdict_cell(view.record.verdict)),
        numbers(say("column.margin"), _smallest_margin),
        numbers(say("column.covered"), lambda view: share_in_percent(view.record.coverage)),
        _mean_change(changes),
    ]
    worst = [view for view in views if view.record.verdict == worst_verdict][-1]
    return Overview(_warnings(views), _cautions(views), _about(worst, worst.record.summary), table(views, columns))


def of_designs(views: Sequence[AssessmentView], changes: Sequence[DesignChange]) -> Table:
    change_of = dict(enumerate(changes, start=2))

    def largest_change(view: AssessmentView) -> Cell | str:
        change = change_of.get(view.number or 1)
        return at_a_frequency(signed(change.largest_db), change.frequency_hz) if change else ""

    def detail(view: AssessmentView) -> str:
        change = change_of.get(view.number or 1)
        return " ".join([shortened(view.record.scope, _LONGEST_SCOPE), *worded(change.findings if change else ())])

    columns = [
        prose(say("column.design"), _title),
        words(say("column.verdict"), lambda view: verdict_cell(view.record.verdict)),
        numbers(say("column.margin"), _smallest_margin),
        numbers(say("column.uncertainty"), _uncertainty),
        numbers(say("column.attenuation_needed"), lambda view: attenuation_needed(view.record.filter_by_band)),
        _mean_change(changes),
        numbers(say("column.largest_change"), largest_change),
    ]
    return table(views, columns, say("overview.designs"), detail_of=detail)


def changed_keys(change: DesignChange, number: int) -> Table:
    columns = [
        prose(say("column.key"), lambda row: Cell(row["key"], "typed")),
        prose(say("overview.design", number=1), lambda row: Cell(row["before"], "typed")),
        prose(say("overview.design", number=number), lambda row: Cell(row["now"], "typed")),
    ]
    return table(key_rows(change), columns, most=_MOST_KEYS)


def _title(view: AssessmentView | ComparisonView) -> Cell:
    return Cell(f"{view.number}. {shortened(view.record.title, _LONGEST_TITLE)}", "wide", link=f"part-{view.number}")


def _about(view: AssessmentView | ComparisonView, text: str) -> str:
    return f"{shortened(view.record.title, _LONGEST_TITLE)}: {text}"


def _warnings(views: Sequence[AssessmentView | ComparisonView]) -> list[str]:
    return _with_their_campaigns((view.number, text) for view in views for text in view.warnings)


def _cautions(views: Sequence[AssessmentView | ComparisonView]) -> list[str]:
    numbered = []
    for view in views:
        numbered += [(view.number, finding) for finding in view.cautions]
    numbered.sort(key=lambda pair: -pair[1].severity)
    texts = _with_their_campaigns((number, sentence(finding)) for number, finding in numbered)
    return at_most(texts, MOST_NOTES)


def _with_their_campaigns(numbered_texts: Iterable[tuple[int | None, str]]) -> list[str]:
    """Each text once, after the numbers of the campaigns that have it."""
    numbers_by_text: dict[str, list[int | None]] = {}
    for number, text in numbered_texts:
        numbers_by_text.setdefault(text, []).append(number)
    return [
        say("overview.warning", count=len(campaigns), numbers=campaigns, text=text)
        for text, campaigns in numbers_by_text.items()
    ]


def _mean_change(changes: Sequence[CampaignChange | DesignChange]) -> Column:
    means = ["", *(signed(change.mean_db) for change in changes)]
    return numbers(say("column.mean_change"), lambda view: means[view.number - 1])


def _smallest_margin(view: AssessmentView) -> Cell:
    return at_a_frequency(margin(view.record.margin_db), view.record.frequency_hz)


def _uncertainty(view: AssessmentView) -> str:
    return decimal(view.record.worst[0]["uncertainty_db"] if view.record.worst else None)


def _fitted_soil(view: ComparisonView) -> str:
    resistivity_ohm_m = view.result.soil_fit.resistivity_ohm_m
    return three_digits(resistivity_ohm_m) if resistivity_ohm_m else say("overview.undetermined")
