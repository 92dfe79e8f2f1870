"""What the plots to explore are made of. tests/browser works them in a browser."""

import base64
import json
import re
import zlib
from types import SimpleNamespace

import numpy as np
import pytest

import linefield
from linefield.report.explore.choice import chart_of, kind_of
from linefield.report.explore.from_figure import chart_of_figure
from linefield.report.figures import plotting
from support.browser import write_page
from support.campaigns import FREQUENCIES_HZ, true_levels_db, write_campaign, write_sweep
from support.corona import POLES, corona, in_corona
from support.pairs import Visit, write_pair

pytestmark = pytest.mark.usefixtures("without_rendering", "site_solved_once")


def charts_of(result):
    return {name: chart_of(name, one) for name, one in result.pages().pictures.items() if kind_of(name)}


def traces_of(chart):
    traces = {}
    for panel in chart.panels:
        traces |= {trace.name: trace for trace in panel.traces}
    return traces


def one_panel():
    figure, (panel,) = plotting.panels(1, 2)
    panel.set_xscale("log")
    return figure, panel


def test_a_figures_lines_bands_and_strips_become_traces():
    figure, panel = one_panel()
    panel.plot([1, 2, np.nan, 4], [10, 20, np.nan, 40], label="line")
    panel.plot([3, 1, 2], [30, 10, 20], "x", label="points")
    panel.fill_between([1, 2, 3, 4], [0, 1, np.nan, 3], [5, 6, 7, 8], label="band")
    panel.fill_between([1, 2, 3], 0, 1, [False, True, True], transform=panel.get_xaxis_transform(), label="strip")
    chart = chart_of_figure(figure)
    traces = traces_of(chart)
    assert not chart.keeps_picture
    np.testing.assert_equal([traces["line"].frequency_hz, traces["line"].values], [[1, 2, 2, 4], [10, 20, np.nan, 40]])
    np.testing.assert_equal([traces["points"].frequency_hz, traces["points"].values], [[1, 2, 3], [10, 20, 30]])
    np.testing.assert_equal(traces["band"].values[:4], [0, 1, np.nan, 3])
    np.testing.assert_equal(traces["band"].other_edge[:4], [5, 6, np.nan, 8])
    assert traces["strip"].is_on_frame
    assert set(traces["strip"].frequency_hz) == {2, 3}


def test_a_line_keeps_its_dashes_and_its_few_markers_but_not_its_shading():
    figure, panel = one_panel()
    is_marked = np.array([False, True, False])
    panel.plot([1, 2, 3], [10, 20, 30], ls=(0, (5, 1, 1, 1)), marker="s", markevery=is_marked, label="line")
    panel.fill_between([1, 2, 3], [10, 20, 30], -500)
    panel.fill_between([1, 2, 3], [10, 20, 30], 0, label="line")
    line, markers = chart_of_figure(figure).panels[0].traces
    assert np.divide(line.look.dashes, line.look.dashes[1]).tolist() == [5, 1, 1, 1]
    assert (markers.values.tolist(), markers.switches) == ([20], ("line",))


def test_a_line_that_turns_back_keeps_all_its_points():
    figure, panel = one_panel()
    panel.plot([1, 3, np.nan, 2, 4], [10, 30, np.nan, 20, 40])
    first, second = chart_of_figure(figure).panels[0].traces
    np.testing.assert_equal([first.values, second.values], [[10, 30, np.nan], [20, 40]])


def test_the_picture_stays_if_it_has_what_a_chart_cannot_show():
    figure, panel = one_panel()
    panel.plot([1, 2], [10, 20])
    panel.pcolormesh([1, 2], [0, 1], [[1]])
    assert chart_of_figure(figure).keeps_picture


