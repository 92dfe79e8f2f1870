import numpy as np
import pytest

import linefield
from linefield.studies.corona_law import LawLine, LawStudy, excess_db, offsets_at, power_lines
from support.corona import corona, in_corona

DISTANCES_M = np.array([20.0, 50, 100, 200, 1000])


def line_with(*profiles_db):
    """Over one soil, with a profile for 0.5 MHz and one for 1 MHz."""
    return LawLine("Line", 15.0, (100.0,), (5e5, 1e6), DISTANCES_M, np.array([profiles_db], dtype=float), 0.0)


def test_the_independent_table_of_the_law_is_met(test_data):
    """The table has the law less the solution, from under the outer phase, which is 20 m above the loop."""
    scenario = linefield.load_scenario(test_data / "cases" / "even-flat.toml").observing(frequencies_hz=[5e5])
    distances_m = np.hypot(np.array([15, 30, 100, 150, 300, 1000]) - 15, 20)
    found_db, _ = excess_db(scenario, distances_m)
    assert -found_db.ravel() == pytest.approx([0, -3.3, -1.0, -0.7, -4.2, -15.4], abs=0.06)


def test_a_wire_over_a_mirror_leaves_the_law_as_it_and_its_image_do():
    """The wire is 12 m above the loop, and its image 16 m below it."""
    wire = {"name": "a", "height_m": 14, "radius_m": 0.01, "resistance_ohm_km": 0.1}
    source = corona(excitation_db={"a": 40})
    scenario = in_corona(source, conductors=[wire], ground={"model": "perfect"}, observers={"frequencies_hz": [5e4]})
    distances_m = np.array([20.0, 40, 100])
    across_a_m = 12 / distances_m**2 + 16 / (distances_m**2 - 12**2 + 16**2)
    expected_db = 20 * np.log10(across_a_m / across_a_m[0]) + 33 * np.log10(distances_m / 20)
    assert excess_db(scenario, distances_m)[0].ravel() == pytest.approx(expected_db, abs=0.05)


def test_a_distance_counts_from_the_nearest_conductor_at_its_mean_height():
    """Two thirds of the sag leave the outer phase 12 m above the loop, and 12, 16 and 20 make a right triangle."""
    wires = [{"name": name, "x_m": x_m, "height_m": 20, "radius_m": 0.01} for name, x_m in (("a", -9), ("b", 9))]
    line = in_corona(conductors=wires, span_m=400, sag_m=9).line
    assert offsets_at(line, np.array([20.0, 37])) == pytest.approx([9 + 16, 9 + 35])


def test_every_line_has_a_place_at_the_laws_reference_distance():
    for scenario in power_lines().values():
        assert offsets_at(scenario.line, np.array([20.0])).item() > 0
        assert len(scenario.sources) == len(scenario.even_sources) == 1


def test_the_law_holds_until_it_first_fails():
    line = line_with([0, -3.1, 0, 0, 9], [0, 1, -3, 2.9, 3.5])
    assert line.holds_to_m.tolist() == [[20, 200]]
    assert line_with([0, 0, 0, 0, 0], [0, 0, 4, 0, 0]).holds_to_m.tolist() == [[1000, 50]]


def test_the_soils_effect_is_taken_on_one_line_at_100_m():
    def over_two_soils(*at_100_m_db):
        profiles_db = [[[0, 9 * value, 0, value, 0, 9 * value]] for value in at_100_m_db]
        distances_m = np.array([20.0, 30, 50, 100, 300, 1000])
        return LawLine("Line", 15.0, (10.0, 100.0), (5e5,), distances_m, np.array(profiles_db), 0.0)

    assert LawStudy((over_two_soils(-7, -5), over_two_soils(1, 4))).by_soil_db == 3


def test_the_findings_span_all_lines_and_keep_the_misses():
    study = LawStudy((line_with([0, 1, -2, 5, 12], [0, 0, 0, 0, 0]), line_with([0, 4, 1, 0, -7], [0, 0, 9, 0, 30])))
    at_half, at_one = study.findings
    assert study.at_reference == at_half
    assert (at_half.frequency_hz, at_half.cases, at_half.cases_within) == (5e5, 2, 1)
    assert (at_half.near_db, at_half.farthest_db, at_half.holds_to_m) == ((-2, 4), (-7, 12), (20, 100))
    assert (at_one.near_db, at_one.farthest_db, at_one.holds_to_m) == ((0, 9), (0, 30), (50, 1000))
