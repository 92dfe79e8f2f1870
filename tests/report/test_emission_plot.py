"""The emission plot tells detectors, positions and the ambient apart, and never hides the worst level."""

import numpy as np
import pytest

from support.emissions import SCAN_HZ, assess_scans, scan
from support.figures import flaws, legend_texts, lines_by_label

AMBIENT = "Ambient and noise"


def drawn_db(line):
    levels_db = line.get_ydata()
    return levels_db[np.isfinite(levels_db)]


def look_in_grey(line):
    return line.get_marker(), line.get_markerfacecolor() == "white", line.get_linestyle()


def test_each_position_and_detector_has_its_own_look_under_its_own_limit(tmp_path):
    positions = {"30 m right, y = 0 m": (30, 0), "30 m left, y = 0 m": (-30, 0), "30 m left, y = 90 m": (-30, 90)}
    scans = []
    for number, position in enumerate(positions.values()):
        scans += [scan(35 - number, "quasi-peak", *position), scan(20 - number, "average", *position)]
    figure = assess_scans(tmp_path, scans, ("quasi-peak", "average")).plot()

    looks = set()
    for panel, detector, limit_db, first_db in zip(
        figure.axes, ("quasi-peak", "average"), (40, 30), (35, 20), strict=True
    ):
        lines = lines_by_label(panel)
        assert f"against the {detector} limit" in panel.get_title("left")
        assert drawn_db(lines[f"Limit, {detector}"]) == pytest.approx(limit_db)
        for number, name in enumerate(positions):
            trace = lines[f"{name}, {detector}"]
            assert drawn_db(trace) == pytest.approx(np.full(len(SCAN_HZ), first_db - number))
            assert np.sum(trace.get_markevery()) >= 5
            looks.add(look_in_grey(trace))
    assert len(looks) == 6
    assert {*positions, "Readings, quasi-peak", "Readings, average"} <= set(legend_texts(figure))
    assert AMBIENT not in legend_texts(figure)
    assert not flaws(figure)


def test_the_ambient_is_moved_like_its_level_and_drawn_only_where_it_was_measured(tmp_path):
    lower_hz = SCAN_HZ[:60]
    scans = [scan(20, "quasi-peak", 60), scan(-5, "quasi-peak", 60, state="off", frequency_hz=lower_hz)]
    (panel,) = assess_scans(tmp_path, scans).plot().axes
    lines = lines_by_label(panel)
    level_db = lines["60 m, quasi-peak"].get_ydata()
    ambient = lines[f"{AMBIENT}: 60 m, quasi-peak"]
    is_drawn = np.isfinite(ambient.get_ydata())
    assert ambient.get_xdata()[is_drawn] == pytest.approx(lower_hz)
    assert (level_db[is_drawn] > 25).all()
    assert (level_db - ambient.get_ydata())[is_drawn] == pytest.approx(25)
    assert panel.get_ylim()[0] > -15


def test_the_ambient_is_what_was_read_with_the_same_detector(tmp_path):
    off_db = np.where(np.arange(len(SCAN_HZ)) == 7, 25, 5)  # A carrier that was silent while the source was on.
    scans = [scan(30, "quasi-peak"), scan(15, "quasi-peak", state="off")]
    scans += [scan(10, "average"), scan(off_db, "average", state="off")]
    _, panel = assess_scans(tmp_path, scans, ("quasi-peak", "average")).plot().axes
    assert drawn_db(lines_by_label(panel)[f"{AMBIENT}: 30 m, average"]) == pytest.approx(off_db)


def test_of_many_positions_the_worst_are_named_and_all_are_drawn(tmp_path):
    levels_db = np.random.default_rng(0).permutation(np.linspace(10, 30, 40))
    few_hz = SCAN_HZ[:8]
    scans = [scan(level, "quasi-peak", 30, 20 * n, frequency_hz=few_hz) for n, level in enumerate(levels_db)]
    figure = assess_scans(tmp_path, scans).plot()
    lines = lines_by_label(figure.axes[0])
    worst = lines[f"30 m, y = {20 * levels_db.argmax()} m, quasi-peak"]
    others = lines["35 other positions"]
    assert legend_texts(figure)[0] == worst.get_label()
    assert drawn_db(worst) == pytest.approx(30)
    assert drawn_db(lines["Smallest margin"]) == pytest.approx([30])
    assert np.unique(drawn_db(others).round(6)) == pytest.approx(np.sort(levels_db)[:35])
    assert worst.get_zorder() == max(line.get_zorder() for label, line in lines.items() if label[0].isdigit())
    assert not flaws(figure)


def test_the_worst_position_under_each_limit_is_named(tmp_path):
    scans = [scan(5, "quasi-peak", 30, 500), scan(15, "average", 30, 500)]
    for number in range(6):
        scans += [scan(39 - number, "quasi-peak", 30, 20 * number), scan(0, "average", 30, 20 * number)]
    _, of_the_average = assess_scans(tmp_path, scans, ("quasi-peak", "average")).plot().axes
    assert "30 m, y = 500 m, average" in lines_by_label(of_the_average)


def test_a_position_whose_level_cannot_be_moved_is_not_in_the_legend(tmp_path):
    figure = assess_scans(tmp_path, [scan(50, "peak", 0), scan(30, "quasi-peak", -12)]).plot()
    assert legend_texts(figure)[:2] == ["12 m left, quasi-peak", "Limit, quasi-peak"]


def test_a_prescan_is_pale_where_it_was_read_again(tmp_path):
    peak_db = np.where(SCAN_HZ[50] == SCAN_HZ, 45, 25)
    result = assess_scans(tmp_path, [scan(peak_db, "peak"), scan(33, "quasi-peak", frequency_hz=SCAN_HZ[50:51])])
    lines = lines_by_label(result.plot().axes[0])
    assert drawn_db(lines["30 m, peak"]) == pytest.approx(25)
    assert drawn_db(lines["Read again: 30 m, peak"]) == pytest.approx([25, 45, 25])
    final = lines["30 m, quasi-peak"]
    assert final.get_ydata()[final.get_markevery()] == pytest.approx([33])
    assert look_in_grey(final) != look_in_grey(lines["30 m, peak"])


def test_positions_that_differ_only_in_a_users_column_are_named_by_it(tmp_path):
    scans = [scan(30, "quasi-peak").assign(Load="full"), scan(20, "quasi-peak").assign(Load="$idle_$")]
    figure = assess_scans(tmp_path, scans, top='split_by = ["Load"]').plot()
    full, idle = legend_texts(figure)[:2]
    assert "full" in full
    assert "$idle_$" in idle
    assert not flaws(figure)
