"""Levels against limits. The expected margins follow from the rules by hand."""

import json
from pathlib import Path

import numpy as np
import pytest

import linefield
from support.campaigns import site, write_campaign, write_sweep

HEADER = "Frequency (kHz),Distance (m),Level (dBuA/m)"
FCC = {"limit": "fcc-15.209"}


pytestmark = pytest.mark.usefixtures("in_scratch")


def assessed(rows, header=HEADER, limit="150,40\n30000,40", terms=None, **options):
    """Assesses these rows against a limit at 30 m, whose rows are in kHz and dBµA/m."""
    Path("levels.csv").write_text(f"{header}\n{rows}\n", encoding="utf-8")
    Path("limit.csv").write_text(f"Frequency (kHz),Limit (dBuA/m)\n{limit}\n")
    return linefield.assess("levels.csv", limit={"file": "limit.csv", "distance_m": 30} | (terms or {}), **options)


def test_fcc_values_and_both_sides_of_an_edge():
    Path("l.csv").write_text("f (kHz),30 m (dBuV/m)\n5,0\n100,0\n490,0\n1000,0\n10000,0\n")
    rows = linefield.assess("l.csv", **FCC).to_frame()
    is_peak = rows["requirement"].str.startswith("peak")
    assert list(10 ** (rows["limit"][is_peak] / 20)) == pytest.approx([48.98], rel=1e-3)
    rows = rows[~is_peak]
    assert list(10 ** (rows["limit"] / 20)) == pytest.approx([24, 4.898, 48.98, 24, 30], rel=1e-3)
    assert list(rows["limit_distance_m"]) == [300, 300, 30, 30, 30]
    assert list(rows["level"]) == pytest.approx([-40, -40, 0, 0, 0])


@pytest.mark.parametrize(
    ("margin_db", "rule", "verdict"),
    [
        (5.2, "guarded", "pass"), (5.0, "guarded", "conditional pass"), (-5.0, "guarded", "conditional fail"),
        (-5.2, "guarded", "fail"), (0.1, "simple", "pass"), (-0.1, "simple", "fail"),
    ],
)  # fmt: skip
def test_decision_rules(margin_db, rule, verdict):
    result = assessed(f"500,30,{40 - margin_db}", terms={"decision_rule": rule})
    assert (result.verdict, result.margin_db, result.frequency_hz) == (verdict, pytest.approx(margin_db), 500e3)


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ("500,30,PK,9,20", "pass"),
        ("500,30,QP,10,20", "pass"),
        ("500,30,AV,9,20", "inconclusive"),
        ("500,30,RMS,9,20", "inconclusive"),
        ("500,30,QP,1,20", "inconclusive"),
        ("500,30,AV,9,60", "fail"),
        ("500,30,PK,9,60", "conditional fail"),
        ("500,30,PK,9,60\n502,30,QP,9,20", "pass"),
        ("500,30,PK,9,60\n520,30,QP,9,20", "conditional fail"),
        ("500,30,PK,9,60\n500,60,QP,9,0", "conditional fail"),
        ("500,30,PK,9,20\n500,30,AV,9,10", "pass"),
    ],
)
def test_detector_and_bandwidth(rows, verdict):
    header = "Frequency (kHz),Distance (m),Detector,RBW (kHz),Level (dBuA/m)"
    assert assessed(rows, header, terms={"detector": "quasi-peak", "bandwidth_hz": 9e3}).verdict == verdict


def test_an_unknown_detector_and_the_coverage_are_said():
    rows = "\n".join(f"{khz},30,0" for khz in range(1000, 10_001, 100))
    result = assessed(rows, limit="1000,40\n100000,40", terms={"detector": "QP"})
    assert result.verdict == "pass"
    assert any("detector of some or all readings is unknown" in note for note in result.notes)
    assert result.to_dict()["assessment"]["coverage"] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(("off_db", "verdict"), [(59, "pass"), (57, "inconclusive"), (53, "fail")])
