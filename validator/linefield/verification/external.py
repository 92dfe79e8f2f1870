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
from linefield.solver.simulation import Simulation, solve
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
_OFFSET_MATCH_DB = 0.1
"""How near to a known offset one must be to be taken for it."""
_CONSTANT_SHARE = 0.1
_CONSTANT_DB = 0.5
"""An offset is constant if most points are within both of these of it: a share of its size, and a level."""
_WORST_SHOWN = 5
_COORDINATES = ["distance_m", "along_m", "height_m"]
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
        size_db = self.table["difference_db"].abs().fillna(np.inf)
        return self.table.loc[size_db.nlargest(_WORST_SHOWN).index]

    def conclusions(self) -> Iterator[Finding]:
        """The verdict, any recognised offset, and the worst points."""
        difference = self.table["difference_db"]
        beyond = int((difference.abs() > self.tolerance_db).sum())
        yield note("results.beyond", beyond=beyond, points=len(difference), tolerance_db=self.tolerance_db)
        missing = int(difference.isna().sum())
        if missing:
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
        if not difference.size:
            return []
        offset_db = float(np.median(difference))
        rest_db = np.abs(difference - offset_db)
        is_constant = np.median(rest_db) <= min(_CONSTANT_SHARE * abs(offset_db), _CONSTANT_DB)
        if abs(offset_db) <= self.tolerance_db or not is_constant:
            return []
        for size_db, cause in _KNOWN_OFFSETS_DB.items():
            if abs(abs(offset_db) - size_db) < _OFFSET_MATCH_DB:
                return [note("results.known_offset", offset_db=offset_db, cause=cause, rest_db=rest_db.max())]
        return [note("results.offset", offset_db=offset_db, rest_db=rest_db.max())]


def differences(
    scenario: Scenario, results: pd.DataFrame | Path, tolerance_db: float, stated: FileHints
) -> Differences:
    if not 0 < tolerance_db < math.inf:
        raise InputError(f"tolerance_db = {tolerance_db}: should be a positive number")
    if isinstance(results, Path):
        origin = str(results)
        theirs, findings = _read(results, stated)
    else:
        origin = "results"
        theirs = results
        findings = []
    observers = scenario.observers
    # A scenario without distances takes theirs, at its own y and height.
    known_m = scenario.places_m if observers.count else observers.replace(distances_m=[0]).points
    _require_columns(theirs, scenario, known_m, origin)
    their_places_m = _places_m(theirs, known_m[0])
    places_m = np.unique(known_m if observers.count else their_places_m, axis=0)
    frequency_hz = np.unique(observers.frequencies_hz or theirs["frequency_hz"].to_numpy(float))
    field = solve(scenario.observing(frequencies_hz=frequency_hz, points_m=scenario.line.route.points(places_m)))

    indices = np.array(
        [
            _match_soils(theirs, scenario),
            _match(theirs["frequency_hz"].to_numpy(float), frequency_hz),
            _match_points(their_places_m, places_m),
        ]
    )
    is_matched = (indices >= 0).all(axis=0)
    level_db = theirs["h_dbua_m"].to_numpy(float)
    table = _side_by_side(field, places_m, indices[:, is_matched], level_db[is_matched])
    # A NaN shows a solver in trouble, wherever it stands.
    is_lost = ~is_matched & np.isnan(level_db)
    if is_lost.any():
        table = pd.concat([table, theirs.loc[is_lost, ["frequency_hz", "distance_m"]]], ignore_index=True)
    outside = int((~is_matched & ~is_lost).sum())
    if outside:
        findings.append(caution("results.outside", rows=outside, origin=origin))
    return Differences(tolerance_db, table, (*findings, *cautions(field)))


def _require_columns(theirs: pd.DataFrame, scenario: Scenario, known_m: Floats, origin: str) -> None:
    """Whatever varies in the scenario must be stated. Only a level may be NaN."""
    needed = ["frequency_hz", "distance_m", "h_dbua_m"]
    if len(scenario.ground.soils) > 1:
        needed.append("resistivity_ohm_m")
    if np.ptp(known_m[:, 1]):
        needed.append("along_m")
    if np.ptp(known_m[:, 2]):
        needed.append("height_m")
    for name in needed:
        if name not in theirs or (name != "h_dbua_m" and theirs[name].isna().any()):
            raise InputError(f"{origin}: the column {name} is needed, with a value in every row")


