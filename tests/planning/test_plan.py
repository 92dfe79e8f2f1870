"""Run with -m long -s to see how the promise compares with what synthetic campaigns then give."""

import functools
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.assessment.comparison.analysis import prepare, reach_verdict
from linefield.assessment.comparison.soil_fit import fit_soil
from linefield.assessment.job import Request
from linefield.planning.field_book import order_of_visits
from linefield.planning.settings import PlanSettings, floor_db
from linefield.solver.simulation import solve
from support.folders import export, factor
from support.soil_table import levels_by_soil

SITE = linefield.Scenario(
    line={"length_m": 1000, "conductors": [{"height_m": 20}]},
    ground={"resistivity_ohm_m": 200, "relative_permittivity": 15},
    sources=[{"kind": "converter", "current_a": 3e-3}],
    observers={
        "frequencies_hz": np.geomspace(1e4, 1e6, 14).round(),
        "distances_m": [15, 45, 60, 80, 100, 150, 200, 300, 500],
    },
)
KEYS = {
    "receiver_noise_dbuv": 10,
    "loop_factor_db_s_m": -30,
    "ambient": "quiet rural",
    "frequencies": 14,
    "minutes": 210,
}
NOISE_DB = -20
REACHABLE_M = [30, *SITE.observers.distances_m]


@pytest.fixture(scope="module")
def plan():
    return linefield.plan(SITE, **KEYS)


@functools.cache
def true_field(frequencies_hz, distances_m):
    return solve(SITE.observing(frequencies_hz=frequencies_hz, distances_m=distances_m))


def fill_in(folder, plan, rng, distances_m=None):
    """Synthetic levels, with the drift and scatter that the budget assumes. Other distances may replace the plan's."""
    sheet = pd.read_csv(io.StringIO(plan.files["readings.csv"]))
    if distances_m:
        planned_m = [30, *(x for x in plan.distances_m if x != 30)]
        sheet["Distance (m)"] = sheet["Distance (m)"].map(dict(zip(planned_m, distances_m, strict=True)))
    frequency_hz, row = np.unique(sheet["Frequency (Hz)"], return_inverse=True)
    distance_m, column = np.unique(sheet["Distance (m)"], return_inverse=True)
    times, visit = np.unique(sheet["Time"], return_inverse=True)
    _, axis = np.unique(sheet["Axis"], return_inverse=True)

    true_ua_m = 1e6 * true_field(tuple(frequency_hz), tuple(distance_m)).components_a_m[0, row, column, axis]
    drift_db = rng.uniform(-2, 2, len(times))[visit]
    scatter_db = rng.normal(0, 0.5 / 2**0.5, (len(times), len(frequency_hz)))[visit, row]
    power = true_ua_m**2 * 10 ** ((drift_db + scatter_db) / 10) + 10 ** (NOISE_DB / 10)
    factor_db = KEYS["loop_factor_db_s_m"]
    sheet["Level (dBuV)"] = (10 * np.log10(power)).round(2) - factor_db
    sheet["Noise (dBuV)"] = NOISE_DB - factor_db
    for name, text in (plan.files | {"readings.csv": sheet.to_csv(index=False)}).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@functools.cache
def tabulated_levels(frequencies_hz):
    return levels_by_soil(SITE.observing(frequencies_hz=frequencies_hz, distances_m=REACHABLE_M))


def outcome(folder):
    """The median U, the logarithm of the soil's factor, and whether the interval holds the true soil."""
    case = prepare(Request(folder))
    _, budget, judgement = reach_verdict(case)

    def model(layers, *_):
        levels = tabulated_levels(tuple(case.profile.frequency_hz))(*layers[0].soil)
        levels = levels[:, [REACHABLE_M.index(x) for x in case.profile.distance_m]]
        return levels[:, case.profile.reference_column] - levels

    usable = np.isfinite(judgement.residual_db)
    low, high = fit_soil(case.observed, budget, usable, model).interval_ohm_m
    return np.median(budget.expanded_db[usable]), np.log(high / low) / 2, low <= 200 <= high


@pytest.mark.long
def test_compare_finds_what_was_promised(plan, tmp_path, site_solved_once):
    rng = np.random.default_rng(5)
    found = np.array([outcome(fill_in(tmp_path, plan, rng)) for _ in range(20)])
    papers = np.array([outcome(fill_in(tmp_path, plan, rng, [30, 100, 200, 300, 500])) for _ in range(20)])
    print("\nplan", plan.distances_m, plan.expected, np.median(found, axis=0), np.percentile(found[:, 0], [10, 90]))
    print("paper", plan.at_papers_distances, np.median(papers, axis=0))
    assert np.median(found[:, 0]) == pytest.approx(plan.expected.uncertainty_db, rel=0.3)
    assert np.median(found[:, 1]) == pytest.approx(np.log(plan.expected.soil_factor), rel=0.3)
    assert np.median(papers[:, 1]) == pytest.approx(np.log(plan.at_papers_distances.soil_factor), rel=0.3)
    assert found[:, 2].mean() >= 0.8
    said_so = any("no better" in text for text in plan.summary())
    assert said_so == (plan.expected.soil_factor >= plan.at_papers_distances.soil_factor)


