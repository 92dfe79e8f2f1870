"""Readings are the true field less a chosen residual, so the right answer is known by construction."""

from itertools import product

import numpy as np
import pytest

from linefield import InputError, compare
from linefield.assessment.comparison.analysis import prepare
from linefield.assessment.comparison.verdict import Outcome
from linefield.assessment.job import Request
from linefield.solver.simulation import solve
from support.campaigns import (
    DISTANCES_M,
    FREQUENCIES_HZ,
    judge,
    site,
    true_components_db,
    true_levels_db,
    write_campaign,
    write_sweep,
)

pytestmark = pytest.mark.usefixtures("site_solved_once")

# U = 2·sqrt(1² + 2·(0.1² + 0.3²)/3) = 2.066 dB
KNOWN_U = "[uncertainty]\nscatter_db = 1\nunknown_drift_db = 0\n"
DENSE_HZ = np.linspace(1.7e6, 4.9e6, 400).round()


def model_levels_db(frequency_hz, distances_m=DISTANCES_M):
    """As [frequency, distance]."""
    return 20 * np.log10(solve(site().observing(frequencies_hz=frequency_hz, distances_m=distances_m)).h_a_m[0])


@pytest.mark.parametrize(
    ("error_db", "rule", "verdict"),
    [
        (2.99, "simple", "pass"),
        (-2.99, "simple", "pass"),
        (3.01, "simple", "inconclusive"),
        (5.06, "simple", "inconclusive"),
        (5.07, "simple", "fail"),
        (-5.07, "simple", "fail"),
        (0.93, "guarded", "pass"),
        (0.94, "guarded", "inconclusive"),
    ],
)
def test_thresholds(tmp_path, error_db, rule, verdict):
    levels = true_levels_db() + error_db * np.array([0, 1, 1, 1, 1])
    judgement, budget = judge(write_campaign(tmp_path, levels, end=KNOWN_U), comparison={"decision_rule": rule})
    assert budget.expanded_db[:, 1:] == pytest.approx(2.0656, abs=1e-4)
    assert judgement.verdict == verdict
    assert (judgement.overall.bias_db, judgement.overall.rms_db) == pytest.approx((error_db, abs(error_db)), abs=1e-4)
    assert judgement.overall.points == 4 * len(FREQUENCIES_HZ)


def test_tolerance_by_distance_and_band(tmp_path):
    levels = true_levels_db()
    levels[FREQUENCIES_HZ > 1e6, 4] += 8
    assert judge(write_campaign(tmp_path, levels, end=KNOWN_U))[0].verdict == "fail"
    for from_hz, distance, verdict in ((1e6, 400, "pass"), (1.4e6, 400, "fail"), (1e6, 200, "fail")):
        wider = {"tolerances": [{"tolerance_db": 9, "distances_m": [distance], "from_hz": from_hz}]}
        assert judge(tmp_path, comparison=wider)[0].verdict == verdict
    with pytest.raises(InputError, match="no reading is there"):
        judge(tmp_path, comparison={"tolerances": [{"tolerance_db": 9, "distances_m": [401]}]})


def test_a_dense_band_does_not_outvote_a_sparse_one(tmp_path):
    frequency_hz = np.concatenate([np.linspace(200e3, 400e3, 6), np.linspace(600e3, 1.5e6, 300)])
    levels = model_levels_db(frequency_hz, [30, 100])
    levels[:6, 1] += 10
    judgement, _ = judge(write_campaign(tmp_path, levels, frequency_hz, [30, 100], end=KNOWN_U))
    assert judgement.verdict == "fail"
    assert judgement.overall.bias_db == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize(
    ("bound_db", "verdict", "outcome"),
    [
        (0, "inconclusive", Outcome.BOUND_HOLDS),
        (10, "inconclusive", Outcome.BOUND_HOLDS),
        (-10, "fail", Outcome.BOUND_CONTRADICTS),
    ],
)
def test_a_bound_can_contradict_but_never_confirm(tmp_path, bound_db, verdict, outcome):
    levels = true_levels_db()[:, [0, 4]] + [0, bound_db]
    write_sweep(tmp_path / "noise.csv", FREQUENCIES_HZ, levels[:, 1])
    write_campaign(tmp_path, levels, distances_m=[30, 400], top='noise = "noise.csv"', end=KNOWN_U)
    judgement, _ = judge(tmp_path)
    assert judgement.verdict == verdict
    assert set(judgement.outcome[:, 1]) == {outcome}


