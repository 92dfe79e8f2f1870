"""Figures speak the report's language, and their axes and titles can be read."""

import re

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield import catalogue
from linefield.language import speaking
from linefield.report.figures import agreement, limits, plotting, readings, residual_maps
from linefield.report.figures.line import map_view
from linefield.solver.simulation import solve
from support.campaigns import site, write_campaign
from support.emissions import assess_scans, scan
from support.figures import drawn_texts, flaws, tick_labels

BOTH_SIDES_M = (-300, -100, -30, 30, 100, 300)
UNITS = {"dB", "dBµA", "kHz", "MHz"}


def in_panels(count, draw):
    with plotting.house_style():
        figure, axes = plotting.panels(count, 2.0)
        for panel in axes:
            draw(panel)
    return figure


def profiles(distances_m, count=1):
    def draw(panel):
        panel.plot(distances_m, np.abs(distances_m))
        plotting.distance_axis(panel, distances_m)

    return in_panels(count, draw)


def words_of(texts):
    return {word for text in texts for word in re.findall(r"[^\W\d]{2,}", text)}


@pytest.fixture(scope="module")
def subjects(tmp_path_factory):
    frequency_hz = [100e3, 300e3, 1e6, 2e6]
    field = solve(site(model="image").observing(frequencies_hz=frequency_hz, distances_m=BOTH_SIDES_M))
    folder = write_campaign(
        tmp_path_factory.mktemp("sides"), 20 * np.log10(field.h_a_m[0]) + 120, frequency_hz, BOTH_SIDES_M
    )
    (analysis,) = linefield.compare(folder).campaigns
    scans = [scan(30, "quasi-peak", -30.5), scan(20, "average", 30), scan(0, "average", 30, state="off")]
    assessment = assess_scans(tmp_path_factory.mktemp("scans"), scans, ("quasi-peak", "average"))
    return {
        agreement.draw_profile: analysis,
        residual_maps.draw_residual_map: analysis,
        agreement.draw_overlay: [analysis],
        readings.draw_spectra: analysis.profile,
        readings.draw_site: (analysis.site.scenario, analysis.profile.points_m, analysis.profile.is_reference),
        limits.draw_limit: assessment.limit,
    }


@pytest.mark.xdist_group("figures")
@pytest.mark.usefixtures("without_rendering")
@pytest.mark.parametrize(
    "draw",
    [
        agreement.draw_profile,
        residual_maps.draw_residual_map,
        agreement.draw_overlay,
        readings.draw_spectra,
        readings.draw_site,
        limits.draw_limit,
    ],
)
def test_a_german_figure_has_only_german_words_and_english_data(subjects, draw):
    english = plotting.picture(draw, subjects[draw], "synthetic")
    with speaking("de"):
        german = plotting.picture(draw, subjects[draw], "synthetic")
    pd.testing.assert_frame_equal(german.data, english.data)

    of_the_results = [*english.data.get("band", ()), *english.data.get("campaign", ())]
    known = words_of([*catalogue.sentences("de").values(), *of_the_results]) | UNITS
    texts = [words for words, _ in drawn_texts(german.figure)]
    assert "SYNTHETISCHE DATEN, nicht gemessen" in texts
    assert words_of(texts) <= known
    assert not flaws(german.figure)
    assert german.figure.get_figheight() < 4.5


def test_ticks_keep_their_decimal_commas_when_they_are_drawn_later():
    def draw(panel):
        panel.plot([1.2e6, 1.6e6], [-0.5, 0.5])
        plotting.frequency_axis(panel, [1.2e6, 1.6e6])

    with speaking("de"):
        figure = in_panels(1, draw)
    texts = [words for words, _ in drawn_texts(figure)]
    assert {"1,4 MHz", "−0,2"} <= set(texts)
    assert not any("." in text for text in texts)


@pytest.mark.parametrize(
    ("distances_m", "count", "ticks", "sides"),
    [
        (BOTH_SIDES_M, 4, "300 100 30 30 100 300", {"left", "right"}),
        ((-20, 0, 10, 30, 100, 500), 2, "20 0 10 30 100 500", {"left", "right"}),
        ((-500, -100, -30), 1, "500 100 30", {"left"}),
        ((0, 30, 100), 1, "0 30 100", set()),
        (
            (*-np.geomspace(1000, 20, 12), *np.geomspace(20, 1000, 12)),
            1,
            "1000 300 100 30 0 30 100 300 1000",
            {"left", "right"},
        ),
    ],
)
def test_a_distance_axis_labels_its_points_and_names_its_sides(distances_m, count, ticks, sides):
    figure = profiles(distances_m, count)
    assert not flaws(figure)
    assert tick_labels(figure.axes[0].xaxis) == ticks.split()
    assert {words for words, _ in drawn_texts(figure)} & {"left", "right"} == sides


def test_the_middle_of_a_two_sided_axis_is_not_wasted():
    (panel,) = profiles(BOTH_SIDES_M).axes
    far_left, near_left, near_right, far_right = panel.xaxis.get_transform().transform([-300, -30, 30, 300])
    assert 0 < near_right - near_left < 0.2 * (far_right - far_left)


@pytest.mark.parametrize("distances_m", [(-1000, -999, 0.01, 998, 1000), np.arange(-500, 501, 5), (0,), (-30, 30)])
def test_ticks_do_not_collide_in_a_narrow_panel(distances_m):
    figure = profiles(distances_m, 4)
    assert not flaws(figure)
    assert tick_labels(figure.axes[0].xaxis)


def test_a_straight_line_is_not_mirrored_from_above():
    """Seen from its start, which is on the left of the page, its right side is the lower."""
    _, (panel,) = plotting.panels(1, 2.0)
    view = map_view(panel, site().line)
    start, end, on_the_right = panel.transData.transform(np.array([[0, 0], [0, 1], [1, 0]])[:, view])
    assert end[0] > start[0]
    assert on_the_right[1] < start[1]


@pytest.mark.parametrize("words", ["a title of many words " * 4, "a_file_" * 14 + "$x^2$.csv"])
def test_long_titles_labels_and_legends_fit(words):
    def draw(panel):
        panel.plot([0, 1], label=f"{panel.get_position().x0:.1f} {words[:50]}")
        panel.set(title=words, xlabel=words[:45], ylabel=words[:45])

    figure = in_panels(3, draw)
    with plotting.house_style():
        figure.suptitle(2 * words, x=0.01, ha="left")
        plotting.legend_below(figure, figure.axes)
    assert not flaws(figure)
    assert "".join(figure.get_suptitle().split()) == "".join((2 * words).split())


def test_a_text_that_does_not_fit_is_found():
    figure = in_panels(1, lambda panel: panel.text(0.9, 0.5, "too long " * 9, in_layout=False))
    assert flaws(figure) == [("too long " * 9).strip()]
