import numpy as np
import pytest

import linefield
from linefield import InputError
from support.campaigns import edited

GOOD = """
[line]
length_m = 3000
conductors = [{ height_m = 29 }]
[ground]
resistivity_ohm_m = 100
[[sources]]
kind = "converter"
current_a = 10
[observers]
frequencies_hz = [9e3]
distances_m = [0, 100]
"""


def load(tmp_path, *changes, encoding="utf-8"):
    (tmp_path / "case.toml").write_text(edited(GOOD, changes), encoding=encoding)
    return linefield.load_scenario(tmp_path / "case.toml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("length_m", "lenght_m", ["line.lenght_m", "did you mean 'length_m'"]),
        ("height_m", "hight_m", ["line.conductors[1].hight_m", "'height_m'"]),
        ('"converter"', '"corona"\nseeds = 1', ["sources[1].seeds", "'seed'"]),
        ('"converter"', '"spark"', ["sources[1]", "spark", "corona"]),
        ("= 100\n", "= -5\n", ["ground.resistivity_ohm_m", "-5"]),
        ("= 100\n", "= nan\n", ["ground.resistivity_ohm_m", "nan"]),
        ("resistivity_ohm_m = 100", "", ["needs resistivity_ohm_m or soil"]),
        ("resistivity_ohm_m = 100", 'soil = "see water"', ["ground.soil", "'sea water'"]),
        ("= 100\n", '= 100\nsoil = "land"\n', ["one or the other"]),
        ("3000", '"3000"', ["line.length_m", "without quotes"]),
        ("3000", "true", ["line.length_m", "True"]),
        ("3000", "100001", ["line.length_m", "100001", "100000"]),
        ("3000", "3000\nsag_m = 29", ["sag_m = 29", "to the ground"]),
        ("[9e3]", "[9e3, 31e6]", ["observers.frequencies_hz[2]", "31000000"]),
        ("[9e3]", "{ start = 1, stop = 3e7, step = 1e-9 }", ["observers.frequencies_hz", "limit"]),
        ("[9e3]", "{ start = 1, stop = 5, cuont = 3 }", ["cuont", "'count'"]),
        ("[9e3]", "{ start = 5, stop = 1, count = 3 }", ["stop = 1"]),
        ("100]", "100]\nheight_m = 29", ["observers.distances_m = 0", "on the wire"]),
        ("100]", "100]\nheight_m = -1", ["observers.height_m", "-1"]),
        ('"converter"', '"corona"\npositions_m = [1501]', ["positions_m", "1501", "off the line"]),
        ('"converter"', '"corona"\npositions_m = [1]\nseed = 2', ["seed would have no effect"]),
        ("[line]", "[line", ["not valid TOML", "line 2"]),
    ],
)
def test_bad_input_names_file_key_and_value(tmp_path, old, new, words):
    with pytest.raises(InputError) as error:
        load(tmp_path, (old, new))
    for word in ["case.toml", *words]:
        assert word in str(error.value)


@pytest.mark.parametrize(
    ("line", "observer"),
    [
        ("sag_m = 9", "height_m = 20"),
        ("sag_m = 8", "height_m = 23\nalong_m = 75"),
        ("down_lead = true", "along_m = -1500"),
    ],
)
def test_the_wire_includes_its_sag_and_down_lead(tmp_path, line, observer):
    with pytest.raises(InputError, match="on the wire"):
        load(tmp_path, ("3000", f"3000\n{line}"), ("100]", f"100]\n{observer}"))


def test_an_observer_in_line_with_the_wire_past_its_end_is_allowed(tmp_path):
    assert load(tmp_path, ("100]", "100]\nheight_m = 29\nalong_m = 1501")).observers.along_m == 1501


def test_ranges_and_numbers_mix(tmp_path):
    ranges = '[5, { start = 0.1, stop = 0.3, step = 0.1 }, { start = 1, stop = 100, count = 3, spacing = "log" }]'
    assert load(tmp_path, ("[0, 100]", ranges)).observers.distances_m == (5, 0.1, 0.2, 0.3, 1, 10, 100)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors_load(tmp_path, encoding):
    assert load(tmp_path, ("[line]", "# Höhe\r\n[line]"), encoding=encoding).line.length_m == 3000


def test_soil_class_gives_both_constants():
    assert linefield.Ground(soil="Medium_dry ground").soils == ((1000, 15),)


def test_drawn_discharges_keep_their_meaning_across_releases():
    line = linefield.Line(length_m=3000, conductors=[{"height_m": 29}])
    # The first normal deviates of numpy's legacy generator with seed 0.
    expected = np.array([-450, -150, 150, 450]) + 10 * np.array([1.76405235, 0.40015721, 0.97873798, 2.2408932])
    assert linefield.Corona(current_a=1).positions_on(line)[:4] == pytest.approx(expected)


def test_arc_length_follows_the_sag():
    path = linefield.Line(length_m=1000, sag_m=9, down_lead=True, conductors=[{"height_m": 29}]).paths[0]
    points = path.at(np.unique([*np.linspace(path.corners[0], 500, 200_001), *path.corners]))
    assert points.arc[-1] == pytest.approx(np.hypot(np.diff(points.y), np.diff(points.z)).sum(), rel=1e-9)
    assert points.z[0] == pytest.approx(0, abs=1e-9)
    assert path.at(np.array([0.0, 150])).z == pytest.approx([20, 29])
