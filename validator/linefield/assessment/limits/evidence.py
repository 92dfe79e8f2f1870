"""What a level shows of a requirement. Measured and predicted levels give the same kind of evidence."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from enum import Enum, IntEnum
from typing import Any, Self

import numpy as np

from linefield.findings import Finding
from linefield.numerics.spans import Spans
from linefield.standards.limits import Requirement
from linefield.standards.receiver import Settings
from linefield.units import Flags, Floats, Indices, Texts


class Reason(IntEnum):
    WITHIN = 0
    ABOVE = 1
    ABOVE_BUT_READS_HIGH = 2
    LACKS_AXES = 3
    READS_LOW = 4
    FEW_REPEATS = 5
    IMMOVABLE = 6
    RULES_DISAGREE = 7
    NEEDS_SITE = 8
    CONTRADICTED = 9
    AMBIENT_UNSETTLED = 10
    MUCH_AMBIENT = 11
    AMBIENT = 12
    EXCLUDED = 13
    REMEASURED = 14
    MADE_UP_FOR = 15
    REPLACED = 16
    UNFINISHED = 17


MEETS = (Reason.WITHIN,)
EXCEEDS = (Reason.ABOVE, Reason.ABOVE_BUT_READS_HIGH)
NOT_JUDGED = (Reason.AMBIENT, Reason.EXCLUDED, Reason.REMEASURED, Reason.MADE_UP_FOR, Reason.REPLACED)
NOT_SHOWN = tuple(reason for reason in Reason if reason not in MEETS + EXCEEDS + NOT_JUDGED)
"""Whatever is not listed above, so that a new reason blocks a pass until someone decides otherwise."""
WITH_A_MARGIN = (
    *MEETS,
    *EXCEEDS,
    Reason.LACKS_AXES,
    Reason.READS_LOW,
    Reason.FEW_REPEATS,
    Reason.IMMOVABLE,
    Reason.RULES_DISAGREE,
    Reason.NEEDS_SITE,
    Reason.UNFINISHED,
)
"""The levels that are the source's own, as far as is known."""


class Outcome(Enum):
    """Each with the reasons that lead to it."""

    MEETS = MEETS
    EXCEEDS = EXCEEDS
    NOT_SHOWN = NOT_SHOWN
    NOT_JUDGED = NOT_JUDGED


@dataclass(frozen=True, eq=False)
class Place:
    """Where a requirement must be met. Readings at several distances may speak for one place."""

    name: Finding


@dataclass(frozen=True, eq=False)
class _PerFrequency:
    def part(self, rows: Flags | Indices) -> Self:
        changes: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                changes[field.name] = value[rows]
            elif isinstance(value, _PerFrequency):
                changes[field.name] = value.part(rows)
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class Measured(_PerFrequency):
    """How a reading became a level: level = reading + correction - fall."""

    settings: Settings
    is_rod: bool
    field_db: Floats
    """The reading with its correction."""
    from_receiver: Flags
    correction_db: Floats
    fall_db: Floats
    moved_by: Texts
    """The name of the rule, or of the model; empty for a level that was not moved."""
    time_s: Floats
    repeat: Texts
    ambient_db: Floats
    """The most that the ambient can have added, moved like the level. NaN where nothing is known of it."""
    off_db: Floats
    """What was read here with the source off, or else the noise, moved like the level. NaN where there is neither."""
    to_m: tuple[float, float, float]
    """The point at the limit's distance."""


