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


class ErrorModel:
    def __init__(self, observed: Observed, budget: Budget, points: Flags) -> None:
        row, column = np.nonzero(points)
        reference = observed.profile.reference_column[column]
        positions = cells.position_numbers(observed.profile)

        def shared_by(keys: Indices, size_db: Floats) -> Floats:
            return np.asarray((keys[:, None] == np.unique(keys)) * size_db[:, None])

        parts = [shared_by(positions[column], budget.position_db[column])]
        if observed.by_level:
            parts.append(np.full((len(row), 1), budget.common_db))
        else:
            parts.append(shared_by(positions[reference], budget.position_db[reference]))
            parts.append(shared_by(row * points.shape[1] + positions[reference], budget.point_db[1][points]))
        self._own, self._shared = np.hypot(budget.point_db[0][points], MODEL_FLOOR_DB), np.hstack(parts)
        self._basis, singular, _ = linalg.svd(self._shared / self._own[:, None], full_matrices=False)
        self._shrink = 1 - 1 / np.sqrt(1 + singular**2)
        self._by_level = observed.by_level

    def whiten(self, residual: Floats) -> Floats:
        """Maps residuals to independent ones of unit variance."""
        scaled = residual / self._own
        return np.asarray(scaled - self._basis @ (self._shrink * (self._basis.T @ scaled)))

    def weigh(self, residual: Floats) -> Floats:
        """What a fit minimises. Whitening levels would fit an offset to them, which is never done."""
        return residual / self._own if self._by_level else self.whiten(residual)

    def covariance(self, jacobian: Floats, misfit: float = 1.0) -> Floats:
        """Of fitted parameters, from the slopes of the weighed residuals. Further rows are priors.

        A `misfit` (χ² per point) widens every error that the residuals can show, which one common to all levels is not.
        """
        covariance = np.linalg.inv(jacobian.T @ jacobian + 1e-9 * np.eye(jacobian.shape[1]))
        if not self._by_level:
            return np.asarray(misfit * covariance, dtype=float)
        pull = covariance @ jacobian[: len(self._own)].T @ (self._shared / self._own[:, None])
        by_position, by_all = pull[:, :-1], pull[:, -1:]
        return np.asarray(misfit * (covariance + by_position @ by_position.T) + by_all @ by_all.T, dtype=float)
