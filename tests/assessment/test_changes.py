"""One campaign against an earlier one. Run with -m long -s to see the rates over seeded pairs."""

import json
import math
from itertools import product

import numpy as np
import pytest

import linefield
from linefield.wording import worded
from support.campaigns import site
from support.folders import folder_of
from support.pairs import CARRIERS_HZ, Visit, change_of, kinds, write_pair, write_visit

CLEAN = Visit(drift_db=0, scatter_db=0.2)
LIMIT = '[limit]\nfile = "../limit.csv"\ndistance_m = 30\n'
WITH_THE_CHECKS = pytest.mark.xdist_group("checks")


def said(change):
    return " ".join(worded(change.findings))


def write_limit(folder):
    """The field at 30 m is 50 - 14·log10(f/150 kHz), with a ripple of 3 dB. The limit lies 9 dB above that slope."""
    (folder / "limit.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,59\n15000,31\n")


def test_a_shift_and_a_hump_are_found_with_their_sizes(tmp_path):
    change = change_of(tmp_path, CLEAN, CLEAN.but(shift_db=3, hump_db=6))
    hump_mean_db = 6 * 0.04 * math.sqrt(2 * math.pi) / math.log10(5e6 / 150e3)
    assert change.mean_db == pytest.approx(3 + hump_mean_db, abs=0.1)
    assert change.largest_db == pytest.approx(9, abs=0.4)
    assert change.frequency_hz == pytest.approx(1.2e6, rel=0.04)
    level, band = change.observations
    assert (level.what, level.cause, level.change_db) == ("level", "source", pytest.approx(3, abs=0.2))
    assert (band.what, band.cause, band.change_db) == ("band", "source", pytest.approx(9, abs=0.7))
    assert band.band_hz[0] < 1.2e6 < band.band_hz[1] < 1.4e6


@pytest.mark.parametrize(
    ("later", "expected", "words"),
    [
        (CLEAN, set(), "No change stands out"),
        (CLEAN.but(shift_db=-4), {("level", "source")}, "changed by -4.0 dB"),
        (CLEAN.but(per_decade_db=6), {("level", "propagation")}, "depends on the distance"),
        (CLEAN.but(per_decade_db=6, shift_db=6), {("level", "propagation"), ("level", "source")}, "nearest"),
        (CLEAN.but(added_db=((100, 6),)), {("level", "propagation")}, "+6.0 dB at 100 m"),
        (CLEAN.but(added_db=((30, 6), (100, -6), (200, 6), (400, -6))), {("level", "propagation")}, "on the place"),
        (CLEAN.but(lines=((5e6, 9),)), {("new peak", "source")}, "new peak at 5 MHz"),
        (CLEAN.but(step_db=6), {("band", "source")}, "+0.0 dB elsewhere"),
        (CLEAN.but(noise_db=10), {("band", "ambient")}, "without the source has changed by +10."),
        (CLEAN.but(lines=((2.5e6, 12),)), {("new peak", "source")}, "new peak at 2.46"),
        (CLEAN.but(carriers_hz=(*CARRIERS_HZ, 2.5e6)), {("new peak", "ambient")}, "so it is ambient"),
        (CLEAN.but(carriers_hz=CARRIERS_HZ[1:]), {("vanished peak", "ambient")}, "has vanished"),
    ],
)
def test_each_kind_of_change_gets_its_cause(tmp_path, later, expected, words):
    change = change_of(tmp_path, CLEAN, later)
    assert kinds(change) == expected
    assert words in said(change)


def test_peaks_of_the_source_vanish_and_grow(tmp_path):
    change = change_of(tmp_path, CLEAN.but(lines=((3e5, 15), (9e5, 10))), CLEAN.but(lines=((9e5, 18),)))
    found = [(one.what, one.cause, round(one.change_db)) for one in change.observations]
    assert found == [("vanished peak", "source", -15), ("grown peak", "source", 8)]


