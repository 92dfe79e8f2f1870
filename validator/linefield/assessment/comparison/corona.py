"""What even corona adds to the uncertainty of a residual."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from linefield.assessment.comparison.budget import CORONA_LEVEL, Contribution
from linefield.assessment.comparison.patterns import LEAST_OFFSET_DB
from linefield.assessment.comparison.verdict import Judgement
from linefield.assessment.site import Prediction, as_compared_db, corona_powers_at, site_as_compared
from linefield.campaign.profile import Profile
from linefield.findings import Finding, caution, note
from linefield.model.endless_line import CrossSection, extreme_sections, section_abreast
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.solver.corona.estimates import estimates_of, largest_standard_db
from linefield.standards.receiver import Settings
from linefield.units import Floats, Indices

_ONE_PROFILE_M = 20.0
"""Places that lie within this along the line see the same cross-section."""


def contributions_of(
    scenario: Scenario, profile: Profile, rows: Indices, prediction: Prediction
) -> Iterator[Contribution]:
    if not scenario.even_sources:
        return
    standard_db = largest_standard_db(estimates_of(scenario))
    site = site_as_compared(scenario, profile)

    def corona_power(hanging: CrossSection | None = None) -> Floats:
        return corona_powers_at(site, profile.frequency_hz[rows], profile.points_m, profile.is_rod, hanging)

    usual = corona_power()
    others = np.maximum(prediction.power - usual, 0) if scenario.placed_sources else 0

    def largest_change_db(variants: list[Floats]) -> Floats:
        own_db = as_compared_db(profile, rows, others + usual)
        changes_db = [as_compared_db(profile, rows, others + corona) - own_db for corona in variants]
        return np.asarray(np.nan_to_num(np.abs(changes_db).max(axis=0)))

    # The strength of a lone source cancels in an attenuation.
    if standard_db and (profile.by_level or len(scenario.sources) > 1):
        gain = 10 ** (standard_db / 10)
        yield Contribution(CORONA_LEVEL, note("corona_budget.level"), largest_change_db([usual * gain, usual / gain]))
    if sections := _sections_seen(scenario.line, profile.points_m[:, 1]):
        change_db = largest_change_db([corona_power(section) for section in sections])
        yield Contribution("sag under corona", note("corona_budget.sag"), change_db / math.sqrt(3))


def _sections_seen(line: Line, along_m: Floats) -> tuple[CrossSection, ...]:
    extremes = extreme_sections(line)
    if extremes and np.ptp(along_m) < _ONE_PROFILE_M:
        return (section_abreast(line, float(np.median(along_m))),)
    return extremes


def with_the_receiver_checked(judgement: Judgement, scenario: Scenario, profile: Profile) -> Judgement:
    """Levels that agree although the receivers differ do so by chance, and a miss says nothing either."""
    if not profile.by_level:
        return judgement
    for source, measurement in product(scenario.even_sources, profile.campaign.measurements):
        field = measurement.field
        of_the_corona = Settings(*source.receiver)
        for bandwidth_hz in np.unique(np.nan_to_num(field.bandwidth_hz)).tolist():
            of_the_readings = Settings(field.detector, bandwidth_hz or None)
            if any(of_the_readings.against(of_the_corona)):
                return replace(judgement, verdict="inconclusive", reason=note("corona_model.other_receiver"))
    return judgement


def shared_offset(scenario: Scenario, profile: Profile, judgement: Judgement) -> Finding | None:
    """Levels that are all off by about the same point to the estimate, and not to a position."""
    overall = judgement.overall
    is_shared = abs(overall.bias_db) > max(2 * overall.scatter_db, LEAST_OFFSET_DB)
    if scenario.even_sources and profile.by_level and is_shared:
        return caution("corona_model.shared_offset", offset_db=-overall.bias_db)
    return None
