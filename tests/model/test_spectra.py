"""`spectra`, as docs/scenarios.md has it. All values are synthetic."""

import numpy as np
import pytest

import linefield
from linefield.errors import InputError

EACH = 'spectra = { plus = { file = "plus.csv" }, minus = { file = "minus.csv" } }'
ONE = 'spectra = { plus = { file = "amperes.csv" } }'


@pytest.fixture
def load(tmp_path):
    for name, column, value in (("plus", "Voltage (V)", 2), ("minus", "Voltage (V)", 5), ("amperes", "Current (A)", 3)):
        (tmp_path / f"{name}.csv").write_text(f"f (kHz),{column}\n100,{value}\n1000,{value}\n")

    def load(source, second_lead=True, currents="solved"):
        lead = ", start_ohm = 50" if second_lead else ""
        (tmp_path / "site.toml").write_text(f"""
ground = {{ model = "perfect" }}
observers = {{ frequencies_hz = [150e3], distances_m = [30] }}
[[sources]]
kind = "converter"
{source}
[line]
currents = "{currents}"
length_m = 200
conductors = [
    {{ name = "plus", height_m = 9, radius_m = 0.01, start_ohm = 50 }},
    {{ name = "minus", x_m = 5, height_m = 9, radius_m = 0.01{lead} }},
]
""")
        return linefield.load_scenario(tmp_path / "site.toml")

    return load


@pytest.mark.parametrize(
    ("with_spectra", "multiplied_out", "second_lead"),
    [
        (f"voltages_v = {{ plus = 1, minus = -1 }}\n{EACH}", "voltages_v = { plus = 2, minus = -5 }", True),
        (f"current_a = 2\n{ONE}", "current_a = 6", False),
        (ONE, "current_a = 3", False),
    ],
)
def test_each_spectrum_multiplies_the_drive_of_its_conductor(load, with_spectra, multiplied_out, second_lead):
    field = linefield.simulate(load(with_spectra, second_lead))
    expected = linefield.simulate(load(multiplied_out, second_lead))
    assert field.phasors_a_m == pytest.approx(expected.phasors_a_m, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "currents", "message"),
    [
        (EACH, "solved", r"spectra: they multiply the drive of each conductor, so give that too"),
        (f"currents_a = {{ plus = 1, minus = 1 }}\n{ONE}", "solved", "each of the driven ones: plus, minus"),
        (
            f"currents_a = {{ plus = 1, minus = 1 }}\n{EACH}",
            "solved",
            "for 'minus' it is in V, but would multiply a cur",
        ),
        (f"current_a = 1\nspectrum = 'amperes.csv'\n{ONE}", "solved", "spectra stands in place of spectrum"),
        (f"spectrum = {{ plus = 'amperes.csv' }}\n{ONE}", "solved", "spectra stands in place of spectrum"),
        (f"current_a = 1\n{ONE}", "prescribed", 'spectra: one for each conductor needs currents = "solved"'),
    ],
)
def test_a_refusal_names_the_way_out(load, source, currents, message):
    with pytest.raises(InputError, match=message):
        load(source, currents=currents)


def test_a_scenario_made_in_python_says_who_reads_the_files(load):
    scenario = load(ONE, second_lead=False)
    with pytest.raises(InputError, match="read by load_scenario"):
        scenario.replace(sources=[{"kind": "converter", "spectra": {"plus": {"file": "amperes.csv"}}}])


def test_the_gain_of_the_only_driven_conductor_needs_no_name(load):
    """A plan asks for it so."""
    (source,) = load(ONE, second_lead=False).sources
    assert source.gain(np.array([150e3])) == pytest.approx([3])
