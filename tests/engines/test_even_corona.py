from itertools import product

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.engines.solved.fill import internal_impedance
from linefield.solver.simulation import solve
from support.corona import FED_POLES, FLAT, SOIL, corona, in_corona, three_phase

LAYERS = {"model": "sommerfeld", "layers": [{"resistivity_ohm_m": 30, "thickness_m": 3}, {"resistivity_ohm_m": 3000}]}
CONVERTER = {"kind": "converter", "voltages_v": {"plus": 0.1}}
OF_THE_POLE = corona(excitation_db={"plus": 25})


def level_db(scenario):
    return 20 * np.log10(solve(scenario).h_a_m[0]) + 120


def loop_dbuv_m(scenario):
    """377 Ω times the horizontal H across the line."""
    return 20 * np.log10(376.73 * solve(scenario).components_a_m[0, ..., 0]) + 120


@pytest.mark.parametrize("name", ["even-flat", "even-bipole"])
def test_the_independent_cases_are_met(test_data, name):
    expected = pd.read_csv(test_data / "cases" / f"{name}.csv")
    field = solve(linefield.load_scenario(test_data / "cases" / f"{name}.toml"))
    ours = np.column_stack([field.h_a_m.ravel(), field.components_a_m.reshape(-1, 3), field.e_v_m.ravel()])
    theirs = expected[["h_a_m", "hx_a_m", "hy_a_m", "hz_a_m", "e_v_m"]].to_numpy()
    is_more_than_a_null = theirs > 1e-6 * theirs[:, :1]
    assert np.abs(20 * np.log10(ours[is_more_than_a_null] / theirs[is_more_than_a_null])).max() < 0.1


def test_one_wire_over_a_mirror_has_the_level_of_line_theory():
    """Each discharge sends C Γ/(4πε0) both ways, and the powers of all add up to that squared over the attenuation."""
    wire = {"name": "a", "height_m": 10, "radius_m": 0.01, "resistance_ohm_km": 20}
    observers = {"frequencies_hz": [1e5], "distances_m": [0], "height_m": 0, "reference_distance_m": 5}
    scenario = in_corona(
        corona(excitation_db={"a": 40}), conductors=[wire], ground={"model": "perfect"}, observers=observers
    )
    resistance_ohm_m = internal_impedance(scenario.line.conductors[0], np.array([1e5])).real.item()
    nepers_m = resistance_ohm_m / (2 * 59.96 * np.log(2000))
    current_a = 100e-6 / (2 * np.log(2000)) / np.sqrt(nepers_m)
    assert level_db(scenario).item() == pytest.approx(20 * np.log10(current_a / (np.pi * 10)) + 120, abs=0.05)


def test_the_level_does_not_depend_on_the_length_of_the_line():
    assert level_db(in_corona(length_m=100_000)) == pytest.approx(level_db(in_corona()), abs=1e-9)


def test_conductors_add_in_power():
    alone = [10 ** (level_db(in_corona(corona(excitation_db={name: 40}))) / 10) for name in "ab"]
    both = in_corona(corona(excitation_db={"a": 40, "b": 46}))
    assert level_db(both) == pytest.approx(10 * np.log10(alone[0] + 10**0.6 * alone[1]), abs=1e-6)


def test_the_standards_rule_is_used_only_when_asked_for():
    alone = np.array([loop_dbuv_m(in_corona(corona(excitation_db={name: 40}))) for name in "abc"])
    second, strongest = np.sort(alone, axis=0)[-2:]
    expected = np.where(strongest - second >= 3, strongest, (strongest + second) / 2 + 1.5)
    asked = in_corona(corona(excitation_db=dict.fromkeys("abc", 40), phases="standard"))
    assert loop_dbuv_m(asked) == pytest.approx(expected, abs=1e-6)


def test_equal_layers_are_a_uniform_soil():
    layers = [{"resistivity_ohm_m": 100, "thickness_m": 2}, {"resistivity_ohm_m": 100}]
    layered = in_corona(ground={"model": "sommerfeld", "layers": layers})
    assert level_db(layered) == pytest.approx(level_db(in_corona()), abs=0.002)


@pytest.mark.parametrize("ground", [SOIL, LAYERS, {"model": "perfect"}])
def test_a_scan_agrees_with_its_frequencies_and_points_one_by_one(ground):
    frequency_hz = np.geomspace(1e5, 3e6, 300)
    distance_m = np.linspace(-60, 60, 241)
    observers = {"frequencies_hz": frequency_hz, "distances_m": distance_m}
    scan_db = level_db(in_corona(ground=ground, observers=observers))
    some = {"frequencies_hz": frequency_hz[[7, 151, 288]], "distances_m": distance_m[[3, 99, 142]]}
    alone_db = level_db(in_corona(ground=ground, observers=some))
    assert scan_db[np.ix_([7, 151, 288], [3, 99, 142])] == pytest.approx(alone_db, abs=0.02)


def test_a_spectrum_multiplies_the_excitation_function():
    spectrum = {"frequencies_hz": [1e5, 1e6], "values": [0.1, 0.1], "unit": "A"}
    weaker = in_corona(corona(excitation_db={"b": 40}, spectrum=spectrum))
    assert level_db(weaker) == pytest.approx(level_db(in_corona()) - 20, abs=1e-9)


