import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, CORONA, paper_scenario
from linefield.studies.benchmarks import SCAN_HZ, scan_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import plain
from support.random_scenarios import random_scenario

CASES = [
    "image-converter", "image-corona-series", "image-corona-shunt", "none-converter", "perfect-converter",
    "line-bipole-mixed", "line-sag-lead", "sommerfeld-converter", "sommerfeld-dry-corona",
]  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_independently_computed_cases(test_data, name):
    scenario = linefield.load_scenario(test_data / "cases" / f"{name}.toml")
    expected = pd.read_csv(test_data / "cases" / f"{name}.csv")
    table = solve(scenario).to_frame()
    tolerance = 1e-4 if scenario.ground.model == "sommerfeld" else 1e-6
    for column in ("h", "hx", "hy", "hz"):
        difference = 10 ** (table[f"{column}_dbua_m"] / 20 - 6) - expected[f"{column}_a_m"]
        assert (difference.abs() <= tolerance * expected["h_a_m"]).all()


@pytest.mark.parametrize(
    ("seed", "exact", "tolerance"),
    [*((seed, False, 1e-6) for seed in range(60)), *((seed, True, 1e-4) for seed in range(16))],
)
def test_random_scans_against_brute_force(seed, exact, tolerance):
    document = random_scenario(seed, exact)
    field = solve(linefield.Scenario(**document))
    observers = document["observers"]
    row = 17 + seed % 40  # Brute force is slow, so each seed checks one frequency of its scan.
    expected = plain.line_integral(document, observers["frequencies_hz"][row], observers["distances_m"][0])
    allowed = tolerance * np.linalg.norm(expected)
    assert field.components_a_m[0, row, 0] == pytest.approx(np.linalg.norm(expected, axis=0), abs=allowed, rel=0)
    assert field.relative_error.max() <= tolerance
    if len(expected) == 1:
        assert np.abs(field.phasors_a_m[0, row, 0] - expected[0]).max() <= allowed


@pytest.mark.parametrize(
    ("model", "source", "tolerance"),
    [("image", CONVERTER, 1e-6), ("image", CORONA, 1e-6), ("sommerfeld", CONVERTER, 1e-4)],
)
@pytest.mark.long
def test_the_benchmark_scans_against_brute_force(model, source, tolerance):
    scenario = scan_scenario(model, source)
    field = solve(scenario)
    for row, column in ((700, 12), (3333, 8)):
        expected = plain.line_integral(reference_input(scenario), SCAN_HZ[row], scenario.observers.distances_m[column])
        assert field.h_a_m[0, row, column] == pytest.approx(np.linalg.norm(expected), rel=tolerance)


@pytest.mark.parametrize(
    ("length_m", "frequency_hz", "x_m"), [(100_000, 5e4, 20_000), (20_000, 1e6, 3000), (2000, 3e7, 700)]
)
@pytest.mark.long
def test_long_lines_over_exact_ground_against_brute_force(length_m, frequency_hz, x_m):
    scenario = paper_scenario(
        "sommerfeld", CONVERTER, 100, [frequency_hz], [x_m], length_m=length_m, attenuation_db_per_km=0.1
    )
    expected = plain.line_integral(reference_input(scenario), frequency_hz, x_m)[0]
    assert np.abs(solve(scenario).phasors_a_m[0, 0, 0] - expected).max() <= 1e-4 * np.linalg.norm(expected)


def test_a_scan_that_interpolation_cannot_hold_is_refined():
    """Just above very dry ground a wave through the soil makes the field ripple with frequency."""
    frequency_hz = np.linspace(3e6, 10e6, 90)
    scenario = paper_scenario(
        "sommerfeld", CONVERTER, 1, frequency_hz, [400], length_m=400, conductors=[{"height_m": 1}]
    )
    scenario = scenario.replace(ground={"soil": "very dry ground"})
    expected = [solve(scenario.observing(frequencies_hz=[f])).h_a_m.item() for f in frequency_hz[[7, 50]]]
    assert solve(scenario, draft=True).h_a_m[0, [7, 50], 0] != pytest.approx(expected, rel=1e-4)
    assert solve(scenario).h_a_m[0, [7, 50], 0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("source", [CONVERTER, CORONA | {"count": 8}])
def test_dipole_sum_is_the_literal_sum_and_knows_its_error(source):
    scenario = paper_scenario("image", source, 100, [1e7], [30, 1000])
    summed = solve(scenario.replace(solver={"method": "dipole_sum"}))
    converged = solve(scenario)
    expected = plain.paper_sum(reference_input(scenario), 1e7, np.array([30.0, 1000]))
    assert summed.h_a_m[0, 0] == pytest.approx(expected, rel=1e-9)
    assert (summed.relative_error >= 0.99 * np.abs(summed.h_a_m / converged.h_a_m - 1)).all()


def test_dipole_sum_serves_real_lines_over_exact_ground():
    scenario = paper_scenario(
        "sommerfeld", CONVERTER, 100, [1e6], [50], length_m=400, sag_m=9, down_lead=True, end_reflection=0.5
    )
    expected = plain.line_integral(reference_input(scenario), 1e6, 50)[0]
    summed = solve(scenario.replace(solver={"method": "dipole_sum"}))
    assert summed.phasors_a_m[0, 0, 0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("resistivity", "frequency_hz", "image", "exact"),
    [(10, 1e5, [15.3, 33.6, 54.5], [15.2, 33.4, 53.7]), (1000, 1e7, [14.2, 31.3, 51.8], [9.2, 25.0, 42.8])],
)
def test_known_attenuations_of_the_papers_line(resistivity, frequency_hz, image, exact):
    for model, expected in (("image", image), ("sommerfeld", exact)):
        field = solve(paper_scenario(model, CONVERTER, resistivity, [frequency_hz], [100, 300, 1000]))
        assert field.attenuation_db[0, 0] == pytest.approx(expected, abs=0.051)