def _places_m(theirs: pd.DataFrame, usual_m: Floats) -> Floats:
    """As [row, xyz]. A coordinate that a row leaves out is that of the usual place."""
    stated_m = theirs.reindex(columns=_COORDINATES).to_numpy(float)
    return np.where(np.isnan(stated_m), usual_m, stated_m)


def _side_by_side(field: Simulation, places_m: Floats, indices: Indices, theirs_db: Floats) -> pd.DataFrame:
    """Our table, with their levels in the rows that `indices` name as [(soil, frequency, place), level]."""
    ours_db = to_dbua_m(field.h_a_m).ravel()
    rows = np.ravel_multi_index(tuple(indices), field.h_a_m.shape)
    with np.errstate(invalid="ignore"):  # Where both have no field, -∞ less -∞ is to be 0.
        gap_db = np.where(theirs_db == ours_db[rows], 0.0, theirs_db - ours_db[rows])
    # Of a point given twice the worse value counts: it is written last.
    order = np.argsort(np.abs(gap_db))
    difference_db = np.full(len(ours_db), np.nan)
    difference_db[rows[order]] = gap_db[order]
    chosen_db = np.full(len(ours_db), np.nan)
    chosen_db[rows[order]] = theirs_db[order]
    table = field.to_frame()[["resistivity_ohm_m", "frequency_hz", "distance_m", "h_dbua_m", "along_m", "height_m"]]
    # Inside a bend, a point has a nearer place than the one that it was given by.
    table[_COORDINATES] = np.tile(places_m, (len(table) // len(places_m), 1))
    return table.assign(theirs_dbua_m=chosen_db, difference_db=difference_db)


def _read(path: Path, stated: FileHints) -> tuple[pd.DataFrame, list[Finding]]:
    recording = read_recording(path, stated, RESULTS)
    refuse_doubts(path, recording.findings)
    parts = []
    for trace in recording.traces:
        is_total_from_the_centre = trace.axis in (None, "total") and not trace.from_conductor
        if trace.unit is None or trace.unit.kind != "field" or trace.distance_m is None or not is_total_from_the_centre:
            raise InputError(
                f"{path}: needs the columns frequency_hz, distance_m and h_dbua_m, or headers that mean the same"
            )
        if trace.conditions.antenna == "rod":
            continue
        first = recording.traces[0]
        if stated.trace is None and trace.conditions == first.conditions and trace.name != first.name:
            raise InputError(f"{path}: {first.name!r} and {trace.name!r} both hold levels; keep one")
        if stated.trace in (None, trace.number):
            levels = {"frequency_hz": trace.frequency_hz, "h_dbua_m": trace.unit.to_db(trace.level)}
            place = dict(zip(_PLACE, (*trace.conditions[:3], trace.resistivity_ohm_m), strict=True))
            parts.append(pd.DataFrame(levels | place, dtype=float))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table, [finding.about(path.name) for finding in recording.findings]


def _match_soils(theirs: pd.DataFrame, scenario: Scenario) -> Indices:
    """Rows that name no soil belong to the only one."""
    names_soils = "resistivity_ohm_m" in theirs and theirs["resistivity_ohm_m"].notna().all()
    if not (scenario.ground.is_lossy and names_soils):
        return np.zeros(len(theirs), dtype=int)
    soils_ohm_m = np.array([soil.resistivity_ohm_m for soil in scenario.ground.soils])
    return _match(theirs["resistivity_ohm_m"].to_numpy(float), soils_ohm_m)


def _match_points(points_m: Floats, known_m: Floats) -> Indices:
    """As `_match`, for points [point, xyz]. NEC prints four decimals."""
    finite_m = points_m.clip(-1e9, 1e9)  # The tree refuses an infinite coordinate.
    _, nearest = KDTree(known_m).query(finite_m)
    return np.where(np.isclose(points_m, known_m[nearest], rtol=1e-4, atol=6e-5).all(axis=1), nearest, -1)


def _match(values: Floats, known: Floats) -> Indices:
    """The index of each value among the known ones, allowing for five printed digits; -1 if it has none."""
    order = np.argsort(known)
    ascending = known[order]
    halfway = (ascending[1:] + ascending[:-1]) / 2
    nearest = order[np.searchsorted(halfway, values)]
    return np.where(np.isclose(values, known[nearest], rtol=1e-4, atol=1e-9), nearest, -1)
