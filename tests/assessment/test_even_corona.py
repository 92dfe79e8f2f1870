"""Even corona in assess, compare, extrapolate and plan."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.solver.simulation import solve
from support.corona import BIPOLE, FAIR, FED_POLES, FLAT, POLES, corona, in_corona, on_a_route, three_phase

GIVEN = corona(excitation_db={"a": 40})
BAND = {"frequencies_hz": [3e5, 6e5]}
MODEL_U_DB = 2 * 3.0
ESTIMATE_U_DB = 2 * np.hypot(4.4, 10 / 3**0.5)


def converter(volts):
    return {"kind": "converter", "voltages_v": {"plus": volts}}


def level_db(scenario, **observers):
    return 20 * np.log10(solve(scenario.observing(**observers)).h_a_m[0]) + 120


def highest_db(scenario):
    return level_db(scenario, frequencies_hz=np.geomspace(3e5, 6e5, 12), distances_m=[-30, 30]).max()


@pytest.fixture
def assessed(tmp_path):
    def assess(scenario, limit_db, **keys):
        (tmp_path / "limit.csv").write_text(f"f (kHz),Limit (dBuA/m)\n300,{limit_db}\n600,{limit_db}\n")
        keys = {"file": str(tmp_path / "limit.csv"), "distance_m": 30, "distance_from": "centre"} | keys
        return linefield.assess(scenario, limit=keys)

    return assess


def record_of(result):
    return result.to_dict()["assessment"]


@pytest.mark.parametrize(
    "source", [GIVEN, FAIR, GIVEN | {"spectrum": {"frequencies_hz": [1e5, 1e6], "values": [3, 0.5], "unit": "A"}}]
)
def test_the_level_that_is_judged_is_the_simulated_one_on_the_louder_side(assessed, source):
    scenario = in_corona(source, observers=BAND)
    assert record_of(assessed(scenario, 60))["margin_db"] == pytest.approx(60 - highest_db(scenario), abs=0.02)


@pytest.mark.parametrize(
    ("spare_db", "verdict"), [(16.5, "pass"), (15, "conditional pass"), (-15, "conditional fail"), (-16.5, "fail")]
)
def test_the_spread_of_the_methods_counts_in_the_verdict(assessed, spare_db, verdict):
    """U is 15.7 dB, of which the model alone would give 6."""
    scenario = in_corona(BIPOLE, conductors=POLES, observers=BAND)
    record = record_of(assessed(scenario, highest_db(scenario) + spare_db))
    assert record["verdict"] == verdict
    assert record["uncertainty_db"] == pytest.approx(np.hypot(MODEL_U_DB, ESTIMATE_U_DB), abs=0.02)
    assert "is an estimate" in json.dumps(record)
    assert "filter" not in " ".join(record["notes"])


@pytest.mark.parametrize(
    "source",
    [corona(voltages_kv=three_phase(230)), FAIR | {"voltages_kv": three_phase(290)}],
)
def test_a_law_that_is_not_known_to_hold_gives_no_pass(assessed, source):
    assert assessed(in_corona(source, observers=BAND), 100).verdict == "inconclusive"


def test_a_law_within_its_range_can_pass(assessed):
    assert assessed(in_corona(FAIR, observers=BAND), 100).verdict == "pass"


def top_of_db(result):
    return max(row["level"] + row["ranges_above_db"] for row in record_of(result)["filter"])


def test_a_line_below_the_laws_range_passes_only_with_the_level_at_the_ranges_end(assessed):
    """One wire, with g = V/(r ln(2h/r)). The law adds 3.5 dB for each kV/cm."""
    scenario = in_corona(
        FAIR | {"voltages_kv": three_phase(64, "b")}, conductors=[FLAT[1] | {"bundle": 1}], observers=BAND
    )
    result = assessed(scenario, 100)
    assert result.verdict == "pass"
    rise_db = 3.5 * (12 - 64 / (1.6 * np.log(30 / 0.016)))
    assert top_of_db(result) == pytest.approx(highest_db(scenario) + rise_db, abs=0.05)


def test_the_usual_span_cannot_hide_a_compact_stretch(assessed):
    compact = [wire | {"x_m": 0.6 * wire["x_m"]} for wire in FLAT]
    own = {"attachments_m": {wire["name"]: (wire["x_m"], wire["height_m"]) for wire in compact}}
    route = on_a_route(in_corona(FAIR, observers=BAND | {"along_m": 0}), *[{}] * 5, *[own] * 3)
    compact_db = highest_db(in_corona(FAIR, conductors=compact))
    assert highest_db(in_corona(FAIR)) < compact_db - 2
    assert top_of_db(assessed(route, 100)) > compact_db


def test_a_quasi_peak_level_gives_no_pass_against_a_peak_limit(assessed):
    assert assessed(in_corona(FAIR, observers=BAND), 100, detector="peak").verdict == "inconclusive"


def test_corona_counts_by_its_share_beside_a_converter(assessed):
    def record(volts, limit_db):
        return record_of(assessed(in_corona(converter(volts), BIPOLE, conductors=FED_POLES, observers=BAND), limit_db))

    assert record(1000, 150)["uncertainty_db"] == pytest.approx(MODEL_U_DB, abs=0.05)
    assert record(1e-6, 150)["uncertainty_db"] == pytest.approx(np.hypot(MODEL_U_DB, ESTIMATE_U_DB), abs=0.05)
    assert "A filter at the converter cannot lower it" in " ".join(record(1e-6, -30)["notes"])


def test_the_filter_that_is_asked_for_is_enough_beside_corona(assessed, tmp_path, without_rendering):
    def with_volts(volts):
        return in_corona(converter(volts), BIPOLE, conductors=FED_POLES, observers=BAND)

    limit_db = highest_db(in_corona(BIPOLE, conductors=POLES)) + 0.5
    result = assessed(with_volts(0.1), limit_db)
    needed_db = result.filter_needed()["filter_attenuation_db"].max()
    assert assessed(with_volts(0.1 * 10 ** (result.margin_db / 20)), limit_db).margin_db < 0
    assert assessed(with_volts(0.1 * 10 ** (-needed_db / 20)), limit_db).margin_db > -0.01
    assert "no filter is shown to be enough" in " ".join(result.notes)
    assert "no filter is enough" in Path(linefield.write_report(result, tmp_path / "out")).read_text(encoding="utf-8")


def test_the_mean_height_cannot_hide_an_excess_at_mid_span(assessed):
    """Under one wire over a mirror, H at the ground goes as h/(x² + h²). It hangs at 7 m, and is taken at 9.7 m."""
    observers = BAND | {"height_m": 0}
    scenario = in_corona(conductors=FLAT[1:2], ground={"model": "perfect"}, observers=observers, sag_m=8)
    record = record_of(assessed(scenario, 100, distance_m=3))
    rise_db = 20 * np.log10((7 / (9 + 7**2)) / (29 / 3 / (9 + (29 / 3) ** 2)))
    assert record["worst"][0]["uncertainty_db"] == pytest.approx(MODEL_U_DB + rise_db, abs=0.05)


def test_the_inside_of_a_bend_counts(assessed):
    """A right angle gives 1 + sin 45° of a straight line's field."""
    supports = [{"x_m": x_m, "y_m": y_m} for x_m, y_m in ((0, 0), (0, 300), (300, 300))]
    straight = in_corona(conductors=FLAT[1:2], observers=BAND | {"along_m": 0})
    line = {"currents": "solved", "conductors": FLAT[1:2], "supports": supports}
    record = record_of(assessed(straight.replace(line=line), 100))
    assert record["worst"][0]["uncertainty_db"] == pytest.approx(MODEL_U_DB + 20 * np.log10(1 + 0.5**0.5), abs=0.05)


