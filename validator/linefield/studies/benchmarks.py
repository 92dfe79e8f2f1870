"""Times the solver against the paper's sum, mpmath and the dense reference, all in one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from linefield.model.ground import GroundModel
from linefield.model.scenario import Scenario
from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import CONVERTER, CORONA, DISTANCES_M, paper_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import line, plain
from linefield_references.dense import lines as dense_lines
from linefield_references.dense import scenario as dense

SCAN_HZ = np.concatenate([np.arange(9e3, 150e3, 100), np.arange(150e3, 10e6, 4500)])
"""A receiver scan: 3,599 frequencies."""
SOIL_OHM_M = 100.0
CASES: dict[str, tuple[GroundModel, dict[str, Any]]] = {
    "Converter, image ground": ("image", CONVERTER),
    "200 discharges, image ground": ("image", CORONA),
    "Converter, exact ground": ("sommerfeld", CONVERTER),
}
SOLVED_SCAN_HZ = np.arange(150e3, 1.5e6, 4500)
"""A part of that scan, in all of which the dense reference has the same mesh and so the same cost."""
_SOLVED_PROBE_ROW = 256
_PROBE_ROW = 2000
_PROBE_COLUMN = DISTANCES_M.index(100)
PAPER_ELEMENT_M = 0.1
_ELEMENTS_M = (3, 1, 0.3, PAPER_ELEMENT_M, 0.03)
_LENGTHS_M = (300, 1000, 3000, 10_000, 30_000)
_FREQUENCY_COUNTS = (36, 360, 3600, 36_000)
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
class SolvedTiming:
    frequencies: int
    seconds: float
    baseline_seconds: float
    """The dense reference, timed at one frequency and scaled up."""
    speedup: float
    difference: float
    """The largest between the two in |H|, as a share, at the frequency at which the reference was timed."""


@dataclass(frozen=True)
class SolvedBenchmarks:
    length_m: float
    spans: int
    conductors: int
    points: int
    band_hz: tuple[float, float]
    probe_hz: float
    timings: tuple[SolvedTiming, ...]


@dataclass(frozen=True)
class Benchmarks:
    frequencies: int
    distances: int
    probe_hz: float
    scans: tuple[ScanTiming, ...]
    methods: tuple[MethodTiming, ...]
    seconds_by_length_m: dict[int, float]
    seconds_by_frequencies: dict[int, float]
    solved: SolvedBenchmarks


def scan_scenario(model: GroundModel, source: dict[str, Any], **line: Any) -> Scenario:
    return paper_scenario(model, source, SOIL_OHM_M, SCAN_HZ, **line)


def run_benchmarks() -> Benchmarks:
    baselines_s: dict[str, float] = {}
    fields = []
    scans = []
    for name, (model, source) in CASES.items():
        scenario = scan_scenario(model, source)
        kind = source["kind"]
        if kind not in baselines_s:  # The baseline always has the image ground, so one serves both grounds.
            baselines_s[kind] = _dipole_sum_seconds(scenario, PAPER_ELEMENT_M, samples=5)
        field, timing = _timed_scan(name, scenario, baselines_s[kind])
        fields.append(field)
        scans.append(timing)
    return Benchmarks(
        frequencies=len(SCAN_HZ),
        distances=len(DISTANCES_M),
        probe_hz=float(SCAN_HZ[_PROBE_ROW]),
        scans=tuple(scans),
        methods=_methods(fields[0], scans[0]),
        seconds_by_length_m=_seconds_by_length_m(),
        seconds_by_frequencies=_seconds_by_frequencies(),
        solved=run_solved_benchmarks(),
    )


def run_solved_benchmarks() -> SolvedBenchmarks:
    """One frequency and a scan, on the dense reference's bipole with a bend."""
    document = next(document for name, document, _ in dense_lines.LINES if name == "bend")
    scenario = Scenario.model_validate(document)
    probe_hz = float(SOLVED_SCAN_HZ[_SOLVED_PROBE_ROW])
    reference, reference_s = _timed(dense.solve, document, probe_hz)
    timings = []
    for frequencies_hz in ([probe_hz], SOLVED_SCAN_HZ.tolist()):
        field, seconds = _timed(solve, scenario.observing(frequencies_hz=frequencies_hz))
        baseline_s = reference_s * len(frequencies_hz)
        h_a_m = field.h_a_m[0, frequencies_hz.index(probe_hz)]
        difference = float(np.abs(h_a_m / reference.h_a_m - 1).max())
        timings.append(SolvedTiming(len(frequencies_hz), seconds, baseline_s, baseline_s / seconds, difference))
    return SolvedBenchmarks(
        length_m=scenario.line.length_m,
        spans=len(scenario.line.route.lengths_m),
        conductors=len(scenario.line.conductors),
        points=len(reference.h_a_m),
        band_hz=(float(SOLVED_SCAN_HZ[0]), float(SOLVED_SCAN_HZ[-1])),
        probe_hz=probe_hz,
        timings=tuple(timings),
    )


