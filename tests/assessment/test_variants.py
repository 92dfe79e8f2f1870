"""Designs side by side. The field is proportional to the source, so a change of the spectrum is known exactly."""

import json
from pathlib import Path

import numpy as np
import pytest

import linefield
from support.campaigns import edited

SCENARIO = """
line = { length_m = 2000, end_reflection = 0.9, conductors = [{ height_m = 10 }] }
ground = { model = "perfect" }
sources = [{ kind = "converter", spectrum = { file = "s.csv" } }]
observers = { along_m = [-100, 100] }
limit = { file = "l.csv", distance_m = 30 }
"""


@pytest.fixture
def design(tmp_path):
    def write(name, *changes, rows="100,60\n1000,60", limit_db=30):
        folder = tmp_path / name
        folder.mkdir()
        (folder / "s.csv").write_text(f"f (kHz),Current (dBuA)\n{rows}\n")
        (folder / "l.csv").write_text(f"f (kHz),Limit (dBuA/m)\n100,{limit_db}\n1000,{limit_db}\n")
        (folder / "design.toml").write_text(edited(SCENARIO, changes), encoding="utf-8")
        return folder / "design.toml"

    return write


def test_each_later_design_is_set_against_the_first(design):
    louder = design("b", rows="100,80\n1000,80")
    sloping = design("c", rows="100,60\n1000,50")
    result = linefield.assess(design("a"), louder, sloping)
    changes = result.to_dict()["changes"]
    assert [one.verdict for one in result.assessments] == ["pass", "conditional fail", "pass"]
    assert result.verdict == "conditional fail"
    assert [change["mean_db"] for change in changes] == pytest.approx([20, -5], abs=0.01)
    assert [change["largest_db"] for change in changes] == pytest.approx([20, -10], abs=0.01)
    assert changes[1]["frequency_hz"] == 1e6
    assert [row["key"] for row in changes[0]["keys"]] == ["sources[1].spectrum.values"]


def test_discrete_lines_are_compared_where_both_have_one(design):
    discrete = '"s.csv"', '"s.csv", discrete = true'
    first = design("a", discrete, rows="100,60\n200,60\n300,60")
    (change,) = linefield.assess(first, design("b", discrete, rows="100,62\n200,56\n250,90")).to_dict()["changes"]
    assert (change["mean_db"], change["largest_db"], change["frequency_hz"]) == pytest.approx((-1, -4, 2e5))
    assert "At 2 frequencies" in change["cause"]


@pytest.mark.parametrize("limit", ["distance_m = 60", 'distance_m = 30, axes = "z"'])
def test_levels_that_were_read_otherwise_are_not_compared(design, without_rendering, limit):
    result = linefield.assess(design("a"), design("b", ("distance_m = 30", limit)))
    assert np.isnan(result.changes[0].mean_db)
    assert "not compared" in result.summary()[2]
    assert "not compared" in result.pages().html
    assert result.to_dict()["changes"][0]["keys"][0]["key"].startswith("limit.")


def test_another_limit_and_another_stretch_are_named(design):
    summary = linefield.assess(design("a"), design("b", ("[-100, 100]", "[0, 50]"), limit_db=50)).summary()
    assert "another stretch" in summary[2]
    assert "limit is another" in summary[2]


def test_the_command_fails_with_any_design(cli, design, without_pdf):
    titled = "limit =", 'title = "<b>$x$"\nlimit ='
    run = cli("assess", design("a"), design("b", titled, rows="100,99\n1000,99"), "-o", "out")
    assert run.status == 1
    assert "+39.0 dB on average" in run.out
    assert "<b>$x$" not in Path("out/report.html").read_text(encoding="utf-8")
    assessments = json.loads(Path("out/results.json").read_text())["assessments"]
    assert [one["verdict"] for one in assessments] == ["pass", "fail"]
    assert {"figure-variants.csv", "figure-2-filter.csv"} <= {path.name for path in Path("out").iterdir()}


def test_every_file_is_read_before_any_search(design, tmp_path):
    (tmp_path / "levels.csv").write_text("f (kHz),Distance (m),Level (dBuA/m)\n100,30,1\n")
    shares = []
    with pytest.raises(linefield.InputError, match=r"(?s)missing\.csv.*levels\.csv: is no scenario"):
        linefield.assess(
            design("a"), design("b", ("l.csv", "missing.csv")), tmp_path / "levels.csv", progress=shares.append
        )
    assert not shares