def test_no_soil_within_the_range_is_above_the_top(assessed):
    scenario = in_corona(observers=BAND, ranges={"resistivity_ohm_m": [10, 10_000]})
    top_db = top_of_db(assessed(scenario, 100))
    soils = [{"resistivity_ohm_m": rho} for rho in np.geomspace(10, 10_000, 7)]
    drawn_db = max(highest_db(in_corona(ground=soil)) for soil in soils)
    assert drawn_db - 0.05 < top_db < drawn_db + 0.3


def test_the_band_of_the_ranges_holds_for_a_simulation():
    table = linefield.simulate(in_corona(ranges={"resistivity_ohm_m": [30, 1000]})).to_frame()
    soils_db = np.array([level_db(in_corona(ground={"resistivity_ohm_m": rho}))[0] for rho in (30, 200, 1000)])
    assert table["h_highest_dbua_m"].tolist() == pytest.approx(soils_db.max(axis=0), abs=0.1)
    assert table["h_lowest_dbua_m"].tolist() == pytest.approx(soils_db.min(axis=0), abs=0.1)


def campaign_of(folder, scenario, frequencies_hz, louder_db=0.0):
    """Synthetic, from the model itself."""
    observers = {"frequencies_hz": frequencies_hz, "distances_m": [15, 30, 60, 120]}
    table = solve(scenario.observing(**observers)).to_frame()
    columns = {"Frequency (Hz)": table["frequency_hz"], "Distance (m)": table["distance_m"]}
    pd.DataFrame(columns | {"Level (dBuA/m)": table["h_dbua_m"] + louder_db}).to_csv(folder / "read.csv", index=False)
    return folder / "read.csv"