@dataclass(frozen=True, eq=False)
class Predicted(_PerFrequency):
    above_db: Floats
    below_db: Floats
    """How far the site's ranges move the level."""
    expanded_db: Floats
    expanded_below_db: Floats
    """The expanded uncertainty from all else, upward and downward. Only an estimate of corona makes them differ."""
    corona_db: Floats
    """The level of even corona alone, at the top of the ranges; NaN if there is none."""
    estimate_db: Floats
    """How far the expanded uncertainty of its estimate raises the level."""
    floor_db: Floats
    guarded_floor_db: Floats
    """What no filter lowers: even corona beside other sources, without and with its uncertainty. NaN if none."""
    plan_m: Floats
    """x and y of the worst place."""
    numerical_db: Floats
    source_db: Floats
    """The spectrum, over 1 µV or 1 µA. NaN unless one spectrum multiplies all sources."""
    unfiltered_db: Floats
    """The level with the filters taken out; NaN if there are none."""
    loop_db: Floats
    rod_db: Floats
    """The level is the higher of these two. One that was not judged is NaN."""
    antennas: tuple[str, ...]
    is_finished: Flags
    """Where it is false, the level or the top of its ranges may be higher."""

    def expanded_toward_db(self, margin_db: Floats) -> Floats:
        """Toward the limit."""
        return np.where(margin_db >= 0, self.expanded_db, self.expanded_below_db)


@dataclass(frozen=True, eq=False)
class Evidence(_PerFrequency):
    """A run of ascending frequencies against one requirement. Levels are in dBµA/m, at the limit's distance."""

    requirement: Requirement
    place: Place
    frequency_hz: Floats
    points_m: Floats
    """Where each level was read or computed, as [frequency, xyz]."""
    limit_db: Floats
    level_db: Floats
    least_db: Floats
    """The level under the most lenient rule, and without what may be ambient. A fail must hold for it."""
    uncertainty_db: Floats
    reason: Indices
    joins_next: Flags
    covered: Spans
    """The bands in which its steps show the requirement to be met or exceeded."""
    basis: Measured | Predicted

    @property
    def margin_db(self) -> Floats:
        return excess_db(self.limit_db, self.level_db)

    def has(self, reasons: Collection[Reason]) -> Flags:
        return is_any_of(self.reason, reasons)


def is_any_of(reason: Indices, reasons: Collection[Reason]) -> Flags:
    is_wanted = np.zeros(len(Reason), dtype=bool)
    is_wanted[list(reasons)] = True
    return np.asarray(is_wanted[reason])


def first_that_applies(cases: Sequence[tuple[Reason, Flags]], otherwise: Reason | Indices) -> Indices:
    return np.select([applies for _, applies in cases], [reason for reason, _ in cases], otherwise)


def excess_db(level_db: Floats, bound_db: Floats | float) -> Floats:
    """Rounded, so that a level that is exactly on its bound does not pass or fail by a last bit."""
    return np.asarray(np.round(level_db - bound_db, 9))


def points_where(evidence: Iterable[Evidence], is_wanted: Callable[[Evidence], Flags]) -> list[Evidence]:
    found = []
    for run in evidence:
        rows = is_wanted(run)
        if rows.any():
            found.append(run.part(rows))
    return found


def having(evidence: Iterable[Evidence], *reasons: Reason) -> list[Evidence]:
    """The points with any of these reasons."""
    return points_where(evidence, lambda run: run.has(reasons))


def frequencies_with(runs: Sequence[Evidence], reasons: Collection[Reason]) -> Floats:
    """Each once, in ascending order."""
    return np.unique(np.concatenate([run.frequency_hz[run.has(reasons)] for run in runs]))


def measured(evidence: Iterable[Evidence]) -> list[tuple[Evidence, Measured]]:
    return [(run, run.basis) for run in evidence if isinstance(run.basis, Measured)]


def predicted(evidence: Iterable[Evidence]) -> list[tuple[Evidence, Predicted]]:
    return [(run, run.basis) for run in evidence if isinstance(run.basis, Predicted)]


def steps_between(frequency_hz: Floats, joins_next: Flags, is_good: Flags) -> Spans:
    """The steps of a run that are no gap, and that have a good point at both ends."""
    return Spans(frequency_hz[:-1], frequency_hz[1:]).part(joins_next[:-1] & is_good[:-1] & is_good[1:])
