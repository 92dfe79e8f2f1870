"""Judges the numbers of another solver against this one."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linefield.errors import InputError
from linefield.formats.recording import read_recording
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_scenario
from linefield.formats.trace import FileHints
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.solver.cautions import cautions
from linefield.solver.simulation import solve
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats, Indices, counted, format_frequency, to_dbua_m
from linefield.wording import worded

DEFAULT_TOLERANCE_DB = 0.1
_KNOWN_OFFSETS_DB = {
    10 * math.log10(2): "peak against RMS values (3.01 dB)",
    20 * math.log10(2): "a factor of 2 in the current, such as series against shunt corona (6.02 dB)",
    20 * math.log10(0.4 * math.pi): "dBpT against dBµA/m (1.98 dB)",
    20.0: "a factor of 10 in the current (20 dB)",
    FREE_SPACE_IMPEDANCE_DB: "dBµV/m against dBµA/m (51.5 dB)",
    60.0: "mA/m against µA/m or A/m (60 dB)",
    120.0: "A/m against µA/m (120 dB)",
}
_WORST_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Agreement:
    tolerance_db: float
    table: pd.DataFrame
    """A row per point of the scenario. `difference_db` is theirs less ours, and NaN for a missing point."""
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return bool((self.table["difference_db"].abs() <= self.tolerance_db).all())

    @property
    def worst_db(self) -> float:
        return float(np.max(np.abs(self.table["difference_db"].to_numpy())))

    def worst_points(self) -> pd.DataFrame:
        return self.table.loc[self.table["difference_db"].abs().fillna(np.inf).nlargest(_WORST_SHOWN).index]

    def messages(self) -> list[str]:
        """The verdict, any recognised offset, and the worst points."""
        difference = self.table["difference_db"]
        missing, beyond = int(difference.isna().sum()), int((difference.abs() > self.tolerance_db).sum())
        lines = [f"{beyond:,} of {len(difference):,} points differ by more than {self.tolerance_db:g} dB."]
        if missing:
            lines.append(f"Missing or NaN: {counted(missing, 'point')}.")
        lines += self._offset()
        for point in self.worst_points().to_dict("records"):
            soil = f", {point['resistivity_ohm_m']:g} Ωm" if np.isfinite(point["resistivity_ohm_m"]) else ""
            theirs = (
                f"{point['theirs_dbua_m']:.3f} against {point['h_dbua_m']:.3f} dBµA/m, {point['difference_db']:+.3f} dB"
            )
            lines.append(
                f"{format_frequency(point['frequency_hz'], 7)} ({point['frequency_hz']:.10g} Hz), "
                f"{point['distance_m']:g} m{soil}: "
                + ("missing or NaN" if np.isnan(point["difference_db"]) else theirs)
            )
        return lines

    def _offset(self) -> list[str]:
        difference = self.table["difference_db"].to_numpy()
        difference = difference[np.isfinite(difference)]
        offset = float(np.median(difference)) if difference.size else 0.0
        if abs(offset) <= self.tolerance_db or np.median(np.abs(difference - offset)) > min(abs(offset) / 10, 0.5):
            return []
        causes = [cause for size, cause in _KNOWN_OFFSETS_DB.items() if abs(abs(offset) - size) < 0.1]
        rest = np.abs(difference - offset).max()
        cause = f", which looks like {causes[0]}" if causes else ""
        return [
            f"There is a constant offset of {offset:+.2f} dB{cause}. Without it the worst difference is {rest:.3f} dB."
        ]

    def to_dict(self) -> dict[str, Any]:
        worst = self.worst_points().to_dict("records")
        return {
            "passed": self.passed,
            "tolerance_db": self.tolerance_db,
            "messages": self.messages(),
            "worst_points": worst,
            "notes": self.notes,
        }


def check_results(
    scenario: Scenario | PathLike,
    results: pd.DataFrame | PathLike,
    *,
    tolerance_db: float = DEFAULT_TOLERANCE_DB,
    **stated: str | int | None,
) -> Agreement:
    """Compares |H| at every point of a scenario.

    `results` is a table file, read like a campaign's, or a DataFrame with `frequency_hz`,
    `distance_m`, `h_dbua_m` and, for several soils, `resistivity_ohm_m`.
    """
    if not 0 < tolerance_db < math.inf:
        raise InputError(f"tolerance_db = {tolerance_db}: should be a positive number")
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    origin = "results" if isinstance(results, pd.DataFrame) else str(results)
    theirs = (
        results
        if isinstance(results, pd.DataFrame)
        else _read(Path(results), parse_document(FileHints, stated, origin))
    )
    soils = np.array([soil.resistivity_ohm_m for soil in scenario.ground.soils] or [np.nan])
    for name in ["frequency_hz", "distance_m", "h_dbua_m", *(["resistivity_ohm_m"] if len(soils) > 1 else [])]:
        if name not in theirs or (name != "h_dbua_m" and theirs[name].isna().any()):
            raise InputError(f"{origin}: the column {name} is needed, with a value in every row")
    given = scenario.observers
    frequency_hz, distance_m = (
        np.unique(own or theirs[name].to_numpy(float))
        for own, name in ((given.frequencies_hz, "frequency_hz"), (given.distances_m, "distance_m"))
    )
    field = solve(scenario.observing(frequencies_hz=frequency_hz, distances_m=distance_m))
    has_soil = scenario.ground.is_lossy and "resistivity_ohm_m" in theirs and theirs["resistivity_ohm_m"].notna().all()
    place = np.array(
        [
            _match(theirs["resistivity_ohm_m"].to_numpy(float), soils)
            if has_soil
            else np.zeros(len(theirs), dtype=int),
            _match(theirs["frequency_hz"].to_numpy(float), frequency_hz),
            _match(theirs["distance_m"].to_numpy(float), distance_m),
        ]
    )
    matched = (place >= 0).all(axis=0)
    ours = to_dbua_m(field.h_a_m).ravel()
    index = np.ravel_multi_index(tuple(place[:, matched]), field.h_a_m.shape)
    level = theirs["h_dbua_m"].to_numpy(float)[matched]
    with np.errstate(invalid="ignore"):
        gap = np.where(level == ours[index], 0.0, level - ours[index])
    # Of a point given twice the worse value counts: it is written last.
    order = np.argsort(np.abs(gap))
    difference, chosen = np.full((2, len(ours)), np.nan)
    difference[index[order]], chosen[index[order]] = gap[order], level[order]
    table = field.to_frame()[["resistivity_ohm_m", "frequency_hz", "distance_m", "h_dbua_m"]]
    notes = list(worded(cautions(field)))
    if not matched.all():
        notes.append(f"Not judged: {counted((~matched).sum(), 'row')} of {origin} outside the scenario.")
    return Agreement(tolerance_db, table.assign(theirs_dbua_m=chosen, difference_db=difference), tuple(notes))


def assert_results_match(
    scenario: Scenario | PathLike,
    results: pd.DataFrame | PathLike,
    *,
    tolerance_db: float = DEFAULT_TOLERANCE_DB,
    **stated: str | int | None,
) -> None:
    """`check_results` for a test suite: raises AssertionError with the worst points."""
    agreement = check_results(scenario, results, tolerance_db=tolerance_db, **stated)
    if not agreement.passed:
        raise AssertionError("\n".join([*agreement.messages(), *agreement.notes]))


def _read(path: Path, stated: FileHints) -> pd.DataFrame:
    traces, parts = read_recording(path, stated, keep_blank=True).traces, []
    for trace in traces:
        if (
            trace.unit is None
            or trace.unit.kind != "field"
            or trace.distance_m is None
            or trace.axis not in (None, "total")
        ):
            raise InputError(
                f"{path}: needs the columns frequency_hz, distance_m and h_dbua_m, or headers that mean the same"
            )
        if stated.trace is None and trace.distance_m == traces[0].distance_m and trace.name != traces[0].name:
            raise InputError(f"{path}: {traces[0].name!r} and {trace.name!r} both hold levels; keep one")
        columns = {
            "frequency_hz": trace.frequency_hz,
            "distance_m": trace.distance_m,
            "h_dbua_m": trace.unit.to_db(trace.level),
        }
        if stated.trace in (None, trace.number):
            parts.append(pd.DataFrame(columns | {"resistivity_ohm_m": trace.resistivity_ohm_m or np.nan}))
    return pd.concat(parts) if parts else pd.DataFrame()


def _match(values: Floats, known: Floats) -> Indices:
    """The index of each value among the known ones, allowing for five printed digits; -1 if it has none."""
    order = np.argsort(known)
    nearest = order[np.searchsorted((known[order][1:] + known[order][:-1]) / 2, values)]
    return np.where(np.isclose(values, known[nearest], rtol=1e-4, atol=1e-9), nearest, -1)