def test_an_attenuation_is_compared_beyond_the_published_spectrum(tmp_path):
    wire = FLAT[1:2]
    readings = campaign_of(tmp_path, in_corona(conductors=wire), [2e4, 1e5, 1e6, 8e6])
    site = in_corona(FAIR | {"voltages_kv": three_phase(250, "b")}, conductors=wire)
    (result,) = linefield.compare(readings, scenario=site).campaigns
    assert result.judgement.overall.points == 12
    assert result.judgement.overall.rms_db < 0.01
    assert "level of corona" not in [part.name for part in result.budget.contributions]


def test_a_level_that_is_within_the_estimates_uncertainty_neither_fails_nor_passes(tmp_path):
    site = in_corona(FAIR)
    readings = campaign_of(tmp_path, site, np.geomspace(2e5, 9e5, 8), louder_db=12)
    result = linefield.compare(readings, scenario=site, comparison={"quantity": "level"})
    assert result.verdict == "inconclusive"
    assert "Every position reads about +12.0 dB" in " ".join(result.campaigns[0].findings)


@pytest.mark.parametrize(("detector", "verdict"), [("quasi-peak", "pass"), ("average", "inconclusive")])
def test_levels_of_another_receiver_give_no_pass(tmp_path, site_solved_once, detector, verdict):
    site = in_corona(FAIR)
    readings = campaign_of(tmp_path, site, np.geomspace(2e5, 9e5, 4))
    readings.write_text(f"Detector: {detector}\n{readings.read_text()}")
    assert linefield.compare(readings, scenario=site, comparison={"quantity": "level"}).verdict == verdict


def moved_by_the_model(folder, site, kilohertz=500):
    """One synthetic reading, from 20 to 300 m."""
    (folder / "read.csv").write_text(f"Frequency (kHz),Distance (m),Level (dBuA/m)\n{kilohertz},20,0\n")
    (folder / "limit.csv").write_text("f (kHz),Limit (dBuA/m)\n9,40\n600,40\n")
    limit = {"file": str(folder / "limit.csv"), "distance_m": 300, "distance_from": "centre", "rule": "model"}
    return linefield.assess(folder / "read.csv", scenario=site, limit=limit)


def test_a_move_by_the_model_holds_abreast_of_a_tower(tmp_path):
    """There the wire is at 15 m, and not at 9 m. With its image, |H| goes as 1 over the product of the distances."""
    site = in_corona(conductors=FLAT[1:2], ground={"model": "perfect"}, sag_m=9)
    (worst,) = record_of(moved_by_the_model(tmp_path, site, kilohertz=10))["worst"]
    here, there = (np.hypot(x_m, 15 - 2) * np.hypot(x_m, 15 + 2) for x_m in (20, 300))
    assert worst["fall_db"] == pytest.approx(20 * np.log10(there / here), abs=0.05)


