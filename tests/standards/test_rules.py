import numpy as np
import pytest

import linefield
from linefield import InputError
from support.campaigns import write_sweep


def falls(frequency_hz=1e6, from_m=30, to_m=100, **options):
    """By how much each method lowers a level, in dB."""
    moved = linefield.extrapolate(60, unit="dBuA/m", frequency_hz=frequency_hz, from_m=from_m, to_m=to_m, **options)
    table = moved.to_frame()
    assert (table["level"] + table["attenuation_db"]).dropna().to_numpy() == pytest.approx(60)
    return table.set_index("method")["attenuation_db"]


@pytest.mark.parametrize(
    ("name", "frequency_hz", "expected"),
    [
        ("FCC 15.31(f)(2)", 1e6, 20.9),
        ("FCC 15.31(f)(3)", 1e6, 16.4),
        ("CISPR TR 18", 1e6, 13.5),
        ("CISPR TR 18", 149e3, np.nan),
        ("FCC 15.31(f)(2)", 30e6, 10.5),
        ("EN 50121-2", 1e6, 17.3),
        ("EN 50121-2", 150e3, 18.8),
        ("EN 50121-2", 400e3, 17.3),
        ("EN 50121-2", 1.6e6, 12.5),
        ("EN 50121-2", 149e3, np.nan),
        ("ANSI C63.10", 1e5, 20.9),
        ("ANSI C63.10", 1e7, 10.5),
        ("ANSI C63.10", 1e6, 14.5),
        ("Model (sommerfeld ground)", 2.51e6, 11.6),
    ],
)
def test_from_30_to_100_m_on_the_papers_line(name, frequency_hz, expected):
    assert falls(frequency_hz)[name] == pytest.approx(expected, abs=0.051, nan_ok=True)


def test_inward_reverses_the_sign_where_the_rule_allows_it():
    outward = falls()
    inward = falls(from_m=100, to_m=30)
    assert np.isnan([inward.pop("FCC 15.31(f)(2)"), inward.pop("FCC 15.31(f)(3)")]).all()
    assert inward.to_numpy() == pytest.approx(-outward[inward.index].to_numpy())


def test_a_horizontal_law_has_no_value_under_the_line():
    result = falls(from_m=0)
    assert np.isnan(result["EN 50121-2"])
    assert result["CISPR TR 18"] == pytest.approx(33 * np.log10(np.hypot(100, 27) / 27))


def test_own_rule_holds_only_in_its_range(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text(
        '[[rules]]\nname = "Ours"\ndistance = "horizontal"\nslopes = [{ db_per_decade = 30, to_m = 300 }]\n'
    )
    assert falls(to_m=300, rules=[path])["Ours"] == pytest.approx(30)
    assert np.isnan(falls(to_m=301, rules=[path])["Ours"])
    path.write_text(path.read_text().replace("Ours", "CISPR TR 18"))
    with pytest.raises(InputError, match="another rule has this name"):
        falls(rules=[path])


def test_a_spectrum_in_a_linear_unit(tmp_path):
    write_sweep(tmp_path / "spectrum.csv", [1e5, 2e5, 1e9], [100, 200, 1], "uA/m")
    result = linefield.extrapolate(tmp_path / "spectrum.csv", from_m=30, to_m=300)
    assert list(result.to_frame().query("method == 'FCC 15.31(f)(2)'")["level"]) == pytest.approx([1, 2])
    assert "left out 1 point," in result.notes[0]


def test_one_rule_by_name_with_the_model_beside_it():
    assert list(falls(rule="en50121-2").index) == ["EN 50121-2", "Model (sommerfeld ground)"]
    with pytest.raises(InputError, match="no such distance rule; there are 'FCC"):
        falls(rule="EN 5012")
