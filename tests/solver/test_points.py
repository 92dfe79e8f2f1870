"""Fields at any point. The expected values are by brute force."""

import json

import numpy as np
import pytest

import linefield
from linefield import InputError, LinefieldWarning
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, CORONA, paper_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import plain

LINE = {"length_m": 500, "span_m": 200, "sag_m": 6, "down_lead": True}


def brute_force(scenario, frequency_hz, x, y, z):
    document = reference_input(scenario) | {"observers": {"along_m": y, "height_m": z}}
    return np.linalg.norm(plain.line_integral(document, frequency_hz, x))


@pytest.mark.parametrize("source", [CONVERTER, {"kind": "corona", "current_a": 1, "positions_m": [-90, 12]}])
def test_scattered_points(source):
    points = np.random.default_rng(1).uniform([-200, -400, 3], [200, 400, 60], (40, 3))
    scenario = paper_scenario("sommerfeld", source, 300, [2e6], **LINE)
    field = solve(scenario.observing(points_m=points))
    for index in (0, 17, 39):
        here, reference = (brute_force(scenario, 2e6, x, *points[index, 1:]) for x in (points[index, 0], 30))
        assert field.h_a_m[0, 0, index] == pytest.approx(here, rel=1e-5)
        assert field.attenuation_db[0, 0, index] == pytest.approx(20 * np.log10(reference / here), abs=1e-4)


def test_a_grid_names_each_of_its_points():
    scenario = paper_scenario("perfect", CONVERTER, 1, [1e6], [20, -50], **LINE)
    table = solve(scenario.observing(along_m={"start": 0, "stop": 80, "step": 40}, height_m=[1, 9])).to_frame()
    assert len(table.drop_duplicates(["distance_m", "along_m", "height_m"])) == 12
    for row in table.itertuples():
        expected = brute_force(scenario, 1e6, row.distance_m, row.along_m, row.height_m)
        assert row.h_dbua_m == pytest.approx(20 * np.log10(expected) + 120, abs=1e-6)


def test_with_the_origin_at_the_start_the_towers_stay_where_they_are():
    def line(length_m, origin):
        return paper_scenario("image", CONVERTER, 10, [1e5], [10], length_m=length_m, sag_m=12, origin=origin)

    levels = [solve(line(length, "start").observing(along_m=600)).h_a_m.item() for length in (3000, 3150, 3300)]
    assert levels == pytest.approx([brute_force(line(3300, "middle"), 1e5, 10, 600 - 1650, 2)] * 3, rel=1e-3)


def test_discharges_are_drawn_about_the_supports():
    line = linefield.Line(length_m=3000, origin="start", conductors=[{"height_m": 20}])
    assert set(linefield.Corona(current_a=1, spread_m=0, about_m=700).positions_on(line)) == {300, 600, 900, 1200}


@pytest.mark.parametrize(
    ("observers", "message"),
    [
        ({"points_m": [[1, 2, 3]], "height_m": 2}, "height_m would have no effect"),
        ({"points_m": [[1, 2]]}, r"points_m\[1\]"),
        ({"points_m": [[0, 5, 29]]}, "points_m.*on the wire"),
        ({"distances_m": [0], "height_m": [2, 29]}, "on the wire"),
        ({"distances_m": list(range(1, 1000)), "along_m": list(range(1000))}, "past the limit"),
    ],
)
def test_bad_observers(observers, message):
    with pytest.raises(InputError, match=message):
        paper_scenario().replace(observers=observers)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"ground": {"model": "perfect", "resistivity_ohm_m": 5}}, "ground.resistivity_ohm_m"),
        ({"ground": {"model": "image", "resistivity_ohm_m": 5, "relative_permittivity": 4}}, "relative_permittivity"),
        ({"solver": {"element_m": 1}}, "solver.element_m"),
        ({"line": {"length_m": 900, "span_m": 200, "conductors": [{"height_m": 9}]}}, "line.span_m"),
    ],
)
def test_a_key_without_effect_is_warned_of(change, key):
    with pytest.warns(LinefieldWarning, match=f"{key} has no effect"):
        linefield.simulate(paper_scenario("none", CONVERTER, 1, [1e4], [50]).replace(**change))


@pytest.mark.parametrize(
    "change",
    [
        {"ground": {"soil": "land"}},
        {"sources": [CORONA, {"kind": "corona", "current_a": 1, "positions_m": [3]}]},
        {"observers": {"points_m": [[1, 2, 3]]}},
        {"observers": {"distances_m": 5, "height_m": [1, 2]}},
    ],
)
def test_a_dump_makes_the_same_scenario(change):
    scenario = paper_scenario().replace(**change)
    assert linefield.Scenario(**scenario.model_dump()).model_dump() == scenario.model_dump()
    assert linefield.Scenario(**json.loads(scenario.model_dump_json())).model_dump() == scenario.model_dump()


@pytest.mark.parametrize(
    ("observers", "x_title", "y_title"),
    [
        ({"distances_m": [30, 100]}, "Distance", "Attenuation"),
        ({"distances_m": [30], "frequencies_hz": [1e5, 1e6]}, "Frequency", "H"),
        ({"distances_m": [30], "along_m": [0, 50, 100]}, "Along", "H"),
        ({"distances_m": [-9, 9, 20, 40], "along_m": [0, 1, 2, 3, 4]}, "Along", "Across"),
        ({"distances_m": [-9, 9, 20, 40], "height_m": [1, 2, 3, 4, 5]}, "Across", "Height"),
    ],
)
def test_the_plot_suits_the_observers(observers, x_title, y_title):
    field = linefield.simulate(paper_scenario("perfect", CONVERTER, 1, [1e6]).observing(**observers))
    panel = field.plot().axes[0]
    assert (panel.get_xlabel().split()[0], panel.get_ylabel().split()[0]) == (x_title, y_title)
    assert "perfectly conducting" in field._repr_html_()
    assert json.loads(json.dumps(field.to_dict(), allow_nan=False))["table"]["height_m"][0] in (1, 2)


def test_the_ground_counts_in_the_size_of_a_job():
    scenario = paper_scenario(
        "sommerfeld",
        CONVERTER,
        1e8,
        np.linspace(1e6, 3e7, 5000),
        range(1, 200),
        length_m=1e5,
        conductors=[{"height_m": 0.1}],
    )
    with pytest.raises(InputError, match="over this ground"):
        solve(scenario.observing(height_m=0))
