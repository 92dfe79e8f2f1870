"""Which readings of one place give way to others, under one requirement: rules 13 to 15 of the manual."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.claims import Claim
from linefield.assessment.limits.evidence import (
    EXCEEDS,
    Reason,
    excess_db,
    first_that_applies,
    is_any_of,
    steps_between,
)
from linefield.assessment.limits.moving import Move
from linefield.campaign.sweeps import rounding_hz
from linefield.numerics.spans import Spans
from linefield.standards.receiver import Settings, compare_bandwidths, detector_rank
from linefield.units import Flags, Indices

BETTER_RATIO = 1.15
"""A distance that is better by less is much the same position, and its reading is no more to be trusted."""
_LOST_IN_THE_AMBIENT = (Reason.AMBIENT, Reason.AMBIENT_UNSETTLED)
_NEVER_MADE_UP_FOR = (*EXCEEDS, Reason.AMBIENT_UNSETTLED, Reason.CONTRADICTED, Reason.REPLACED)

MayServe = Callable[[Settings, Settings, Settings], bool]
"""Of the settings of the other reading, of this one, and of the requirement."""


class Settled(NamedTuple):
    reason: Indices
    strict: Move
    lenient: Move


def settle(claims: Sequence[Claim]) -> dict[Claim, Settled]:
    """Each claim's reasons and moves, once the others are taken into account."""
    settled = {claim: Settled(claim.reason, *claim.moves) for claim in claims}
    settled |= _beside_better_distances(claims)
    for changes in (_made_up_for(claims, settled), _read_again(claims)):
        for claim, cases in changes.items():
            reason = first_that_applies([(Reason.EXCLUDED, claim.is_excluded), *cases], settled[claim].reason)
            settled[claim] = settled[claim]._replace(reason=reason)
    return settled


def _read_again(claims: Sequence[Claim]) -> dict[Claim, list[tuple[Reason, Flags]]]:
    """Rule 13. A point that is lost in the ambient takes a level's place too, but shows nothing for it."""
    high = [claim for claim in claims if claim.reads_high]
    if not high:
        return {}
    adequate = {one: _at(one, one.is_adequate) for one in claims}
    telling = {one: _at(one, _is_telling(one)) for one in claims}
    at_any = _served(high, adequate, _is_the_limits, at_own_position=True)
    at_telling = _served(high, telling, _is_the_limits, at_own_position=True)
    beside = _by_position(claims)
    changes = {}
    for claim in high:
        may_give_way = ~_has_a_repeat_left_out(claim, beside[claim.reading.series.place])
        changes[claim] = [
            (Reason.REMEASURED, may_give_way & at_telling[claim]),
            (Reason.MADE_UP_FOR, may_give_way & at_any[claim]),
        ]
    return changes


def _has_a_repeat_left_out(claim: Claim, beside: list[Claim]) -> Flags:
    """Where some of its repeats were also read with the limit's settings, and one that was not is above the limit."""
    reading = claim.reading
    exact = [one for one in beside if _is_the_limits(one.reading.settings, reading.settings, claim.requirement.asked)]
    read_again = {name for one in exact for name in one.reading.repeat_names}
    is_left_out = np.zeros(len(reading.frequency_hz), dtype=bool)
    if not read_again & reading.repeat_names:
        return is_left_out
    strict, _ = claim.moves
    allowed_db = claim.limit_db + strict.fall_db
    for sweep in reading.sweeps:
        points = np.searchsorted(reading.frequency_hz, sweep.field.frequency_hz)
        is_other = np.array([name not in read_again for name in sweep.repeat])
        is_left_out[points] |= is_other & (excess_db(sweep.field.level_db, allowed_db[points]) > 0)
    return is_left_out


def _beside_better_distances(claims: Sequence[Claim]) -> dict[Claim, Settled]:
    """Rule 14."""
    remote = [claim for claim in claims if claim.remoteness]
    if not remote:
        return {}
    spanned = _served(remote, {one: _over(one, _is_telling(one)) for one in claims}, _is_the_limits_or_alike)
    sampled = _served(remote, {one: _at(one, _is_telling(one)) for one in claims}, _is_the_limits_or_alike)
    return {claim: _beside_a_better_distance(claim, spanned[claim], sampled[claim]) for claim in remote}


def _beside_a_better_distance(claim: Claim, is_spanned: Flags, is_sampled: Flags) -> Settled:
    strict, lenient = claim.moves
    if claim.is_farther:  # The field is no weaker nearer to the line, so it is at least its own level there.
        lenient = Move.none(len(is_sampled)).where(is_sampled, lenient)
    strict = lenient.where(is_spanned, strict)
    reason = claim.reason_under(strict, lenient)

    exceeds = is_any_of(reason, EXCEEDS)
    may_exceed = (reason == Reason.AMBIENT_UNSETTLED) & ~claim.ambient.accounts_for(claim.limit_db + strict.fall_db)
    cases = [
        (Reason.EXCLUDED, claim.is_excluded),
        (Reason.CONTRADICTED, exceeds & is_sampled & (not claim.is_farther)),
        (Reason.REPLACED, is_spanned & ~exceeds & ~may_exceed),
    ]
    return Settled(first_that_applies(cases, reason), strict, lenient)


