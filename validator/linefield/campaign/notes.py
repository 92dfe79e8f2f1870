"""What the reader of a profile must know about how it came about."""

from collections.abc import Iterator

import numpy as np

from linefield.campaign.profile import IN_OFF_SWEEP, NOT_FALLING, Profile, Status
from linefield.campaign.sweeps import Sweep
from linefield.findings import Finding, caution, note
from linefield.formats.conditions import named_time
from linefield.units import Flags, Floats

_HOUR_S = 3600


def profile_findings(profile: Profile, borrowed_noise: int) -> Iterator[Finding]:
    """`borrowed_noise` counts the points at which an axis was given the noise floor of the others."""
    if profile.campaign.provenance == "synthetic":
        yield note("campaign.synthetic")
    yield from profile.campaign.findings
    modes = {m.field.trace_mode for m in profile.campaign.measurements if m.field.trace_mode}
    if len(modes) > 1:
        yield caution("campaign.trace_modes", modes=sorted(modes))
    yield from _axes(profile)
    yield from _grids(profile)
    yield from _noise(profile)
    if borrowed_noise:
        yield caution("noise.borrowed", points=borrowed_noise)
    yield from _drift(profile)
    if count := int(np.isin(profile.masks, (IN_OFF_SWEEP, NOT_FALLING)).sum()):
        yield caution("mask.carriers", count=count)
    for band in profile.campaign.manifest.exclude:
        yield caution("mask.by_user", count=int(band.contains(profile.frequency_hz).sum()), reason=band.reason)


def _distances(profile: Profile, columns: Flags) -> list[float]:
    return list(np.unique(profile.distance_m[columns]).tolist())


def _axes(profile: Profile) -> Iterator[Finding]:
    measured = (profile.levels.status != Status.NOT_MEASURED) & ~profile.is_rod
    axes = profile.levels.axes & measured[..., None]
    anywhere = np.asarray(axes.any(axis=(0, 1)))
    if measured.any() and not anywhere.all():
        names = [axis for axis, is_measured in zip("xyz", anywhere, strict=True) if is_measured]
        missing = [axis for axis in "xyz" if axis not in names]
        if len(names) == 1:
            yield caution("axes.single", axes=names, missing=missing)
        else:
            yield caution("axes.two", axes=names, missing=missing)
    for index in np.flatnonzero(anywhere):
        lacking = np.asarray((measured & ~axes[..., index]).any(axis=0))
        if lacking.any():
            yield note("axes.missing", axis="xyz"[index], distances_m=_distances(profile, lacking))


def _grids(profile: Profile) -> Iterator[Finding]:
    moved = {m.series.distance_m for m in profile.campaign.measurements if _is_off_grid(m.field, profile.frequency_hz)}
    if moved:
        yield note("grid.aligned", distances_m=sorted(moved))
    alone = (profile.levels.status != Status.NOT_MEASURED) & (profile.reference.status == Status.NOT_MEASURED)
    if alone.any() and profile.campaign.manifest.comparison.quantity == "attenuation":
        yield caution("grid.no_reference", points=int(alone.sum()))


def _is_off_grid(sweep: Sweep, grid_hz: Floats) -> bool:
    """Whether it is interpolated, or loses more points than the edge that it may share with the next band."""
    below, above, covered = sweep.locate(grid_hz)
    is_interpolated = (covered & (below != above)).any()
    points_used = np.count_nonzero(np.diff(below[covered], prepend=-1))
    return bool(is_interpolated or points_used < len(sweep.frequency_hz) - 1)


def _noise(profile: Profile) -> Iterator[Finding]:
    levels = profile.levels
    unknown = (levels.status == Status.VALID) & np.isnan(levels.noise_dbua_m)
    if np.isnan(levels.noise_dbua_m).all():
        yield note("noise.unknown")
    elif unknown.any():
        yield note("noise.uncovered", points=int(unknown.sum()))
    if count := int((levels.status == Status.BELOW_NOISE).sum()):
        yield note("noise.bounds", points=count)
    if (levels.status == Status.NOISE_CORRECTED).any() and profile.detectors != {"rms"}:
        yield note("noise.not_rms")


def _drift(profile: Profile) -> Iterator[Finding]:
    corrected = np.isfinite(profile.drift_db)
    uncorrected = profile.levels.usable & ~corrected
    if corrected.any():
        yield note("drift.corrected", largest_db=float(profile.typical_drift_db.max()))
    monitored = {m.series for m in profile.campaign.measurements if m.monitor}
    has_a_monitor = [series in monitored for series in profile.series]
    is_unused = (uncorrected & has_a_monitor).any(axis=1)
    if is_unused.any():
        yield caution("drift.monitor_unused", count=int(is_unused.sum()))
    if profile.revisits:
        series, first_s, later_s, change_db = max(profile.revisits, key=lambda revisit: abs(revisit.change_db))
        yield note(
            "drift.over_time",
            distance_m=series.distance_m,
            change_db=change_db,
            first=named_time(first_s),
            later=named_time(later_s),
            rate_db_h=change_db * _HOUR_S / (later_s - first_s),
        )
    lacking = np.asarray(uncorrected.any(axis=0))
    if not lacking.any():
        return
    if profile.repeat_spread_db is not None:
        yield note("drift.repeats", distances_m=_distances(profile, lacking), spread_db=profile.repeat_spread_db)
    elif monitored:
        yield caution("drift.partly_unknown", distances_m=_distances(profile, lacking))
    else:
        yield caution("drift.unknown")
