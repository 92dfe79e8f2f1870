"""Patterns in a measured profile that point to a cause other than the model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.observed import Observed
from linefield.findings import Finding, caution
from linefield.units import Flags, Floats

_OFFSET_DB = 2.0
_RISE_DB = 1.5
_EXPECTED_FALL_DB = 3.0


@dataclass(frozen=True)
class Pattern:
    kind: Literal["offset", "rise", "flat"]
    distance_m: float
    size_db: float
    finding: Finding


def find_patterns(observed: Observed, simulated_db: Floats, uncertainty_db: Floats) -> tuple[Pattern, ...]:
    """`simulated_db` should be the model that fits best, so that a wrong soil is not taken for one of these."""
    return (*_slopes(observed, simulated_db, uncertainty_db), *_offsets(observed, simulated_db))


def _offsets(observed: Observed, simulated_db: Floats) -> Iterator[Pattern]:
    profile = observed.profile
    reads_high = (simulated_db - observed.usable_db) * (-1 if observed.by_level else 1)
    names, enough = cells.series_names(profile.series), np.isfinite(reads_high).sum(axis=0) >= 3
    references = np.full(len(names), -1) if observed.by_level else profile.reference_column
    for reference in np.unique(references[enough]):
        columns = np.flatnonzero(enough & (references == reference))
        low, middle, high = np.nanpercentile(reads_high[:, columns], [10, 50, 90], axis=0)
        # What most positions share is the reference position's own offset, if they share it closely.
        shared = float(np.median(middle)) if len(columns) > 2 and reference >= 0 else 0.0
        shared *= bool(np.median(np.abs(middle - shared)) < abs(shared) / 3)
        candidates = [
            *zip(columns, middle - shared, high - low, strict=True),
            (reference, -shared, np.median(high - low)),
        ]
        for column, offset_db, width_db in candidates:
            if abs(offset_db) >= max(_OFFSET_DB, 0.7 * width_db):
                finding = caution("pattern.offset", place=names[column], offset_db=float(offset_db))
                yield Pattern("offset", float(profile.distance_m[column]), abs(offset_db), finding)


def _slopes(observed: Observed, simulated_db: Floats, uncertainty_db: Floats) -> Iterator[Pattern]:
    profile, sign = observed.profile, -1 if observed.by_level else 1
    measured = observed.usable_db if observed.by_level else profile.attenuation_db
    distance_m, sides = profile.distance_m, defaultdict(list)
    for column in np.argsort(np.abs(distance_m)):
        for side in {distance_m[column] >= 0, distance_m[column] > 0}:
            sides[side, profile.series[column][1:]].append(column)
    for near, far in (pair for columns in sides.values() for pair in pairwise(columns)):
        fall, expected = (sign * (values[:, far] - values[:, near]) for values in (measured, simulated_db))
        known = np.isfinite(fall + expected)
        rises = known & (expected > 0) & (fall < -np.maximum(_RISE_DB, uncertainty_db[:, far]))
        flat = known & ~rises & (expected > _EXPECTED_FALL_DB) & (fall < expected / 4)
        span = {"from_m": distance_m[near], "to_m": distance_m[far], "known": int(known.sum())}
        if rises.sum() > 0.05 * known.sum():
            size_db = float(-fall[rises].min())
            finding = caution("pattern.rise", size_db=size_db, **span, **_where(profile.frequency_hz, rises))
            yield Pattern("rise", float(distance_m[far]), size_db, finding)
        if flat.sum() > 0.2 * known.sum():
            size_db = float(np.median(expected[flat]))
            finding = caution("pattern.flat", size_db=size_db, **span, **_where(profile.frequency_hz, flat))
            yield Pattern("flat", float(distance_m[far]), size_db, finding)


def _where(frequency_hz: Floats, found: Flags) -> dict[str, Any]:
    return {"count": int(found.sum()), "band": (frequency_hz[found][0], frequency_hz[found][-1])}
