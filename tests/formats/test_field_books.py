"""Columns, cells and rows of a field book. Readings are synthetic, and the limit is 20 dBµA/m."""

from contextlib import suppress

import numpy as np
import openpyxl
import pytest

import linefield
from linefield import InputError
from support.tables import assessed, written
from support.workbooks import Noted, saved

HEAD = "Frequency (kHz),Distance (m)"
TWO_POLES = linefield.Scenario(
    line={"length_m": 600, "conductors": [{"x_m": -10, "height_m": 25}, {"x_m": 15, "height_m": 25}]},
    sources=[{"kind": "converter", "current_a": 1}],
    ground={"model": "perfect"},
)
MAPPED = linefield.Scenario(
    line={
        "length_m": 3000,
        "origin": "start",
        "start_deg": [-33.9, -70.7],
        "toward_deg": [-33.88, -70.7],
        "conductors": [{"height_m": 20}],
    },
    sources=[{"kind": "converter", "current_a": 1}],
    ground={"model": "perfect"},
)


pytestmark = pytest.mark.usefixtures("in_scratch")


def judged(text, **keys):
    result = assessed(text, **keys)
    return result.verdict, round(result.margin_db, 1)


@pytest.mark.parametrize(
    ("header", "level", "expected"),
    [
        ("Mean", 0.5, ("pass", 7.0)),
        ("Max", 12, ("pass", 7.0)),
        ("Average", 0.5, ("pass", 7.0)),
        ("H", 13.0, ("pass", 7.0)),
        ("Total", 13.0, ("pass", 7.0)),
        ("H", 3, ("inconclusive", 7.0)),
        ("Total", 30, ("inconclusive", 7.0)),
        ("Mean", 30, ("inconclusive", 7.0)),
    ],
)
def test_a_column_beside_the_axes_replaces_them_only_if_it_is_their_total(header, level, expected):
    """12, 6 and -7 dB add up to 13.0 dB."""
    text = f"{HEAD},Hx (dBuA/m),Hy (dBuA/m),Hz (dBuA/m),{header} (dBuA/m)\n500,30,12,6,-7,{level}"
    assert judged(text) == expected


@pytest.mark.parametrize(
    ("meaning", "expected"),
    [
        (None, ("inconclusive", 10)),
        ("correction", ("fail", -10)),
        ("subtract", ("pass", 30)),
        ("ignore", ("pass", 10)),
    ],
)
@pytest.mark.parametrize(("unit", "level"), [("dBuA/m", 10), ("uA/m", 10**0.5)])
def test_a_correction_is_applied_only_as_stated(meaning, expected, unit, level):
    text = f"{HEAD},Reading ({unit}),Correction (dB)\n500,30,{level},20"
    assert judged(text, columns={"Correction": meaning} if meaning else None) == expected


def test_a_stated_antenna_factor_makes_a_field_of_a_receivers_level():
    """-47 dBm is 60 dBµV. With 20 dB/m and 2 dB that is 82 dBµV/m, or 30.5 dBµA/m."""
    text = f"{HEAD},Level (dBm),AF (dB/m),Cable (dB)\n500,30,-47,20,2"
    assert judged(text, columns={"AF": "correction", "Cable": "correction"}) == ("fail", -10.5)
    with pytest.raises(InputError, match="needs an antenna factor"):
        assessed(text)


@pytest.mark.parametrize(("field", "verdict"), [(12, "pass"), (12.5, "inconclusive")])
@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Receiver (dBuV),AF (dB(S/m)),Cable loss (dB)", "50,-40,2"),
        ("Receiver (dBuV),AF (dB(S/m)),Cable loss (dB),Preamp gain (dB)", "70,-40,2,20"),
    ],
)
def test_a_worksheet_passes_if_it_adds_up(headers, cells, field, verdict):
    assert judged(f"{HEAD},{headers},H (dBuA/m)\n500,30,{cells},{field}") == (verdict, 20 - field)


def test_of_a_reading_and_its_corrected_level_the_level_counts():
    text = f"{HEAD},Reading (dBuA/m),Correction (dB),Result (dBuA/m)\n500,30,10,20,30"
    assert judged(text) == judged(text, trace=2) == ("fail", -10)
    assert judged(text, trace=1) == ("inconclusive", 10)


