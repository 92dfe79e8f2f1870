"""What release 0.2.0 showed and computed. Programs and files made with it must keep working."""

import inspect
import json
import shutil

import pandas as pd
import pytest
import typer

import linefield
from linefield.cli import app
from support.manual import run_page
from support.releases import RELEASE_0_2, assert_holds, keys

pytestmark = pytest.mark.usefixtures("site_solved_once")
RESULTS = RELEASE_0_2 / "results"
FIELD_BOOK = RELEASE_0_2 / "field-book"
INTERFACE = json.loads((RELEASE_0_2 / "interface.json").read_text())
SOLVED_ACCURACY_DB = 0.5
# At this null the release was 0.7 dB off. The value is its own, with segments a third as long.
CORRECTED_E_DBUV_M = {"solved-bipole": {(3.7e6, 300): 45.798}}
WITH_THE_CHECKS = pytest.mark.xdist_group("checks")


def stored(name):
    return json.loads((RESULTS / name).read_text())


def as_json(result):
    return json.loads(json.dumps(result.to_dict()))


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[WITH_THE_CHECKS] if page.stem in ("ci", "validation") else [])
        for page in sorted((RELEASE_0_2 / "manual").glob("*.md"))
    ],
)
def test_released_manual_runs(page, cli, tmp_path, checks_run_once, without_rendering):
    shutil.copytree(RELEASE_0_2 / "examples", tmp_path / "examples")
    run_page(page, cli)


@pytest.mark.long
@pytest.mark.parametrize("name", ["solved-bipole", "solved-double-circuit", "solved-railway"])
def test_released_solved_examples_keep_their_fields(name):
    now = linefield.simulate(linefield.load_scenario(RELEASE_0_2 / "examples" / f"{name}.toml")).to_frame()
    before = pd.read_csv(RESULTS / f"{name}.csv")
    for (frequency_hz, distance_m), level in CORRECTED_E_DBUV_M.get(name, {}).items():
        before.loc[(before["frequency_hz"] == frequency_hz) & (before["distance_m"] == distance_m), "e_dbuv_m"] = level
    assert list(now.columns[: len(before.columns)]) == list(before.columns)
    for column in ("h_dbua_m", "e_dbuv_m"):
        assert now[column].to_numpy() == pytest.approx(before[column].to_numpy(), abs=SOLVED_ACCURACY_DB)


def test_released_sounding_keeps_its_field(cli):
    assert cli("simulate", FIELD_BOOK / "site.toml", "--csv", "field.csv").status == 0
    assert_holds(pd.read_csv("field.csv"), RESULTS / "sounded.csv", 1e-2)


def test_released_field_book_keeps_its_profile_and_readings(cli):
    assert cli("reduce", FIELD_BOOK, "--csv", "profile.csv", "--readings", "readings.csv").status == 0
    for name in ("profile.csv", "readings.csv"):
        assert_holds(pd.read_csv(name), RESULTS / name, 1e-6)


def test_released_assessment_keeps_its_verdict_and_keys():
    now = as_json(linefield.assess(FIELD_BOOK))
    before = stored("assessment.json")
    assert keys(before) - keys(now) == set()
    for key in ("verdict", "margin_db", "frequency_hz", "uncertainty_db"):
        assert now["assessment"][key] == pytest.approx(before["assessment"][key])


@pytest.mark.long
def test_released_comparison_keeps_its_verdict_and_keys():
    now = as_json(linefield.compare(FIELD_BOOK))
    before = stored("comparison.json")
    assert keys(before) - keys(now) == set()
    for key in ("verdict", "usable_points", "bias_db", "rms_db"):
        assert now["campaigns"][0][key] == pytest.approx(before["campaigns"][0][key], abs=1e-2)


@pytest.mark.long
def test_released_plan_keeps_its_positions_and_keys():
    now = as_json(linefield.plan(FIELD_BOOK / "site.toml"))
    before = stored("plan.json")
    assert keys(before) - keys(now) == set()
    assert now["plan"]["visits"] == before["plan"]["visits"]


@WITH_THE_CHECKS
@pytest.mark.parametrize("name", ["assessment.json", "check.json", "comparison.json"])
def test_released_results_serve_as_a_baseline(name, checks_run_once):
    assert linefield.check(baseline=RESULTS / name).passed


@pytest.mark.long
@WITH_THE_CHECKS
def test_released_prediction_as_a_baseline_shows_its_corrected_verdict(checks_run_once):
    """The release failed it at -1.8 dB with U = 0.7 dB, which left out the model's own uncertainty."""
    gate = linefield.check(baseline=RESULTS / "design.json")
    assert all(check.passed for check in gate.checks)
    assert [(change.before, change.now) for change in gate.changes if change.fails] == [("fail", "conditional fail")]


@pytest.mark.long
def test_released_prediction_keeps_its_verdict_and_keys_without_the_models_uncertainty():
    design = linefield.assess(RELEASE_0_2 / "examples" / "design.toml", uncertainty={"model_db": 0})
    now = as_json(design)
    before = stored("design.json")
    assert keys(before) - keys(now) == set()
    for key in ("verdict", "coverage"):
        assert now["assessment"][key] == before["assessment"][key]
    assert design.margin_db == pytest.approx(before["assessment"]["margin_db"], abs=SOLVED_ACCURACY_DB)


def test_released_options_are_still_there():
    commands = typer.main.get_command(app).commands
    for name, released in INTERFACE["options"].items():
        options = set().union(*(parameter.opts for parameter in commands[name].params))
        assert set(released) <= options


def test_released_names_and_their_arguments_are_still_there():
    for name, released in INTERFACE["arguments"].items():
        exported = getattr(linefield, name)
        assert name in linefield.__all__
        if inspect.isfunction(exported):
            assert set(released) <= set(inspect.signature(exported).parameters)
        else:
            assert set(released) <= set(getattr(exported, "model_fields", ()))
