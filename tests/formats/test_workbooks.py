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
    assert suffix == "csv" or "1 hidden row" in linefield.inspect(path).notes[0]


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
