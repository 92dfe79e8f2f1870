"""What a measurement plan shows."""

from typing import NamedTuple

from linefield.planning.field_book import file_stem
from linefield.planning.plan import USABLE_SNR_DB, WANTED_SNR_DB, MeasurementPlan
from linefield.quantities import format_frequency, three_digits
from linefield.report.printing import number, with_local_date
from linefield.report.views.site import SiteView, site_view
from linefield.report.views.sources import sources_table
from linefield.report.views.table import Table, numbers, table
from linefield.units import Floats
from linefield.wording import say, worded


class Visit(NamedTuple):
    """One form of the field sheet."""

    heading: str
    file_stems: list[str]


class PlanView(NamedTuple):
    headline: str
    notes: list[str]
    frequencies: Table
    site: SiteView
    positions: str
    sources: Table
    visits: list[Visit]
    sheet_frequencies: list[str]


def plan_view(plan: MeasurementPlan, places_m: Floats) -> PlanView:
    headline, *notes = worded(plan.findings)
    _, along_m, height_m = places_m[0]
    return PlanView(
        headline=headline,
        notes=notes,
        frequencies=_frequencies(plan),
        site=site_view(plan.site),
        positions=say("plan_page.positions", along=number(along_m), height_m=height_m, hz=plan.settings.bandwidth_hz),
        sources=sources_table(site=plan.site, has_noise_class=bool(plan.settings.ambient_class)),
        visits=[_visit(order, time, distance_m) for order, (time, distance_m) in enumerate(plan.visits, start=1)],
        sheet_frequencies=[format_frequency(plan.frequency_hz[row], 6) for row in plan.chosen_rows],
    )


def _frequencies(plan: MeasurementPlan) -> Table:
    if plan.site.placed_sources:
        drive_title = say("column.test_source_needs", unit=plan.drive_unit)
        drive_caption = say("plan_page.test_source", wanted_db=WANTED_SNR_DB)
    else:
        drive_title = say("column.corona_needs", unit=plan.drive_unit)
        drive_caption = say("plan_page.corona", wanted_db=WANTED_SNR_DB)
    columns = [
        numbers(say("column.frequency"), lambda row: format_frequency(plan.frequency_hz[row], 6)),
        numbers(say("column.usable_out_to"), lambda row: number(plan.usable_range_m[row])),
        numbers(drive_title, lambda row: three_digits(plan.drive[row])),
    ]
    return table(plan.chosen_rows, columns, f"{say('plan_page.frequencies', usable_db=USABLE_SNR_DB)} {drive_caption}")


def _visit(order: int, time: str, distance_m: float) -> Visit:
    stems = []
    for state in ("on", "off"):
        stems += [file_stem(order, distance_m, axis, state) for axis in "xyz"]
    return Visit(say("plan_page.visit", order=order, distance=number(distance_m), time=with_local_date(time)), stems)
