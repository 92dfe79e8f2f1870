"""The tables of a verdict against a limit."""

from collections.abc import Sequence

import numpy as np

from linefield.assessment.limits.remarks import requirement_name
from linefield.assessment.limits.verdict import LimitResult
from linefield.catalogue import term
from linefield.formats.results import LimitRecord, Row
from linefield.quantities import format_band, format_frequency, listed
from linefield.report.decisions import limit_rule_in_steps, limit_rule_in_words
from linefield.report.limit_tables import EvidenceRow
from linefield.report.printing import decimal, margin, number, shortened, signed, with_local_date
from linefield.report.views.table import Cell, Fact, Table, numbers, our_name, prose, strong, table, words
from linefield.standards.limits import Requirement
from linefield.wording import say, sentence

_MOST_EVIDENCE_ROWS = 40
_MOST_REQUIREMENTS = 12
_LONGEST_DETAIL = 200


def evidence_table(rows: Sequence[EvidenceRow]) -> Table:
    if len(rows) > _MOST_EVIDENCE_ROWS:  # What decides the verdict must not be cut off.
        rows = sorted(rows, key=_urgency)
    columns = [
        prose(say("column.requirement"), _requirement_at_its_distance),
        words(say("column.frequencies"), lambda row: format_band(*row.band_hz)),
        numbers(say("column.met"), lambda row: str(row.meets)),
        numbers(say("column.exceeded"), lambda row: str(row.exceeds)),
        numbers(say("column.not_shown"), lambda row: str(row.not_shown)),
        numbers(say("column.not_judged"), lambda row: str(row.not_judged)),
        numbers(say("column.margin"), lambda row: strong(margin(row.margin_db))),
    ]
    return table(
        rows,
        columns,
        say("limit_table.evidence"),
        most=_MOST_EVIDENCE_ROWS,
        heading_of=lambda row: say("limit_table.at", place=row.place),
    )


def _requirement_at_its_distance(row: EvidenceRow) -> str:
    return say("limit_table.requirement_at", requirement=row.requirement, distance_m=row.limit_distance_m)


def _urgency(row: EvidenceRow) -> tuple[bool, bool, float]:
    """Lowest for an excess, then for what is not shown, and else by the margin."""
    return not row.exceeds, not row.not_shown, float(np.nan_to_num(row.margin_db))


def worst_rows(result: LimitResult, record: LimitRecord) -> list[Row]:
    """Each with its number, and with the name of its requirement where the limit has several."""
    has_several = len({row["requirement"] for row in record.evidence}) > 1
    rows = []
    for index, (row, point) in enumerate(zip(record.worst, result.worst, strict=True)):
        which = say("limit_table.limit_for", requirement=requirement_name(point.requirement)) if has_several else ""
        rows.append(row | {"number": index + 1, "which_limit": which})
    return rows


def worst_levels_table(result: LimitResult, record: LimitRecord, count: int | None = None) -> Table:
    rows = worst_rows(result, record)[:count]
    columns = [
        numbers(say("column.frequency"), lambda row: format_frequency(row["frequency_hz"], 5)),
        numbers(say("column.x"), lambda row: number(round(row["distance_m"], 1))),
        numbers(say("column.y"), lambda row: number(round(row["along_m"], 1))),
        numbers(say("column.reading"), lambda row: f"{decimal(row['reading'])} {row['reading_unit']}"),
        numbers(say("column.correction"), lambda row: signed(row["correction_db"])),
        numbers(say("column.fall"), lambda row: decimal(row["fall_db"])),
        numbers(say("column.level"), lambda row: decimal(row["level"])),
    ]
    if any(row.get("level_by_model") is not None for row in rows):
        columns.append(numbers(say("column.by_the_model"), lambda row: decimal(row["level_by_model"])))
    columns += [
        numbers(say("column.limit"), lambda row: decimal(row["limit"])),
        numbers(say("column.margin"), lambda row: strong(margin(row["margin_db"]))),
        numbers(say("column.uncertainty"), lambda row: decimal(row["uncertainty_db"])),
    ]
    caption = say("limit_table.worst", unit=record.unit)
    details = {_how_it_was_read(row) for row in rows}
    if len(details) == 1 and all(details):
        return table(rows, columns, say("limit_table.all_read_alike", caption=caption, how=details.pop()))
    return table(rows, columns, caption, detail_of=_how_it_was_read)


