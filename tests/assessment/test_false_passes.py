"""Readings that invite a pass which they do not deserve. All levels are made up or synthetic."""

from pathlib import Path

import numpy as np
import pytest

import linefield
from support.campaigns import write_sweep
from support.esw import write_near_and_far, write_scan
from support.railway import ONE_LOUD_TRAIN, QUIET_ON_ONE_AXIS, write_railway
from support.tall_line import FCC_TABLE, TALL_LINE, relative_levels_db, write_keys, write_sheet

pytestmark = pytest.mark.usefixtures("in_scratch", "site_solved_once")
DISTANCES_M = (30, 100, 300)


def assert_judged(result, verdict, margin_db):
    assert result.verdict == verdict
    assert result.margin_db == pytest.approx(margin_db, abs=0.1)


def beside_the_railway(readings, **options):
    write_railway(Path(), readings)
    return linefield.assess("readings.csv", scenario="railway.toml", limit="limit.csv", limit_distance=10, **options)


def beside_the_fcc_limit(frequency_hz, excess_db):
    """Levels as [frequency, distance] that exceed 2400/f(kHz) µV/m by so much at 300 m, where that limit holds."""
    limit_dbua_m = 20 * np.log10(2400e3 / frequency_hz / 376.73)
    levels_db = relative_levels_db(frequency_hz, DISTANCES_M)
    return levels_db - levels_db[:, [-1]] + (limit_dbua_m + excess_db)[:, None]


def test_seven_quiet_trains_do_not_hide_a_loud_one():
    assert_judged(beside_the_railway(ONE_LOUD_TRAIN), "conditional fail", -2.2)


@pytest.mark.parametrize(
    ("options", "verdict", "margin_db"),
    [
        ({"rule": "EN 50121-2"}, "conditional fail", -2.5),
        ({"rule": "model"}, "conditional pass", 2.1),
        ({}, "conditional fail", -4.1),
    ],
)
def test_a_marginal_level_from_farther_away_is_no_plain_pass_under_any_rule(options, verdict, margin_db):
    readings = "Frequency (kHz);Distance (m);H (dBuA/m);Detector\n200;25;50;PK\n300;25;46;PK\n"
    assert_judged(beside_the_railway(readings, **options), verdict, margin_db)


def test_one_axis_passes_only_a_limit_that_asks_for_no_more():
    assert_judged(beside_the_railway(QUIET_ON_ONE_AXIS), "inconclusive", 37.3)
    assert_judged(beside_the_railway(QUIET_ON_ONE_AXIS, limit_terms={"axes": "x"}), "pass", 37.3)


def test_a_peak_counts_that_falls_between_the_nearest_positions_frequencies(tmp_path):
    frequency_hz = np.arange(150e3, 471e3, 2e3)
    levels_db = beside_the_fcc_limit(frequency_hz, np.where(frequency_hz == 254e3, 22, -8))
    write_sweep(tmp_path / "30.csv", frequency_hz[::5], levels_db[::5, 0])
    write_sweep(tmp_path / "100.csv", frequency_hz, levels_db[:, 1])
    write_sweep(tmp_path / "300.csv", frequency_hz, levels_db[:, 2])
    readings = [{"file": f"{x}.csv", "distance_m": x, "axis": "total"} for x in DISTANCES_M]
    assert_judged(linefield.assess(write_keys(tmp_path, readings, limit=FCC_TABLE)), "fail", -22.0)


def test_a_monitor_does_not_lower_a_level_that_was_read(tmp_path):
    """The source is 7 dB under the limit, but is 14 dB stronger while 300 m is read."""
    frequency_hz = np.geomspace(150e3, 480e3, 30).round()
    levels_db = beside_the_fcc_limit(frequency_hz, -7)
    readings = []
    for distance_m, level_db, rise_db in zip(DISTANCES_M, levels_db.T, (0, 0, 14), strict=True):
        sweep = write_sweep(tmp_path / f"p{distance_m}.csv", frequency_hz, level_db + rise_db)
        monitor = write_sweep(tmp_path / f"m{distance_m}.csv", frequency_hz, 60 + rise_db, "dBuV")
        readings.append({"file": sweep, "distance_m": distance_m, "axis": "total", "monitor": monitor})
    assert_judged(linefield.assess(write_keys(tmp_path, readings, limit=FCC_TABLE)), "fail", -7.0)


