"""The covariance of a campaign's residuals, D + S·Sᵀ, in dB².

D is each point's own variance. The columns of S are errors that points share: one per position, one per
reference position, one per frequency for a reference point's scatter, and for levels one for all.
"""

import numpy as np
from scipy import linalg

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.budget import Budget
from linefield.assessment.comparison.observed import Observed
from linefield.units import Flags, Floats, Indices

MODEL_FLOOR_DB = 0.02
"""No point is taken to be better than this, so that one without scatter has no infinite weight."""
_RIDGE = 1e-9
"""Keeps a covariance finite where the data says nothing of a parameter."""


class ErrorModel:
    def __init__(self, observed: Observed, budget: Budget, points: Flags) -> None:
        self._by_level = observed.by_level
        self._own_db = np.hypot(budget.point_db.own[points], MODEL_FLOOR_DB)
        self._shared_over_own = _shared_errors_db(observed, budget, points) / self._own_db[:, None]
        # With D^(-1/2)·S = U·Σ·Vᵀ, whitening divides the part along each column of U by √(1 + σ²).
        self._basis, singular, _ = linalg.svd(self._shared_over_own, full_matrices=False)
        self._shrink = 1 - 1 / np.sqrt(1 + singular**2)

    def whiten(self, residual: Floats) -> Floats:
        """Maps residuals to independent ones of unit variance."""
        scaled = residual / self._own_db
        return np.asarray(scaled - self._basis @ (self._shrink * (self._basis.T @ scaled)))

    def weigh(self, residual: Floats) -> Floats:
        """What a fit minimises. Whitening levels would fit an offset to them, which is never done."""
        return residual / self._own_db if self._by_level else self.whiten(residual)

    def covariance(self, jacobian: Floats, misfit: float = 1.0) -> Floats:
        """Of fitted parameters, from the slopes of the weighed residuals. Further rows are priors.

        A `misfit` (χ² per point) widens every error that the residuals can show, which one common to all levels is not.
        """
        covariance = np.linalg.inv(jacobian.T @ jacobian + _RIDGE * np.eye(jacobian.shape[1]))
        if not self._by_level:
            return np.asarray(misfit * covariance, dtype=float)
        pull = covariance @ jacobian[: len(self._own_db)].T @ self._shared_over_own
        by_position = pull[:, :-1]
        by_all = pull[:, -1:]
        return np.asarray(misfit * (covariance + by_position @ by_position.T) + by_all @ by_all.T, dtype=float)


def _shared_errors_db(observed: Observed, budget: Budget, points: Flags) -> Floats:
    """S, with a row for each point. For levels its last column is the error that all share."""
    row, column = np.nonzero(points)
    positions = cells.position_numbers(observed.profile)
    of_positions = _shared_by(positions[column], budget.position_db[column])
    if observed.by_level:
        return np.hstack([of_positions, np.full((len(row), 1), budget.common_db)])
    reference = observed.profile.reference_column[column]
    of_references = _shared_by(positions[reference], budget.position_db[reference])
    reference_point = row * points.shape[1] + positions[reference]
    of_reference_points = _shared_by(reference_point, budget.point_db.reference[points])
    return np.hstack([of_positions, of_references, of_reference_points])


def _shared_by(keys: Indices, size_db: Floats) -> Floats:
    """A column for each key, with the sizes of the points that have it."""
    return np.asarray((keys[:, None] == np.unique(keys)) * size_db[:, None])