def _timed_scan(name: str, scenario: Scenario, baseline_s: float) -> tuple[Simulation, ScanTiming]:
    field, solving_s = _timed(solve, scenario)
    seconds = solving_s + _seconds(field.to_frame)
    return field, ScanTiming(name, seconds, baseline_s, baseline_s / seconds, float(field.relative_error.max()))


def _dipole_sum_seconds(scenario: Scenario, element_m: float, samples: int) -> float:
    """For the whole scan, from the quickest of a few frequencies."""
    document = reference_input(scenario)
    x_m = np.array(DISTANCES_M, dtype=float)
    sample_hz = SCAN_HZ[:: len(SCAN_HZ) // samples + 1]
    return min(_seconds(plain.paper_sum, document, hz, x_m, element_m) for hz in sample_hz) * len(SCAN_HZ)


def _methods(field: Simulation, scan: ScanTiming) -> tuple[MethodTiming, ...]:
    """The solver, the dipole sum at each element length, and mpmath."""
    document = reference_input(field.scenario)
    frequency_hz = float(SCAN_HZ[_PROBE_ROW])
    x_m = float(DISTANCES_M[_PROBE_COLUMN])
    vector, one_point_s = _timed(line.line_integral, document, frequency_hz, x_m)
    exact_a_m = float(sum(abs(component) ** 2 for component in vector) ** 0.5)

    def error(h_a_m: float) -> float:
        return max(abs(h_a_m / exact_a_m - 1), float(np.finfo(float).eps))

    methods = [MethodTiming("linefield", "", scan.seconds, error(field.h_a_m[0, _PROBE_ROW, _PROBE_COLUMN]))]
    for element_m in _ELEMENTS_M:
        h_a_m = plain.paper_sum(document, frequency_hz, np.array([x_m]), element_m).item()
        if element_m == PAPER_ELEMENT_M:
            seconds = scan.baseline_seconds
        else:
            seconds = _dipole_sum_seconds(field.scenario, element_m, samples=2)
        methods.append(MethodTiming("dipole sum", f"{element_m:g} m", seconds, error(h_a_m)))
    methods.append(MethodTiming("mpmath", "", one_point_s * len(SCAN_HZ) * len(DISTANCES_M), error(exact_a_m)))
    return tuple(methods)


def _seconds_by_length_m() -> dict[int, float]:
    return {length_m: _seconds(solve, scan_scenario("image", CONVERTER, length_m=length_m)) for length_m in _LENGTHS_M}


def _seconds_by_frequencies() -> dict[int, float]:
    scenario = scan_scenario("image", CONVERTER)
    return {
        count: _seconds(solve, scenario.observing(frequencies_hz=np.linspace(9e3, 10e6, count)))
        for count in _FREQUENCY_COUNTS
    }


def _timed(job: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    start = time.perf_counter()
    outcome = job(*arguments)
    return outcome, time.perf_counter() - start


def _seconds(job: Callable[..., Any], *arguments: Any) -> float:
    return _timed(job, *arguments)[1]