@pytest.mark.parametrize("distances_m", [(30,), (30, 60, 100)])
def test_a_comb_of_new_lines_is_not_taken_for_scatter(tmp_path, distances_m):
    first = CLEAN.but(distances_m=distances_m, carriers_hz=())
    comb_hz = first.frequency_hz[1::3]
    change = change_of(tmp_path, first, first.but(lines=tuple((hz, 12) for hz in comb_hz)))
    assert sorted(one.frequency_hz for one in change.observations if one.what == "new peak") == list(comb_hz)


def test_a_source_that_rises_out_of_the_noise_is_found(tmp_path):
    change = change_of(tmp_path, CLEAN.but(shift_db=-70), CLEAN)
    assert change.mean_db > 30
    assert change.observations[0].is_a_rise


def test_one_position_cannot_tell_the_cause_and_monitors_show_that_drift_is_none(tmp_path):
    alone = CLEAN.but(distances_m=(30,))
    assert kinds(change_of(tmp_path / "alone", alone, alone.but(shift_db=6))) == {("level", "unknown")}
    restless = CLEAN.but(drift_db=8, has_monitors=True)
    assert kinds(change_of(tmp_path / "restless", restless, restless)) == set()


@pytest.mark.parametrize(
    ("later", "replaced_db"),
    [
        (CLEAN.but(end='[report]\nequipment = [{ item = "Current clamp", serial = "2" }]'), []),
        (CLEAN.but(factor_db=-20), [1.0]),
        (CLEAN.but(end='[report]\nequipment = [{ item = "Receiver", serial = "2" }]'), [1.0, 1.5, 1.5]),
    ],
)
def test_shared_equipment_cancels_in_the_uncertainty(tmp_path, later, replaced_db):
    first = CLEAN.but(
        end='[report]\nequipment = [{ item = "Receiver", serial = "1" }, { item = "Current clamp", serial = "1" }]',
        distances_m=(30, 60),
    )
    change = change_of(tmp_path, first, later.but(distances_m=(30, 60)))
    of_a_position = 2 * (2**2 + 0.3**2 + 0.1**2) / 3
    variance = of_a_position / 2 + 0.3**2 + sum(2 * half_width**2 / 3 for half_width in replaced_db)
    assert change.uncertainty_db == pytest.approx(2 * math.sqrt(variance), abs=0.01)
    assert change.mean_db == pytest.approx(0, abs=0.1)


def test_other_frequencies_and_places_are_matched_as_far_as_they_go(tmp_path):
    grid_hz = tuple(np.arange(300e3, 8e6, 9e3))
    first = CLEAN.but(carriers_hz=())
    change = change_of(tmp_path, first, first.but(frequency_hz=grid_hz, distances_m=(31, 100, -200), shift_db=5))
    assert kinds(change) == {("level", "source")}
    text = said(change)
    assert "only the first campaign has them: the readings at x, y and z = (60, 0, 2), (200, 0, 2) and (400" in text
    assert "only the later campaign has them: the readings at x, y and z = (-200, 0, 2)" in text
    assert "at 30 m were compared with later ones at 31 m" in text
    assert "of 150 kHz to 7.99" in text


def table(path, rows):
    """Each row is read at three frequencies."""
    lines = [f"{khz},{row}" for row, khz in product(rows, (200, 500, 900))]
    path.write_text("\n".join(["Frequency (kHz),Distance (m),Axis,Detector,RBW (kHz),Level (dBuA/m)", *lines, ""]))
    return path


@pytest.mark.parametrize(
    ("later", "mean_db", "words"),
    [
        (["30,total,QP,9,24.77"], 0, "No change"),
        (["30,x,QP,10,26"], 6, "(axis y and z; loop, quasi-peak, 9 kHz)"),
        (["30,x,PK,9,26"], np.nan, "Nothing could be compared"),
        (["30,x,QP,0.2,26"], np.nan, "Nothing could be compared"),
    ],
)
def test_only_like_axes_detectors_and_bandwidths_are_compared(tmp_path, later, mean_db, words):
    write_limit(tmp_path)
    first = table(tmp_path / "a.csv", [f"30,{axis},QP,9,20" for axis in "xyz"])
    result = linefield.assess(first, table(tmp_path / "b.csv", later), limit=tmp_path / "limit.csv", limit_distance=30)
    assert result.changes[0].mean_db == pytest.approx(mean_db, abs=0.01, nan_ok=True)
    assert words in said(result.changes[0])
    assert json.dumps(result.to_dict(), allow_nan=False)


