"""Keys that a scenario sets, but that have no effect in it."""

from collections.abc import Iterator

from linefield.findings import Finding, caution
from linefield.model.scenario import Scenario
from linefield.model.sections import Section
from linefield.model.sources import Corona


def idle_keys(scenario: Scenario) -> Iterator[Finding]:
    line, ground = scenario.line, scenario.ground
    if not ground.is_lossy:
        keys = "resistivity_ohm_m", "relative_permittivity", "soil"
        yield from _idle("ground", ground, keys, f'model = "{ground.model}"')
    if ground.model == "image":
        yield from _idle("ground", ground, ("relative_permittivity",), 'model = "image"')
    if scenario.solver.method != "dipole_sum":
        yield from _idle("solver", scenario.solver, ("element_m",), f'method = "{scenario.solver.method}"')
    drawn = any(isinstance(source, Corona) and source.positions_m is None for source in scenario.sources)
    if not drawn and not any(path.sag_m for path in line.paths):
        yield from _idle("line", line, ("span_m",), "sag_m = 0")
    if all(conductor.sag_m is not None for conductor in line.conductors):
        yield from _idle("line", line, ("sag_m",), "conductors.sag_m")


def _idle(table: str, section: Section, keys: tuple[str, ...], setting: str) -> Iterator[Finding]:
    """A key at its default is passed over, since a dumped scenario lists them all."""
    for key in keys:
        if getattr(section, key) != type(section).model_fields[key].default:
            yield caution("key.no_effect", key=f"{table}.{key}", setting=setting)
