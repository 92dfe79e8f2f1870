"""Distance rules, a fitted slope and the model, each against a measured profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.observed import Observed
from linefield.assessment.comparison.verdict import balanced_statistics
from linefield.campaign.profile import Profile
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.standards.rules import Rule, distance_m
from linefield.units import Floats
from linefield.wording import own_name

Method = Rule | Literal["slope", "model"]
_NAMES = {"slope": own_name("name.site_slope"), "model": own_name("name.model")}
_ROUNDING_M = 1e-6
_NO_SPREAD = 1e-12
"""A sum of squared decades below which all positions are at one distance."""


@dataclass(frozen=True, eq=False)
class Review:
    """Errors are predicted less measured attenuation: positive where a level moved outward comes out too low."""

    method: Method
    points: int
    bias_db: float
    rms_db: float
    understates_db: float
    """The most that a cell's level is understated, when moved from the reference distance to it."""
    understates_at: str
    understates_inward_db: float
    """The same for the level at the reference distance, when moved there from a cell.

    Either is NaN if the method makes no such move.
    """
    attenuation_db: Floats
    """As [frequency, series]. NaN where a rule is not graded."""

    @property
    def name(self) -> str:
        if not isinstance(self.method, Rule):
            return _NAMES[self.method]
        if self.method.name in _NAMES.values():
            return own_name("name.rule", name=self.method.name)
        return self.method.name


class _Moves(NamedTuple):
    """The attenuation that a method gives each point [frequency, series]. NaN where it makes no such move."""

    from_reference_db: Floats
    to_reference_db: Floats


def review_rules(
    observed: Observed, scenario: Scenario, simulated_db: Floats, rules: Sequence[Rule]
) -> tuple[tuple[Review, ...], dict[str, float]]:
    """A review of each rule, the site slope and the model; and the slope of each band, in dB/decade."""
    if observed.by_level:
        return (), {}
    profile = observed.profile
    slopes, fitted_db = _site_slopes(profile, scenario.line)
    reviews = [_review(observed, rule, _moves_by(rule, scenario, profile)) for rule in rules]
    reviews.append(_review(observed, "slope", _Moves(fitted_db, fitted_db)))
    reviews.append(_review(observed, "model", _Moves(simulated_db, simulated_db)))
    return tuple(reviews), slopes


def _moves_by(rule: Rule, scenario: Scenario, profile: Profile) -> _Moves:
    """Only those that it was made for. The rule itself has no value outside its frequencies and its direction."""
    line = scenario.line
    points_m = profile.campaign.terrain.lifted(profile.points_m)
    reference_m = points_m[profile.reference_column]
    is_within_reach = distance_m(rule.distance, line, points_m) <= rule.reach_m + _ROUNDING_M
    is_graded = is_within_reach & is_within_reach[profile.reference_column] & _may_be_for(rule, scenario)
    from_reference_db = rule.attenuation_db(line, profile.frequency_hz, reference_m, points_m)
    to_reference_db = -rule.attenuation_db(line, profile.frequency_hz, points_m, reference_m)
    return _Moves(np.where(is_graded, from_reference_db, np.nan), np.where(is_graded, to_reference_db, np.nan))


def _may_be_for(rule: Rule, scenario: Scenario) -> bool:
    """A site does not state its kind of line. Only even corona gives it away, which a contact wire does not have."""
    return "power line" in rule.applies_to or not scenario.even_sources


def _site_slopes(profile: Profile, line: Line) -> tuple[dict[str, float], Floats]:
    """Least squares of level against log direct distance, with one slope per band and a level per frequency."""
    logs = np.log10(distance_m("direct", line, profile.campaign.terrain.lifted(profile.points_m)))
    decades = logs - logs[profile.reference_column]
    measured_db = profile.attenuation_db
    is_known = np.isfinite(measured_db)
    mean_decades = (is_known * decades).sum(axis=1) / is_known.sum(axis=1).clip(min=1)
    centred = is_known * (decades - mean_decades[:, None])

    slopes = {}
    fitted_db = np.full(measured_db.shape, np.nan)
    for band, rows in cells.bands(profile.frequency_hz):
        spread = (centred[rows] ** 2).sum()
        if spread > _NO_SPREAD:
            slopes[band] = float(np.nansum(centred[rows] * measured_db[rows]) / spread)
            fitted_db[rows] = slopes[band] * decades
    return slopes, fitted_db


def _review(observed: Observed, method: Method, moves: _Moves) -> Review:
    profile = observed.profile
    measured_db = observed.usable_db
    predicted_db = np.where(np.isnan(moves.from_reference_db), moves.to_reference_db, moves.from_reference_db)
    overall = balanced_statistics(profile, predicted_db - measured_db)
    understates_db, understates_at = _worst_cell(profile, moves.from_reference_db - measured_db)
    understates_inward_db, _ = _worst_cell(profile, measured_db - moves.to_reference_db)
    return Review(
        method=method,
        points=overall.points,
        bias_db=overall.bias_db,
        rms_db=overall.rms_db,
        understates_db=understates_db,
        understates_at=understates_at,
        understates_inward_db=understates_inward_db,
        attenuation_db=predicted_db,
    )


def _worst_cell(profile: Profile, understated_db: Floats) -> tuple[float, str]:
    """The largest mean of a cell, and its name. It is 0 if no cell is understated, and NaN if none is known."""
    known = []
    for station in cells.stations(profile):
        for band, rows in cells.bands(profile.frequency_hz):
            mean_db = cells.mean(understated_db[np.ix_(rows, station.columns)])
            if np.isfinite(mean_db):
                known.append((mean_db, [station.name, band]))
    if not known:
        return np.nan, ""
    worst_db, names = max(known, key=lambda cell: cell[0])
    if worst_db <= 0:
        return 0.0, ""
    return worst_db, own_name("name.parts", parts=names)
