"""Run with: python3 run.py test tests/benchmarks --benchmark-only -n0 -s"""

import functools
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import linefield
from linefield.campaign.starting.demo import synthetic_campaign
from linefield.campaign.starting.scaffold import write_files
from linefield.campaign.synthetic import Disturbances
from linefield.solver.simulation import solve
from linefield.standards.paper_line import DISTANCES_M
from linefield.studies.benchmarks import SCAN_HZ
from linefield_references import nec_lines

THIRTEEN_HZ = np.geomspace(1e4, 1e7, 13)


def route(times=1):
    """The converter station's 3 km, without its filters. Each repeat is a little larger, so that no span recurs."""
    site = linefield.load_scenario(Path(__file__).parents[2] / "examples" / "converter-station.toml")
    supports = list(site.line.supports)
    for repeat in range(1, times):
        start = supports[-1]
        scale = 1 + 0.003 * repeat
        for own in site.line.supports[1:]:
            supports.append(own.replace(x_m=start.x_m + scale * own.x_m, y_m=start.y_m + scale * own.y_m))
    line = site.line.replace(supports=supports, conductors=[wire.replace(filter=None) for wire in site.line.conductors])
    return site.replace(line=line).observing(frequencies_hz=THIRTEEN_HZ, distances_m=DISTANCES_M)


def equal_spans(times=1):
    site = route()
    line = site.line.model_dump(exclude={"supports", "supports_file"})
    return site.replace(line=line | {"length_m": 3000 * times, "origin": "start"})


LINES = {"route": route, "equal spans": equal_spans}


@functools.cache
def pynec_seconds(line):
    """For the currents alone, at each of the 13 frequencies."""
    pytest.importorskip("PyNEC")
    document = LINES[line]().model_dump(exclude_none=True) | {"ground": {"resistivity_ohm_m": 100}}
    return np.array([nec_lines.seconds_for_currents(document, hz) for hz in THIRTEEN_HZ])


def timed(benchmark, site, rounds):
    field = benchmark.pedantic(solve, (site,), rounds=rounds)
    assert np.quantile(field.relative_error, 0.99) < field.target_error
    return benchmark.stats["min"]


def report(benchmark, **figures):
    benchmark.extra_info.update(figures)
    print(benchmark.name, {name: round(float(value), 1) for name, value in figures.items()})


@pytest.mark.parametrize("line", LINES)
def test_13_frequencies(benchmark, line):
    theirs = pynec_seconds(line).sum()
    ours = timed(benchmark, LINES[line](), rounds=3)
    report(benchmark, seconds=ours, pynec_seconds=theirs, faster_by=theirs / ours)


@pytest.mark.parametrize("line", LINES)
def test_receiver_scan(benchmark, line):
    """PyNEC would take hours, so its time is interpolated from the 13 frequencies."""
    theirs = np.exp(np.interp(np.log(SCAN_HZ), np.log(THIRTEEN_HZ), np.log(pynec_seconds(line)))).sum()
    ours = timed(benchmark, LINES[line]().observing(frequencies_hz=SCAN_HZ), rounds=1)
    report(benchmark, seconds=ours, interpolated_pynec_seconds=theirs, faster_by=theirs / ours)


@pytest.mark.parametrize("line", LINES)
def test_ten_times_the_spans(benchmark, line):
    usual = min(timeit.repeat(functools.partial(solve, LINES[line]()), number=1, repeat=3))
    longer = timed(benchmark, LINES[line](10), rounds=1)
    tracemalloc.start()
    solve(LINES[line](10))
    report(benchmark, times_as_long=longer / usual, peak_mb=tracemalloc.get_traced_memory()[1] / 1e6)
    tracemalloc.stop()


def test_200_discharges(benchmark):
    timed(benchmark, route().replace(sources=[{"kind": "corona", "current_a": 1e-3, "conductor": "plus"}]), rounds=2)


def test_compare_on_the_route(benchmark, tmp_path):
    """Synthetic sweeps of 5 positions × 3 axes × 4,000 points, with the report."""
    site = route().observing(frequencies_hz=np.linspace(9e3, 10e6, 4000).round(), distances_m=[30, 60, 100, 200, 400])
    write_files(tmp_path, synthetic_campaign(site, Disturbances()))

    def compare():
        comparison = linefield.compare(tmp_path, scenario=site)
        linefield.write_report(comparison, tmp_path / "report")
        return comparison.campaigns[0].verdict

    assert benchmark.pedantic(compare, rounds=1) == "pass"
