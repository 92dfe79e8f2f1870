"""From the sweeps of a campaign to its lateral profile."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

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
from linefield.campaign.sweeps import Sweep, power_mean_db
from linefield.findings import Finding, note
from linefield.model.cross_sections import from_the_conductors_m
from linefield.model.scenario import Scenario
from linefield.units import Flags, Floats, Indices

_CLEAN_DB = 10.0
"""Above the noise by this much, a level shows drift and not the noise."""
_SLOTS = ("x", "y", "z", "total")
"""The last axis of the powers, which are [frequency, series, slot]."""
_FLAT_WITHIN_M = 25
"""Without a site, the field is taken to be flat this near the line."""
_LEAST_REACH_M = 1e-3


class _Ambient(NamedTuple):
    """As the fields of `Profile` that have these names."""

    masks: Indices
    mask_reasons: tuple[Finding, ...]
    source_lines: Flags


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
    corrected_db = []
    corrected_floor_db = []
    for read, floor, change in zip(read_db, floor_db, drift_db, strict=True):
        gain = np.where(np.isnan(read), np.nan, np.nan_to_num(change))
        corrected_db.append(read + gain)
        corrected_floor_db.append(floor + gain)
    power = by_slot(corrected_db)
    noise, borrowed = _on_every_axis(by_slot(corrected_floor_db), power)

    ceilings = by_slot([measurement.field.ceiling_on(grid_hz) for measurement in measurements])
    ambient = _ambient(campaign, measurements, series, ceilings, grid_hz)
    is_ambient = ambient.masks >= 0

    clean_db = []
    for read, floor, corrected in zip(read_db, floor_db, corrected_db, strict=True):
        clean_db.append(np.where(is_ambient | (read - floor < _CLEAN_DB), np.nan, corrected))
    spread_db, revisits = drift.repeats(measurements, clean_db)

    present = np.isfinite(power)
    present_at_reference = present[:, reference_column] & (reference_column >= 0)[:, None]
    own, theirs = _comparable(present, present_at_reference)
    profile = Profile(
        campaign=campaign,
        frequency_hz=grid_hz,
        series=series,
        reference_column=reference_column,
        levels=_levels(power, noise, present, is_ambient),
        here=_levels(power, noise, own, is_ambient),
        reference=_levels(power[:, reference_column], noise[:, reference_column], theirs, is_ambient),
        masks=ambient.masks,
        mask_reasons=ambient.mask_reasons,
        source_lines=ambient.source_lines,
        drift_db=_applied_drift_db(power, as_read=by_slot(read_db), gain=by_slot(drift_db)),
        repeat_spread_db=spread_db,
        revisits=tuple(revisits),
    )
    return replace(profile, findings=tuple(profile_findings(profile, borrowed)))


def _applied_drift_db(corrected: Floats, as_read: Floats, gain: Floats) -> Floats:
    """What the monitor added to the sum of each point's slots. NaN unless it has corrected all of them."""
    present = np.isfinite(corrected)
    is_monitored = present.any(axis=2) & ~(present & np.isnan(gain)).any(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        applied_db = 10 * np.log10(np.nansum(corrected, axis=2) / np.nansum(as_read, axis=2))
    return np.where(is_monitored, applied_db, np.nan)


def _sampled_spectrum(references: list[Measurement], grid_hz: Floats) -> Floats:
    """The spectrum's shape: of the reference sweeps, the one that has most of the grid's frequencies."""
    if not references:
        return np.full(len(grid_hz), np.nan)

    def own_frequencies(sweep: Sweep) -> int:
        below, above, _ = sweep.locate(grid_hz)
        return int((below == above).sum())

    return max((m.field for m in references), key=own_frequencies).on(grid_hz)


def _powers(measurements: list[Measurement], rows_db: list[Floats], series: tuple[Series, ...]) -> Floats:
    """Levels as powers [frequency, series, slot]. Repeats in one slot are averaged."""
    columns = {one: column for column, one in enumerate(series)}
    slots = defaultdict(list)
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
    shared = here & there
    return np.where(complete, here, shared), np.where(complete, there, shared)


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
    axes = use[..., :3] | use[..., 3:]  # A total has all three.
    return Levels(h_dbua_m=10 * np.log10(level), noise_dbua_m=10 * np.log10(floor), status=status, axes=axes)


def _ambient(
    campaign: Campaign, measurements: list[Measurement], series: tuple[Series, ...], powers: Floats, grid_hz: Floats
) -> _Ambient:
    masks = np.full(len(grid_hz), -1)
    lines = np.zeros(len(grid_hz), dtype=bool)
    total = np.where(np.isfinite(powers).any(axis=2), np.nansum(powers, axis=2), np.nan)
    level_db = 10 * np.log10(total)
    reach_m = _reach_m(campaign.site, np.array([one.place for one in series]))
    for channel in {one.channel for one in series}:
        columns = [column for column, one in enumerate(series) if one.channel == channel]
        masks[carriers.not_falling(level_db[:, columns], grid_hz, reach_m[columns])] = NOT_FALLING
        lines |= carriers.source_lines(level_db[:, columns], reach_m[columns])
    lines &= masks < 0

    highest_db = np.fmax.reduce(level_db, axis=1)
    for sweep in {sweep for m in measurements for sweep in m.backgrounds}:
        off_db = sweep.ceiling_on(grid_hz)
        # A faint peak with the source off does not make a carrier of a strong line.
        is_a_strong_line = lines & (highest_db - off_db > _CLEAN_DB)
        masks[carriers.in_source_off_sweep(off_db, grid_hz) & ~is_a_strong_line] = IN_OFF_SWEEP

    reasons = [note("mask.in_off_sweep"), note("mask.not_falling")]
    for band in campaign.manifest.exclude:
        masks[band.contains(grid_hz)] = len(reasons)
        reasons.append(note("mask.excluded", reason=band.reason))
    return _Ambient(masks, tuple(reasons), source_lines=lines & (masks < 0))


def _reach_m(site: Scenario | None, points_m: Floats) -> Floats:
    """From the nearest conductor."""
    if site is None:
        return np.abs(points_m[:, 0]).clip(min=_FLAT_WITHIN_M)
    if site.line.supports:
        reach_m = from_the_conductors_m(site.line, points_m, is_direct=True)
    else:
        reach_m = np.min([path.distance_to(points_m) for path in site.line.paths], axis=0)
    return reach_m.clip(min=_LEAST_REACH_M)
