"""Judges a scenario's predicted levels against a limit, and finds the filter that they need."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.contour import Contour, stretch_m
from linefield.assessment.limits.evidence import (
    Evidence,
    Place,
    Predicted,
    Reason,
    excess_db,
    first_that_applies,
    predicted,
    steps_between,
)
from linefield.assessment.limits.remarks import unknown_settings
from linefield.assessment.limits.verdict import LimitResult, worst_points
from linefield.assessment.site import in_range, range_hz
from linefield.assessment.uncertainty import LevelBudget
from linefield.campaign.settings import LimitSettings, Term, UncertaintySettings
from linefield.campaign.sweeps import gaps_in
from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.findings import Finding, caution, doubts_among, note, without_doubts
from linefield.model.cross_sections import beyond_the_ends_m
from linefield.model.idle_keys import idle_keys
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.numerics.spans import Spans
from linefield.progress import Progress, part_of
from linefield.solver.cautions import image_range
from linefield.solver.spread import changes_db
from linefield.standards.limits import Limit, Requirement
from linefield.standards.receiver import Settings
from linefield.units import SPEED_OF_LIGHT_M_S, Flags, Floats, format_band

_STEPS_PER_RESONANCE = 4


def judged_frequencies(scenario: Scenario, limit: Limit) -> Floats:
    """The observers', and within their span every one of the spectra and every corner of the limit."""
    asked = np.array(scenario.observers.frequencies_hz)
    listed = [np.array(spectrum.frequencies_hz) for spectrum in scenario.all_spectra]
    if not asked.size and not listed:
        raise InputError(f"{scenario.origin}: give observers.frequencies_hz, or a source with a spectrum")
    low_hz, high_hz = (asked.min(), asked.max()) if asked.size else range_hz(scenario)
    further = np.concatenate([*listed, limit.corners_hz])
    frequency_hz = np.union1d(asked, further[(further >= low_hz) & (further <= high_hz) & in_range(scenario, further)])
    if not (frequency_hz := frequency_hz[limit.covers(frequency_hz)]).size:
        raise InputError(f"{scenario.origin}: no frequency lies within the limit's band, {format_band(*limit.band_hz)}")
    return frequency_hz


class _Levels(NamedTuple):
    """The highest on a contour, at ascending frequencies."""

    frequency_hz: Floats
    level_db: Floats
    numerical_db: Floats
    points_m: Floats
    basis: Predicted


def judge_prediction(
    scenario: Scenario, limit: Limit, settings: LimitSettings, uncertainty: UncertaintySettings, progress: Progress
) -> LimitResult:
    terms = limit.terms
    frequency_hz = judged_frequencies(scenario, limit)
    if terms.antenna == "rod" and not scenario.line.is_solved:
        raise InputError(f'{scenario.origin}: a limit for a rod needs the electric field, and so currents = "solved"')
    electric = scenario.line.is_solved and (terms.antenna == "rod" or (limit.electric and terms.antenna is None))
    stated = LevelBudget(uncertainty.coverage_factor, uncertainty.terms)
    place = Place(note("scope.contour", **_stretch(scenario)))

    evidence = []
    levels_at = {}
    kept = Solutions.of_currents()
    distances_m = sorted({requirement.distance_m for requirement in limit.requirements})
    for number, distance_m in enumerate(distances_m):
        requirements = [requirement for requirement in limit.requirements if requirement.distance_m == distance_m]
        here_hz = frequency_hz[Spans.joined([one.bands for one in requirements]).contain(frequency_hz)]
        if here_hz.size:
            contour = Contour(distance_m, limit.distance_kind, terms.axes or "total", electric, kept)
            share = part_of(progress, number / len(distances_m), (number + 1) / len(distances_m))
            levels_at[distance_m] = _levels(scenario, contour, here_hz, stated, share)
            evidence += [_evidence(levels_at[distance_m], one, place, limit, scenario) for one in requirements]

    worst = worst_points(evidence)
    terms_of_budget = [_numerical_term(point, levels_at[point.requirement.distance_m], stated) for point in worst[:1]]
    return LimitResult(
        limit=limit,
        settings=settings,
        evidence=tuple(evidence),
        worst=worst,
        budget=replace(stated, terms=(*terms_of_budget, *stated.terms)),
        remarks=(*_remarks(scenario, limit, evidence, electric), *idle_keys(scenario), *without_doubts(limit.findings)),
        assumptions=tuple(_assumptions(scenario, limit)),
        doubts=tuple(doubts_among(limit.findings)),
    )


def _levels(
    scenario: Scenario, contour: Contour, frequency_hz: Floats, stated: LevelBudget, progress: Progress
) -> _Levels:
    share = 0.3 if scenario.ranges.given else 1
    highest = contour.highest(scenario, frequency_hz, part_of(progress, 0, share))
    level_db, numerical_db = highest[:, :2].T

    def of_variant(site: Scenario) -> Floats:
        return contour.highest(site, frequency_hz, part_of(None, 0, 1), draft=True)[:, 0]

    changes = changes_db(scenario, of_variant, part_of(progress, share, 1))
    if changes is None:
        changes = np.zeros((1, len(frequency_hz)))
    route = scenario.line.route
    basis = Predicted(
        above_db=changes.max(axis=0, initial=0),
        below_db=-changes.min(axis=0, initial=0),
        error_db=np.hypot(numerical_db, stated.expanded_db),
        plan_m=route.points(highest[:, 2:])[:, :2].round(1),
    )
    return _Levels(frequency_hz, level_db, numerical_db, route.rounded(highest[:, 2:], 1), basis)


