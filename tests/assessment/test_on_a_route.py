"""The jobs beyond `simulate`, on a route with a right angle. All readings are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.assessment.limits.contour import stretch_m
from support.routes import POLE, coordinates, located, on_route

pytestmark = pytest.mark.usefixtures("in_scratch")
FREQUENCIES_HZ = [1e5, 2e5, 4e5, 8e5]
SITE = on_route(located(), observers={"along_m": 400})
# South of the second leg, and about the outside of the bend.
POINTS_M = [[100, 270, 2], [100, 230, 2], [140, 150, 2], [-90, 340, 2], [-40, 390, 2]]


def readings(points_m=POINTS_M, site=SITE):
    table = linefield.simulate(site.observing(frequencies_hz=FREQUENCIES_HZ, points_m=points_m)).to_frame()
    latitude, longitude = np.transpose([coordinates(x, y) for x, y in zip(table["x_m"], table["y_m"], strict=True)])
    columns = {"Frequency (Hz)": table["frequency_hz"], "Latitude": latitude, "Longitude": longitude}
    pd.DataFrame(columns | {"Level (dBuA/m)": table["h_dbua_m"]}).to_csv("r.csv", index=False)
    return "r.csv"


def limit(level=0.0, distance_m=30, **keys):
    pd.DataFrame({"Frequency (Hz)": [1e5, 1e6], "Limit (dBuA/m)": level}).to_csv("limit.csv", index=False)
    return {"file": "limit.csv", "distance_m": distance_m, **keys}


@pytest.mark.long
def test_coordinates_find_their_places_and_the_model_their_levels():
    comparison = linefield.compare(readings(), scenario=SITE)
    (result,) = comparison.campaigns
    assert len(result.profile.points_m) == len(POINTS_M)
    assert result.rms_db < 0.01
    linefield.write_report(comparison, "report")


def test_an_axis_of_a_loop_is_across_or_along_the_line_where_it_stands():
    by_offset = linefield.simulate(SITE.observing(frequencies_hz=[4e5], distances_m=[30]))
    in_plan = linefield.simulate(SITE.observing(frequencies_hz=[4e5], points_m=POINTS_M[:1]))
    x, y, z = in_plan.phasors_a_m.ravel()
    assert by_offset.phasors_a_m.ravel() == pytest.approx([-y, x, z], rel=1e-4)
    assert by_offset.to_frame()[["x_m", "y_m"]].to_numpy()[0] == pytest.approx([100, 270])


@pytest.mark.parametrize(
    ("point_m", "cautioned"), [([300, 330, 2], True), ([30, -20, 2], True), ([-90, 340, 2], False)]
)
def test_a_reading_beyond_an_end_gets_a_caution(point_m, cautioned):
    notes = linefield.reduce(readings([POINTS_M[0], point_m]), scenario=SITE).notes
    assert any("beyond its ends" in note for note in notes) == cautioned


def test_readings_in_other_directions_from_a_bend_are_other_places():
    rows = [(5e5, *coordinates(-20, 301), 40), (5e5, *coordinates(-1, 330), -10)]
    pd.DataFrame(rows, columns=["Frequency (Hz)", "Lat", "Lon", "Level (dBuA/m)"]).to_csv("r.csv", index=False)
    assert linefield.assess("r.csv", scenario=SITE, limit=limit(rule="model")).verdict == "fail"


def gap_m(x, y):
    """From points in plan to the nearer leg of the route."""
    to_first_leg_m = np.hypot(x, y - y.clip(0, 300))
    to_second_leg_m = np.hypot(x - x.clip(0, 250), y - 300)
    return np.minimum(to_first_leg_m, to_second_leg_m)


@pytest.mark.parametrize("kind", ["centre", "nearest conductor"])
def test_a_prediction_finds_the_highest_level_at_the_distance_on_both_sides(kind):
    """The reference is every point of a grid of 0.5 m that is that far from the route's axis or its one wire."""
    site = on_route(conductors=[POLE | {"x_m": 0}], observers={"frequencies_hz": [1e5, 9e5]})
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(-40, 250.1, 0.5), np.arange(0, 340, 0.5)))
    points_m = np.column_stack([x, y, np.full(len(x), 2)])[np.abs(gap_m(x, y) - 30) < 0.1]
    highest_db = 20 * np.log10(linefield.simulate(site.observing(points_m=points_m)).h_a_m[0].max(axis=1)) + 120
    found = linefield.assess(site, limit=limit(distance_from=kind)).filter_needed().iloc[[0, -1]]
    assert found["level"].to_numpy() == pytest.approx(highest_db, abs=0.15)
    assert gap_m(found["x_m"].to_numpy(), found["y_m"].to_numpy()) == pytest.approx(30, abs=0.2)


