"""What even corona adds to the uncertainty of a residual."""

import math
from collections.abc import Iterator

import numpy as np

from linefield.assessment.comparison.budget import CORONA_LEVEL, Contribution
from linefield.assessment.site import Prediction, as_compared_db, corona_powers_at
from linefield.campaign.profile import Profile
from linefield.findings import note
from linefield.model.endless_line import CrossSection, extreme_sections, section_abreast
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.solver.corona.estimates import estimates_of, largest_standard_db
from linefield.units import Floats, Indices

_ONE_PROFILE_M = 20.0
"""Places that lie within this along the line see the same cross-section."""


def contributions_of(
    scenario: Scenario, profile: Profile, rows: Indices, prediction: Prediction
) -> Iterator[Contribution]:
    if not scenario.even_sources:
        return
    standard_db = largest_standard_db(estimates_of(scenario))
    matters = profile.by_level or len(scenario.sources) > 1
    site = scenario if profile.by_level else scenario.for_attenuation()
    where = profile.frequency_hz[rows], profile.points_m, profile.is_rod
    usual = corona_powers_at(site, *where)
    others = np.maximum(prediction.power - usual, 0) if scenario.placed_sources else 0

    def largest_change_db(variants: list[Floats]) -> Floats:
        own_db = as_compared_db(profile, rows, others + usual)
        changes_db = [as_compared_db(profile, rows, others + corona) - own_db for corona in variants]
        return np.asarray(np.nan_to_num(np.abs(changes_db).max(axis=0)))

    if standard_db and matters:
        gain = 10 ** (standard_db / 10)
        yield Contribution(CORONA_LEVEL, note("corona_budget.level"), largest_change_db([usual * gain, usual / gain]))
    if sections := _sections_seen(scenario.line, profile.points_m[:, 1]):
        change_db = largest_change_db([corona_powers_at(site, *where, section) for section in sections])
        yield Contribution("sag under corona", note("corona_budget.sag"), change_db / math.sqrt(3))


def _sections_seen(line: Line, along_m: Floats) -> tuple[CrossSection, ...]:
    extremes = extreme_sections(line)
    if extremes and np.ptp(along_m) < _ONE_PROFILE_M:
        return (section_abreast(line, float(np.median(along_m))),)
    return extremes
