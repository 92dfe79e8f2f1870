"""Run with: python3 run.py test tests/benchmarks --benchmark-only -n0 -s"""

import timeit
from pathlib import Path

import numpy as np
import pytest

import linefield
from linefield.solver.simulation import solve
from linefield.standards.paper_line import DISTANCES_M
from linefield.studies.benchmarks import SCAN_HZ

EXAMPLES = Path(__file__).parents[2] / "examples"


def in_corona(example, frequencies_hz):
    site = linefield.load_scenario(EXAMPLES / f"{example}.toml")
    source = linefield.Corona(excitation_db=dict.fromkeys(site.line.live_names, 30))
    return site.replace(sources=[source]).observing(frequencies_hz=frequencies_hz, distances_m=DISTANCES_M)


@pytest.mark.parametrize("example", ["corona-bipole", "corona-380kv"])
def test_a_receiver_scan_against_one_profile(benchmark, example):
    profile = in_corona(example, [5e5])
    of_one_s = min(timeit.repeat(lambda: solve(profile), number=1, repeat=3))
    field = benchmark.pedantic(solve, (in_corona(example, SCAN_HZ),), rounds=1)
    assert np.max(field.relative_error) < field.target_error
    figures = {"profile_s": of_one_s, "scan_s": benchmark.stats["min"], "ratio": benchmark.stats["min"] / of_one_s}
    benchmark.extra_info.update(figures)
    print(benchmark.name, {name: round(value, 3) for name, value in figures.items()})
