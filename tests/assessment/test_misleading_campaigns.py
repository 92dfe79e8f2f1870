"""Campaigns in which noise, narrow peaks or the choice of positions could sway the verdict on the model.

The levels are the model's own, plus what each test adds. So the right verdict is known by construction.
"""

from itertools import product

import numpy as np
import pytest

import linefield
from support.campaigns import judge, toml_text, write_sweep
from support.esw import write_scan
from support.tall_line import FCC_TABLE, TALL_LINE, relative_components_db, relative_levels_db, write_keys, write_sheet

pytestmark = pytest.mark.usefixtures("site_solved_once")
SCAN_HZ = np.arange(150e3, 2e6, 4500)
WIDE_BAND_HZ = np.geomspace(150e3, 5e6, 60).round()
DISTANCES_M = (30, 60, 100, 200, 300)


@pytest.fixture
def scattered():
    rng = np.random.default_rng(0)
    return lambda levels_db, scatter_db: levels_db + rng.normal(0, scatter_db, np.shape(levels_db))


def above_noise_of_0_db(levels_db):
    return 10 * np.log10(1 + 10 ** (levels_db / 10))


def write_levels(folder, frequency_hz, distances_m, levels_db, **keys):
    sheet = write_sheet(folder / "levels.csv", frequency_hz, distances_m, levels_db)
    return write_keys(folder, [{"file": sheet}], **keys)


def verdict(folder):
    judgement, _ = judge(folder)
    return judgement.verdict


def test_a_mismatch_in_many_narrow_stretches_is_not_masked_as_carriers(tmp_path, scattered):
    levels_db = 40 + relative_levels_db(SCAN_HZ, DISTANCES_M)
    levels_db[np.arange(len(SCAN_HZ)) % 12 < 3, 2:] += 15
    assert verdict(write_levels(tmp_path, SCAN_HZ, DISTANCES_M, scattered(levels_db, 0.3))) == "fail"


def test_bounds_that_hold_do_not_dilute_the_points_that_contradict(tmp_path):
    """At 1 km the model's level is some 20 dB under the noise. Six readings there are 4.4 dB above it."""
    frequency_hz = np.geomspace(150e3, 5e6, 100).round()
    distances_m = (30, 45, 60, 80, 100, 1000)
    levels_db = above_noise_of_0_db(28 + relative_levels_db(frequency_hz, distances_m))
    levels_db[[5, 22, 40, 55, 72, 88], -1] = 4.4
    noise = write_sweep(tmp_path / "noise.csv", frequency_hz, 0)
    assert verdict(write_levels(tmp_path, frequency_hz, distances_m, levels_db, noise=noise)) == "fail"


def test_positions_5_m_apart_confirm_nothing(tmp_path):
    frequency_hz = np.geomspace(150e3, 5e6, 12).round()
    assert verdict(write_levels(tmp_path, frequency_hz, (30, 35), np.full((12, 2), 20))) == "inconclusive"


def test_the_sources_comb_is_not_masked_as_carriers(tmp_path, scattered):
    """It agrees with the model, and only its teeth are above the limit."""
    site = TALL_LINE.replace("height_m = 29", "height_m = 29, x_m = 14")
    distances_m = (-30, 30, 60, 100)
    levels_db = -45 + relative_levels_db(SCAN_HZ, distances_m, site)
    levels_db[10::20] += 30
    write_levels(tmp_path, SCAN_HZ, distances_m, scattered(levels_db, 0.3), site=site, limit=FCC_TABLE)
    assert verdict(tmp_path) == "pass"
    assert linefield.assess(tmp_path).verdict == "fail"


def test_a_weak_carrier_does_not_excuse_a_strong_line_of_the_source(tmp_path, scattered):
    """At 1005 kHz the limit is -24.0 dBµA/m at 30 m, the source gives 0.2 dBµA/m and the carrier -82 dBµA/m."""
    at_the_line = SCAN_HZ == 1005e3
    levels_db = scattered(-45 + relative_levels_db(SCAN_HZ, DISTANCES_M), 0.3)
    levels_db[at_the_line] = [0.2, -7.3, -14.0, -23.2, -29.5]
    noise = write_sweep(tmp_path / "noise.csv", SCAN_HZ, scattered(np.where(at_the_line, -82, -90), 0.3))
    write_levels(tmp_path, SCAN_HZ, DISTANCES_M, levels_db, noise=noise, limit=FCC_TABLE)
    assert verdict(tmp_path) == "pass"
    assessed = linefield.assess(tmp_path)
    assert assessed.verdict == "fail"
    assert assessed.margin_db == pytest.approx(-24.2, abs=0.1)


