"""Ladder filters with wide ranges, whose nulls lie beside their resonances. Run with -s for the figures."""

import numpy as np
import pytest

import linefield
from support.searches import flat_limit, highest_db, some_quick

DRAWS = 200
USUAL_VALUES = {
    "filter[2].shunt.farad": 1e-9,
    "filter[1].series.farad": 2e-10,
    "end_ohm.henry": 1e-4,
    "filter[1].series.henry": 1e-3,
    "end_ohm.farad": 2e-9,
}


def filtered_line(rungs, **keys):
    pole = {"name": "a", "height_m": 20, "radius_m": 0.02, "start_ohm": 10, "filter": rungs} | keys
    return linefield.Scenario(
        line={
            "currents": "solved",
            "supports": [{"y_m": 0}, {"y_m": 210}, {"x_m": 90, "y_m": 400}],
            "conductors": [pole],
        },
        ground={"model": "perfect"},
        sources=[{"kind": "converter", "voltages_v": {"a": 1}}],
        observers={"frequencies_hz": np.linspace(2e5, 6e5, 41), "distances_m": [30], "along_m": [40, 350]},
    )


def with_wide_ranges(seed):
    """One to three values vary by a factor of up to 8. The shunt's capacitance always does."""
    rng = np.random.RandomState(seed)
    values = {key: usual * rng.uniform(0.7, 1.4) for key, usual in USUAL_VALUES.items()}
    series = {
        "ohm": rng.choice([1.0, 20.0]),
        "henry": values["filter[1].series.henry"],
        "farad": values["filter[1].series.farad"],
    }
    shunt = {"ohm": 2, "henry": 1e-4, "farad": values["filter[2].shunt.farad"]}
    end = {"henry": values["end_ohm.henry"], "farad": values["end_ohm.farad"]}
    site = filtered_line([{"series": series}, {"shunt": shunt}], end_ohm=end)

    always, *others = values
    keys = [always, *rng.permutation(others).tolist()[: seed % 3]]
    ranges = {key: [values[key] * rng.uniform(0.35, 0.9), values[key] * rng.uniform(1.1, 2.8)] for key in keys}
    return site.replace(ranges={"conductors": {"a": ranges}})


def as_a_bipole(site):
    """Each pole has two of the ranges, on its own."""
    (pole,) = site.line.conductors
    ranges = dict(list(site.ranges.conductors["a"].items())[:2])
    return site.replace(
        line=site.line.replace(conductors=[pole, pole.replace(name="b", x_m=-8)]),
        sources=[{"kind": "converter", "voltages_v": {"a": 1, "b": -0.9}}],
        ranges={"conductors": {"a": ranges, "b": ranges}},
    )


@pytest.mark.filterwarnings("ignore:The estimated numerical error")  # Some draws put a null on a point.
@pytest.mark.parametrize("seed", some_quick(16, quick=(0,)))
def test_no_filter_within_the_ranges_exceeds_the_band_by_1_db(seed):
    site = with_wide_ranges(seed) if seed < 12 else as_a_bipole(with_wide_ranges(seed))
    top_db = linefield.simulate(site).to_frame()["h_highest_dbua_m"].to_numpy()
    axes = site.axes_of_ranges
    solutions = linefield.Solutions()
    drawn_db = np.full(len(top_db), -np.inf)
    for shares in np.random.RandomState(seed).uniform(0, 1, (DRAWS, len(axes))).tolist():
        draw = site.within_ranges(dict(zip(axes, shares, strict=True))).replace(ranges={})
        drawn_db = np.maximum(drawn_db, linefield.simulate(draw, solutions=solutions).to_frame()["h_dbua_m"])
    print(f"FIGURE filters {seed} {(drawn_db - top_db).max():+.2f} {np.median(top_db - drawn_db):+.2f}")
    assert (drawn_db - top_db).max() < 1
    if len(axes) == 1:  # With more, the draws seldom hit the narrow ridges.
        assert np.median(top_db - drawn_db) < 1


def test_two_equal_ideal_traps_do_not_keep_the_search_from_finishing(tmp_path):
    trap = {"series": {"parallel": [{"henry": 1e-4}, {"farad": 2e-9}]}}
    result = linefield.assess(filtered_line([trap, trap], end_ohm=400), limit=flat_limit(tmp_path, 200))
    assert result.verdict == "pass"


def test_a_resonance_right_beside_a_null_is_found(tmp_path):
    """The shunt is a short at 355.9 kHz. With the large series coil it resonates 0.5 % lower."""
    rungs = [{"series": {"henry": 1e-4}}, {"shunt": {"ohm": 0.1, "henry": 1e-2, "farad": 2e-11}}]
    site = filtered_line(rungs, start_ohm=0.1, end_ohm={"ohm": 1e4}).replace(
        observers={"frequencies_hz": [3.2e5, 3.9e5]}
    )
    dense_db = highest_db(site, np.linspace(3.2e5, 3.9e5, 3501), step_m=5).max()
    assert -linefield.assess(site, limit=flat_limit(tmp_path)).margin_db == pytest.approx(dense_db, abs=0.3)
