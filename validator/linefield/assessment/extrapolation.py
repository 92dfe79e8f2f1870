"""Moves a level or a spectrum to another distance, by each rule and by the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linefield.assessment.site import settle_site
from linefield.campaign.named_files import choose_traces
from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, note
from linefield.formats.example_site import example_keys
from linefield.formats.hints import FileHints
from linefield.formats.quantities import Unit, level_unit
from linefield.formats.recording import read_recording
from linefield.formats.refusal import refuse_doubts
from linefield.formats.text import PathLike
from linefield.model.observers import in_model_range
from linefield.model.scenario import Scenario
from linefield.solver.cautions import cautions
from linefield.solver.corona import remarks
from linefield.solver.simulation import solve
from linefield.standards.rules import Rule, rule_named
from linefield.units import Floats


@dataclass(frozen=True, eq=False, repr=False)
class MovedLevels:
    table: pd.DataFrame
    findings: tuple[Finding, ...]


def move_levels(
    level: ArrayLike | PathLike,
    from_m: float,
    to_m: float,
    frequency_hz: ArrayLike | None,
    scenario: Scenario | None,
    rules: Sequence[Rule],
    only: str | None,
    statements: FileHints,
) -> MovedLevels:
    """By every rule, or by the one named `only`, and by the model, whose attenuation is that of |H|."""
    findings: list[Finding] = []
    if isinstance(level, str | Path):
        frequencies, levels, unit = _from_file(Path(level), statements, from_m, findings)
    else:
        frequencies, levels, unit = _from_numbers(np.asarray(level, dtype=float), frequency_hz, statements)
    site = settle_site(scenario)
    observed = site.scenario.observing(frequencies_hz=frequencies, distances_m=[to_m], reference_distance_m=from_m)
    field = solve(observed.for_attenuation())
    place_m = field.places_m[:1]
    ends = field.scenario.observers.at_reference(place_m), place_m
    if only:
        rules = [rule] if (rule := rule_named(only, rules)) else []
    falls = [
        (rule.name, rule.distance, rule.checked, rule.attenuation_db(site.scenario.line, frequencies, *ends)[:, 0])
        for rule in rules
    ]
    model = f"Model ({site.scenario.ground.model} ground)"
    falls.append((model, "horizontal", "verified, not validated", field.attenuation_db[0, :, 0]))
    tables = [
        pd.DataFrame(
            {
                "frequency_hz": frequencies,
                "method": name,
                "from_m": from_m,
                "to_m": to_m,
                "level_from": levels,
                "attenuation_db": fall,
                "level": levels * 10 ** (-fall / unit.db_per_decade) if unit.db_per_decade else levels - fall,
                "unit": unit.name,
                "distance_kind": "horizontal" if kind == "nearest" else kind,
                "checked": checked,
            }
        )
        for name, kind, checked, fall in falls
    ]
    if site.assumed:
        findings.append(alert("moving.assumed_site"))
    elif scenario and (keys := example_keys(scenario)):
        findings.append(caution("site.partly_example", keys=keys))
    elif site.soil_range_ohm_m and site.soil:
        findings.append(note("moving.median_soil", value=site.soil.resistivity_ohm_m))
    findings += remarks.on_a_site(site.scenario, uses_levels=False)
    findings += remarks.at_places(field.scenario, frequencies, np.concatenate(ends))
    table = pd.concat(tables).sort_values("frequency_hz", kind="stable", ignore_index=True)
    return MovedLevels(table, (*findings, *cautions(field)))


def _from_numbers(level: Floats, frequency_hz: ArrayLike | None, stated: FileHints) -> tuple[Floats, Floats, Unit]:
    unit = level_unit(stated.unit or "")
    if frequency_hz is None or unit is None:
        raise InputError("extrapolate: a level needs its frequency (--frequency) and its unit (--unit)")
    frequencies = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    if level.size not in (1, frequencies.size) or not np.isfinite(level).all():
        raise InputError(f"extrapolate: level = {level}: give one finite level, or one per frequency")
    return frequencies, np.broadcast_to(level, frequencies.shape), unit


def _from_file(path: Path, stated: FileHints, from_m: float, findings: list[Finding]) -> tuple[Floats, Floats, Unit]:
    recording = read_recording(path, stated)
    refuse_doubts(path, recording.findings)
    if any(trace.from_conductor for trace in recording.traces):
        raise InputError(f"{path}: its distances count from a conductor, and extrapolate counts them from the centre")
    traces = [trace for trace in choose_traces(recording, stated) if trace.distance_m in (None, from_m)]
    if len(traces) != 1 or traces[0].unit is None:
        raise InputError(f"{path}: holds {len(traces)} sweeps at {from_m:g} m, where one is needed")
    trace = traces[0]
    keep = in_model_range(trace.frequency_hz) & np.isfinite(trace.level)
    if not keep.any():
        raise InputError(f"{path}: no point lies within 1 Hz to 30 MHz")
    findings += recording.findings
    if not keep.all():
        findings.append(caution("moving.left_out", points=int((~keep).sum())).about(str(path)))
    if recording.synthetic:
        findings.append(note("moving.synthetic"))
    return trace.frequency_hz[keep], trace.level[keep], traces[0].unit
