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
    """The hump is a Gaussian over the logarithm of frequency, with a sigma of 0.04 decades."""
    per_decade_db: float = 0.0
    """Taken from the fall of 30 dB for each decade of distance."""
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
    """`top` and `end` are TOML before and after the readings."""

    def but(self, **changes):
        return replace(self, **changes)


def _source_db(visit, frequency_hz):
    """The field at 30 m: a slope with a ripple, and whatever the visit adds."""
    decades = np.log10(frequency_hz / 150e3)
    source_db = 50 - 14 * decades + 3 * np.sin(17 * decades) + visit.shift_db
    source_db[frequency_hz > 730e3] += visit.step_db
    source_db += visit.hump_db * np.exp(-((np.log10(frequency_hz / visit.hump_hz) / 0.04) ** 2) / 2)
    for line_hz, height_db in visit.lines:
        source_db[np.abs(frequency_hz - line_hz).argmin()] += height_db
    return source_db


def _with_ambient_db(field_db, visit, frequency_hz, rng):
    """With noise, and with carriers that are 14 dB under the source's slope and fade."""
    decades = np.log10(frequency_hz / 150e3)
    noise_db = 8 - 10 * decades + visit.noise_db
    power = 10 ** (field_db / 10) + 10 ** (noise_db / 10)
    for carrier_hz in visit.carriers_hz:
        nearest = np.abs(frequency_hz - carrier_hz).argmin()
        carrier_db = 36 - 14 * decades[nearest] + rng.normal(0, visit.fading_db)
        power[nearest] += 10 ** (carrier_db / 10)
    return 10 * np.log10(power)


def _campaign_text(visit):
    noise = 'noise = "noise.dat"' if visit.has_noise else ""
    monitor = ', monitor = "monitor_{distance_m}m.dat"' if visit.has_monitors else ""
    readings = f'readings = [{{ files = "at_{{distance_m}}m.dat", axis = "total"{monitor} }}]'
    return "\n".join(['transducers = "loop.csv"', noise, visit.top, readings, visit.end])


def write_visit(folder, visit, rng):
    frequency_hz = np.array(visit.frequency_hz)
    source_db = _source_db(visit, frequency_hz)

    def save(name, field_db):
        scatter_db = rng.normal(0, visit.scatter_db, len(frequency_hz))
        export(folder / name, field_db + scatter_db - visit.factor_db, frequency_hz)

    for distance_m in visit.distances_m:
        drifted_db = source_db + rng.uniform(-visit.drift_db, visit.drift_db)
        fall_db = (30 - visit.per_decade_db) * np.log10(abs(distance_m) / 30)
        field_db = drifted_db - fall_db + dict(visit.added_db).get(distance_m, 0)
        save(f"at_{distance_m}m.dat", _with_ambient_db(field_db, visit, frequency_hz, rng))
        if visit.has_monitors:
            save(f"monitor_{distance_m}m.dat", drifted_db)
    if visit.has_noise:
        source_off_db = -99.0
        save("noise.dat", _with_ambient_db(source_off_db, visit, frequency_hz, rng))
    factor(folder / "loop.csv", visit.factor_db)
    (folder / "campaign.toml").write_text(_campaign_text(visit))
    return folder


def write_pair(folder, first, later, seed=0):
    rng = np.random.default_rng(seed)
    return write_visit(folder / "first", first, rng), write_visit(folder / "later", later, rng)


def change_of(folder, first, later, seed=0):
    campaigns = [load_campaign(one, {}, for_profile=False) for one in write_pair(folder, first, later, seed)]
    return campaign_change(*campaigns, None, None)


def kinds(change):
    return {(one.what, one.cause) for one in change.observations}
