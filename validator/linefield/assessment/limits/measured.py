"""Judges a campaign's readings against a limit. `assess`, `compare --limit` and the gate all come here."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from linefield.assessment.job import Job
from linefield.assessment.limits.ambient import MAX_AMBIENT_SHARE, Ambient, ambients_of
from linefield.assessment.limits.claims import Claim, Claimer
from linefield.assessment.limits.doubts import blocking_doubts, doubts_of_the_terrain
from linefield.assessment.limits.evidence import (
    EXCEEDS,
    MEETS,
    WITH_A_MARGIN,
    Evidence,
    Measured,
    Place,
    Reason,
    excess_db,
    having,
    is_any_of,
    measured,
    steps_between,
)
from linefield.assessment.limits.moving import MODEL, Mover
from linefield.assessment.limits.places import Position, places_of
from linefield.assessment.limits.readings import Reading, readings_of
from linefield.assessment.limits.remarks import remarks_on_readings, unknown_settings
from linefield.assessment.limits.replacing import Settled, settle
from linefield.assessment.limits.sweeps import plain_sweeps
from linefield.assessment.limits.verdict import LimitResult, worst_to_show
from linefield.assessment.uncertainty import LevelBudget, level_budget
from linefield.campaign.settings import LimitSettings
from linefield.findings import doubts_among, without_doubts
from linefield.numerics.spans import Spans
from linefield.standards.limits import Limit, Requirement


def judge_readings(job: Job) -> LimitResult | None:
    campaign = job.campaign
    limit = job.limit
    if limit is None:
        return None
    mover = Mover.of(job, limit)
    budget = level_budget(campaign.manifest.uncertainty)
    antennas = _antennas(limit)
    measurements = [m for m in campaign.measurements if m.series.antenna in antennas]
    readings = readings_of(plain_sweeps(measurements, limit), limit.terms)
    ambients = ambients_of(readings, plain_sweeps(campaign.off_measurements, limit))
    claimer = Claimer(limit, mover, campaign.manifest.exclude)

    evidence = []
    for place, positions in places_of(readings, limit.distance_kind, mover.line).items():
        runs = []
        for requirement in limit.requirements:
            claims = _claims(positions, ambients, requirement, claimer)
            runs += [_evidence(claim, settled, place, budget, mover) for claim, settled in settle(claims).items()]
        evidence += _unless_much_is_ambient(runs)

    worst = worst_to_show(evidence)
    deciding = measured(having(evidence, *MEETS, *EXCEEDS))
    is_moved_by_the_model = mover.by_model and any((basis.moved_by == MODEL).any() for _, basis in measured(evidence))
    of_the_model = mover.findings if is_moved_by_the_model else ()
    return LimitResult(
        limit=limit,
        settings=campaign.manifest.limit or LimitSettings(),
        evidence=tuple(evidence),
        worst=worst,
        budget=_with_the_largest_move(budget, evidence, mover),
        remarks=(*remarks_on_readings(campaign, measurements, limit, evidence, mover), *without_doubts(of_the_model)),
        assumptions=tuple(unknown_settings((run.requirement.asked, basis.settings) for run, basis in deciding)),
        doubts=(
            *blocking_doubts(campaign, measurements, limit, evidence),
            *doubts_of_the_terrain(limit, evidence, mover),
            *doubts_among(of_the_model),
        ),
        rule=mover.rule,
        worst_by_model_db=tuple(_by_the_model_db(point, mover) for point in worst),
    )


def _antennas(limit: Limit) -> set[str]:
    """A rod's reading is an electric field, which only a limit in V/m can be meant for."""
    if limit.terms.antenna:
        return {limit.terms.antenna}
    return {"loop", "rod"} if limit.electric else {"loop"}


def _claims(
    positions: list[Position], ambients: dict[Reading, Ambient], requirement: Requirement, claimer: Claimer
) -> list[Claim]:
    claims = []
    for position in positions:
        for reading in position.readings:
            reach_hz = (reading.settings.bandwidth_hz or 0) / 2
            is_below = reading.frequency_hz[-1] + reach_hz < requirement.bands.from_hz[0]
            is_above = reading.frequency_hz[0] - reach_hz > requirement.bands.to_hz[-1]
            if not (is_below or is_above):
                claims.append(claimer.claim(reading, ambients[reading], position.point_m, requirement))
    return claims