def test_noise_that_is_known_for_one_axis_only_fails_no_right_model(tmp_path, scattered):
    distances_m = (30, 100, 300, 600)
    levels_db = scattered(above_noise_of_0_db(25 + relative_components_db(WIDE_BAND_HZ, distances_m)), 0.2)
    noise = write_sweep(tmp_path / "noise.csv", WIDE_BAND_HZ, 0)
    readings = []
    for (column, distance_m), (component, axis) in product(enumerate(distances_m), enumerate("xyz")):
        sweep = write_sweep(tmp_path / f"p{distance_m}{axis}.csv", WIDE_BAND_HZ, levels_db[:, column, component])
        readings.append({"file": sweep, "distance_m": distance_m, "axis": axis})
        if axis == "x":
            readings[-1]["noise"] = noise
    write_keys(tmp_path, readings)
    assert verdict(tmp_path) in ("pass", "inconclusive")
    assert "some axes have no noise" in " ".join(linefield.reduce(tmp_path).notes)


def test_a_monitor_counts_only_above_its_own_noise(tmp_path, scattered):
    """The source drifts by up to 4 dB. The monitor shows that, until it sinks into its noise at about 1 MHz."""
    levels_db = 50 + relative_levels_db(WIDE_BAND_HZ, DISTANCES_M)
    monitored_db = 40 - 45 * np.log10(WIDE_BAND_HZ / 150e3)
    readings = []
    for distance_m, level_db, drift_db in zip(DISTANCES_M, levels_db.T, (-2, 0, 2, 1, 2), strict=True):
        monitor_db = above_noise_of_0_db(monitored_db + drift_db)
        sweep = write_sweep(tmp_path / f"p{distance_m}.csv", WIDE_BAND_HZ, scattered(level_db + drift_db, 0.15))
        monitor = write_sweep(tmp_path / f"m{distance_m}.csv", WIDE_BAND_HZ, scattered(monitor_db, 0.15), "dBuV")
        readings.append({"file": sweep, "distance_m": distance_m, "axis": "total", "monitor": monitor})
    write_keys(tmp_path, readings)
    assert verdict(tmp_path) in ("pass", "inconclusive")

    profile = linefield.reduce(tmp_path)
    assert "monitor was not used" in " ".join(profile.notes)
    correction_db = profile.to_frame().query("distance_m == 100")["drift_db"]
    assert correction_db[:15].mean() == pytest.approx(-4, abs=0.3)
    assert correction_db[30:].isna().all()


def test_two_antennas_factors_do_not_cancel(tmp_path):
    (tmp_path / "loopA.csv").write_text("Frequency (MHz),Factor (dB(S/m))\n0.009,-30\n30,-30\n")
    (tmp_path / "loopB.csv").write_text("Frequency (MHz),Factor (dB(S/m))\n0.009,-35\n30,-36\n")
    write_scan(tmp_path / "near.dat", 70, "dBµV", detector="RMS", input_1="")
    write_scan(tmp_path / "far.dat", 50, "dBµV", detector="RMS", input_1="")
    readings = [
        {"file": "near.dat", "distance_m": 30, "axis": "total", "transducers": ["loopA.csv"]},
        {"file": "far.dat", "distance_m": 100, "axis": "total", "transducers": ["loopB.csv"]},
    ]
    (tmp_path / "campaign.toml").write_text(toml_text({"provenance": "synthetic", "readings": readings}))
    _, budget = judge(tmp_path)
    parts = {part.name: part.standard_db for part in budget.contributions}
    assert parts["antenna factor"][0] == pytest.approx([0, np.sqrt(2 / 3)])
    assert not parts["cable"].any()
