"""Whole reports in a real browser. Values are held against the figures' CSV files and the levels that were put in."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.report.explore.page import explorable_html
from support.browser import Plot, hertz, number
from support.campaigns import FREQUENCIES_HZ, true_levels_db, write_campaign

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("browser")]
PEAK_HZ = FREQUENCIES_HZ[5]
SHOWN_TO_DB = 0.0051
HOSTILE = (
    "</script><img src=x onerror=alert(1)>",
    "<!--<script> &amp; &lt;b&gt; <b>x</b>",
    "$x^2$ %{x} ${x} {low} $& \\ \" ' Ж",
)
DESIGN = """
line = { length_m = 600, conductors = [{ height_m = 10 }] }
ground = { model = "perfect" }
sources = [{ kind = "converter", spectrum = { file = "spectrum.csv" } }]
observers = { along_m = [-100, 100] }
limit = { file = "limit.csv", distance_m = 30 }
"""


def written(result, folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("linefield.api.writing.render_pdf", lambda _: b"%PDF")
        return linefield.write_report(result, folder)


@pytest.fixture(scope="module")
def assessment(tmp_path_factory):
    """One reading is 7.25 dB above a limit of 40 dBµA/m."""
    folder = tmp_path_factory.mktemp("assessment")
    (folder / "limit.csv").write_text("f (kHz),Limit (dBuA/m)\n400,40\n2000,40\n")
    levels = np.where(FREQUENCIES_HZ == PEAK_HZ, 47.25, 20.5 - np.arange(16))[:, None]
    write_campaign(folder / "c", levels, distances_m=[30], end='[limit]\nfile = "../limit.csv"\ndistance_m = 30')
    return linefield.assess(folder / "c")


@pytest.fixture(scope="module")
def limit_report(assessment, tmp_path_factory):
    return written(assessment, tmp_path_factory.mktemp("limit"))


@pytest.fixture(scope="module")
def comparison_report(tmp_path_factory):
    """The model's own levels, but for one at 400 m that is 25 dB too low."""
    folder = tmp_path_factory.mktemp("comparison")
    levels = true_levels_db()
    levels[5, 4] -= 25
    return written(linefield.compare(write_campaign(folder / "c", levels)), folder / "out")


def test_the_pointer_shows_each_level_with_its_limit_and_margin(opened, limit_report):
    plot = Plot(opened(limit_report), "limit")
    assert plot.point_at(PEAK_HZ, 47)[1:] == ("740.2 kHz", "47.25", "40.00", "−7.25", "30.00")
    for row in pd.read_csv(limit_report.with_name("figure-limit.csv"))[::3].itertuples():
        _, frequency, *values = plot.point_at(row.frequency_hz, row.level)
        assert hertz(frequency) == pytest.approx(row.frequency_hz)
        expected = [row.level, row.limit, row.margin_db, row.distance_m]
        assert list(map(number, values)) == pytest.approx(expected, abs=SHOWN_TO_DB)
    plot.page.mouse.move(0, 0)
    assert plot.readout() is None


def test_a_drag_zooms_and_moves_and_the_whole_view_comes_back(opened, limit_report):
    plot = Plot(opened(limit_report), "limit")
    whole = plot.labels("frequencies"), plot.labels("values")
    plot.drag(plot.place(700e3, 48), plot.place(800e3, 35))
    assert all(699e3 < hertz(label) < 801e3 for label in plot.labels("frequencies"))
    assert all(34.9 < number(label) < 48.1 for label in plot.labels("values"))
    assert plot.shows(PEAK_HZ, 47.25)
    assert not plot.shows(720e3, 47.25)

    x, y = plot.place(PEAK_HZ, 47.25)
    plot.page.keyboard.down("Shift")
    plot.drag((x, y), (x + 200, y + 20))
    plot.page.keyboard.up("Shift")
    assert plot.place(PEAK_HZ, 47.25)[0] == pytest.approx(x + 200, abs=1)
    assert plot.shows(PEAK_HZ, 47.25)

    plot.area.dblclick()
    assert (plot.labels("frequencies"), plot.labels("values")) == whole
    for way_back in ("Whole view", "Zoom out"):
        plot.press("Zoom in")
        assert plot.labels("frequencies") != whole[0]
        plot.press(way_back)
        assert (plot.labels("frequencies"), plot.labels("values")) == whole


