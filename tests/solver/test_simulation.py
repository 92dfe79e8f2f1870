import copy

import numpy as np
import pytest

import linefield
from linefield import InputError, LinefieldWarning
from linefield.engines.prescribed import bands as sweep
from linefield.numerics.resolution import Resolution
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, CORONA, paper_scenario


def test_table_keeps_the_given_order_and_an_unlisted_reference():
    table = solve(paper_scenario("image", CONVERTER, [5, 1], [2e6, 1e3, 2e6], [100, -30, 0])).to_frame()
    assert list(table["resistivity_ohm_m"]) == [5] * 9 + [1] * 9
    assert list(table["frequency_hz"][:9:3]) == [2e6, 1e3, 2e6]
    assert list(table["distance_m"][:3]) == [100, -30, 0]
    assert table["attenuation_db"][1] == pytest.approx(0, abs=1e-9)
    assert table["hy_dbua_m"][0] == table["hz_dbua_m"][2] == -np.inf


def test_independent_sources_have_no_common_phasor():
    assert linefield.simulate(paper_scenario("none", CORONA, 1, [1e6], [100])).phasors_a_m is None


BASE = {
    "line": {"length_m": 1100, "sag_m": 5, "conductors": [{"height_m": 20}, {"x_m": 5, "height_m": 20}]},
    "ground": {"resistivity_ohm_m": 1000},
    "sources": [CONVERTER, CORONA | {"count": 4}],
    "observers": {"frequencies_hz": [3e5], "distances_m": [100]},
}


def attenuation_db(document):
    return solve(linefield.Scenario(**document), draft=True).attenuation_db.item()


@pytest.fixture(scope="module")
def base_attenuation_db():
    return attenuation_db(BASE)


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("line", "length_m", 1200),
        ("line", "attenuation_db_per_km", 3),
        ("line", "velocity_factor", 0.9),
        ("line", "end_reflection", 0.3),
        ("line", "span_m", 250),
        ("line", "sag_m", 6),
        ("line", "down_lead", True),
        ("wire", "x_m", 1),
        ("wire", "height_m", 21),
        ("wire", "current_ratio", 2),
        ("wire", "phase_deg", 30),
        ("wire", "sag_m", 0),
        ("ground", "model", "image"),
        ("ground", "resistivity_ohm_m", 500),
        ("ground", "relative_permittivity", 30),
        ("corona", "current_a", 3),
        ("corona", "coupling", "shunt"),
        ("corona", "count", 5),
        ("corona", "spans", 1),
        ("corona", "spread_m", 20),
        ("corona", "seed", 1),
        ("observers", "height_m", 1),
        ("observers", "along_m", 50),
        ("observers", "reference_distance_m", 20),
    ],
)
def test_every_parameter_changes_the_result(base_attenuation_db, table, key, value):
    changed = copy.deepcopy(BASE)
    tables = changed | {"wire": changed["line"]["conductors"][0], "corona": changed["sources"][1]}
    tables[table][key] = value
    assert abs(attenuation_db(changed) - base_attenuation_db) > 1e-4


@pytest.mark.parametrize(
    ("resistivity", "frequency_hz", "reason"), [(1000, 1e7, "good conductor"), (1000, 2e4, "differs from the exact")]
)
def test_image_ground_warns_outside_its_range(resistivity, frequency_hz, reason):
    with pytest.warns(LinefieldWarning, match=f"image ground is outside.*{reason}"):
        field = linefield.simulate(paper_scenario("image", CONVERTER, resistivity, [frequency_hz]))
    assert "sommerfeld" in field.warnings[0]


def test_image_ground_is_silent_where_it_holds():
    assert linefield.simulate(paper_scenario("image", CONVERTER, 10, [1e5])).warnings == ()


def test_a_missed_target_is_estimated_and_warned_of(monkeypatch):
    scenario = paper_scenario("sommerfeld", CONVERTER, 100, [1e7], [100])
    converged = solve(scenario).h_a_m.item()
    monkeypatch.setattr(sweep, "Resolution", lambda: Resolution(line_nodes=7))
    monkeypatch.setattr(sweep, "_REFINEMENTS", 0)
    with pytest.warns(LinefieldWarning, match="numerical error is above the target"):
        field = linefield.simulate(scenario)
    assert field.relative_error.item() >= abs(field.h_a_m.item() / converged - 1) > 1e-4


def test_no_field_at_the_reference_is_warned_of():
    scenario = paper_scenario("none", CONVERTER, 1, [1e6], [10]).observing(
        along_m=2000, height_m=29, reference_distance_m=0
    )
    with pytest.warns(LinefieldWarning, match="zero at the reference"):
        linefield.simulate(scenario)


def test_a_very_lossy_long_line_does_not_overflow():
    def field_a_m(length_m, positions_m):
        source = {"kind": "corona", "current_a": 1, "positions_m": positions_m}
        scenario = paper_scenario("none", source, 1, [1e5], [30], length_m=length_m, attenuation_db_per_km=5000)
        return solve(scenario).h_a_m

    assert field_a_m(100_000, [-40_000, 10, 40_000]) == pytest.approx(field_a_m(200, [10]), rel=1e-4)


def test_too_much_work_is_refused():
    scenario = paper_scenario(frequencies_hz=np.linspace(1e6, 3e7, 1000), distances_m=range(1, 1000), length_m=100_000)
    with pytest.raises(InputError, match="past the limit"):
        linefield.simulate(scenario.replace(solver={"method": "dipole_sum"}))


def test_a_site_without_frequencies_cannot_be_simulated():
    with pytest.raises(InputError, match=r"observers\.frequencies_hz"):
        linefield.simulate(paper_scenario(frequencies_hz=()))


def test_progress_rises_to_one():
    shares = []
    solve(paper_scenario("image", CONVERTER, [1, 2], [1e4, 1e6], [50]), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1
