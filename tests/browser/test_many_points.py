"""500,000 points, of which each pixel holds hundreds. Single ones must still be seen, reached and read."""

import numpy as np
import pytest

from linefield.report.figures.plotting import draw_spectrum
from support.browser import Plot, hertz, number, write_page

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("browser")]
FREQUENCY_HZ = 150e3 + 50.0 * np.arange(500_000)
PEAK, DIP, GAP, LONE = 301_234, 123_457, 200_001, 40_000
WIDE_GAP = slice(30_000, 50_000)
LEVEL_DB = np.random.default_rng(0).uniform(18, 22, len(FREQUENCY_HZ))
LEVEL_DB[WIDE_GAP] = np.nan
LEVEL_DB[[PEAK, DIP, GAP, LONE]] = 45, 5, np.nan, 33


@pytest.fixture(scope="module", params=[{"ls": "--"}, {"ls": "none", "markevery": None}], ids=["line", "points"])
def dense(request, tmp_path_factory):
    def draw(panel):
        draw_spectrum(panel, FREQUENCY_HZ, LEVEL_DB, color="blue", label="Scan", **request.param)
        panel.set_ylim(0, 40)  # The static figure cuts the peak off.

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("linefield.report.figures.plotting.render", lambda *_: b"<svg/>")
        return write_page(tmp_path_factory.mktemp("dense") / "report.html", draw)


def test_single_points_are_drawn_and_read_in_the_whole_view(opened, dense):
    plot = Plot(opened(dense), "source")
    for index in (PEAK, DIP, LONE):
        assert plot.shows(FREQUENCY_HZ[index], LEVEL_DB[index])
        assert not plot.shows(FREQUENCY_HZ[index] * 1.05, LEVEL_DB[index])
        _, frequency, level = plot.point_at(FREQUENCY_HZ[index], LEVEL_DB[index])
        assert (hertz(frequency), number(level)) == pytest.approx((FREQUENCY_HZ[index], LEVEL_DB[index]), abs=1e-6)
    assert plot.shows(FREQUENCY_HZ[25_000], 20)
    assert not plot.shows(FREQUENCY_HZ[35_000], 20)


def test_zooming_and_the_keys_reach_neighbouring_points(opened, dense):
    plot = Plot(opened(dense), "source")
    for _ in range(3):
        plot.zoom_about(FREQUENCY_HZ[PEAK], 30, pixels=15)
    for index in range(PEAK - 2, PEAK + 3):
        _, frequency, level = plot.point_at(FREQUENCY_HZ[index], LEVEL_DB[index])
        assert (hertz(frequency), number(level)) == pytest.approx((FREQUENCY_HZ[index], LEVEL_DB[index]), abs=0.0051)
        assert plot.shows(FREQUENCY_HZ[index], LEVEL_DB[index])
    for key in ("+", "+", "+", *["ArrowRight"] * 8):  # The last steps leave the view, which has to follow.
        plot.page.keyboard.press(key)
    assert hertz(plot.readout()[1]) == pytest.approx(FREQUENCY_HZ[PEAK + 10], abs=0.01)


@pytest.mark.parametrize("dense", [{}], indirect=True, ids=["solid"])
def test_one_missing_point_is_marked_until_the_gap_can_be_seen(opened, dense):
    plot = Plot(opened(dense), "source")

    def has_tick(index):
        x, _ = plot.place(FREQUENCY_HZ[index], 20)
        box = plot.box()
        return plot.is_inked(x, box["y"] + box["height"] - 3)

    assert (has_tick(GAP), has_tick(PEAK)) == (True, False)
    assert plot.figure.locator(".explore-gaps").is_visible()
    for _ in range(3):
        plot.zoom_about(FREQUENCY_HZ[GAP], 30, pixels=15)
    assert not has_tick(GAP + 1)
    assert not plot.figure.locator(".explore-gaps").is_visible()
    assert plot.shows(FREQUENCY_HZ[GAP - 1], LEVEL_DB[GAP - 1])
    assert not plot.shows(FREQUENCY_HZ[GAP], (LEVEL_DB[GAP - 1] + LEVEL_DB[GAP + 1]) / 2)


def test_a_line_is_still_drawn_in_the_closest_view_between_two_points(opened, tmp_path):
    def draw(panel):
        panel.plot([1e4, 1e6 - 1, 1e6, 1e8], [0, np.nan, 40, 40], color="red", ls="--", label="Limit")

    plot = Plot(opened(write_page(tmp_path / "report.html", draw)), "source")
    for _ in range(6):
        plot.zoom_about(1e7, 20)
    assert max(map(hertz, plot.labels("frequencies"))) < 1e7 + 1
    assert plot.shows(1e7, 40)
    assert plot.point_at(1e7, 40) is None
