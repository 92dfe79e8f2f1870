"""What an assessment says of a solved design: its antennas, its filter, and a search that does not finish."""

import json

import numpy as np
import pytest

import linefield
from linefield.solver.simulation import solve
from support.searches import contour_m, flat_limit, highest_db, resonant_line

BAND = {"frequencies_hz": [2e5, 6e5]}


@pytest.fixture
def site():
    return resonant_line(0).replace(observers=BAND, ground={"model": "perfect"})


def with_filter(site, rungs):
    first, *others = site.line.conductors
    return site.replace(line=site.line.replace(conductors=[first.replace(filter=rungs), *others]))


def test_a_limit_in_volts_per_metre_must_hold_for_loop_and_rod(site, tmp_path):
    site = site.observing(frequencies_hz=[2e4])
    plan_m = contour_m(site.line.route.corners_m, 2)
    table = solve(site.observing(points_m=np.column_stack([plan_m, np.full(len(plan_m), 2)]))).to_frame()
    rod_db = table["e_dbuv_m"].max()
    loop_db = table["h_dbua_m"].max() + 20 * np.log10(376.73)
    assert rod_db > loop_db + 8, "An open line at a low frequency has a high wave impedance."

    limit = flat_limit(tmp_path, loop_db + 7, "dBuV/m")
    both = linefield.assess(site, limit=limit)
    assert both.verdict == "conditional fail"
    assert both.margin_db == pytest.approx(loop_db + 7 - rod_db, abs=0.1)
    assert any("names no antenna" in note for note in both.notes[:3])
    assert linefield.assess(site, limit=limit | {"antenna": "loop"}).verdict == "pass"


@pytest.mark.parametrize(
    ("spare_db", "words"),
    [(-1, "is not enough. It must"), (3, "not enough with the uncertainty"), (7, "is enough for what")],
)
def test_the_report_says_whether_the_filter_is_enough(site, tmp_path, spare_db, words):
    bare = with_filter(site, None).observing(frequencies_hz=[3e5])
    filtered = with_filter(bare, [{"series": {"henry": 5e-3}}])
    limit_db = highest_db(filtered, [3e5])[0] + spare_db
    result = linefield.assess(filtered, limit=flat_limit(tmp_path, limit_db))
    assert words in result.notes[0]
    assert result.filter_needed()["level_without_filter"][0] == pytest.approx(highest_db(bare, [3e5])[0], abs=0.1)


@pytest.mark.parametrize("minutes", [1e-6, 0.02])
def test_a_search_that_cannot_finish_is_inconclusive_and_says_where(site, tmp_path, minutes, without_rendering):
    site = site.replace(observers={"frequencies_hz": [1e5, 1e7]}, solver={"search_minutes": minutes})
    result = linefield.assess(site, limit=flat_limit(tmp_path, 200))
    assert result.verdict == "inconclusive"
    assert any("to 10 MHz the search did not finish" in note for note in result.notes)
    assert result.limit.coverage < 0.5, "A finished search would cover 0.66 of the limit."
    linefield.write_report(result, tmp_path / "out")
    record = json.loads((tmp_path / "out" / "results.json").read_text())["assessment"]
    assert not record["filter_by_band"][-1]["is_finished"]


def test_an_excess_with_unfinished_ranges_is_only_a_conditional_fail(site, tmp_path, monkeypatch):
    monkeypatch.setattr("linefield.solver.search.networks._MOST_TRIALS", 0)
    result = linefield.assess(site.replace(ranges={"start_ohm": [1, 100]}), limit=flat_limit(tmp_path, -100))
    assert result.verdict == "conditional fail"
    assert any("did not finish" in note for note in result.notes)
    assert not any(row["is_finished"] for row in result.to_dict()["assessment"]["filter_by_band"])


def test_the_frequency_that_needs_most_is_among_the_worst(site, tmp_path):
    site = with_filter(site, [{"series": {"henry": 1e-3, "farad": 2e-9}}])
    site = site.replace(ranges={"conductors": {"a": {"filter[1].series.farad": [1e-10, 2e-9]}}})
    record = linefield.assess(site, limit=flat_limit(tmp_path)).to_dict()["assessment"]
    needed_hz = max(record["filter_by_band"], key=lambda row: row["with_uncertainty_db"])["frequency_hz"]
    assert min(abs(row["frequency_hz"] / needed_hz - 1) for row in record["worst"]) < 0.03


def test_progress_rises_to_the_end(site, tmp_path):
    shares = []
    linefield.assess(site.replace(ranges={"sag_m": [4, 6]}), limit=flat_limit(tmp_path), progress=shares.append)
    assert shares == sorted(shares)
    assert len(set(shares)) > 5
    assert shares[-1] == 1


def test_the_worst_of_several_soils_counts(site, tmp_path):
    site = site.observing(frequencies_hz=[3e5])
    each_db = [highest_db(site.replace(ground={"resistivity_ohm_m": soil}), [3e5])[0] for soil in (3, 3000)]
    assert abs(each_db[0] - each_db[1]) > 0.5
    result = linefield.assess(site.replace(ground={"resistivity_ohm_m": [3, 3000]}), limit=flat_limit(tmp_path))
    assert -result.margin_db == pytest.approx(max(each_db), abs=0.1)


@pytest.mark.parametrize(
    ("scenario", "verdicts", "most_db"),
    [
        ("resonance/advised.toml", ["fail"], -13.3),
        ("resonance/no-frequencies.toml", ["fail"], -13.3),
        ("default-place/no-along.toml", ["fail", "conditional fail"], -6.1),
        ("ranges-corner/ranges.toml", ["conditional pass", "conditional fail"], np.inf),
        ("e-or-h/s.toml", ["fail", "conditional fail"], -8.7),
    ],
)
def test_designs_that_once_passed(test_data, scenario, verdicts, most_db):
    path = test_data / "faults" / "predicted" / scenario
    result = linefield.assess(path, limit=next(path.parent.glob("limit.toml"), None))
    assert result.verdict in verdicts
    assert result.margin_db < most_db


def test_rounded_twins_of_the_frequencies_leave_no_gaps(test_data):
    assert linefield.assess(test_data / "faults/predicted/near-duplicate-frequencies/s.toml").limit.coverage == 1


def test_page_one_says_why_a_fail_is_only_conditional(test_data):
    result = linefield.assess(test_data / "faults/predicted/unexplained-conditional-fail/s.toml")
    assert result.verdict == "conditional fail"
    assert any("differs from the limit's" in note for note in result.notes[:4])
