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
from linefield.formats.quantities import Unit, level_unit
from linefield.formats.recording import read_recording
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_scenario
from linefield.formats.trace import FileHints
from linefield.model.observers import in_model_range
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.solver.cautions import cautions
from linefield.solver.simulation import solve
from linefield.standards.rules import load_rules
from linefield.units import Floats, counted
from linefield.wording import worded

_ASSUMED_SITE = (
    "No scenario was given. The paper's line is assumed (3 km, 29 m high, converter, exact ground of 100 Ωm), "
    "for the model and for direct distances."
)


@dataclass(frozen=True, eq=False)
class Extrapolation:
    table: pd.DataFrame
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency and method. `level` is empty outside a rule's range."""
        return self.table.copy()


def extrapolate(
    level: ArrayLike | PathLike,
    *,
    from_m: float,
    to_m: float,
    frequency_hz: ArrayLike | None = None,
    scenario: Scenario | PathLike | None = None,
    rules: Sequence[PathLike] = (),
    **stated: str | int | None,
) -> Extrapolation:
    """Moves levels from one horizontal distance to another.

    `level` is a number or an array, with `frequency_hz` and `unit`, or the path of a spectrum. The
    model's attenuation is that of |H|.
    """
    statements, notes = parse_document(FileHints, stated, "extrapolate"), list[str]()
    if isinstance(level, str | Path):
        frequencies, levels, unit = _from_file(Path(level), statements, from_m, notes)
    else:
        frequencies, levels, unit = _from_numbers(np.asarray(level, dtype=float), frequency_hz, statements)
    site = settle_site(scenario if isinstance(scenario, Scenario | None) else load_scenario(scenario))
    field = solve(site.scenario.observing(frequencies_hz=frequencies, distances_m=[to_m], reference_distance_m=from_m))
    falls = {
        (rule.name, rule.distance, rule.checked): rule.attenuation_db(site.scenario, frequencies, from_m, [to_m])[:, 0]
        for rule in load_rules(rules)
    }
    falls[f"Model ({site.scenario.ground.model} ground)", "horizontal", "verified, not validated"] = (
        field.attenuation_db[0, :, 0]
    )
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
                "distance_kind": kind,
                "checked": checked,
            }
        )
        for (name, kind, checked), fall in falls.items()
    ]
    if site.assumed:
        notes.append(_ASSUMED_SITE)
    elif site.soil_range_ohm_m:
        notes.append(f"The scenario lists several soils; their median, {site.soil.resistivity_ohm_m:g} Ωm, is used.")
    table = pd.concat(tables).sort_values("frequency_hz", kind="stable", ignore_index=True)
    return Extrapolation(table, (*notes, *worded(cautions(field))))


def _from_numbers(level: Floats, frequency_hz: ArrayLike | None, stated: FileHints) -> tuple[Floats, Floats, Unit]:
    unit = level_unit(stated.unit or "")
    if frequency_hz is None or unit is None:
        raise InputError("extrapolate: a level needs its frequency (--frequency) and its unit (--unit)")
    frequencies = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    if level.size not in (1, frequencies.size) or not np.isfinite(level).all():
        raise InputError(f"extrapolate: level = {level}: give one finite level, or one per frequency")
    return frequencies, np.broadcast_to(level, frequencies.shape), unit


def _from_file(path: Path, stated: FileHints, from_m: float, notes: list[str]) -> tuple[Floats, Floats, Unit]:
    recording = read_recording(path, stated)
    traces = [trace for trace in choose_traces(recording, stated) if trace.distance_m in (None, from_m)]
    if len(traces) != 1 or traces[0].unit is None:
        raise InputError(f"{path}: holds {len(traces)} sweeps at {from_m:g} m, where one is needed")
    trace = traces[0]
    keep = in_model_range(trace.frequency_hz) & np.isfinite(trace.level)
    if not keep.any():
        raise InputError(f"{path}: no point lies within 1 Hz to 30 MHz")
    notes += recording.notes
    if not keep.all():
        notes.append(f"{path}: left out {counted((~keep).sum(), 'point')}, empty or outside 1 Hz to 30 MHz.")
    if recording.synthetic:
        notes.append("The spectrum is synthetic: it was computed, not measured.")
    return trace.frequency_hz[keep], trace.level[keep], traces[0].unit
