"""What the reader of a profile must know about how it came about."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from linefield.campaign.profile import Profile, Status
from linefield.units import counted, format_distances


def profile_notes(profile: Profile) -> Iterator[str]:
    if profile.campaign.provenance == "synthetic":
        yield "The data is synthetic: it was computed, not measured."
    yield from _merged(profile.campaign.notes)
    yield from _axes(profile)
    yield from _grids(profile)
    yield from _noise(profile)
    yield from _drift(profile)
    if count := sum(reason.startswith("carrier") for reason in profile.reasons):
        yield f"Broadcast carriers were found at {counted(count, 'frequency')}, marked ambient at all distances."
    for band in profile.campaign.manifest.exclude:
        count = int(band.contains(profile.frequency_hz).sum())
        yield f"Excluded and marked ambient, at {counted(count, 'frequency')}: {band.reason}"


def _merged(notes: Iterable[str]) -> Iterator[str]:
    """One note for all files that have the same."""
    files = defaultdict(list)
    for note in notes:
        name, colon, text = note.partition(": ")
        files[colon + text if colon else note].append(name if colon else "")
    for text, names in files.items():
        yield names[0] + (f" and {counted(len(names) - 1, 'more file')}" if len(names) > 1 else "") + text


def _axes(profile: Profile) -> Iterator[str]:
    axes, measured = profile.levels.axes, profile.levels.status != Status.NOT_MEASURED
    anywhere = np.asarray(axes.any(axis=(0, 1)))
    if not anywhere.all():
        names = " and ".join(name for name, there in zip("xyz", anywhere, strict=True) if there)
        missing = " and ".join(name for name, there in zip("xyz", anywhere, strict=True) if not there)
        kind = "A single-axis campaign" if anywhere.sum() == 1 else "A two-axis campaign"
        yield f"{kind}: the levels are those of {names} alone, with {missing} missing, and not the total field."
    for index in np.flatnonzero(anywhere):
        lacking = (measured & ~axes[..., index]).any(axis=0)
        if lacking.any():
            yield (
                f"Axis {'xyz'[index]} is missing at {format_distances(profile.distance_m[lacking])}, at some or all "
                "frequencies. There the attenuation compares only the axes that both positions have."
            )


def _grids(profile: Profile) -> Iterator[str]:
    grid_hz, moved = profile.frequency_hz, set()
    for measurement in profile.campaign.measurements:
        below, above, covered = measurement.field.locate(grid_hz)
        if (covered & (below != above)).any() or len(np.unique(below[covered])) < len(
            measurement.field.frequency_hz
        ) - 1:
            moved.add(measurement.distance_m)
    if moved:
        yield (
            f"Sweeps at {format_distances(sorted(moved))} have another frequency grid and were aligned, but "
            "not across gaps."
        )
    if alone := int(
        ((profile.levels.status != Status.NOT_MEASURED) & (profile.reference.status == Status.NOT_MEASURED)).sum()
    ):
        yield (
            f"For {counted(alone, 'point')} the reference distance has no matching reading, so there is no attenuation."
        )


def _noise(profile: Profile) -> Iterator[str]:
    levels = profile.levels
    unknown = (levels.status == Status.VALID) & np.isnan(levels.noise_dbua_m)
    if np.isnan(levels.noise_dbua_m).all():
        yield "The noise floor is unknown: without a noise sweep, a level that is only noise counts as valid."
    elif unknown.any():
        yield f"No noise sweep covers {counted(unknown.sum(), 'point')}, counted as valid."
    if count := int((levels.status == Status.BELOW_NOISE).sum()):
        yield f"At {counted(count, 'point')} the level is too near the noise floor, and is an upper bound."
    if (levels.status == Status.NOISE_CORRECTED).any() and profile.detectors != {"rms"}:
        yield "Noise was subtracted in power, which is exact only for an RMS detector."


def _drift(profile: Profile) -> Iterator[str]:
    corrected = np.isfinite(profile.drift_db)
    if corrected.any():
        largest = max(
            abs(np.median(profile.drift_db[rows, column])) for column, rows in enumerate(corrected.T) if rows.any()
        )
        yield f"Drift was corrected by the monitor, by up to {largest:.1f} dB (median over frequency)."
    lacking = (profile.levels.usable & ~corrected).any(axis=0)
    if not lacking.any():
        return
    where = f" at {format_distances(profile.distance_m[lacking])}" if corrected.any() else ""
    if profile.repeat_spread_db is None:
        yield f"Drift is unknown{where}: there is no monitor and no repeated position."
    else:
        yield (
            f"Drift is not corrected{where}. Repeated readings differ by {profile.repeat_spread_db:.1f} dB RMS, which "
            "is taken as its uncertainty; the repeats are averaged in power."
        )
