"""Keys that a scenario sets, but that have no effect in it or do not hold."""

from collections.abc import Iterator

from linefield.findings import Finding, caution, note
from linefield.model.line import Line
from linefield.model.range_axes import own_values
from linefield.model.scenario import Scenario
from linefield.model.sections import Section
from linefield.model.sources import Corona
from linefield.wording import own_name

_POOR_SOUNDING = 0.1
"""The misfit, as a share of the measured resistivity."""
_PRESCRIBED_LINE_KEYS = ("attenuation_db_per_km", "velocity_factor", "end_reflection", "down_lead")
_PRESCRIBED_WIRE_KEYS = ("current_ratio", "phase_deg")
_SOLVED_LINE_KEYS = ("towers", "earthing_ohm", "continues")
_SOLVED_WIRE_KEYS = (
    "radius_m",
    "bundle",
    "bundle_spacing_m",
    "resistance_ohm_km",
    "earthed",
    "start_ohm",
    "end_ohm",
    "filter",
    "lead_x_m",
)


def idle_keys(scenario: Scenario) -> Iterator[Finding]:
    line = scenario.line
    ground = scenario.ground
    if not ground.is_lossy:
        keys = "resistivity_ohm_m", "relative_permittivity", "soil"
        yield from _idle("ground", ground, keys, f'model = "{ground.model}"')
    yield from _poor_tables(scenario)
    if ground.model == "image":
        yield from _idle("ground", ground, ("relative_permittivity",), 'model = "image"')
    if scenario.solver.method != "dipole_sum":
        yield from _idle("solver", scenario.solver, ("element_m",), f'method = "{scenario.solver.method}"')
    if not _span_has_an_effect(scenario):
        yield from _idle("line", line, ("span_m",), "sag_m = 0")
    if all(conductor.sag_m is not None for conductor in line.conductors):
        yield from _idle("line", line, ("sag_m",), "conductors.sag_m")
    if line.is_solved:
        yield from _idle_with_solved_currents(scenario)
    else:
        yield from _idle_with_prescribed_currents(line)
    yield from _idle_support_keys(line)
    for key in scenario.ranges.idle(line, ground):
        yield caution("key.no_effect", key=f"ranges.{key}", setting=own_name("idle_with.line_and_ground"))
    yield from _ranges_against_the_site(scenario)


def _poor_tables(scenario: Scenario) -> Iterator[Finding]:
    sounding = scenario.ground.fitted_to
    if sounding and sounding.misfit > _POOR_SOUNDING:
        yield caution("ground.poor_sounding", misfit=sounding.misfit).about(sounding.file)
    for table in scenario.line.network_tables:
        steps_hz = table.coarse_steps_hz().tolist()
        if steps_hz:
            yield caution("network.coarse", band=tuple(steps_hz[0])).about(table.file)


def _span_has_an_effect(scenario: Scenario) -> bool:
    line = scenario.line
    if line.sags_m.any():
        return True
    if line.supports:
        return line.continues
    has_drawn_discharges = any(
        isinstance(source, Corona) and source.positions_m is None for source in scenario.placed_sources
    )
    return has_drawn_discharges or (line.is_solved and line.towers is not None)


def _ranges_against_the_site(scenario: Scenario) -> Iterator[Finding]:
    """Whose termination a range leaves alone, and which of the site's own values lie outside their range."""
    line = scenario.line
    ranges = scenario.ranges
    for key in sorted(ranges.of_the_site.keys() & {"start_ohm", "end_ohm"}):
        varied = ranges.terminations_in_range(line, key)
        for name, value in ranges.plain_terminations(line, key).items():
            if name not in varied:
                yield caution("ranges.left_alone", key=key, name=name, value=value, varied=list(varied))
    for axis in scenario.axes_of_ranges:
        names = [line.names[index] for index in axis.conductors]
        owners = names if names else (note("ranges.site"),)
        for value in own_values(axis, line, scenario.ground):
            if not axis.low <= value <= axis.high:
                yield caution("ranges.outside", key=axis.path, owners=owners, value=value, span=(axis.low, axis.high))
                break


def _idle_with_prescribed_currents(line: Line) -> Iterator[Finding]:
    setting = 'currents = "prescribed"'
    yield from _idle("line", line, _SOLVED_LINE_KEYS, setting)
    for number, wire in enumerate(line.conductors, start=1):
        yield from _idle(f"line.conductors[{number}]", wire, _SOLVED_WIRE_KEYS, setting)


def _idle_with_solved_currents(scenario: Scenario) -> Iterator[Finding]:
    line = scenario.line
    setting = 'currents = "solved"'
    yield from _idle("line", line, _PRESCRIBED_LINE_KEYS, setting)
    yield from _idle("solver", scenario.solver, ("method",), setting)
    for number, wire in enumerate(line.conductors, start=1):
        table = f"line.conductors[{number}]"
        yield from _idle(table, wire, _PRESCRIBED_WIRE_KEYS, setting)
        if line.towers is None and not scenario.even_sources:
            yield from _idle(table, wire, ("earthed",), own_name("idle_with.no_towers"))
        if line.continues:
            yield from _idle(table, wire, ("end_ohm",), "continues = true")
        if wire.bundle == 1:
            yield from _idle(table, wire, ("bundle_spacing_m",), "bundle = 1")
        if wire.start_ohm is None and wire.end_ohm is None:
            yield from _idle(table, wire, ("lead_x_m",), own_name("idle_with.no_leads"))


def _idle_support_keys(line: Line) -> Iterator[Finding]:
    supports = line.supports or ()
    for number, support in enumerate(supports, start=1):
        table = f"line.supports[{number}]"
        is_last = number == len(supports) and not line.continues
        if line.towers is None:
            yield from _idle(table, support, ("footing_ohm",), own_name("idle_with.no_towers"))
        elif number == 1 or is_last:
            yield from _idle(table, support, ("footing_ohm",), own_name("idle_with.leads"))
        if is_last:
            yield from _idle(table, support, ("sag_m",), own_name("idle_with.no_span"))
        if len(support.attachments_m or ()) == len(line.conductors):
            yield from _idle(table, support, ("raise_m",), own_name("idle_with.attachments"))


def _idle(table: str, section: Section, keys: tuple[str, ...], setting: str) -> Iterator[Finding]:
    """`setting` is TOML or an own name. A key at its default is passed over, since a dumped scenario lists them all."""
    for key in keys:
        if getattr(section, key) != type(section).model_fields[key].default:
            yield caution("key.no_effect", key=f"{table}.{key}", setting=setting)
