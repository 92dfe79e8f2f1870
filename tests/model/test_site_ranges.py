import pytest

import linefield
from linefield.model.idle_keys import idle_keys
from linefield.model.wiring import wiring_of
from linefield.wording import worded

REACTOR = [{"series": {"parallel": [{"henry": 2e-3}, 5000]}}, {"shunt": {"farad": 5e-9}}]
POLE = {"name": "pole", "x_m": 5, "height_m": 30, "radius_m": 0.02, "start_ohm": 1000, "end_ohm": 400}
RETURN = POLE | {"name": "return", "x_m": -5, "start_ohm": 1, "end_ohm": 1}


def site(ranges, conductors=(POLE, RETURN), **line):
    extent = {} if "supports" in line else {"length_m": 900}
    return linefield.Scenario(
        line={"currents": "solved", "conductors": conductors, **extent, **line},
        ground={"resistivity_ohm_m": 100},
        sources=[{"kind": "converter", "voltages_v": {"pole": 1}}],
        ranges=ranges,
    )


def highest(scenario):
    return scenario.within_ranges(dict.fromkeys(scenario.axes_of_ranges, 1)).line


def test_a_range_leaves_a_conductor_outside_it_alone_and_says_so():
    scenario = site({"start_ohm": [999, 1001]})
    assert [wire.start_ohm for wire in highest(scenario).conductors] == [1001, 1]
    (warning,) = worded(idle_keys(scenario))
    assert warning.startswith("ranges.start_ohm holds for pole alone, since return has start_ohm = 1")


def test_a_range_that_holds_no_conductors_value_names_each_one_that_it_replaces():
    first, second = worded(idle_keys(site({"start_ohm": [20, 30]})))
    assert "replaces the 1000 of pole" in first
    assert "replaces the 1 of return" in second


def test_equal_terminations_move_together_and_unequal_ones_apart():
    twin = POLE | {"name": "twin", "x_m": 15}
    axes = site({"end_ohm": [1, 600]}, (POLE, RETURN, twin)).axes_of_ranges
    assert [axis.conductors for axis in axes] == [(0, 2), (1,)]


def test_a_conductors_own_range_goes_before_the_sites():
    ranges = {"end_ohm": [1, 600], "sag_m": [0, 5], "conductors": {"return": {"end_ohm": [1, 3], "sag_m": [0, 2]}}}
    line = highest(site(ranges))
    assert [wire.end_ohm for wire in line.conductors] == [600, 3]
    assert line.sags_m.tolist() == [5, 2]


@pytest.mark.parametrize(
    "own",
    [
        {"filter[1].series.parallel[1].henry": [1e-3, 3e-3]},
        {"filter": {"1": {"series": {"parallel": {"1": {"henry": [1e-3, 3e-3]}}}}}},
    ],
)
def test_a_range_of_one_part_of_a_network_changes_that_part_alone(own):
    scenario = site({"conductors": {"pole": own}}, [POLE | {"filter": REACTOR}])
    expected = [{"series": {"parallel": [{"henry": 3e-3}, 5000]}}, REACTOR[1]]
    assert highest(scenario).conductors[0].model_dump() == linefield.Conductor(**POLE, filter=expected).model_dump()
    assert linefield.Scenario(**scenario.model_dump(mode="json")).ranges == scenario.ranges


@pytest.mark.parametrize(
    ("conductors", "words"),
    [
        ({"pol": {"end_ohm": [1, 2]}}, "ranges.conductors.pol: no conductor has this name; did you mean 'pole'"),
        ({"pole": {"end_ohm.henry": [1, 2]}}, "has no such number; it has sag_m, start_ohm, end_ohm"),
        ({"pole": {"end_ohm": [2, 1]}}, r"conductors.pole.end_ohm = \[2, 1\]: the lowest value comes first"),
    ],
)
def test_refusals(conductors, words):
    with pytest.raises(ValueError, match=words):
        site({"conductors": conductors})


def test_an_impossible_site_within_the_ranges_is_named():
    with pytest.raises(linefield.InputError, match="ranges: with sag_m = 40: "):
        highest(site({"sag_m": [0, 40]}))


def test_ranges_act_on_a_route_whose_sags_and_footings_all_stand_at_its_supports():
    supports = [{"y_m": 0, "sag_m": 2}, {"y_m": 300, "sag_m": 4, "footing_ohm": 10}, {"y_m": 600}]
    earth = {"name": "earth", "height_m": 40, "radius_m": 0.01, "earthed": True}
    towers = {"radius_m": 0.5, "footing_ohm": 0}
    scenario = site({"sag_m": [2, 6], "footing_ohm": [5, 30]}, (POLE, earth), supports=supports, towers=towers)
    wiring = wiring_of(highest(scenario))
    assert wiring.sags_m[:, 0].tolist() == [3, 6]
    assert wiring.stations[1].earthing_ohm == 30


def test_many_different_terminations_under_one_range_move_together():
    wires = [
        {"x_m": 3 * n, "height_m": 20, "radius_m": 0.01, "start_ohm": 40 + n, "end_ohm": 300 + n} for n in range(6)
    ]
    site = linefield.Scenario(
        line={"currents": "solved", "length_m": 300, "conductors": wires},
        ground={"model": "perfect"},
        sources=[{"kind": "converter", "voltages_v": {"conductor 1": 1}}],
        ranges={"start_ohm": [10, 100], "end_ohm": [200, 600]},
    )
    assert [axis.conductors for axis in site.axes_of_ranges] == [tuple(range(6))] * 2
