import html
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt

import linefield
from linefield.verification.checks import CHECKS
from support.campaigns import site_text, true_levels_db, write_campaign
from support.railway import QUIET_ON_ONE_AXIS, write_railway
from support.tall_line import FCC_TABLE, relative_levels_db, write_keys, write_sheet

pytestmark = [pytest.mark.usefixtures("checks_run_once", "site_solved_once"), pytest.mark.xdist_group("checks")]
STORED = Path(__file__).parents[1] / "stored"


def test_all_outputs(cli):
    run = cli("check", "--json", "-", "--junit", "out/checks.xml", "--markdown", "summary.md")
    results = json.loads(run.out)
    assert run.status == 0
    assert results["schema_version"] == 1
    assert results["passed"] is True
    cases = ElementTree.parse("out/checks.xml").iter("testcase")
    assert [case.get("name") for case in cases] == [check.name for check in CHECKS]
    assert "| limit.carson |" in Path("summary.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({}, 0, "PASS"),
        ({"error": 1e-6}, 1, "the error has grown"),
        ({"error": 1e-2}, 0, "the error has shrunk"),
        ({"tolerance": 5e-5}, 1, "the tolerance was loosened"),
        ({"name": "limit.other"}, 1, "the check has gone"),
    ],
)
def test_baseline_shows_what_moved(cli, change, status, cause):
    results = json.loads(cli("check", "--json", "-").out)
    next(check for check in results["checks"] if check["name"] == "limit.biot_savart").update(change)
    Path("before.json").write_text(json.dumps(results))
    run = cli("check", "--baseline", "before.json", "--junit", "checks.xml")
    assert run.status == status
    assert cause in run.out
    assert len(list(ElementTree.parse("checks.xml").iter("failure"))) == status


def test_baseline_judges_its_campaigns_again(cli, tmp_path):
    write_campaign(tmp_path / "site", true_levels_db(), end="[uncertainty]\nunknown_drift_db = 0")
    assert cli("check", "--campaign", "site", "--json", "kept/before.json").status == 0
    assert cli("check", "--baseline", "kept/before.json").status == 0
    Path("site/site.toml").write_text(site_text(0.5))
    run = cli("check", "--baseline", "kept/before.json")
    assert run.status == 1
    assert "the verdict has changed" in run.out
    shutil.rmtree("site")
    assert "the campaign has gone" in cli("check", "--baseline", "kept/before.json").out


@pytest.mark.parametrize("name", ["checks-1.json", "comparison-1.json"])
def test_stored_results_of_every_version_serve_as_a_baseline(cli, name):
    assert cli("check", "--baseline", STORED / name).status == 0


@pytest.mark.parametrize(
    "text", ["", "[]", '{"schema_version": 1}', '{"schema_version": 99}', '{"schema_version": 1, "checks": [1]}']
)
def test_a_file_that_is_no_baseline_is_refused(cli, text):
    Path("before.json").write_text(text)
    run = cli("check", "--baseline", "before.json")
    assert run.status == 2
    assert "before.json" in run.err


@pytest.mark.parametrize(
    ("options", "change_db"),
    [
        pytest.param(["--tolerance", 1], [0, 2.5, 2.5], id="off the model by less than the default tolerance"),
        pytest.param([], [50, 50, 50], id="true to the model but above the limit"),
    ],
)
def test_a_moved_campaign_keeps_its_options_and_its_limit(cli, without_rendering, options, change_db):
    frequency_hz = np.geomspace(200e3, 450e3, 8).round()
    distances_m = (30, 100, 300)
    levels_db = -20 + relative_levels_db(frequency_hz, distances_m)
    Path("north").mkdir()
    sheet = write_sheet(Path("north/levels.csv"), frequency_hz, distances_m, levels_db)
    write_keys(Path("north"), [{"file": sheet}], title="North", uncertainty={"unknown_drift_db": 0}, limit=FCC_TABLE)
    assert cli("compare", "north", *options, "-o", "before").status == 0

    shutil.move("north", "moved")
    assert cli("check", "--baseline", "before/results.json", "--campaign", "moved").status == 0
    write_sheet(Path("moved/levels.csv"), frequency_hz, distances_m, levels_db + change_db)
    assert cli("check", "--baseline", "before/results.json", "--campaign", "moved").status == 1


def test_an_assessment_with_a_limit_file_is_a_baseline(cli, without_rendering):
    write_railway(Path(), QUIET_ON_ONE_AXIS)
    options = "--limit", "limit.csv", "--limit-distance", 10, "--limit-axes", "x"
    assert cli("assess", "readings.csv", *options, "-o", "before").status == 0
    assert str(Path.cwd()) not in Path("before/results.json").read_text()
    assert cli("check", "--baseline", "before/results.json").status == 0
    Path("limit.csv").write_text("Frequency (kHz);Limit (dBuA/m)\n9;0\n30000;0\n")
    assert cli("check", "--baseline", "before/results.json").status == 1


def test_junit_suites_carry_their_time(cli):
    root = ElementTree.fromstring(cli("check", "--junit", "-").out)
    assert float(root[0].get("time")) == pytest.approx(sum(float(case.get("time")) for case in root[0]), abs=0.05)