@pytest.mark.parametrize(("rows", "columns"), [(16, 1), (2, 3)])
def test_too_little_data_is_never_a_pass(tmp_path, rows, columns):
    write_campaign(tmp_path, true_levels_db()[:rows, :columns], FREQUENCIES_HZ[:rows], DISTANCES_M[:columns])
    judgement, _ = judge(tmp_path)
    assert judgement.verdict == "inconclusive"
    assert judgement.reason.code == "verdict.too_little"


def test_the_measured_axis_is_the_simulated_one(tmp_path):
    vertical = true_components_db()[..., 2]
    assert judge(write_campaign(tmp_path, vertical, axis="z"))[0].overall.rms_db < 1e-3
    assert judge(write_campaign(tmp_path, vertical, axis="total"))[0].overall.rms_db > 3


def test_common_terms_cancel_and_the_rest_count(tmp_path):
    def expanded(**settings):
        return judge(tmp_path, uncertainty=settings)[1].expanded_db[:, 4].mean()

    write_campaign(tmp_path, true_levels_db(), end=KNOWN_U)
    term = {"name": "mine", "value_db": 1, "distribution": "normal"}
    assert expanded(terms=[term | {"common": True}]) == pytest.approx(2.0656, abs=1e-4)
    assert expanded(terms=[term]) == pytest.approx(np.hypot(2.0656, 2 * np.sqrt(2)), abs=1e-4)
    assert expanded(terms=[{"name": "distance", "value_db": 0}]) == pytest.approx(2.0067, abs=1e-4)
    assert expanded(unknown_drift_db=3) == pytest.approx(np.hypot(2.0656, 2 * np.sqrt(6)), abs=1e-4)
    moved = np.abs((true_levels_db(200) - true_levels_db(300)) @ [1, 0, 0, 0, -1])
    with_the_soil_db = np.hypot(2.0656, 2 * moved / np.sqrt(3)).mean()
    assert expanded(soil_range_ohm_m=[200, 300]) == pytest.approx(with_the_soil_db, abs=1e-3)


def test_default_terms_give_the_standards_total_for_a_level(tmp_path):
    _, budget = judge(write_campaign(tmp_path, true_levels_db()))
    assert 2 * budget.level_db == pytest.approx(5.1, abs=0.05)


def test_a_list_of_soils_is_a_range_about_its_median(tmp_path):
    case = prepare(Request(write_campaign(tmp_path, true_levels_db()), site([100, 300, 2000])))
    assert (case.site.soil.resistivity_ohm_m, case.site.soil_range_ohm_m) == (300, (100, 2000))


@pytest.mark.parametrize(("rows", "verdict"), [(slice(0, 0), "pass"), (slice(90, 120), "fail")])
def test_a_stretch_that_disagrees_is_not_outvoted(tmp_path, rows, verdict):
    levels = model_levels_db(DENSE_HZ)
    levels[rows, 1:] -= 30
    assert judge(write_campaign(tmp_path, levels, DENSE_HZ, end=KNOWN_U))[0].verdict == verdict


@pytest.mark.parametrize(("error_db", "verdict"), [(0, "pass"), (7, "fail"), (-9, "fail")])
def test_the_sources_own_lines_are_the_signal(tmp_path, error_db, verdict):
    levels = model_levels_db(DENSE_HZ)
    levels[10::40] += 25 + error_db * np.array([0, 0, 1, 1, 1])
    assert judge(write_campaign(tmp_path, levels, DENSE_HZ, end=KNOWN_U))[0].verdict == verdict


def test_a_position_with_few_points_in_each_band_still_contradicts(tmp_path):
    frequency_hz = [1e5, 3e5, 1e6, 3e6, 6e6]
    distances_m = range(30, 400, 20)
    levels = model_levels_db(frequency_hz, distances_m)
    levels[:, 7] += 12
    assert judge(write_campaign(tmp_path, levels, frequency_hz, distances_m, end=KNOWN_U))[0].verdict == "fail"


def test_a_term_with_only_a_new_value_stays_common(tmp_path):
    write_campaign(tmp_path, true_levels_db(), end=KNOWN_U)
    _, budget = judge(tmp_path, uncertainty={"terms": [{"name": "Antenna factor", "value_db": 4}]})
    assert budget.expanded_db[:, 1:] == pytest.approx(2.0656, abs=1e-4)


