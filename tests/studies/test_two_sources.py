import numpy as np
import pytest

from linefield.studies.two_sources import TwoSources, TwoSourcesStudy, example_lines, profiles_on
from support.corona import in_corona

STEADY_DB = np.array([0.0, 5, 15, 25, 30, 38, 48])
"""At 30, 50, 100, 200, 300, 500 and 1000 m."""


def line_with(differences_db, name="Line", frequencies_hz=(1e5, 1e7)):
    """The converter's attenuation exceeds the corona's by these, as [frequency, profile, distance]."""
    corona_db = np.broadcast_to(STEADY_DB, np.shape(differences_db))
    return TwoSources(name, in_corona(), frequencies_hz, corona_db + differences_db, corona_db, 0.0)


def apart(at_100_m, at_1000_m):
    return [0, 0, at_100_m, 0, 0, 0, at_1000_m]


def test_one_odd_profile_shows_in_the_spread_and_not_in_the_median():
    line = line_with([[apart(1, 0), apart(-2, 2.5), apart(1.5, -30)], [apart(-8, -9), apart(-4, -20), apart(6, 1)]])
    assert line.spread_db(100).tolist() == [[1, 1.5, 2], [4, 6, 8]]
    assert line.spread_db(1000).tolist() == [[1, 2.5, 30], [6, 9, 20]]


def test_the_findings_keep_the_bands_and_the_reaches_apart():
    first = line_with([[apart(1, 0), apart(-2, 4)], [apart(-8, -9), apart(-4, -20)]])
    second = line_with([[apart(3, 7), apart(5, -6)], [apart(2, 1), apart(-6, -12)]])
    study = TwoSourcesStudy((first, second))
    found = [(one.to_m, one.median_db, one.largest_db, one.share_alike) for one in study.findings]
    assert [one.band_hz for one in study.findings] == [(1e5, 1e5), (1e5, 1e5), (1e7, 1e7), (1e7, 1e7)]
    assert found == [(100, 2.5, 5, 0.75), (1000, 5, 7, 0.25), (100, 5, 8, 0.25), (1000, 10.5, 20, 0.25)]
    assert [one.share_slower for one in study.findings] == [0.25, 0.25, 0.75, 0.75]
    assert (study.largest_db, study.fall_alike) == (20, False)


def test_sources_that_agree_are_said_to():
    assert TwoSourcesStudy((line_with([[apart(1, -3)], [apart(0, 2)]]),)).fall_alike


def test_both_sources_fall_as_a_wire_and_its_image_where_nothing_radiates():
    """Their field is 2h/(d·d'), with d and d' the distances to the two. The matched line's ends are far away."""
    wire = {"name": "a", "height_m": 10, "radius_m": 0.01, "resistance_ohm_km": 0.1, "start_ohm": 456, "end_ohm": 456}
    converter = {"kind": "converter", "voltages_v": {"a": 1}}
    scenario = in_corona(converter, conductors=[wire], ground={"model": "perfect"}, length_m=14_000)
    line = profiles_on("Wire", scenario, ("a",), frequencies_hz=(1e4,))
    x_m = np.array([30, 50, 100])
    product_m2 = np.hypot(x_m, 8) * np.hypot(x_m, 12)
    expected_db = np.tile(20 * np.log10(product_m2 / product_m2[0]), (14, 1))
    assert line.converter_db[0, :, :3] == pytest.approx(expected_db, abs=0.1)
    assert line.corona_db[0, :, :3] == pytest.approx(expected_db, abs=0.1)


def test_each_side_is_referred_to_its_own_30_m():
    """The wire hangs 10 m to the right, so the left profiles run from 40 to 60 m, and the right from 20 to 40 m."""
    wire = {"name": "a", "x_m": 10, "height_m": 10, "radius_m": 0.01, "resistance_ohm_km": 0.1}
    converter = {"kind": "converter", "voltages_v": {"a": 1}}
    wires = [wire | {"start_ohm": 456, "end_ohm": 456}]
    line = profiles_on("Wire", in_corona(converter, conductors=wires, ground={"model": "perfect"}), ("a",), (1e4,))
    at_20, at_40, at_60 = (10 * np.log10((x_m**2 + 64) * (x_m**2 + 144)) for x_m in (20, 40, 60))
    assert line.corona_db[0, :, 1] == pytest.approx([at_60 - at_40, at_40 - at_20] * 7, abs=0.05)
    assert line.sides[:3].tolist() == [-1, 1, -1]
    assert line.along_m[:3] == pytest.approx([600 / 7, 600 / 7, 1800 / 7])


def test_a_route_with_bends_and_unequal_spans_is_among_the_lines():
    (route,) = [scenario.line.route for scenario, _ in example_lines().values() if scenario.line.supports]
    assert len(set(route.lengths_m.round())) > 5
    assert np.ptp(route.bearing_at(route.chainage_m[:-1] + 50)) > np.radians(20)
