"""Judges a scenario's predicted levels against a limit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits import predicted_corona
from linefield.assessment.limits.contour import Antenna, LimitContour, stretch_m
from linefield.assessment.limits.emissions import Emission, emissions, holes
from linefield.assessment.limits.evidence import (
    Evidence,
    Place,
    Predicted,
    Reason,
    excess_db,
    first_that_applies,
    points_where,
    predicted,
    steps_between,
)
from linefield.assessment.limits.predicted_remarks import Pairing, doubts_of, lacking_db, remarks_of, statements_of
from linefield.assessment.limits.remarks import unknown_settings
from linefield.assessment.limits.verdict import WORST_SHOWN, LimitResult, is_one_peak, worst_points
from linefield.assessment.uncertainty import LevelBudget, prediction_budget
from linefield.campaign.settings import LimitSettings, Term, UncertaintySettings
from linefield.errors import InputError
from linefield.findings import Finding, doubts_among, note, without_doubts
from linefield.model.idle_keys import idle_keys
from linefield.model.scenario import Scenario
from linefield.numerics.spans import Spans
from linefield.progress import Progress
from linefield.quantities import format_band
from linefield.solver.corona.estimates import Estimate, estimates_of, largest_standard_db
from linefield.solver.engine_choice import traits_of
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import Effort
from linefield.solver.search.ranges import Search
from linefield.standards.limits import Limit, Requirement
from linefield.standards.receiver import Settings
from linefield.units import Flags, Floats

_LARGEST_TERM_DB = 100
"""The table of terms takes no more. The verdict has the error itself."""


class _Booked(NamedTuple):
    emission: Emission
    contour: LimitContour
    searches: list[Search]
    """One for each soil."""


def judge_prediction(
    scenario: Scenario, limit: Limit, settings: LimitSettings, uncertainty: UncertaintySettings, progress: Progress
) -> LimitResult:
    antennas = _antennas(scenario, limit)
    budget = prediction_budget(uncertainty)
    from_m, to_m = stretch_m(scenario)
    place = Place(note("scope.contour", from_m=from_m, to_m=to_m, antennas=_named(antennas)))
    estimates = estimates_of(scenario)
    effort = Effort(scenario.solver.search_minutes, progress)
    booked = list(_booked(scenario, limit, antennas, effort))
    if not booked:
        raise InputError(f"{scenario.origin}: no frequency lies within the limit's band, {format_band(*limit.band_hz)}")

    evidence = []
    pairings = []
    for emission, contour, searches in booked:
        curve = emission.levels(Curve.highest([search.run() for search in searches]))
        basis = _basis(emission, curve, antennas, budget, estimates, may_be_filtered=bool(scenario.placed_sources))
        for requirement in limit.requirements:
            if requirement.distance_m == contour.distance_m:
                run, own_pairings = _evidence(emission, curve, basis, requirement, place, limit)
                if run.frequency_hz.size:
                    evidence.append(run)
                pairings += own_pairings
    effort.finish()

    worst = _worst_peaks(evidence)
    of_the_worst = _terms_at(worst[0], budget) if worst else ()
    findings = [*predicted_corona.findings_of(scenario, estimates), *limit.findings]
    return LimitResult(
        limit=limit,
        settings=settings,
        evidence=tuple(evidence),
        worst=worst,
        budget=replace(budget, terms=(*of_the_worst, *budget.terms)),
        statements=tuple(statements_of(scenario, limit, evidence, pairings)),
        remarks=(*remarks_of(scenario, limit, evidence), *idle_keys(scenario), *without_doubts(findings)),
        assumptions=tuple(unknown_settings((one.asked, one.own) for one in pairings)),
        doubts=(*doubts_of(scenario, limit, evidence), *doubts_among(findings)),
    )


def _worst_peaks(evidence: list[Evidence]) -> tuple[Evidence, ...]:
    """By their margin, but the frequency that needs most with the uncertainty comes second if it is another one."""
    worst = worst_points(points_where(evidence, _is_a_peak))
    if not worst:
        return ()
    lacking = [(run, np.nan_to_num(lacking_db(run, basis), nan=-np.inf)) for run, basis in predicted(evidence)]
    run, own_db = max(lacking, key=lambda pair: pair[1].max())
    deciding = run.part(np.array([own_db.argmax()]))
    if any(is_one_peak(deciding, point) for point in worst):
        return worst
    return (worst[0], deciding, *worst[1:])[:WORST_SHOWN]


def _is_a_peak(run: Evidence) -> Flags:
    """No neighbour on its curve has a smaller margin."""
    step_db = np.where(run.joins_next[:-1], np.diff(run.margin_db), 0)
    next_is_smaller = np.append(step_db < 0, False)
    last_is_smaller = np.append(False, step_db > 0)
    return np.asarray(~next_is_smaller & ~last_is_smaller)


def _antennas(scenario: Scenario, limit: Limit) -> tuple[Antenna, ...]:
    """A limit in V/m that names no antenna may be meant for either."""
    named = limit.terms.antenna
    gives_electric_field = traits_of(scenario.line).gives_electric_field
    if named == "rod" and not gives_electric_field:
        raise InputError(f'{scenario.origin}: a limit for a rod needs the electric field, and so currents = "solved"')
    if named is None and limit.electric and gives_electric_field:
        return "loop", "rod"
    return ("rod",) if named == "rod" else ("loop",)


def _named(antennas: tuple[Antenna, ...]) -> Finding:
    if len(antennas) > 1:
        return note("antennas.loop_and_rod")
    return note("antennas.rod") if "rod" in antennas else note("antennas.loop")


def _booked(scenario: Scenario, limit: Limit, antennas: tuple[Antenna, ...], effort: Effort) -> Iterator[_Booked]:
    given_hz = np.union1d(scenario.observers.frequencies_hz, limit.corners_hz)
    for distance_m in sorted({requirement.distance_m for requirement in limit.requirements}):
        bands = Spans.joined([one.bands for one in limit.requirements if one.distance_m == distance_m]).merged()
        contour = LimitContour(distance_m, limit.distance_kind, limit.terms.axes or "total", antennas)
        for emission in emissions(scenario, limit, bands):
            question = emission.question(contour, given_hz)
            sites = question.scenario.for_each_soil()
            yield _Booked(emission, contour, [Search(replace(question, scenario=site), effort) for site in sites])


def _basis(
    emission: Emission,
    curve: Curve,
    antennas: tuple[Antenna, ...],
    budget: LevelBudget,
    estimates: tuple[Estimate, ...],
    may_be_filtered: bool,
) -> Predicted:
    level_db = curve.level_db.max(axis=1)
    numerical_db = (curve.level_db + curve.error_db).max(axis=1) - level_db
    by_antenna = dict(zip(antennas, curve.level_db.T, strict=True))
    not_judged = np.full(len(level_db), np.nan)
    others_db = np.hypot(numerical_db, budget.expanded_db)
    corona_db = curve.corona_db.max(axis=1)
    corona_u_db = budget.coverage_factor * largest_standard_db(estimates)
    floor_db = corona_db if may_be_filtered else not_judged
    raised_db = predicted_corona.change_db(curve.top_db.max(axis=1), corona_db, corona_u_db)
    lowered_db = predicted_corona.change_db(curve.bottom_db.min(axis=1), corona_db, -corona_u_db)
    return Predicted(
        above_db=curve.top_db.max(axis=1) - level_db,
        below_db=level_db - curve.bottom_db.max(axis=1),
        expanded_db=np.hypot(others_db, raised_db),
        expanded_below_db=np.hypot(others_db, lowered_db),
        corona_db=corona_db,
        estimate_db=raised_db,
        floor_db=floor_db,
        guarded_floor_db=floor_db + np.hypot(budget.expanded_db, corona_u_db),
        plan_m=emission.scenario.line.route.points(_worst_places_m(curve))[:, :2].round(1),
        numerical_db=numerical_db,
        source_db=emission.source_db(curve.frequency_hz),
        unfiltered_db=curve.unfiltered_db.max(axis=1),
        loop_db=by_antenna.get("loop", not_judged),
        rod_db=by_antenna.get("rod", not_judged),
        antennas=antennas,
        is_finished=~curve.is_open,
    )


def _worst_places_m(curve: Curve) -> Floats:
    return np.asarray(curve.places_m[np.arange(len(curve.frequency_hz)), curve.level_db.argmax(axis=1)])


def _evidence(
    emission: Emission, curve: Curve, basis: Predicted, requirement: Requirement, place: Place, limit: Limit
) -> tuple[Evidence, list[Pairing]]:
    """With the settings of the spectra that it rests on."""
    scenario = emission.scenario
    frequency_hz = curve.frequency_hz
    limit_db, reads_low, reads_high, pairings = _asked_of_the_sources(scenario, frequency_hz, requirement, limit)
    level_db = curve.level_db.max(axis=1)
    margin_db = excess_db(limit_db, level_db)
    cases = [
        (Reason.ABOVE_BUT_READS_HIGH, (margin_db < 0) & reads_high),
        (Reason.ABOVE, margin_db < 0),
        (Reason.UNFINISHED, curve.is_open),
        (Reason.WITHIN, (margin_db >= 0) & ~reads_low),
    ]
    holds = np.isfinite(limit_db)
    joins_next = _joins_next(emission, frequency_hz)
    is_shown = ~reads_low & ~curve.is_open
    if emission.is_continuous:
        covered = steps_between(frequency_hz, joins_next, is_shown).merged()
    else:
        covered = emission.covered if is_shown[holds].all() else Spans.joined([])
    # A pass must survive the top of the band, and a fail its bottom.
    spread_db = np.where(margin_db >= 0, basis.above_db, basis.below_db)
    in_a_hole = _in_a_hole(emission, frequency_hz)
    # With two antennas a fail must hold for both. The guard band takes the spread off, so it is added back here.
    least_db = curve.bottom_db.min(axis=1) + basis.below_db
    least_db[in_a_hole | (curve.is_open & bool(scenario.axes_of_ranges))] = -np.inf
    whole = Evidence(
        requirement=requirement,
        place=place,
        frequency_hz=frequency_hz,
        points_m=scenario.line.route.rounded(_worst_places_m(curve), 1),
        limit_db=limit_db,
        level_db=level_db,
        least_db=least_db,
        uncertainty_db=spread_db + basis.expanded_toward_db(margin_db),
        reason=first_that_applies(cases, otherwise=Reason.READS_LOW),
        joins_next=joins_next & np.append(holds[1:], False),
        covered=covered,
        basis=basis,
    )
    # In a hole the level is only interpolated. That may withhold a pass, but shows nothing to be met.
    is_far_within = whole.has([Reason.WITHIN]) & (lacking_db(whole, basis) <= 0)
    return whole.part(holds & ~(in_a_hole & is_far_within)), pairings


class _Asked(NamedTuple):
    """At each frequency the strictest limit of any source, and whether any source's settings read low or high."""

    limit_db: Floats
    reads_low: Flags
    reads_high: Flags
    pairings: list[Pairing]


