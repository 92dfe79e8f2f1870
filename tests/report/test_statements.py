"""What a report says in words agrees with its results."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import linefield
from linefield.report.gate_formats import campaign_lines
from support.campaigns import FREQUENCIES_HZ, site_text, true_levels_db, write_campaign
from support.reports import JOBS, texts_of

pytestmark = pytest.mark.usefixtures("without_rendering", "site_solved_once")


def written():
    """The report's text, and its results."""
    html = Path("out/report.html").read_text(encoding="utf-8")
    text = " ".join(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.S).split())
    return text, json.loads(Path("out/results.json").read_text(encoding="utf-8"))


def test_counts_offsets_and_the_decision_rule(cli, tmp_path):
    write_campaign(tmp_path / "c", true_levels_db() + np.array([0, 0, 15, 0, 0]))
    assert cli("compare", "c", "--decision-rule", "guarded", "-o", "out").status == 1
    text, results = written()
    (campaign,) = results["campaigns"]
    assert sum(cell["points"] for cell in campaign["cells"]) == campaign["usable_points"] == 4 * 16
    assert sum(cell["failing"] for cell in campaign["cells"]) == 16
    assert "16 of 16" in text
    assert "the position at 100 m reads +15.0 dB" in text
    assert not re.search("no position", text, re.I)
    assert set(re.findall(r"(simple|guarded) acceptance", text)) == {"guarded"}


def test_a_conductors_own_sag_is_reported(cli, tmp_path):
    write_campaign(tmp_path / "c", true_levels_db()[:2, :2], [520e3, 558e3], [30, 60])
    (tmp_path / "c" / "site.toml").write_text(site_text(height="20, sag_m = 4"))
    cli("compare", "c", "-o", "out")
    text, _ = written()
    assert re.search(r"Sag \(m\)\s+Current\s+conductor 1\s+0\s+20\s+4\s", text)


def test_an_assessment_shows_its_margin_equipment_and_photograph(cli, tmp_path):
    Image.new("RGB", (40, 30), "green").save("site.png")
    Path("limit.csv").write_text("f (kHz),Limit (dBuA/m)\n150,40\n30000,40\n")
    end = """
    [limit]
    file = "../limit.csv"
    distance_m = 30
    [report]
    weather = "dry, 12 °C"
    equipment = [{ item = "Loop", serial = "4711", calibrated = 2026-01-31 }]
    photographs = [{ file = "../site.png", caption = "The loop <at> 30 m" }]
    """
    write_campaign(tmp_path / "c", [[20], [47.5]], [520e3, 558e3], [30], end=end)
    assert cli("assess", "c", "-o", "out").status == 1
    text, results = written()
    assert (results["assessment"]["verdict"], results["assessment"]["margin_db"]) == ("fail", -7.5)
    for words in ("−7.5 dB", "558 kHz", "dry, 12 °C", "serial number 4711", "The loop &lt;at&gt; 30 m"):
        assert words in text
    assert re.search(r"not supplied: Report number, Laboratory, [A-Za-z, ]*Authorised by\.", text)
    assert re.search(r'<img src="data:image/[^"]+" alt="Photograph 1"', Path("out/report.html").read_text("utf-8"))


def assessed(folder, rows, **keys):
    (folder / "r.csv").write_text("\n".join(["Frequency (kHz),Distance (m),Along (m),H (dBuA/m)", *rows]))
    (folder / "l.csv").write_text("f (kHz),Limit (dBuA/m)\n500,40\n600,40\n")
    return linefield.assess(folder / "r.csv", limit=folder / "l.csv", limit_distance=30, **keys)


def test_the_only_failing_place_of_many_is_shown(tmp_path):
    rows = [f"500,30,{100 * number},{60 if number == 44 else 20}" for number in range(45)]
    texts = texts_of(assessed(tmp_path, rows).pages().html)
    headings = [text for text in texts if text.startswith("At x = 30 m")]
    assert len(headings) == 40
    assert "y = 4400 m" in headings[0]


def test_the_least_excess_keeps_its_sign_and_no_detector_is_assumed_where_none_is_asked(tmp_path):
    result = assessed(tmp_path, ["500,30,0,40.04"])
    texts = texts_of(result.pages().html)
    assert "−0.0 dB" in texts
    assert "+0.0 dB" not in texts
    assert "The limit names no detector" in " ".join(result.notes)
    assert "only if it was the limit's" not in " ".join(result.notes)


def test_page_one_of_several_campaigns_has_each_ones_cautions(tmp_path):
    html = JOBS["limits"](tmp_path).pages().html
    page_one = texts_of(html[: html.index("<figure")])
    assert [text[:11] for text in page_one if "by the user's choice" in text] == ["Campaign 1:", "Campaign 2:"]


def test_each_side_has_its_own_row_at_a_peak_that_they_share(tmp_path):
    rows = ["500,30,0,42", "500,-30,0,45", "600,30,0,10", "600,-30,0,10"]
    worst = assessed(tmp_path, rows).to_dict()["assessment"]["worst"]
    assert [(row["distance_m"], row["margin_db"]) for row in worst[:2]] == [(-30, -5), (30, -2)]


def test_the_field_at_the_reference_distance_is_the_highest_of_both_sides(tmp_path):
    levels_db = true_levels_db()[:3]
    columns = np.column_stack([levels_db[:, 0] + 4, levels_db[:, 0], levels_db[:, 2]])
    write_campaign(tmp_path / "c", columns, FREQUENCIES_HZ[:3], [-30, 30, 100])
    (row,) = linefield.compare(tmp_path / "c").campaigns[0].to_dict()["reference_levels"]
    assert row["place"] == "-30 m"
    assert row["highest_dbua_m"] == pytest.approx(columns[:, 0].max())
    assert row["median_dbua_m"] == pytest.approx(np.median(columns[:, 0]))


def test_the_gates_line_for_a_campaign_says_what_its_verdict_leaves_out(tmp_path):
    (line,) = campaign_lines(SimpleNamespace(campaigns=[JOBS["limit"](tmp_path)]))
    assert "The calibration of Βρ 47 had run out" in line
    assert "Not judged, by the user's choice" in line
