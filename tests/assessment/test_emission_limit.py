import numpy as np
import pytest

from linefield.assessment.comparison import prepare, reach_verdict
from linefield.assessment.emission_limit import assess_limit, fcc_15_209
from support.campaigns import FREQUENCIES_HZ, true_levels_db, write_campaign, write_sweep


def assess(folder, limit_db, distance_m=30, **settings):
    write_sweep(folder / "limit.csv", FREQUENCIES_HZ, limit_db)
    case = prepare(folder, None, (), {"limit": {"file": "limit.csv", "distance_m": distance_m, **settings}})
    budget = reach_verdict(case)[1]
    return assess_limit(case.profile, case.site.scenario, budget, 0.0, case.limit, case.profile.campaign.manifest.limit)


def test_fcc_values_and_both_sides_of_an_edge():
    line = fcc_15_209(np.array([5e3, 100e3, 490e3, 1e6, 10e6]))
    microvolts = 10 ** ((line.level_dbua_m + 51.52) / 20)
    assert list(line.rows) == [1, 2, 2, 3, 4]
    assert microvolts == pytest.approx([24, 4.898, 48.98, 24, 30], rel=1e-3)
    assert list(line.distance_m) == [300, 300, 30, 30, 30]


@pytest.mark.parametrize(
    ("margin_db", "rule", "verdict"),
    [
        (5.2, "guarded", "pass"), (5.0, "guarded", "conditional pass"), (-5.0, "guarded", "conditional fail"),
        (-5.2, "guarded", "fail"), (0.1, "simple", "pass"), (-0.1, "simple", "fail"),
    ],
)  # fmt: skip
def test_decision_rules(tmp_path, margin_db, rule, verdict):
    result = assess(write_campaign(tmp_path, true_levels_db()), true_levels_db()[:, 0] + margin_db, decision_rule=rule)
    assert (result.verdict, result.margin_db) == (verdict, pytest.approx(margin_db, abs=1e-6))


def test_an_unmeasured_distance_is_reached_by_the_model(tmp_path):
    levels = true_levels_db()
    result = assess(write_campaign(tmp_path, levels[:, :3], distances_m=[30, 60, 100]), levels[:, 3] + 7, 200)
    assert result.level_dbua_m == pytest.approx(levels[:, 3], abs=1e-3)
    assert "by the model" in result.notes[0]


def test_one_axis_cannot_show_a_pass(tmp_path):
    assert assess(write_campaign(tmp_path, true_levels_db(), axis="x"), 200).verdict == "inconclusive"


def test_noise_above_the_limit_is_no_failure(tmp_path):
    write_sweep(tmp_path / "noise.csv", FREQUENCIES_HZ, 50)
    write_campaign(tmp_path, np.full((16, 1), 50.0), distances_m=[30], top='noise = "noise.csv"')
    assert [assess(tmp_path, limit).verdict for limit in (30, 70)] == ["inconclusive", "pass"]
