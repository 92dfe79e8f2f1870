"""Seeded lines with sharp resonances, and a dense search that shares nothing with the product's."""

import numpy as np
import pytest

import linefield
from linefield.solver.simulation import solve
from support.routes import EARTH, POLE, TOWERS

DISTANCE_M = 30
_ENDS = ({}, {"end_ohm": 0}, {"end_ohm": 400}, {"end_ohm": {"henry": 2e-4}})
_REACTOR = [{"series": {"parallel": [{"ohm": 1, "henry": 5e-4}, {"farad": 2e-10}]}}]


def flat_limit(folder, level_db=0, unit="dBuA/m"):
    (folder / "limit.csv").write_text(f"Frequency (kHz),Limit ({unit})\n9,{level_db}\n10000,{level_db}\n")
    return {"file": str(folder / "limit.csv"), "distance_m": DISTANCE_M}


def _random_supports(rng):
    bearings = np.cumsum(rng.uniform(-0.8, 0.8, rng.randint(2, 5)))
    lengths_m = rng.uniform(120, 260, (len(bearings), 1))
    legs_m = lengths_m * np.column_stack([np.sin(bearings), np.cos(bearings)])
    corners_m = np.cumsum(np.vstack([[0, 0], legs_m]), axis=0)
    return [{"x_m": x_m, "y_m": y_m} for x_m, y_m in corners_m.tolist()]


def resonant_line(seed, straight=False):
    """Its far ends are open, shorted, matched or reactive in turn, and its source damps little."""
    rng = np.random.RandomState(seed)
    pole = {key: POLE[key] for key in ("name", "x_m", "radius_m")} | _ENDS[seed % 4]
    pole |= {"height_m": rng.uniform(15, 22), "start_ohm": float(rng.choice([1, 5, 50]))}
    if rng.rand() < 0.4:
        pole["filter"] = _REACTOR
    conductors = [pole]
    voltages = {"a": 1}
    second = rng.choice(["none", "driven", "floating"])
    if second == "driven":
        conductors.append(pole | {"name": "b", "x_m": -6})
        voltages["b"] = rng.choice([-1, 0.9, 0.3])
    if second == "floating":
        conductors.append({"name": "b", "x_m": -6, "height_m": 18, "radius_m": 0.02})
    line = {"currents": "solved", "sag_m": 5, "span_m": 200, "conductors": conductors}
    if rng.rand() < 0.5:
        conductors.append(EARTH)
        line["towers"] = TOWERS

    supports = _random_supports(rng)
    if straight:
        line["length_m"] = 620
    else:
        line["supports"] = supports
    low_hz = 10 ** rng.uniform(4.3, 6.3)
    return linefield.Scenario(
        line=line,
        ground={"model": "perfect"} if seed % 5 == 4 else {"resistivity_ohm_m": 10 ** rng.uniform(1, 3)},
        sources=[{"kind": "converter", "voltages_v": voltages}],
        observers={"frequencies_hz": [low_hz, low_hz + 7e5]},
    )


def contour_m(corners_m, step_m):
    """Points in plan at the limit's distance from a route, but not beyond its ends."""
    starts_m = corners_m[:-1]
    legs_m = np.diff(corners_m, axis=0)
    candidates = []
    for start_m, leg_m in zip(starts_m, legs_m, strict=True):
        length_m = np.linalg.norm(leg_m)
        along_m = start_m + np.outer(np.linspace(0, 1, int(length_m / step_m) + 2), leg_m)
        across_m = DISTANCE_M * np.array([leg_m[1], -leg_m[0]]) / length_m
        candidates += [along_m + across_m, along_m - across_m]
    angles = np.arange(0, 2 * np.pi, step_m / DISTANCE_M)
    circle_m = DISTANCE_M * np.column_stack([np.sin(angles), np.cos(angles)])
    candidates += [corner_m + circle_m for corner_m in corners_m[1:-1]]
    points_m = np.concatenate(candidates)

    # Inside a bend, a candidate of one leg is too near to the other.
    from_starts_m = points_m[:, None] - starts_m
    shares = ((from_starts_m * legs_m).sum(axis=2) / (legs_m**2).sum(axis=1)).clip(0, 1)
    gaps_m = np.linalg.norm(from_starts_m - shares[..., None] * legs_m, axis=2).min(axis=1)
    return points_m[gaps_m > DISTANCE_M - 0.01]


def highest_db(site, frequency_hz, step_m=3):
    """At each frequency, from `simulate`."""
    plan_m = contour_m(site.line.route.corners_m, step_m)
    points_m = np.column_stack([plan_m, np.full(len(plan_m), 2)])
    observers = {"frequencies_hz": frequency_hz, "points_m": points_m}
    return 20 * np.log10(solve(site.replace(observers=observers, ranges={})).h_a_m[0].max(axis=1)) + 120


def dense_search_db(site):
    """Steps of 500 Hz, and about the three highest peaks steps of 5 Hz."""
    low_hz, high_hz = site.observers.frequencies_hz
    frequency_hz = np.linspace(low_hz, high_hz, 1401)
    level_db = highest_db(site, frequency_hz)
    padded_db = np.pad(level_db, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((level_db >= padded_db[:-2]) & (level_db >= padded_db[2:]))
    highest_hz = frequency_hz[peaks[np.argsort(-level_db[peaks])[:3]]]
    close_hz = np.unique((highest_hz[:, None] + np.arange(-500, 501, 5)).clip(low_hz, high_hz))
    return highest_db(site, close_hz).max()


def some_quick(count, quick):
    """Seeds as parameters. Those that are not `quick` run only with -m long."""
    return [seed if seed in quick else pytest.param(seed, marks=pytest.mark.long) for seed in range(count)]
