"""Solved currents against exact solutions, another solver, and the laws that any solution must obey."""

import math
from typing import Any

import numpy as np

from linefield.engines.point_fields import PointFields
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.numerics.quadrature import gauss
from linefield.units import EPSILON0_F_M, FREE_SPACE_IMPEDANCE_OHM, Complexes
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import distance, worst
from linefield.verification.checks.solved_sites import (
    EARTH_WIRE,
    HALF_DB,
    POLE,
    PROFILE_M,
    STATED,
    TOWERED,
    fields_of,
    in_single_precision,
    level_change,
    solved_site,
    unrefined_fields,
)
from linefield_references import frozen


def _currents(site: Scenario, frequency_hz: float, places: list[tuple[str, float]], part: str = "span") -> Complexes:
    """On the named wires, at a y of their spans or at the foot of the lead that stands there."""
    from scipy.interpolate import CubicSpline

    from linefield.solver.wire_currents import wire_currents

    table, values = wire_currents(site, surfaces_of(site.ground)[0], np.array([frequency_hz])), []
    table["phasor"] = table["current_a"] * np.exp(1j * np.radians(table["phase_deg"]))
    for name, y in places:
        rows = table[(table["wire"] == name) & (table["part"] == part)]
        if part == "lead":
            values.append(rows.loc[np.isclose(rows["y_m"], y), "phasor"].iloc[0])
            continue
        if site.line.towers:  # An earth wire's current steps at each tower.
            rows = rows[rows["y_m"] // site.line.span_m == y // site.line.span_m]
        values.append(CubicSpline(rows["y_m"], rows["phasor"])(y))
    return np.array(values)


def _gap_source(wire: dict[str, Any], y_m: float) -> dict[str, Any]:
    """A series discharge that is a gap of 1 V."""
    twice_surge_ohm = FREE_SPACE_IMPEDANCE_OHM / math.pi * math.log(2 * wire["height_m"] / wire["radius_m"])
    return {
        "kind": "corona",
        "coupling": "series",
        "conductor": "a",
        "positions_m": [y_m],
        "current_a": 1 / twice_surge_ohm,
    }


def _infinite_wire() -> float:
    errors = []
    for entry in frozen.load("infinite_wire"):
        case = entry.inputs
        wire = {"name": "a", "height_m": case["height_m"], "radius_m": case["radius_m"]}
        ground = dict(zip(("resistivity_ohm_m", "relative_permittivity"), case["soil"], strict=True))
        site = solved_site([wire], ground, _gap_source(wire, 12_100), length_m=24_000)
        errors.append(
            distance(_currents(site, case["frequency_hz"], [("a", 12_100 + y) for y in case["y_m"]]), entry.values)
        )
    return worst(errors)


def _line_theory() -> float:
    from linefield_references import line_theory

    wires, length_m = [(-3.0, 8.0, 0.01, 3e-3), (2.0, 10.0, 0.02, 1e-4)], 20_000
    conductors = [
        {
            "name": name,
            "x_m": x,
            "height_m": h,
            "radius_m": a,
            "resistance_ohm_km": 1000 * r,
            "start_ohm": 200,
            "end_ohm": 600,
        }
        for name, (x, h, a, r) in zip("ab", wires, strict=True)
    ]
    site = solved_site(conductors, {"resistivity_ohm_m": 100}, length_m=length_m, earthing_ohm=0.5)
    series, shunt = line_theory.per_metre(9e3, 100, wires)
    expected = [line_theory.currents_a(series, shunt, length_m, (200.5, 600.5), [1, 0], y) for y in (500, 12_000)]
    return distance(_currents(site, 9e3, [(name, y) for y in (500, 12_000) for name in "ab"]), np.ravel(expected))


def _published_modes() -> float:
    """EMTP Theory Book, Table 4.5. Its tubes have 8/9 of a solid wire's metal, and the same skin at 400 kHz."""
    from linefield_references import line_theory

    wires = [(x, z, 0.005055, 0.536e-3 * 8 / 9) for x, z in ((0, 9.0), (0.45, 8.22), (-0.45, 8.22), (0, 9.78))]
    published = np.array([285.35e6, 299.32e6, 299.32e6, 299.37e6])
    return worst(np.abs(line_theory.mode_speeds_m_s(400e3, 100, wires) / published - 1))


def _nec_lines() -> float:
    errors = []
    for entry in frozen.load("nec_lines"):
        case = entry.inputs
        ours = _currents(Scenario.model_validate(case["scenario"]), case["frequency_hz"], case["places"])
        errors.append(np.abs(ours - entry.values).max() / np.abs(entry.values).max())
    return worst(errors)


def _reciprocity() -> float:
    """1 V at the foot drives in a span what 1 V in that span drives at the foot."""
    wires, line = [POLE, EARTH_WIRE], TOWERED | {"sag_m": 0}
    forward = _currents(solved_site(wires, **line), 1e6, [("a", 222)])
    return distance(
        _currents(solved_site(wires, source=_gap_source(POLE, 222), **line), 1e6, [("a", 0)], "lead"), forward
    )


def _injection() -> float:
    """Far from a discharge of 1 A on a long wire, half of it flows each way."""
    source = {"kind": "corona", "current_a": 1, "positions_m": [3010]}
    wire = {"name": "a", "height_m": 5, "radius_m": 0.01, "start_ohm": 414.2, "end_ohm": 414.2}
    site = solved_site([wire], {"model": "perfect"}, source, length_m=6000, earthing_ohm=0)
    delay = np.exp(-2j * math.pi * 5e4 * 1000 / 299_792_458)
    return distance(_currents(site, 5e4, [("a", 2010), ("a", 4010)]), [-delay / 2, delay / 2])


def _power_balance() -> float:
    """Over a perfect ground, what enters a wire with an open end leaves through a hemisphere about it."""
    site = solved_site([POLE | {"end_ohm": None}], {"model": "perfect"}, length_m=50, earthing_ohm=0)
    (nodes, weights), turn, radius_m = gauss(12), np.arange(32) * math.pi / 16, 50.0
    up, around = np.meshgrid((nodes + 1) / 2, turn)
    outward = np.stack([np.sqrt(1 - up**2) * np.cos(around), np.sqrt(1 - up**2) * np.sin(around), up], axis=-1).reshape(
        -1, 3
    )
    fields = fields_of(site, 4e6, radius_m * outward + [6, 25, 0])
    assert fields.phasor is not None and fields.electric_phasor is not None and fields.input_ohm is not None
    flux = (np.cross(fields.electric_phasor[0], fields.phasor[0].conj()).real * outward).sum(axis=1)
    radiated_w = flux @ np.resize(weights / 2, len(flux)) * radius_m**2 * math.pi / 16
    impedance = fields.input_ohm[0, 0]
    return float(abs(radiated_w * abs(impedance + 50) ** 2 / impedance.real - 1))


def _curl() -> float:
    site, step_m, errors = solved_site([POLE, EARTH_WIRE], **TOWERED | {"earthing_ohm": 300}), 0.5, []
    offsets = np.vstack([np.zeros(3), step_m * np.eye(3), -step_m * np.eye(3)])
    fields = fields_of(
        site, 2e6, (np.array([[30, 10, 3], [-20, 160, 2], [120, 200, 2]])[:, None] + offsets).reshape(-1, 3)
    )
    assert fields.phasor is not None and fields.electric_phasor is not None
    for magnetic, electric in zip(fields.phasor.reshape(-1, 7, 3), fields.electric_phasor[0, ::7], strict=True):
        slope = (magnetic[1:4] - magnetic[4:]) / (2 * step_m)
        curl = np.array([slope[1, 2] - slope[2, 1], slope[2, 0] - slope[0, 2], slope[0, 1] - slope[1, 0]])
        errors.append(distance(electric, curl / (2j * math.pi * 2e6 * EPSILON0_F_M)))
    return worst(errors)


def _electrode() -> float:
    """At low frequency a loop through the soil has the resistance of its electrodes, and Carson's ωµ0/8 a metre."""
    wire = {"name": "a", "height_m": 2, "radius_m": 0.01, "start_ohm": 0, "end_ohm": 0}
    impedance = fields_of(solved_site([wire], {"resistivity_ohm_m": 10}, earthing_ohm=20), 1e3, [[30, 0, 2]]).input_ohm
    assert impedance is not None
    return float(abs(impedance[0, 0].real / (40 + 450 * math.pi**2 * 1e-4) - 1))


def _mesh_convergence() -> float:
    site = solved_site([POLE, EARTH_WIRE], **TOWERED)
    usual, finest = (unrefined_fields(site, np.array([7.3e6]), PROFILE_M, level) for level in (0, -1))
    return level_change(usual, finest)


def _scan() -> float:
    """Towers on a good soil couple the far spans, so the matrix's delays matter as well as those to the observers."""
    site = solved_site([POLE, EARTH_WIRE], {"resistivity_ohm_m": 10}, length_m=1500, **TOWERED)
    frequency_hz = np.linspace(1.5e6, 3.5e6, 201)
    rows = np.arange(7, len(frequency_hz), 24)
    scan = unrefined_fields(site, frequency_hz, PROFILE_M).picked(rows, np.arange(len(PROFILE_M)))
    return level_change(scan, unrefined_fields(site, frequency_hz[rows], PROFILE_M))


def _continues() -> float:
    def fields(length_m: float) -> PointFields:
        return fields_of(
            solved_site([POLE], {"resistivity_ohm_m": 1}, length_m=length_m, continues=True), 6e4, PROFILE_M
        )

    return level_change(fields(400), fields(1600))


def _continues_with_towers() -> float:
    """On a line of 30 km over this soil, nothing comes back from the far end."""
    frequency_hz = np.array([1.2e6])
    wires = [POLE | {"resistance_ohm_km": 10}, EARTH_WIRE]
    endless = unrefined_fields(solved_site(wires, continues=True, **TOWERED), frequency_hz, PROFILE_M)
    return level_change(
        endless, unrefined_fields(solved_site(wires, length_m=30_000, **TOWERED), frequency_hz, PROFILE_M)
    )


CHECKS = in_single_precision(
    Check(
        "solved.infinite_wire",
        "Solved currents against the exact infinite wire over soil (mpmath)",
        0.02,
        "The mesh, and the wire's far ends.",
        _infinite_wire,
    ),
    Check(
        "solved.line_theory",
        "Solved currents against line theory with Carson's integral, at 9 kHz",
        0.02,
        "Line theory leaves out the leads and the ends.",
        _line_theory,
    ),
    Check(
        "reference.carson_modes",
        "Line theory against the mode speeds of the EMTP Theory Book",
        1e-4,
        "The table has five digits.",
        _published_modes,
        runs_solver=False,
    ),
    Check(
        "solved.nec",
        "Currents on lines with sag, leads and towers against PyNEC, as a share of the largest",
        HALF_DB,
        STATED,
        _nec_lines,
    ),
    Check(
        "solved.reciprocity",
        "Source and current probe change places",
        0.02,
        "The currents are read between the nodes of a mesh.",
        _reciprocity,
    ),
    Check(
        "solved.injection",
        "A discharge sends half of its current each way",
        0.02,
        "The leads spoil the match of the ends a little.",
        _injection,
    ),
    Check(
        "solved.electrode",
        "The resistance of a loop through the soil",
        0.01,
        "The electrodes' mutual resistance and end effects.",
        _electrode,
    ),
    Check(
        "solved.power",
        "The power that enters a wire against the flux of E × H",
        0.01,
        "The mesh, and the thin-wire kernel.",
        _power_balance,
    ),
    Check(
        "solved.curl",
        "E against the curl of H, beside a lead and a tower on soil",
        0.01,
        "Central differences, of values that are interpolated on the ground's grid.",
        _curl,
        revision=2,
    ),
    Check("solved.mesh", "|H| and |E| against the finest mesh", HALF_DB, STATED, _mesh_convergence),
    Check(
        "solved.scan", "A scan against single frequencies", 0.005, "Their meshes differ slightly.", _scan, revision=2
    ),
    Check(
        "solved.continues",
        "A line that continues does not depend on its length",
        0.02,
        "What the absorber reflects.",
        _continues,
    ),
    Check(
        "solved.continues_with_towers",
        "A line with towers and sag that continues, against one of 30 km",
        0.01,
        "The spans that the absorber cuts off.",
        _continues_with_towers,
    ),
)