def _how_it_was_read(row: Row) -> str:
    parts = [term(row["detector"]), with_local_date(row["time"]), our_name(row["repeat"])]
    if row["moved_by"]:
        parts.append(say("limit_table.moved_by", rule=our_name(row["moved_by"])))
    parts.append(row["which_limit"])
    return shortened("; ".join(filter(None, parts)), _LONGEST_DETAIL)


def limit_facts(result: LimitResult) -> list[Fact]:
    limit = result.limit
    decision = say("limit_table.decided_by", rule=limit_rule_in_words(result))
    return [
        Fact(say("column.limit"), f"{our_name(limit.name)}, {format_band(*limit.band_hz)}"),
        Fact(say("limit_table.requirements"), _requirements(result)),
        Fact(say("limit_table.axes"), _axes_and_repeats(result)),
        Fact(say("limit_table.distance_rule"), _distance_rule(result)),
        Fact(say("record.decision_rule"), decision, limit_rule_in_steps(result)),
    ]


def _requirements(result: LimitResult) -> str:
    requirements = result.limit.requirements
    lines = [_requirement_in_full(one, result.limit.terms.distance_from) for one in requirements[:_MOST_REQUIREMENTS]]
    if len(requirements) > _MOST_REQUIREMENTS:
        lines.append(say("limit_table.and_more", count=len(requirements) - _MOST_REQUIREMENTS))
    return "\n".join(lines)


def _requirement_in_full(requirement: Requirement, distance_from: str | None) -> str:
    origins = {
        "centre": say("limit_table.from_centre"),
        "nearest conductor": say("limit_table.from_conductor"),
        "nearest conductor, direct": say("limit_table.from_conductor_direct"),
    }
    return say(
        "limit_table.requirement",
        bands=listed(map(format_band, *requirement.bands)),
        name=sentence(requirement_name(requirement)),
        distance_m=requirement.distance_m,
        origin=origins[distance_from or "centre"],
    )


def _axes_and_repeats(result: LimitResult) -> str:
    terms = result.limit.terms
    axes = {"total": say("limit_table.total"), "each": say("limit_table.each")}
    statistics = {
        "highest": say("limit_table.highest"),
        "mean": say("limit_table.mean"),
        "median": say("limit_table.median"),
        "80/80": say("limit_table.eighty"),
    }
    return say(
        "limit_table.axes_and_repeats",
        axes=axes.get(terms.axes or "total", terms.axes),
        statistic=statistics[terms.statistic or "highest"],
    )


def _distance_rule(result: LimitResult) -> str:
    if rule := result.rule:
        return ": ".join(our_name(text) for text in (rule.name, rule.law) if text)
    return say("limit_table.by_the_model") if result.limit.terms.rule else say("limit_table.no_rule")


def level_budget_table(result: LimitResult, record: LimitRecord, is_predicted: bool) -> Table:
    rows = [(Cell(our_name(row["name"])), row["basis"], Cell(decimal(row["standard_db"], 2))) for row in record.budget]
    rows.append((strong("U"), say("limit_table.expanded"), strong(decimal(record.uncertainty_db, 2))))
    at_the_worst_db = record.worst[0]["uncertainty_db"] if record.worst else record.uncertainty_db
    if decimal(at_the_worst_db) != decimal(record.uncertainty_db):
        why = say("limit_table.with_the_ranges") if is_predicted else say("limit_table.with_its_move")
        rows.append((strong(say("limit_table.at_the_worst")), why, strong(decimal(at_the_worst_db, 2))))
    columns = [
        prose(say("column.term"), lambda row: row[0]),
        prose(say("column.size"), lambda row: row[1]),
        numbers(say("column.standard_uncertainty"), lambda row: row[2]),
    ]
    return table(rows, columns, say("limit_table.budget", factor=result.budget.coverage_factor))
