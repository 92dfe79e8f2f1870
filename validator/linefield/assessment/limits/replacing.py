"""Which readings of one place give way to others, under one requirement."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.claims import Claim
from linefield.assessment.limits.evidence import EXCEEDS, Reason, is_any_of, steps_between
from linefield.assessment.limits.moving import Move
from linefield.campaign.sweeps import rounding_hz
from linefield.numerics.spans import Spans
from linefield.standards.receiver import Settings, detector_rank
from linefield.units import Flags, Indices

MayServe = Callable[[Settings, Settings, Settings], bool]
"""Of the settings of the other reading, of this one, and of the requirement."""
Reach = Callable[[Claim], Spans]


class Settled(NamedTuple):
    reason: Indices
    strict: Move
    lenient: Move


def settle(claims: Sequence[Claim]) -> dict[Claim, Settled]:
    """Each claim's reasons and moves, once the others are taken into account."""
    high = [claim for claim in claims if claim.reads_high]
    short = [claim for claim in claims if not claim.is_adequate.all()]
    remote = [claim for claim in claims if claim.remoteness]
    remeasured = _served(high, claims, _is_the_limits, _at_adequate_points, at_own_position=True)
    made_up_for = _served(short, claims, _is_no_less_known, _over_adequate_points, at_own_position=True)
    spanned = _served(remote, claims, _is_the_limits_or_alike, _over_telling_points)
    sampled = _served(remote, claims, _is_the_limits_or_alike, _at_telling_points)
    denied = _served(remote, claims, _is_the_limits_or_alike, _at_points_within)

    settled = {}
    for claim in claims:
        nowhere = np.zeros(len(claim.limit_db), dtype=bool)
        if claim in spanned:
            reason, strict, lenient = _with_better_distance(claim, spanned[claim], sampled[claim], denied[claim])
        else:
            reason, strict, lenient = Settled(claim.reason, *claim.moves)
        is_kept = claim.is_adequate | is_any_of(reason, (*EXCEEDS, Reason.CONTRADICTED, Reason.REPLACED))
        rules = {
            Reason.EXCLUDED: claim.is_excluded,
            Reason.REMEASURED: remeasured.get(claim, nowhere),
            Reason.MADE_UP_FOR: made_up_for.get(claim, nowhere) & ~is_kept,
        }
        settled[claim] = Settled(np.select(list(rules.values()), list(rules), reason), strict, lenient)
    return settled


def _with_better_distance(claim: Claim, is_spanned: Flags, is_sampled: Flags, is_denied: Flags) -> Settled:
    """Where one nearer to the limit's distance takes its place, it counts only if it is above the limit anyway."""
    strict, lenient = claim.moves
    # The field is no weaker nearer to the line, so a farther reading is at least its own level there.
    lenient = Move.none(len(is_sampled)).where(is_sampled & (claim.offset > 0), lenient)
    strict = lenient.where(is_spanned, strict)
    reason = claim.reason_under(strict, lenient)

    exceeds = is_any_of(reason, EXCEEDS)
    is_only_moved_above = exceeds & is_sampled & (claim.offset < 0)
    is_unexplained_as_read = ~claim.ambient.accounts_for(claim.limit_db)
    still_counts = exceeds | ((reason == Reason.AMBIENT_UNSETTLED) & is_unexplained_as_read)
    rules = {
        Reason.CONTRADICTED: is_only_moved_above & is_denied,
        Reason.REPLACED: is_only_moved_above | (is_spanned & ~still_counts),
    }
    return Settled(np.select(list(rules.values()), list(rules), reason), strict, lenient)


def _is_the_limits(other: Settings, own: Settings, asked: Settings) -> bool:
    """What the limit names must be known to be so. What it leaves open must be the same in both readings."""
    if asked.detector:
        has_detector = other.detector == asked.detector
    else:
        has_detector = (other.detector, other.low_mode) == (own.detector, own.low_mode)
    has_bandwidth = other.against(asked)[1] == 0 if asked.bandwidth_hz else other.bandwidth_hz == own.bandwidth_hz
    return has_detector and has_bandwidth and not other.has_other_axes


