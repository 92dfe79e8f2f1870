"""Run with: python3 run.py test tests/benchmarks --benchmark-only -n0"""

import numpy as np
import pytest

import linefield
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, DISTANCES_M
from linefield.studies.benchmarks import CASES, scan_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import line, plain


@pytest.mark.parametrize("case", CASES)
def test_scan(benchmark, case):
    scenario = scan_scenario(*CASES[case])
    assert benchmark.pedantic(lambda: solve(scenario).to_frame(), rounds=3)["relative_error"].max() < 1e-6


@pytest.mark.parametrize("case", list(CASES)[:2])
def test_dipole_sum_at_one_frequency(benchmark, case):
    scenario = scan_scenario(*CASES[case]).observing(frequencies_hz=[1e6])
    summed = benchmark(plain.paper_sum, reference_input(scenario), 1e6, np.array(DISTANCES_M, dtype=float))
    assert summed == pytest.approx(solve(scenario).h_a_m[0, 0], rel=1e-3)


def test_mpmath_at_one_point(benchmark):
    scenario = scan_scenario("image", CONVERTER).observing(frequencies_hz=[1e6], distances_m=[100])
    vector = benchmark.pedantic(line.line_integral, (reference_input(scenario), 1e6, 100), rounds=3)
    assert [complex(value) for value in vector] == pytest.approx(solve(scenario).phasors_a_m[0, 0, 0])


def test_report_rendering(benchmark, tmp_path):
    benchmark.pedantic(linefield.write_report, (linefield.validate(), tmp_path), rounds=2)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
