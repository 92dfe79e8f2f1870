"""The soil that best explains a campaign, by generalised least squares over the exact ground.

The site's own soil plays no part. Permittivity is fitted too, since a wrong one would bias the
resistivity. Errors that a position or a frequency shares among its points count once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from linefield.assessment import cells
from linefield.assessment.budget import Budget
from linefield.assessment.verdict import MIN_USABLE_POINTS
from linefield.campaign.profile import Profile
from linefield.model.ground import Soil
from linefield.units import Flags, Floats, Indices

SEARCH_OHM_M = (0.1, 1e5)
CONFIDENCE = 0.95
_Z = 1.96
_WIDEST_USEFUL_RATIO = 10
_POOR_FIT = 4.0
_MAX_FREQUENCIES = 240
_MAX_POINTS = 4000
# The soil classes span 3 to 80; this weak prior only holds εr where the data says nothing of it.
_PERMITTIVITY_PRIOR = math.log(15), math.log(2.5)
_MODEL_FLOOR_DB = 0.02

Model = Callable[[Soil, Indices], Floats]
"""Simulated attenuation [frequency, distance] over a soil, needed only in the given rows."""


@dataclass(frozen=True)
class SoilFit:
    summary: str
    resistivity_ohm_m: float | None = None
    """None when the data cannot determine it."""
    interval_ohm_m: tuple[float, float] | None = None
    best: Soil | None = None
    reduced_chi_square: float | None = None
    within_budget: bool = False
    """Whether the best soil leaves no more misfit than the uncertainty accounts for."""

    @property
    def determined(self) -> bool:
        return self.resistivity_ohm_m is not None


def fit_soil(profile: Profile, budget: Budget, usable: Flags, model: Model) -> SoilFit:
    rows = _sample_rows(profile, usable)
    points = usable & np.isin(np.arange(len(usable)), rows)[:, None]
    if points.sum() < MIN_USABLE_POINTS:
        return SoilFit("The data cannot determine the soil: there are too few usable points.")
    measured, whiten = profile.attenuation_db[points], _whitener(profile, budget, points)

    def misfit(logs: Floats) -> Floats:
        residual = np.nan_to_num(model(Soil(*np.exp(logs)), rows)[points] - measured, nan=100.0)
        return np.append(whiten(residual), (logs[1] - _PERMITTIVITY_PRIOR[0]) / _PERMITTIVITY_PRIOR[1])

    grid = np.linspace(math.log(SEARCH_OHM_M[0]), math.log(SEARCH_OHM_M[1]), 10)
    scan = np.array([np.sum(misfit(np.array([log, _PERMITTIVITY_PRIOR[0]])) ** 2) for log in grid])
    start = [np.clip(grid[scan.argmin()], grid[0] + 0.1, grid[-1] - 0.1), _PERMITTIVITY_PRIOR[0]]
    bounds = [grid[0], 0.0], [grid[-1], math.log(100)]
    fit = optimize.least_squares(
        misfit, start, bounds=bounds, diff_step=[1e-3, 1e-3], xtol=1e-3, ftol=1e-5, max_nfev=10
    )

    reduced = 2 * float(fit.cost) / (len(measured) - 1)
    # A misfit beyond the budget widens the interval; a smaller one does not narrow it.
    scale = max(reduced, 1.0)
    jacobian = np.asarray(fit.jac, dtype=float)
    half = _Z * math.sqrt(scale * np.linalg.inv(jacobian.T @ jacobian + 1e-9 * np.eye(2))[0, 0])
    plausible = [fit.x[0] - half, fit.x[0] + half, *grid[scan <= 2 * fit.cost + _Z**2 * scale]]
    low, high = np.exp(np.clip([min(plausible), max(plausible)], grid[0], grid[-1])).tolist()
    best = Soil(*np.exp(fit.x).tolist())
    determined = (
        high < _WIDEST_USEFUL_RATIO * low and grid[0] < min(plausible) - 0.01 and max(plausible) + 0.01 < grid[-1]
    )
    # Offsets of whole positions cost little in the fit, so the plain residual is looked at as well.
    residual = model(best, rows)[points] - measured
    excess = max(
        reduced,
        float(
            np.mean((residual * budget.coverage_factor / np.hypot(budget.expanded_db[points], _MODEL_FLOOR_DB)) ** 2)
        ),
    )
    summary = _summary(best, low, high, determined, cells.mean(residual**2) ** 0.5 if excess > _POOR_FIT else None)
    return SoilFit(
        summary, best.resistivity_ohm_m if determined else None, (low, high), best, reduced, excess <= _POOR_FIT
    )


def _summary(best: Soil, low: float, high: float, determined: bool, misfit_db: float | None) -> str:
    value, span = three_digits(best.resistivity_ohm_m), f"{three_digits(low)} to {three_digits(high)} Ωm"
    if not determined:
        return f"The data cannot determine the soil: anything from {span} fits equally well."
    if misfit_db is not None:
        return (
            f"No soil explains the data: the best fit, {value} Ωm ({span}), still misses by {misfit_db:.1f} dB RMS, "
            "so more than the soil is amiss."
        )
    return f"The data fits a soil of {value} Ωm ({CONFIDENCE:.0%} interval {span})."


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _sample_rows(profile: Profile, usable: Flags) -> Indices:
    """At most a few hundred frequencies, shared evenly among the bands."""
    bands = [np.flatnonzero(rows & usable.any(axis=1)) for _, rows in cells.bands(profile.frequency_hz)]
    each = max(min(_MAX_FREQUENCIES, _MAX_POINTS // len(profile.distance_m)) // len(bands), 1)
    return np.concatenate(
        [rows[np.linspace(0, len(rows) - 1, min(each, len(rows))).round().astype(int)] for rows in bands]
    )


def _whitener(profile: Profile, budget: Budget, points: Flags) -> Callable[[Floats], Floats]:
    """Maps residuals to independent ones of unit variance, for the covariance D + S·Sᵀ.

    D is each point's own variance. The columns of S are shared errors: one per position, one of the
    reference position, and one per frequency for the reference point's scatter.
    """
    row, column = np.nonzero(points)
    own = np.hypot(budget.point_db[0][points], _MODEL_FLOOR_DB)
    shared = np.column_stack(
        [
            (column[:, None] == np.unique(column)) * budget.position_db[column, None],
            np.full(len(row), budget.position_db[profile.reference_column]),
            (row[:, None] == np.unique(row)) * budget.point_db[1][points][:, None],
        ]
    )
    basis, singular, _ = linalg.svd(shared / own[:, None], full_matrices=False)
    shrink = 1 - 1 / np.sqrt(1 + singular**2)
    return lambda residual: np.asarray(residual / own - basis @ (shrink * (basis.T @ (residual / own))))
