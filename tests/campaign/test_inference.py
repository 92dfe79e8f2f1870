"""`init` on a laboratory's folder."""

from itertools import product

import pytest

import linefield
from linefield import InputError
from linefield.formats.file_names import read_name
from support.campaigns import DISTANCES_M, FREQUENCIES_HZ, site, write_campaign
from support.folders import BAND_A_HZ, by_file, export, factor, folder_of
from support.workbooks import WRITERS


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("MP3_100m_X_ein_BandB.dat", {"position": "3", "distance_m": 100, "axis": "x", "state": "on", "band": "B"}),
        (
            "links/Pos 2 - 7,5 m längs AUS Wdh2.csv",
            {"side": "left", "position": "2", "distance_m": 7.5, "axis": "y", "state": "off", "repeat": "2"},
        ),
        (
            "2026-05-03_-30m_Hz_h1.5m_QP.csv",
            {"date": "2026-05-03", "distance_m": -30, "axis": "z", "height_m": 1.5, "detector": "quasi-peak"},
        ),
        ("P4-100ft-rod-150k-30M.txt", {"position": "4", "distance_m": 30.48, "antenna": "rod", "band": "150k-30M"}),
        ("MP3X_HFH2-Z2_Grundrauschen.dat", {"position": "3", "axis": "x", "state": "off"}),
        ("Monitor_MP12a.dat", {"monitor": True, "position": "12a"}),
        ("30m_Kabel10m_preamp_off.dat", {"distance_m": 30, "cable_m": 10}),
        ("MP1.2_h=1,5m_30m_40m.dat", {"position": "1.2", "height_m": 1.5}),
        ("1.200m.dat", {}),
        ("Messung 0030.dat", {}),
    ],
)
def test_a_name_says_only_what_is_certain(name, keys):
    assert read_name(name).keys == keys


BANDS = {"A": {"frequency_hz": BAND_A_HZ, "rbw": 200}, "B": {}}
STATES = [("ein", "on", 60), ("aus", "off", 10)]
"""The word in a file's name, what it means, and the level in dBµV."""
ORIENTATIONS = [("X", "x", "loop", -30), ("Y", "y", "loop", -30), ("Z", "z", "loop", -30), ("Stab", "z", "rod", 20)]
"""The word in a file's name, the axis, the antenna and its factor."""
CABLE_DB = 1


def write_position(folder, number, distance_m, band):
    """Returns what each file should be taken for. Each position's loop is as many metres high as its number."""
    side = "rechts" if distance_m > 0 else "links"
    export(folder / f"Monitor_MP{number}_Band{band}.dat", 70 + number, **BANDS[band])
    expected = {}
    for (word, state, level), (part, axis, antenna, factor_db) in product(STATES, ORIENTATIONS):
        name = f"MP{number}_{abs(distance_m)}m_{side}_{part}_{word}_Band{band}.dat"
        export(folder / name, level, **BANDS[band])
        expected[name] = (distance_m, axis, antenna, state, number, level + factor_db + CABLE_DB)
    return expected


def laboratory(folder):
    """Two sides, two bands, a loop and a rod, off readings, monitors, noise, a cable and a log."""
    expected = {}
    for band, settings in BANDS.items():
        export(folder / f"Rauschen_Band{band}.dat", 0, **settings)
        for number, distance_m in enumerate([30, 100, -100], start=1):
            expected |= write_position(folder, number, distance_m, band)
    factor(folder / "Kalibrierung" / "AF_Rahmen.csv")
    factor(folder / "Kalibrierung" / "AF_Stab.csv", 20, "dB(1/m)")
    factor(folder / "Kalibrierung" / "Kabel.csv", CABLE_DB, "dB", title="Dämpfung")
    (folder / "Notizen.txt").write_text("Es regnete.\n")
    return expected


LOG = [
    ["Messpunkt", "Abstand (m)", "Antennenhöhe (m)", "Wetter"],
    ["MP1", 30, 1, "trocken"],
    ["MP2", 100, 2, "trocken"],
    ["MP3", 100, 3, "trocken"],
]


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_laboratorys_folder_needs_no_edit(tmp_path, cli, suffix):
    expected = laboratory(tmp_path)
    WRITERS[suffix](tmp_path / f"Feldprotokoll.{suffix}", LOG)
    run = cli("init", ".")
    assert "?" not in run.out
    assert "At -100 m: 16 files; position 3" in run.out
    assert (tmp_path / "campaign.toml").read_text().count("files = ") == 4
    assert by_file(tmp_path, "distance_m", "axis", "antenna", "state", "height_m", "level") == {
        name: pytest.approx(keys) for name, keys in expected.items()
    }
    profile = linefield.reduce(tmp_path)
    assert not profile.doubts
    for measurement in profile.campaign.measurements:
        position, *_, band = measurement.field.origin.split("_")
        assert measurement.monitor.sweep.origin == f"Monitor_{position}_{band}"
        assert measurement.noise[0].origin == f"Rauschen_{band}"


