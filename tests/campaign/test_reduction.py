from itertools import product

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield import InputError
from linefield.solver.simulation import solve
from support import exports
from support.campaigns import site, write_campaign, write_raw_campaign, write_sweep

GRID = np.arange(200e3, 700e3, 5e3)
LOOP = "Frequency (Hz),Antenna factor ({})\n100000,-30\n10000000,-20\n"


@pytest.fixture
def reduce(tmp_path):
    """Reduces readings, after writing the other `files`. It gives the profile's table, and the notes as one text.

    A reading is a distance, an axis, its levels and any further keys in TOML. Levels, here and in `files`, are numbers
    at `frequency_hz` or a pair of frequencies and numbers. Instead a reading may name a file, and a file may be a text.
    """

    def run(readings, top="", frequency_hz=GRID, unit="dBuA/m", files=None):
        def write_levels(name, levels):
            grid_hz, values = levels if isinstance(levels, tuple) else (frequency_hz, levels)
            return write_sweep(tmp_path / name, grid_hz, values, unit)

        for name, content in (files or {}).items():
            if isinstance(content, str):
                (tmp_path / name).write_text(content)
            else:
                write_levels(name, content)
        entries = []
        for index, (distance_m, axis, levels, *further) in enumerate(readings):
            name = levels if isinstance(levels, str) else write_levels(f"r{index}.csv", levels)
            keys = [f'file = "{name}"', f"distance_m = {distance_m}", f'axis = "{axis}"', *further]
            entries.append("{ " + ", ".join(keys) + " }")
        (tmp_path / "campaign.toml").write_text(f"{top}\nreadings = [{', '.join(entries)}]\n")
        profile = linefield.reduce(tmp_path)
        table = profile.to_frame().set_index(["distance_m", "frequency_hz"]).sort_index()
        return table, " ".join(profile.notes)

    return run


@pytest.mark.parametrize(
    ("unit", "level", "factor", "expected"),
    [
        ("dBuV", 60, "dB(S/m)", 35),
        ("dBm", -46.99, "dB(S/m)", 35),
        ("mV", 1, "dB(S/m)", 35),
        ("dBuV", 60, "dB(1/m)", 35 - 51.52),
    ],
)
def test_antenna_factor_is_interpolated_in_log_frequency(reduce, unit, level, factor, expected):
    files = {"loop.csv": LOOP.format(factor)}
    table, _ = reduce([(30, "total", level)], 'transducers = ["loop.csv"]', [1e6], unit, files)
    assert table["h_dbua_m"].item() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("result", "expected"), [("LEVEL_DBUA_M", 35.5), ("dBuV/m", 35.5 - 51.52)])
def test_rohde_schwarz_correction_table(reduce, result, expected):
    table = (
        "sep=;\nType;RS_TransducerFactor;\nName;loop\nXAxisScaling;LOG\n"
        f"YAxisUnit;{result}\nNoOfPoints;2\n100000;-29,5\n10000000;-19,5\n"
    )
    levels, _ = reduce([(30, "total", 60)], 'transducers = ["loop.csv"]', [1e6], "dBuV", {"loop.csv": table})
    assert levels["h_dbua_m"].item() == pytest.approx(expected, abs=0.005)


def test_chain_of_loop_cable_and_preamplifier(reduce):
    files = {
        "loop.csv": "Amplitude Correction\nloop\nFrequency Unit,MHz\nAntenna Unit,dBuA/m\nDATA\n0.1,-30\n10,-20\n",
        "amp.csv": "Frequency (MHz),Gain (dB)\n0.1,20\n10,20\n",
    }
    chain = 'transducers = ["loop.csv", { db = 1.5 }, { file = "amp.csv", subtract = true }]'
    assert reduce([(30, "total", 60)], chain, [1e6], "dBuV", files)[0]["h_dbua_m"].item() == pytest.approx(16.5)
    with pytest.raises(InputError, match="reads like a gain"):
        reduce([(30, "total", 60)], chain.replace(", subtract = true", ""), [1e6], "dBuV", files)


@pytest.mark.parametrize(
    ("unit", "chain", "factor", "message"),
    [
        ("dBuV/m", '["loop.csv"]', "dB(S/m)", "applied twice"),
        ("dBuV", '["loop.csv", "./loop.csv"]', "dB(S/m)", "applied twice"),
        ("dBuV", '["loop.csv", { db = 20, unit = "dB/m" }]', "dB(S/m)", "applied twice"),
        ("dBuV", "[]", "dB(S/m)", "needs an antenna factor"),
        ("dBuV", '["loop.csv"]', "dB", "which antenna factor"),
        ("dBuV", '[{ file = "loop.csv", unit = "dB(1/m)" }]', "dB(S/m)", "the file says"),
    ],
)
def test_a_wrong_chain_is_refused(reduce, unit, chain, factor, message):
    with pytest.raises(InputError, match=message):
        reduce([(30, "total", 60)], f"transducers = {chain}", [1e6], unit, {"loop.csv": LOOP.format(factor)})


