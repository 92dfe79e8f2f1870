"""Distance rules, a fitted slope and the model, each against a measured profile."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment import cells
from linefield.assessment.verdict import balanced_statistics, evidence
from linefield.campaign.profile import Profile
from linefield.model.scenario import Scenario
from linefield.standards.rules import Rule, direct_distance_m
from linefield.units import Floats, counted

FCC_SLOPE_DISTANCES = 4
SITE_SLOPE = "Fitted site slope"
MODEL = "Model"


@dataclass(frozen=True, eq=False)
class Review:
    """Errors are predicted less measured attenuation: positive where a level moved outward comes out too low."""

    name: str
    checked: str
    points: int
    bias_db: float
    rms_db: float
    understates_db: float
    """The most that a cell's level is understated, when moved from the reference distance to it."""
    understates_at: str
    understates_inward_db: float
    """The same for the level at the reference distance, when moved there from a cell."""
    attenuation_db: Floats


def review_rules(
    profile: Profile, site: Scenario, simulated_db: Floats, rules: Sequence[Rule]
) -> tuple[tuple[Review, ...], dict[str, float]]:
    """A review of each rule, the site slope and the model; and the slope of each band, in dB/decade."""
    reference_m = profile.campaign.reference_distance_m
    slopes, fitted_db, distances = _site_slopes(profile, site)
    enough = "as" if distances >= FCC_SLOPE_DISTANCES else f"fewer than the {FCC_SLOPE_DISTANCES} that"
    reviews = [
        *(
            _review(
                profile,
                rule.name,
                rule.checked,
                rule.attenuation_db(site, profile.frequency_hz, reference_m, profile.distance_m),
                not rule.outward_only,
            )
            for rule in rules
        ),
        _review(
            profile,
            SITE_SLOPE,
            f"fitted to this data at {counted(distances, 'distance')}, {enough} FCC 15.31(f)(3) asks",
            fitted_db,
        ),
        _review(profile, MODEL, "the site as given", simulated_db),
    ]
    return tuple(reviews), slopes


def _site_slopes(profile: Profile, site: Scenario) -> tuple[dict[str, float], Floats, int]:
    """Least squares of level against log direct distance, with one slope per band and a level per frequency."""
    logs = np.log10(direct_distance_m(site, profile.distance_m))
    measured, slopes = profile.attenuation_db, {}
    known = np.isfinite(measured)
    centred = known * (logs - ((known * logs).sum(axis=1) / known.sum(axis=1).clip(min=1))[:, None])
    fitted_db = np.full(measured.shape, np.nan)
    for band, rows in cells.bands(profile.frequency_hz):
        if (spread := (centred[rows] ** 2).sum()) > 1e-12:
            slopes[band] = float(np.nansum(centred[rows] * measured[rows]) / spread)
            fitted_db[rows] = slopes[band] * (logs - logs[profile.reference_column])
    return slopes, fitted_db, int(known.any(axis=0).sum())


def _review(profile: Profile, name: str, checked: str, predicted_db: Floats, reversible: bool = True) -> Review:
    error = evidence(profile, predicted_db - profile.attenuation_db)
    means = {
        f"{distance:g} m, {band}": mean
        for band, rows in cells.bands(profile.frequency_hz)
        for distance, mean in zip(profile.distance_m, cells.column_means(error[rows]).tolist(), strict=True)
        if np.isfinite(mean)
    }
    overall = balanced_statistics(profile, error)
    place = max(means, key=means.__getitem__, default="")
    outward = max(means[place], 0) if means else np.nan
    inward = max(-min(means.values()), 0) if means and reversible else np.nan
    return Review(
        name,
        checked,
        overall.points,
        overall.bias_db,
        overall.rms_db,
        outward,
        place if outward > 0 else "",
        inward,
        predicted_db,
    )
