"""CSV, xlsx, xls and ods of one table give one result."""

import zipfile

import pytest

import linefield
from linefield import InputError
from support.workbooks import COVERED, ERROR, FORMULA, WRITERS, Merged, saved

each_format = pytest.mark.parametrize("suffix", WRITERS)
HEADER = ["Frequency (kHz)", "Distance (m)", "Level (dBuA/m)", "RBW (kHz)"]


def readings(path):
    table = linefield.reduce(path).readings()
    return table[["frequency_hz", "distance_m", "level", "bandwidth_hz"]].to_numpy().tolist()


@each_format
def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, suffix):
    rows = [HEADER, [200, Merged(30, 2), 5.125, Merged(0.2, 2)], [500, COVERED, 4, COVERED]]
    assert readings(saved(tmp_path, suffix, rows)) == [[200e3, 30, 5.125, 200], [500e3, 30, 4, 200]]


@each_format
@pytest.mark.parametrize(("cell", "cause"), [(ERROR, "#DIV/0!"), (FORMULA, "cell C3 holds a formula")])
def test_a_level_without_a_value_is_refused(tmp_path, suffix, cell, cause):
    with pytest.raises(InputError, match=f"line 3.*{cause}"):
        readings(saved(tmp_path, suffix, [HEADER, [200, 30, 5, 9], [500, 30, cell, 9]]))


@each_format
def test_a_formula_in_a_column_that_is_not_needed_does_no_harm(tmp_path, suffix):
    rows = [[*HEADER, "Margin (dB)"], [200, 30, 5, 9, FORMULA]]
    assert readings(saved(tmp_path, suffix, rows)) == [[200e3, 30, 5, 9e3]]


@each_format
def test_hidden_rows_are_read_and_said(tmp_path, suffix):
    path = saved(tmp_path, suffix, [HEADER, [200, 30, 5, 9], [500, 30, 45, 9]], hidden=[2])
    assert [row[2] for row in readings(path)] == [5, 45]
    if suffix != "csv":
        assert "1 hidden row" in linefield.inspect(path).notes[0]


@pytest.mark.parametrize("awaits_calculation", [True, False])
def test_a_zero_is_a_formulas_value_only_once_it_was_calculated(tmp_path, awaits_calculation):
    with zipfile.ZipFile(saved(tmp_path, "xlsx", [HEADER, [200, 30, FORMULA, 9]])) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as archive:
        for name, text in parts.items():
            text = text.replace("<v></v>", "<v>0</v>").replace("<v />", "<v>0</v>")
            archive.writestr(name, text if awaits_calculation else text.replace('fullCalcOnLoad="1"', ""))
    if awaits_calculation:
        with pytest.raises(InputError, match="never calculated"):
            readings(tmp_path / "zero.xlsx")
    else:
        assert readings(tmp_path / "zero.xlsx") == [[200e3, 30, 0, 9e3]]


def test_a_merged_header_holds_for_each_of_its_columns(tmp_path):
    near = [Merged("30 m", columns=3), COVERED, COVERED]
    far = [Merged("100 m", columns=3), COVERED, COVERED]
    rows = [
        ["Levels in dBµA/m"],
        [Merged("Frequency (kHz)", rows=2), *near, *far],
        [COVERED, "x", "y", "z", "x", "y", "z"],
        [150, 40, 10, 60, 20, 0, 45],
        [500, 41, 11, 61, 21, 1, 46],
    ]
    traces = linefield.inspect(saved(tmp_path, "xlsx", rows)).traces
    found = [(trace.distance_m, trace.axis, trace.level[0]) for trace in traces]
    assert found == [(30, "x", 40), (30, "y", 10), (30, "z", 60), (100, "x", 20), (100, "y", 0), (100, "z", 45)]


def test_a_hidden_row_under_a_column_for_each_distance_is_said(tmp_path):
    rows = [["Frequency (kHz)", "30 m (dBµA/m)", "100 m (dBµA/m)"], [150, 40, 20], [300, 99, 99], [500, 41, 21]]
    assert "1 hidden row" in linefield.inspect(saved(tmp_path, "xlsx", rows, hidden=[2])).notes[0]


def test_a_field_that_was_never_calculated_is_refused_though_its_terms_are_there(tmp_path):
    rows = [
        ["Frequency (kHz)", "Distance (m)", "Level (dBµV)", "AF (dB(S/m))", "H (dBµA/m)"],
        [150, 30, 70, -30, "=C2+D2"],
        [500, 30, 60, -30, "=C3+D3"],
        [150, 100, 50, -30, "=C4+D4"],
        [500, 100, 40, -30, "=C5+D5"],
    ]
    with pytest.raises(InputError, match="E2 holds a formula"):
        linefield.reduce(saved(tmp_path, "xlsx", rows))


def test_an_ods_without_a_spreadsheet_in_it_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "table.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "<x/>")
    with pytest.raises(InputError, match="not a readable"):
        linefield.reduce(tmp_path / "table.ods")
