"""What one reading says of one requirement, before any other reading is looked at."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.assessment.limits.ambient import Ambient
from linefield.assessment.limits.evidence import Reason, excess_db, first_that_applies
from linefield.assessment.limits.moving import Move, Mover, raised
from linefield.assessment.limits.readings import Reading
from linefield.campaign.settings import Exclusion
from linefield.standards.limits import Limit, Requirement
from linefield.standards.rules import distance_m
from linefield.units import Flags, Floats, Indices

AT_THE_DISTANCE = 0.02
"""A share of the limit's distance that is within the budget's term for distance."""


@dataclass(frozen=True, eq=False)
class Claim:
    """Arrays are over all the reading's frequencies, also those at which the requirement does not hold."""

    reading: Reading
    ambient: Ambient
    requirement: Requirement
    point_m: Floats
    to_m: Floats
    log_ratio: float
    """The logarithm of its distance over the limit's."""
    limit_db: Floats
    is_excluded: Flags
    strict: Move
    lenient: Move
    lacks_slant_rules: Flags
    """Where every rule counts, and those on the slant distance need a site. Near a high line they give no fall."""

    @property
    def remoteness(self) -> float:
        return abs(self.log_ratio)

    @property
    def is_farther(self) -> bool:
        return self.log_ratio > 0

    @property
    def reads_high(self) -> bool:
        return self.reading.settings.reads_high(self.requirement.asked)

    @cached_property
    def shortfalls(self) -> dict[Reason, Flags]:
        """Where the true level may be higher than this reading shows, for each reason."""
        reading = self.reading
        return {
            Reason.LACKS_AXES: reading.lacks_axes,
            Reason.IMMOVABLE: np.isnan(self.strict.fall_db),
            Reason.READS_LOW: np.full(len(self.limit_db), reading.settings.reads_low(self.requirement.asked)),
            Reason.FEW_REPEATS: reading.has_few_repeats,
        }

    @cached_property
    def is_adequate(self) -> Flags:
        """Where it could show that the requirement is met."""
        return np.asarray(~np.any(list(self.shortfalls.values()), axis=0) & ~self.is_excluded)

    @cached_property
    def moves(self) -> tuple[Move, Move]:
        """The strict and the lenient move. A farther reading that nothing can move is at least its own level."""
        stays = np.isnan(self.strict.fall_db) & self.is_farther
        unmoved = Move.none(len(stays))
        return unmoved.where(stays, self.strict), unmoved.where(stays, self.lenient)

    @cached_property
    def reason(self) -> Indices:
        return self.reason_under(*self.moves)

    def reason_under(self, strict: Move, lenient: Move) -> Indices:
        """Rules 9 to 12 of the manual."""
        allowed_db = self.limit_db + strict.fall_db
        own_db = self.own_level_db(strict)
        over_db = excess_db(self.reading.level_db, allowed_db)
        is_above = over_db > 0
        is_within = over_db <= 0
        is_accounted_for = is_above & self.ambient.accounts_for(allowed_db)
        is_own_above = excess_db(own_db, allowed_db) > 0
        is_surely_above = excess_db(own_db, self.limit_db + lenient.fall_db) > 0
        is_above_unmoved = excess_db(self.reading.level_db, self.limit_db) > 0
        exceeding = Reason.ABOVE_BUT_READS_HIGH if self.reads_high else Reason.ABOVE
        cases = [
            (Reason.EXCLUDED, self.is_excluded),
            (Reason.LACKS_AXES, is_accounted_for & self.reading.lacks_axes),
            (Reason.AMBIENT, is_accounted_for & self.ambient.surely_exceeds(allowed_db)),
            (Reason.AMBIENT_UNSETTLED, is_accounted_for | (is_above & ~is_own_above)),
            (exceeding, is_surely_above),
            *self.shortfalls.items(),
            (Reason.NEEDS_SITE, is_within & self.lacks_slant_rules & is_above_unmoved),
            (Reason.WITHIN, is_within),
        ]
        return first_that_applies(cases, otherwise=Reason.RULES_DISAGREE)

    def own_level_db(self, strict: Move) -> Floats:
        """The level as read. Where the ambient may itself exceed the limit, only the axes that stand clear of it."""
        may_be_ambient = self.ambient.may_exceed(self.limit_db + strict.fall_db)
        return np.where(may_be_ambient, self.ambient.clear_db, self.reading.level_db)


@dataclass(frozen=True)
class Claimer:
    limit: Limit
    mover: Mover
    exclusions: tuple[Exclusion, ...]

    def claim(self, reading: Reading, ambient: Ambient, point_m: Floats, requirement: Requirement) -> Claim:
        frequency_hz = reading.frequency_hz
        limit_db = self.limit.level_db(requirement, reading.settings, frequency_hz)
        kind = self.limit.distance_kind
        rise_m = self.mover.terrain.rise_m(reading.series.place)
        (read_at_m,) = distance_m(kind, self.mover.line, raised(point_m, rise_m)[None])
        to_m, to_rise_m = self.mover.destination(kind, point_m, requirement.distance_m)
        log_ratio = _log_ratio(read_at_m / requirement.distance_m)

        strict = Move.none(len(frequency_hz))
        lenient = Move.none(len(frequency_hz))
        rows = np.isfinite(limit_db)
        if log_ratio and rows.any():
            is_rod = reading.series.antenna == "rod"
            moves = self.mover.moves(frequency_hz[rows], point_m, to_m, is_rod, rises_m=(rise_m, to_rise_m))
            for whole, part in zip((strict, lenient), moves, strict=True):
                whole.fall_db[rows] = part.fall_db
                whole.by[rows] = part.by
        return Claim(
            reading=reading,
            ambient=ambient,
            requirement=requirement,
            point_m=point_m,
            to_m=to_m,
            log_ratio=log_ratio,
            limit_db=limit_db,
            is_excluded=is_excluded(frequency_hz, self.exclusions),
            strict=strict,
            lenient=lenient,
            lacks_slant_rules=(strict.by != self.mover.named) & (self.mover.site is None),
        )


def is_excluded(frequency_hz: Floats, exclusions: tuple[Exclusion, ...]) -> Flags:
    excluded = np.zeros(len(frequency_hz), dtype=bool)
    for band in exclusions:
        excluded |= band.contains(frequency_hz)
    return excluded


def _log_ratio(ratio: float) -> float:
    if round(abs(ratio - 1), 9) <= AT_THE_DISTANCE:
        return 0.0
    return math.log(ratio) if ratio else -math.inf
