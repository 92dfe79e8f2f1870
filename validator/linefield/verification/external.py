"""Judges the numbers of another solver against this one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, note
from linefield.formats.hints import FileHints
from linefield.formats.kinds import RESULTS
from linefield.formats.recording import read_recording
from linefield.formats.refusal import refuse_doubts
from linefield.model.scenario import Scenario
from linefield.solver.cautions import cautions
from linefield.solver.simulation import solve
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats, Indices, to_dbua_m

DEFAULT_TOLERANCE_DB = 0.1
_KNOWN_OFFSETS_DB = {
    10 * math.log10(2): note("offset.peak"),
    20 * math.log10(2): note("offset.double"),
    20 * math.log10(0.4 * math.pi): note("offset.tesla"),
    20.0: note("offset.tenfold"),
    FREE_SPACE_IMPEDANCE_DB: note("offset.electric"),
    60.0: note("offset.milli"),
    120.0: note("offset.micro"),
}
_WORST_SHOWN = 5
_PLACE = {"distance_m": "{:g} m", "along_m": "y = {:g} m", "height_m": "z = {:g} m", "resistivity_ohm_m": "{:g} Ωm"}


@dataclass(frozen=True, eq=False, repr=False)
class Differences:
    tolerance_db: float
    table: pd.DataFrame
    """A row per point of the scenario. `difference_db` is theirs less ours, and NaN for a missing point."""
    findings: tuple[Finding, ...]
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        return bool((self.table["difference_db"].abs() <= self.tolerance_db).all())

    @property
    def worst_db(self) -> float:
        return float(np.max(np.abs(self.table["difference_db"].to_numpy())))

    def worst_points(self) -> pd.DataFrame:
        return self.table.loc[self.table["difference_db"].abs().fillna(np.inf).nlargest(_WORST_SHOWN).index]

    def conclusions(self) -> Iterator[Finding]:
        """The verdict, any recognised offset, and the worst points."""
        difference = self.table["difference_db"]
        beyond = int((difference.abs() > self.tolerance_db).sum())
        yield note("results.beyond", beyond=beyond, points=len(difference), tolerance_db=self.tolerance_db)
        if missing := int(difference.isna().sum()):
            yield alert("results.missing", points=missing)
        yield from self._offset()
        varying = [name for name in _PLACE if name == "distance_m" or self.table[name].nunique() > 1]
        for point in self.worst_points().to_dict("records"):
            place = note(
                "results.place",
                frequency_hz=point["frequency_hz"],
                rest=", ".join(_PLACE[name].format(point[name]) for name in varying),
            )
            if np.isnan(point["difference_db"]):
                yield note("results.point_missing", place=place)
            else:
                yield note(
                    "results.point",
                    place=place,
                    theirs=point["theirs_dbua_m"],
                    ours=point["h_dbua_m"],
                    difference_db=point["difference_db"],
                )

    def _offset(self) -> list[Finding]:
        difference = self.table["difference_db"].to_numpy()
        difference = difference[np.isfinite(difference)]
        offset = float(np.median(difference)) if difference.size else 0.0
        if abs(offset) <= self.tolerance_db or np.median(np.abs(difference - offset)) > min(abs(offset) / 10, 0.5):
            return []
        causes = [cause for size, cause in _KNOWN_OFFSETS_DB.items() if abs(abs(offset) - size) < 0.1]
        rest = np.abs(difference - offset).max()
        if causes:
            return [note("results.known_offset", offset_db=offset, cause=causes[0], rest_db=rest)]
        return [note("results.offset", offset_db=offset, rest_db=rest)]


def differences(
    scenario: Scenario, results: pd.DataFrame | Path, tolerance_db: float, stated: FileHints
) -> Differences:
    if not 0 < tolerance_db < math.inf:
        raise InputError(f"tolerance_db = {tolerance_db}: should be a positive number")
    origin = str(results) if isinstance(results, Path) else "results"
    theirs, findings = _read(results, stated) if isinstance(results, Path) else (results, [])
    given, soils = scenario.observers, np.array([soil.resistivity_ohm_m for soil in scenario.ground.soils])
    known = scenario.places_m if given.count else given.replace(distances_m=[0]).points
    needed = ["frequency_hz", "distance_m", "h_dbua_m", *(["resistivity_ohm_m"] if len(soils) > 1 else [])]
    needed += [name for name, values in zip(("along_m", "height_m"), known.T[1:], strict=True) if np.ptp(values)]
    for name in needed:
        if name not in theirs or (name != "h_dbua_m" and theirs[name].isna().any()):
            raise InputError(f"{origin}: the column {name} is needed, with a value in every row")
    defaults = pd.DataFrame({"distance_m": 0.0, "along_m": known[0, 1], "height_m": known[0, 2]}, index=theirs.index)
    their_points = np.where(
        np.isnan(stated_points := theirs.reindex(columns=defaults.columns).to_numpy(float)), defaults, stated_points
    )
    frequency_hz = np.unique(given.frequencies_hz or theirs["frequency_hz"].to_numpy(float))
    points_m = np.unique(known if given.count else their_points, axis=0)
    field = solve(scenario.observing(frequencies_hz=frequency_hz, points_m=scenario.line.route.points(points_m)))
    has_soil = scenario.ground.is_lossy and "resistivity_ohm_m" in theirs and theirs["resistivity_ohm_m"].notna().all()
    place = np.array(
        [
            _match(theirs["resistivity_ohm_m"].to_numpy(float), soils)
            if has_soil
            else np.zeros(len(theirs), dtype=int),
            _match(theirs["frequency_hz"].to_numpy(float), frequency_hz),
            _match_points(their_points, points_m),
        ]
    )
    matched = (place >= 0).all(axis=0)
    ours = to_dbua_m(field.h_a_m).ravel()
    index = np.ravel_multi_index(tuple(place[:, matched]), field.h_a_m.shape)
    level = theirs["h_dbua_m"].to_numpy(float)
    with np.errstate(invalid="ignore"):
        gap = np.where(level[matched] == ours[index], 0.0, level[matched] - ours[index])
    # Of a point given twice the worse value counts: it is written last.
    order = np.argsort(np.abs(gap))
    difference, chosen = np.full((2, len(ours)), np.nan)
    difference[index[order]], chosen[index[order]] = gap[order], level[matched][order]
    table = field.to_frame()[["resistivity_ohm_m", "frequency_hz", "distance_m", "h_dbua_m", "along_m", "height_m"]]
    # Inside a bend, a point has a nearer place than the one that it was given by.
    table[["distance_m", "along_m", "height_m"]] = np.tile(points_m, (len(table) // len(points_m), 1))
    table = table.assign(theirs_dbua_m=chosen, difference_db=difference)
    # A NaN shows a solver in trouble, wherever it stands.
    if (lost := ~matched & np.isnan(level)).any():
        table = pd.concat([table, theirs.loc[lost, ["frequency_hz", "distance_m"]]], ignore_index=True)
    if outside := int((~matched & ~lost).sum()):
        findings.append(caution("results.outside", rows=outside, origin=origin))
    return Differences(tolerance_db, table, (*findings, *cautions(field)))


def _read(path: Path, stated: FileHints) -> tuple[pd.DataFrame, list[Finding]]:
    recording = read_recording(path, stated, RESULTS)
    refuse_doubts(path, recording.findings)
    parts = []
    traces = recording.traces
    for trace in traces:
        if (
            trace.unit is None
            or trace.unit.kind != "field"
            or trace.distance_m is None
            or trace.from_conductor
            or trace.axis not in (None, "total")
        ):
            raise InputError(
                f"{path}: needs the columns frequency_hz, distance_m and h_dbua_m, or headers that mean the same"
            )
        if trace.conditions.antenna == "rod":
            continue
        if stated.trace is None and trace.conditions == traces[0].conditions and trace.name != traces[0].name:
            raise InputError(f"{path}: {traces[0].name!r} and {trace.name!r} both hold levels; keep one")
        columns = {"frequency_hz": trace.frequency_hz, "h_dbua_m": trace.unit.to_db(trace.level)}
        places = dict(zip(_PLACE, (*trace.conditions[:3], trace.resistivity_ohm_m), strict=True))
        if stated.trace in (None, trace.number):
            parts.append(pd.DataFrame(columns | places, dtype=float))
    shown = [finding.about(path.name) for finding in recording.findings]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(), shown


def _match_points(points_m: Floats, known_m: Floats) -> Indices:
    """As `_match`, for points [point, xyz]. NEC prints four decimals."""
    nearest = KDTree(known_m).query(points_m.clip(-1e9, 1e9))[1]
    return np.where(np.isclose(points_m, known_m[nearest], rtol=1e-4, atol=6e-5).all(axis=1), nearest, -1)


def _match(values: Floats, known: Floats) -> Indices:
    """The index of each value among the known ones, allowing for five printed digits; -1 if it has none."""
    order = np.argsort(known)
    nearest = order[np.searchsorted((known[order][1:] + known[order][:-1]) / 2, values)]
    return np.where(np.isclose(values, known[nearest], rtol=1e-4, atol=1e-9), nearest, -1)
