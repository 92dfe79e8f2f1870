"""Seeded pairs of synthetic campaigns at one site. The field is a plain law, and owes nothing to the solver."""

from dataclasses import dataclass, replace

import numpy as np

from linefield.assessment.changes.result import campaign_change
from linefield.campaign.loading import load_campaign
from support.folders import export, factor

CARRIERS_HZ = (693e3, 1.62e6, 3.955e6)


@dataclass(frozen=True)
class Visit:
    """Drift is uniform within ± `drift_db` at each position, as the default budget has it."""

    distances_m: tuple = (30, 60, 100, 200, 400)
    frequency_hz: tuple = tuple(np.geomspace(150e3, 5e6, 100).round(-2))
    drift_db: float = 2.0
    scatter_db: float = 0.5
    fading_db: float = 3.0
    has_monitors: bool = False
    has_noise: bool = True
    shift_db: float = 0.0
    hump_db: float = 0.0
    hump_hz: float = 1.2e6
    per_decade_db: float = 0.0
    noise_db: float = 0.0
    lines: tuple = ()
    """Each with its frequency and its height in dB."""
    carriers_hz: tuple = CARRIERS_HZ
    added_db: tuple = ()
    """Distances, each with what is added there."""
    step_db: float = 0.0
    """Added above 730 kHz, which is in just over half of the band."""
    factor_db: float = -30.0
    top: str = ""
    end: str = ""

    def but(self, **changes):
        return replace(self, **changes)


def write_visit(folder, visit, rng):
    frequency_hz = np.array(visit.frequency_hz)
    decades = np.log10(frequency_hz / 150e3)
    source_db = 50 - 14 * decades + 3 * np.sin(17 * decades) + visit.shift_db
    source_db += visit.step_db * (frequency_hz > 730e3)
    source_db += visit.hump_db * np.exp(-((np.log10(frequency_hz / visit.hump_hz) / 0.04) ** 2) / 2)
    for line_hz, height_db in visit.lines:
        source_db[np.abs(frequency_hz - line_hz).argmin()] += height_db

    def save(name, field_db, has_ambient=True):
        power = 10 ** (field_db / 10) + has_ambient * 10 ** ((8 - 10 * decades + visit.noise_db) / 10)
        for carrier_hz in visit.carriers_hz * has_ambient:
            nearest = np.abs(frequency_hz - carrier_hz).argmin()
            power[nearest] += 10 ** ((36 - 14 * decades[nearest] + rng.normal(0, visit.fading_db)) / 10)
        level_db = 10 * np.log10(power) + rng.normal(0, visit.scatter_db, len(power)) - visit.factor_db
        export(folder / name, level_db, frequency_hz)

    for x in visit.distances_m:
        state_db = source_db + rng.uniform(-visit.drift_db, visit.drift_db)
        fall_db = (30 - visit.per_decade_db) * np.log10(abs(x) / 30) - dict(visit.added_db).get(x, 0)
        save(f"at_{x}m.dat", state_db - fall_db)
        if visit.has_monitors:
            save(f"monitor_{x}m.dat", state_db, has_ambient=False)
    if visit.has_noise:
        save("noise.dat", np.full(len(decades), -99.0))
    factor(folder / "loop.csv", visit.factor_db)
    monitor = ', monitor = "monitor_{distance_m}m.dat"' * visit.has_monitors
    lines = ['transducers = "loop.csv"', 'noise = "noise.dat"' * visit.has_noise, visit.top]
    lines += [f'readings = [{{ files = "at_{{distance_m}}m.dat", axis = "total"{monitor} }}]', visit.end]
    (folder / "campaign.toml").write_text("\n".join(lines))
    return folder


def write_pair(folder, first, later, seed=0):
    rng = np.random.default_rng(seed)
    return write_visit(folder / "first", first, rng), write_visit(folder / "later", later, rng)


def change_of(folder, first, later, seed=0):
    campaigns = [load_campaign(one, {}, for_profile=False) for one in write_pair(folder, first, later, seed)]
    return campaign_change(*campaigns, None, None)


def kinds(change):
    return {(one.what, one.cause) for one in change.observations}
