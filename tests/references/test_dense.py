"""The dense reference, against closed forms, other references and independently computed fields."""

import cmath
import math
import tomllib

import numpy as np
import pytest

from linefield_references import frozen, line_theory
from linefield_references.dense.fields import fields
from linefield_references.dense.impedances import network_ohm
from linefield_references.dense.lines import LINES
from linefield_references.dense.moments import Drive, currents
from linefield_references.dense.potentials import Space
from linefield_references.dense.random_routes import routes
from linefield_references.dense.scenario import solve, structure_of
from linefield_references.dense.soil import Soil
from linefield_references.dense.wires import Wire, cut

NO_POINTS = np.empty((0, 3))


def wire_scenario(ground, source, length_m, points_m, **conductor):
    line = {"origin": "start", "length_m": length_m, "span_m": length_m}
    line["conductors"] = [{"name": "a", "height_m": 5, "radius_m": 0.01} | conductor]
    return {"line": line, "ground": ground, "sources": [source], "observers": {"points_m": points_m}}


def test_networks_nest():
    # At ω = 1e6 the coil has j100 Ω and the capacitor -j50 Ω, which is -j100 Ω in parallel.
    network = {"ohm": 7, "series": [3, {"parallel": [{"henry": 1e-4}, {"farad": 2e-8}]}]}
    assert network_ohm(network, 1e6 / (2 * math.pi)) == pytest.approx(10 - 100j)


@pytest.mark.parametrize("fineness", [0.5, 8])
def test_the_foot_and_the_shortest_segment_do_not_refine(fineness):
    wires = [Wire((0, 0, 0), (0, 0, 30), 0.6), Wire((5, 0, 0), (5, 0, 30), 0.01), Wire((9, 0, 0), (9, 0, 0.3), 0.05)]
    mesh = cut(wires, 1e6, fineness)
    assert mesh.length_m[mesh.feet] == pytest.approx([0.9, 0.5, 0.3])
    assert (mesh.length_m / mesh.radius_m).min() > 1.5 - 1e-9


def test_a_moved_lead_and_a_mast_aside_stand_on_the_arm():
    earth = {"name": "a", "x_m": 1, "height_m": 8, "radius_m": 0.01, "earthed": True, "start_ohm": 1, "lead_x_m": -2}
    line = {
        "supports": [{"y_m": 0}, {"y_m": 60, "raise_m": 1}, {"x_m": 60, "y_m": 60}],
        "towers": {"radius_m": 0.1, "footing_ohm": 10, "x_m": 3},
        "conductors": [earth],
    }
    wires = structure_of({"line": line, "sources": []}, 1e6).wires
    # The line turns right by 90°, so the tower's arm points to the south-east.
    hung = (0.5**0.5, 60 - 0.5**0.5, 9)
    mast = (3 * 0.5**0.5, 60 - 3 * 0.5**0.5)
    expected = [
        [(1, 0, 8), hung],
        [hung, (60, 59, 8)],
        [(-2, 0, 0), (-2, 0, 8)],
        [(-2, 0, 8), (1, 0, 8)],
        [(*mast, 0), (*mast, 9)],
        [hung, (*mast, 9)],
    ]
    np.testing.assert_allclose([[wire.start_m, wire.stop_m] for wire in wires], expected, atol=1e-12)


@pytest.mark.parametrize("index", [0, 22, 25, 30])
def test_a_short_dipole_has_the_field_of_sommerfelds_element(index):
    entry = frozen.load("sommerfeld_element")[index]
    case = entry.inputs
    points_m = np.array([case["observer_m"]], dtype=float)
    middle_m = np.array([0, 0, case["height_m"]])
    for step_m, expected in zip(0.01 * np.eye(3)[1:], np.reshape(entry.values, (2, 3)), strict=True):
        halves = [Wire(middle_m - step_m, middle_m, 1e-3), Wire(middle_m, middle_m + step_m, 1e-3)]
        mesh = cut(halves, case["frequency_hz"])
        space = Space(Soil(*case["soil"]), case["frequency_hz"], mesh, points_m)
        triangle_a = np.array([[[0, 100], [100, 0]]], dtype=complex)
        found = fields(mesh, space, triangle_a, points_m)[0, 0, :3]
        assert np.linalg.norm(found - expected) <= 2e-4 * np.linalg.norm(expected)


@pytest.mark.parametrize("soil", [None, Soil(10)])
def test_a_loop_at_low_frequency_has_the_resistance_of_its_two_feet(soil):
    # On this soil the electrodes have a radius of 8 cm, far less than the wires.
    wires = [
        Wire((0, 0, 0), (0, 0, 10), 0.5, earthing_ohm=20),
        Wire((0, 50, 0), (0, 50, 10), 0.5, earthing_ohm=20),
        Wire((0, 0, 10), (0, 50, 10), 0.01),
    ]
    mesh = cut(wires, 1e3)
    current_a = currents(mesh, Space(soil, 1e3, mesh, NO_POINTS), [Drive(gaps_v={0: 1})])[0, 0, 0]
    shared_ohm = 2 * soil.resistivity_ohm_m / (2 * math.pi * 50) if soil else 0
    assert (1 / current_a).real == pytest.approx(40 - shared_ohm, rel=2e-3)


