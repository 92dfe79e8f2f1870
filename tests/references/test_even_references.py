"""The references of even corona, and the figures that the manual gives of them."""

import json

import numpy as np
import pytest
from mpmath import fp

from linefield.solver.simulation import solve
from linefield.verification.checks import even, tables
from linefield_references import cases, even_corona, even_modes, even_table, frozen

ENTRIES = frozen.load(even_table.NAME)


def test_the_table_holds_the_listed_cases():
    assert [entry.inputs for entry in ENTRIES] == cases.EVEN_CORONA


def test_the_table_has_converged_far_within_the_gates_tolerance():
    document = json.loads((frozen.TABLES / "even_corona.json").read_text(encoding="utf-8"))
    assert max(entry["refinement"] for entry in document["entries"]) < 1e-4


@pytest.mark.long
def test_double_precision_gives_the_frozen_values_over_soil():
    entry = ENTRIES[3]
    assert even_table.distance(even_corona.rms_fields(**entry.inputs, m=fp), entry.values) < 1e-9


@pytest.mark.long
def test_the_deep_check_notices_an_edited_tenth_digit(monkeypatch):
    entry = frozen.load(even_table.NAME)[1]
    check = next(check for check in tables.DEEP_CHECKS if check.name == "deep.even_corona")
    monkeypatch.setattr(frozen, "load", lambda _: [entry])
    assert check.run().passed
    entry.digits[5][0] = repr(entry.values[5].real * (1 + 1e-9))
    assert not check.run().passed


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: f"{entry.inputs['frequency_hz']:g} Hz")
def test_the_error_estimate_covers_the_true_error(entry):
    case = entry.inputs
    points_m = [[x_m, 500, z_m] for x_m, z_m in case["points_m"]]
    field = solve(even.site_of(case).observing(frequencies_hz=[case["frequency_hz"]], points_m=points_m))
    expected_a_m = np.linalg.norm(np.reshape(entry.values, (-1, 2, 3))[:, 0], axis=-1)
    assert (np.abs(field.h_a_m / expected_a_m - 1) <= field.relative_error).all()


def test_modal_theory_falls_short_far_from_the_line():
    """The figures of docs/validation.md."""
    bundle = {"height_m": 22, "radius_m": 0.0175, "resistance_ohm_km": 0.045, "bundle": 4, "bundle_spacing_m": 0.457}
    wires = [bundle | {"name": name, "x_m": x_m} for name, x_m in zip("abc", (-15, 0, 15), strict=True)]
    excitation_db = {"a": 46.3, "b": 49.2, "c": 46.3}
    points_m = [(x_m, 2) for x_m in (30, 100, 300, 1000)]
    site = even.corona_site(wires, {"resistivity_ohm_m": 100}, {"excitation_db": excitation_db})
    ours = even.rms_fields(site, [5e5], points_m)[0, :, 0, 0]
    modal = even_modes.rms_h_a_m(5e5, 100, wires, excitation_db, points_m)[:, 0]
    assert 20 * np.log10(modal / ours) == pytest.approx([0.1, -0.9, -8.5, -23.4], abs=0.05)