def test_the_page_holds_every_point_and_no_markup_of_the_users(tmp_path):
    frequency_hz = 29e6 + 0.1 * np.arange(1000)
    level_db = np.random.default_rng(0).uniform(-150, 150, 1000)
    name = "</script><!-- & \u2028"
    path = write_page(tmp_path / "r.html", lambda panel: panel.plot(frequency_hz, level_db, label=name + "x"))
    data = re.search(r'<script id="explore-data"[^>]*>(.*?)</script>', path.read_text(encoding="utf-8"))[1]
    (chart,) = json.loads(data)["charts"]

    def unpacked(key, size):
        by_place = np.frombuffer(zlib.decompress(base64.b64decode(chart[key])), np.uint8).reshape(size, -1)
        return np.frombuffer(by_place.T.tobytes(), f"<f{size}")

    assert not set(data) & set("<>&")
    assert chart["legend"][0][0]["name"] == name + "x"
    assert unpacked("frequencies", 8).tolist() == frequency_hz.tolist()
    assert unpacked("values", 4) == pytest.approx(level_db, abs=1e-5)


def test_the_pdf_is_rendered_without_the_charts(tmp_path, monkeypatch):
    monkeypatch.setattr("linefield.api.writing.render_pdf", str.encode)
    campaign = write_campaign(tmp_path / "c", [[20], [21]], [520e3, 558e3], [30])
    path = linefield.write_report(linefield.assess(campaign, limit="fcc-15.209"), tmp_path / "out")
    plain, count = re.subn(r'<(script|style) id="explore.*?</\1>\n', "", path.read_text(encoding="utf-8"), flags=re.S)
    assert count == 3
    assert plain == path.with_suffix(".pdf").read_text(encoding="utf-8")


def test_every_one_of_many_positions_has_its_spectrum(tmp_path):
    distances_m = 30 + 10 * np.arange(12)
    levels = np.array([[80], [70]]) - np.arange(12)
    campaign = write_campaign(tmp_path / "c", levels, FREQUENCIES_HZ[:2], distances_m)
    traces = traces_of(chart_of("1-spectra", SimpleNamespace(subject=linefield.reduce(campaign))))
    assert list(traces) == [f"{distance_m} m: Usable level" for distance_m in distances_m]
    assert np.transpose([trace.values for trace in traces.values()]) == pytest.approx(levels)


def test_the_residuals_show_a_bound_that_fails_and_each_tolerance(tmp_path):
    levels = true_levels_db()
    levels[:, 4] -= 30
    end = "[[comparison.tolerances]]\ndistances_m = [60]\ntolerance_db = 9"
    campaign = write_campaign(tmp_path / "c", levels, top='noise = "noise.csv"', end=end)
    write_sweep(campaign / "noise.csv", FREQUENCIES_HZ, levels[:, 4])
    traces = traces_of(chart_of("1-residuals", SimpleNamespace(subject=linefield.compare(campaign).campaigns[0])))
    # The bound lies a few decibels from the noise, which is 30 dB under the model.
    assert traces["400 m: A bound contradicts the model"].values == pytest.approx(-30, abs=3)
    assert set(traces["Narrowest tolerance of the positions"].other_edge) == {3}
    assert set(np.abs(traces["Widest tolerance of the positions"].values)) == {9}
    assert set(traces["60 m: Residual"].details["Tolerance T (dB)"]) == {9}


def test_the_figures_of_designs_and_of_changes_are_taken_over_whole(tmp_path):
    write_sweep(tmp_path / "limit.csv", [3e5, 3.1e5], 10)
    spectrum = {"frequencies_hz": [3e5, 3.1e5], "values": [0.3, 0.1], "unit": "V"}
    design = in_corona(
        {"kind": "converter", "voltages_v": {"plus": 1}, "spectrum": spectrum},
        corona(voltages_kv={"plus": 450, "minus": -450}),
        conductors=[wire | {"start_ohm": 50, "end_ohm": 400} for wire in POLES],
        observers={"frequencies_hz": [3e5, 3.1e5]},
    )
    charts = charts_of(linefield.assess(design, limit=tmp_path / "limit.csv", limit_distance=30))
    campaigns = write_pair(tmp_path, Visit(), Visit(hump_db=9))
    charts |= charts_of(linefield.assess(*campaigns, limit="fcc-15.209"))
    assert set(charts) == {"limit", "filter", "source", "corona", "1-limit", "2-limit", "change-2"}
    assert [name for name, chart in charts.items() if chart.keeps_picture] == []
