"""Times the solver against the paper's sum and against mpmath, all in one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from linefield.model.ground import GroundModel
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, CORONA, DISTANCES_M, paper_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import line, plain

SCAN_HZ = np.concatenate([np.arange(9e3, 150e3, 100), np.arange(150e3, 10e6, 4500)])
"""A receiver scan: 3,599 frequencies."""
SOIL_OHM_M = 100.0
CASES: dict[str, tuple[GroundModel, dict[str, Any]]] = {
    "Converter, image ground": ("image", CONVERTER),
    "200 discharges, image ground": ("image", CORONA),
    "Converter, exact ground": ("sommerfeld", CONVERTER),
}
_PROBE_ROW, _PROBE_COLUMN = 2000, DISTANCES_M.index(100)
T = TypeVar("T")


@dataclass(frozen=True)
class ScanTiming:
    case: str
    seconds: float
    baseline_seconds: float
    """The 0.1 m sum over the image ground, scaled up from a sample of the frequencies."""
    speedup: float
    estimated_error: float


@dataclass(frozen=True)
class MethodTiming:
    method: str
    label: str
    scan_seconds: float
    error: float
    """Of |H| against mpmath at one point of the scan."""


@dataclass(frozen=True)
class Benchmarks:
    frequencies: int
    distances: int
    probe_hz: float
    scans: tuple[ScanTiming, ...]
    methods: tuple[MethodTiming, ...]
    seconds_by_length_m: dict[int, float]
    seconds_by_frequencies: dict[int, float]


def scan_scenario(model: GroundModel, source: dict[str, Any], **line: Any) -> Scenario:
    return paper_scenario(model, source, SOIL_OHM_M, SCAN_HZ, **line)


def _timed(job: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def _baseline_seconds(scenario: Scenario, element_m: float = 0.1, samples: int = 5) -> float:
    document, x_m = reference_input(scenario), np.array(DISTANCES_M, dtype=float)
    sample = SCAN_HZ[:: len(SCAN_HZ) // samples + 1]
    return min(_timed(plain.paper_sum, document, f, x_m, element_m)[1] for f in sample) * len(SCAN_HZ)


def run_benchmarks() -> Benchmarks:
    scans, fields = [], []
    for name, (model, source) in CASES.items():
        scenario = scan_scenario(model, source)
        field, seconds = _timed(solve, scenario)
        seconds += _timed(field.to_frame)[1]
        baseline = _baseline_seconds(scenario)
        scans.append(ScanTiming(name, seconds, baseline, baseline / seconds, float(field.relative_error.max())))
        fields.append(field)

    scenario, frequency_hz, x_m = (fields[0].scenario, float(SCAN_HZ[_PROBE_ROW]), float(DISTANCES_M[_PROBE_COLUMN]))
    document = reference_input(scenario)
    vector, seconds = _timed(line.line_integral, document, frequency_hz, x_m)
    exact = float(sum(abs(component) ** 2 for component in vector) ** 0.5)

    def error(value: float) -> float:
        return max(abs(value / exact - 1), float(np.finfo(float).eps))

    methods = [MethodTiming("linefield", "", scans[0].seconds, error(fields[0].h_a_m[0, _PROBE_ROW, _PROBE_COLUMN]))]
    for element_m in (3, 1, 0.3, 0.1, 0.03):
        value = plain.paper_sum(document, frequency_hz, np.array([x_m]), element_m).item()
        scan_seconds = scans[0].baseline_seconds if element_m == 0.1 else _baseline_seconds(scenario, element_m, 2)
        methods.append(MethodTiming("dipole sum", f"{element_m:g} m", scan_seconds, error(value)))
    methods.append(MethodTiming("mpmath", "", seconds * len(SCAN_HZ) * len(DISTANCES_M), error(exact)))

    by_length = {
        n: _timed(solve, scan_scenario("image", CONVERTER, length_m=n))[1] for n in (300, 1000, 3000, 10_000, 30_000)
    }
    by_count = {
        n: _timed(solve, scenario.observing(frequencies_hz=np.linspace(9e3, 10e6, n)))[1]
        for n in (36, 360, 3600, 36_000)
    }
    return Benchmarks(len(SCAN_HZ), len(DISTANCES_M), frequency_hz, tuple(scans), tuple(methods), by_length, by_count)
