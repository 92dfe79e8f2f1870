"""`log`: the keys of the readings in a spreadsheet, and the elevation of the ground."""

import math

import pytest

import linefield
from linefield import InputError
from support.campaigns import site_text
from support.folders import by_file, export, folder_of

TRACES = {"TRACE001.DAT": 60, "TRACE002.DAT": 50, "TRACE003.DAT": 10}
NAMED = {"MP1_30m_X.dat": 60, "MP2_100m_X.dat": 50}
PATTERN = 'readings = [{ files = "MP*_{distance_m}m_{axis}*.dat" }]\n'
GERMAN = """Messprotokoll Leitung 4711
Datum:;03.05.2026

Datei;Messpunkt;Abstand;Seite;Achse;Zustand;Uhrzeit;Antennenhöhe;Wetter;Bemerkung
;;[m];;;;;[m];;
trace001;MP 1;30;rechts;X;ein;10:15;1,5;trocken;
TRACE002.DAT;MP 2;100,5;links;quer;ein;10:45;2;trocken;am Feldweg
trace003;MP 2;;;X;aus;10:55;;trocken;Anlage aus
Unterschrift
"""
KEYS = """file,distance_m,axis,state,time,height_m
TRACE001.DAT,30,x,on,10:15,1.5
TRACE002.DAT,-100.5,x,on,10:45,2
TRACE003.DAT,-100.5,x,off,10:55,2
"""


@pytest.mark.parametrize("log", [GERMAN, KEYS, KEYS.replace(",", "\t")])
def test_a_log_alone_lists_the_readings(tmp_path, log):
    found = by_file(folder_of(tmp_path, TRACES, "", log), "distance_m", "height_m", "state", "time")
    assert list(found.values()) == [(30, 1.5, "on", "10:15"), (-100.5, 2, "on", "10:45"), (-100.5, 2, "off", "10:55")]
    profile = linefield.reduce(tmp_path)
    assert not profile.doubts
    assert tmp_path / "log.csv" in profile.campaign.inputs
    assert linefield.inspect(tmp_path / "log.csv").kind == "log"


@pytest.mark.parametrize(
    "log",
    [
        'Position,Side,Height (m),Axis\nMP01,right,1,"x, y, z"\nP 2,left,3,x\n',
        "Messpunkt;Abstand (m);Höhe (m)\n1;30;1\n2;-101;3\nMonitor;15;2\n",
        "Distance (m),Height (m)\n30,1\n-100,3\n",
    ],
)
def test_the_row_of_a_position_serves_all_its_files(tmp_path, log):
    found = by_file(folder_of(tmp_path, NAMED, PATTERN, log), "distance_m", "height_m")
    assert found == {"MP1_30m_X.dat": (30, 1), "MP2_100m_X.dat": (-100, 3)}
    assert not linefield.reduce(tmp_path).doubts


@pytest.mark.parametrize("readings", [PATTERN, 'readings = [{ files = "MP*.dat", axis = "x" }]'])
@pytest.mark.parametrize(
    ("column", "cells", "message"),
    [
        (
            "Distance (m),Time",
            ("30,9:00", "110,9:30"),
            r"line 3: has distance_m = 110 for MP2_100m_X.dat, but its .* 100",
        ),
        ("Distance (m),Axis", ("30,x", "100,z"), r"line 3: has axis = 'z' for MP2_100m_X.dat"),
        ("Distance (m),RBW (kHz)", ("30,9", "100,0.2"), r"line 3: bandwidth_hz = 200, but MP2_100m_X.dat says 9000"),
        (
            "Distance (m),Detector",
            ("30,PK/RMS", "100,QP"),
            r"line 3: the detector is quasi-peak, but MP2_100m_X.dat says rms",
        ),
    ],
)
def test_a_log_that_contradicts_a_name_or_an_export_is_refused(tmp_path, readings, column, cells, message):
    log = f"File,{column}\nMP1_30m_X.dat,{cells[0]}\nMP2_100m_X.dat,{cells[1]}\n"
    with pytest.raises(InputError, match=message):
        linefield.reduce(folder_of(tmp_path, NAMED, readings, log))


