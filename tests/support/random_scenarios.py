"""Seeded scenarios over the solver's whole range."""

import numpy as np

from linefield.model.ground import SOIL_CLASSES


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _random_conductor(rng, exact):
    return {
        "x_m": rng.uniform(-10, 10),
        "height_m": log_uniform(rng, 3 if exact else 0.2, 100),
        "current_ratio": rng.uniform(0.3, 1.5),
        "phase_deg": float(rng.choice([0, 180, rng.uniform(-180, 180)])),
    }


def _random_line(rng, exact):
    length_m = log_uniform(rng, 10, 600) if exact else log_uniform(rng, 1, 100_000)
    count = rng.integers(1, 3 if exact else 4)
    conductors = [_random_conductor(rng, exact) for _ in range(count)]
    lowest_m = min(conductor["height_m"] for conductor in conductors)
    return {
        "length_m": length_m,
        "conductors": conductors,
        "attenuation_db_per_km": float(rng.choice([0, 2, log_uniform(rng, 0.1, 100)])),
        "velocity_factor": float(rng.choice([1, rng.uniform(0.5, 1)])),
        "end_reflection": float(rng.choice([0, rng.uniform(-1, 1)])),
        "span_m": rng.uniform(200, 500),
        "sag_m": float(rng.choice([0, 0.6])) * lowest_m,
        "down_lead": bool(rng.random() < 0.4),
    }


def random_scenario(seed, exact=False):
    """A dict for both the solver and the references. Over exact ground brute force limits its size."""
    rng = np.random.default_rng(seed)
    line = _random_line(rng, exact)
    length_m = line["length_m"]
    converter = {"kind": "converter", "current_a": 10.0}
    corona = {
        "kind": "corona",
        "current_a": 3.0,
        "coupling": str(rng.choice(["series", "shunt"])),
        "positions_m": list(rng.uniform(-length_m / 2, length_m / 2, rng.integers(1, 3))),
    }
    soil = list(SOIL_CLASSES.values())[rng.integers(len(SOIL_CLASSES))]
    model = "sommerfeld" if exact else str(rng.choice(["none", "perfect", "image", "image"]))
    top_hz = float(rng.choice([30e6, log_uniform(rng, 10, 30e6), log_uniform(rng, 1e5, 30e6)]))
    sources = [[converter], [corona], [converter, corona]][rng.integers(3)]
    side = float(rng.choice([-1, 1]))
    observers = {
        "frequencies_hz": list(np.linspace(top_hz / 5, top_hz, 60)),
        "distances_m": [side * log_uniform(rng, 0.1, 300 if exact else 10_000)],
        "height_m": log_uniform(rng, 1.5 if exact else 0.05, 150),
        "along_m": length_m * float(rng.choice([0, -0.5, rng.uniform(-0.5, 0.5), rng.uniform(-1, 1)])),
    }
    return {"line": line, "ground": {"model": model, **soil._asdict()}, "sources": sources, "observers": observers}