def _made_up_for(claims: Sequence[Claim], settled: dict[Claim, Settled]) -> dict[Claim, list[tuple[Reason, Flags]]]:
    """Rule 15."""
    short = [claim for claim in claims if not claim.is_adequate.all()]
    if not short:
        return {}
    reaches = {one: _over(one, one.is_adequate) for one in claims}
    changes = {}
    for claim, is_spanned in _served(short, reaches, _is_no_less_known, at_own_position=True).items():
        is_kept = claim.is_adequate | is_any_of(settled[claim].reason, _NEVER_MADE_UP_FOR)
        changes[claim] = [(Reason.MADE_UP_FOR, is_spanned & ~is_kept)]
    return changes


def _is_the_limits(other: Settings, own: Settings, asked: Settings) -> bool:
    """What the limit names must be known to be so. What it leaves open must be the same in both readings."""
    if asked.detector:
        has_detector = other.detector == asked.detector
    else:
        has_detector = (other.detector, other.low_mode) == (own.detector, own.low_mode)
    if asked.bandwidth_hz:
        has_bandwidth = compare_bandwidths(other.bandwidth_hz, asked.bandwidth_hz) == 0
    else:
        has_bandwidth = other.bandwidth_hz == own.bandwidth_hz
    return has_detector and has_bandwidth and not other.has_other_axes


def _is_the_limits_or_alike(other: Settings, own: Settings, asked: Settings) -> bool:
    return other == own or _is_the_limits(other, own, asked)


def _is_no_less_known(other: Settings, own: Settings, asked: Settings) -> bool:
    """A reading of unknown settings cannot make up for one that is known to read low."""
    knows_detector = detector_rank(other.detector) is not None or detector_rank(own.detector) is None
    return knows_detector and (other.bandwidth_hz is not None or own.bandwidth_hz is None)


def _is_telling(claim: Claim) -> Flags:
    return claim.is_adequate & ~is_any_of(claim.reason, _LOST_IN_THE_AMBIENT)


def _at(claim: Claim, is_good: Flags) -> Spans:
    """Half a bandwidth to each side of every good point."""
    frequency_hz = claim.reading.frequency_hz[is_good]
    reach_hz = np.maximum(rounding_hz(frequency_hz), (claim.reading.settings.bandwidth_hz or 0) / 2)
    return Spans(frequency_hz - reach_hz, frequency_hz + reach_hz).merged()


def _over(claim: Claim, is_good: Flags) -> Spans:
    """The same, and the steps between them."""
    steps = steps_between(claim.reading.frequency_hz, claim.reading.joins_next, is_good)
    return Spans.joined([_at(claim, is_good), steps]).merged()


def _served(
    wanting: Sequence[Claim], reaches: dict[Claim, Spans], may_serve: MayServe, at_own_position: bool = False
) -> dict[Claim, Flags]:
    """For each that is wanting, where it is in the reach of another with fitting settings, at a better distance."""
    asked = wanting[0].requirement.asked
    by_settings = defaultdict(list)
    for claim in wanting:
        by_settings[claim.reading.settings].append(claim)

    served: dict[Claim, Flags] = {}
    for settings, alike in by_settings.items():
        fitting = {one: spans for one, spans in reaches.items() if may_serve(one.reading.settings, settings, asked)}
        served |= _from_a_better_distance(alike, fitting)
        if at_own_position:
            beside = _by_position(list(fitting))
            for claim in alike:
                others = [fitting[one] for one in beside[claim.reading.series.place] if one is not claim]
                served[claim] |= Spans.joined(others).contain(claim.reading.frequency_hz)
    return served


def _from_a_better_distance(wanting: list[Claim], others: dict[Claim, Spans]) -> dict[Claim, Flags]:
    span_counts = [len(spans.from_hz) for spans in others.values()]
    remoteness = np.repeat([other.remoteness for other in others], span_counts)
    grids_hz = [claim.reading.frequency_hz for claim in wanting]
    least = Spans.joined(list(others.values())).least(remoteness, grids_hz)
    return {claim: own + math.log(BETTER_RATIO) < claim.remoteness for claim, own in zip(wanting, least, strict=True)}


def _by_position(claims: Sequence[Claim]) -> dict[tuple[float, float, float], list[Claim]]:
    at_point = defaultdict(list)
    for claim in claims:
        at_point[claim.reading.series.place].append(claim)
    return at_point
