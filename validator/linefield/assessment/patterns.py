"""Patterns in a measured profile that point to a cause other than the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linefield.assessment.verdict import evidence
from linefield.campaign.profile import Profile
from linefield.units import Flags, Floats, format_band

_OFFSET_DB = 2.0
_RISE_DB = 1.5
_EXPECTED_FALL_DB = 3.0


@dataclass(frozen=True)
class Pattern:
    kind: str
    distance_m: float
    text: str


def find_patterns(profile: Profile, simulated_db: Floats, uncertainty_db: Floats) -> tuple[Pattern, ...]:
    """`simulated_db` should be the model that fits best, so that a wrong soil is not taken for one of these."""
    return (*_slopes(profile, simulated_db, uncertainty_db), *_offsets(profile, simulated_db))


def _offsets(profile: Profile, simulated_db: Floats) -> Iterator[Pattern]:
    residual = evidence(profile, simulated_db - profile.attenuation_db)
    columns = [column for column, values in enumerate(residual.T) if np.isfinite(values).sum() >= 3]
    if not columns:
        return
    low, middle, high = np.nanpercentile(residual[:, columns], [10, 50, 90], axis=0)
    # What most positions share is the reference position's own offset.
    shared = float(np.median(middle)) if len(columns) > 2 else 0.0
    candidates = [(profile.distance_m[c], middle[i] - shared, high[i] - low[i]) for i, c in enumerate(columns)]
    if np.median(np.abs(middle - shared)) < abs(shared) / 3:
        candidates.append((profile.campaign.reference_distance_m, -shared, float(np.median(high - low))))
    for distance_m, offset_db, width_db in candidates:
        if abs(offset_db) >= max(_OFFSET_DB, 0.7 * width_db):
            yield Pattern(
                "offset",
                float(distance_m),
                f"Against the model, the position at {distance_m:g} m reads {abs(offset_db):.1f} dB "
                f"{'high' if offset_db > 0 else 'low'} at all frequencies. Such an offset comes from drift of the "
                "source between positions, a changed setting, or a line unlike the site's.",
            )


def _slopes(profile: Profile, simulated_db: Floats, uncertainty_db: Floats) -> Iterator[Pattern]:
    measured, distance_m = profile.attenuation_db, profile.distance_m
    for side in (np.flatnonzero(distance_m >= 0), np.flatnonzero(distance_m <= 0)[::-1]):
        for near, far in pairwise(side):
            fall, expected = (measured[:, far] - measured[:, near], simulated_db[:, far] - simulated_db[:, near])
            known = np.isfinite(fall + expected)
            span = f"from {distance_m[near]:g} m to {distance_m[far]:g} m"
            rises = known & (expected > 0) & (fall < -np.maximum(_RISE_DB, uncertainty_db[:, far]))
            flat = known & ~rises & (expected > _EXPECTED_FALL_DB) & (fall < expected / 4)
            if rises.sum() > 0.05 * known.sum():
                yield Pattern(
                    "rise",
                    float(distance_m[far]),
                    f"The field rises {span}, by up to {-fall[rises].min():.1f} dB, "
                    f"{_where(profile, rises, known)}, where "
                    "the model falls. Look for another source, a buried conductor or a change of operating state.",
                )
            if flat.sum() > 0.2 * known.sum():
                yield Pattern(
                    "flat",
                    float(distance_m[far]),
                    f"The profile goes flat {span} {_where(profile, flat, known)}, where the model falls by "
                    f"{np.median(expected[flat]):.0f} dB. That looks like the noise floor or an ambient signal.",
                )


def _where(profile: Profile, found: Flags, known: Flags) -> str:
    frequency_hz = profile.frequency_hz[found]
    return f"at {found.sum():,} of {known.sum():,} frequencies ({format_band(frequency_hz[0], frequency_hz[-1])})"
