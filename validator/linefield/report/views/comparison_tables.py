"""The tables of a comparison. Rows that say nothing, being all zero or all passed, are left to results.json."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from linefield.assessment.comparison.verdict import Judgement, Statistics
from linefield.campaign.profile import Profile
from linefield.formats.results import CampaignRecord, Row
from linefield.quantities import format_band, format_frequency, listed
from linefield.report.comparison_rows import BudgetRow, BudgetRows, ReferenceLevel
from linefield.report.printing import decimal, signed
from linefield.report.views.table import (
    Cell,
    Column,
    Table,
    numbers,
    our_name,
    prose,
    strong,
    table,
    verdict_cell,
    words,
)
from linefield.wording import in_words, say, sentence

_MOST_CELLS = 15
_MOST_SPANS = 20
_LEAST_PRINTED_DB = 0.005


def residuals(judgement: Judgement) -> Table:
    rows: list[tuple[Cell | str, Statistics]] = [(station.name, row) for station, row in judgement.by_distance]
    rows += judgement.by_band.items()
    rows.append((strong(say("comparison_table.all")), judgement.overall))
    columns = [prose("", lambda row: row[0]), *_statistics(lambda row: row[1])]
    return table(rows, columns, say("comparison_table.residuals"))


def cells_that_do_not_pass(judgement: Judgement) -> Table:
    """Those that fail come first."""
    cells = [cell for cell in judgement.cells if cell.verdict != "pass"]
    cells.sort(key=lambda cell: cell.verdict != "fail")
    columns = [
        prose(say("column.position"), lambda cell: Cell(cell.place, "wide")),
        words(say("column.band"), lambda cell: cell.band),
        *_statistics(lambda cell: cell),
        numbers(say("column.uncertainty"), lambda cell: decimal(cell.uncertainty_db)),
        numbers(say("column.bounds"), lambda cell: str(cell.bounds)),
        numbers(say("column.passing"), lambda cell: str(cell.passing)),
        numbers(say("column.failing"), lambda cell: str(cell.failing)),
        words(say("column.verdict"), lambda cell: verdict_cell(cell.verdict)),
    ]
    caption = say("comparison_table.cells", count=len(cells), total=len(judgement.cells))
    return table(cells, columns, caption, most=_MOST_CELLS)


def _statistics(statistics_of: Callable[[Any], Statistics]) -> list[Column]:
    return [
        numbers(say("column.points"), lambda item: str(statistics_of(item).points)),
        numbers(say("column.bias"), lambda item: signed(statistics_of(item).bias_db)),
        numbers(say("column.rms"), lambda item: decimal(statistics_of(item).rms_db)),
        numbers(say("column.scatter"), lambda item: decimal(statistics_of(item).scatter_db)),
    ]


def lost_points(record: CampaignRecord) -> Table:
    """Only the positions and the states in which some point is not simply valid."""
    titles = {
        "noise_corrected": say("column.noise_corrected"),
        "below_noise": say("column.below_noise"),
        "ambient": say("column.ambient"),
        "not_measured": say("column.not_measured"),
    }
    rows = [row for row in record.points_by_status if any(row[status] for status in titles)]
    columns = [prose(say("column.position"), lambda row: row["place"]), _counts(say("column.valid"), "valid")]
    columns += [_counts(title, status) for status, title in titles.items() if any(row[status] for row in rows)]
    return table(rows, columns, say("comparison_table.lost_points"))


def _counts(title: str, key: str) -> Column:
    return numbers(title, lambda row: str(row[key]))


def exclusions(profile: Profile) -> Table:
    rows = []
    for reason, count, spans in profile.exclusions:
        bands = [format_band(min(span), max(span)) for span in spans]
        rows.append((sentence(reason), str(count), listed(bands, _MOST_SPANS)))
    columns = [
        prose(say("column.why_excluded"), lambda row: row[0]),
        numbers(say("column.frequencies"), lambda row: row[1]),
        prose(say("column.where"), lambda row: row[2]),
    ]
    return table(rows, columns)


def budget(rows: BudgetRows) -> Table:
    counting = [row for row in rows.terms if row.max_db >= _LEAST_PRINTED_DB]
    zeros = [our_name(row.name) for row in rows.terms if row.max_db < _LEAST_PRINTED_DB]

    def cell(row: BudgetRow, text: str) -> Cell:
        return strong(text) if row is rows.expanded else Cell(text)

    columns = [
        words(say("column.term"), lambda row: cell(row, our_name(row.name))),
        prose(say("column.basis"), lambda row: row.basis),
        numbers(say("column.median"), lambda row: cell(row, decimal(row.median_db, 2))),
        numbers(say("column.largest"), lambda row: cell(row, decimal(row.max_db, 2))),
    ]
    made = table([*counting, rows.expanded], columns, say("comparison_table.budget"))
    return replace(made, footnote=say("comparison_table.zeros", names=zeros)) if zeros else made


def reference_levels(levels: Sequence[ReferenceLevel], reference_distance_m: float) -> Table:
    columns = [
        words(say("column.band"), lambda row: row.band),
        prose(say("column.position"), lambda row: row.place),
        numbers(say("column.median_level"), lambda row: decimal(row.median_dbua_m)),
        numbers(say("column.highest_level"), lambda row: decimal(row.highest_dbua_m)),
        numbers(say("column.at"), lambda row: format_frequency(row.highest_at_hz, 3)),
        numbers(say("column.uncertainty"), lambda row: decimal(row.uncertainty_db)),
    ]
    caption = say("comparison_table.reference_levels", distance_m=reference_distance_m)
    return table(levels, columns, caption)


def methods(record: CampaignRecord) -> Table:
    graded = [row for row in record.rules if row["points"]]
    out_of_reach = [our_name(row["name"]) for row in record.rules if not row["points"]]
    columns = [
        prose(say("column.method"), lambda row: strong(our_name(row["name"]), our_name(row["law"]))),
        numbers(say("column.points"), lambda row: str(row["points"])),
        numbers(say("column.bias"), lambda row: signed(row["bias_db"])),
        numbers(say("column.rms"), lambda row: decimal(row["rms_db"])),
        numbers(say("column.understates_away"), _understates),
        numbers(say("column.understates_back"), lambda row: decimal(row["understates_inward_db"])),
    ]
    made = table(graded, columns, say("comparison_table.methods", distance_m=record.reference_distance_m))
    return replace(made, footnote=say("comparison_table.out_of_reach", names=out_of_reach)) if out_of_reach else made


def _understates(row: Row) -> Cell:
    return Cell(decimal(row["understates_db"]), small=in_words(row["understates_at"]))