def test_a_log_gives_nameless_exports_their_keys_and_their_antennas(tmp_path):
    rows = ["File,Distance (m),Axis,Antenna", "TR01,30,x,HFH2-Z2", "TR02,100,x,HFH2-Z2", "TR03,200,x,EMCO 6502"]
    folder_of(tmp_path, {f"TR0{n}.DAT": 60 for n in (1, 2, 3)}, log="\n".join(rows))
    (tmp_path / "loop.csv").rename(tmp_path / "AF_HFH2-Z2.csv")
    factor(tmp_path / "AF_6502.csv", -40)
    assert linefield.init(tmp_path).questions == ()
    assert list(by_file(tmp_path, "distance_m", "level").values()) == [(30, 30), (100, 30), (200, 20)]


def test_each_band_gets_the_loop_that_covers_it(tmp_path):
    export(tmp_path / "30m_x_low.dat", 60, BAND_A_HZ)
    export(tmp_path / "30m_x_high.dat", 60)
    factor(tmp_path / "a.csv", -10, band_hz=(9e3, 150e3))
    factor(tmp_path / "b.csv", -30, band_hz=(150e3, 30e6))
    assert linefield.init(tmp_path).questions == ()
    assert by_file(tmp_path, "level") == {"30m_x_low.dat": (50,), "30m_x_high.dat": (30,)}


@pytest.mark.parametrize(
    ("names", "asked"),
    [
        (["p0100_x.dat"], "Fill in distance_m"),
        (["100m.dat"], "Fill in axis"),
        (["100m_x_preamp_off.dat"], "Fill in state"),
        (["100m_x_Nord.dat", "200m_x_Sued.dat"], "Fill in side"),
        (["100m_x_ein.dat", "100m_x_aus.dat"], "Fill in state"),
        (["100m_x_Volllast.dat", "100m_x_Teillast.dat"], "Are they repeats"),
        (["MP2_100m_x.dat", "MP5_100m_x.dat"], "Are they repeats"),
        (["2025/100m_x.dat", "2026/100m_x.dat"], "Are they repeats"),
        (["100m_x_20dB.dat"], "signal's path"),
        (["100m_x_übersteuert.dat"], "Are the levels sound"),
        (["100m_x_ohneVV.dat"], "signal's path"),
        (["10m_vom_Aussenleiter_x.dat"], "aussenleiter"),
        (["30m_x_corona_noise.dat"], "that the source was off"),
        (["Mon_30m_x.dat"], "Are they repeats"),
        (["MP1_100m_x.dat", "MP1_300m_x.dat"], "Are those distances right"),
        (["100m_x_QP.dat"], "the export says rms"),
        (["Monitor_30m_a.dat", "Monitor_30m_b.dat"], "is its monitor"),
    ],
)
def test_what_is_not_certain_is_a_question_that_stops_reduce(tmp_path, names, asked):
    started = linefield.init(folder_of(tmp_path, dict.fromkeys(["30m_x.dat", *names], 40)))
    assert asked in " ".join(started.questions)
    with pytest.raises(InputError, match=r"\?"):
        linefield.reduce(tmp_path)


@pytest.mark.parametrize(("table", "unit"), [("loop2.csv", "dB(S/m)"), ("cable2.csv", "dB")])
def test_of_two_like_tables_none_is_chosen(tmp_path, table, unit):
    folder_of(tmp_path, {"30m_x.dat": 40})
    factor(tmp_path / "cable1.csv", 1, "dB", title="Loss")
    factor(tmp_path / table, 2, unit, title="Loss" if unit == "dB" else "Factor")
    assert table in linefield.init(tmp_path).questions[0]
    with pytest.raises(InputError, match="Settle this"):
        linefield.reduce(tmp_path)


def test_running_numbers_are_repeats_and_l_and_r_are_sides(tmp_path):
    distances_m = {"30m_R_x_001.dat": (30,), "30m_R_x_002.dat": (30,), "30m_L_x_003.dat": (-30,)}
    folder_of(tmp_path, dict.fromkeys(distances_m, 40))
    assert not linefield.init(tmp_path).questions
    assert by_file(tmp_path, "distance_m") == distances_m


