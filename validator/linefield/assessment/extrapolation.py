"""Moves a level or a spectrum to another distance, by each rule and by the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linefield.assessment.site import Site, settle_site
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


class _Spectrum(NamedTuple):
    frequency_hz: Floats
    level: Floats
    unit: Unit
    findings: tuple[Finding, ...] = ()

    def lowered(self, fall_db: Floats) -> Floats:
        """In its own unit, which may be a linear one."""
        if self.unit.db_per_decade:
            return np.asarray(self.level * 10 ** (-fall_db / self.unit.db_per_decade))
        return self.level - fall_db


class _Method(NamedTuple):
    name: str
    distance_kind: str
    checked: str
    fall_db: Floats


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
    if isinstance(level, str | Path):
        spectrum = _from_file(Path(level), statements, from_m)
    else:
        spectrum = _from_numbers(np.asarray(level, dtype=float), frequency_hz, statements)
    site = settle_site(scenario)
    observed = site.scenario.observing(
        frequencies_hz=spectrum.frequency_hz, distances_m=[to_m], reference_distance_m=from_m
    )
    field = solve(observed.for_attenuation())
    end_m = field.places_m[:1]
    start_m = field.scenario.observers.at_reference(end_m)

    methods = []
    for rule in _chosen(rules, only):
        fall_db = rule.attenuation_db(site.scenario.line, spectrum.frequency_hz, start_m, end_m)[:, 0]
        kind = "horizontal" if rule.distance == "nearest" else rule.distance
        methods.append(_Method(rule.name, kind, rule.checked, fall_db))
    model = f"Model ({site.scenario.ground.model} ground)"
    methods.append(_Method(model, "horizontal", "verified, not validated", field.attenuation_db[0, :, 0]))

    table = pd.concat([_table(spectrum, method, from_m, to_m) for method in methods])
    findings = (
        *spectrum.findings,
        *_on_the_site(site, scenario),
        *remarks.on_a_site(site.scenario, uses_levels=False),
        *remarks.at_places(field.scenario, spectrum.frequency_hz, np.concatenate([start_m, end_m])),
        *cautions(field),
    )
    return MovedLevels(table.sort_values("frequency_hz", kind="stable", ignore_index=True), findings)


def _chosen(rules: Sequence[Rule], only: str | None) -> Sequence[Rule]:
    """There is none if the model is named."""
    if not only:
        return rules
    rule = rule_named(only, rules)
    return [rule] if rule else []


def _table(spectrum: _Spectrum, method: _Method, from_m: float, to_m: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "frequency_hz": spectrum.frequency_hz,
            "method": method.name,
            "from_m": from_m,
            "to_m": to_m,
            "level_from": spectrum.level,
            "attenuation_db": method.fall_db,
            "level": spectrum.lowered(method.fall_db),
            "unit": spectrum.unit.name,
            "distance_kind": method.distance_kind,
            "checked": method.checked,
        }
    )


def _on_the_site(site: Site, given: Scenario | None) -> Iterator[Finding]:
    if given is None:
        yield alert("moving.assumed_site")
    elif keys := example_keys(given):
        yield caution("site.partly_example", keys=keys)
    elif site.soil_range_ohm_m and site.soil:
        yield note("moving.median_soil", value=site.soil.resistivity_ohm_m)


def _from_numbers(level: Floats, frequency_hz: ArrayLike | None, stated: FileHints) -> _Spectrum:
    unit = level_unit(stated.unit or "")
    if frequency_hz is None or unit is None:
        raise InputError("extrapolate: a level needs its frequency (--frequency) and its unit (--unit)")
    frequencies = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    if level.size not in (1, frequencies.size) or not np.isfinite(level).all():
        raise InputError(f"extrapolate: level = {level}: give one finite level, or one per frequency")
    return _Spectrum(frequencies, np.broadcast_to(level, frequencies.shape), unit)


def _from_file(path: Path, stated: FileHints, from_m: float) -> _Spectrum:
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

    findings = list(recording.findings)
    if not keep.all():
        findings.append(caution("moving.left_out", points=int((~keep).sum())).about(str(path)))
    if recording.synthetic:
        findings.append(note("moving.synthetic"))
    return _Spectrum(trace.frequency_hz[keep], trace.level[keep], traces[0].unit, tuple(findings))
