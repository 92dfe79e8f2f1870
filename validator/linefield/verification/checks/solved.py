"""Solved currents against exact solutions, another solver, and the laws that any solution must obey."""

import math
from typing import Any

import numpy as np

from linefield.engines.point_fields import PointFields
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.numerics.quadrature import gauss
from linefield.units import EPSILON0_F_M, FREE_SPACE_IMPEDANCE_OHM, SPEED_OF_LIGHT_M_S, Complexes, Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import curl_of, distance, worst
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

    table = wire_currents(site, surfaces_of(site.ground)[0], np.array([frequency_hz]))
    table["phasor"] = table["current_a"] * np.exp(1j * np.radians(table["phase_deg"]))
    values = []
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
    gap_m = 12_100
    errors = []
    for entry in frozen.load("infinite_wire"):
        case = entry.inputs
        wire = {"name": "a", "height_m": case["height_m"], "radius_m": case["radius_m"]}
        ground = dict(zip(("resistivity_ohm_m", "relative_permittivity"), case["soil"], strict=True))
        site = solved_site([wire], ground, _gap_source(wire, gap_m), length_m=24_000)
        ours = _currents(site, case["frequency_hz"], [("a", gap_m + y) for y in case["y_m"]])
        errors.append(distance(ours, entry.values))
    return worst(errors)


def _line_theory() -> float:
    from linefield_references import line_theory

    frequency_hz = 9e3
    soil_ohm_m = 100
    length_m = 20_000
    earthing_ohm = 0.5
    ends_ohm = {"start_ohm": 200, "end_ohm": 600}
    wires = {"a": (-3.0, 8.0, 0.01, 3e-3), "b": (2.0, 10.0, 0.02, 1e-4)}
    conductors = [
        {"name": name, "x_m": x_m, "height_m": z_m, "radius_m": radius_m, "resistance_ohm_km": 1000 * ohm_m} | ends_ohm
        for name, (x_m, z_m, radius_m, ohm_m) in wires.items()
    ]
    site = solved_site(conductors, {"resistivity_ohm_m": soil_ohm_m}, length_m=length_m, earthing_ohm=earthing_ohm)
    series, shunt = line_theory.per_metre(frequency_hz, soil_ohm_m, list(wires.values()))
    to_earth_ohm = [ohm + earthing_ohm for ohm in ends_ohm.values()]
    places: list[tuple[str, float]] = []
    expected: list[complex] = []
    for y_m in (500, 12_000):
        places += [(name, y_m) for name in wires]
        expected += list(line_theory.currents_a(series, shunt, length_m, to_earth_ohm, [1, 0], y_m))
    return distance(_currents(site, frequency_hz, places), expected)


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
    wires = [POLE, EARTH_WIRE]
    line = TOWERED | {"sag_m": 0}
    y_m = 222
    forward = _currents(solved_site(wires, **line), 1e6, [("a", y_m)])
    backward = _currents(solved_site(wires, source=_gap_source(POLE, y_m), **line), 1e6, [("a", 0)], "lead")
    return distance(backward, forward)


def _injection() -> float:
    """Far from a discharge of 1 A on a long wire, half of it flows each way."""
    frequency_hz = 5e4
    discharge_m = 3010
    away_m = 1000
    surge_ohm = 414.2  # 60 Ω·ln(2h/a), which matches both ends.
    source = {"kind": "corona", "current_a": 1, "positions_m": [discharge_m]}
    wire = {"name": "a", "height_m": 5, "radius_m": 0.01, "start_ohm": surge_ohm, "end_ohm": surge_ohm}
    site = solved_site([wire], {"model": "perfect"}, source, length_m=6000, earthing_ohm=0)
    delay = np.exp(-2j * math.pi * frequency_hz * away_m / SPEED_OF_LIGHT_M_S)
    ours = _currents(site, frequency_hz, [("a", discharge_m - away_m), ("a", discharge_m + away_m)])
    return distance(ours, [-delay / 2, delay / 2])


