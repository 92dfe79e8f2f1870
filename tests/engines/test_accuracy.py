"""Solved currents against independent solutions, and whether the estimate covers the error."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.engines.solved import fineness
from linefield.engines.solved.fields import TARGET_ERROR, difference
from linefield.studies.earthing import study_earthing
from linefield.verification.checks.routes import errors_against_dense
from linefield.verification.checks.solved_sites import unrefined_fields
from linefield_references import frozen
from support.routes import EARTH, POLE, TOWERS, on_route

NULLS_OF_THE_ENDLESS_LINE = [2, 3]


def covered(errors, estimates):
    """Run with -s to see the figures of the manual."""
    share = np.mean(errors <= estimates)
    print(f"{len(errors)} points, {share:.1%} covered; errors: median {np.median(errors):.2%}, most {errors.max():.2%}")
    return share


def errors_db(test_data, name):
    table = linefield.simulate(linefield.load_scenario(test_data / "cases" / f"{name}.toml")).to_frame()
    expected = pd.read_csv(test_data / "cases" / f"{name}.csv")
    pairs = {"h_dbua_m": "h_a_m", "e_dbuv_m": "e_v_m"}
    return np.array([table[ours] - 20 * np.log10(expected[theirs]) - 120 for ours, theirs in pairs.items()])


@pytest.mark.parametrize("name", ["solved-single", "solved-bipole", "route-unequal", "route-bend", "route-networks"])
def test_independently_solved_lines(test_data, name):
    assert np.abs(errors_db(test_data, name)).max() < 0.5


def test_an_independently_solved_line_that_continues_but_for_two_nulls_of_e(test_data):
    magnetic, electric = errors_db(test_data, "solved-continues")
    assert np.abs([*magnetic, *np.delete(electric, NULLS_OF_THE_ENDLESS_LINE)]).max() < 0.5


@pytest.mark.xfail(strict=True, reason="0.7 dB off; a line of 90 km, which has no absorber, is as far off")
def test_the_two_nulls_of_e_beside_that_line(test_data):
    assert np.abs(errors_db(test_data, "solved-continues")[1, NULLS_OF_THE_ENDLESS_LINE]).max() < 0.5


def test_components_at_points_in_plan_have_the_plans_axes(test_data):
    field = linefield.simulate(linefield.load_scenario(test_data / "cases" / "route-bend.toml"))
    expected = pd.read_csv(test_data / "cases" / "route-bend.csv")
    lacking = field.components_a_m.reshape(-1, 3) - expected[["hx_a_m", "hy_a_m", "hz_a_m"]].to_numpy()
    assert (np.linalg.norm(lacking, axis=1) / expected["h_a_m"]).max() < TARGET_ERROR
    assert field.to_frame()[["x_m", "y_m"]].to_numpy() == pytest.approx(expected[["x_m", "y_m"]].to_numpy())


@pytest.mark.long
def test_the_estimate_covers_the_error_on_random_routes():
    found = [errors_against_dense(entry) for entry in frozen.load("dense_routes")]
    errors = np.concatenate([errors for errors, _ in found])
    estimates = np.concatenate([field.relative_error.ravel() for _, field in found])
    assert covered(errors, estimates) >= 0.95
    assert errors.max() < TARGET_ERROR


def random_route(random, **line):
    count = random.integers(2, 7)
    bearings = np.cumsum(random.uniform(-0.6, 0.6, count))
    steps_m = random.uniform(80, 380, (count, 1)) * np.column_stack([np.sin(bearings), np.cos(bearings)])
    ground = {"resistivity_ohm_m": 10 ** random.uniform(0.5, 3.5)} if random.random() < 0.8 else None
    far_end = {"end_ohm": [None, 0, 400][random.integers(3)]}
    wires = [POLE | far_end, POLE | far_end | {"name": "b", "x_m": -6}, EARTH]
    corners_m = np.cumsum([[0, 0], *steps_m], axis=0).tolist()
    site = on_route(corners_m, wires, ground=ground, towers=TOWERS, sag_m=6, **line)
    offsets_m = random.choice([-1, 1], 8) * 10 ** random.uniform(1.3, 3, 8)
    return site, np.column_stack([offsets_m, random.uniform(0, site.line.length_m, 8), np.full(8, 2.0)])


def share_covered(pairs):
    errors = np.concatenate([difference(finest, usual).ravel() for usual, finest in pairs])
    estimates = np.concatenate([usual.error.ravel() for usual, _ in pairs])
    assert not ((errors > TARGET_ERROR) & (estimates <= TARGET_ERROR)).any()
    return covered(errors, estimates)


@pytest.mark.long
def test_the_estimate_covers_the_cut_off_of_random_routes_that_continue(monkeypatch):
    """Half of the frequencies put the added spans in step. The reference follows ten times as many."""
    longest = replace(fineness.FINENESSES[0], spans_beyond=10 * fineness.FINENESSES[0].spans_beyond)
    monkeypatch.setattr(fineness, "FINENESSES", (fineness.FINENESSES[0], longest))
    random = np.random.default_rng(3)
    pairs = []
    for _ in range(10):
        span_m = random.uniform(200, 350)
        site, places_m = random_route(random, continues=True, span_m=span_m)
        in_step_hz = random.integers(1, 4) * 299_792_458 / (2 * span_m) * random.uniform(0.98, 1)
        frequency_hz = np.sort([in_step_hz, 10 ** random.uniform(4, 6.3)])
        pairs.append([unrefined_fields(site, frequency_hz, places_m, level) for level in (0, -1)])
    assert share_covered(pairs) >= 0.95


@pytest.mark.long
def test_the_estimate_covers_the_interpolation_in_scans_of_random_routes():
    random = np.random.default_rng(2)
    pairs = []
    for _ in range(8):
        site, places_m = random_route(random)
        top_hz = 10 ** random.uniform(5, 6.8)
        frequency_hz = np.linspace(max(top_hz / 4, top_hz - 1.5e6), top_hz, 300)
        rows = np.arange(11, 300, 37)
        scan = unrefined_fields(site, frequency_hz, places_m).picked(rows, np.arange(len(places_m)))
        pairs.append([scan, unrefined_fields(site, frequency_hz[rows], places_m, 1)])
    assert share_covered(pairs) >= 0.95


def test_the_impedances_beside_nec_5_are_those_of_the_right_wires():
    """On a perfect ground the earthing is 1 Ω in series, and the two solvers must then agree."""
    rows = study_earthing()
    (perfect,) = [row for row in rows if row.soil == "perfect"]
    assert perfect.ours_ohm - 1 == pytest.approx(20.7 - 0.8j, abs=1)
    assert len(rows) == 5