@pytest.mark.parametrize(
    ("header", "cells", "verdict"),
    [
        ("Status", ("on", "off"), "pass"),
        ("Status", ("OK", ""), "pass"),
        ("Status", ("standby", "off"), "inconclusive"),
        ("Status", ("", "off"), "inconclusive"),
        ("Status", ("valid", "suspect"), "inconclusive"),
        ("Detector", ("QP", "Quasi-Peak"), "pass"),
        ("Detector", ("QP", "XYZ"), "inconclusive"),
        ("Detector", ("QP", "QP overloaded"), "inconclusive"),
        ("RBW (kHz)", ("9", ""), "inconclusive"),
        ("Axis", ("total", "total (estimated)"), "inconclusive"),
        ("Comment", ("", "converter off"), "inconclusive"),
        ("Comment", ("", "no overload"), "pass"),
        ("Limit (dBuA/m)", ("20", "20"), "pass"),
        ("Margin (dB)", ("15", "15"), "pass"),
        ("Result", ("PASS", "PASS"), "pass"),
        ("Correction (dB)", ("0", "0.0"), "pass"),
        ("Mystery", ("4", "7"), "inconclusive"),
        ("Level 2", (">70", ">70"), "inconclusive"),
        ("Saturated", ("yes", "yes"), "inconclusive"),
        ("Line energised", ("FALSE", "FALSE"), "inconclusive"),
        ("Comment", ("Hx", "Hx"), "inconclusive"),
        ("Antenna", ("loop x", "loop x"), "inconclusive"),
        ("Time", ("10:15", "converter off"), "inconclusive"),
        ("Example", ("grass", "maize"), "pass"),
        ("Field conditions", ("wet", "wet"), "pass"),
    ],
)
def test_a_further_column(header, cells, verdict):
    text = f"{HEAD},Level (dBuA/m),{header}\n200,30,5,{cells[0]}\n500,30,5,{cells[1]}"
    result = assessed(text)
    assert result.verdict == verdict
    assert bool(result.to_dict()["assessment"]["doubts"]) == (verdict != "pass")
    assert judged(text, columns={header: "ignore"}) == ("pass", 15)


def test_a_file_with_the_source_never_on_is_refused():
    with pytest.raises(InputError, match="every reading is with the source off"):
        assessed(f"{HEAD},Level (dBuA/m),Status\n200,30,5,off\n500,30,5,Converter off")


def test_an_unknown_detector_can_be_named():
    text = f"{HEAD},Level (dBuA/m),Detector\n200,30,5,QSP"
    assert judged(text) == ("inconclusive", 15)
    assert judged(text, detector="quasi-peak") == ("pass", 15)


def test_a_row_without_a_detector_is_not_given_that_of_the_others():
    with pytest.raises(InputError, match="Line 3 has '' under 'Detector'"):
        assessed(f"{HEAD},Level (dBuA/m),Detector\n200,30,5,QP\n500,30,5,")


@pytest.mark.parametrize(("head", "doubts"), [("", 0), ("x,y\n", 0), ("Wavelength,Min\n", 1)])
def test_two_bare_columns(head, doubts):
    path = written("r.csv", f"{head}200,5\n500,6")
    assert len(linefield.inspect(path, unit="dBuV", frequency_unit="kHz").doubts) == doubts


@pytest.mark.parametrize(
    ("title", "verdict"),
    [
        ("Detector: quasi-peak  RBW: 9 kHz", "pass"),
        ("Detector: average", "inconclusive"),
        ("RBW 200 Hz", "inconclusive"),
        ("RF attenuation 10 dB", "pass"),
        ("Add 20 dB for the attenuator", "inconclusive"),
        ("Distances from the fence", "inconclusive"),
        ("Converter switched off", "inconclusive"),
        ("State: off", "inconclusive"),
        ("Nullmessung", "inconclusive"),
        ("Ambient temperature 12 °C", "pass"),
        ("Detector: min hold", "inconclusive"),
        ("Detector: average or quasi-peak", "inconclusive"),
        ("Antenna cable broken", "inconclusive"),
        ("20 dB pad in front of the receiver; cable loss included", "inconclusive"),
        ("Measured at 300 m", "inconclusive"),
        ("Measured at 30 m", "pass"),
        ("Axis: x", "inconclusive"),
    ],
)
def test_titles(title, verdict):
    text = f"{title}\n{HEAD},Level (dBuA/m)\n200,30,5"
    assert judged(text) == (verdict, 15)
    assert judged(text, skip_lines=[1]) == ("pass", 15)