def _hemisphere() -> tuple[Floats, Floats]:
    """Unit vectors [direction, xyz] and their solid angles: Gauss's rule in z, and equal steps around."""
    nodes, weights = gauss(12)
    steps = 32
    up, around = np.meshgrid((nodes + 1) / 2, np.arange(steps) * 2 * math.pi / steps)
    level = np.sqrt(1 - up**2)
    outward = np.stack([level * np.cos(around), level * np.sin(around), up], axis=-1)
    return outward.reshape(-1, 3), np.tile(weights / 2, steps) * 2 * math.pi / steps


def _power_balance() -> float:
    """Over a perfect ground, what enters a wire with an open end leaves through a hemisphere about it."""
    site = solved_site([POLE | {"end_ohm": None}], {"model": "perfect"}, length_m=50, earthing_ohm=0)
    centre_m = [6, 25, 0]
    radius_m = 50.0
    outward, solid_angles = _hemisphere()
    fields = fields_of(site, 4e6, radius_m * outward + centre_m)
    assert fields.phasor is not None and fields.electric_phasor is not None and fields.input_ohm is not None
    flux_w_m2 = (np.cross(fields.electric_phasor[0], fields.phasor[0].conj()).real * outward).sum(axis=1)
    radiated_w = flux_w_m2 @ solid_angles * radius_m**2
    input_ohm = fields.input_ohm[0, 0]
    entering_w = input_ohm.real / abs(input_ohm + POLE["start_ohm"]) ** 2  # From 1 V.
    return float(abs(radiated_w / entering_w - 1))


def _curl() -> float:
    site = solved_site([POLE, EARTH_WIRE], **TOWERED | {"earthing_ohm": 300})
    frequency_hz = 2e6
    step_m = 0.5
    centres_m = np.array([[30, 10, 3], [-20, 160, 2], [120, 200, 2]])
    offsets_m = np.vstack([np.zeros(3), step_m * np.eye(3), -step_m * np.eye(3)])
    points_m = centres_m[:, None] + offsets_m
    fields = fields_of(site, frequency_hz, points_m.reshape(-1, 3))
    assert fields.phasor is not None and fields.electric_phasor is not None
    magnetic = fields.phasor.reshape(points_m.shape)
    electric = fields.electric_phasor.reshape(points_m.shape)[:, 0]
    errors = []
    for around, at_the_centre in zip(magnetic, electric, strict=True):
        curl = curl_of((around[1:4] - around[4:]) / (2 * step_m))
        errors.append(distance(at_the_centre, curl / (2j * math.pi * frequency_hz * EPSILON0_F_M)))
    return worst(errors)


def _electrode() -> float:
    """At low frequency a loop through the soil has the resistance of its electrodes, and Carson's ωµ0/8 a metre."""
    frequency_hz = 1e3
    earthing_ohm = 20
    wire = {"name": "a", "height_m": 2, "radius_m": 0.01, "start_ohm": 0, "end_ohm": 0}
    site = solved_site([wire], {"resistivity_ohm_m": 10}, earthing_ohm=earthing_ohm)
    input_ohm = fields_of(site, frequency_hz, [[30, 0, 2]]).input_ohm
    assert input_ohm is not None
    carson_ohm_m = 2 * math.pi * frequency_hz * 4e-7 * math.pi / 8
    expected_ohm = 2 * earthing_ohm + carson_ohm_m * site.line.length_m
    return float(abs(input_ohm[0, 0].real / expected_ohm - 1))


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
        site = solved_site([POLE], {"resistivity_ohm_m": 1}, length_m=length_m, continues=True)
        return fields_of(site, 6e4, PROFILE_M)

    return level_change(fields(400), fields(1600))


def _continues_with_towers() -> float:
    """On a line of 30 km over this soil, nothing comes back from the far end."""
    frequency_hz = np.array([1.2e6])
    wires = [POLE | {"resistance_ohm_km": 10}, EARTH_WIRE]
    endless = unrefined_fields(solved_site(wires, continues=True, **TOWERED), frequency_hz, PROFILE_M)
    very_long = unrefined_fields(solved_site(wires, length_m=30_000, **TOWERED), frequency_hz, PROFILE_M)
    return level_change(endless, very_long)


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