def test_assess_opens_with_the_changes_and_the_margins(tmp_path, cli, without_rendering):
    write_limit(tmp_path)
    visit = CLEAN.but(scatter_db=0, carriers_hz=(), distances_m=(30, -30), end=LIMIT)
    title = 'title = "<b>Later</b>"'
    write_pair(tmp_path, visit, visit.but(shift_db=3, hump_db=6, hump_hz=1.07e6, top=title))
    run = cli("assess", "first", "later", "-o", "out")
    assert run.status == 1
    assert run.out.startswith("2 campaigns: conditional fail")
    (change,) = json.loads((tmp_path / "out" / "results.json").read_text())["changes"]
    margins = [(row["before_db"], row["now_db"]) for row in change["margins"]]
    assert margins == [pytest.approx((9 - 3, 9 - 3 - 3 - 6), abs=0.3)] * 2
    page_one = (tmp_path / "out" / "report.html").read_text(encoding="utf-8").split("</section>")[0]
    assert all(text in page_one for text in ('"value">Conditional fail', "change of the source", "&lt;b&gt;Later"))
    assert (tmp_path / "out" / "figure-change-2.csv").exists()
    with pytest.raises(linefield.InputError, match="cannot be set against a campaign"):
        linefield.assess("first", site())


@pytest.mark.long
def test_page_one_of_the_demo_has_the_limits_verdict_and_not_only_the_models(
    cli, tmp_path, without_rendering, site_solved_once
):
    linefield.init("demo")
    result = linefield.compare("demo", "demo/later", limit="demo/limit.toml")
    assert (result.verdict, result.worst_verdict) == ("pass", "conditional fail")
    assert kinds(result.changes[0]) == {("level", "source"), ("band", "source")}
    page_one = linefield.write_report(result, "out").read_text(encoding="utf-8").split("</section>")[0]
    assert '"value">Conditional fail' in page_one
    assert '"value">Pass' not in page_one


@WITH_THE_CHECKS
@pytest.mark.parametrize(
    ("later", "options", "failing"),
    [
        ({}, {"max_rise": 2, "max_margin_loss": 1}, []),
        ({"shift_db": -5, "noise_db": 10}, {"max_rise": 2}, []),
        ({"hump_db": 5}, {"max_rise": 2}, ["level"]),
        ({"hump_db": 5}, {"max_rise": 6}, []),
        ({"shift_db": 2.5}, {"max_rise": 2}, ["level"]),
        ({"distances_m": (-40,)}, {"max_rise": 2, "max_margin_loss": 1}, ["level", "margin"]),
        ({"shift_db": 2}, {"max_margin_loss": 1}, ["margin"]),
        ({"frequency_hz": CLEAN.frequency_hz[:10]}, {"max_rise": 2, "max_margin_loss": 1}, ["level", "margin"]),
        (
            {"hump_db": 20, "top": 'exclude = [{ from_hz = 8e5, to_hz = 2e6, reason = "a" }]'},
            {"max_rise": 2},
            ["level"],
        ),
        ({"frequency_hz": np.arange(150e3, 5e6, 9e3), "lines": ((4.08e6, 30),)}, {"max_rise": 2}, ["limit", "level"]),
    ],
)
def test_the_gate_watches_a_site(tmp_path, checks_run_once, later, options, failing):
    write_limit(tmp_path)
    visit = CLEAN.but(distances_m=(40,), carriers_hz=(), end=LIMIT.replace("30", "40") + '[report]\nsite = "A"')
    first, second = write_pair(tmp_path, visit, visit.but(**later))
    baseline = tmp_path / "baseline.json"
    baseline.write_text(json.dumps(linefield.check(campaigns=[first]).to_dict(tmp_path)))
    for gate in (
        linefield.check(campaigns=[first, second], **options),
        linefield.check(baseline=baseline, campaigns=[second], **options),
    ):
        assert [change.name.split(":")[0] for change in gate.changes if change.fails] == failing


