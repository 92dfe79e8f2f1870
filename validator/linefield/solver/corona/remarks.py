"""What a user must be told of the endless line that stands in for a real one under even corona."""

from collections.abc import Iterator, Sequence

import numpy as np

from linefield.engines.even.fields import Beside
from linefield.engines.even.scan import COARSE
from linefield.engines.kept import Solutions
from linefield.engines.task import Task
from linefield.findings import Finding, caution, note
from linefield.ground.selection import surfaces_of
from linefield.model.cross_sections import beyond_the_ends_m
from linefield.model.endless_line import CrossSection, extreme_sections, span_sections, usual_section
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import spread_evenly
from linefield.solver.corona.estimates import SPOT_FREQUENCIES, estimates_of
from linefield.solver.corona.level_remarks import UNUSUAL_DB, on_the_levels
from linefield.units import Floats

_SPOT_POINTS = 8
_SPOT_SPANS = 6


def on_a_site(scenario: Scenario, uses_levels: bool) -> Iterator[Finding]:
    """For uses in which a doubt only warns. The level of a sole source cancels in an attenuation."""
    if uses_levels or len(scenario.sources) > 1:
        yield from map(_without_blocking, on_the_levels(scenario.line, estimates_of(scenario)))
    yield from on_the_line(scenario)


def _without_blocking(found: Finding) -> Finding:
    """The same, but no `Doubt`."""
    return Finding(found.code, found.severity, found.values)


def on_the_line(scenario: Scenario) -> Iterator[Finding]:
    """What stands in for the line. It matters for attenuations as well as for levels."""
    if not scenario.even_sources:
        return
    line = scenario.line
    lowest_m = float(usual_section(line).places_m[:, 1].min())
    if line.supports:
        yield note("corona.endless_for_a_route", lowest_m=lowest_m)
    else:
        yield note("corona.endless", lowest_m=lowest_m)
    ideal = [name for name, wire in zip(line.names, line.conductors, strict=True) if not wire.resistance_ohm_km]
    if ideal:
        yield caution("corona.no_resistance", names=ideal)


def at_places(scenario: Scenario, frequency_hz: Floats, places_m: Floats) -> Iterator[Finding]:
    if not scenario.even_sources:
        return
    line = scenario.line
    if beyond_the_ends_m(line, places_m[:, 1]).any():
        yield caution("corona.beyond_the_ends")
    if sections := extreme_sections(line):
        yield note("corona.sag", **_changes_db(scenario, frequency_hz, places_m, sections))
    if line.supports:
        spans = np.unique(line.route.leg_at(places_m[:, 1]))
        sections = span_sections(line, spans[spread_evenly(spans.astype(float), _SPOT_SPANS)])
        changes_db = _changes_db(scenario, frequency_hz, places_m, sections)
        if max(map(abs, changes_db.values())) > UNUSUAL_DB:
            yield caution("corona.unusual_span", **changes_db)


def _changes_db(
    scenario: Scenario, frequency_hz: Floats, places_m: Floats, sections: Sequence[CrossSection]
) -> dict[str, float]:
    """How far |H| goes down and up with the conductors hanging so, at a sample of the frequencies and places."""
    some_hz = np.unique(frequency_hz[spread_evenly(np.log(frequency_hz), SPOT_FREQUENCIES)])
    some_m = places_m[spread_evenly(np.arcsinh(places_m[:, 0]), _SPOT_POINTS)]
    ground = surfaces_of(scenario.ground)[0]
    beside = Beside(Task(scenario, grounds=[ground], frequency_hz=some_hz, places_m=some_m, kept=Solutions()))
    usual = beside.power(ground, COARSE)[..., :3].sum(axis=-1)
    hanging = np.array([beside.power(ground, COARSE, section) for section in sections])[..., :3].sum(axis=-1)
    change_db = 10 * np.log10(hanging / usual)
    return {"down_db": min(float(change_db.min()), 0), "up_db": max(float(change_db.max()), 0)}