def _asked_of_the_sources(scenario: Scenario, frequency_hz: Floats, requirement: Requirement, limit: Limit) -> _Asked:
    limit_db = np.full(len(frequency_hz), np.nan)
    reads_low = np.zeros(len(frequency_hz), dtype=bool)
    reads_high = np.zeros(len(frequency_hz), dtype=bool)
    pairings = []
    for settings, rows in _settings_of_the_sources(scenario, frequency_hz):
        own_db = limit.level_db(requirement, settings, frequency_hz[rows])
        limit_db[rows] = np.fmin(limit_db[rows], own_db)
        reads_low[rows] |= settings.reads_low(requirement.asked)
        reads_high[rows] |= settings.reads_high(requirement.asked)
        own_hz = frequency_hz[rows][np.isfinite(own_db)]
        if own_hz.size:
            pairings.append(Pairing(requirement.asked, settings, own_hz[[0, -1]].tolist()))
    return _Asked(limit_db, reads_low, reads_high, pairings)


def _in_a_hole(emission: Emission, frequency_hz: Floats) -> Flags:
    found = Spans.joined([holes(spectrum) for spectrum in emission.scenario.all_spectra])
    return found.contain(frequency_hz) & ~np.isin(frequency_hz, found)


def _joins_next(emission: Emission, frequency_hz: Floats) -> Flags:
    middle_hz = (frequency_hz[:-1] + frequency_hz[1:]) / 2
    return np.append(emission.is_continuous & ~_in_a_hole(emission, middle_hz), False)


def _settings_of_the_sources(scenario: Scenario, frequency_hz: Floats) -> Iterator[tuple[Settings, Flags]]:
    """The settings that each spectrum holds for, and the frequencies at which it does."""
    if not all(source.all_spectra for source in scenario.sources):
        yield Settings(), np.ones(len(frequency_hz), dtype=bool)
    for spectrum in scenario.all_spectra:
        bandwidth_hz = np.nan_to_num(spectrum.bandwidth_at(frequency_hz))
        for own_hz in np.unique(bandwidth_hz).tolist():
            yield Settings(spectrum.detector, own_hz or None), bandwidth_hz == own_hz


def _terms_at(point: Evidence, budget: LevelBudget) -> Iterator[Term]:
    """Those that change with the frequency."""
    assert isinstance(point.basis, Predicted)

    def term(name: str, expanded_db: float) -> Term:
        standard_db = float(np.fmin(expanded_db / budget.coverage_factor, _LARGEST_TERM_DB))
        return Term(name=name, value_db=round(standard_db, 3), distribution="normal")

    yield term("numerical error", point.basis.numerical_db[0])
    if point.basis.estimate_db[0] > 0:
        yield term("the estimated level of corona", point.basis.estimate_db[0])
