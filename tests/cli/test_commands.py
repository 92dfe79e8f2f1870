import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import linefield
from support.campaigns import site_text, true_levels_db, write_campaign

EXAMPLES = Path(__file__).parents[2] / "examples"
SCENARIO = site_text(1000, "image") + "[observers]\nfrequencies_hz = [1e7]\ndistances_m = [0, 100]\n"


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "case.toml").write_text(SCENARIO)
    return "case.toml"


def test_standard_output_holds_the_csv_alone(cli, scenario):
    run = cli("simulate", scenario, "--csv", "-")
    with pytest.warns(linefield.LinefieldWarning):
        expected = linefield.simulate(linefield.load_scenario(scenario)).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(run.out)), expected, check_dtype=False, atol=1e-8, rtol=0)
    assert ",-inf," in run.out
    assert "warning: The image ground is outside" in run.err


JOBS = EXAMPLES / "design.toml", EXAMPLES / "plan.toml"
"""These are for other commands, and the manual runs them."""


@pytest.mark.parametrize("path", sorted(set(EXAMPLES.glob("*.toml")) - set(JOBS)), ids=lambda path: path.stem)
@pytest.mark.long
def test_examples_run_without_a_warning(cli, path):
    run = cli("simulate", path)
    assert run.status == 0
    assert "warning" not in run.err
    assert "Attenuation" in run.out


def test_plot_and_the_papers_method(cli, scenario):
    assert cli("simulate", scenario, "--plot", "field.png", "--method", "dipole-sum", "--csv", "sum.csv").status == 0
    assert Path("field.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv("sum.csv")["relative_error"].max() > 1e-8


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("simulate gone.toml", 2, "gone.toml: no such file"),
        ("simulate .", 2, "is not a file"),
        ("simulate case.toml --csv case.toml", 2, "never overwritten"),
        ("simulate case.toml --csv - --plot -", 2, "cannot both"),
        ("simulate case.toml --plot field.doc", 2, ".png"),
        ("simulate case.toml --method fast", 2, "dipole_sum"),
        ("simulate case.toml --csv case.toml/out.csv", 3, "could not be written"),
        ("reduce .", 2, "campaign.toml: no such file"),
        ("reduce case.toml", 2, "is a scenario"),
        ("inspect case.toml", 2, "not a known instrument export"),
        ("init case.toml", 2, "not a folder"),
        ("check --scenario case.toml", 2, "both --scenario and --results"),
        ("extrapolate --level 60 --from 30 --to 100", 2, "--frequency"),
        ("extrapolate --level 60 --unit dBuA/m --frequency 1GHz --from 30 --to 100", 2, "30000000"),
        ("extrapolate --level 60 --unit furlong --frequency 1MHz --from 30 --to 100", 2, "unknown unit"),
        ("extrapolate --level 60 --unit dBuA/m --frequency 1MHz --from nan --to 100", 2, "nan"),
        ("transmogrify", 2, "No such command"),
    ],
)
def test_mistakes_get_a_message_and_a_status(cli, scenario, arguments, status, message):
    run = cli(*arguments.split())
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert Path(scenario).read_text() == SCENARIO


def test_inspect_and_reduce(cli, tmp_path):
    write_campaign(tmp_path, true_levels_db(), top='exclude = [{ to_hz = 530e3, reason = "a, \\"b\\"" }]')
    (trace,) = json.loads(cli("inspect", "p0.csv", "--json", "-").out)["traces"]
    assert (trace["points"], trace["first_hz"], trace["unit"], trace["detector"]) == (16, 520e3, "dBuA/m", None)
    table = pd.read_csv(io.StringIO(cli("reduce", ".", "--csv", "-").out))
    assert list(table.loc[0, ["status", "reason"]]) == ["ambient", 'excluded: a, "b"']
    assert cli("reduce", ".", "--csv", "p1.csv").status == 2


def test_another_solvers_results_set_the_status(cli, scenario):
    cli("simulate", scenario, "--csv", "ours.csv")
    assert cli("check", "--scenario", scenario, "--results", "ours.csv").status == 0
    pd.read_csv("ours.csv").eval("h_dbua_m = h_dbua_m + 3.01").to_csv("theirs.csv", index=False)
    run = cli("check", "--scenario", scenario, "--results", "theirs.csv", "--junit", "-")
    assert run.status == 1
    assert run.out.startswith("<?xml")
    assert "peak against RMS" in run.out


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pandas", "pydantic"}),
        (["check", "--baseline", "gone"], {"weasyprint", "matplotlib", "jinja2"}),
    ],
)
def test_commands_load_only_what_they_need(arguments, unwanted):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "linefield", *arguments], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & unwanted


def test_every_public_name_resolves():
    assert [getattr(linefield, name).__name__.split(".")[-1] for name in linefield.__all__] == linefield.__all__