def test_extrapolate_moves_across_the_leg_that_the_observers_stand_at():
    points_m = [[100, 330, 2], [100, 400, 2]]
    near, far = linefield.simulate(SITE.observing(frequencies_hz=[4e5], points_m=points_m)).h_a_m.ravel()
    moved = linefield.extrapolate(60, unit="dBuA/m", frequency_hz=4e5, from_m=-30, to_m=-100, scenario=SITE).to_frame()
    assert moved["attenuation_db"].iloc[-1] == pytest.approx(20 * np.log10(near / far), abs=0.01)


def test_a_plans_site_file_holds_the_route_and_its_networks(without_pdf):
    site = on_route(located(), [POLE | {"filter": [{"shunt": {"farad": 1e-9}}]}], ground={"resistivity_ohm_m": 100})
    plan = linefield.plan(site.observing(frequencies_hz=FREQUENCIES_HZ, distances_m=[-60, -100, -200]))
    linefield.write_report(plan, "plan")
    assert linefield.load_scenario("plan/site.toml").line == site.line


def test_a_dumped_route_is_still_searched_from_end_to_end():
    assert stretch_m(linefield.Scenario(**on_route(observers={"frequencies_hz": [1e5]}).model_dump())) == (0, 550)


def test_a_reference_place_under_the_other_leg_gets_a_warning():
    with pytest.warns(linefield.LinefieldWarning, match="offset of 30 m and 298 m along is 2 m from it"):
        linefield.simulate(SITE.observing(frequencies_hz=[1e5], distances_m=[-100], along_m=298))


def test_the_corner_inside_a_bend_is_searched():
    site = on_route([(0, 0), (0, 317), (289, 317)], observers={"frequencies_hz": [1e5]})
    corner_db = 20 * np.log10(linefield.simulate(site.observing(points_m=[[100, 217, 2]])).h_a_m.item()) + 120
    found = linefield.assess(site, limit=limit(distance_m=100)).filter_needed()
    assert found["level"].item() >= corner_db - 0.01


def test_a_route_like_a_u_is_searched_on_its_outside_where_the_inside_has_no_room():
    site = on_route([(0, 0), (0, 300), (250, 300), (250, 0)], observers={"frequencies_hz": [1e5]})
    assert linefield.assess(site, limit=limit(distance_m=300)).filter_needed()["distance_m"].item() == -300


def test_a_stretch_beyond_the_routes_end_is_refused():
    with pytest.raises(linefield.InputError, match="beyond its ends at 0 and 550 m"):
        linefield.assess(on_route(observers={"frequencies_hz": [1e5], "along_m": [2000, 3000]}), limit=limit())


@pytest.mark.parametrize("is_straight", [False, True])
@pytest.mark.parametrize("rule", [None, "model"])
def test_a_reading_behind_the_start_is_not_lowered_as_if_it_were_under_the_line(is_straight, rule):
    line = SITE.line.model_dump(exclude={"supports"}) | {"length_m": 500, "origin": "start"}
    site = SITE.replace(line=line) if is_straight else SITE
    Path("r.csv").write_text("Frequency (Hz),Distance (m),Along (m),Level (dBuA/m)\n5e5,2,-200,2\n")
    assert linefield.assess("r.csv", scenario=site, limit=limit(rule=rule)).verdict == "conditional fail"


@pytest.mark.parametrize(("header", "verdict"), [("x_m,y_m", "inconclusive"), ("distance_m,along_m", "pass")])
def test_readings_that_may_be_in_plan_cannot_pass(header, verdict):
    Path("r.csv").write_text(f"frequency_hz,{header},Level (dBuA/m)\n5e5,-30,400,-20\n")
    assert linefield.assess("r.csv", scenario=SITE, limit=limit()).verdict == verdict