def test_a_move_that_weighs_a_doubtful_estimate_gives_no_pass(tmp_path):
    for source, verdict in ((BIPOLE, "pass"), (corona(voltages_kv={"plus": 450, "minus": 0}), "inconclusive")):
        result = moved_by_the_model(tmp_path, in_corona(converter(0.02), source, conductors=FED_POLES))
        assert result.verdict == verdict
        assert "is an estimate" in " ".join(result.notes)


def test_a_move_by_the_model_does_not_lean_on_an_estimated_share(tmp_path):
    site = in_corona(converter(0.02), BIPOLE, conductors=FED_POLES)
    (worst,) = record_of(moved_by_the_model(tmp_path, site))["worst"]
    named = site.replace(sources=[converter(0.02) | {"name": "a"}, BIPOLE | {"name": "b"}])
    both = solve(named.observing(distances_m=[20, 300]))
    gains = 10 ** (np.array([[-ESTIMATE_U_DB], [ESTIMATE_U_DB]]) / 10)
    here, there = (both.shares_a_m["a"][0] ** 2 + gains * both.shares_a_m["b"][0] ** 2).T
    assert np.ptp(10 * np.log10(here / there)) > 1
    assert worst["fall_db"] == pytest.approx(10 * np.log10(here / there).min(), abs=0.05)


def test_extrapolation_takes_the_profile_of_corona_at_any_frequency():
    wire = FLAT[1:2]
    site = in_corona(FAIR | {"voltages_kv": three_phase(250, "b")}, conductors=wire)
    moved = linefield.extrapolate(0, from_m=30, to_m=100, frequency_hz=8e6, unit="dBuA/m", scenario=site)
    here_db, there_db = level_db(in_corona(conductors=wire), frequencies_hz=[8e6])[0]
    assert moved.table["attenuation_db"].iloc[-1] == pytest.approx(here_db - there_db, abs=0.01)
    assert "Towers and ends are left out" in " ".join(moved.notes)


def test_a_plan_for_corona_says_how_strong_it_must_be(tmp_path):
    observers = {"frequencies_hz": [2e5, 5e5, 1e6], "distances_m": [15, 30, 60, 120]}
    plan = linefield.plan(in_corona(corona(excitation_db={"b": 0}), observers=observers))
    lacking_db = 10 - plan.snr_db[:, np.isin(plan.reachable_m, plan.distances_m)].min(axis=1)
    assert 20 * np.log10(plan.drive) == pytest.approx(lacking_db)
    assert "The corona is too weak" in " ".join(plan.summary())
    (tmp_path / "site.toml").write_text(linefield.plan(in_corona(FAIR, observers=observers)).files["site.toml"])
    assert linefield.load_scenario(tmp_path / "site.toml").sources == in_corona(FAIR).sources


def test_a_test_source_must_stand_out_of_the_corona():
    keys = {"conductors": FED_POLES, "observers": {"frequencies_hz": [2e5], "distances_m": [30, 60]}}
    loud = corona(excitation_db={"plus": 90})
    (volts,) = linefield.plan(in_corona(loud, converter(1e-4), **keys)).drive
    over_db = level_db(in_corona(converter(volts), **keys)) - level_db(in_corona(loud, **keys))
    assert over_db.min() == pytest.approx(10, abs=0.05)


def test_the_report_of_a_bipole_shows_its_gradients_and_the_share_of_corona(assessed, tmp_path, without_rendering):
    scenario = in_corona(converter(0.01), BIPOLE | {"name": "<b>"}, conductors=FED_POLES, observers=BAND)
    page = Path(linefield.write_report(assessed(scenario, 30), tmp_path / "out")).read_text(encoding="utf-8")
    assert "Gradient (kV/cm)" in page
    assert "The share of corona" in page
    assert "&lt;b&gt;: even corona" in page
