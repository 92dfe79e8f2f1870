import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from linefield.verification.checks import CHECKS
from support.campaigns import site_text, true_levels_db, write_campaign

pytestmark = [pytest.mark.usefixtures("checks_run_once"), pytest.mark.xdist_group("checks")]
STORED = Path(__file__).parents[1] / "stored"


def test_all_outputs(cli):
    run = cli("check", "--json", "-", "--junit", "out/checks.xml", "--markdown", "summary.md")
    results = json.loads(run.out)
    assert (run.status, results["schema_version"], results["passed"]) == (0, 1, True)
    assert [case.get("name") for case in ElementTree.parse("out/checks.xml").iter("testcase")] == [
        check.name for check in CHECKS
    ]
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
    assert (run.status, "the verdict has changed" in run.out) == (1, True)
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
    assert (run.status, "before.json" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("fault", "options", "changed"), [("gate-options", ["--tolerance", 1], "off2.csv"), ("gate-limit", [], "hot.csv")]
)
def test_a_moved_campaign_keeps_its_options_and_its_limit(cli, faults, without_rendering, fault, options, changed):
    faults(fault)
    shutil.copy("good.csv", "c/l.csv")
    assert cli("compare", "c", *options, "-o", "before").status == 0
    shutil.move("c", "moved")
    assert cli("check", "--baseline", "before/results.json", "--campaign", "moved").status == 0
    shutil.copy(changed, "moved/l.csv")
    assert cli("check", "--baseline", "before/results.json", "--campaign", "moved").status == 1


def test_an_assessment_with_a_limit_file_is_a_baseline(cli, faults, without_rendering):
    faults("railway")
    options = "--limit", "limit10m.csv", "--limit-distance", 10, "--limit-axes", "x"
    assert cli("assess", "quiet10m_x.csv", *options, "-o", "before").status == 0
    assert str(Path.cwd()) not in Path("before/results.json").read_text()
    assert cli("check", "--baseline", "before/results.json").status == 0
    Path("limit10m.csv").write_text("Frequency (kHz);Limit (dBuA/m)\n9;0\n30000;0\n")
    assert cli("check", "--baseline", "before/results.json").status == 1


def test_junit_suites_carry_their_time(cli):
    root = ElementTree.fromstring(cli("check", "--junit", "-").out)
    assert float(root[0].get("time")) == pytest.approx(sum(float(case.get("time")) for case in root[0]), abs=0.05)
