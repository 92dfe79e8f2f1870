import pickle

import numpy as np
import pytest

import linefield
from linefield.engines.solved import problem
from support.routes import EARTH, POLE, TOWERS, on_route

OBSERVERS = {"frequencies_hz": [2e4, 9e5], "distances_m": [30, -100], "along_m": 400}
SCAN = OBSERVERS | {"frequencies_hz": np.linspace(3e5, 9e5, 80)}
FILTER = [{"series": {"henry": 1e-4}}, {"shunt": {"farad": 2e-9}}]
CORONA = {"kind": "corona", "current_a": 1e-3, "positions_m": [120, 310]}


def site(pole=POLE, source=None, observers=OBSERVERS, **line):
    ground = {"resistivity_ohm_m": 100}
    return on_route(conductors=[pole, EARTH], source=source, ground=ground, observers=observers, towers=TOWERS, **line)


@pytest.fixture
def fills(monkeypatch):
    """A list that grows with each fill of a matrix."""
    calls = []
    fill = problem.fill

    def counted_fill(*arguments):
        calls.append(1)
        return fill(*arguments)

    monkeypatch.setattr(problem, "fill", counted_fill)
    return calls


@pytest.mark.parametrize(
    ("observers", "changes"),
    [
        (OBSERVERS, {"observers": {"frequencies_hz": [9e5], "points_m": [[-200, 500, 10]]}}),
        (OBSERVERS, {"source": {"kind": "converter", "currents_a": {"a": 2j}}}),
        (OBSERVERS, {"source": CORONA}),
        (OBSERVERS, {"pole": POLE | {"end_ohm": 1e9, "start_ohm": {"henry": 1e-3}, "filter": FILTER}}),
        (SCAN, {"pole": POLE | {"end_ohm": 0, "filter": FILTER}, "observers": SCAN | {"distances_m": [-500]}}),
        (SCAN, {"observers": OBSERVERS | {"frequencies_hz": SCAN["frequencies_hz"][[3, 50]]}}),
    ],
)
def test_another_job_on_the_same_wires_needs_no_fill(fills, observers, changes):
    solutions = linefield.Solutions()
    linefield.simulate(site(observers=observers), solutions=solutions)
    assert fills
    fills.clear()
    again = linefield.simulate(site(**changes), solutions=solutions)
    assert not fills
    assert again.h_a_m == pytest.approx(linefield.simulate(site(**changes)).h_a_m, rel=3e-3)


@pytest.mark.parametrize(
    "changes",
    [{"pole": POLE | {"end_ohm": None}}, {"earthing_ohm": 50}, {"observers": OBSERVERS | {"height_m": 200}}],
)
def test_what_does_not_fit_is_solved_anew(changes):
    solutions = linefield.Solutions()
    linefield.simulate(site(), solutions=solutions)
    again = linefield.simulate(site(**changes), solutions=solutions)
    assert again.h_a_m == pytest.approx(linefield.simulate(site(**changes)).h_a_m, rel=1e-4)


def test_a_line_that_continues_is_followed_further_for_an_observer_further_along():
    solutions = linefield.Solutions()
    open_end = POLE | {"end_ohm": None}
    linefield.simulate(site(open_end, continues=True), solutions=solutions)
    further = site(open_end, observers=OBSERVERS | {"along_m": 6000}, continues=True)
    assert linefield.simulate(further, solutions=solutions).h_a_m == pytest.approx(linefield.simulate(further).h_a_m)


def test_a_fields_currents_need_no_fill_and_it_can_be_pickled(fills):
    field = linefield.simulate(site())
    assert fills
    fills.clear()
    currents = field.wire_currents()
    assert not fills
    on_second_leg = currents.query("wire == 'e' and along_m > 300")
    assert on_second_leg["x_m"].to_numpy() == pytest.approx(on_second_leg["along_m"].to_numpy() - 300, abs=1e-4)
    assert pickle.loads(pickle.dumps(field)).wire_currents().equals(currents)


def test_the_converter_sees_the_line_through_its_filter():
    plain = linefield.simulate(site()).input_impedance_ohm[0, :, 0]
    jw = 2j * np.pi * np.array(OBSERVERS["frequencies_hz"])
    filtered = linefield.simulate(site(POLE | {"filter": FILTER})).input_impedance_ohm[0, :, 0]
    assert filtered == pytest.approx(1e-4 * jw + 1 / (2e-9 * jw + 1 / plain), rel=1e-4)


def test_a_forced_current_is_the_converters_and_a_shunt_takes_its_share():
    source = {"kind": "converter", "currents_a": {"a": 1}}
    plain = linefield.simulate(site(source=source))
    shunted = linefield.simulate(site(POLE | {"filter": [{"shunt": 200}]}, source))
    share = 200 / (200 + plain.input_impedance_ohm[..., :1])
    assert shunted.h_a_m == pytest.approx(np.abs(share) * plain.h_a_m, rel=1e-4)


def test_a_trap_sharper_than_any_interpolation_is_kept_in_a_scan():
    trap = {"parallel": [{"henry": 1e-6}, {"farad": 1 / (2 * np.pi * 6e5) ** 2 / 1e-6}]}
    observers = SCAN | {"frequencies_hz": np.linspace(3e5, 9e5, 61)}
    level = linefield.simulate(site(POLE | {"filter": [{"series": trap}]}, observers=observers)).h_a_m[0, :, 0]
    assert level[30] < 1e-5 * min(level[29], level[31])


def test_an_interrupted_run_leaves_nothing_wrong_behind(monkeypatch):
    solutions = linefield.Solutions()
    linefield.simulate(site(), solutions=solutions)
    far = site(observers=OBSERVERS | {"distances_m": [-10_000]})
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("linefield.ground.table.ground_integrals", lambda *_: 1 / 0)
        linefield.simulate(far, solutions=solutions)
    afresh = linefield.simulate(far)
    assert linefield.simulate(far, solutions=solutions).h_a_m == pytest.approx(afresh.h_a_m, rel=1e-3, abs=0)
