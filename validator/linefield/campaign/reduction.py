"""From the sweeps of a campaign to its lateral profile."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from linefield.campaign import carriers, consistency, drift
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement, Series
from linefield.campaign.notes import profile_findings
from linefield.campaign.profile import (
    ABOVE_NOISE_DB,
    CLEAR_OF_NOISE_DB,
    IN_OFF_SWEEP,
    NOT_FALLING,
    Levels,
    Profile,
    Status,
)
from linefield.campaign.references import at_reference, reference_columns
from linefield.campaign.sweeps import power_mean_db
from linefield.findings import Finding, note
from linefield.model.cross_sections import from_the_conductors_m
from linefield.model.scenario import Scenario
from linefield.units import Flags, Floats, Indices

_CLEAN_DB = 10.0
"""Above the noise by this much, a level shows drift and not the noise."""
_SLOTS = ("x", "y", "z", "total")


def reduce_campaign(campaign: Campaign) -> Profile:
    measurements, grid_hz = consistency.align(campaign.path, campaign.measurements, campaign.reference_distance_m)
    series = tuple(sorted({m.series for m in measurements}))
    references = at_reference(measurements, campaign.reference_distance_m)
    reference_column = np.array(reference_columns(series, references))
    spectrum_db = _sampled_spectrum([m for m in measurements if m.series in references], grid_hz)
    read_db = [measurement.field.on_smooth(grid_hz, spectrum_db) for measurement in measurements]
    floor_db = [measurement.background_db(grid_hz) for measurement in measurements]
    drift_db = drift.monitor_corrections(measurements, grid_hz)

    def by_slot(rows_db: list[Floats]) -> Floats:
        return _powers(measurements, rows_db, series)

    # The noise is scaled with its reading, so that subtracting it commutes with the drift correction.
    gain_db = [
        np.where(np.isnan(read), np.nan, np.nan_to_num(gain)) for read, gain in zip(read_db, drift_db, strict=True)
    ]
    power = by_slot([read + gain for read, gain in zip(read_db, gain_db, strict=True)])
    noise, borrowed = _on_every_axis(
        by_slot([floor + gain for floor, gain in zip(floor_db, gain_db, strict=True)]), power
    )
    ceilings = by_slot([measurement.field.ceiling_on(grid_hz) for measurement in measurements])
    masks, reasons, lines = _ambient(campaign, measurements, series, ceilings, grid_hz)
    ambient = masks >= 0

    present = np.isfinite(power)
    own, theirs = _comparable(present, present[:, reference_column] & (reference_column >= 0)[:, None])
    clean_db = [
        np.where(ambient | (read - floor < _CLEAN_DB), np.nan, read + gain)
        for read, floor, gain in zip(read_db, floor_db, gain_db, strict=True)
    ]
    monitored = ~(present & np.isnan(by_slot(drift_db))).any(axis=2) & present.any(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        applied_db = 10 * np.log10(np.nansum(power, axis=2) / np.nansum(by_slot(read_db), axis=2))
    spread_db, revisits = drift.repeats(measurements, clean_db)
    profile = Profile(
        campaign,
        grid_hz,
        series,
        reference_column,
        levels=_levels(power, noise, present, ambient),
        here=_levels(power, noise, own, ambient),
        reference=_levels(power[:, reference_column], noise[:, reference_column], theirs, ambient),
        masks=masks,
        mask_reasons=reasons,
        source_lines=lines,
        drift_db=np.where(monitored, applied_db, np.nan),
        repeat_spread_db=spread_db,
        revisits=tuple(revisits),
    )
    return replace(profile, findings=tuple(profile_findings(profile, borrowed)))


def _sampled_spectrum(references: list[Measurement], grid_hz: Floats) -> Floats:
    """The spectrum's shape: of the reference sweeps, the one that has most of the grid's frequencies."""
    sweeps = [m.field for m in references]
    if not sweeps:
        return grid_hz * np.nan
    return max(sweeps, key=lambda sweep: np.equal(*sweep.locate(grid_hz)[:2]).sum()).on(grid_hz)


def _powers(measurements: list[Measurement], rows_db: list[Floats], series: tuple[Series, ...]) -> Floats:
    """Levels as powers [frequency, series, slot]. Repeats in one slot are averaged."""
    slots, columns = defaultdict(list), {one: column for column, one in enumerate(series)}
    for measurement, row_db in zip(measurements, rows_db, strict=True):
        slots[columns[measurement.series], _SLOTS.index(measurement.axis)].append(row_db)
    powers = np.full((len(series), len(_SLOTS), len(rows_db[0])), np.nan)
    for slot, rows in slots.items():
        powers[slot] = 10 ** (power_mean_db(rows) / 10)
    return powers.transpose(2, 0, 1)


def _on_every_axis(noise: Floats, power: Floats) -> tuple[Floats, int]:
    """An axis without a noise sweep has the mean floor of its position's others. Also, how many points had one."""
    known = np.isfinite(noise)
    lacking = np.isfinite(power) & ~known & known.any(axis=2, keepdims=True)
    if not lacking.any():
        return noise, 0
    mean = np.nansum(noise, axis=2, keepdims=True) / known.sum(axis=2, keepdims=True).clip(min=1)
    return np.where(lacking, mean, noise), int(lacking.any(axis=2).sum())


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
    campaign: Campaign, measurements: list[Measurement], series: tuple[Series, ...], powers: Floats, grid_hz: Floats
) -> tuple[Indices, tuple[Finding, ...], Flags]:
    """Why each frequency is ambient, the reasons, and the source's own spectral lines."""
    masks, lines = np.full(len(grid_hz), -1), np.zeros(len(grid_hz), dtype=bool)
    level_db = 10 * np.log10(np.where(np.isfinite(powers).any(axis=2), np.nansum(powers, axis=2), np.nan))
    reach_m = _reach_m(campaign.site, np.array([one.place for one in series]))
    for channel in {one.channel for one in series}:
        columns = [column for column, one in enumerate(series) if one.channel == channel]
        masks[carriers.not_falling(level_db[:, columns], grid_hz, reach_m[columns])] = NOT_FALLING
        lines |= carriers.source_lines(level_db[:, columns], reach_m[columns])
    lines &= masks < 0
    highest_db = np.fmax.reduce(level_db, axis=1)
    for sweep in {sweep for m in measurements for sweep in m.noise + m.ambient}:
        off_db = sweep.ceiling_on(grid_hz)
        # A faint peak with the source off does not make a carrier of a strong line.
        masks[carriers.in_source_off_sweep(off_db, grid_hz) & ~(lines & (highest_db - off_db > _CLEAN_DB))] = (
            IN_OFF_SWEEP
        )
    reasons = [note("mask.in_off_sweep"), note("mask.not_falling")]
    for band in campaign.manifest.exclude:
        masks[band.contains(grid_hz)] = len(reasons)
        reasons.append(note("mask.excluded", reason=band.reason))
    return masks, tuple(reasons), lines & (masks < 0)


def _reach_m(site: Scenario | None, points_m: Floats) -> Floats:
    """From the nearest conductor. Without a site, the field is taken to be flat within 25 m of the line."""
    if site is None:
        return np.abs(points_m[:, 0]).clip(min=25)
    if site.line.supports:
        return from_the_conductors_m(site.line, points_m, is_direct=True).clip(min=1e-3)
    return np.asarray(np.min([path.distance_to(points_m) for path in site.line.paths], axis=0).clip(min=1e-3))