def test_a_contradicting_log_a_cut_file_and_a_stray_monitor_are_reported(tmp_path):
    levels = dict.fromkeys(["MP1_30m_x.dat", "MP2_100m_x.dat", "MP3_200m_x.dat"], 40)
    folder_of(tmp_path, levels, log="Position;Distance (m)\nMP1;30\nMP2;150\nMP3;200\n")
    cut = tmp_path / "MP3_200m_x.dat"
    cut.write_text(cut.read_text().replace("Values;3", "Values;9"))
    questions = " ".join(linefield.init(tmp_path).questions)
    assert "line 3: has distance_m = 150 for MP2_100m_x.dat" in questions
    assert "MP3_200m_x.dat: line 9: declares 9 points" in questions

    other = folder_of(tmp_path / "other", {"MP1_30m_x.dat": 40, "Monitor_MP7.dat": 40})
    assert "Monitor_MP7.dat: Which readings" in linefield.init(other).questions[0]
    assert "Monitor_MP7.dat may hold levels" in linefield.reduce(other).doubts[0]


def test_the_example_site_is_never_taken_for_the_line(tmp_path, cli, without_rendering):
    linefield.init(folder_of(tmp_path / "first", {"30m_x.dat": 40}))
    example = tmp_path / "first" / "site.toml"
    scenario = linefield.load_scenario(example).observing(frequencies_hz=FREQUENCIES_HZ[:4], distances_m=DISTANCES_M)
    levels_db = linefield.simulate(scenario).to_frame()["h_dbua_m"].to_numpy().reshape(4, -1)
    folder = write_campaign(tmp_path / "second", levels_db, FREQUENCIES_HZ[:4])
    assert cli("compare", folder, "--scenario", example, "--provenance", "measured", "-o", "out").status == 0
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "It is not the real line" in html.split("<nav>")[0]
    assert '<div class="value">Inconclusive' in html
    with pytest.raises(InputError, match="replace the example values"):
        linefield.assess(folder, scenario=example, limit="fcc-15.209", rule="model")

    example.write_text(example.read_text().replace("height_m = 26", "height_m = 31"))
    assert "for length_m, attenuation_db_per_km" in " ".join(linefield.reduce(tmp_path / "first").notes)
    example.write_text(example.read_text().partition("\n")[2])
    assert "example" not in " ".join(linefield.reduce(tmp_path / "first").notes)
    assert "example" not in " ".join(linefield.reduce(folder, scenario=site()).notes)


def test_a_table_serves_only_its_own_subfolder_and_a_monitors_serves_no_reading(tmp_path):
    folder_of(tmp_path, {"Tag1/30m_x.trc": 40, "Tag2/100m_x.trc": 40, "Mon_12/200m_x.dat": 40})
    factor(tmp_path / "Tag2" / "Kabel.csv", 2, "dB", title="Loss")
    factor(tmp_path / "Kabel_Monitor.csv", 5, "dB", title="Loss")
    assert linefield.init(tmp_path).questions == ()
    assert by_file(tmp_path, "level") == {"Tag1/30m_x.trc": (10,), "Tag2/100m_x.trc": (12,), "Mon_12/200m_x.dat": (10,)}


def test_ez_is_a_rods_reading(tmp_path):
    folder_of(tmp_path, {"30m_Hx.dat": 40, "30m_Ez.dat": 40})
    factor(tmp_path / "AF_Stab.csv", 20, "dB(1/m)")
    assert linefield.init(tmp_path).questions == ()
    assert by_file(tmp_path, "antenna", "level") == {"30m_Hx.dat": ("loop", 10), "30m_Ez.dat": ("rod", 60)}


@pytest.mark.parametrize(
    ("files", "asked"),
    [
        ({"Preamp.csv": "Frequency (Hz),Value (dB)\n9000,20\n3e7,20\n"}, "named like an amplifier"),
        ({"Daempfungsglied.csv": "Frequency (Hz),Loss (dB)\n9000,20\n3e7,20\n"}, "were in the signal's path"),
        ({"log.csv": "Messpunkt;Abstand soll (m);Abstand ist (m)\nMP1;30;90\n"}, "'Abstand soll (m)' was not used"),
        ({"log.csv": "Punkt;Entf. [m]\nMP1;90\n"}, "has distance_m = 90"),
        ({"log.csv": "MP;Betriebszustand\nMP1;Volllast\n"}, "line 2: the state is 'Volllast'"),
        ({"log.csv": "MP;Bemerkung\nMP1;tatsächlich 230 m\n"}, "230 m"),
        ({"log.csv": "MP;Bemerkung\nMP1;linke Seite\n"}, "linke Seite"),
        ({"log.csv": "MP;Zeit;VV\nMP1;9:00;ohne\n"}, "'VV' was not used"),
        ({"log.csv": "MP;Antenne\nMP1;FMZB 1513\n"}, "Which antenna factor"),
    ],
)
def test_a_table_or_a_log_that_could_change_the_levels_is_asked_about(tmp_path, files, asked):
    folder_of(tmp_path, {"MP1_30m_x.dat": 40})
    (tmp_path / "loop.csv").rename(tmp_path / "AF_HFH2-Z2.csv")
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert asked in " ".join(linefield.init(tmp_path).questions)