def test_signal_over_noise_and_the_drive_that_it_asks_for():
    site = SITE.observing(frequencies_hz=[3e5, 6e5, 1e6], distances_m=[100])
    plan = linefield.plan(site, ambient="city", receiver_noise_dbuv=-100, bandwidth_hz=10_000)
    # At 1 MHz Fa is 76.8 dB in a city and 52 dB from the galaxy. E is Fa + 20·log10(f/MHz) + 10·log10(b/Hz) - 95.5.
    fa_db = 10 * np.log10(10**7.68 + 10**5.2)
    on_one_axis_dbua_m = fa_db + 40 - 95.5 - 51.52
    ambient_db = on_one_axis_dbua_m + 10 * np.log10(3)
    snr_db = 20 * np.log10(solve(site).h_a_m[0, -1, 0]) + 120 - ambient_db
    assert plan.snr_db[-1, -1] == pytest.approx(snr_db, abs=0.02)
    assert plan.drive[-1] == pytest.approx(3e-3 * 10 ** ((10 - snr_db) / 20), rel=0.01)
    assert json.loads(json.dumps(plan.to_dict()))["plan"]["distances_m"] == [30, 100]


def test_visits_alternate_and_return_to_the_reference():
    assert order_of_visits(30, [60, 100, 200, 400], 7) == [30, 400, 60, 30, 200, 100, 30]


def test_a_filled_in_sheet_is_never_replaced(plan, tmp_path, without_rendering):
    for _ in range(2):
        linefield.write_report(plan, tmp_path)
    before = (fill_in(tmp_path, plan, np.random.default_rng(0)) / "readings.csv").read_text()
    with pytest.raises(linefield.OutputError, match="holds a campaign"):
        linefield.write_report(plan, tmp_path)
    assert (tmp_path / "readings.csv").read_text() == before


def test_an_edited_campaign_file_is_never_replaced(plan, tmp_path, without_rendering):
    linefield.write_report(plan, tmp_path)
    campaign = tmp_path / "campaign.toml"
    edited = "# The gate is locked after five.\n" + campaign.read_text(encoding="utf-8")
    campaign.write_text(edited, encoding="utf-8")
    with pytest.raises(linefield.OutputError, match=r"campaign\.toml"):
        linefield.write_report(plan, tmp_path)
    assert campaign.read_text(encoding="utf-8") == edited


def test_galactic_noise_leads_at_a_quiet_site_at_10_mhz(tmp_path):
    """Fa is 25 dB from people and 29 dB from the galaxy, which make 30.46 dB."""
    settings = PlanSettings(ambient="quiet rural", receiver_noise_dbuv=-200, bandwidth_hz=10_000)
    assert floor_db(settings, tmp_path, np.array([10e6])) == pytest.approx(30.46 + 20 + 40 - 95.5 - 51.52, abs=0.01)


@pytest.mark.parametrize(("unit", "field_db"), [("dBuV", 20), ("dBuA/m", 50)])
def test_the_sheet_gets_the_loops_factor_unless_it_has_fields(plan, tmp_path, without_rendering, unit, field_db):
    linefield.write_report(plan, tmp_path)
    with pytest.raises(linefield.InputError, match="has no readings yet"):
        linefield.reduce(tmp_path)
    sheet = pd.read_csv(tmp_path / "readings.csv").assign(**{f"Level ({unit})": 50, f"Noise ({unit})": 0})
    sheet.to_csv(tmp_path / "readings.csv", index=False)
    profile = linefield.reduce(tmp_path)
    assert profile.levels.h_dbua_m == pytest.approx(field_db + 10 * np.log10(3))
    assert profile.levels.noise_dbua_m == pytest.approx(field_db - 50 + 10 * np.log10(3))
    assert not profile.doubts


@pytest.mark.parametrize("has_a_table", [True, False])
def test_exports_with_the_sheets_names_need_no_edit(tmp_path, without_rendering, has_a_table):
    factor(tmp_path / "ours.csv", 11.5, "dB(1/m)")
    keys = {"loop_factor": str(tmp_path / "ours.csv")} if has_a_table else {}
    site = SITE.observing(frequencies_hz=[3e5, 6e5, 1e6], distances_m=[-100])
    plan = linefield.plan(site, minutes=90, **keys)
    html = linefield.write_report(plan, tmp_path / "plan").read_text(encoding="utf-8")
    names = re.findall(r'class="file">(.*?)<', html)
    assert len(names) == 3 * 6
    for name in names:
        export(tmp_path / "plan" / f"{name}.DAT", 70 if name.endswith("on") else 0)
    (tmp_path / "plan" / f"{names[0]}.png").write_bytes(b"a screenshot")
    profile = linefield.reduce(tmp_path / "plan")
    assert profile.distance_m.tolist() == [-100, 30]
    assert profile.levels.h_dbua_m == pytest.approx((30 if has_a_table else 40) + 10 * np.log10(3), abs=0.03)
    (tmp_path / "limit.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,90\n2000,90\n")
    result = linefield.assess(tmp_path / "plan", limit=tmp_path / "limit.csv", limit_distance=30, rule="CISPR TR 18")
    assert result.verdict == ("pass" if has_a_table else "inconclusive")