def test_fair_weather_has_the_laws_level_at_its_reference_point_and_the_published_spectrum():
    """One wire of r = 1.6 cm at 14 m and 170 kV has g = 170/(1.6 ln 1750). The point is 20 m from it."""
    wire = FLAT[1] | {"height_m": 14, "bundle": 1}
    source = corona(voltages_kv=three_phase(170, "b"), altitude_m=600)
    observers = {"frequencies_hz": [5e5, 2e6], "distances_m": [16]}
    at_half, at_two = loop_dbuv_m(in_corona(source, conductors=[wire], observers=observers)).ravel()
    assert at_half == pytest.approx(3.5 * 170 / (1.6 * np.log(1750)) + 12 * 1.6 - 30 + 2, abs=0.01)
    assert at_two - at_half == pytest.approx(-10 * (np.log10(20) ** 2 - np.log10(5) ** 2), abs=0.01)


def test_heavy_rain_is_the_laws_excitation_function_at_half_a_megahertz():
    wire = FLAT[1] | {"height_m": 14, "bundle": 1}
    excitation_db = 70 - 585 / (170 / (1.6 * np.log(1750))) + 35 * np.log10(3.2)
    by_the_law = in_corona(corona(voltages_kv=three_phase(170, "b"), weather="heavy rain"), conductors=[wire])
    by_hand = in_corona(corona(excitation_db={"b": excitation_db}), conductors=[wire])
    assert level_db(by_the_law) == pytest.approx(level_db(by_hand), abs=0.001)


@pytest.mark.parametrize("frequency_hz", [100e3, 5e6])
def test_the_published_spectrum_is_not_extrapolated(frequency_hz):
    with pytest.raises(linefield.InputError, match="is not extrapolated"):
        solve(in_corona(corona(voltages_kv=three_phase(230)), observers={"frequencies_hz": [frequency_hz]}))


def test_measured_levels_come_back_at_their_place():
    measured = {"distance_m": -25, "height_m": 1.5, "frequencies_hz": [2e4, 1e6, 8e6], "level_dbuv_m": [70, 45, 12]}
    observers = {"frequencies_hz": measured["frequencies_hz"], "distances_m": [-25], "height_m": 1.5}
    by_loop = in_corona(corona(measured=measured), observers=observers)
    assert loop_dbuv_m(by_loop).ravel() == pytest.approx([70, 45, 12], abs=0.001)
    by_rod = in_corona(corona(measured=measured | {"antenna": "rod", "axis": "total"}), observers=observers)
    assert 20 * np.log10(solve(by_rod).e_v_m.ravel()) + 120 == pytest.approx([70, 45, 12], abs=0.001)


def test_a_level_that_was_measured_in_a_null_is_refused():
    measured = {"distance_m": 0, "frequencies_hz": 5e5, "level_dbua_m": 0, "axis": "z"}
    with pytest.raises(linefield.InputError, match="null on this axis"):
        solve(in_corona(corona(measured=measured), conductors=FLAT[1:2]))


def test_named_sources_keep_their_shares_and_add_in_power():
    both = solve(in_corona(OF_THE_POLE | {"name": "corona"}, CONVERTER | {"name": "valves"}, conductors=FED_POLES))
    table = both.to_frame()
    for name, source in (("corona", OF_THE_POLE), ("valves", CONVERTER)):
        assert table[f"h_{name}_dbua_m"].tolist() == pytest.approx(level_db(in_corona(source, conductors=FED_POLES))[0])
    assert both.h_a_m**2 == pytest.approx(sum(share**2 for share in both.shares_a_m.values()), rel=1e-12, abs=0)
    without_names = solve(in_corona(OF_THE_POLE, CONVERTER, conductors=FED_POLES))
    assert without_names.e_v_m == pytest.approx(both.e_v_m, rel=1e-9)
    assert without_names.input_impedance_ohm == pytest.approx(both.input_impedance_ohm, nan_ok=True)


@pytest.mark.parametrize("currents", ["solved", "prescribed"])
def test_names_do_not_change_the_sum_of_two_converters(currents):
    if currents == "solved":
        sources = [CONVERTER, {"kind": "converter", "voltages_v": {"minus": -0.1}}]
        wires = FED_POLES
    else:
        sources = [{"kind": "converter", "current_a": 1}, {"kind": "converter", "current_a": 2}]
        wires = [{"height_m": 15}]
    named = [source | {"name": name} for source, name in zip(sources, "ab", strict=True)]
    together_db = level_db(in_corona(*sources, conductors=wires, currents=currents))
    assert level_db(in_corona(*named, conductors=wires, currents=currents)) == pytest.approx(together_db, abs=1e-6)


def test_too_much_work_is_refused():
    points_m = list(product(np.linspace(20, 1e4, 40), [600], np.linspace(1, 9, 200)))
    observers = {"frequencies_hz": np.geomspace(1e4, 1e7, 100), "points_m": points_m}
    scenario = in_corona()
    with pytest.raises(linefield.InputError, match="past the limit of work"):
        solve(scenario.replace(observers=observers))