@WITH_THE_CHECKS
def test_a_file_in_doubt_fails_the_watch(tmp_path, checks_run_once):
    write_limit(tmp_path)
    visit = CLEAN.but(distances_m=(40,), carriers_hz=(), end=LIMIT.replace("30", "40"))
    first, later = write_pair(tmp_path, visit, visit)
    folder_of(later, {"forgotten.dat": 120})
    gate = linefield.check(campaigns=[first, later], max_rise=2, max_margin_loss=1)
    assert [change.cause.code for change in gate.changes if change.fails] == ["changes.doubt"] * 2
    with pytest.raises(linefield.InputError, match="two or more campaigns"):
        linefield.check(campaigns=[write_visit(tmp_path / "alone", visit, np.random.default_rng(0))], max_rise=2)


@WITH_THE_CHECKS
def test_a_fall_far_out_a_lost_side_and_a_looser_limit_hide_no_rise(tmp_path, checks_run_once):
    def failing(name, first, later, **options):
        (tmp_path / name).mkdir()
        write_limit(tmp_path / name)
        gate = linefield.check(campaigns=write_pair(tmp_path / name, first, later), **options)
        return {change.cause.code for change in gate.changes if change.fails}

    visit = CLEAN.but(distances_m=(40, 60, 100, 200, 400), carriers_hz=(), end=LIMIT.replace("30", "40"))
    assert failing("tilt", visit, visit.but(shift_db=4, per_decade_db=-9), max_rise=2) == {"change.risen"}
    both = visit.but(distances_m=(40, -40))
    lost = failing("side", both, both.but(distances_m=(40,)), max_rise=2, max_margin_loss=1)
    assert lost == {"changes.unmatched", "change.margin_gone"}
    (tmp_path / "loose.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,69\n15000,41\n")
    looser = both.but(shift_db=9, end=both.end.replace("limit.csv", "../loose.csv"))
    assert failing("limit", both, looser, max_margin_loss=1) == {"variants.other_limit"}


AIM = 0.1
SITES = {
    "drift of 0.5 dB": (Visit(drift_db=0.5), AIM, 0.95),
    "drift of 2 dB": (Visit(), AIM, 0.8),
    "drift of 2 dB, monitored": (Visit(has_monitors=True), AIM, 0.8),
    "three positions, no noise sweep": (Visit(distances_m=(30, 100, 300), has_noise=False), AIM, 0.7),
    "one position": (Visit(distances_m=(30,)), AIM, 0.35),
    "drift of 4 dB, monitored": (Visit(drift_db=4, has_monitors=True), AIM, 0.15),
    "drift of 4 dB, stated": (Visit(drift_db=4, end="[uncertainty]\nunknown_drift_db = 4"), AIM, 0.15),
    "drift of 4 dB, not stated": (Visit(drift_db=4), 0.5, 0.15),
}
"""The most false findings and the fewest shifts found. Bounds that miss our aim hold what the manual reports."""
PAIRS = 60


@pytest.mark.long
@pytest.mark.parametrize("name", SITES)
def test_rates_over_seeded_pairs(tmp_path, name):
    visit, most_false, fewest_shifts = SITES[name]
    unchanged = [change_of(tmp_path, visit, visit, seed) for seed in range(2000, 2000 + 2 * PAIRS)]
    false_share = np.mean([bool(change.observations) for change in unchanged])

    changed = visit.but(shift_db=3, hump_db=6)
    shifts = 0
    humps = 0
    for seed in range(3000, 3000 + PAIRS):
        observations = change_of(tmp_path, visit, changed, seed).observations
        rises = [one for one in observations if one.is_a_rise and one.cause != "propagation"]
        shifts += any(one.what == "level" for one in rises)
        humps += any(abs(one.frequency_hz / changed.hump_hz - 1) < 0.1 for one in rises if one.frequency_hz)
    print(f"\n{name}: false {false_share:.0%}, shift {shifts / PAIRS:.0%} hump {humps / PAIRS:.0%}")
    assert humps >= 0.95 * PAIRS
    assert false_share < most_false
    assert shifts >= fewest_shifts * PAIRS
