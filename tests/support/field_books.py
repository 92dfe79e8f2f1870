"""Seeded campaigns as an engineer might bring them: grids, repeats, monitors, carriers, axes and sides."""

import functools
from dataclasses import dataclass

import numpy as np

from linefield.solver.simulation import solve
from support.campaigns import site, site_text, write_sweep

DISTANCES_M = (-100, -30, 30, 60, 100, 200)
FINE_HZ = np.arange(500e3, 1.7e6, 4e3)
LIMIT_DB = 40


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


def random_sweeps(rng, with_off, fading_db=0):
    """A right model, a harmonic comb 12 dB under the limit, and carriers. Only with off readings are those above it."""
    source = 10 ** np.where(np.arange(len(FINE_HZ)) % 24 == 12, 2.8, 1.2)
    ambient = np.full(len(FINE_HZ), 10 ** rng.uniform(-3.5, -2))
    carriers = 10 ** rng.uniform(0, 6 if with_off else 1, 5)
    at_carriers = rng.choice(len(FINE_HZ) // 2, 5, replace=False) * 2

    def background():
        """A carrier fades from one sweep to the next."""
        now = ambient.copy()
        now[at_carriers] += carriers * (10 ** (rng.normal(0, fading_db, 5) / 10) if fading_db else 1)
        return now

    distances_m = [30, *rng.choice([x for x in DISTANCES_M if x != 30], rng.integers(2, 5), replace=False).tolist()]
    has_axes, has_monitors, sweeps = rng.random() < 0.5, rng.random() < 0.5, []
    for distance_m in [*distances_m, *distances_m[: rng.integers(2)]]:
        rows = slice(None, None, int(rng.integers(1, 3)))
        state = 10 ** (rng.normal(0, 1.2 if has_monitors else 0.4) / 10)
        field = true_powers()[rows, DISTANCES_M.index(distance_m)] * (state * source[rows])[:, None]
        parts = dict(zip("xyz", field.T, strict=True)) if has_axes else {"total": field.sum(axis=1)}

        def read(power):
            return 10 * np.log10(power) + rng.normal(0, 0.3, len(power))

        for axis, power in parts.items():
            monitor_db = read(state * source[rows]) if has_monitors else None
            sweeps.append(
                Sweep(distance_m, axis, "on", FINE_HZ[rows], read(power + background()[rows] / len(parts)), monitor_db)
            )
            sweeps += [Sweep(distance_m, axis, "off", FINE_HZ[rows], read(background()[rows] / len(parts)))] * with_off
    return sweeps


def write_field_book(folder, sweeps):
    readings = []
    for number, sweep in enumerate(sweeps):
        name = write_sweep(folder / f"r{number}.csv", sweep.frequency_hz, sweep.level_db)
        keys = f'file = "{name}", distance_m = {sweep.distance_m}, axis = "{sweep.axis}", state = "{sweep.state}"'
        if sweep.monitor_db is not None:
            keys += f', monitor = "{write_sweep(folder / f"m{number}.csv", sweep.frequency_hz, sweep.monitor_db)}"'
        readings.append(f"{{ {keys} }}")
    write_sweep(folder / "limit.csv", [150e3, 30e6], LIMIT_DB)
    (folder / "site.toml").write_text(site_text())
    limit = '[limit]\nfile = "limit.csv"\ndistance_m = 30\nrule = "CISPR TR 18"\n'
    text = f'provenance = "synthetic"\nscenario = "site.toml"\nreadings = [{", ".join(readings)}]\n{limit}'
    (folder / "campaign.toml").write_text(text)
    return folder
