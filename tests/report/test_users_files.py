"""No command replaces or deletes a file, unless it wrote that file and the file is unchanged."""

import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import linefield
from linefield import OutputError
from linefield.report.ledger import NAME

pytestmark = pytest.mark.usefixtures("without_rendering")
SITE = """line = { length_m = 600, conductors = [{ height_m = 29 }] }
ground = { resistivity_ohm_m = 100 }
sources = [{ kind = "converter", current_a = 0.1 }]
observers = { frequencies_hz = [200e3, 500e3, 1e6] }
plan = { reachable_m = [30, 100, 300], positions = 3, frequencies = 3 }
"""


def report(text, figures=("a",), files=()):
    """A result whose files all hold `text`."""
    pictures = {name: SimpleNamespace(data=pd.DataFrame({text: [1]})) for name in figures}
    pages = SimpleNamespace(html=text, pictures=pictures, files=dict.fromkeys(files, text))
    content = {"text": text, "provenance": {"versions": {"linefield": "0.2.0"}}}
    return SimpleNamespace(pages=lambda: pages, to_dict=lambda _: content, read_paths=())


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_sheet_with_levels_but_empty_last_columns_survives_a_new_plan(cli):
    Path("site.toml").write_text(SITE)
    assert cli("plan", "site.toml", "-o", "plan").status == 0
    header, *rows = Path("plan/readings.csv").read_text().splitlines()
    filled = "\n".join([f"{header},Comment", *(row.removesuffix(",,") + ",42.0,," for row in rows)])
    Path("plan/readings.csv").write_text(filled)
    run = cli("plan", "site.toml", "-o", "plan")
    assert (run.status, "readings.csv" in run.err) == (3, True)
    assert Path("plan/readings.csv").read_text() == filled


@pytest.mark.parametrize("name", ["campaign.toml", "report.html", "report.pdf", "results.json", "figure-a.csv"])
@pytest.mark.parametrize("written_by_us", [True, False])
def test_a_changed_or_foreign_file_stops_the_whole_report(tmp_path, name, written_by_us):
    if written_by_us:
        linefield.write_report(report("first", files=["campaign.toml"]), tmp_path)
    (tmp_path / name).write_text("the user's")
    before = snapshot(tmp_path)
    with pytest.raises(OutputError, match=name):
        linefield.write_report(report("second", files=["campaign.toml"]), tmp_path)
    assert snapshot(tmp_path) == before


def test_only_unchanged_figures_of_the_earlier_report_are_deleted(tmp_path):
    linefield.write_report(report("first", figures="abc", files=["readings.csv"]), tmp_path)
    (tmp_path / "figure-b.csv").write_text("edited")
    (tmp_path / "report-earlier.pdf").write_text("signed")
    linefield.write_report(report("second"), tmp_path)
    kept = {"figure-a.csv", "figure-b.csv", "readings.csv", "report-earlier.pdf"}
    assert snapshot(tmp_path).keys() == kept | {"report.html", "report.pdf", "results.json", NAME}
    assert (tmp_path / "report.html").read_text() == "second"


def test_a_report_of_an_earlier_release_is_kept_beside_the_new_one(tmp_path):
    linefield.write_report(report("first"), tmp_path)
    (tmp_path / NAME).unlink()
    linefield.write_report(report("second"), tmp_path)
    assert (tmp_path / "earlier-report-1" / "report.html").read_text() == "first"
    assert (tmp_path / "report.html").read_text() == "second"


def test_a_campaign_of_an_earlier_release_is_not_replaced(tmp_path):
    linefield.write_report(report("first", files=["readings.csv"]), tmp_path)
    (tmp_path / NAME).unlink()
    with pytest.raises(OutputError, match="holds a campaign"):
        linefield.write_report(report("second", files=["readings.csv"]), tmp_path)


def test_a_users_pdf_that_had_to_be_renamed_stays_the_users(tmp_path, monkeypatch):
    def without_pango(_):
        raise OutputError("no Pango")

    (tmp_path / "report.pdf").write_text("signed")
    with monkeypatch.context() as patch:
        patch.setattr("linefield.api.writing.render_pdf", without_pango)
        with pytest.raises(OutputError, match="report-earlier"):
            linefield.write_report(report("first"), tmp_path)
    linefield.write_report(report("second"), tmp_path)
    assert (tmp_path / "report-earlier.pdf").read_text() == "signed"


def test_the_list_cannot_name_a_file_outside_its_folder(tmp_path):
    linefield.write_report(report("first"), tmp_path)
    listed = json.loads((tmp_path / NAME).read_text())
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / NAME).write_text(json.dumps({f"../{name}": digest for name, digest in listed.items()}))
    linefield.write_report(report("second"), tmp_path / "inner")
    assert (tmp_path / "figure-a.csv").exists()
