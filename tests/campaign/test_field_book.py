"""Every reading keeps its meaning, or the input is refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linefield
from linefield import InputError
from support.campaigns import site
from support.esw import write_near_and_far, write_scan


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return tmp_path_factory.mktemp("books") / "book.csv"


def rows(path, *columns, **keys):
    """These columns of the profile, to two decimals, with None for NaN."""
    table = linefield.reduce(path, **keys).to_frame()[list(columns)].round(2)
    return [tuple(None if pd.isna(value) else value for value in row) for row in table.to_numpy().tolist()]


def written(path, *lines):
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def test_off_readings_are_the_ambient_of_their_position(book):
    header = "Frequency (kHz),Distance (m),Converter,Level (dBuA/m)"
    written(book, header, "500,30,on,40", "500,30,off,0", "500,100,on,25", "500,100,off,24")
    assert rows(book, "h_dbua_m", "status") == [(40, "valid"), (25, "below_noise")]


def test_places_along_the_line_keep_their_levels(book):
    header = "Frequency (kHz),Distance (m),Along (m),Level (dBuA/m)"
    written(book, header, "500,30,500,46", "500,30,2000,38", "500,30,4000,26", "500,100,2000,25")
    expected = [(500, 46, 0), (2000, 38, 0), (4000, 26, 0), (2000, 25, 13)]
    assert rows(book, "along_m", "h_dbua_m", "attenuation_db") == expected


def test_a_rod_stays_an_electric_field(book):
    columns = "h_dbua_m", "e_dbuv_m", "attenuation_db"
    header = "Frequency (kHz),Distance (m),Antenna,Level,Unit"
    written(book, header, "20,30,loop,40,dBuA/m", "20,100,rod,85,dBuV/m", "20,200,loop,15,dBuA/m")
    assert rows(book, *columns) == [(40, None, 0), (None, 85, None), (15, None, 25)]

    written(book, "f (kHz),30 m H (dBuA/m),30 m E (dBuV/m),100 m H (dBuA/m),100 m E (dBuV/m)", "150,40,110,28,90")
    assert rows(book, *columns) == [(40, None, 0), (None, 110, 0), (28, None, 12), (None, 90, 20)]


def test_a_dash_before_a_distance_that_may_be_a_hyphen_is_refused(book):
    header = "Frequency (kHz);30 m;1 200 m;1 000 m;–100 m;h=2 m d=300 m;H-500m"
    written(book, "Levels in dBuA/m", header, "200;52;1;2;39;22;12")
    with pytest.raises(InputError, match="minus or a hyphen"):
        linefield.reduce(book)


def test_mixed_detectors_are_noticed_under_the_key_of_a_scan(tmp_path):
    write_scan(tmp_path / "near.dat", 60, "dBµA/m", detector="MAX PEAK", detector_key="Scan Detector", input_1="")
    write_scan(tmp_path / "far.dat", 30, "dBµA/m", detector="AVERAGE", detector_key="Scan Detector", input_1="")
    with pytest.raises(InputError, match="mixed detectors"):
        linefield.reduce(write_near_and_far(tmp_path))


ROHDE_SCHWARZ_LOOP = """sep=;
Type;RS_TransducerFactor;
FileFormatVersion;1.00;
Date;01.Oct 2006;
OptionID;SpectrumAnalyzer
Name;LOOP
Comment;x
XAxisScaling;LOG
YAxisUnit;LEVEL_DB
YAxisScaleMode;ABSOLUTE
NoOfPoints;2
9000;-30
30000000;-30
"""


def test_a_factor_that_the_receiver_applied_is_not_applied_again_but_can_be_stated(tmp_path):
    write_scan(tmp_path / "near.dat", 40, "dBµV", detector_key="Scan Detector", input_1="LOOP")
    write_scan(tmp_path / "far.dat", 20, "dBµV", detector_key="Scan Detector", input_1="LOOP")
    (tmp_path / "loop.csv").write_text(ROHDE_SCHWARZ_LOOP)
    write_near_and_far(tmp_path, 'transducers = [{ file = "loop.csv", unit = "dB(S/m)" }]')
    with pytest.raises(InputError, match="applied twice"):
        linefield.reduce(tmp_path)
    with pytest.raises(InputError, match="applied_unit"):
        linefield.reduce(tmp_path, transducers=[{"db": -30, "unit": "dB(S/m)"}])
    assert rows(tmp_path, "h_dbua_m", transducers=[], applied_unit="dB(S/m)")[0] == (40,)


KEYSIGHT_LOOP = """Amplitude Correction
"loop"
"c"
A.02.06,N9020A
P13 EA3 UK6,01
Frequency Unit,MHz
Antenna Unit,dBuA/m
Frequency Interpolation,Linear
DATA
0.1,0
1,-20
10,-30
"""


def test_a_factor_is_interpolated_on_the_axis_that_its_file_names(tmp_path):
    """On a linear axis 500 kHz is four ninths of the way from 0 to -20 dB."""
    write_scan(tmp_path / "near.dat", 0, "dBµV")
    write_scan(tmp_path / "far.dat", -10, "dBµV")
    (tmp_path / "loop.csv").write_text(KEYSIGHT_LOOP)
    write_near_and_far(tmp_path, 'transducers = ["loop.csv"]')
    assert rows(tmp_path, "frequency_hz", "h_dbua_m")[2] == (500e3, -8.89)


SIGLENT_AT_75_OHM = """Machine Module,SSA3021X,2.1.1.1
Y Axis Scale,LOG
Y Axis Unit,dBm
Impedance,75
Number of Points,4
RBW,9000.000000,Manual
Trace Name,Trace A
Trace Type,Clear Write
Trace Detector,Pos Peak
Trace Data"""
FPH_AT_75_OHM = """Name,Sweep (T1),,,
Instrument Mode,Spectrum Analyzer,,,
Center Frequency,1075000,Hz,,
Span,1850000,Hz,,
RF Input,75 Ω,,,
RBW,9000,Hz,,
Trace Detector,Max Peak,,,

