"""Solves a scenario, which is a dictionary shaped like its TOML file."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from linefield_references.dense import route
from linefield_references.dense.fields import fields
from linefield_references.dense.moments import Drive, currents
from linefield_references.dense.potentials import Space
from linefield_references.dense.soil import Soil
from linefield_references.dense.units import ETA0, Complexes, Reals, Table
from linefield_references.dense.wires import Wire, cut

_UNSUPPORTED = {
    *("continues", "filter", "latitude_deg", "longitude_deg"),
    *("layers", "soil", "sounding"),
    *("currents_a", "spectrum", "spectra", "count", "excitation_db", "voltages_kv"),
}


@dataclass(frozen=True)
class Result:
    each: Complexes
    """Hx, Hy, Hz in A/m and Ex, Ey, Ez in V/m, with the shape (converters and discharges, points, 6)."""
    input_ohm: list[dict[str, complex]]
    """For each converter and driven conductor, the gap's voltage over its current, less `start_ohm`."""
    segments: int

    @property
    def rows(self) -> Complexes:
        """With the shape (points, 6): the phasors of a single source, or the RMS magnitudes of several."""
        if len(self.each) == 1:
            return np.asarray(self.each[0])
        return np.asarray(np.linalg.norm(self.each, axis=0), dtype=complex)

    @property
    def h_a_m(self) -> Reals:
        return np.asarray(np.linalg.norm(self.rows[:, :3], axis=1))

    @property
    def e_v_m(self) -> Reals:
        return np.asarray(np.linalg.norm(self.rows[:, 3:], axis=1))


@dataclass
class Structure:
    """The wires of a line, and the numbers of those at whose start a source can act."""

    wires: list[Wire] = field(default_factory=list)
    leads: dict[str, int] = field(default_factory=dict)
    """At the converter's end, by conductor."""
    pieces: dict[tuple[str, float], int] = field(default_factory=dict)
    """By conductor and chainage in m."""


def solve(scenario: Table, frequency_hz: float, fineness: float = 1.0) -> Result:
    """The fields at the observers' `points_m`."""
    _check(scenario)
    points_m = np.array(scenario["observers"]["points_m"], dtype=float)
    structure = structure_of(scenario, frequency_hz)
    mesh = cut(structure.wires, frequency_hz, fineness)
    space = Space(_soil(scenario["ground"]), frequency_hz, mesh, points_m)
    converters = [_converter(source, structure) for source in _sources(scenario, "converter")]
    discharges = [drive for source in _sources(scenario, "corona") for drive in _discharges(source, structure)]
    currents_a = currents(mesh, space, converters + discharges)
    input_ohm = [
        _input_ohm(structure, drive, starts_a)
        for drive, starts_a in zip(converters, currents_a[: len(converters), mesh.first, 0], strict=True)
    ]
    return Result(fields(mesh, space, currents_a, points_m), input_ohm, segments=len(mesh.start_m))


def structure_of(scenario: Table, frequency_hz: float) -> Structure:
    """The spans are split at the discharges, so that each lies at the start of a wire."""
    line = scenario["line"]
    supports = route.supports_of(line)
    structure = Structure()
    for conductor in line["conductors"]:
        name = conductor.get("name")
        coronas = [source for source in _sources(scenario, "corona") if source["conductor"] == name]
        positions_m = sorted({position_m for source in coronas for position_m in source["positions_m"]})
        for near, far in pairwise(supports):
            span = route.span(line, conductor, near, far, frequency_hz)
            length_m = far.chainage_m - near.chainage_m
            within_m = [position_m for position_m in positions_m if near.chainage_m < position_m < far.chainage_m]
            for low_m, high_m in pairwise([near.chainage_m, *within_m, far.chainage_m]):
                low = (low_m - near.chainage_m) / length_m
                high = (high_m - near.chainage_m) / length_m
                structure.pieces[name, low_m] = len(structure.wires)
                structure.wires.append(span.part(low, high))
        if "start_ohm" in conductor:
            structure.leads[name] = len(structure.wires)
            structure.wires += route.lead(line, conductor, supports[0], conductor["start_ohm"], frequency_hz)
        if "end_ohm" in conductor:
            structure.wires += route.lead(line, conductor, supports[-1], conductor["end_ohm"], frequency_hz)
    if "towers" in line:
        for support in supports[1:-1]:
            structure.wires += route.tower(line, support)
    return structure


def _check(scenario: Table) -> None:
    line = scenario["line"]
    if not isinstance(line.get("supports", []), list):
        raise ValueError("the dense reference reads no file of supports")
    for table in (line, *line["conductors"], *line.get("supports", []), scenario["ground"], *scenario["sources"]):
        used = sorted(key for key in _UNSUPPORTED if table.get(key))
        if used:
            raise ValueError(f"the dense reference does not support {', '.join(used)}")


def _sources(scenario: Table, kind: str) -> list[Table]:
    return [source for source in scenario["sources"] if source["kind"] == kind]


def _soil(ground: Table) -> Soil | None:
    model = ground.get("model", "sommerfeld")
    if model == "perfect":
        return None
    if model != "sommerfeld":
        raise ValueError(f"the dense reference does not support the ground {model}")
    return Soil(ground["resistivity_ohm_m"], ground.get("relative_permittivity", 10))


def _phasor(value: float | list[float] | Table) -> complex:
    if isinstance(value, dict):
        return cmath.rect(value["magnitude"], math.radians(value.get("phase_deg", 0)))
    if isinstance(value, list):
        return complex(*value)
    return complex(value)


def _converter(source: Table, structure: Structure) -> Drive:
    return Drive(gaps_v={structure.leads[name]: _phasor(volts) for name, volts in source["voltages_v"].items()})


def _discharges(source: Table, structure: Structure) -> Iterator[Drive]:
    """A shunt discharge injects I. One in series is a gap of 2·Zc·I, with Zc = (η0/2π)·ln(2h/a) at its own height."""
    for position_m in source["positions_m"]:
        number = structure.pieces.get((source["conductor"], position_m))
        if number is None:
            raise ValueError(f"{source['conductor']} does not pass the chainage {position_m} m")
        if source.get("coupling", "shunt") == "shunt":
            yield Drive(injected_a={number: source["current_a"]})
        else:
            wire = structure.wires[number]
            surge_ohm = ETA0 / (2 * math.pi) * math.log(2 * wire.start_m[2] / wire.radius_m)
            yield Drive(gaps_v={number: 2 * surge_ohm * source["current_a"]})


def _input_ohm(structure: Structure, drive: Drive, starts_a: Complexes) -> dict[str, complex]:
    return {
        name: complex(drive.gaps_v[number] / starts_a[number] - structure.wires[number].load_ohm)
        for name, number in structure.leads.items()
        if drive.gaps_v.get(number)
    }
