import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linefield
from linefield.model.idle_keys import idle_keys
from linefield.model.route import Route
from linefield.model.wiring import wiring_of
from linefield.standards.rules import distance_m, moved_to
from linefield.wording import worded
from support.routes import EARTH, POLE, RIGHT_ANGLE, TOWERS, located, on_route

ROUTE = Route(np.array(RIGHT_ANGLE, dtype=float))
OTHER_POLE = POLE | {"name": "b", "x_m": -6}


@pytest.mark.parametrize(
    ("place", "point"),
    [
        ((30, 100), (30, 100)),
        ((30, 400), (100, 270)),
        ((-30, 400), (100, 330)),
        ((-100, 300), (-100 / math.sqrt(2), 300 + 100 / math.sqrt(2))),
        ((10, -50), (10, -50)),
        ((10, 600), (300, 290)),
    ],
)
def test_offset_and_chainage(place, point):
    assert ROUTE.points(np.array([[*place, 2.0]]))[0] == pytest.approx([*point, 2])
    assert ROUTE.places(np.array([[*point, 2.0]]))[0] == pytest.approx([*place, 2])


@given(st.lists(st.floats(-2.4, 2.4), max_size=5), st.integers(0, 1000))
def test_every_point_has_a_place_even_when_that_is_rounded(turns, seed):
    bearings = np.cumsum([1.0, *turns])
    route = Route(np.cumsum([[5, 7], *(200 * np.column_stack([np.sin(bearings), np.cos(bearings)]))], axis=0))
    points_m = np.random.default_rng(seed).uniform(-900, 900, (200, 3))
    places_m = route.places(points_m)
    assert np.abs(route.points(places_m) - points_m).max() < 0.011
    assert np.abs(route.points(route.rounded(places_m, 2)) - points_m).max() < 0.02


def test_arms_stand_on_the_bisector_and_sag_grows_with_the_square_of_the_span():
    corners = [
        {"y_m": 0, "sag_m": 1},
        {"y_m": 300, "raise_m": 4},
        {"x_m": 150, "y_m": 300, "attachments_m": {"a": [9, 12]}},
    ]
    wiring = wiring_of(on_route(corners, sag_m=8).line)
    arm_m = 6 / math.sqrt(2)
    assert wiring.holds_m[:, 0] == pytest.approx(np.array([[6, 0, 20], [arm_m, 300 - arm_m, 24], [150, 291, 12]]))
    assert wiring.sags_m[:, 0].tolist() == [1, 2]


def test_coordinates_become_metres_east_and_north():
    line = on_route(located()).line
    assert line.route.corners_m == pytest.approx(np.array(RIGHT_ANGLE), abs=1e-6)
    assert line.length_m == pytest.approx(550)


def test_a_route_that_continues_goes_straight_on_from_a_tower():
    wiring = wiring_of(on_route(conductors=[POLE, EARTH], towers=TOWERS, continues=True, span_m=200).line, 900)
    assert [station.plan_m.round().tolist() for station in wiring.stations[2:]] == [[250, 300], [450, 300], [650, 300]]
    assert [len(station.rods) for station in wiring.stations] == [1] * 5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"currents": "prescribed"}, 'supports need currents = "solved"'),
        ({"length_m": 550}, "length_m would have no effect"),
        ({"corners": [(0, 0)]}, "at least 2"),
        ({"corners": [(0, 0), (0, 300), (0, 300.2)]}, "support 2 and support 3 are 0.2 m apart"),
        ({"corners": [(0, 0), (0, 600), (0, 300)]}, "doubles back on itself at support 2"),
        ({"corners": [(0, 0), (0, 300), (200, 300), (-100, 100)]}, "crosses itself.*support 1.*support 3"),
        ({"corners": [(0, 0), (0, 300), (200, 300), (200, 100), (4, 100)]}, "crosses itself"),
        ({"corners": [(0, 0), (0, 300), (200, 300), (100, 200)], "continues": True}, "crosses itself.*continues"),
        ({"corners": [(0, 0), (0, 300), (5, 300), (5, 0)]}, "arms cross"),
        ({"corners": [(0, 0), (0, 2e5)]}, "past the limit of 100,000 m"),
        ({"corners": [(0, 0), (0, 300), (0, 900)], "sag_m": 6}, "'a' reaches the ground in the span from support 2"),
        ({"corners": [(0, 0), {"y_m": 300, "raise_m": -25}]}, "'a' reaches the ground"),
        ({"corners": [(0, 0), {"y_m": 300, "attachments_m": {"c": [0, 9]}}]}, "attachments_m.c: no conductor"),
        ({"corners": [(0, 0), *located()[1:]]}, "give all in one way"),
        ({"corners": [(0, 0), {"x_m": 4}]}, "needs y_m"),
        (
            {
                "corners": [(0, 0), {"y_m": 301, "attachments_m": {"a": [-7, 20], "b": [6, 20]}}],
                "conductors": [POLE, OTHER_POLE],
            },
            "'a' and 'b' touch in the span from support 1",
        ),
        (
            {
                "corners": [(0, 0), {"y_m": 300, "name": "M7", "attachments_m": {"a": [0.2, 20]}}, (0, 600)],
                "conductors": [POLE, EARTH],
                "towers": TOWERS,
            },
            r"tower runs through 'a' at support 2 \('M7'\)",
        ),
        ({"observers": {"points_m": [[100, 294.6, 20]]}, "conductors": [POLE | {"radius_m": 0.5}]}, "is inside 'a'"),
        ({"observers": {"points_m": [[5e5, 5.7e6, 2]]}}, "same coordinates as the line"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ValueError, match=words):
        on_route(**changes)


