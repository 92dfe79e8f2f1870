"""Seeded campaigns as an engineer might bring them: grids, repeats, monitors, carriers, axes and sides."""

import functools
from dataclasses import dataclass

import numpy as np

from linefield.solver.simulation import solve
from support.campaigns import site, site_text, toml_text, write_sweep

DISTANCES_M = (-100, -30, 30, 60, 100, 200)
FINE_HZ = np.arange(500e3, 1.7e6, 4e3)
LIMIT_DB = 40
CARRIERS = 5
SCATTER_DB = 0.3


@functools.cache
def true_powers():
    """As [frequency, distance, axis], with a total of 1 at 30 m."""
    power = solve(site().observing(frequencies_hz=FINE_HZ, distances_m=DISTANCES_M)).components_a_m[0] ** 2
    return power / power[:, DISTANCES_M.index(30)].sum(axis=1)[:, None, None]


@dataclass
class Sweep:
    distance_m: float
    axis: str
    state: str
    frequency_hz: np.ndarray
    level_db: np.ndarray
    monitor_db: np.ndarray | None = None


def power_of(level_db):
    return 10 ** (level_db / 10)


class _Ambient:
    """Flat noise, and carriers that fade from one sweep to the next. They lie on both of the grids."""

    def __init__(self, rng, strongest_db, fading_db):
        self.rng = rng
        self.fading_db = fading_db
        self.noise = power_of(rng.uniform(-35, -20))
        self.carriers = power_of(rng.uniform(0, strongest_db, CARRIERS))
        self.rows = rng.choice(len(FINE_HZ) // 2, CARRIERS, replace=False) * 2

    def next_power(self):
        fading_db = self.rng.normal(0, self.fading_db, CARRIERS) if self.fading_db else 0
        power = np.full(len(FINE_HZ), self.noise)
        power[self.rows] += self.carriers * power_of(fading_db)
        return power


def random_sweeps(rng, with_off, fading_db=0):
    """A right model, a harmonic comb 12 dB under the limit, and carriers. Only with off readings are those above it."""
    is_harmonic = np.arange(len(FINE_HZ)) % 24 == 12
    source = power_of(np.where(is_harmonic, 28, 12))
    ambient = _Ambient(rng, strongest_db=60 if with_off else 10, fading_db=fading_db)
    others_m = rng.choice([x for x in DISTANCES_M if x != 30], rng.integers(2, 5), replace=False)
    visits_m = [30, *others_m.tolist()]
    has_axes = rng.random() < 0.5
    has_monitors = rng.random() < 0.5
    returns_to_the_reference = rng.integers(2)
    if returns_to_the_reference:
        visits_m.append(30)

    def read(power):
        return 10 * np.log10(power) + rng.normal(0, SCATTER_DB, len(power))

    sweeps = []
    for distance_m in visits_m:
        rows = slice(None, None, int(rng.integers(1, 3)))
        drift_db = rng.normal(0, 1.2 if has_monitors else 0.4)
        drifted = power_of(drift_db) * source[rows]
        field = true_powers()[rows, DISTANCES_M.index(distance_m)] * drifted[:, None]
        parts = dict(zip("xyz", field.T, strict=True)) if has_axes else {"total": field.sum(axis=1)}
        for axis, power in parts.items():
            monitor_db = read(drifted) if has_monitors else None
            on_db = read(power + ambient.next_power()[rows] / len(parts))
            off_db = read(ambient.next_power()[rows] / len(parts))
            sweeps.append(Sweep(distance_m, axis, "on", FINE_HZ[rows], on_db, monitor_db))
            if with_off:
                sweeps.append(Sweep(distance_m, axis, "off", FINE_HZ[rows], off_db))
    return sweeps


def write_field_book(folder, sweeps):
    readings = []
    for number, sweep in enumerate(sweeps):
        name = write_sweep(folder / f"r{number}.csv", sweep.frequency_hz, sweep.level_db)
        reading = {"file": name, "distance_m": sweep.distance_m, "axis": sweep.axis, "state": sweep.state}
        if sweep.monitor_db is not None:
            reading["monitor"] = write_sweep(folder / f"m{number}.csv", sweep.frequency_hz, sweep.monitor_db)
        readings.append(reading)
    write_sweep(folder / "limit.csv", [150e3, 30e6], LIMIT_DB)
    (folder / "site.toml").write_text(site_text())
    limit = {"file": "limit.csv", "distance_m": 30, "rule": "CISPR TR 18"}
    keys = {"provenance": "synthetic", "scenario": "site.toml", "readings": readings, "limit": limit}
    (folder / "campaign.toml").write_text(toml_text(keys))
    return folder
