"""The rules of docs/evidence.md, each on a few readings whose right verdict follows from the rule itself."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import linefield
from support.campaigns import write_sweep

pytestmark = pytest.mark.usefixtures("in_scratch")
HEAD = "Frequency (kHz),Distance (m),State,Detector,RBW (kHz),Level (dBuA/m)"
QUIET = [f"{khz},30,on,QP,9,5" for khz in (160, 210, 280, 370, 700, 900)]
QUIET_ON_EACH_AXIS = [f"{row},{axis}" for row, axis in product(QUIET, "xyz")]
DEFAULT_HALF_WIDTHS_DB = (0.1, 0.3, 0.1, 1, 1, 1.5, 1.5, 2, 3)
BASE_U_DB = 2 * math.hypot(*DEFAULT_HALF_WIDTHS_DB) / math.sqrt(3)
SITE = {
    "line": {"length_m": 2400, "conductors": [{"height_m": 26}], "start_deg": [0, 9], "toward_deg": [0.1, 9]},
    "ground": {"model": "perfect"},
    "sources": [{"kind": "converter", "current_a": 1}],
}


def segment(from_khz=150, to_khz=1000, level=20, detector="quasi-peak", bandwidth_hz=9e3):
    band = f"from_hz = {from_khz}e3, to_hz = {to_khz}e3"
    return f'{{ {band}, level = {level}, distance_m = 30, detector = "{detector}", bandwidth_hz = {bandwidth_hz} }}'


def swept(level_db=0, detector="QP", state="on", step_khz=25):
    return [f"{khz},30,{state},{detector},9,{level_db}" for khz in range(150, 1001, step_khz)]


def assessed(*rows, head=HEAD, segments=None, terms=None, **keys):
    """Unless told otherwise, against a quasi-peak limit of 20 dBµA/m at 30 m, from 150 kHz to 1 MHz."""
    Path("r.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    Path("limit.toml").write_text(f'unit = "dBuA/m"\nsegments = [{", ".join(segments or [segment()])}]')
    keys.setdefault("limit", {"file": "limit.toml"} | (terms or {}))
    return linefield.assess("r.csv", **keys)


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (["off,QP,9,34"], "pass"),
        (["off,QP,10,34", "off,QP,9,35.5"], "pass"),
        (["off,QP,9,55"], "inconclusive"),
        (["off,QP,9,32.5"], "inconclusive"),
        (["off,QP,9,-5", "off,QP,9,-5", "off,QP,9,35"], "inconclusive"),
        (["off,QP,9,33.2", "off,QP,9,36.8"], "inconclusive"),
        (["off,PK,9,35"], "inconclusive"),
        (["off,QP,120,35"], "inconclusive"),
        (["off,QP,9,28.9"], "fail"),
        (["off,QP,9,19"], "fail"),
    ],
)
def test_which_off_readings_excuse_a_level(rows, verdict):
    quiet_off = [row.replace("on", "off") for row in QUIET]
    result = assessed(*QUIET, *quiet_off, "500,30,on,QP,9,35", *(f"500,30,{row}" for row in rows))
    assert result.verdict == verdict
    assert any("ambient" in note or "source off" in note for note in result.notes) == (verdict != "fail")


def test_an_ambient_just_under_the_limit_neither_excuses_nor_convicts():
    assert assessed(*QUIET, "500,30,on,QP,9,21", "500,30,off,QP,9,19.5").verdict == "inconclusive"


def test_a_noise_sweep_excuses_nothing(tmp_path):
    write_sweep(tmp_path / "n.csv", [500e3], 34)
    assert assessed(*QUIET, "500,30,on,QP,9,35", noise="n.csv").verdict == "inconclusive"


@pytest.mark.parametrize("distance_m", [100, -30])
@pytest.mark.parametrize(
    ("own_off_db", "verdict"), [(None, "inconclusive"), (35, "pass"), (26, "inconclusive"), (-9, "fail")]
)
def test_each_position_needs_its_own_off_reading(distance_m, own_off_db, verdict):
    there = [row.replace(",30,", f",{distance_m},") for row in [*QUIET, "500,30,on,QP,9,35"]]
    if own_off_db is not None:
        there.append(f"500,{distance_m},off,QP,9,{own_off_db}")
    assert assessed(*QUIET, "500,30,on,QP,9,35", "500,30,off,QP,9,35", *there).verdict == verdict


def test_a_position_that_is_all_ambient_is_not_outvoted_by_another():
    assert assessed(*QUIET, "500,-30,on,QP,9,35", "500,-30,off,QP,9,35").verdict == "inconclusive"


@pytest.mark.parametrize(("z_db", "verdict"), [(15, "pass"), (22, "conditional fail"), (30, "fail")])
def test_a_carrier_on_one_axis_does_not_hide_the_source_on_another(z_db, verdict):
    rows = list(QUIET_ON_EACH_AXIS)
    for axis, on_db, off_db in (("x", 50, 50), ("y", 0, 0), ("z", z_db, 0)):
        rows += [f"500,30,on,QP,9,{on_db},{axis}", f"500,30,off,QP,9,{off_db},{axis}"]
    assert assessed(*rows, head=f"{HEAD},Axis").verdict == verdict


def exports(*readings):
    """Each a detector, a bandwidth in kHz and a level at 500 kHz, in a file of its own."""
    entries = []
    for number, (detector, bandwidth_khz, level_db) in enumerate(readings):
        entry = {"file": write_sweep(Path(f"{number}.csv"), [500e3], level_db), "distance_m": 30, "axis": "total"}
        bandwidth_hz = 1e3 * bandwidth_khz if bandwidth_khz else None
        entries.append(entry | {"detector": detector, "bandwidth_hz": bandwidth_hz})
    return assessed(readings=entries)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        (("peak", 9, 45), ("QP", 9, 5), "pass"),
        (("peak", 9, 45), (None, 9, 5), "conditional fail"),
        (("peak", 9, 45), ("QP", None, 5), "conditional fail"),
        (("peak", 9, 45), ("normal", 9, 5), "conditional fail"),
        (("QP", 120, 45), (None, 9, 5), "conditional fail"),
        ((None, 9, 45), ("QP", 9, 5), "fail"),
        (("average", 9, 5), (None, 9, 5), "inconclusive"),
        (("average", 9, 5), ("peak", 9, 5), "pass"),
    ],
)
def test_only_known_settings_replace_a_reading(first, second, verdict):
    assert exports(first, second).verdict == verdict


def test_a_stated_bandwidth_must_not_contradict_the_file():
    with pytest.raises(linefield.InputError, match="bandwidth_hz = 200 was stated, but the file says 9000"):
        assessed(*QUIET, bandwidth_hz=200)


@pytest.mark.parametrize(
    ("narrow_db", "wide_db", "verdict", "margin_db"), [(35, 57, "pass", 8), (56, 57, "fail", -6), (35, 71, "fail", -6)]
)
def test_each_reading_meets_its_own_segment_at_an_edge(narrow_db, wide_db, verdict, margin_db):
    segments = [segment(140, 150, 50, "peak", 200), segment(150, 160, 65, "peak")]
    rows = "140,30,on,PK,0.2,35", f"150,30,on,PK,0.2,{narrow_db}", f"150,30,on,PK,9,{wide_db}", "160,30,on,PK,9,57"
    result = assessed(*rows, segments=segments)
    assert (result.verdict, result.margin_db) == (verdict, margin_db)


def test_axes_with_different_bandwidths_are_no_total():
    rows = [f"500,30,on,QP,{khz},0,{axis}" for axis, khz in zip("xyz", (9, 9, 120), strict=True)]
    assert assessed(*rows, head=f"{HEAD},Axis").verdict == "inconclusive"


def test_a_position_with_only_other_axes_blocks_the_pass():
    rows = "500,30,on,QP,9,0,x", "500,-30,on,QP,9,0,z"
    assert assessed(*rows, head=f"{HEAD},Axis", terms={"axes": "x"}).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("rows", "verdict", "margin_db"),
    [
        (["200,300,on,AV,9,5", "200,300,on,PK,9,60"], "fail", 20 * math.log10(24000 / 200) - 60),
        (["200,300,on,AV,9,5", "200,300,on,PK,9,35"], "pass", 20 * math.log10(24000 / 200) - 35),
        (["200,300,on,AV,9,5"], "inconclusive", 20 * math.log10(2400 / 200) - 5),
        (["50,300,on,PK,0.2,5"], "pass", 20 * math.log10(2400 / 50) - 5),
        (["100,300,on,QP,0.2,5"], "pass", 20 * math.log10(2400 / 100) - 5),
        (["490,30,on,PK,9,45"], "conditional fail", 20 * math.log10(24000 / 490) - 45),
    ],
)
def test_fcc_limits_the_peak_where_it_limits_the_average(rows, verdict, margin_db):
    result = assessed(*rows, head=HEAD.replace("dBuA", "dBuV"), limit="fcc-15.209")
    assert (result.verdict, result.margin_db) == (verdict, pytest.approx(margin_db))


@pytest.mark.parametrize(
    ("passes", "verdict", "margin_db"),
    [
        ([(1, 8), (2, 10), (3, 12)], "pass", 20 - 10 - 2.016 * 2),
        ([(1, 8), (2, 10), (3, 12), (3, -20), (3, 0)], "pass", 20 - 10 - 2.016 * 2),
        ([(1, 0), (2, 9), (3, 18)], "fail", 20 - 9 - 2.016 * 9),
        ([(1, 8), (2, 10), (2, 9)], "inconclusive", 10),
    ],
)
def test_80_80_counts_each_train_once(passes, verdict, margin_db):
    rows = [f"500,30,on,QP,9,{level_db},{number}" for number, level_db in passes]
    result = assessed(*rows, head=f"{HEAD},Train pass", terms={"statistic": "80%/80%"})
    assert (result.verdict, result.margin_db) == (verdict, pytest.approx(margin_db, abs=0.01))


@pytest.mark.parametrize(("column", "keys"), [("Pass", {}), ("Train", {"repeats": "Train"})])
def test_the_repeat_that_gave_the_level_is_named(column, keys):
    result = assessed("500,30,on,QP,9,5,ICE", "500,30,on,QP,9,9,freight", head=f"{HEAD},{column}", **keys)
    assert result.to_dict()["assessment"]["worst"][0]["repeat"] == f"{column} freight"


def test_the_verdicts_line_states_its_scope():
    rows = swept(step_khz=5)
    assert "pass. The verdict is for 1 spot frequency (500 kHz) at x = 30 m" in assessed(rows[70]).summary()[0]
    line = assessed(*rows, "500,-30,on,QP,9,0").summary()[0]
    assert "150 kHz to 1 MHz at x = 30 m (y = 0 m, 2 m high); 1 spot frequency (500 kHz) at x = -30 m" in line
    assert "150 kHz to 1 MHz in steps of up to 25 kHz" in assessed(*rows[::5]).summary()[0]


@pytest.mark.parametrize(
    ("stop_khz", "other_side", "needed", "verdict"),
    [
        (1000, False, 1, "pass"),
        (390, False, 0.5, "pass"),
        (385, False, 0.5, "inconclusive"),
        (1000, True, 0.1, "inconclusive"),
    ],
)
def test_min_coverage_holds_at_every_place(stop_khz, other_side, needed, verdict):
    # Half the band is 150 kHz to √(150·1000) = 387 kHz.
    rows = [f"{khz},30,on,QP,9,0" for khz in range(150, stop_khz + 1, 5)]
    if other_side:
        rows.append("500,-30,on,QP,9,0")
    assert assessed(*rows, terms={"min_coverage": needed}).verdict == verdict


def test_a_sweep_covers_a_limit_of_many_corners():
    segments = [segment(khz, khz + 1, 20 + khz % 2) for khz in range(150, 1000)]
    result = assessed(*(f"{khz},30,on,QP,9,0" for khz in np.arange(148.5, 1005, 4.5)), segments=segments)
    assert result.to_dict()["assessment"]["coverage"] == 1


def test_a_move_names_its_rule_and_counts_in_u():
    result = assessed("50,75,on,QP,9,-10", segments=[segment(9)], rule="EN 50121-2")
    move_db = 40 * math.log10(75 / 30)
    record = result.to_dict()["assessment"]
    assert record["margin_db"] == pytest.approx(30 - move_db)
    assert record["uncertainty_db"] == pytest.approx(math.hypot(BASE_U_DB, 2 * move_db / 3 / math.sqrt(3)))
    assert (record["worst"][0]["moved_by"], record["budget"][-1]["name"]) == ("ANSI C63.10", "moving by a rule")
    assert any("EN 50121-2, gives no value" in note and "ANSI C63.10" in note for note in result.notes)


def test_a_reading_that_nothing_can_move_is_not_shown():
    assert assessed("500,0,on,QP,9,-50").verdict == "inconclusive"


def at_fixes(*fixes):
    """Each x and y in m, an axis and a level, beside a line that runs north from the equator."""
    rows = [f"500,{y / 110_574:.8f},{9 + x / 111_319.5:.8f},{axis},QP,9,{level_db}" for x, y, axis, level_db in fixes]
    head = "Frequency (kHz),Latitude,Longitude,Axis,Detector,RBW (kHz),Level (dBuA/m)"
    return assessed(*rows, head=head, scenario=linefield.Scenario(**SITE), rule="EN 50121-2")


@pytest.mark.parametrize(
    ("step_m", "verdict"), [(0.4, "pass"), (1.4, "pass"), (2.5, "pass"), (3.5, "inconclusive"), (6, "inconclusive")]
)
def test_fixes_of_one_position_are_one_position(step_m, verdict):
    assert at_fixes(*((30, 500 + n * step_m, axis, 0) for n, axis in enumerate("xyz"))).verdict == verdict


def test_merging_fixes_cannot_lower_a_level():
    result = at_fixes((30, 500, "total", 0), (32.5, 500, "total", 19.5))
    assert result.margin_db == pytest.approx(0.5 - 33 * math.log10(32.5 / 30), abs=0.01)


@pytest.mark.parametrize(("row", "noise_db"), [("512,30,on,AV,9,45", 40), ("512,100,on,QP,9,19", 14)])
def test_noise_does_not_let_a_level_give_way(tmp_path, row, noise_db):
    write_sweep(tmp_path / "n.csv", [512e3], noise_db)
    verdicts = [assessed(*swept(), row, rule="EN 50121-2", noise=noise).verdict for noise in ([], ["n.csv"])]
    assert verdicts == ["fail", "inconclusive"]


def test_the_ambient_of_one_axis_says_nothing_of_a_missing_one():
    rows = *QUIET_ON_EACH_AXIS, "500,30,on,QP,9,35,x", "500,30,off,QP,9,35,x"
    assert assessed(*rows, head=f"{HEAD},Axis").verdict == "inconclusive"


@pytest.mark.parametrize("detector", ["average", "quasi-peak"])
def test_a_notch_between_two_points_is_not_covered(detector):
    segments = [segment(), segment(505, 520, -10, detector)]
    assert assessed(*swept(10), segments=segments, terms={"min_coverage": 1}).verdict == "inconclusive"


def test_a_peak_sweep_does_not_cover_what_the_ambient_hides():
    quiet = [row for row in swept() + swept(state="off") if not row.startswith("500")]
    rows = *quiet, "500,30,on,QP,9,45", "500,30,off,QP,9,45"
    but_for_the_carrier = 1 - math.log(525 / 475) / math.log(1000 / 150)
    assert assessed(*rows).limit.coverage == pytest.approx(but_for_the_carrier)
    with_peaks = *rows, *swept(3, "PK"), "500,30,on,PK,9,48"
    assert assessed(*with_peaks).limit.coverage == pytest.approx(but_for_the_carrier)


def test_a_level_does_not_give_way_to_one_that_itself_gives_way():
    rows = "500,10,on,QP,9,70", "508,30,on,QP,9,0", "504,60,on,QP,9,15"
    assert assessed(*rows, rule="EN 50121-2").verdict == "inconclusive"


def test_a_metre_does_not_discard_the_worse_reading():
    assert assessed("500,30,on,QP,9,10", "500,31,on,QP,9,19.9", rule="EN 50121-2").verdict == "conditional fail"


@pytest.mark.parametrize(
    ("level_db", "rule", "verdict"), [(40, None, "inconclusive"), (15, None, "pass"), (30, "EN 50121-2", "pass")]
)
def test_leaving_out_the_site_does_not_drop_the_strictest_rules(level_db, rule, verdict):
    assert assessed(f"200,3,on,QP,9,{level_db}", rule=rule).verdict == verdict


@pytest.mark.parametrize(("read_again", "verdict"), [("tram", "conditional fail"), ("ICE", "pass"), ("later", "pass")])
def test_a_quiet_train_does_not_clear_a_loud_one(read_again, verdict):
    rows = "500,30,on,PK,9,55,ICE", "500,30,on,PK,9,8,tram", f"500,30,on,QP,9,5,{read_again}"
    assert assessed(*rows, head=f"{HEAD},Train pass").verdict == verdict


def test_the_median_is_that_of_the_passes():
    def margin_db(rows):
        return assessed(*rows, head=f"{HEAD},Pass,Axis", terms={"statistic": "median"}).margin_db

    unequal = [f"500,30,on,QP,9,{level},{number},total" for number, level in ((1, 30), (2, 30), (3, 5), (3, 5), (3, 5))]
    assert margin_db(unequal) == pytest.approx(-10)

    loud_by_turns = []
    for loud_axis, axis in product("xyz", repeat=2):
        level_db = 30 if axis == loud_axis else 0
        loud_by_turns.append(f"500,30,on,QP,9,{level_db},{loud_axis},{axis}")
    assert margin_db(loud_by_turns) == pytest.approx(20 - 10 * math.log10(1000 + 1 + 1))


def test_a_peak_sweep_may_end_at_fccs_edge():
    rows = []
    for khz in range(150, 491, 5):
        rows += [f"{khz},300,on,AV,9,0", f"{khz},300,on,PK,9,15"]
    assert assessed(*rows, head=HEAD.replace("dBuA", "dBuV"), limit="fcc-15.209").verdict == "pass"


def test_another_limit_keeps_the_80_80_statistic():
    rows = [f"500,30,on,QP,9,{level_db}" for level_db in (0, 9, 18)]
    assessed(*rows)
    Path("campaign.toml").write_text('readings = ["r.csv"]\nlimit = { name = "fcc-15.209", statistic = "80/80" }')
    assert linefield.assess(".", limit="limit.toml").verdict == "fail"


def test_the_line_names_an_exceedance_beside_what_is_not_shown():
    rows = "500,30,on,QP,9,18,0,x", "500,30,on,QP,9,18,4,y", "500,30,on,QP,9,18,4,z"
    line = assessed(*rows, head=f"{HEAD},Along (m),Axis").summary()[0]
    assert "conditional fail. The verdict is for 1 spot frequency (500 kHz)" in line


@pytest.mark.parametrize(("second_off_db", "verdict"), [(35, "pass"), (0, "fail")])
def test_a_series_has_its_own_off_readings(second_off_db, verdict):
    rows = [f"{row},{day}" for day, row in product((1, 2), [*QUIET, "500,30,on,QP,9,35"])]
    rows += ["500,30,off,QP,9,35,1", f"500,30,off,QP,9,{second_off_db},2"]
    assert assessed(*rows, head=f"{HEAD},Day", split_by="Day").verdict == verdict


def test_a_rod_is_not_replaced_by_a_loop():
    rows = "500,30,on,QP,9,0,loop", "500,30,on,PK,9,60,rod"
    Path("e.csv").write_text("Frequency (kHz),Limit (dBuV/m)\n150,40\n1000,40\n")
    limit = {"file": "e.csv", "distance_m": 30, "detector": "QP"}
    result = assessed(*rows, head=f"{HEAD},Antenna".replace("dBuA", "dBuV"), limit=limit)
    assert (result.verdict, result.margin_db) == ("conditional fail", pytest.approx(-20))