def test_a_table_is_never_extrapolated(reduce):
    table, notes = reduce(
        [(30, "total", 60)], 'transducers = ["loop.csv"]', [0, 9e4, 1e5], "dBuV", {"loop.csv": LOOP.format("dB(S/m)")}
    )
    assert list(table.index) == [(30, 1e5)]
    assert "never extrapolated" in notes
    assert "0 Hz" in notes


def test_a_missing_axis_is_reported_and_compared_like_for_like(reduce):
    table, notes = reduce([(30, "x", 40), (30, "y", 20), (30, "z", 40), (100, "y", 10), (100, "z", 30)])
    assert table.loc[100, "attenuation_db"].to_numpy() == pytest.approx(10)
    assert set(table.loc[100, "axes"]) == {"yz"}
    assert "Axis x is missing at 100 m" in notes


def test_a_single_axis_campaign_stays_marked(reduce):
    table, notes = reduce([(30, "x", 40), (100, "x", 30)])
    assert set(table["axes"]) == {"x"}
    assert "single-axis" in notes


def test_noise_thresholds(reduce):
    readings = [
        (30, "total", 20.1),
        (100, "total", 19.9),
        (200, "total", 3.0103),
        (300, "total", 2),
        (400, "total", -3),
    ]
    table = reduce(readings, 'noise = "noise.csv"', [1e6], files={"noise.csv": 0})[0]
    assert list(table["status"]) == ["valid", "noise_corrected", "noise_corrected", "below_noise", "below_noise"]
    assert list(table["h_dbua_m"]) == pytest.approx([20.1, 19.8553, 0, 2, -3], abs=1e-4)
    assert list(table["attenuation_db"].isna()) == [False, False, False, True, True]


def test_each_axis_has_its_own_noise_and_drift_scales_what_is_left(reduce):
    levels_db = {30: 40, 100: 3.0103}
    readings = [(x, axis, levels_db[x], f'monitor = "m{x}.csv"') for x, axis in product(levels_db, "xyz")]
    table, notes = reduce(readings, 'noise = "noise.csv"', files={"noise.csv": 0, "m30.csv": 50, "m100.csv": 56})
    assert table.loc[100, "h_dbua_m"].to_numpy() == pytest.approx(4.7712 - 6, abs=1e-3)
    assert "6.0 dB" in notes


def test_drift_without_a_monitor(reduce):
    assert "Drift is unknown" in reduce([(30, "total", 40), (100, "total", 30)])[1]
    assert "differ by 2.0 dB" in reduce([(30, "total", 40), (100, "total", 30), (30, "total", 42)])[1]


def test_a_monitor_needs_its_reference(reduce):
    with pytest.raises(InputError, match="need a monitor too"):
        reduce([(30, "total", 40), (100, "total", 30, 'monitor = "m.csv"')], files={"m.csv": 1})


def test_carriers_are_told_from_harmonics(reduce):
    def levels(broadband):
        harmonic, carrier, weak = np.full((3, len(GRID)), -200.0)
        harmonic[20] = broadband + 25
        carrier[49:52] = [45, 60, 45]
        weak[80] = 25
        return 10 * np.log10(sum(10 ** (part / 10) for part in (broadband, harmonic, carrier, weak)))

    table, _ = reduce([(30, "total", levels(40)), (100, "total", levels(27)), (300, "total", levels(10))])
    for distance in (30, 100, 300):
        assert list(np.flatnonzero(table.loc[distance, "status"] == "ambient")) == [49, 50, 51, 80]


def test_neither_a_steep_start_nor_a_broad_rise_is_a_carrier(reduce):
    frequency_hz = np.linspace(9e3, 5e6, 1000)
    far = -30 * np.log10(frequency_hz / 1e6)
    far[np.abs(frequency_hz - 2e6) < 120e3] += 12
    table, _ = reduce([(30, "total", 80), (300, "total", far)], frequency_hz=frequency_hz)
    assert set(table["status"]) == {"valid"}


def test_source_off_sweep_and_excluded_bands(reduce):
    top = 'noise = "off.csv"\nexclude = [{ from_hz = 200e3, to_hz = 205e3, reason = "=railway" }]'
    table, _ = reduce([(30, "total", 60)], top, files={"off.csv": np.where(GRID == 400e3, 30.0, 0.0)})
    reasons = table.loc[30][table.loc[30, "status"] == "ambient"]["reason"]
    assert reasons.to_dict() == {
        200e3: "excluded: =railway",
        205e3: "excluded: =railway",
        400e3: "carrier: a narrow peak in the noise sweep",
    }


