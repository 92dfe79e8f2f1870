"""What a laboratory needs on a report to send it out unchanged."""

import base64
import io
import json
import re
from pathlib import Path

import pypdf
import pytest
from PIL import Image

import linefield
from linefield.catalogue import sentences
from linefield.findings import note
from linefield.wording import sentence
from support.reports import JOBS, STRAIGHT, campaign, scenario, texts_of

SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="90" height="30">{}</svg>'
)


def pdf_pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(Path(folder) / "report.pdf").pages]


def logo_of(html):
    media_type, encoded = re.search(r'class="logo" src="data:([^;]+);base64,([^"]+)"', html).groups()
    return media_type, base64.b64decode(encoded)


@pytest.mark.long
@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["only for the item tested", "was due on 2026-03-01", "not validated for overhead lines", "page 1 of"]),
        ("de", ["nur auf den geprüften Gegenstand", "galt bis 01.03.2026", "nicht validiert", "Seite 1 von"]),
    ],
)
def test_page_one_and_the_length_of_a_comparison(cli, tmp_path, language, expected):
    cli("compare", campaign(tmp_path), "--language", language, "-o", "out")
    pages = pdf_pages("out")
    for text in ["Α-17", "Λαβ", "Πελ", *expected]:
        assert text in pages[0]
    whole = " ".join(pages)
    assert not re.search("[0-9a-f]{32}", whole)
    main_part = whole[: whole.index({"en": "Annex Files", "de": "Anhang Dateien"}[language])]
    assert len(re.findall(r"(?:page|Seite) \d+ (?:of|von)", main_part)) <= 5
    assert not re.search("Franke|SchuTSEV|ANSI", main_part)


@pytest.mark.usefixtures("without_rendering")
class TestWithoutRendering:
    def test_the_files_are_listed_with_their_places_and_settings(self, tmp_path):
        result = JOBS["limit"](tmp_path)
        reading, ambient = result.to_dict()["assessment"]["files"]
        assert (reading["file"], reading["role"], ambient["role"]) == ("μ.csv", "reading", "source off")
        assert reading["distances_m"] == [-60, 30, 100, 200]
        assert (reading["detectors"], ambient["detectors"]) == (["peak", "average"], ["peak"])
        assert (reading["band_hz"], reading["points"]) == ([520e3, 1.5e6], 4 * 2 * 16)
        assert (reading["time"], ambient["time"]) == ("2026-05-03 10:15", "2026-05-03 10:45")
        assert {"μ.csv", "−60, 30, 100, 200", "520 kHz to 1.5 MHz"} <= set(texts_of(result.pages().html))

    def test_every_sentence_of_a_result_has_its_code_and_values(self, tmp_path):
        record = json.loads(json.dumps(JOBS["limit"](tmp_path).to_dict(), allow_nan=False))["assessment"]
        by_text = {finding["text"]: finding for finding in record["coded_findings"]}
        assert {record["summary"], record["scope"], *record["notes"], *record["doubts"]} <= set(by_text)
        assert {finding["code"] for finding in by_text.values()} <= set(sentences())
        (expired,) = (finding for finding in by_text.values() if finding["code"] == "calibration.expired")
        assert expired["values"] == {"equipment": "Βρ 47", "due": "2026-03-01", "tested": "2026-05-03"}
        assert expired["text"] == sentence(note("calibration.expired", **expired["values"]))

    def test_the_option_wins_over_the_file_and_an_unknown_language_is_refused(self, cli, tmp_path):
        path = scenario(tmp_path, STRAIGHT)
        path.write_text(path.read_text("utf-8") + 'language = "de"\n', encoding="utf-8")
        assert cli("plan", path, "-o", "de").status == cli("plan", path, "--language", "en", "-o", "en").status == 0
        assert "Messplan" in texts_of(Path("de/report.html").read_text("utf-8"))
        assert "Measurement plan" in texts_of(Path("en/report.html").read_text("utf-8"))
        refused = cli("plan", path, "--language", "fr")
        assert refused.status == 2
        assert "report.language" in refused.err

    def test_a_transparent_logo_is_printed_on_white(self, tmp_path):
        folder = campaign(tmp_path)
        Image.new("RGBA", (8, 8), (0, 0, 0, 0)).save(folder / "clear.png")
        result = linefield.assess(folder, report={"logo": "clear.png"})
        _, content = logo_of(result.pages().html)
        assert Image.open(io.BytesIO(content)).getpixel((4, 4)) == (255, 255, 255)
        assert "clear.png" in [entry["file"] for entry in result.inputs]

    def test_a_logo_may_be_a_drawing(self, tmp_path):
        folder = campaign(tmp_path)
        drawing = SVG.format('<linearGradient id="a"/><rect width="9" height="9" fill="url(#a)"/>')
        (folder / "logo.svg").write_text(drawing)
        result = linefield.assess(folder, report={"logo": "logo.svg"})
        assert logo_of(result.pages().html) == ("image/svg+xml", drawing.encode())
        assert not result.limit.doubts


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("logo.svg", SVG.format('<image xlink:href="other.png"/>'), "links to another file"),
        ("logo.svg", SVG.format("<style>@import 'other.css';</style>"), "links to another file"),
        ("logo.svg", SVG.format("<script>1</script>"), "holds a script"),
        ("logo.svg", "<svg", "cannot be read"),
        ("logo.png", "text", "not a JPEG or PNG"),
    ],
)
def test_a_logo_that_cannot_be_shown_is_refused(tmp_path, name, content, cause):
    folder = campaign(tmp_path)
    (folder / name).write_text(content)
    with pytest.raises(linefield.InputError, match=f"{name}: .*{cause}"):
        linefield.compare(folder, report={"logo": name})