@pytest.mark.parametrize(("soil", "nec_5_ohm"), [(Soil(200, 13), 32.5 + 2.5j), (Soil(1000, 5), 25.6 - 3.2j)])
def test_an_inverted_l_on_soil_is_near_nec_5(soil, nec_5_ohm):
    corner_m = (0, 0, 2.67675)
    mesh = cut([Wire((0, 0, 0), corner_m, 0.005), Wire(corner_m, (0, 2.67675, 2.67675), 0.005)], 14e6, 4)
    current_a = currents(mesh, Space(soil, 14e6, mesh, NO_POINTS), [Drive(gaps_v={0: 1})])[0, 0, 0]
    assert 1 / current_a == pytest.approx(nec_5_ohm, abs=1)


def test_a_long_line_over_soil_follows_carson():
    converter = {"kind": "converter", "voltages_v": {"a": 1}}
    ends = {"start_ohm": 50, "end_ohm": 100, "resistance_ohm_km": 0.5}
    scenario = wire_scenario({"resistivity_ohm_m": 10}, converter, 2000, [[30, 1000, 2]], **ends)
    series, shunt = line_theory.per_metre(9e3, 10, [(0, 5, 0.01, 0.5e-3)])
    current_a = line_theory.currents_a(series, shunt, 2000, [51, 101], [1], 0)[0]
    assert solve(scenario, 9e3, 0.5).input_ohm[0]["a"] == pytest.approx(1 / current_a - 50, rel=0.005)


@pytest.mark.parametrize(("coupling", "before", "after"), [("shunt", -0.5, 0.5), ("series", 1, 1)])
def test_a_discharge_on_a_matched_line_sends_its_waves_both_ways(coupling, before, after):
    surge_ohm = 59.96 * math.log(2 * 5 / 0.01)
    corona = {"kind": "corona", "conductor": "a", "positions_m": [300], "current_a": 1, "coupling": coupling}
    ends = {"start_ohm": surge_ohm - 1, "end_ohm": surge_ohm - 1}
    scenario = wire_scenario({"model": "perfect"}, corona, 600, [[0, 150, 0], [0, 450, 0]], **ends)
    rows = solve(scenario, 50e3).rows
    # The wire and its image each give I/(2πh) on the ground, and the wave is TEM.
    wave_a_m = cmath.exp(-2j * math.pi * 50e3 / 299_792_458 * 150) / (math.pi * 5)
    assert rows[:, 0] == pytest.approx([-before * wave_a_m, -after * wave_a_m], rel=0.02)
    assert rows[:, 5] == pytest.approx([376.73 * before * wave_a_m, -376.73 * after * wave_a_m], rel=0.02)


def test_what_it_cannot_solve_is_refused():
    scenario = wire_scenario({"model": "perfect"}, {"kind": "converter", "voltages_v": {"a": 1}}, 300, [[9, 0, 2]])
    scenario["line"]["continues"] = True
    with pytest.raises(ValueError, match="continues"):
        solve(scenario, 1e6)


@pytest.mark.parametrize(
    ("name", "frequency_hz"),
    [
        ("route-networks", 251.6e3),
        pytest.param("solved-single", 2.51e6, marks=pytest.mark.long),
        pytest.param("solved-bipole", 1.3e6, marks=pytest.mark.long),
        pytest.param("route-unequal", 1e6, marks=pytest.mark.long),
        pytest.param("route-bend", 460e3, marks=pytest.mark.long),
    ],
)
def test_it_agrees_with_another_dense_solution(test_data, name, frequency_hz):
    scenario = tomllib.loads((test_data / "cases" / f"{name}.toml").read_text(encoding="utf-8"))
    observers = scenario["observers"]
    if "points_m" not in observers:
        observers["points_m"] = [[x_m, observers["along_m"], observers["height_m"]] for x_m in observers["distances_m"]]
    table = np.genfromtxt(test_data / "cases" / f"{name}.csv", delimiter=",", names=True)
    expected = table[table["frequency_hz"] == frequency_hz]
    result = solve(scenario, frequency_hz)
    # The expected values state 0.1 dB for themselves, and 0.2 dB for the straight lines.
    assert 20 * np.log10(result.h_a_m / expected["h_a_m"]) == pytest.approx(0, abs=0.1)
    assert 20 * np.log10(result.e_v_m / expected["e_v_m"]) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(("name", "cases"), [("dense_lines", LINES), ("dense_routes", routes())])
def test_a_frozen_table_holds_its_cases_and_has_converged(name, cases):
    moved = []
    for entry, (_, scenario, frequency_hz) in zip(frozen.load(name), cases, strict=True):
        observers = scenario["observers"] | {"frequencies_hz": [frequency_hz]}
        assert entry.inputs["scenario"] == scenario | {"observers": observers}
        assert len(entry.values) == 6 * len(observers["points_m"])
        moved += entry.inputs["moved"]["h"] + entry.inputs["moved"]["e"]
    assert np.median(moved) < 0.002


def test_a_frozen_entry_comes_out_again_on_a_coarser_mesh():
    entry = frozen.load("dense_lines")[4]
    scenario = entry.inputs["scenario"]
    rows = solve(scenario, *scenario["observers"]["frequencies_hz"]).rows.reshape(-1, 3)
    expected = np.reshape(entry.values, (-1, 3))
    assert (np.linalg.norm(rows - expected, axis=1) < 0.005 * np.linalg.norm(expected, axis=1)).all()
