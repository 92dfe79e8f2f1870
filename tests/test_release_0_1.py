"""What release 0.1.0 showed and computed. Programs and files made with it must keep working."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import linefield
from support.manual import run_page
from support.releases import assert_holds, keys

RELEASE = Path(__file__).parent / "stored" / "release-0.1.0"
RESULTS = RELEASE / "results"
pytestmark = pytest.mark.usefixtures("checks_run_once", "site_solved_once")
WITH_THE_CHECKS = pytest.mark.xdist_group("checks")
MARKS = {"ci": [WITH_THE_CHECKS], "commands": [WITH_THE_CHECKS, pytest.mark.long]}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=MARKS.get(page.stem, ()))
        for page in sorted((RELEASE / "manual").glob("*.md"))
    ],
)
def test_released_manual_runs(page, cli, tmp_path, without_rendering):
    shutil.copytree(RELEASE / "examples", tmp_path / "examples")
    run_page(page, cli)


@pytest.mark.parametrize("name", ["paper", "bipole", "railway"])
def test_released_examples_keep_their_fields(cli, name):
    assert cli("simulate", RELEASE / "examples" / f"{name}.toml", "--csv", "field.csv").status == 0
    assert_holds(pd.read_csv("field.csv"), RESULTS / f"{name}.csv", 1e-3)


def test_released_campaign_keeps_its_profile(cli):
    assert cli("reduce", RELEASE / "demo", "--csv", "profile.csv").status == 0
    assert_holds(pd.read_csv("profile.csv"), RESULTS / "profile.csv", 1e-6)


def test_released_extrapolation(cli):
    spectrum = RELEASE / "demo" / "synthetic" / "p0100_x.dat"
    site = RELEASE / "demo" / "site.toml"
    cli("extrapolate", "--spectrum", spectrum, "--from", 100, "--to", 300, "--scenario", site, "--csv", "moved.csv")
    table = pd.read_csv("moved.csv")
    kept = table[table["frequency_hz"].isin(table["frequency_hz"].unique()[::20])]
    assert_holds(kept.reset_index(drop=True), RESULTS / "moved.csv", 1e-3)


@pytest.mark.long
def test_released_comparison_keeps_its_verdict_and_keys(tmp_path, without_rendering):
    linefield.write_report(linefield.compare(RELEASE / "demo"), tmp_path)
    now = json.loads((tmp_path / "results.json").read_text())
    before = json.loads((RESULTS / "comparison.json").read_text())
    assert {key for key in keys(before) - keys(now) if "site_slopes_db_per_decade." not in key} == set()
    new = now["campaigns"][0]
    old = before["campaigns"][0]
    assert (new["verdict"], new["usable_points"]) == (old["verdict"], old["usable_points"])
    assert (new["bias_db"], new["rms_db"]) == pytest.approx((old["bias_db"], old["rms_db"]), abs=1e-3)
    assert new["soil_fit"]["interval_ohm_m"] == pytest.approx(old["soil_fit"]["interval_ohm_m"], rel=0.01)


@WITH_THE_CHECKS
@pytest.mark.long
def test_released_validation_keeps_its_findings_and_keys():
    now = linefield.validate().to_dict()
    before = json.loads((RESULTS / "validation.json").read_text())
    assert keys(before) - keys(json.loads(json.dumps(now))) == set()
    assert now["paper"] == before["paper"]


@WITH_THE_CHECKS
@pytest.mark.parametrize("name", ["comparison.json", "validation.json"])
def test_released_results_serve_as_a_baseline(name):
    assert linefield.check(baseline=RELEASE / "results" / name).passed


def test_released_names_are_still_exported():
    classes = {"Conductor", "Converter", "Corona", "Ground", "Line", "Observers", "Scenario"}
    troubles = {"InputError", "LinefieldWarning", "OutputError"}
    commands = {"check", "compare", "extrapolate", "init", "inspect", "reduce", "simulate", "validate"}
    others = {"assert_results_match", "check_results", "load_scenario", "write_report"}
    assert classes | troubles | commands | others <= set(linefield.__all__)