def test_ambient_only_where_the_off_reading_accounts_for_the_level(off_db, verdict):
    rows = []
    for khz in range(600, 800, 10):
        on, off = (60, off_db) if khz == 700 else (20, 0)
        rows += [f"{khz},30,on,{on}", f"{khz},30,off,{off}"]
    result = assessed("\n".join(rows), "Frequency (kHz),Distance (m),State,Level (dBuA/m)")
    assert result.verdict == verdict
    assert any("Not judged: 1 frequency (700 kHz)" in note for note in result.notes) == (verdict == "pass")


def test_an_exclusion_is_shown_with_what_it_hides():
    result = assessed("500,30,70\n900,30,10", exclude=[{"to_hz": 600e3, "reason": "beacon"}])
    assert result.verdict == "pass"
    assert any("-30.0 dB: beacon" in note for note in result.notes)


@pytest.mark.parametrize(("limit_db", "verdict"), [(30, "inconclusive"), (70, "pass")])
def test_noise_above_the_limit_is_no_failure_and_no_pass(tmp_path, limit_db, verdict):
    noise = write_sweep(tmp_path / "noise.csv", [5e5, 6e5], 50)
    assert assessed("500,30,50\n600,30,50", limit=f"150,{limit_db}\n900,{limit_db}", noise=noise).verdict == verdict


def test_readings_outside_a_transducers_table_block_the_pass():
    Path("loop.csv").write_text("f (kHz),AF (dB(S/m))\n400,-30\n900,-30\n")
    result = assessed("200,30,120\n500,30,10", "f (kHz),Distance (m),Level (dBuV)", transducers=["loop.csv"])
    assert result.verdict == "inconclusive"
    worst = result.to_dict()["assessment"]["worst"][0]
    assert (worst["reading"], worst["correction_db"], worst["level"]) == (10, -30, -20)


@pytest.mark.parametrize(
    ("cell", "verdict"), [("inf", "inconclusive"), ("Inf", "inconclusive"), ("-inf", "pass"), ("", "inconclusive")]
)
def test_an_infinite_level_blocks_the_pass_and_a_missing_one_is_said(cell, verdict):
    result = assessed(f"200,30,10\n500,30,{cell}\n900,30,10")
    assert result.verdict == verdict
    assert any("line 3" in note for note in result.notes)


def test_the_deciding_frequency_is_named_where_another_has_the_smallest_margin():
    # Read at a tenth of the distance, 200 kHz is moved by 40 dB, with U = 16 dB. The other has U = 5.1 dB.
    result = assessed("200,3,90\n500,30,47", rule="FCC 15.31(f)(2)")
    assert (result.verdict, result.frequency_hz) == ("fail", 200e3)
    assert "The verdict is decided at 500 kHz" in " ".join(result.notes)


def test_the_user_may_name_a_statistic():
    rows = "500,30,43\n500,30,30\n500,30,20"
    margins = [assessed(rows, terms={"statistic": name}).margin_db for name in ("highest", "median", "mean")]
    assert margins == pytest.approx([-3, 10, 40 - 10 * np.log10((10**4.3 + 1100) / 3)])


def test_a_limit_file_in_toml_states_its_own_terms():
    Path("house.toml").write_text(
        'name = "House"\nunit = "dBuA/m"\ndistance_m = 20\n'
        'distance_from = "nearest conductor, direct"\nrule = "CISPR TR 18"\n'
        'axes = "each"\nsegments = [{ from_hz = 1e5, to_hz = 1e7, level = 50, to_level = 10 }]\n'
    )
    Path("l.csv").write_text("Levels in dBuA/m\nf (MHz),24 m x,24 m y,24 m z\n1,10,9,9\n")
    result = linefield.assess("l.csv", limit="house.toml", scenario=site())
    assert result.margin_db == pytest.approx(30 - 10 - 33 * np.log10(30 / 20))


def test_compare_gives_the_same_judgement(tmp_path):
    write_campaign(tmp_path, [[-20, -31], [-40, -45]], [1e6, 2e6], [30, 100])
    by_compare = linefield.compare(tmp_path, **FCC).to_dict()["campaigns"][0]["limit"]
    by_assess = json.loads(json.dumps(linefield.assess(tmp_path, **FCC).to_dict()))["assessment"]
    assert {"verdict", "margin_db"} <= by_compare.keys()
    assert by_compare.items() <= by_assess.items()
