"""Tells a change of all positions alike from one that grows with distance, or that only one position has.

Arrays are [row, position] in dB, with the nearest position first. `sigma_db` is what each position has on its own.
"""

from typing import Literal, NamedTuple

import numpy as np

from linefield.assessment.changes.observation import Cause, because
from linefield.findings import Finding, note
from linefield.units import Flags, Floats

_LEAST_SPAN = np.log10(1.5)
"""Positions must lie this far apart, in decades, to show how the field falls."""
_ROUNDING = 1e-9


class Contrast(NamedTuple):
    size_db: Floats
    standard_db: Floats

    def excess(self, factor: float, least_db: float) -> Floats:
        """Its size over the least that is a finding, with its sign. 0 where it is not known."""
        return np.asarray(np.nan_to_num(self.size_db / np.maximum(factor * self.standard_db, least_db)))


def mean_of(values_db: Floats, sigma_db: Floats, common_db: float) -> Contrast:
    known = np.isfinite(values_db)
    variance = np.where(known, sigma_db**2, 0).sum(axis=1) / known.sum(axis=1) ** 2
    return Contrast(np.nanmean(values_db, axis=1), np.sqrt(variance + common_db**2))


def trend_of(values_db: Floats, sigma_db: Floats, log_distance: Floats) -> Contrast:
    """From the nearest position to the farthest, by least squares over the logarithm of distance."""
    logs = np.where(np.isfinite(values_db), log_distance, np.nan)
    centred = logs - np.nanmean(logs, axis=1, keepdims=True)
    span = np.nanmax(logs, axis=1, keepdims=True) - np.nanmin(logs, axis=1, keepdims=True)
    weights = np.where(span >= _LEAST_SPAN, span, np.nan) * centred / np.nansum(centred**2, axis=1, keepdims=True)
    return Contrast(np.nansum(weights * values_db, axis=1), np.sqrt(np.nansum((weights * sigma_db) ** 2, axis=1)))


def departures_of(values_db: Floats, sigma_db: Floats) -> Contrast:
    """Of each position from the mean of the others."""
    known = np.isfinite(values_db)
    others = known.sum(axis=1, keepdims=True) - 1
    variance = np.where(known, sigma_db**2, 0)
    mean_db = (np.nansum(values_db, axis=1, keepdims=True) - values_db) / others
    of_the_mean = (variance.sum(axis=1, keepdims=True) - variance) / others**2
    return Contrast(values_db - mean_db, np.sqrt(variance + of_the_mean))


class Unevenness(NamedTuple):
    """How the positions differ."""

    kind: Literal["trend", "one position", "spread"]
    alike: Flags
    """Those that are left to show a change of the source."""


def unevenness_of(
    values_db: Floats, log_distance: Floats, has_a_trend: bool, has_an_odd_one: bool
) -> Unevenness | None:
    """For one row. If both stand out, the one that leaves less unexplained."""
    known = np.isfinite(values_db)
    odd = odd_position(values_db)
    others = known & (np.arange(len(known)) != odd)
    if has_a_trend and has_an_odd_one:
        squares_without_it = np.var(values_db[others]) * others.sum()
        has_a_trend = squares_about_a_trend(values_db, log_distance) <= squares_without_it + _ROUNDING
    if has_a_trend:
        return Unevenness("trend", alike=known & (log_distance == log_distance[known].min()))
    return Unevenness("one position", alike=others) if has_an_odd_one else None


def odd_position(values_db: Floats) -> int:
    """Of two, the one that has changed more."""
    centre_db = np.nanmean(values_db) if np.isfinite(values_db).sum() > 2 else 0
    return int(np.nanargmax(np.abs(values_db - centre_db)))


def squares_about_a_trend(values_db: Floats, log_distance: Floats) -> float:
    known = np.isfinite(values_db)
    design = np.column_stack([np.ones(known.sum()), log_distance[known]])
    fitted_db = design @ np.linalg.lstsq(design, values_db[known], rcond=None)[0]
    return float(((values_db[known] - fitted_db) ** 2).sum())


def uneven_change(unevenness: Unevenness, change_db: Floats, distance_m: Floats) -> tuple[float, Finding]:
    """The largest change in size, and the words for all."""
    known = np.flatnonzero(np.isfinite(change_db))
    largest_db = float(change_db[np.nanargmax(np.abs(change_db))])

    def at(position: int | np.intp) -> Finding:
        return note("cause.at", change_db=change_db[position], distance_m=distance_m[position])

    if unevenness.kind == "trend":
        return largest_db, note("cause.with_distance", nearest=at(known[0]), farthest=at(known[-1]))
    if unevenness.kind == "spread":
        return largest_db, note("cause.spread", lowest=at(np.nanargmin(change_db)), highest=at(np.nanargmax(change_db)))
    odd = known[~unevenness.alike[known]][0]
    return float(change_db[odd]), note("cause.at_one_position", odd=at(odd), rest_db=change_db[unevenness.alike].mean())


def cause_of_the_mean(values_db: Floats, is_uneven: bool) -> tuple[Cause, Finding]:
    """The source moves all positions, so the nearer half of them must have at least half of the mean change."""
    known_db = values_db[np.isfinite(values_db)]
    if is_uneven:
        return "source", note("cause.source_beside")
    is_alike = len(known_db) > 1 and known_db[: len(known_db) // 2].mean() / known_db.mean() >= 0.5
    cause: Cause = "source" if is_alike else "unknown"
    return cause, because(cause)
