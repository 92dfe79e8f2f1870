"""The tables of a site."""

from typing import NamedTuple

from linefield.campaign.loading import Campaign
from linefield.formats.example_site import example_keys
from linefield.model.line import Conductor, Line
from linefield.model.scenario import Scenario
from linefield.quantities import format_number
from linefield.report import descriptions
from linefield.report.network_words import filter_in_words, impedance_in_words
from linefield.report.printing import decimal, number
from linefield.report.views.table import Column, Fact, Table, numbers, our_name, prose, table
from linefield.solver.corona.tables import gradient_rows
from linefield.wording import in_words, say

_ABOUT_EXAMPLES = ("site.example", "site.partly_example")


class SiteView(NamedTuple):
    warning: str
    facts: list[Fact]
    conductors: Table
    gradients: Table


class _Wire(NamedTuple):
    name: str
    conductor: Conductor
    sag_m: float


def site_view(
    scenario: Scenario, campaign: Campaign | None = None, soil_range_ohm_m: tuple[float, float] | None = None
) -> SiteView:
    examples = example_keys(scenario)
    if campaign and not any(finding.code in _ABOUT_EXAMPLES for finding in campaign.findings):
        examples = []  # The synthetic campaign of `init` was computed for them.
    return SiteView(
        warning=say("site_table.examples", keys=examples) if examples else "",
        facts=_facts(scenario, soil_range_ohm_m),
        conductors=_conductors(scenario.line),
        gradients=_gradients(scenario),
    )


def _facts(scenario: Scenario, soil_range_ohm_m: tuple[float, float] | None) -> list[Fact]:
    line = scenario.line
    build = descriptions.line_in_words(line)
    if line.supports:
        of_the_line = say("site_table.route", length=number(round(line.length_m, 1)), build=build)
    else:
        of_the_line = say(
            "site_table.straight", length=number(line.length_m), start=number(line.ends_m[0]), build=build
        )
    ground = descriptions.ground_in_words(scenario.ground)
    if soil_range_ohm_m:
        ground = say("site_table.soil_range", ground=ground, ends=soil_range_ohm_m)

    facts = [Fact(say("site_table.line"), of_the_line), Fact(say("site_table.ground"), ground)]
    if scenario.axes_of_ranges:
        facts.append(Fact(say("site_table.ranges"), descriptions.ranges_in_words(scenario)))
    facts.append(Fact(say("site_table.sources"), "; ".join(map(descriptions.source_in_words, scenario.sources))))
    return facts


def _conductors(line: Line) -> Table:
    wires = map(_Wire, line.names, line.conductors, line.sags_m)
    sag_title = say("column.sag_in", span_m=line.span_m) if line.supports else say("column.sag")
    columns = [
        prose(say("column.conductor"), _name),
        numbers(say("column.x"), lambda wire: number(wire.conductor.x_m)),
        numbers(say("column.height"), lambda wire: number(wire.conductor.height_m)),
        numbers(sag_title, lambda wire: format_number(wire.sag_m)),
        *_electrical_columns(line),
    ]
    captions = [say("site_table.at_a_usual_support") if line.supports else say("site_table.at_the_supports")]
    if line.is_solved:
        captions.append(say("site_table.signs"))
    return table(wires, columns, " ".join(captions))


def _electrical_columns(line: Line) -> list[Column]:
    if not line.is_solved:
        return [numbers(say("column.current"), _current)]
    columns = [
        numbers(say("column.radius"), _radius),
        prose(say("column.start"), lambda wire: impedance_in_words(wire.conductor.start_ohm)),
        prose(say("column.end"), lambda wire: impedance_in_words(wire.conductor.end_ohm)),
    ]
    if any(conductor.filter for conductor in line.conductors):
        columns.append(prose(say("column.filter"), lambda wire: filter_in_words(wire.conductor.filter)))
    return columns


def _name(wire: _Wire) -> str:
    return say("site_table.earthed", name=wire.name) if wire.conductor.earthed else in_words(wire.name)


def _current(wire: _Wire) -> str:
    return say("site_table.current", ratio=wire.conductor.current_ratio, phase_deg=wire.conductor.phase_deg)


def _radius(wire: _Wire) -> str:
    radius_mm = format_number(1000 * (wire.conductor.radius_m or 0))
    return f"{wire.conductor.bundle} × {radius_mm}" if wire.conductor.bundle > 1 else radius_mm


def _gradients(scenario: Scenario) -> Table:
    """For each source of corona that has voltages."""
    rows = []
    for source in scenario.even_sources:
        if source.voltages_kv:
            rows += [(scenario.label_of(source), gradient) for gradient in gradient_rows(scenario.line, source)]
    columns = [
        prose(say("column.source"), lambda row: our_name(row[0])),
        prose(say("column.conductor"), lambda row: row[1].name),
        numbers(say("column.to_earth"), lambda row: number(row[1].voltage_kv, digits=6)),
        numbers(say("column.gradient"), lambda row: decimal(row[1].gradient_kv_cm)),
        numbers(say("column.onset"), lambda row: decimal(row[1].onset_kv_cm)),
        numbers(say("column.ratio"), lambda row: decimal(row[1].ratio_to_onset, 2)),
    ]
    return table(rows, columns, say("site_table.gradients"))
