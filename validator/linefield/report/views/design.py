"""What the report of a predicted design shows of its filter and its worst places."""

from collections.abc import Sequence
from typing import NamedTuple

from linefield.assessment.limits.verdict import LimitResult
from linefield.catalogue import term
from linefield.formats.results import AssessmentRecord, Row
from linefield.model.scenario import Scenario
from linefield.quantities import format_band, format_frequency
from linefield.report.printing import decimal, margin, shortened, signed
from linefield.report.views.limit import worst_rows
from linefield.report.views.table import Cell, Table, numbers, prose, strong, table, words
from linefield.wording import say

_LONGEST_REQUIREMENT = 100


class DesignView(NamedTuple):
    title: str
    bands: Table
    peaks: Table
    filter_caption: str
    source_caption: str


def design_view(site: Scenario, result: LimitResult, record: AssessmentRecord) -> DesignView:
    return DesignView(
        title=say("design.filter_chapter") if site.placed_sources else say("design.excess_chapter"),
        bands=_bands(site, record),
        peaks=_peaks(result, record),
        filter_caption=_filter_caption(site),
        source_caption=_source_caption(site, record),
    )


def attenuation_needed(bands: Sequence[Row]) -> str:
    """The most that any of these bands needs, with the uncertainty."""
    needed_db = [row["with_uncertainty_db"] for row in bands if row["level"] is not None]
    if not needed_db:
        return decimal(None)
    if None in needed_db:  # A record has no infinity.
        return say("design.no_filter_is_enough")
    most = decimal(max(needed_db))
    return most if all(row["is_finished"] for row in bands) else f"≥ {most}"


def _has_filter(site: Scenario) -> bool:
    return any(conductor.filter for conductor in site.line.conductors)


def _bands(site: Scenario, record: AssessmentRecord) -> Table:
    captions = [say("design.bands_with_filter") if _has_filter(site) else say("design.bands")]
    captions.append(say("design.sum", unit=record.unit))
    if site.even_sources:
        captions.append(say("design.sum_of_corona"))
    if site.even_sources and site.placed_sources:
        captions.append(say("design.sum_beside_corona"))
    columns = [
        words(say("column.band"), _band),
        numbers(say("column.smallest_margin"), lambda row: margin(row["smallest_margin_db"])),
        numbers(say("column.needs_most_at"), _neediest_frequency),
        numbers(say("column.level"), lambda row: decimal(row["level"])),
        numbers(say("column.ranges"), lambda row: decimal(row["ranges_above_db"])),
        numbers(say("column.other_uncertainty"), lambda row: decimal(row["other_uncertainty_db"])),
        numbers(say("column.limit"), lambda row: decimal(row["limit"])),
        numbers(say("column.attenuation"), lambda row: strong(attenuation_needed([row]))),
    ]
    return table(record.filter_by_band, columns, " ".join(captions))


def _band(row: Row) -> Cell:
    band = format_band(row["from_hz"], row["to_hz"])
    return Cell(band) if row["is_finished"] else strong(f"{band}\n{say('design.not_finished')}")


def _neediest_frequency(row: Row) -> str:
    return decimal(None) if row["level"] is None else format_frequency(row["frequency_hz"])


def _peaks(result: LimitResult, record: AssessmentRecord) -> Table:
    rows = worst_rows(result, record)
    has_transfer = any(row["source_db"] is not None for row in rows)
    columns = [
        numbers(say("column.number"), lambda row: str(row["number"])),
        numbers(say("column.frequency"), lambda row: format_frequency(row["frequency_hz"], 5)),
        prose(say("column.place"), _place),
        words(say("column.antenna"), lambda row: term(row["antenna"])),
    ]
    if has_transfer:
        columns.append(numbers(say("column.source"), lambda row: decimal(row["source_db"])))
        columns.append(numbers(say("column.transfer"), lambda row: signed(row["transfer_db"])))
    columns += [
        numbers(say("column.level"), lambda row: decimal(row["level"])),
        numbers(say("column.limit"), lambda row: decimal(row["limit"])),
        numbers(say("column.margin"), lambda row: strong(margin(row["margin_db"]))),
        numbers(say("column.uncertainty"), lambda row: decimal(row["uncertainty_db"])),
    ]
    sums = say("design.sums_with_transfer") if has_transfer else say("design.sums")
    return table(rows, columns, say("design.peaks", sums=sums, unit=record.unit))


def _place(row: Row) -> Cell:
    values = {"offset_m": abs(row["distance_m"]), "along": decimal(row["along_m"], 0)}
    place = say("design.left", **values) if row["distance_m"] < 0 else say("design.right", **values)
    return Cell(place, "wide", shortened(row["which_limit"], _LONGEST_REQUIREMENT))


def _filter_caption(site: Scenario) -> str:
    if not site.placed_sources:
        return say("design.excess_figure")
    return say("design.further_filter_figure") if _has_filter(site) else say("design.filter_figure")


def _source_caption(site: Scenario, record: AssessmentRecord) -> str:
    captions = [say("design.source_figure")]
    if site.even_sources:
        captions.append(say("design.source_of_corona"))
    if any(row["transfer_db"] is not None for row in record.filter):
        captions.append(say("design.transfer_with_filter") if _has_filter(site) else say("design.transfer"))
    return " ".join(captions)