def limit_campaign(folder, level_db, title=None):
    """One reading at 25 m, which makes no profile, against 20 dBµA/m there."""
    folder = Path(folder)
    folder.mkdir(exist_ok=True)
    (folder / "r.csv").write_text(f"Frequency (kHz),Distance (m),Level (dBuA/m)\n500,25,{level_db}\n")
    (folder / "l.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,20\n1000,20\n")
    keys = 'readings = ["r.csv"]\nlimit = { file = "l.csv", distance_m = 25 }\n'
    (folder / "campaign.toml").write_text(keys + (f"title = {json.dumps(title)}" if title else ""))
    return folder


def test_an_assessment_stays_in_the_gate_from_baseline_to_baseline(cli, without_rendering):
    assert cli("assess", limit_campaign("a", 5), "-o", "first").status == 0
    second = "--campaign", limit_campaign("b", 5), "--json", "kept/second.json"
    assert cli("check", "--baseline", "first/results.json", *second).status == 0
    assert cli("check", "--baseline", "kept/second.json", "--json", "third.json").status == 0
    for name in "ab":
        limit_campaign(name, 55)
        assert cli("check", "--baseline", "third.json").status == 1
        limit_campaign(name, 5)


def test_what_could_not_be_judged_again_stays_in_the_next_baseline(cli):
    results = json.loads(cli("check", "--campaign", limit_campaign("a", 5), "--json", "-").out)
    results["checks"].append({"name": "deep.table", "error": 0.0, "tolerance": 1.0})
    Path("first.json").write_text(json.dumps(results))
    shutil.move("a", "away")
    assert cli("check", "--baseline", "first.json", "--json", "kept/second.json").status == 1
    assert "deep.table" in Path("kept/second.json").read_text(encoding="utf-8")
    assert cli("check", "--baseline", "kept/second.json").status == 1
    shutil.move("away", "a")
    assert cli("check", "--baseline", "kept/second.json").status == 0


def test_another_campaign_does_not_push_one_out_of_the_baseline(cli):
    assert cli("check", "--campaign", limit_campaign("a", 5, "Bay"), "--json", "first.json").status == 0
    limit_campaign("a", 55, "Bay")
    assert cli("check", "--baseline", "first.json", "--campaign", limit_campaign("b", 5, "Bay")).status == 1
    shutil.rmtree("a")
    assert cli("check", "--baseline", "first.json", "--campaign", limit_campaign("b", 5, "Yard")).status == 1
    assert cli("check", "--baseline", "first.json", "--campaign", limit_campaign("b", 5)).status == 1


@pytest.mark.parametrize("baseline", [[], ["--baseline", STORED / "checks-1.json"]])
@pytest.mark.parametrize(("level_db", "status"), [(19, 0), (21, 1), (55, 1)])
def test_a_new_campaign_must_not_fail(cli, baseline, level_db, status):
    assert cli("check", *baseline, "--campaign", limit_campaign("a", level_db)).status == status


def test_a_new_campaign_must_not_contradict_its_model(cli, tmp_path):
    write_campaign(tmp_path / "site", true_levels_db() + np.array([0, 0, 0, 0, 20]))
    assert cli("check", "--campaign", "site").status == 1


def test_a_known_fail_that_is_named_again_is_not_new(cli):
    assert cli("check", "--campaign", limit_campaign("a", 55), "--json", "first.json").status == 1
    assert cli("check", "--baseline", "first.json", "--campaign", "a/campaign.toml").status == 0


@pytest.mark.parametrize(
    ("level_db", "allowed_db", "status"), [(7, 2, 0), (7.1, 2, 1), (5.1, 0, 1), (0, 0, 0), (5, -1, 2)]
)
def test_a_margin_may_shrink_only_so_far(cli, level_db, allowed_db, status):
    assert cli("check", "--campaign", limit_campaign("a", 5), "--json", "first.json").status == 0
    limit_campaign("a", level_db)
    assert cli("check", "--baseline", "first.json", "--max-margin-loss", allowed_db).status == status


def test_a_loaded_scenarios_assessment_is_a_baseline(tmp_path):
    limit_campaign(tmp_path, 0)
    tables = 'observers = { frequencies_hz = [5e5] }\nlimit = { file = "l.csv", distance_m = 25 }\n'
    (tmp_path / "design.toml").write_text(tables + site_text())
    result = linefield.assess(linefield.load_scenario(tmp_path / "design.toml"))
    (tmp_path / "first.json").write_text(json.dumps(result.to_dict(tmp_path)))
    assert linefield.check(baseline=tmp_path / "first.json", max_margin_loss=0).passed


def test_designs_side_by_side_are_a_baseline_for_each(tmp_path):
    limit_campaign(tmp_path, 0)
    tables = 'observers = { frequencies_hz = [5e5] }\nlimit = { file = "l.csv", distance_m = 25 }\n'
    paths = [tmp_path / "a.toml", tmp_path / "b.toml"]
    for path in paths:
        path.write_text(tables + site_text())
    (tmp_path / "first.json").write_text(json.dumps(linefield.assess(*paths).to_dict(tmp_path)))
    assert linefield.check(baseline=tmp_path / "first.json", max_margin_loss=0).passed
    paths[1].write_text(tables.replace("25", "5") + site_text())
    assert not linefield.check(baseline=tmp_path / "first.json", max_margin_loss=0).passed


def test_users_text_stays_text_in_markdown(cli):
    title = "_a_ ~~b~~ $x$ *c* <i> [d](e) | `f` #1"
    text = cli("check", "--campaign", limit_campaign("a", 55, title), "--markdown", "-").out
    shown = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    assert html.unescape(shown).count(title) == 2
    assert "$x" not in text.replace("\\$", "")
