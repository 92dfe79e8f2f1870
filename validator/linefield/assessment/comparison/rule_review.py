"""Distance rules, a fitted slope and the model, each against a measured profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.observed import Observed
from linefield.assessment.comparison.verdict import balanced_statistics
from linefield.campaign.profile import Profile
from linefield.model.line import Line
from linefield.standards.rules import Rule, distance_m
from linefield.units import Floats
from linefield.wording import own_name


@dataclass(frozen=True, eq=False)
class Review:
    """Errors are predicted less measured attenuation: positive where a level moved outward comes out too low."""

    method: Rule | Literal["slope", "model"]
    points: int
    bias_db: float
    rms_db: float
    understates_db: float
    """The most that a cell's level is understated, when moved from the reference distance to it."""
    understates_at: str
    understates_inward_db: float
    """The same for the level at the reference distance, when moved there from a cell."""
    attenuation_db: Floats

    @property
    def name(self) -> str:
        if not isinstance(self.method, Rule):
            return _NAMES[self.method]
        if self.method.name in _NAMES.values():
            return own_name("name.rule", name=self.method.name)
        return self.method.name


_NAMES = {"slope": own_name("name.site_slope"), "model": own_name("name.model")}


def review_rules(
    observed: Observed, line: Line, simulated_db: Floats, rules: Sequence[Rule]
) -> tuple[tuple[Review, ...], dict[str, float]]:
    """A review of each rule, the site slope and the model; and the slope of each band, in dB/decade."""
    profile = observed.profile
    if observed.by_level:
        return (), {}
    slopes, fitted_db = _site_slopes(profile, line)
    to_m = profile.campaign.terrain.lifted(profile.points_m)
    from_m = to_m[profile.reference_column]
    predictions: list[tuple[Rule | Literal["slope", "model"], Floats]] = [
        *((rule, rule.attenuation_db(line, profile.frequency_hz, from_m, to_m)) for rule in rules),
        ("slope", fitted_db),
        ("model", simulated_db),
    ]
    return tuple(_review(observed, *prediction) for prediction in predictions), slopes


def _site_slopes(profile: Profile, line: Line) -> tuple[dict[str, float], Floats]:
    """Least squares of level against log direct distance, with one slope per band and a level per frequency."""
    logs = np.log10(distance_m("direct", line, profile.campaign.terrain.lifted(profile.points_m)))
    logs = logs - logs[profile.reference_column]
    measured, slopes = profile.attenuation_db, {}
    known = np.isfinite(measured)
    centred = known * (logs - ((known * logs).sum(axis=1) / known.sum(axis=1).clip(min=1))[:, None])
    fitted_db = np.full(measured.shape, np.nan)
    for band, rows in cells.bands(profile.frequency_hz):
        if (spread := (centred[rows] ** 2).sum()) > 1e-12:
            slopes[band] = float(np.nansum(centred[rows] * measured[rows]) / spread)
            fitted_db[rows] = slopes[band] * logs
    return slopes, fitted_db


def _review(observed: Observed, method: Rule | Literal["slope", "model"], predicted_db: Floats) -> Review:
    profile, error = observed.profile, predicted_db - observed.usable_db
    means = {
        own_name("name.parts", parts=[station.name, band]): mean
        for station in cells.stations(profile)
        for band, rows in cells.bands(profile.frequency_hz)
        if np.isfinite(mean := cells.mean(error[np.ix_(rows, station.columns)]))
    }
    overall, place = balanced_statistics(profile, error), max(means, key=means.__getitem__, default="")
    outward = max(means[place], 0) if means else np.nan
    reversible = not (isinstance(method, Rule) and method.outward_only)
    inward = max(-min(means.values()), 0) if means and reversible else np.nan
    return Review(
        method,
        overall.points,
        overall.bias_db,
        overall.rms_db,
        outward,
        place if outward > 0 else "",
        inward,
        predicted_db,
    )