def test_grids_are_aligned_without_bridging_a_gap(reduce):
    other = GRID[(GRID < 300e3) | (GRID > 500e3)] + 2e3
    table, notes = reduce([(30, "total", GRID / 1e5), (100, "total", (other, other / 1e5 - 12))])
    attenuation = table.loc[100, "attenuation_db"].dropna()
    assert attenuation.to_numpy() == pytest.approx(12)
    assert list(attenuation.index) == [f for f in GRID if 200e3 < f < 300e3 or f > 505e3]
    assert "aligned" in notes


def test_spot_frequencies_are_not_interpolated(reduce):
    table, notes = reduce([(30, "total", ([1e5, 1e6, 5e6], 40)), (100, "total", ([1e5, 5e5, 5e6], 30))])
    assert list(table.loc[100, "attenuation_db"].dropna().index) == [1e5, 5e6]
    assert "no matching reading" in notes


def test_of_a_repeated_frequency_the_highest_level_is_kept(reduce):
    table, notes = reduce([(30, "total", ([3e5, 1e5, 2e5, 2e5], [1, 2, 7, 5]))])
    assert list(table["h_dbua_m"]) == pytest.approx([2, 7, 1])
    assert "repeated" in notes


def export(detector="RMS", bandwidth=9000, frequency_hz=(150_000, 160_000)):
    text = "\n".join([*exports.rs_ascii([(f, 40) for f in frequency_hz]), ""]).replace("dBm", "dBuA/m")
    return text.replace("Detector;AVERAGE;", f"Detector;{detector};\nRBW;{bandwidth};Hz")


@pytest.mark.parametrize(
    ("other", "message"), [({"detector": "MAX PEAK"}, "mixed detectors"), ({"bandwidth": 200}, "mixed bandwidths")]
)
def test_mixed_settings_at_one_frequency_are_refused(reduce, other, message):
    with pytest.raises(InputError, match=rf"b\.dat.*a\.dat.*150 kHz.*{message}"):
        reduce([(30, "x", "a.dat"), (100, "x", "b.dat")], files={"a.dat": export(), "b.dat": export(**other)})


def test_band_files_with_their_own_bandwidths_join(reduce):
    files = {"a.dat": export(bandwidth=200, frequency_hz=(140_000, 150_000)), "b.dat": export()}
    table, notes = reduce([(30, "x", "a.dat"), (30, "x", "b.dat")], files=files)
    assert list(table.loc[30].index) == [140e3, 150e3, 160e3]
    assert "Drift is unknown" in notes


def test_the_campaign_chooses_among_traces(reduce):
    files = {"a.txt": "Rel. SW 1\nFrequency\tPeak\tAvg\n[MHz]\t[dBuA/m]\t[dBuA/m]\n1\t50\t40\n"}
    both = reduce([(30, "x", "a.txt")], files=files)[0].set_index("detector")["h_dbua_m"]
    assert both.to_dict() == pytest.approx({"peak": 50, "average": 40})
    assert reduce([(30, "x", "a.txt")], 'detector = "AVERAGE"')[0]["h_dbua_m"].item() == pytest.approx(40)
    assert reduce([(30, "x", "a.txt", "trace = 1")])[0]["h_dbua_m"].item() == pytest.approx(50)


def test_all_problems_are_reported_at_once(reduce):
    readings = [(30, "x", "gone.dat"), (60, "x", "cut.dat"), (100, "w", 30), (200, "x", 30, "monitr = 1")]
    readings += [(300, "x", "a.dat"), (400, "x", "b.dat")]
    files = {"cut.dat": export()[:-15], "a.dat": export(), "b.dat": export("Peak")}
    with pytest.raises(InputError) as error:
        reduce(readings, 'titel = "a"\nscenario = "nowhere.toml"', files=files)
    for word in ("gone.dat", "cut.dat", "readings[3].axis", "'monitor'", "'title'", "nowhere.toml", "mixed detectors"):
        assert word in str(error.value)


def test_no_reading_at_the_reference_distance(tmp_path):
    write_campaign(tmp_path, [[40, 30]], [1e6], [20, 100])
    with pytest.raises(InputError, match=r"reference_distance_m = 30.*20, 100 m"):
        linefield.reduce(tmp_path)
    table = linefield.reduce(tmp_path, reference_distance_m=20).to_frame()
    assert list(table["attenuation_db"]) == pytest.approx([0, 10])