@pytest.mark.parametrize(
    ("log", "said"),
    [
        ("Position,Time\nMP1,9:00\nMP2,9:30\nMP3,10:00\n", "Line 4 fits no file"),
        ("File,Time\nMP1_30m_X,9:00\nMP2_100m_X,9:30\nMP2_100m_Y,9:35\n", "Line 4 fits no file"),
        ("Position,Side\nMP1,left\n", "gives side for other files"),
        ("Position,Time,Remarks\nMP1,9:00,\nMP2,9:30,Overload\n", "'Overload'"),
        ("Position,Time,Remarks\nMP1,9:00,\nMP2,9:30,Anlage aus\n", "'Anlage aus'"),
        ("Position,Time,Preamp gain (dB)\nMP1,9:00,0\nMP2,9:30,20\n", "'Preamp gain (dB)' was not used"),
        ("Position,Antenna\nMP1,Loop A\nMP2,Loop B\n", "loop.csv was applied to all"),
        ("Position,Elevation (m)\nMP1,210\nMP2,\n", "at 100 m have no elevation"),
    ],
)
def test_what_a_log_leaves_open_is_a_doubt(tmp_path, log, said):
    doubts = linefield.reduce(folder_of(tmp_path, NAMED, PATTERN, log)).doubts
    assert [said in doubt for doubt in doubts] == [True]


def test_a_log_names_the_detector_of_an_export_that_has_none(tmp_path):
    folder_of(tmp_path, {}, "", "File,Distance (m),Axis,Detector\na.dat,30,x,QP\n")
    export(tmp_path / "a.dat", detector=None)
    assert by_file(tmp_path, "detector") == {"a.dat": ("quasi-peak",)}


def test_two_rows_that_fit_one_file_must_agree_on_its_place(tmp_path):
    with pytest.raises(InputError, match=r"both fit MP2_100m_X\.dat, and differ in side"):
        linefield.reduce(folder_of(tmp_path, NAMED, PATTERN, "Distance (m),Time\n30,9:00\n100,9:30\n-100,9:45\n"))


def on_a_slope(folder, log, top="", **limit):
    """The line is 20 m high and the loop 2 m. The limit holds at a slant distance of 30 m, with 40 dB a decade."""
    folder_of(folder, {"MP2_100m_X.dat": 50}, f'scenario = "site.toml"\n{top}\n{PATTERN}', log)
    (folder / "site.toml").write_text(site_text() + "[observers]\nheight_m = 2\n")
    (folder / "limit.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,70\n2000,70\n")
    (folder / "rule.toml").write_text(
        'rules = [{ name = "ours", distance = "direct", slopes = [{ db_per_decade = 40 }] }]'
    )
    terms = {"distance_m": 30, "distance_from": "nearest conductor, direct", "rule": "ours", "axes": "x"}
    return linefield.assess(folder, limit={"file": "limit.csv"} | terms | limit, rules=[folder / "rule.toml"])


@pytest.mark.parametrize(
    ("log", "top", "below_m"),
    [
        ("Position,Time\nMP2,9:00\n", "", 18),
        ("Position,Geländehöhe (m ü. NN)\nMP2,160\n", "line_elevation_m = 200", 58),
        ("Position,Distance (m),Elevation (m)\nTower,0,200\nMP2,100,160\n", "", 58),
        ("Position,Höhenunterschied (m)\nMP2,18\n", "", 0),
    ],
)
def test_elevation_counts_in_the_slant_distance(tmp_path, log, top, below_m):
    result = on_a_slope(tmp_path, log, top)
    assert result.margin_db == pytest.approx(70 - 20 - 40 * math.log10(math.hypot(100, below_m) / 30))
    assert result.verdict == "pass"
    assert any("too steep for a flat model" in note for note in result.notes) == (below_m != 18)


def test_no_pass_rests_on_an_unknown_elevation_or_on_a_flat_model_of_a_slope(tmp_path):
    log = "Position,Elevation (m)\nMP2,160\n"
    assert on_a_slope(tmp_path, log).verdict == "inconclusive"
    assert on_a_slope(tmp_path, log, distance_m=100, distance_from="centre").verdict == "pass"
    assert on_a_slope(tmp_path, log, "line_elevation_m = 200", rule="model").verdict == "inconclusive"
    assert on_a_slope(tmp_path, log, "line_elevation_m = 165", rule="model").verdict == "pass"
