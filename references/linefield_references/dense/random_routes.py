"""Bipoles with an earth wire on towers, along seeded random routes."""

import math

import numpy as np
from numpy.random import RandomState

from linefield_references.dense.units import Table

_ROUTES = 24
_POINTS = 10
_FAR_ENDS = ("loaded", "open", "loaded", "shorted", "unequal")
_DRIVES = ({"plus": 1, "minus": 1}, {"plus": 1, "minus": -1}, {"plus": 1, "minus": 0.3})


def routes() -> list[tuple[str, Table, float]]:
    """A name, a scenario without frequencies, and the frequency in Hz. Each route comes at two frequencies."""
    cases = []
    for seed in range(_ROUTES):
        random = RandomState(seed)
        scenario = _scenario(random, _FAR_ENDS[seed % len(_FAR_ENDS)], _DRIVES[seed % len(_DRIVES)])
        frequencies_hz = sorted(_log_uniform(random, 0.2e6, 4e6) for _ in range(2))
        cases += [(f"route {seed}", scenario, frequency_hz) for frequency_hz in frequencies_hz]
    return cases


def _uniform(random: RandomState, low: float, high: float) -> float:
    return round(random.uniform(low, high), 1)


def _log_uniform(random: RandomState, low: float, high: float) -> float:
    return float(f"{low * (high / low) ** random.uniform():.3g}")


def _scenario(random: RandomState, far_end: str, voltages_v: Table) -> Table:
    supports = _supports(random)
    resistivity_ohm_m = _log_uniform(random, 10, 3000)
    # A station's earthing is drawn by its size, since 1 Ω on rock would stand for an electrode larger than a span.
    electrode_m = _log_uniform(random, 2, 30)
    line = {
        "currents": "solved",
        "span_m": 300,
        "sag_m": _uniform(random, 6, 10),
        "earthing_ohm": round(resistivity_ohm_m / (2 * math.pi * electrode_m), 2),
        "towers": {"radius_m": _uniform(random, 0.3, 0.8), "footing_ohm": _log_uniform(random, 5, 60)},
        "supports": supports,
        "conductors": _conductors(random, far_end),
    }
    ground = {
        "model": "sommerfeld",
        "resistivity_ohm_m": resistivity_ohm_m,
        "relative_permittivity": _uniform(random, 5, 25),
    }
    return {
        "line": line,
        "ground": ground,
        "sources": [{"kind": "converter", "voltages_v": voltages_v}],
        "observers": {"points_m": _points_m(random, supports)},
    }


def _supports(random: RandomState) -> list[Table]:
    """Three or four spans. Two towers in three stand at a bend, half are raised, and half have their own footing."""
    supports: list[Table] = [{"x_m": 0.0, "y_m": 0.0}]
    heading = 0.0
    for _ in range(random.randint(3, 5)):
        span_m = random.uniform(150, 380)
        x_m = supports[-1]["x_m"] + span_m * math.sin(heading)
        y_m = supports[-1]["y_m"] + span_m * math.cos(heading)
        supports.append({"x_m": round(x_m, 1), "y_m": round(y_m, 1)})
        if random.uniform() < 2 / 3:
            heading += math.radians(random.uniform(-45, 45))
    for support in supports[1:-1]:
        if random.uniform() < 1 / 2:
            support["raise_m"] = _uniform(random, 1, 9)
        if random.uniform() < 1 / 2:
            support["footing_ohm"] = _log_uniform(random, 5, 60)
    return supports


def _conductors(random: RandomState, far_end: str) -> list[Table]:
    across_m = _uniform(random, 5, 10)
    height_m = _uniform(random, 26, 36)
    pole = {
        "height_m": height_m,
        "radius_m": 0.016,
        "bundle": random.randint(2, 5),
        "bundle_spacing_m": 0.45,
        "resistance_ohm_km": 0.05,
        "start_ohm": _log_uniform(random, 10, 300),
    }
    load = {"end_ohm": _log_uniform(random, 100, 1000)}
    short = {"end_ohm": 0}
    ends: dict[str, tuple[Table, Table]] = {
        "loaded": (load, load),
        "open": ({}, {}),
        "shorted": (short, short),
        "unequal": (load, {}),
    }
    plus_end, minus_end = ends[far_end]
    shield = {
        "name": "shield",
        "height_m": round(height_m + random.uniform(8, 13), 1),
        "sag_m": _uniform(random, 4, 7),
        "radius_m": 0.009,
        "resistance_ohm_km": 0.3,
        "earthed": True,
        "start_ohm": _log_uniform(random, 1, 10),
        "end_ohm": _log_uniform(random, 1, 10),
    }
    plus = {"name": "plus", "x_m": across_m} | pole | plus_end
    minus = {"name": "minus", "x_m": -across_m} | pole | minus_end
    return [plus, minus, shield]


def _points_m(random: RandomState, supports: list[Table]) -> list[list[float]]:
    """From 20 to 1000 m off a random place in a random span, on alternate sides, at a height of 2 m."""
    plan_m = np.array([[support["x_m"], support["y_m"]] for support in supports])
    side = random.choice([-1, 1])
    points_m = []
    for offset_m in np.geomspace(20, 1000, _POINTS):
        span = random.randint(len(supports) - 1)
        step_m = plan_m[span + 1] - plan_m[span]
        right = np.array([step_m[1], -step_m[0]]) / np.linalg.norm(step_m)
        x_m, y_m = plan_m[span] + random.uniform(0.1, 0.9) * step_m + side * offset_m * right
        points_m.append([round(float(x_m), 1), round(float(y_m), 1), 2.0])
        side = -side
    return points_m