def _evidence(claim: Claim, settled: Settled, place: Place, budget: LevelBudget, mover: Mover) -> Evidence:
    reading = claim.reading
    fall_db = settled.strict.fall_db
    holds = np.isfinite(claim.limit_db)
    basis = Measured(
        settings=reading.settings,
        is_rod=reading.series.antenna == "rod",
        field_db=reading.level_db,
        from_receiver=reading.source.from_receiver,
        correction_db=reading.source.correction_db,
        fall_db=fall_db,
        moved_by=settled.strict.by,
        time_s=reading.source.time_s,
        repeat=reading.source.repeat,
        ambient_db=claim.ambient.possible_db - fall_db,
        off_db=claim.ambient.read_db - fall_db,
        to_m=tuple(claim.to_m),
    )
    whole = Evidence(
        requirement=claim.requirement,
        place=place,
        frequency_hz=reading.frequency_hz,
        points_m=np.broadcast_to(claim.point_m, (len(holds), 3)),
        limit_db=claim.limit_db,
        level_db=reading.level_db - fall_db,
        least_db=claim.own_level_db(settled.strict) - settled.lenient.fall_db,
        uncertainty_db=np.hypot(budget.expanded_db, budget.coverage_factor * mover.standard_db(settled.strict)),
        reason=settled.reason,
        joins_next=reading.joins_next & np.append(holds[1:], False),
        covered=_covered(claim, settled),
        basis=basis,
    )
    return whole.part(holds)


def _covered(claim: Claim, settled: Settled) -> Spans:
    """A step across the end of the requirement's band covers the band up to that end."""
    reading = claim.reading
    holds = np.isfinite(claim.limit_db)
    is_shown = is_any_of(settled.reason, (*MEETS, *EXCEEDS, Reason.REMEASURED))
    is_good = claim.is_adequate & (is_shown | ~holds)
    counts = reading.joins_next & (holds | np.append(holds[1:], False))

    # Two levels that meet the limit say nothing of a notch between them that lies below both.
    level_db = np.where(settled.reason == Reason.WITHIN, reading.level_db - settled.strict.fall_db, np.nan)
    corners_hz, corners_db = claim.requirement.corners
    after = np.searchsorted(reading.frequency_hz, corners_hz)
    is_inside = (after > 0) & (after < len(level_db))
    after = after[is_inside]
    is_notch = excess_db(np.minimum(level_db[after - 1], level_db[after]), corners_db[is_inside]) > 0
    counts[after[is_notch] - 1] = False
    return steps_between(reading.frequency_hz, counts, is_good).merged()


def _unless_much_is_ambient(runs: list[Evidence]) -> list[Evidence]:
    """Ambient is set aside only at a position where it is a few carriers."""
    at_point = defaultdict(list)
    for run in runs:
        at_point[tuple(run.points_m[:1].ravel())].append(run)
    found: list[Evidence] = []
    for here in at_point.values():
        hidden_hz = np.concatenate([run.frequency_hz[run.reason == Reason.AMBIENT] for run in here])
        read_hz = np.concatenate([run.frequency_hz[run.reason != Reason.EXCLUDED] for run in here])
        if len(np.unique(hidden_hz)) > MAX_AMBIENT_SHARE * len(np.unique(read_hz)):
            found += map(_as_much_ambient, here)
        else:
            found += here
    return found


def _as_much_ambient(run: Evidence) -> Evidence:
    return replace(run, reason=np.where(run.reason == Reason.AMBIENT, Reason.MUCH_AMBIENT, run.reason))


def _with_the_largest_move(budget: LevelBudget, evidence: list[Evidence], mover: Mover) -> LevelBudget:
    run = max(having(evidence, *WITH_A_MARGIN), key=lambda run: run.uncertainty_db.max(), default=None)
    if run is None or not isinstance(run.basis, Measured):
        return budget
    point = run.uncertainty_db.argmax()
    if not run.basis.moved_by[point]:
        return budget
    term = mover.term(run.basis.fall_db[point], run.basis.moved_by[point])
    return replace(budget, terms=(*budget.terms, term))


def _by_the_model_db(point: Evidence, mover: Mover) -> float:
    """The level of a moved reading, had the site's model moved it."""
    basis = point.basis
    if not isinstance(basis, Measured) or not basis.moved_by[0]:
        return np.nan
    fall_db = mover.by_the_model(point.frequency_hz, point.points_m[0], np.array(basis.to_m), basis.is_rod)
    return float((point.level_db + basis.fall_db - fall_db)[0])
