"""From the sweeps of a campaign to its lateral profile."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from linefield.campaign import carriers, drift
from linefield.campaign.loading import Campaign, load_campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.notes import profile_notes
from linefield.campaign.profile import ABOVE_NOISE_DB, CLEAR_OF_NOISE_DB, Levels, Profile, Status
from linefield.campaign.sweeps import power_mean_db
from linefield.formats.text import PathLike
from linefield.progress import Progress
from linefield.units import Flags, Floats

_CLEAN_DB = 10.0
"""Above the noise by this much, a level shows drift and not the noise."""
_SLOTS = ("x", "y", "z", "total")


def reduce(campaign: PathLike, *, progress: Progress | None = None, **keys: Any) -> Profile:
    """The lateral profile of a campaign.toml, its folder, or one spreadsheet.

    `keys` replace keys of the campaign file, such as `unit` or `reference_distance_m`. Raises one
    InputError with all problems. What was left out or assumed is in the result's `notes`.
    """
    return reduce_campaign(load_campaign(campaign, keys, progress=progress))


def reduce_campaign(campaign: Campaign) -> Profile:
    measurements, grid_hz = list(campaign.measurements), campaign.frequency_hz
    distance_m = np.unique([measurement.distance_m for measurement in measurements])
    read_db = [measurement.field.on(grid_hz) for measurement in measurements]
    floor_db = [power_mean_db([sweep.on(grid_hz) for sweep in m.noise] or [grid_hz * np.nan]) for m in measurements]
    drift_db = drift.monitor_corrections(measurements, campaign.reference_distance_m, grid_hz)

    def by_slot(rows_db: list[Floats]) -> Floats:
        return _powers(measurements, rows_db, distance_m)

    # The noise is scaled with its reading, so that subtracting it commutes with the drift correction.
    gain_db = [
        np.where(np.isnan(read), np.nan, np.nan_to_num(gain)) for read, gain in zip(read_db, drift_db, strict=True)
    ]
    power = by_slot([read + gain for read, gain in zip(read_db, gain_db, strict=True)])
    noise = by_slot([floor + gain for floor, gain in zip(floor_db, gain_db, strict=True)])
    reasons = _ambient(campaign, measurements, grid_hz, distance_m)
    ambient = np.array([bool(reason) for reason in reasons])

    column = int(np.flatnonzero(distance_m == campaign.reference_distance_m)[0])
    present = np.isfinite(power)
    own, theirs = _comparable(present, present[:, [column]])
    clean_db = [
        np.where(ambient | (read - floor < _CLEAN_DB), np.nan, read + gain)
        for read, floor, gain in zip(read_db, floor_db, gain_db, strict=True)
    ]
    monitored = ~(present & np.isnan(by_slot(drift_db))).any(axis=2) & present.any(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        applied_db = 10 * np.log10(np.nansum(power, axis=2) / np.nansum(by_slot(read_db), axis=2))
    profile = Profile(
        campaign,
        grid_hz,
        distance_m,
        levels=_levels(power, noise, present, ambient),
        here=_levels(power, noise, own, ambient),
        reference=_levels(power[:, [column]], noise[:, [column]], theirs, ambient),
        reasons=reasons,
        drift_db=np.where(monitored, applied_db, np.nan),
        repeat_spread_db=drift.repeat_spread_db(measurements, clean_db),
        notes=(),
    )
    return replace(profile, notes=tuple(profile_notes(profile)))


def _powers(measurements: list[Measurement], rows_db: list[Floats], distance_m: Floats) -> Floats:
    """Levels as powers [frequency, distance, slot]. Sweeps that overlap in one slot are averaged."""
    slots = defaultdict(list)
    for measurement, row_db in zip(measurements, rows_db, strict=True):
        slots[int(np.searchsorted(distance_m, measurement.distance_m)), _SLOTS.index(measurement.axis)].append(row_db)
    powers = np.full((len(distance_m), len(_SLOTS), len(rows_db[0])), np.nan)
    for slot, rows in slots.items():
        powers[slot] = 10 ** (power_mean_db(rows) / 10)
    return powers.transpose(2, 0, 1)


def _comparable(here: Flags, there: Flags) -> tuple[Flags, Flags]:
    """The slots of two points that make the same quantity: all of both if both are complete, else the shared axes."""

    def is_complete(present: Flags) -> Flags:
        return np.asarray(present[..., :3].all(axis=2) | present[..., 3])

    complete = (is_complete(here) & is_complete(there))[..., None]
    return np.where(complete, here, here & there), np.where(complete, there, here & there)


def _levels(power: Floats, noise: Floats, use: Flags, ambient: Flags) -> Levels:
    """Root-sum-square of the slots in use, corrected for noise or kept as a bound."""
    measured = use.any(axis=2)
    total = np.where(measured, np.where(use, power, 0).sum(axis=2), np.nan)
    known = (use & np.isfinite(noise)).any(axis=2)
    floor = np.where(known, np.nansum(np.where(use, noise, 0), axis=2), np.nan)
    ratio_db = np.round(10 * np.log10(total / floor), 9)
    status = np.select(
        [~measured, ambient[:, None], ratio_db <= ABOVE_NOISE_DB, ratio_db <= CLEAR_OF_NOISE_DB],
        [Status.NOT_MEASURED, Status.AMBIENT, Status.BELOW_NOISE, Status.NOISE_CORRECTED],
        Status.VALID,
    )
    level = np.where(status == Status.NOISE_CORRECTED, total - floor, total)
    return Levels(10 * np.log10(level), 10 * np.log10(floor), status, use[..., :3] | use[..., 3:])


def _ambient(
    campaign: Campaign, measurements: list[Measurement], grid_hz: Floats, distance_m: Floats
) -> tuple[str, ...]:
    reasons = np.full(len(grid_hz), "", dtype=object)
    ceilings = _powers(measurements, [m.field.ceiling_on(grid_hz) for m in measurements], distance_m)
    total = np.where(np.isfinite(ceilings).any(axis=2), np.nansum(ceilings, axis=2), np.nan)
    reasons[carriers.not_falling(10 * np.log10(total), grid_hz, distance_m)] = (
        "carrier: a narrow peak that does not fall with distance"
    )
    for sweep in {sweep for m in measurements for sweep in m.noise}:
        reasons[carriers.in_source_off_sweep(sweep.ceiling_on(grid_hz), grid_hz)] = (
            "carrier: a narrow peak in the noise sweep"
        )
    for band in campaign.manifest.exclude:
        reasons[band.contains(grid_hz)] = f"excluded: {band.reason}"
    return tuple(reasons)
