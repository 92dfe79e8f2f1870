"""Routes and networks against an independent solver, and against lines that must be the same."""

import math
from typing import Any

import numpy as np

from linefield.model.scenario import Scenario
from linefield.solver.simulation import Simulation, solve
from linefield.units import Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import distance, worst
from linefield.verification.checks.solved_sites import (
    EARTH_WIRE,
    POLE,
    PROFILE_M,
    TOWERED,
    fields_of,
    in_single_precision,
    level_change,
    solved_site,
)
from linefield_references import frozen

_BENT_M = np.array([[0.0, 0.0], [0.0, 130.0], [90.0, 270.0], [110.0, 440.0]])
_SAME = "Single precision, and where the iteration stops."


def errors_against_dense(entry: frozen.Entry) -> tuple[Floats, Simulation]:
    """At each point, the error of |H| or of |E| as a share, whichever is more."""
    field = solve(Scenario.model_validate(entry.inputs["scenario"]))
    expected = np.linalg.norm(np.reshape(entry.values, (-1, 2, 3)), axis=-1)
    ours = np.column_stack([np.ravel(field.h_a_m), np.ravel(np.asarray(field.e_v_m))])
    return np.abs(ours / expected - 1).max(axis=1), field


def _dense_lines() -> float:
    return worst(np.concatenate([errors_against_dense(entry)[0] for entry in frozen.load("dense_lines")]))


def _on_route(corners_m: Floats, **line: Any) -> Scenario:
    supports = [{"x_m": x, "y_m": y} for x, y in corners_m.tolist()]
    keys = {"currents": "solved", "supports": supports, "conductors": [POLE, EARTH_WIRE]} | TOWERED | line
    return solved_site([POLE]).replace(line=keys)


def _turned_route() -> float:
    angle = math.radians(117)
    turning = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    here = fields_of(_on_route(_BENT_M), 2e6, PROFILE_M)
    there = fields_of(_on_route(_BENT_M @ turning + [4.1e5, 5.7e6]), 2e6, PROFILE_M)
    assert here.phasor is not None and there.phasor is not None
    return worst([level_change(there, here), *map(distance, there.phasor[0], here.phasor[0])])


def _straight_route() -> float:
    """Its sag is given for twice the span. Its spans differ by millimetres, so that none shares another's fill."""
    corners_m = np.column_stack([np.zeros(6), 150 * np.arange(6) + 0.001 * np.arange(6) ** 2])
    route = _on_route(corners_m, span_m=300, sag_m=16)
    equal_spans = solved_site([POLE, EARTH_WIRE], length_m=750, **TOWERED)
    return level_change(fields_of(route, 1.3e6, PROFILE_M), fields_of(equal_spans, 1.3e6, PROFILE_M))


def _thevenin_source() -> float:
    """Behind 50 Ω, a reactor L and a capacitor C to earth are the source V·Zc/(Zs + Zc) with Zs·Zc/(Zs + Zc)."""
    frequency_hz = 4e5
    omega = 2 * math.pi * frequency_hz
    source_ohm = 50 + 1j * omega * 2e-4
    capacitor_ohm = 1 / (1j * omega * 3e-9)
    voltage_v = capacitor_ohm / (source_ohm + capacitor_ohm)
    inner_ohm = source_ohm * voltage_v
    filtered = solved_site([POLE | {"filter": [{"series": {"henry": 2e-4}}, {"shunt": {"farad": 3e-9}}]}])
    network = {"ohm": inner_ohm.real, "farad": -1 / (omega * inner_ohm.imag)}
    plain = solved_site([POLE | {"start_ohm": network}], source={"kind": "converter", "voltages_v": {"a": voltage_v}})
    ours, expected = (fields_of(site, frequency_hz, PROFILE_M).phasor for site in (filtered, plain))
    assert ours is not None and expected is not None
    return worst(list(map(distance, ours[0], expected[0])))


CHECKS = in_single_precision(
    Check(
        "routes.dense",
        "|H| and |E| of routes with towers on soil, networks and discharges against a dense solver",
        0.015,
        "The two meshes, and the thin-wire kernel at thick masts.",
        _dense_lines,
    ),
    Check("routes.turned", "A route that is turned and moved keeps its field", 1e-3, _SAME, _turned_route),
    Check(
        "routes.straight",
        "A straight route against a line of equal spans",
        0.003,
        "The spans differ by up to 9 mm.",
        _straight_route,
    ),
    Check("routes.thevenin", "A filter against its Thévenin source", 1e-4, _SAME, _thevenin_source),
)
