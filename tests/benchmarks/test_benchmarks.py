"""Run with: python3 run.py test tests/benchmarks --benchmark-only -n0"""

import tracemalloc
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.model.ground import SOIL_CLASSES
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, DISTANCES_M
from linefield.studies.benchmarks import CASES, scan_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import line, plain
from support.campaigns import write_sweep
from support.folders import export, folder_of

ROOT = Path(__file__).parents[2]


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


def _railway(soil):
    return linefield.load_scenario(ROOT / "examples" / "railway.toml").replace(ground={"soil": soil})


def _papers_line(**ground):
    return scan_scenario("sommerfeld", CONVERTER).replace(ground=ground)


def _over_rock(length_m, height_m, relative_permittivity):
    """A wave runs far through this soil, and the lead comes down to it."""
    return linefield.Scenario(
        line={"length_m": length_m, "down_lead": True, "conductors": [{"height_m": height_m}]},
        ground={"resistivity_ohm_m": 1e5, "relative_permittivity": relative_permittivity},
        sources=[{"kind": "converter", "current_a": 1}],
        observers={"frequencies_hz": [30e6], "distances_m": [100]},
    )


_POINTS = np.random.default_rng(0).uniform([20, -1500, 1], [1000, 1500, 20], (1000, 3))
_LAYERS = [
    {"resistivity_ohm_m": 300, "thickness_m": 2},
    {"resistivity_ohm_m": 30, "thickness_m": 10},
    {"resistivity_ohm_m": 1000},
]
_FOUR_HZ = [9e3, 150e3, 1e6, 10e6]
JOBS = {
    "1,000 scattered points": lambda: _papers_line(resistivity_ohm_m=100).observing(
        frequencies_hz=[1e4, 1e6, 1e7], points_m=_POINTS
    ),
    "scan, half-space": lambda: _papers_line(resistivity_ohm_m=100),
    "scan, three layers": lambda: _papers_line(layers=_LAYERS),
    **{f"railway, {soil}": lambda soil=soil: _railway(soil) for soil in SOIL_CLASSES},
    **{
        f"paper, {soil}": lambda soil=soil: _papers_line(soil=soil).observing(frequencies_hz=_FOUR_HZ)
        for soil in SOIL_CLASSES
    },
    "slow ground, low loss": lambda: _over_rock(3000, 10, 80).observing(height_m=0),
    "slow ground, rock": lambda: _over_rock(30_000, 29, 5),
    "slow ground, scan": lambda: _over_rock(30_000, 29, 5).observing(
        frequencies_hz={"start": 9e3, "stop": 30e6, "count": 3000}
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_job(benchmark, job):
    field = benchmark.pedantic(solve, (JOBS[job](),), rounds=2)
    assert np.quantile(field.relative_error, 0.99) < field.target_error


@pytest.mark.parametrize(
    ("distances", "frequencies", "corners"), [(50, 50, 2), (500, 50, 2), (3, 30_000, 2), (3, 30_000, 5000)]
)
def test_assess(benchmark, tmp_path, distances, frequencies, corners):
    """Two detectors, with the source on and off."""
    frequency_hz = np.linspace(150e3, 10e6, frequencies).round()
    rows = product(frequency_hz, range(30, 30 + distances), ("on", "off"), ("QP", "PK"), [0])
    titles = "Frequency (Hz)", "Distance (m)", "State", "Detector", "Level (dBuA/m)"
    pd.DataFrame(rows, columns=titles).to_csv(tmp_path / "r.csv", index=False)
    write_sweep(tmp_path / "l.csv", np.geomspace(150e3, 10e6, corners), 30 + np.arange(corners) % 2)
    limit = {"file": "l.csv", "distance_m": 30, "detector": "QP"}

    def assess():
        return linefield.assess(tmp_path / "r.csv", limit=limit).to_dict()["assessment"]

    assert benchmark.pedantic(assess, rounds=3)["verdict"] == "pass"
    tracemalloc.start()
    assess()
    benchmark.extra_info["peak_mb"] = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()


@pytest.mark.parametrize("job", ["init", "reduce", "changes"])
@pytest.mark.parametrize("positions", [10, 100])
def test_folder(benchmark, tmp_path, positions, job):
    """Seven exports of 400 points at each position: three axes on and off, and a monitor. A log has a row for each."""
    frequency_hz = np.geomspace(150e3, 10e6, 400).round()
    rng = np.random.default_rng(0)
    log = ["Position,Distance (m),Height (m)"]
    for number in range(positions):
        x = 30 + 5 * number
        export(tmp_path / f"Monitor_MP{number}.dat", rng.normal(80, 0.5, 400), frequency_hz)
        for axis, (state, level) in product("XYZ", {"ein": 80 - 20 * np.log10(x / 30), "aus": 0}.items()):
            export(tmp_path / f"MP{number}_{x}m_{axis}_{state}.dat", rng.normal(level, 0.5, 400), frequency_hz)
        log.append(f"MP{number},{x},2")
    folder_of(tmp_path, {}, log="\n".join(log))

    def init():
        (tmp_path / "campaign.toml").unlink(missing_ok=True)
        return not linefield.init(tmp_path).questions

    assert init()
    jobs = {
        "init": init,
        "reduce": lambda: len(linefield.reduce(tmp_path).series) == positions,
        "changes": lambda: linefield.assess(tmp_path, tmp_path, limit="fcc-15.209").changes[0].mean_db == 0,
    }
    assert benchmark.pedantic(jobs[job], rounds=3)
