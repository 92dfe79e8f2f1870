import base64
import builtins
import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pypdf
import pytest

import linefield
from support.campaigns import DISTANCES_M, FREQUENCIES_HZ, true_levels_db, write_campaign

HOSTILE = '=1+1 <script>x</script> <img src="file:///x"> {{ 7*7 }} $\\frac$ --> "; Ж'


def pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(Path(folder) / "report.pdf").pages]


def assert_sound_report(folder):
    html = (Path(folder) / "report.html").read_text(encoding="utf-8")
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'<[^>]* (?:src|href)="([^"]*)"', html))
    assert {link[1:] for link in re.findall(r'href="(#[^"]*)"', html)} <= set(re.findall(r'id="([^"]*)"', html))
    figures = re.findall(r'<figure id="([^"]*)"', html)
    assert len(figures) == html.count("<figcaption>") > 4
    assert sorted(path.stem for path in Path(folder).glob("*.csv")) == sorted(figures)
    assert not re.search(r"\b(nan|None|inf)\b", re.sub(r'src="[^"]*"', "", html))
    reader, texts = pypdf.PdfReader(Path(folder) / "report.pdf"), pages(folder)
    assert [round(float(size)) for size in reader.pages[0].mediabox[2:]] == [595, 842]
    assert reader.outline
    assert all(f"page {number} of {len(texts)}" in text for number, text in enumerate(texts, start=1))
    return html, json.loads((Path(folder) / "results.json").read_text())


def assert_real_lines_as_in_the_results(results, texts):
    """The cover's numbers are worked out again from the data of the figures."""
    at_towers_db = max(max(line["difference_db"]) for line in results["real_lines"])
    assert f"differs from the converter's by up to {at_towers_db:.0f} dB" in " ".join(texts)
    assert all(set(line) == {"name", "alike_to_hz", "difference_db", "rises_at_hz"} for line in results["real_lines"])

    both = pd.read_csv("out/figure-two-sources.csv").query("frequency_hz > 1e6")
    gap_db = (both["converter_attenuation_db"] - both["corona_attenuation_db"]).abs()
    profiles = [both["line"], both["frequency_hz"], both["along_m"], both["distance_m"] > 0]
    median_db = gap_db.groupby(profiles).max().median()
    assert results["two_sources"]["findings"][-1]["median_db"] == pytest.approx(median_db, abs=0.01)
    assert f"{median_db:.1f} dB from 2.51 MHz to 10 MHz" in texts[0]

    near = pd.read_csv("out/figure-corona-law.csv").query("frequency_hz == 5e5 and direct_distance_m <= 100")
    is_within = near["model_less_law_db"].abs().groupby([near["line"], near["resistivity_ohm_m"]]).max() <= 3
    assert results["corona_law"]["findings"][1]["cases_within"] == is_within.sum()
    assert f"in {is_within.sum()} of {len(is_within)} cases" in texts[0]


@pytest.mark.xdist_group("checks")
@pytest.mark.long
def test_validation_report(cli, checks_run_once, monkeypatch, request):
    result = linefield.validate()
    monkeypatch.setattr(linefield, "validate", lambda **_: result, raising=False)
    assert cli("report", "-o", "out").status == 0
    _, results = assert_sound_report("out")
    assert "Contents" in pages("out")[1]
    assert results["verdicts"] == {"verification": "pass", "validation": "inconclusive"}
    assert f"up to {max(row['largest_error_db'] for row in results['image_ground']):.1f} dB" in pages("out")[0]
    assert_real_lines_as_in_the_results(results, pages("out"))
    assert cli("check", "--baseline", "out/results.json").status == 0

    result = replace(result, checks=(replace(result.checks[0], passed=False, error=float("nan")), *result.checks[1:]))
    request.getfixturevalue("without_rendering")
    assert cli("report", "-o", "out").status == 1
    assert "Do not rely on any number" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.long
def test_users_text_stays_text_and_synthetic_data_is_marked(cli, tmp_path):
    text = json.dumps(HOSTILE, ensure_ascii=False)
    end = f'[report]\ncustomer = {text}\n[[exclude]]\nto_hz = 530e3\nreason = {text}\n[limit]\nname = "fcc-15.209"'
    write_campaign(tmp_path / "a", true_levels_db() - 150, top=f"title = {text}", end=end)
    write_campaign(tmp_path / "b", true_levels_db()[:1, :1], FREQUENCIES_HZ[:1], DISTANCES_M[:1])
    Path("rules.toml").write_text(
        f'[[rules]]\nname = {text}\ndistance = "direct"\nslopes = [{{ db_per_decade = 1 }}]', encoding="utf-8"
    )
    assert cli("compare", "a", "b", "--rules", "rules.toml", "-o", "out").status == 0
    html, results = assert_sound_report("out")
    assert [(entry["title"], entry["verdict"]) for entry in results["campaigns"]] == [
        (HOSTILE, "pass"),
        ("b", "inconclusive"),
    ]
    assert results["campaigns"][0]["limit"]["verdict"] == "pass"
    assert "<script>" not in html
    assert "<script>x</script>" in pages("out")[0]
    assert all("SYNTHETIC DATA" in page for page in pages("out"))
    for encoded in re.findall(r"base64,([^\"]*)", html):
        assert b"SYNTHETIC DATA" in (svg := base64.b64decode(encoded))
        assert not list(ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}script"))
    assert "'" + HOSTILE in set(pd.read_csv("out/figure-overlay.csv")["campaign"])


@pytest.fixture
def small(tmp_path):
    """Too few points for a verdict or a fit, and so quick."""
    return write_campaign(tmp_path / "small", true_levels_db()[:2, :2], FREQUENCIES_HZ[:2], DISTANCES_M[:2])


def test_without_pango_the_rest_is_written(cli, small, monkeypatch):
    def without_pango(name, *rest, real=builtins.__import__, **options):
        if name == "weasyprint":
            print("advice")
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real(name, *rest, **options)

    Path("out").mkdir()
    Path("out/report.pdf").write_text("earlier")
    monkeypatch.setattr(builtins, "__import__", without_pango)
    run = cli("compare", small, "-o", "out")
    assert (run.status, "advice" in run.out) == (3, False)
    assert all(word in run.err for word in ("Linux", "macOS", "Windows"))
    assert [Path("out", name).exists() for name in ("report.html", "results.json", "report.pdf")] == [True, True, False]
    assert Path("out/report-earlier.pdf").read_text() == "earlier"


@pytest.mark.long
def test_a_failed_run_leaves_the_earlier_report(cli, small, request):
    assert cli("compare", small, "-o", "out", "--strict").status == 1
    assert_sound_report("out")
    request.getfixturevalue("without_rendering")
    Path("out/figure-1-site.csv").unlink()
    Path("out/figure-1-site.csv").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in Path("out").iterdir()}
    assert cli("compare", small, "-o", "out", "--tolerance", -1).status == 2
    assert cli("compare", small, "-o", "out", "--tolerance", 1).status == 3
    assert {path: path.is_file() and path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(("offset_db", "options"), [(30, []), (0, ["--limit", "fcc-15.209"])])
def test_a_failed_model_or_limit_exits_1(cli, tmp_path, monkeypatch, offset_db, options):
    monkeypatch.setattr(linefield, "write_report", lambda *_: "", raising=False)
    write_campaign(tmp_path / "a", true_levels_db()[:4, :2] + [0, offset_db], FREQUENCIES_HZ[:4], DISTANCES_M[:2])
    assert cli("compare", "a", *options).status == 1