def test_the_residuals_are_those_of_the_csv_and_a_position_can_be_hidden(opened, comparison_report):
    plot = Plot(opened(comparison_report), "1-residuals")
    table = pd.read_csv(comparison_report.with_name("figure-1-residuals.csv"))
    row = table.set_index(["frequency_hz", "distance_m"]).loc[PEAK_HZ, 400]
    name, _, *values = plot.point_at(PEAK_HZ, -25)
    assert name == "400 m: A point fails"
    expected = [-25, row["tolerance_db"], row["uncertainty_db"]]
    assert list(map(number, values)) == pytest.approx(expected, abs=SHOWN_TO_DB)
    assert row["residual_db"] == pytest.approx(-25, abs=SHOWN_TO_DB)
    assert plot.shows(PEAK_HZ, -25)

    plot.press("400 m")
    assert not plot.shows(PEAK_HZ, -25)
    assert number(plot.point_at(PEAK_HZ, -25)[2]) == pytest.approx(0, abs=SHOWN_TO_DB)
    plot.press("400 m", modifiers=["Shift"])
    assert plot.point_at(FREQUENCIES_HZ[10], 0)[0] == "400 m: Residual"
    assert plot.switches(is_on=False) == ["60 m", "100 m", "200 m"]
    plot.press("Show all traces")
    assert plot.switches(is_on=False) == []
    assert plot.figure.locator("img").is_visible()  # The caption describes the map.


def test_the_spectra_of_all_positions_zoom_together(opened, comparison_report):
    page = opened(comparison_report)
    first = Plot(page, "1-spectra")
    last = Plot(page, "1-spectra", panel=4)
    whole = last.labels("frequencies")
    first.zoom_about(PEAK_HZ, true_levels_db()[5, 0], pixels=30)
    assert last.labels("frequencies") == first.labels("frequencies") != whole
    level_db = true_levels_db()[5, 4] - 25
    assert number(last.point_at(PEAK_HZ, level_db)[2]) == pytest.approx(level_db, abs=SHOWN_TO_DB)
    assert ["SYNTHETIC" in mark for mark in page.locator(".explore-mark").all_inner_texts()] == [True, True]


def test_without_scripts_and_in_print_the_pictures_are_there(opened, limit_report):
    static = opened(limit_report, java_script_enabled=False)
    assert static.locator("#figure-limit img").is_visible()
    assert static.locator("button, canvas").count() == 0

    live = opened(limit_report)
    assert not live.locator("#figure-limit img").is_visible()
    live.emulate_media(media="print")
    assert live.locator("#figure-limit img").is_visible()
    assert not live.locator(".explore").is_visible()
    static.emulate_media(media="print")
    assert live.locator("body").inner_text() == static.locator("body").inner_text()


def test_the_picture_comes_back_if_the_script_fails(opened, limit_report):
    no_canvas = "HTMLCanvasElement.prototype.getContext = () => null"
    pages = [opened(limit_report, fault, has_errors=True) for fault in (no_canvas, "delete window.DecompressionStream")]
    later = opened(limit_report, has_errors=True)
    later.evaluate(f"() => {{ {no_canvas} }}")
    Plot(later, "limit").press("Zoom in")
    for page in (*pages, later):
        assert page.locator("#figure-limit img").is_visible()
        assert page.locator(".explore").count() == 0


def test_german(opened, assessment, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(explorable_html(replace(assessment.pages(), language="de")), encoding="utf-8")
    plot = Plot(opened(path), "limit")
    assert plot.point_at(PEAK_HZ, 47)[1:] == ("740,2 kHz", "47,25", "40,00", "−7,25", "30,00")
    assert "Grenzwertabstand" in plot.area.inner_text()
    plot.drag(plot.place(1.1e6, 41.2), plot.place(1.5e6, 37))
    assert "1,2 MHz" in plot.labels("frequencies")
    assert "39,5" in plot.labels("values")
    plot.press("Gesamtansicht")
    assert "39,5" not in plot.labels("values")


def test_users_text_stays_text(opened, tmp_path):
    (tmp_path / "spectrum.csv").write_text("f (kHz),Current (dBuA)\n100,60\n200,50\n")
    (tmp_path / "limit.csv").write_text("f (kHz),Limit (dBuA/m)\n100,30\n200,30\n")
    designs = [tmp_path / f"{index}.toml" for index in range(len(HOSTILE))]
    for path, title in zip(designs, HOSTILE, strict=True):
        path.write_text(f"title = {json.dumps(title)}{DESIGN}")
    report = written(linefield.assess(*designs), tmp_path / "out")
    plot = Plot(opened(report), "variants")
    row = pd.read_csv(report.with_name("figure-variants.csv")).iloc[0]
    for position, title in enumerate(HOSTILE, start=1):
        plot.press(f"{position}. {title}", modifiers=["Shift"])
        assert plot.switches() == [f"{position}. {title}"]
        assert plot.point_at(row["frequency_hz"], row["level"])[0] == f"{position}. {title}"
        assert plot.page.locator(".explore :not(div, span, button, canvas)").count() == 0
    assert plot.page.locator("script").count() == 2
    assert "PREDICTED" in plot.figure.locator(".explore-mark").inner_text()
    live = plot.page.locator("figure.explored").evaluate_all("figures => figures.map(figure => figure.id)")
    assert {"figure-1-limit", "figure-1-filter", "figure-1-source"} < set(live)