def _evidence(levels: _Levels, requirement: Requirement, place: Place, limit: Limit, scenario: Scenario) -> Evidence:
    frequency_hz = levels.frequency_hz
    limit_db = np.full(len(frequency_hz), np.nan)
    reads_low = np.zeros(len(frequency_hz), dtype=bool)
    reads_high = np.zeros(len(frequency_hz), dtype=bool)
    for settings, rows in _settings_of_the_sources(scenario, frequency_hz):
        limit_db[rows] = np.fmin(limit_db[rows], limit.level_db(requirement, settings, frequency_hz[rows]))
        reads_low[rows] |= settings.reads_low(requirement.asked)
        reads_high[rows] |= settings.reads_high(requirement.asked)

    margin_db = excess_db(limit_db, levels.level_db)
    cases = [
        (Reason.ABOVE_BUT_READS_HIGH, (margin_db < 0) & reads_high),
        (Reason.ABOVE, margin_db < 0),
        (Reason.WITHIN, (margin_db >= 0) & ~reads_low),
    ]
    holds = np.isfinite(limit_db)
    is_resolved = np.diff(frequency_hz) <= _resolving_step_hz(scenario.line)
    joins_next = np.append(~gaps_in(frequency_hz)[: len(is_resolved)] & is_resolved, False)
    # A pass must survive the top of the band, and a fail its bottom.
    spread_db = np.where(margin_db >= 0, levels.basis.above_db, levels.basis.below_db)
    whole = Evidence(
        requirement=requirement,
        place=place,
        frequency_hz=frequency_hz,
        points_m=levels.points_m,
        limit_db=limit_db,
        level_db=levels.level_db,
        least_db=levels.level_db,
        uncertainty_db=spread_db + levels.basis.error_db,
        reason=first_that_applies(cases, otherwise=Reason.READS_LOW),
        joins_next=joins_next & np.append(holds[1:], False),
        covered=steps_between(frequency_hz, joins_next, ~reads_low).merged(),
        basis=levels.basis,
    )
    return whole.part(holds)


def _settings_of_the_sources(scenario: Scenario, frequency_hz: Floats) -> Iterator[tuple[Settings, Flags]]:
    """The settings that each spectrum holds for, and the frequencies at which it does."""
    if not all(source.all_spectra for source in scenario.sources):
        yield Settings(), np.ones(len(frequency_hz), dtype=bool)
    for spectrum in scenario.all_spectra:
        bandwidth_hz = np.nan_to_num(spectrum.bandwidth_at(frequency_hz))
        for own_hz in np.unique(bandwidth_hz).tolist():
            yield Settings(spectrum.detector, own_hz or None), bandwidth_hz == own_hz


def _assumptions(scenario: Scenario, limit: Limit) -> Iterator[Finding]:
    own = [settings for settings, _ in _settings_of_the_sources(scenario, np.array(limit.band_hz))]
    yield from unknown_settings((requirement.asked, one) for requirement in limit.requirements for one in own)


def _numerical_term(point: Evidence, levels: _Levels, stated: LevelBudget) -> Term:
    expanded_db = levels.numerical_db[np.searchsorted(levels.frequency_hz, point.frequency_hz[0])]
    standard_db = round(min(expanded_db / stated.coverage_factor, 100), 3)
    return Term(name="numerical error", value_db=standard_db, distribution="normal")


def filter_needed_db(run: Evidence, basis: Predicted) -> tuple[Floats, Floats]:
    """The attenuation that brings each level to the limit, and that which brings it there with its uncertainty."""
    return (-run.margin_db).clip(min=0), (basis.above_db + basis.error_db - run.margin_db).clip(min=0)


def _stretch(scenario: Scenario) -> dict[str, float]:
    from_m, to_m = stretch_m(scenario)
    return {"from_m": from_m, "to_m": to_m}


def _resolving_step_hz(line: Line) -> float:
    """A wider step could pass over a resonance of the line."""
    if not (line.is_solved or line.end_reflection):
        return np.inf
    return SPEED_OF_LIGHT_M_S / (2 * (line.span_m if line.continues else line.length_m)) / _STEPS_PER_RESONANCE


def _remarks(scenario: Scenario, limit: Limit, evidence: list[Evidence], electric: bool) -> Iterator[Finding]:
    line = scenario.line
    frequency_hz = np.unique(np.concatenate([run.frequency_hz for run in evidence]))
    yield note("predicted.stretch", **_stretch(scenario))
    if beyond_the_ends_m(line, np.array(stretch_m(scenario))).any():
        yield caution("predicted.beyond_the_ends", start_m=line.ends_m[0], end_m=line.ends_m[1])
    needed_db, guarded_db = np.hstack([filter_needed_db(run, basis) for run, basis in predicted(evidence)]).max(axis=1)
    if guarded_db > 0:
        yield caution("predicted.filter", needed_db=needed_db, guarded_db=guarded_db)
    if not scenario.ranges.given:
        yield caution("predicted.no_ranges")
    spectra = scenario.all_spectra
    if not all(source.all_spectra for source in scenario.sources):
        yield caution("predicted.no_spectrum")
    if not all(spectrum.bandwidths_hz for spectrum in spectra):
        yield caution("predicted.no_bandwidth")
    if left := {f for spectrum in spectra for f in spectrum.frequencies_hz} - set(frequency_hz):
        yield caution("predicted.left_out", count=len(left), band=(min(left), max(left)))
    if limit.electric and not electric:
        yield note("predicted.from_magnetic")
    if np.diff(frequency_hz).max(initial=0) > (step_hz := _resolving_step_hz(line)):
        yield caution("predicted.wide_steps", step_hz=step_hz)
    places_m = np.concatenate([run.points_m for run in evidence])
    yield from image_range(scenario, frequency_hz, places_m, places_m)