def test_frequencies_between_two_bands_are_not_covered(tmp_path):
    """Of the limit's ln(30 MHz / 9 kHz), the readings span ln(400/150) and ln(5/3). Bridging the gap gives 43 %."""
    frequency_hz = np.concatenate([np.linspace(150e3, 400e3, 26), np.linspace(3e6, 5e6, 21)])
    sheet = write_sheet(tmp_path / "levels.csv", frequency_hz, [30, 300], np.full((47, 2), -60))
    result = linefield.assess(sheet, limit="fcc-15.209")
    covered = (np.log(400 / 150) + np.log(5 / 3)) / np.log(30e6 / 9e3)
    assert result.to_dict()["assessment"]["coverage"] == pytest.approx(covered, abs=0.005)


def test_an_average_in_10_hz_shows_nothing_of_a_limit_in_9_khz(tmp_path):
    for name, level in (("near.dat", 15), ("far.dat", 0)):
        write_scan(tmp_path / name, level, "dBµV/m", detector="AVERAGE", bandwidth_hz=10, input_1="")
    assert linefield.assess(write_near_and_far(tmp_path), limit="fcc-15.209").verdict == "inconclusive"


def test_the_fccs_distance_counts_from_the_closest_conductor():
    """So the reading at 42 m is the one at the limit's 30 m, and 24 dBµV/m is 5.54 dB under its 30 µV/m."""
    Path("site.toml").write_text("""
        line = { length_m = 3000, conductors = [{ height_m = 12, x_m = -12 }, { height_m = 12, x_m = 12 }] }
        ground = { resistivity_ohm_m = 100 }
        sources = [{ kind = "converter", current_a = 10 }]
        observers = { frequencies_hz = [1e6], distances_m = [30] }
    """)
    Path("levels.csv").write_text("Frequency (MHz),30 m (dBµV/m),42 m (dBµV/m)\n2,33,24\n5,33,24\n", encoding="utf-8")
    assert_judged(linefield.assess("levels.csv", limit="fcc-15.209", scenario="site.toml"), "pass", 5.54)


def test_orientations_in_words_are_three_axes_and_no_repeats(tmp_path):
    """The limit is -22.0 dBµA/m at 30 m. The total is 2 dB above it, and the mean of the three would be below."""
    (tmp_path / "levels.csv").write_text(
        "Levels in dBuA/m\n"
        "Frequency (Hz),30 m across,30 m along,30 m vertical,100 m across,100 m along,100 m vertical\n"
        "2000000,-20.1,-40.2,-37.9,-33.8,-44.3,-58.1\n"
        "2961936,-20.1,-38.0,-38.4,-33.3,-42.4,-58.4\n"
        "5000000,-20.2,-34.3,-37.7,-32.4,-40.4,-56.9\n"
    )
    write_keys(tmp_path, [{"file": "levels.csv"}], limit=FCC_TABLE)
    first = linefield.reduce(tmp_path).to_frame().iloc[0]
    assert first["axes"] == "xyz"
    assert first["h_dbua_m"] == pytest.approx(10 * np.log10(10**-2.01 + 10**-4.02 + 10**-3.79), abs=0.005)
    assert_judged(linefield.assess(tmp_path), "conditional fail", -2.0)


@pytest.mark.parametrize("command", ["compare", "assess"])
def test_strict_covers_a_limit_that_judges_nothing(cli, without_reports, command):
    """The limit's kilohertz were typed under a heading in hertz."""
    frequency_hz = np.geomspace(200e3, 450e3, 8).round()
    write_sheet(Path("levels.csv"), frequency_hz, DISTANCES_M, 30 + relative_levels_db(frequency_hz, DISTANCES_M))
    Path("limit.csv").write_text("Frequency (Hz),Limit (dBuA/m)\n150,-40\n5000,-40\n")
    Path("site.toml").write_text(TALL_LINE)
    arguments = command, "levels.csv", "--scenario", "site.toml", "--limit", "limit.csv", "--limit-distance", 30
    assert cli(*arguments).status == 0
    assert cli(*arguments, "--strict").status == 1
