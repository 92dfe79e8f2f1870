"""Sets every reading against the limit, and decides which of them count.

The result is a table with a row for each reading and piece of the limit. Nothing that decides a row's role depends
on its level, except that a row above the limit counts where it otherwise would not. So a higher reading can never
give a better margin.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum

import numpy as np
import pandas as pd

from linefield.assessment.limits.moving import Falls, Mover
from linefield.assessment.limits.readings import ReadLevels
from linefield.campaign.profile import ABOVE_NOISE_DB
from linefield.campaign.settings import Exclusion
from linefield.campaign.sweeps import Sweep
from linefield.standards.limits import Limit, Segment
from linefield.standards.rules import distance_m, moved_to
from linefield.units import Flags, Floats

AT_THE_DISTANCE = 0.02
"""A share of the limit's distance that is within the budget's term for distance."""
_SAME_PROFILE_M = 15.0


class Role(IntEnum):
    JUDGED = 0
    SUPERSEDED = 1
    """A reading nearer to the limit's distance, or with the limit's own settings, takes its place."""
    CONTRADICTS = 2
    """Superseded, but above the limit under every rule."""
    AMBIENT = 3
    EXCLUDED = 4


def limit_points(
    levels: list[ReadLevels], limit: Limit, mover: Mover, exclusions: tuple[Exclusion, ...]
) -> pd.DataFrame:
    tables = [
        table
        for profile in _profiles(levels, limit, mover)
        for segment in limit.segments
        for table in _along_profile(profile, segment, limit, mover, exclusions)
    ]
    return (
        pd.concat([table.assign(run=run) for run, table in enumerate(tables)], ignore_index=True)
        if tables
        else pd.DataFrame()
    )


def _profiles(levels: list[ReadLevels], limit: Limit, mover: Mover) -> Iterator[list[ReadLevels]]:
    """The readings on one side, at one height and at about one place along the line, stand for the same point."""
    groups = defaultdict(list)
    for read in sorted(levels, key=lambda read: read.series.along_m):
        series = read.series
        side = moved_to(limit.distance_kind, mover.line, np.array([series.place]), 1e5)[0, 0] > 0
        groups[side, series.height_m, series.antenna, series.label].append(read)
    for group in groups.values():
        while group:
            count = sum(read.series.along_m <= group[0].series.along_m + _SAME_PROFILE_M for read in group)
            yield group[:count]
            group = group[count:]


def _along_profile(
    profile: list[ReadLevels], segment: Segment, limit: Limit, mover: Mover, exclusions: tuple[Exclusion, ...]
) -> Iterator[pd.DataFrame]:
    wanted_m = segment.distance_m or 0.0
    profile = [read for read in profile if segment.contains(read.sweep.frequency_hz).any()]
    if not profile:
        return
    places = np.array([read.series.place for read in profile])
    with np.errstate(divide="ignore"):
        offsets = np.log(distance_m(limit.distance_kind, mover.line, places) / wanted_m)
    offsets[np.abs(offsets) <= AT_THE_DISTANCE] = 0
    targets = moved_to(limit.distance_kind, mover.line, places, wanted_m)
    grades = [_grade(read, segment) for read in profile]

    for read, place, target, offset, (low, high) in zip(profile, places, targets, offsets, grades, strict=True):
        rows = segment.contains(read.sweep.frequency_hz)
        sweep, low, high, zero = read.sweep.part(rows), low[rows], high[rows], np.zeros(rows.sum())
        frequency_hz, limit_db = sweep.frequency_hz, limit.level_db(segment, sweep.frequency_hz)
        falls = (
            mover.falls(frequency_hz, place, target, read.series.antenna == "rod")
            if offset
            else Falls(zero, zero, zero > 0)
        )

        sampled, spanned, remeasured = np.zeros((3, len(zero)), dtype=bool)
        for other, other_offset, (other_low, other_high) in zip(profile, offsets, grades, strict=True):
            if abs(other_offset) < abs(offset):
                on_it, around = _covered(other.sweep, ~other_low, frequency_hz)
                sampled, spanned = sampled | on_it, spanned | around
            elif other is not read and other.series.place == read.series.place:
                remeasured |= high & _covered(other.sweep, ~other_low & ~other_high, frequency_hz)[0]

        # The field is no weaker nearer to the line, so a farther reading is at least its own level there.
        unmoved = (offset > 0) & (sampled | np.isnan(falls.most_db))
        lenient_fall = np.where(unmoved, 0, falls.most_db)
        fall = np.where(spanned | unmoved, lenient_fall, falls.least_db)
        level, lenient = sweep.level_db - fall, sweep.level_db - lenient_fall
        above = np.round(lenient - limit_db, 9) > 0
        background = read.background_db[rows]
        accounted_for = sweep.level_db <= background + ABOVE_NOISE_DB
        ambient = accounted_for & (background - fall > limit_db)
        excluded = np.any([zero > 0, *(band.contains(frequency_hz) for band in exclusions)], axis=0)
        role = np.select(
            [
                excluded,
                remeasured | (spanned & (ambient | ~above | (accounted_for & (offset > 0)))),
                ambient,
                sampled & (offset < 0),
            ],
            [Role.EXCLUDED, Role.SUPERSEDED, Role.AMBIENT, Role.CONTRADICTS],
            Role.JUDGED,
        )
        yield pd.DataFrame(
            {
                "frequency_hz": frequency_hz,
                **dict(zip(("distance_m", "along_m", "height_m"), place, strict=True)),
                "to_m": target[0],
                "limit_distance_m": wanted_m,
                "rod": read.series.antenna == "rod",
                "label": read.series.label,
                "detector": read.series.detector,
                "bandwidth_hz": sweep.bandwidth_hz,
                "time_s": sweep.time_s,
                "from_receiver": sweep.kind == "voltage",
                "correction_db": read.correction_db[rows],
                "fall_db": fall,
                "level_db": level,
                "lenient_db": lenient,
                "limit_db": limit_db,
                "moved": (offset != 0) & ~unmoved,
                "by_each_rule": falls.by_each_rule & ~unmoved,
                "lacks_axes": read.lacks_axes[rows],
                "reads_low": low | np.isnan(falls.least_db),
                "immovable": np.isnan(falls.least_db),
                "reads_high": high,
                "role": role,
                "joins_next": np.append(~read.sweep.gaps, False)[: len(rows)][rows],
            }
        )


def _grade(read: ReadLevels, segment: Segment) -> tuple[Flags, Flags]:
    """Where a reading may be lower than the one that the limit asks for, and where higher."""
    low, high = segment.reads(read.series.detector, read.sweep.bandwidth_hz)
    mode = read.sweep.trace_mode
    holds_low = mode == "min hold" or (mode == "average" and segment.detector in ("peak", "quasi-peak"))
    return low | read.lacks_axes | holds_low, high | read.has_other_axes


def _covered(sweep: Sweep, good: Flags, frequency_hz: Floats) -> tuple[Flags, Flags]:
    """Whether each frequency is within the bandwidth of a good point of the sweep, and whether between two."""
    below, above, covered = sweep.locate(frequency_hz)
    sampled = covered & (below == above) & good[below]
    for side in (below, above):
        sampled |= good[side] & (np.abs(sweep.frequency_hz[side] - frequency_hz) <= sweep.bandwidth_hz[side] / 2)
    return sampled, sampled | (covered & good[below] & good[above])