Frequency [Hz],Magnitude [dBm],,"""


def test_a_power_becomes_a_voltage_at_the_impedance_that_its_file_names(tmp_path):
    """1 nW in 75 Ω is 48.75 dBµV."""
    points = "150000,-60.00", "500000,-60.00", "1000000,-60.00", "2000000,-60.00"
    written(tmp_path / "near.csv", SIGLENT_AT_75_OHM, *points)
    written(tmp_path / "far.csv", FPH_AT_75_OHM, *points)
    write_near_and_far(tmp_path, 'transducers = [{ db = 0, unit = "dB(S/m)" }]', suffix="csv")
    assert rows(tmp_path, "h_dbua_m") == [(48.75,)] * 8


BOOK = "Time,f (kHz),Distance (m),Mode,Level (dBuA/m)\n10:00,500,30,A,40\n10:30,500,30,B,34\n10:40,500,90,A,20\n"


def test_an_unused_column_that_parts_two_values_is_named_with_the_ways_out(cli):
    Path("book.csv").write_text(BOOK)
    run = cli("reduce", "book.csv")
    assert run.status == 2
    assert all(word in run.err for word in ("'Mode' ('A', 'B')", "--select", "--split-by", "--repeats"))
    assert cli("reduce", "book.csv", "--select", "Mode=A").status == 0
    assert cli("reduce", "book.csv", "--split-by", "mode").status == 0
    assert rows("book.csv", "h_dbua_m", select={"Mode": "A"}) == [(40,), (20,)]
    assert rows("book.csv", "h_dbua_m", "attenuation_db", split_by="Mode") == [(40, 0), (34, 0), (20, 20)]
    repeated = linefield.reduce("book.csv", repeats="Mode")
    assert "changed by -6.0 dB between 10:00 and 10:30, which is -12.0 dB an hour" in " ".join(repeated.notes)
    assert repeated.readings()[["time", "level"]].to_numpy().tolist() == [["10:00", 40], ["10:30", 34], ["10:40", 20]]


def test_a_harmless_column_needs_no_attention(tmp_path):
    (tmp_path / "book.csv").write_text(BOOK.replace("30,B", "60,B"))
    assert len(rows(tmp_path / "book.csv", "h_dbua_m")) == 3


def test_coordinates_become_offset_and_chainage(tmp_path):
    # At 52° north, on WGS 84, a degree of latitude is 111,267.4 m and one of longitude 68,678.0 m.
    (tmp_path / "gps.csv").write_text(
        "Frequenz (kHz);Breite;Longitude;Höhe (m);Pegel (dBµA/m)\n"
        "500;52,0;10,000437;2;40\n500;52°0′3,6″N;9,998544;1,5;25\n",
        encoding="utf-8",
    )
    line = site().line.replace(origin="start", start_deg=[51.995, 10], toward_deg=[52.1, 10])
    columns = "distance_m", "along_m", "height_m", "attenuation_db"
    found = rows(tmp_path / "gps.csv", *columns, scenario=site().replace(line=line))
    assert np.ravel(found) == pytest.approx([-100, 667.6, 1.5, 15, 30.01, 556.34, 2, 0], abs=0.03)
    with pytest.raises(InputError, match="start_deg and toward_deg"):
        linefield.reduce(tmp_path / "gps.csv")


def test_init_drafts_a_campaign_for_a_spreadsheet(tmp_path):
    (tmp_path / "book.csv").write_text("f (kHz),Distance (m),Along (m),Level (dBuA/m)\n500,25,900,40\n500,80,900,30\n")
    linefield.init(tmp_path / "book.csv")
    assert rows(tmp_path, "along_m", "attenuation_db") == [(900, 0), (900, 10)]


# Each label: its spellings as a column, and as words in a wide header. Some of them mean nothing to us.
LABELS = {
    "along_m": [
        ("Along (m)", "100", "700"),
        ("Chainage [km]", "0.1", "0.7"),
        ("Mast", "12", "14"),
        ("", "along=100 m", "along=700 m"),
        ("", "km 0.1", "km 0.7"),
    ],
    "height_m": [
        ("Height (m)", "1", "4"),
        ("Antennenhöhe (cm)", "100", "400"),
        ("Stand", "low", "high"),
        ("", "h=1 m", "h=4 m"),
        ("", "low", "raised"),
    ],
    "detector": [("Detector", "PK", "AV"), ("Det.", "PK", "AV"), ("", "peak", "average"), ("", "D1", "D2")],
    "state": [
        ("Converter", "on", "off"),
        ("Zustand", "ein", "aus"),
        ("HVDC", "on", "off"),
        ("State", "running", "not running"),
        ("", "on", "off"),
        ("", "loaded", "idle"),
        ("Status", "on", "off"),
    ],
    "axis": [
        ("Axis", "x", "z"),
        ("Orientation", "across", "vertical"),
        ("Loop", "1", "2"),
        ("", "quer", "senkrecht"),
        ("", "0°", "90°"),
        ("", "P1", "P2"),
    ],
}


@settings(max_examples=150)
@given(
    data=st.data(), meaning=st.sampled_from(sorted(LABELS)), timed=st.booleans(), case=st.sampled_from([str, str.upper])
)
def test_a_relabelled_reading_keeps_its_meaning_or_is_refused(book, data, meaning, timed, case):
    column, first, second = map(case, data.draw(st.sampled_from(LABELS[meaning])))
    header = f"f (kHz);Distance (m);{column};Level (dBuA/m)"
    if not column:
        written(book, f"f (kHz);30 m {first} (dBuA/m);30 m {second} (dBuA/m)", "500;40;10")
    elif timed:
        written(book, f"{header};Time", f"500;30;{first};40;10:40", f"500;30;{second};10;10:10")
    else:
        written(book, header, f"500;30;{first};40", f"500;30;{second};10")
    try:
        found = [level for (level,) in rows(book, "h_dbua_m")]
    except InputError as error:
        assert "book.csv" in str(error)
    else:
        # Two axes add in power, and an off reading is no level. A mean of the two would be 37.
        assert sorted(found) == ([40] if meaning in ("state", "axis") else [10, 40])


@pytest.mark.parametrize("sign", ["", "-", "−", "–"])
@pytest.mark.parametrize("digits", ["1200", "1 200", "1\u00a0200", "1'200", "1.200", "1,200"])
@pytest.mark.parametrize("form", ["{} m", "d={} m h=2 m", "H {}m", "H{}m"])
def test_a_distance_in_a_header_is_the_one_meant_or_refused(book, sign, digits, form):
    book.write_text(f"Levels in dBuA/m\nf (kHz);30 m;{form.format(sign + digits)}\n500;40;10\n", encoding="utf-8")
    try:
        assert {x for (x,) in rows(book, "distance_m")} == {30, -1200 if sign else 1200}
    except InputError:
        assert digits[1] in ".," or form.startswith("H")


@pytest.mark.parametrize("located", [False, True])
@pytest.mark.parametrize(("along_m", "cautioned"), [(900, False), (1200, True), (-5, True)])
def test_readings_beyond_the_lines_ends_are_queried(tmp_path, located, along_m, cautioned):
    (tmp_path / "a.csv").write_text(f"f (kHz),Distance (m),Along (m),H (dBuA/m)\n500,30,{along_m},40\n500,30,500,30\n")
    where = {"start_deg": [52, 10], "toward_deg": [52.1, 10]} if located else {}
    scenario = site().replace(line=site().line.replace(origin="start", **where))
    notes = linefield.reduce(tmp_path / "a.csv", scenario=scenario).notes
    assert any("beyond its ends" in note for note in notes) == cautioned


@pytest.mark.parametrize("time", ["0001-01-01T00:00:00+01:00", "9999-12-31T23:59:59-05:00", "31.12.9999 25:00"])
def test_a_time_at_the_end_of_the_calendar_gets_a_note(book, time):
    book.write_text(f"f (kHz),Distance (m),Time,Level (dBuA/m)\n500,30,{time},1\n")
    profile = linefield.reduce(book)
    assert list(profile.readings()["time"]) == [""]
    assert any("were not read" in note for note in profile.notes)