def assert_recovers(table):
    """The profile's table, with the true attenuation, the signal over the noise, and where the carriers are."""
    usable = table["status"].isin(["valid", "noise_corrected"])
    is_carrier = table["carrier"] == 1
    error_db = table["attenuation_db"] - table["attenuation_db_true"]
    assert (error_db[table["distance_m"] != 30].dropna().abs() <= 1.5).mean() >= 0.95
    assert usable[(table["snr_db"] >= 6) & ~is_carrier].mean() >= 0.9
    assert is_carrier.any()
    assert not usable[is_carrier].any()


def test_independent_synthetic_campaign(test_data):
    truth = pd.read_csv(test_data / "campaign" / "truth.csv")
    ours = linefield.reduce(test_data / "campaign").to_frame()
    table = ours.merge(truth, on=["frequency_hz", "distance_m"], suffixes=("", "_true"))
    assert len(table) == len(truth)
    assert_recovers(table)


@pytest.mark.parametrize(("seed", "resistivity", "points"), [(1, 20, 60), (2, 300, 200), (3, 2000, 1200), (4, 100, 90)])
def test_other_sites_and_drifts(tmp_path, seed, resistivity, points):
    frequency_hz = np.geomspace(150e3, 5e6, points).round(-2)
    scenario = site(resistivity, length=800 * seed, height=12 + 6 * seed)
    scenario = scenario.observing(frequencies_hz=frequency_hz, distances_m=[30, 80, 200, 500])
    carriers_hz = frequency_hz[np.random.default_rng(seed).choice(points, 4, replace=False)]
    write_raw_campaign(tmp_path, scenario, drift_db=4, seed=seed, carriers_hz=carriers_hz)
    table = linefield.reduce(tmp_path).to_frame()
    table["attenuation_db_true"] = solve(scenario).attenuation_db.ravel()
    table["snr_db"] = table["h_dbua_m"] - table["noise_dbua_m"]
    table["carrier"] = table["frequency_hz"].isin(carriers_hz)
    assert_recovers(table)


@pytest.mark.parametrize(
    "cable",
    [
        "! a cable\n# MHZ S DB R 50\n0.1 -30 0 -6 0 -6 0 -30 0\n10 -30 0 -6 0 -6 0 -30 0\n",
        "#hz s ri r 50\n1e5 0 0 0.3007 -0.401 0 0 0 0\n1e7 0 0 0 0.5012 0 0 0 0 ! end\n",
        "# kHz S MA R 50\n100 0 0 0.5012 10 0 0 0 0\n10000 0 0 0.5012 80 0 0 0 0\n",
        "freq[Hz];db:Trc1_S21;ang:Trc1_S21;\n1e5;-6;1;\n1e7;-6;2;\n",
        "Frequency (MHz),S11 (dB),S21 (dB)\n0.1,-30,-6\n10,-30,-6\n",
    ],
)
def test_s21_is_a_loss_to_add(reduce, cable):
    files = {"loop.csv": LOOP.format("dB(S/m)"), "cable.s2p": cable}
    table, _ = reduce([(30, "total", 60)], 'transducers = ["loop.csv", "cable.s2p"]', [1e6], "dBuV", files)
    assert table["h_dbua_m"].item() == pytest.approx(41, abs=0.005)


@pytest.mark.parametrize("unit", ["dB/m/Ohm", "dB/Ωm", "dB/(Ohm m)", "dB(1/Ωm)", "dBS/m", "dB/(m·Ω)"])
def test_spellings_of_a_magnetic_factor(reduce, tmp_path, unit):
    (tmp_path / "loop.csv").write_text(LOOP.format(unit), encoding="utf-8")
    table, _ = reduce([(30, "total", 60)], 'transducers = ["loop.csv"]', [1e6], "dBuV")
    assert table["h_dbua_m"].item() == pytest.approx(35)


def test_a_current_probe_serves_a_monitor_and_no_reading(reduce):
    files = {
        "probe.csv": "f (kHz),Transfer Impedance (dBOhm)\n1,5\n9000,5\n",
        "m30.csv": 50,
        "m100.csv": 53,
        "loop.csv": LOOP.format("dB(S/m)"),
    }
    readings = [(x, "total", 60, f'monitor = {{ file = "m{x}.csv", transducers = "probe.csv" }}') for x in (30, 100)]
    table, _ = reduce(readings, 'transducers = "loop.csv"', [1e6], "dBuV", files)
    assert list(table["drift_db"]) == pytest.approx([0, -3])
    with pytest.raises(InputError, match="a current probe"):
        reduce([(30, "total", 60)], 'transducers = "probe.csv"', [1e6], "dBuV")


def test_min_hold_is_not_compared_with_max_hold(reduce):
    files = {name: export().replace("CLR/WRITE", mode) for name, mode in (("a.dat", "MAX HOLD"), ("b.dat", "MIN HOLD"))}
    with pytest.raises(InputError, match="mixed trace modes"):
        reduce([(30, "x", "a.dat"), (100, "x", "b.dat")], files=files)
