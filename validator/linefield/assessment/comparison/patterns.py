"""Patterns in a measured profile that point to a cause other than the model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.observed import Observed
from linefield.campaign.profile import Profile
from linefield.findings import Finding, caution
from linefield.units import Flags, Floats

LEAST_OFFSET_DB = 2.0
_OFFSET_OVER_WIDTH = 0.7
"""An offset is at least this share of the width that the middle 80 % of its position's residuals have."""
_LEAST_POINTS = 3
_NO_REFERENCE = -1
_RISE_DB = 1.5
_EXPECTED_FALL_DB = 3.0
_FLAT_FALL = 0.25
"""A profile is flat where it has less than this share of the model's fall."""
_RISING_SHARE = 0.05
_FLAT_SHARE = 0.2
"""Of the frequencies, for a pattern."""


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
    names = cells.series_names(profile.series)
    reads_high_db = observed.fall_sign * (simulated_db - observed.usable_db)
    has_enough = np.isfinite(reads_high_db).sum(axis=0) >= _LEAST_POINTS
    references = np.full(len(names), _NO_REFERENCE) if observed.by_level else profile.reference_column
    for reference in np.unique(references[has_enough]):
        columns = np.flatnonzero(has_enough & (references == reference))
        low_db, median_db, high_db = np.nanpercentile(reads_high_db[:, columns], [10, 50, 90], axis=0)
        widths_db = high_db - low_db
        shared_db = 0.0 if reference == _NO_REFERENCE else _shared_offset_db(median_db)
        candidates = list(zip(columns, median_db - shared_db, widths_db, strict=True))
        candidates.append((reference, -shared_db, np.median(widths_db)))
        for column, offset_db, width_db in candidates:
            if abs(offset_db) >= max(LEAST_OFFSET_DB, _OFFSET_OVER_WIDTH * width_db):
                finding = caution("pattern.offset", place=names[column], offset_db=float(offset_db))
                yield Pattern("offset", float(profile.distance_m[column]), abs(offset_db), finding)


def _shared_offset_db(offsets_db: Floats) -> float:
    """What most of three or more positions share to within a third. It is the doing of their reference position."""
    shared_db = float(np.median(offsets_db))
    is_shared_closely = np.median(np.abs(offsets_db - shared_db)) < abs(shared_db) / 3
    return shared_db if len(offsets_db) > 2 and is_shared_closely else 0.0


def _slopes(observed: Observed, simulated_db: Floats, uncertainty_db: Floats) -> Iterator[Pattern]:
    profile = observed.profile
    distance_m = profile.distance_m
    measured_db = observed.usable_db if observed.by_level else profile.attenuation_db
    for near, far in _neighbours(profile):
        fall_db = observed.fall_sign * (measured_db[:, far] - measured_db[:, near])
        expected_db = observed.fall_sign * (simulated_db[:, far] - simulated_db[:, near])
        is_known = np.isfinite(fall_db + expected_db)
        rises = is_known & (expected_db > 0) & (fall_db < -np.maximum(_RISE_DB, uncertainty_db[:, far]))
        is_flat = is_known & ~rises & (expected_db > _EXPECTED_FALL_DB) & (fall_db < _FLAT_FALL * expected_db)

        span = {"from_m": distance_m[near], "to_m": distance_m[far], "known": int(is_known.sum())}
        if rises.sum() > _RISING_SHARE * is_known.sum():
            size_db = float(-fall_db[rises].min())
            finding = caution("pattern.rise", size_db=size_db, **span, **_where(profile.frequency_hz, rises))
            yield Pattern("rise", float(distance_m[far]), size_db, finding)
        if is_flat.sum() > _FLAT_SHARE * is_known.sum():
            size_db = float(np.median(expected_db[is_flat]))
            finding = caution("pattern.flat", size_db=size_db, **span, **_where(profile.frequency_hz, is_flat))
            yield Pattern("flat", float(distance_m[far]), size_db, finding)


def _neighbours(profile: Profile) -> Iterator[tuple[int, int]]:
    """Each series with the next one outward that differs only in its distance. One at x = 0 is on both sides."""
    outward = defaultdict(list)
    for column in np.argsort(np.abs(profile.distance_m)).tolist():
        series = profile.series[column]
        all_but_the_distance = series._replace(distance_m=0)
        if series.distance_m <= 0:
            outward["left", all_but_the_distance].append(column)
        if series.distance_m >= 0:
            outward["right", all_but_the_distance].append(column)
    for columns in outward.values():
        yield from pairwise(columns)


def _where(frequency_hz: Floats, found: Flags) -> dict[str, Any]:
    return {"count": int(found.sum()), "band": (frequency_hz[found][0], frequency_hz[found][-1])}
