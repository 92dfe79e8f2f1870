import numpy as np
import pytest

import linefield
from linefield.model import corona_laws as laws
from linefield.model.corona_strength import bundles_on
from linefield.model.endless_line import extreme_sections, usual_section
from linefield.model.gradients import Bundles, onset_kv_cm
from support.corona import FLAT, POLES, corona, in_corona, three_phase

MEASURED = {"distance_m": 30, "frequencies_hz": 5e5, "level_dbuv_m": 50}


def test_a_single_wire_has_the_gradient_of_the_textbook():
    """V/(r ln(2h/r))"""
    wire = {"name": "a", "height_m": 10, "radius_m": 0.01}
    scenario = in_corona(corona(voltages_kv={"a": 100}), conductors=[wire])
    assert bundles_on(scenario.line, scenario.sources[0]).gradient_kv_cm == pytest.approx(100 / np.log(2000))


def test_each_law_gives_what_it_does_by_hand():
    bundles = Bundles(np.array([15.0]), np.array([1.5]), np.array([6.0]))
    assert laws.heavy_rain_excitation_db(bundles) == pytest.approx(70 - 39 + 16.699 - 7.782, abs=1e-3)
    assert laws.fair_ac_dbuv_m(bundles, 40) == pytest.approx(52.5 + 18 - 9.934 - 30, abs=1e-3)
    assert laws.fair_dc_dbuv_m(bundles, 40) == pytest.approx(38 - 14.4 + 8.100 + 3.891 - 9.934, abs=1e-3)


@pytest.mark.parametrize(("levels_db", "expected_db"), [([50, 46, 46], 50), ([50, 48, 40], 50.5), ([50] * 3, 51.5)])
def test_the_rule_of_phases(levels_db, expected_db):
    assert 10 * np.log10(laws.by_the_rule_of_phases(10 ** (np.array(levels_db) / 10))) == pytest.approx(expected_db)


def test_the_published_spectrum_is_followed_and_ends_where_it_does():
    frequency_hz = np.geomspace(150e3, 4e6, 333)
    level_db = 20 * np.log10(laws.published_spectrum().at(frequency_hz))
    assert level_db == pytest.approx(5 - 10 * np.log10(frequency_hz / 1e5) ** 2, abs=0.005)
    assert not laws.published_spectrum().covers(np.array([149e3, 4.01e6])).any()


def test_onset_falls_with_the_air():
    """The standard atmosphere has 0.822 of its density at 2000 m."""
    assert onset_kv_cm(np.array([1.0]), 0) == pytest.approx(30 * 0.85 * 1.301)
    assert onset_kv_cm(np.array([1.0]), 2000) == pytest.approx(30 * 0.85 * 0.822 * (1 + 0.301 / 0.822**0.5), rel=1e-3)


def test_a_sagging_wire_stands_at_its_mean_height():
    line = in_corona(sag_m=6, span_m=400).line
    assert usual_section(line).places_m[:, 1] == pytest.approx(11)
    assert sorted(section.wires[0].height_m for section in extreme_sections(line)) == [9, 15]
    assert extreme_sections(in_corona().line) == ()


@pytest.mark.parametrize(
    "source",
    [
        corona(excitation_db={"a": 40}, phases="standard", name="rain"),
        corona(voltages_kv=three_phase(230), weather="heavy rain", altitude_m=500),
        corona(voltages_kv={"a": 400, "c": -400}, method="Green Book"),
        corona(measured=MEASURED),
    ],
)
def test_a_scenario_that_is_written_out_is_the_same(source):
    scenario = in_corona(source)
    again = linefield.Scenario(**scenario.model_dump())
    assert again == scenario
    assert again.sources[0].is_dc == scenario.sources[0].is_dc


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (corona(), "current_a is required, or"),
        (corona(excitation_db={"d": 40}), "excitation_db.d: no conductor"),
        (corona(excitation_db={"a": 40}, current_a=1), "current_a would have no effect"),
        (corona(excitation_db={"a": 40}, weather="fair"), "weather would have no effect"),
        (corona(current_a=1, conductor="a", phases="standard"), "phases would have no effect"),
        (corona(excitation_db={"a": 40}, voltages_kv={"a": 400}), "give one of the two"),
        (corona(voltages_kv=three_phase(230e3)), "not between 0.1 and 1500 kV"),
        (corona(voltages_kv={"a": -400}), "for a positive pole"),
        (corona(voltages_kv={"a": 0}), "every voltage is 0"),
        (corona(voltages_kv={"a": "400"}), "without quotes"),
        (corona(voltages_kv=three_phase(230, "ab") | {"c": 500}), "AC and DC together"),
        (corona(voltages_kv=three_phase(230), method="Green Book"), "its formula is for DC"),
        (corona(voltages_kv=three_phase(230), weather="snow"), "heavy rain"),
        (corona(measured=MEASURED | {"level_dbua_m": 0}), "give one of level_dbua_m and level_dbuv_m"),
        (corona(measured=MEASURED | {"frequencies_hz": [5e5, 1e6]}), "one level for each"),
        (corona(excitation_db={"a": 40}, name="highest"), "belongs to the ranges"),
    ],
)
def test_what_cannot_be_meant_is_refused(source, message):
    with pytest.raises(ValueError, match=message):
        in_corona(source)


def test_two_sources_cannot_share_a_name():
    with pytest.raises(ValueError, match="another source has this name"):
        in_corona(*[corona(excitation_db={"plus": 20}, name="corona")] * 2, conductors=POLES)


def test_a_line_without_any_loss_is_refused():
    wires = [wire | {"resistance_ohm_km": 0} for wire in FLAT]
    with pytest.raises(ValueError, match="has no bound"):
        in_corona(conductors=wires, ground={"model": "perfect"})