@pytest.mark.parametrize(
    ("footer", "verdict"),
    [("Max,,6", "pass"), ("Max,,45", "inconclusive"), ("# 500,30,45", "inconclusive"), ("Mast,30,70", "inconclusive")],
)
def test_a_row_that_is_no_data(footer, verdict):
    assert judged(f"{HEAD},Level (dBuA/m)\n200,30,5\n300,30,6\n{footer}") == (verdict, 14)


def test_a_last_row_that_is_damaged_is_refused_until_it_is_skipped():
    text = f"{HEAD},Level (dBuA/m)\n200,30,5\nca. 500,30,45"
    with pytest.raises(InputError, match=r"line 3.*skip_lines = \[3\]"):
        assessed(text)
    assert judged(text, skip_lines=[3]) == ("pass", 15)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("f (kHz),30 m (dBuA/m),100 m (dBuA/m)\n200,5,\n500,5,-9", "pass"),
        ("f (kHz),30 m (dBuA/m),100 m (dBuA/m)\n200,,-9\n500,5,-9", "inconclusive"),
        ("f (kHz),30 m (dBuA/m),-100 m (dBuA/m)\n200,5,\n500,5,-19", "inconclusive"),
        ("f (kHz),30 m (dBuA/m),-30 m (dBuA/m)\n200,5,n/a\n500,5,n/a", "inconclusive"),
        ("f (kHz),30 m (dBuA/m)\n100,\n500,5", "pass"),
        ("f (kHz),30 m PK (dBuA/m),30 m QP (dBuA/m)\n200,5,\n500,5,3", "pass"),
        ("f (kHz),30 m (dBuA/m),30 m off (dBuA/m)\n200,5,\n500,5,-9", "pass"),
    ],
)
def test_an_empty_level_blocks_a_pass_only_where_the_limit_needs_it(text, verdict):
    assert judged(text)[0] == verdict
    assert judged(text, allow_empty=True)[0] in ("pass", "conditional pass")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.parametrize(("remark", "doubts"), [("receiver overloaded", 1), ("by the gate", 0)])
def test_a_note_on_a_cell(tmp_path, suffix, remark, doubts):
    path = saved(tmp_path, suffix, [["f (kHz)", "30 m (dBuA/m)"], [200, Noted(5, remark)]])
    assert len(linefield.inspect(path).doubts) == doubts


@pytest.mark.parametrize("header", ["Distance from outer conductor (m)", "Abstand zum Außenleiter [m]"])
def test_a_distance_from_the_outer_conductor(header):
    text = f"Frequency (kHz),{header},Level (dBuA/m)\n500,15,5\n500,-20,5"
    assert linefield.reduce(written("r.csv", text), scenario=TWO_POLES).distance_m.tolist() == [-30, 30]
    assert judged(text, scenario=TWO_POLES) == ("pass", 15)
    assert judged(text.replace("15", "30").replace("-20", "-30")) == ("inconclusive", 15)


def test_a_limit_that_counts_from_the_conductor_needs_no_site_for_such_distances():
    """FCC 15.209 allows 24 µV/m at 1 MHz, which is 27.6 dBµV/m."""
    path = written("r.csv", "Frequency (kHz),Distance from outer conductor (m),Level (dBuV/m)\n1000,30,17.6")
    for site in (None, TWO_POLES):
        result = linefield.assess(path, limit="fcc-15.209", scenario=site)
        assert (result.verdict, round(result.margin_db, 1)) == ("pass", 10)