def test_a_transposition_whose_wires_pass_each_other_is_accepted():
    swapped = {"y_m": 300, "attachments_m": {"a": [-6, 24], "b": [6, 20]}}
    assert on_route([(0, 0), swapped], [POLE, OTHER_POLE]).line.length_m == 300


def test_keys_of_a_support_that_have_no_effect_are_named():
    corners = [{"y_m": 0, "footing_ohm": 3}, (0, 300), {"y_m": 600, "sag_m": 2}]
    first, second = worded(idle_keys(on_route(corners, [POLE, EARTH], towers=TOWERS)))
    assert first.startswith("line.supports[1].footing_ohm has no effect")
    assert second.startswith("line.supports[3].sag_m has no effect")


def test_ranges_move_the_supports_own_values_and_leave_networks_alone():
    corners = [{"y_m": 0, "sag_m": 2}, {"y_m": 300, "footing_ohm": 30}, (0, 600)]
    site = on_route(corners, [POLE | {"start_ohm": {"henry": 1e-3}}, EARTH], towers=TOWERS, sag_m=4)
    ranges = {"sag_m": [8, 8], "footing_ohm": [20, 20], "start_ohm": [1, 1], "span_m": [100, 100]}
    line = site.replace(ranges=ranges).variants()[0].line
    assert wiring_of(line).sags_m[:, 0] == pytest.approx([4, 8])
    assert line.supports[1].footing_ohm == pytest.approx(60)
    assert line.conductors[0].start_ohm.henry == 1e-3
    assert site.replace(ranges=ranges).ranges.idle(site.line, site.ground) == ["span_m", "start_ohm"]


def test_drawn_discharges_gather_at_the_routes_own_towers():
    line = on_route([(0, 0), (0, 100), (0, 450), (0, 700), (0, 1100)]).line
    assert set(linefield.Corona(current_a=1, spans=2, spread_m=0, about_m=600).positions_on(line)) == {100, 450, 700}


def test_inside_a_bend_the_nearer_leg_gives_the_distance():
    line = on_route().line
    places_m = np.array([[100.0, 260, 2], [100, 100, 2], [-100, 300, 2]])
    assert distance_m("horizontal", line, places_m) == pytest.approx([40, 100, 100])
    assert distance_m("nearest", line, places_m) == pytest.approx([40 - 5.0, 100 - 5.4, 106], abs=0.1)
    assert moved_to("horizontal", line, places_m, 50)[:, 0] == pytest.approx([np.nan, 50, -50], nan_ok=True)


def test_a_range_of_the_spans_beyond_the_end_leaves_the_built_ones_alone():
    site = on_route(conductors=[POLE, EARTH | {"sag_m": 3}], sag_m=6, continues=True)
    (variant, *_) = site.replace(ranges={"span_m": [200, 200]}).variants()
    wiring = wiring_of(variant.line, 700)
    assert wiring.sags_m[0] == pytest.approx([6, 3])
    assert wiring.chainage_m[-1] == 750