def _is_the_limits_or_alike(other: Settings, own: Settings, asked: Settings) -> bool:
    return other == own or _is_the_limits(other, own, asked)


def _is_no_less_known(other: Settings, own: Settings, asked: Settings) -> bool:
    """A reading of unknown settings cannot make up for one that is known to read low."""
    knows_detector = detector_rank(other.detector) is not None or detector_rank(own.detector) is None
    return knows_detector and (other.bandwidth_hz is not None or own.bandwidth_hz is None)


def _at(claim: Claim, is_good: Flags) -> Spans:
    """Half a bandwidth to each side of every good point."""
    frequency_hz = claim.reading.frequency_hz[is_good]
    reach_hz = np.maximum(rounding_hz(frequency_hz), (claim.reading.settings.bandwidth_hz or 0) / 2)
    return Spans(frequency_hz - reach_hz, frequency_hz + reach_hz)


def _over(claim: Claim, is_good: Flags) -> Spans:
    """The same, and the steps between them."""
    steps = steps_between(claim.reading.frequency_hz, claim.reading.joins_next, is_good)
    return Spans.joined([_at(claim, is_good), steps])


def _is_telling(claim: Claim) -> Flags:
    """A point that is lost in the ambient says nothing that could replace another."""
    return claim.is_adequate & ~is_any_of(claim.reason, (Reason.AMBIENT, Reason.AMBIENT_UNSETTLED))


def _at_adequate_points(claim: Claim) -> Spans:
    return _at(claim, claim.is_adequate)


def _over_adequate_points(claim: Claim) -> Spans:
    return _over(claim, claim.is_adequate)


def _at_telling_points(claim: Claim) -> Spans:
    return _at(claim, _is_telling(claim))


def _over_telling_points(claim: Claim) -> Spans:
    return _over(claim, _is_telling(claim))


def _at_points_within(claim: Claim) -> Spans:
    return _at(claim, _is_telling(claim) & ~is_any_of(claim.reason, EXCEEDS))


def _served(
    wanting: Sequence[Claim], claims: Sequence[Claim], may_serve: MayServe, reach: Reach, at_own_position: bool = False
) -> dict[Claim, Flags]:
    """For each that is wanting, where another with fitting settings was read nearer to the limit's distance."""
    if not wanting:
        return {}
    asked = claims[0].requirement.asked
    reaches = {claim: reach(claim).merged() for claim in claims}
    by_settings = defaultdict(list)
    for claim in wanting:
        by_settings[claim.reading.settings].append(claim)

    served: dict[Claim, Flags] = {}
    for settings, alike in by_settings.items():
        fitting = {other: reaches[other] for other in claims if may_serve(other.reading.settings, settings, asked)}
        served |= _from_a_better_distance(alike, fitting)
        if at_own_position:
            for claim, is_served in _from_the_same_position(alike, fitting).items():
                served[claim] |= is_served
    return served


def _from_a_better_distance(wanting: list[Claim], others: dict[Claim, Spans]) -> dict[Claim, Flags]:
    remoteness = np.repeat([other.remoteness for other in others], [len(spans.from_hz) for spans in others.values()])
    grids_hz = [claim.reading.frequency_hz for claim in wanting]
    least = Spans.joined(list(others.values())).least(remoteness, np.concatenate(grids_hz))
    parts = np.split(least, np.cumsum([len(grid_hz) for grid_hz in grids_hz])[:-1])
    return {claim: part < claim.remoteness for claim, part in zip(wanting, parts, strict=True)}


def _from_the_same_position(wanting: list[Claim], others: dict[Claim, Spans]) -> dict[Claim, Flags]:
    at_point = defaultdict(list)
    for other in others:
        at_point[other.reading.series.place].append(other)
    served = {}
    for claim in wanting:
        beside = [others[other] for other in at_point[claim.reading.series.place] if other is not claim]
        served[claim] = Spans.joined(beside).contain(claim.reading.frequency_hz)
    return served