@pytest.mark.parametrize(
    ("header", "values", "height_m", "doubts"),
    [
        ("Ellipsoidal height (m)", (124, 124), 1, 0),
        ("HEIGHT", (124.2, 125.1), 1, 0),
        ("HEIGHT", (30, 31), 1, 0),
        ("Height (m)", (124, 125), 1, 0),
        ("Height (m)", (-3, 1), 1, 0),
        ("Height (m)", (2.5, 2.5), 2.5, 0),
        ("Height (m)", (30, 30), 30, 1),
        ("Antenna height (m)", (30, 30), 30, 0),
        ("Antenna height (m)", (124, 124), 124, 1),
    ],
)
def test_heights_beside_coordinates(header, values, height_m, doubts):
    rows = [f"{khz},-33.89,-70.6996757,{value},50" for khz, value in zip((200, 500), values, strict=True)]
    path = written("r.csv", "\n".join([f"Frequency (kHz),Latitude,Longitude,{header},Level (dBuA/m)", *rows]))
    site = MAPPED.observing(height_m=1)
    profile = linefield.reduce(path, scenario=site)
    assert (profile.points_m[:, 2].tolist(), len(profile.doubts)) == ([height_m], doubts)
    if doubts:
        assert not linefield.reduce(path, scenario=site, columns={header: "height"}).doubts


@pytest.mark.parametrize("longitude", ["70°41'96\"W", "70°60'W", "70.5°30'W", "70°41'N", "-70°41'E", "W70°41'E", "190"])
def test_impossible_angles(longitude):
    path = written("r.csv", f"Frequency (kHz);Latitude;Longitude;Level (dBuA/m)\n200;-33.89;{longitude};50")
    with pytest.raises(InputError, match="line 2: the longitude"):
        linefield.inspect(path)


def test_hemispheres_in_columns_of_their_own():
    path = written("r.csv", "f (kHz),LATITUDE,N/S,LONGITUDE,E/W,Level (dBuA/m)\n200,33.89,S,70.69,W,30")
    where = linefield.inspect(path).traces[0].conditions
    assert (where.latitude_deg, where.longitude_deg) == (-33.89, -70.69)


def test_any_table_can_be_read_by_stating_its_columns(cli):
    written("r.csv", "QRG;Wo;Anzeige;Zuschlag;Nr\n500;30;10;2,5;7")
    statements = ["QRG=frequency (kHz)", "Wo=distance (m)", "Anzeige=level (dBuA/m)", "Zuschlag=correction"]
    options = []
    for statement in statements:
        options += ["--column", statement]
    shown = cli("inspect", "r.csv", *options).out
    assert all(use in shown for use in ("frequency (stated)", "correction, added (stated)", "not needed: row number"))
    assert "500000,30,12.500" in cli("reduce", "r.csv", *options, "--csv", "-").out


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Levle": "ignore"}, "no table has a column headed 'Levle'"),
        ({"Level": "ignroe"}, "'ignroe' is no meaning"),
        ({"Level": "level (dBuV)"}, "its header has another unit"),
    ],
)
def test_a_statement_that_cannot_hold_is_refused(columns, words):
    with pytest.raises(InputError, match=words):
        assessed(f"{HEAD},Level (dBuA/m)\n200,30,5", columns=columns)


def test_a_doubt_travels_with_the_tables_that_reduce_writes():
    profile = linefield.reduce(written("raw.csv", f"{HEAD},Level (dBuA/m),Att (dB)\n200,30,5,20"))
    for table in (profile.to_frame(), profile.readings()):
        assert judged(table.to_csv(index=False)) == ("inconclusive", 15)
        assert judged(table.drop(columns="doubt").to_csv(index=False)) == ("pass", 15)


def test_a_filler_among_real_levels_is_refused():
    with pytest.raises(InputError, match="not a possible level"):
        assessed(f"{HEAD},Level (dBuA/m)\n200,30,-999\n200,100,-20")


def test_extrapolate_has_no_verdict_and_so_refuses():
    path = written("r.csv", "f (kHz),Level (dBuA/m),Att (dB)\n200,5,20")
    with pytest.raises(InputError, match="may be a correction"):
        linefield.extrapolate(path, from_m=30, to_m=100)
    moved = linefield.extrapolate(path, from_m=30, to_m=100, columns={"Att": "correction"}, scenario=TWO_POLES)
    assert np.unique(moved.to_frame()["level_from"]).tolist() == [25]