def test_the_model_is_evaluated_where_each_reading_was_taken(tmp_path):
    scenario = site().replace(line=site().line.replace(sag_m=12))
    points = [(30, 0, 2), (90, 150, 6), (-200, 40, 1), (30, 150, 6), (-80, 0, 2)]
    table = solve(scenario.observing(frequencies_hz=FREQUENCIES_HZ, points_m=points)).to_frame()
    table[["frequency_hz", "distance_m", "along_m", "height_m", "h_dbua_m"]].to_csv(tmp_path / "book.csv", index=False)
    judgement = judge(tmp_path / "book.csv", scenario)[0]
    assert judgement.verdict == "pass"
    assert judgement.overall.points == 48
    assert judgement.overall.rms_db < 1e-4


@pytest.mark.parametrize(("offset_db", "verdict"), [(0, "pass"), (12, "fail")])
def test_levels_are_compared_with_no_offset_and_no_reference(tmp_path, offset_db, verdict):
    write_campaign(tmp_path, true_levels_db()[:, 1:] + offset_db, distances_m=DISTANCES_M[1:], end=KNOWN_U)
    judgement, budget = judge(tmp_path, comparison={"quantity": "level"})
    assert (judgement.verdict, judgement.overall.bias_db) == (verdict, pytest.approx(-offset_db, abs=1e-4))
    # All seven terms count once, and half the variance of the scatter of a difference.
    half_widths_db = np.array([0.1, 0.3, 0.1, 1, 1, 1.5, 1.5])
    variance = (half_widths_db**2).sum() / 3 + 0.5
    assert budget.expanded_db == pytest.approx(2 * np.sqrt(variance), abs=1e-3)


@pytest.mark.parametrize(("far_db", "verdict"), [(6, "fail"), (4, "inconclusive"), (None, "pass")])
def test_the_manuals_example(tmp_path, far_db, verdict):
    """One point at 200 m is 4 dB off. Where 400 m was read too, three points there are off by `far_db`."""
    frequency_hz = np.linspace(1.7e6, 4.4e6, 10)
    distances_m = [30, 100, 200, 400] if far_db else [30, 100, 200]
    levels = model_levels_db(frequency_hz, distances_m)
    levels[4, 2] -= 4
    if far_db:
        levels[[1, 5, 8], 3] -= far_db
    assert judge(write_campaign(tmp_path, levels, frequency_hz, distances_m, end=KNOWN_U))[0].verdict == verdict


def write_long_table(path, rows, last="Time"):
    lines = [",".join(map(str, row)) for row in rows]
    path.write_text("\n".join([f"Frequency (Hz),Distance (m),Level (dBuA/m),{last}", *lines]))
    return path


@pytest.mark.parametrize(("error_db", "verdict"), [(0, "pass"), (20, "inconclusive"), (-20, "inconclusive")])
@pytest.mark.parametrize("only_that_band", [False, True])
def test_drift_does_not_hide_what_is_far_off(tmp_path, error_db, verdict, only_that_band):
    frequency_hz = np.geomspace(1.7e5, 4.5e6, 40).round()
    levels = model_levels_db(frequency_hz)
    levels[:4, 4] += error_db
    is_read = np.ones(levels.shape, dtype=bool)
    is_read[4 : 14 if only_that_band else 40, 4] = False
    rows = [(frequency_hz[row], DISTANCES_M[n], levels[row, n], "09:00") for row, n in np.argwhere(is_read)]
    path = write_long_table(tmp_path / "r.csv", rows)
    assert judge(path, site(), uncertainty={"unknown_drift_db": 20})[0].verdict == verdict


def test_a_second_detector_does_not_narrow_the_soil(tmp_path):
    levels = true_levels_db() + np.random.default_rng(0).normal(0, 0.3, (16, 5))

    def interval_ohm_m(offsets_db):
        rows = []
        for ((row, column), level), detector in product(np.ndenumerate(levels), offsets_db):
            rows.append((FREQUENCIES_HZ[row], DISTANCES_M[column], level + offsets_db[detector], detector))
        path = write_long_table(tmp_path / "r.csv", rows, "Detector")
        result = compare(path, scenario=site(), uncertainty={"scatter_db": 0.4, "unknown_drift_db": 0})
        return result.campaigns[0].soil_fit.interval_ohm_m

    assert interval_ohm_m({"PK": 0, "QP": -3, "AV": -6}) == pytest.approx(interval_ohm_m({"PK": 0}), rel=1e-3)
