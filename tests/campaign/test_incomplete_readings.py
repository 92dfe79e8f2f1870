"""A reading that lacks something is asked for just that, or is judged without it."""

import pytest

import linefield
from linefield import InputError
from support.campaigns import write_sweep


@pytest.mark.parametrize(
    ("unit", "campaign"),
    [
        ("dBuV/m", 'readings = [{ file = "a.csv", antenna = "rod" }]'),
        ("dBuV/m", 'antenna = "rod"\nreadings = ["a.csv"]'),
        ("dBuV", 'transducers = ["rod.csv"]\nreadings = ["a.csv"]'),
    ],
)
def test_a_rod_without_a_distance_is_not_asked_for_an_axis(tmp_path, unit, campaign):
    write_sweep(tmp_path / "a.csv", [150e3, 300e3], 40, unit)
    (tmp_path / "rod.csv").write_text("Frequency (kHz),Antenna factor (dB/m)\n9,10\n30000,10\n")
    (tmp_path / "campaign.toml").write_text(campaign)
    with pytest.raises(InputError, match=r"\(a.csv\): distance_m must be filled in"):
        linefield.reduce(tmp_path)


def test_a_reading_from_the_year_one_is_judged_with_a_note(cli, tmp_path, without_rendering):
    (tmp_path / "r.csv").write_text("f (kHz),Distance (m),Time,Level (dBuA/m)\n500,30,0001-01-01T00:00:00+01:00,1\n")
    (tmp_path / "limit.csv").write_text("f (kHz),Distance (m),Limit (dBuA/m)\n150,30,20\n1000,30,20\n")
    assert cli("assess", "r.csv", "--limit", "limit.csv").status == 0
    report = (tmp_path / "linefield-assessment" / "report.html").read_text(encoding="utf-8")
    assert "were not read; write them like 2026-05-03 10:15" in report