@pytest.mark.parametrize(
    "text",
    [
        "f (kHz),30 m left (dBuA/m),30 m right (dBuA/m),Asymmetry (dB)\n500,60,10,-50",
        "f (kHz),30 m left (dBuA/m),30 m right (dBuA/m),Correction (dB)\n500,60,10,-50",
        f"{HEAD},Reading (dBuA/m),Cable loss (dB),Result (dBuA/m)\n500,30,12,-10,22",
        f"{HEAD},Reading (dBuA/m),Gain (dB),Result (dBuA/m)\n500,30,12,10,22",
        f"{HEAD},Reading (dBuA/m),Cable loss (dB),Level (dBuA/m)\n500,30,18,-6,12",
        f"{HEAD},Level before (dBuA/m),Change (dB),Level (dBuA/m)\n500,30,60,-50,10",
        f"{HEAD},Level (dBuA/m),Level (dBuV/m)\n500,30,-40,90",
    ],
)
def test_a_column_is_not_dropped_just_because_some_sum_fits(text):
    with suppress(InputError):
        assert assessed(text).verdict in ("fail", "conditional fail", "inconclusive")


@pytest.mark.parametrize("cells", ["10,0,10", "9.3,0.4,10"])
def test_a_worksheet_without_a_correction_or_with_a_rounded_result(cells):
    assert judged(f"{HEAD},Reading (dBuA/m),Correction (dB),Result (dBuA/m)\n500,30,{cells}") == ("pass", 10)


def test_choosing_a_detector_does_not_hide_a_misspelt_row():
    text = f"{HEAD},Level (dBuA/m),Detector\n200,30,5,QP\n500,30,70,QO"
    assert judged(text, detector="QP") == ("inconclusive", 15)
    assert judged(text, select={"Detector": "QP"}) == ("pass", 15)


@pytest.mark.parametrize(
    "header", ["Radio noise", "Magn. Feldstärke", "Funkstörfeldstärke", "Messergebnis", "RI level", "Level incl. AF"]
)
def test_usual_names_of_a_level(header):
    assert judged(f"{HEAD},{header} (dBuA/m)\n200,30,5") == ("pass", 15)


def test_a_sole_column_of_noise_can_be_stated_to_be_the_level():
    text = f"{HEAD},Noise level (dBuA/m)\n200,30,5"
    assert judged(text) == ("inconclusive", 15)
    assert judged(text, columns={"Noise level": "level"}) == ("pass", 15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD},Side,Level (dBuA/m)\n200,-30,right,5", "right side with a negative distance"),
        (f"Distances in feet\n{HEAD},Level (dBuA/m)\n200,30,5", "a title gives another unit"),
    ],
)
def test_contradictions_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        assessed(text)


@pytest.mark.parametrize(
    ("name", "other_row", "doubts"),
    [
        ("Data", ["Made on 2026-05-03"], 0),
        ("Converter off", [], 1),
        ("Data", ["20 dB pad fitted, not included in the levels"], 1),
        ("Data", ["600 kHz", "30 m", 70], None),
    ],
)
def test_the_rest_of_a_workbook(name, other_row, doubts):
    book = openpyxl.Workbook()
    book.active.title = name
    book.active.append(["f (kHz)", "30 m (dBuA/m)"])
    book.active.append([200, 5])
    book.create_sheet("Notes").append(other_row)
    book.save("r.xlsx")
    assert not linefield.inspect("r.xlsx", sheet=name).doubts
    if doubts is None:
        with pytest.raises(InputError, match="choose one with 'sheet'"):
            linefield.inspect("r.xlsx")
    else:
        assert len(linefield.inspect("r.xlsx").doubts) == doubts


def test_a_stated_correction_is_on_record():
    path = written("r.csv", f"{HEAD},Level (dBuA/m),Att (dB)\n200,30,5,20")
    notes = linefield.reduce(path, columns={"Att": "correction"}).notes
    assert "r.csv: The readings include 'Att (dB)', as stated: correction, added." in notes


def test_columns_of_a_campaign_hold_for_the_files_that_have_them():
    written("a.csv", "f (kHz),30 m (dBuA/m),Att (dB)\n200,5,20")
    written("b.csv", "f (kHz),100 m (dBuA/m)\n200,5")
    campaign = written("c.toml", 'readings = ["a.csv", "b.csv"]\ncolumns = { Att = "correction" }')
    assert linefield.reduce(campaign).to_frame()["h_dbua_m"].tolist() == pytest.approx([25, 5])
    with pytest.raises(InputError, match="skip_lines counts the lines of one file"):
        linefield.reduce(campaign, skip_lines=[2])
