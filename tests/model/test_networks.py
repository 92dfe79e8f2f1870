import numpy as np
import pytest

from linefield.model.idle_keys import idle_keys
from linefield.model.line import Conductor
from linefield.model.networks import chain_matrix, impedance_ohm
from linefield.wording import worded
from support.routes import POLE, on_route

FREQUENCY_HZ = np.geomspace(1e4, 1e7, 50)
JW = 2j * np.pi * FREQUENCY_HZ


def ohm(given, frequency_hz=FREQUENCY_HZ):
    return impedance_ohm(Conductor(height_m=9, start_ohm=given).start_ohm, frequency_hz)


def as_table(frequency_hz, values):
    return {"file": "z.csv", "frequencies_hz": list(frequency_hz), "impedance_ohm": [[z.real, z.imag] for z in values]}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (50, np.full_like(JW, 50)),
        ({"ohm": 2, "henry": 1e-4, "farad": 1e-9}, 2 + 1e-4 * JW + 1e9 / JW),
        ({"parallel": [100, {"farad": 1e-9}]}, 100 / (1 + 1e-7 * JW)),
        ({"ohm": 5, "series": [{"parallel": [{"henry": 1e-3}, 900]}, 1]}, 6 + 0.9 * JW / (900 + 1e-3 * JW)),
        ({"parallel": [0, 50]}, np.zeros_like(JW)),
    ],
)
def test_forms(given, expected):
    assert ohm(given) == pytest.approx(expected, abs=1e-6, rel=1e-7)


def test_a_ladder_divides_the_voltage_from_the_converter_on():
    ladder = Conductor(height_m=9, filter=[{"series": 30}, {"shunt": 10}]).filter
    assert chain_matrix(ladder, FREQUENCY_HZ[:1])[0] == pytest.approx(np.array([[4, 30], [0.1, 1]]))


@pytest.mark.parametrize("part", [{"henry": 1e-3}, {"farad": 1e-9}, 75])
def test_a_sparse_table_of_one_part_is_exact(part):
    known_hz = np.array([1e4, 1e5, 1e7])
    assert ohm(as_table(known_hz, ohm(part, known_hz))) == pytest.approx(ohm(part), rel=1e-9)


@pytest.mark.parametrize(
    "trap", [{"ohm": 1, "henry": 1e-3, "farad": 4e-10}, {"parallel": [1e6, {"henry": 1e-3}, {"farad": 4e-10}]}]
)
def test_a_resonance_between_two_rows_is_kept(trap):
    known_hz = np.arange(2e5, 3e5, 3e3)
    between_hz = np.linspace(2.51e5, 2.525e5, 31)
    assert ohm(as_table(known_hz, ohm(trap, known_hz)), between_hz) == pytest.approx(ohm(trap, between_hz), rel=0.2)


AMPLIFIER = {"file": "f.s2p", "frequencies_hz": [3e5], "scattering": [[[0, 0], [0.1, 0], [2, 0], [0, 0]]]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"start_ohm": {"ohm": -1}}, r"conductors\[1\].start_ohm.ohm = -1"),
        ({"end_ohm": {"series": [1, {"henri": 1}]}}, r"end_ohm.series\[2\].henri.*did you mean 'henry'"),
        ({"end_ohm": {}}, "needs ohm, henry, farad"),
        ({"end_ohm": {"ohm": 1, "parallel": [1, 2]}}, "open whether ohm lies in series"),
        ({"end_ohm": "50 Ohm"}, "should be a number"),
        ({"end_ohm": {"file": "z.csv"}}, "read by load_scenario"),
        ({"end_ohm": as_table([1e5, 1e6], [50, -5 + 50j])}, "z.csv: the network is active at 1 MHz"),
        ({"end_ohm": as_table([4e5, 1e6], [50, 50])}, "z.csv spans 400 kHz to 1 MHz, and is not extrapolated"),
        ({"filter": AMPLIFIER}, "f.s2p: the network is active"),
        ({"filter": [{"series": 1, "shunt": 1}]}, r"filter\[1\]: each part"),
        ({"filter": [{"series": 1}], "start_ohm": None}, "filter.*needs start_ohm"),
    ],
)
def test_refusals(keys, words):
    site = on_route()
    with pytest.raises(ValueError, match=words):
        site.replace(line=site.line.model_dump() | {"conductors": [POLE | keys]})


@pytest.mark.parametrize(("rows", "warns"), [(4, True), (40, False)])
def test_a_table_with_few_rows_where_its_phase_turns_gets_a_warning(rows, warns):
    known_hz = np.geomspace(1e4, 1e7, rows)
    site = on_route(conductors=[POLE | {"end_ohm": as_table(known_hz, ohm({"ohm": 400, "farad": 1e-9}, known_hz))}])
    assert any("add rows" in text for text in worded(idle_keys(site))) == warns
