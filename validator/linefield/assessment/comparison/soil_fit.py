"""The soil that best explains a campaign, by least squares over the exact ground.

The site's own soil plays no part. Permittivity is fitted too, since a wrong one would bias the resistivity.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.budget import Budget
from linefield.assessment.comparison.error_model import MODEL_FLOOR_DB, ErrorModel
from linefield.assessment.comparison.observed import Observed
from linefield.assessment.comparison.verdict import MIN_USABLE_POINTS
from linefield.findings import Finding, note
from linefield.model.ground import Layer
from linefield.model.scenario import Scenario
from linefield.units import MU0_H_M, Flags, Floats, Indices

SEARCH_OHM_M = (0.1, 1e5)
SEARCH_THICKNESS_M = (0.1, 3000.0)
Z_95 = 1.96
# The soil classes span 3 to 80; this weak prior only holds εr where the data says nothing of it.
PERMITTIVITY_PRIOR = math.log(15), math.log(2.5)
_WIDEST_USEFUL_RATIO = 10
_POOR_FIT = 4.0
_SECOND_LAYER_GAIN = 13.8
"""The fall in χ² that two more parameters give by chance once in a thousand times."""
_LAST_GAIN = 0.5
"""A step that lowers χ² by less, in units of the reduced χ², ends the search. The interval spans a rise of 3.8."""
_SLOPE_STEP = 4e-3
_MAX_POINTS = 4000
_MAX_SERIES = 160

Model = Callable[[tuple[Layer, ...], Indices, Indices], Floats]
"""The simulated quantity [frequency, series] over layers of soil, needed only in the given rows and columns."""
Interval = tuple[float, float]


class Effort(NamedTuple):
    frequencies: int
    same_slopes_within: float
    """A step that changes no logarithm by more keeps the slopes, which saves two simulations in three."""


_FOR_PRESCRIBED_CURRENTS = Effort(frequencies=240, same_slopes_within=0.0)
_FOR_SOLVED_CURRENTS = Effort(frequencies=16, same_slopes_within=0.25)


@dataclass(frozen=True)
class FittedLayer:
    resistivity_ohm_m: float
    interval_ohm_m: Interval
    thickness_m: float | None = None
    thickness_interval_m: Interval | None = None
    determined: bool = False


@dataclass(frozen=True)
class SoilFit:
    conclusions: tuple[Finding, ...]
    resistivity_ohm_m: float | None = None
    """Of a uniform soil. None when the data cannot determine it."""
    interval_ohm_m: Interval | None = None
    layers: tuple[FittedLayer, ...] = ()
    best: tuple[Layer, ...] = ()
    reduced_chi_square: float | None = None
    within_budget: bool = False
    """Whether the best soil leaves no more misfit than the uncertainty accounts for."""
    rms_db: float | None = None
    uniform: tuple[Layer, ...] = ()
    """The best soil of one layer, also where two were fitted."""

    @property
    def determined(self) -> bool:
        return bool(self.layers) and all(layer.determined for layer in self.layers)


def effort_for(scenario: Scenario) -> Effort:
    return _FOR_SOLVED_CURRENTS if scenario.line.is_solved else _FOR_PRESCRIBED_CURRENTS


def fit_soil(
    observed: Observed,
    budget: Budget,
    usable: Flags,
    model: Model,
    layers: int = 1,
    effort: Effort = _FOR_PRESCRIBED_CURRENTS,
) -> SoilFit:
    problem = _Problem(observed, budget, cells.one_detector(observed.profile, usable), model, effort)
    if problem.points.sum() < MIN_USABLE_POINTS:
        return SoilFit((note("soil.too_few"),))
    uniform = _fit_uniform(problem)
    return uniform if layers == 1 else _fit_two_layers(problem, uniform)


class _Problem:
    """A sample of the points, small enough to be simulated a hundred times."""

    def __init__(self, observed: Observed, budget: Budget, usable: Flags, model: Model, effort: Effort) -> None:
        self.observed = observed
        self.effort = effort
        self._budget = budget
        self._model = model
        columns = np.flatnonzero(usable.any(axis=0))
        self._columns = _evenly(columns, _MAX_SERIES)
        bands = [np.flatnonzero(rows & usable.any(axis=1)) for _, rows in cells.bands(observed.profile.frequency_hz)]
        each = max(min(effort.frequencies, _MAX_POINTS // min(usable.shape[1], _MAX_SERIES)) // len(bands), 1)
        self.rows = np.concatenate([_evenly(rows, each) for rows in bands])
        self.points = np.zeros_like(usable)
        self.points[np.ix_(self.rows, self._columns)] = usable[np.ix_(self.rows, self._columns)]
        self._residuals: dict[tuple[Layer, ...], Floats] = {}

    def at_low_frequencies(self) -> "_Problem":
        """The lowest third of the sample, which is the quickest to simulate."""
        rows = np.flatnonzero(self.points.any(axis=1))
        points = self.points.copy()
        points[rows[math.ceil(len(rows) / 3) :]] = False
        return _Problem(self.observed, self._budget, points, self._model, self.effort)

    @cached_property
    def errors(self) -> ErrorModel:
        return ErrorModel(self.observed, self._budget, self.points)

    def residual(self, layers: tuple[Layer, ...]) -> Floats:
        if layers not in self._residuals:
            simulated = self._model(layers, self.rows, self._columns)
            self._residuals[layers] = np.nan_to_num((simulated - self.observed.value_db)[self.points], nan=100.0)
        return self._residuals[layers]

    def misfit_of(self, soil: Callable[[Floats], tuple[Layer, ...]], logs: Floats) -> Floats:
        layers = soil(logs)
        prior = (math.log(layers[0].relative_permittivity) - PERMITTIVITY_PRIOR[0]) / PERMITTIVITY_PRIOR[1]
        return np.append(self.errors.weigh(self.residual(layers)), prior)

    def quality(self, layers: tuple[Layer, ...]) -> tuple[float, bool, float]:
        """The reduced χ², whether the misfit is within the budget, and its RMS."""
        residual, budget = self.residual(layers), self._budget
        reduced = float(np.sum(self.errors.whiten(residual) ** 2)) / (len(residual) - 1)
        # Offsets of whole positions cost little in χ², so the plain residual is looked at as well.
        plain = np.mean(
            (residual * budget.coverage_factor / np.hypot(budget.expanded_db[self.points], MODEL_FLOOR_DB)) ** 2
        )
        return reduced, max(reduced, float(plain)) <= _POOR_FIT, float(np.sqrt(np.mean(residual**2)))


def _evenly(items: Indices, count: int) -> Indices:
    return np.take(items, np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int))


def _uniform(logs: Floats) -> tuple[Layer, ...]:
    return (Layer(resistivity_ohm_m=math.exp(logs[0]), relative_permittivity=math.exp(logs[1])),)


def _chi_square(problem: _Problem, log: float) -> float:
    """At this ln ρ, and the usual permittivity."""
    return float(np.sum(problem.misfit_of(_uniform, np.array([log, PERMITTIVITY_PRIOR[0]])) ** 2))


def _lowest_between(grid: Floats, scan: Floats) -> float:
    """The foot of the parabola through the least value and its neighbours."""
    least = int(scan.argmin())
    if least in (0, len(grid) - 1):
        return float(grid[least])
    before, here, after = scan[least - 1 : least + 2]
    return float(grid[least] + (grid[1] - grid[0]) * (before - after) / (2 * (before + after - 2 * here)))


def _descend(problem: _Problem, log: float) -> optimize.OptimizeResult:
    """From this ln ρ to the nearest minimum."""
    lowest, highest = np.log(SEARCH_OHM_M)
    misfit = partial(problem.misfit_of, _uniform)
    known: list[tuple[Floats, Floats]] = []

    def slopes(logs: Floats) -> Floats:
        if not known or np.abs(logs - known[-1][0]).max() > problem.effort.same_slopes_within:
            known.append((logs.copy(), optimize.approx_fprime(logs, misfit, _SLOPE_STEP)))
        return known[-1][1].copy()

    return optimize.least_squares(
        misfit,
        [np.clip(log, lowest + 0.1, highest - 0.1), PERMITTIVITY_PRIOR[0]],
        jac=slopes,
        bounds=([lowest, 0.0], [highest, math.log(100)]),
        xtol=1e-3,
        ftol=_LAST_GAIN / problem.points.sum(),
        max_nfev=10,
    )


def _search(problem: _Problem, grid: Floats) -> tuple[optimize.OptimizeResult, Floats]:
    """The best fit, and the χ² at each ln ρ. Where a part of the points rules a soil out, it is that part's."""
    part = problem.at_low_frequencies()
    scan = np.array([_chi_square(part, log) for log in grid])
    fit = _descend(problem, _lowest_between(grid, scan))

    scale = max(2 * fit.cost / (problem.points.sum() - 1), 1.0)
    rivals = np.flatnonzero(scan <= 2 * fit.cost + Z_95**2 * scale)
    scan[rivals] = [_chi_square(problem, log) for log in grid[rivals]]
    if rivals.size:
        best = rivals[scan[rivals].argmin()]
        is_elsewhere = abs(grid[best] - fit.x[0]) > grid[1] - grid[0]
        if is_elsewhere or scan[best] < 2 * fit.cost:
            fit = min(fit, _descend(problem, grid[best]), key=lambda one: one.cost)
    return fit, scan


def _fit_uniform(problem: _Problem) -> SoilFit:
    grid = np.log(np.geomspace(*SEARCH_OHM_M, 10))
    fit, scan = _search(problem, grid)
    best = _uniform(fit.x)
    reduced, within_budget, rms_db = problem.quality(best)
    # A misfit beyond the budget widens the interval; a smaller one does not narrow it.
    scale = max(reduced, 1.0)
    half = Z_95 * math.sqrt(problem.errors.covariance(np.asarray(fit.jac, dtype=float), scale)[0, 0])
    plausible = [fit.x[0] - half, fit.x[0] + half, *grid[scan <= 2 * fit.cost + Z_95**2 * scale]]
    interval, determined = _interval(min(plausible), max(plausible), SEARCH_OHM_M)
    value, (low, high) = best[0].resistivity_ohm_m, interval
    if not determined:
        conclusion = note("soil.undetermined", low=low, high=high)
    elif within_budget:
        conclusion = note("soil.fits", value=value, low=low, high=high)
    else:
        conclusion = note("soil.misfit", value=value, low=low, high=high, rms_db=rms_db)
    layer = FittedLayer(value, interval, determined=determined)
    return SoilFit(
        (conclusion,), value if determined else None, interval, (layer,), best, reduced, within_budget, rms_db, best
    )


def _interval(low_log: float, high_log: float, search: Interval) -> tuple[Interval, bool]:
    """An interval within the search, and whether it is narrow enough to determine the value."""
    first, last = np.log(search)
    low, high = np.exp(np.clip([low_log, high_log], first, last)).tolist()
    return (low, high), bool(high < _WIDEST_USEFUL_RATIO * low and first < low_log - 0.01 and high_log + 0.01 < last)


def _fit_two_layers(problem: _Problem, uniform: SoilFit) -> SoilFit:
    (one,) = uniform.best

    def layers(logs: Floats) -> tuple[Layer, ...]:
        top, below, thickness_m, permittivity = np.exp(logs).tolist()
        return (
            Layer(resistivity_ohm_m=top, relative_permittivity=permittivity, thickness_m=thickness_m),
            Layer(resistivity_ohm_m=below, relative_permittivity=permittivity),
        )

    searches = SEARCH_OHM_M, SEARCH_OHM_M, SEARCH_THICKNESS_M, (1.0, 100.0)
    low, high = np.log(searches).T
    # Only an interface within about a skin depth shows, so the starts are set about that.
    typical_hz = math.exp(np.log(problem.observed.profile.frequency_hz[problem.rows]).mean())
    skin_m = math.sqrt(one.resistivity_ohm_m / (math.pi * typical_hz * MU0_H_M))
    starts = [
        np.log(
            [one.resistivity_ohm_m * ratio, one.resistivity_ohm_m / ratio, skin_m * depth, one.relative_permittivity]
        ).clip(low + 0.01, high - 0.01)
        for ratio, depth in product((1 / 3, 3), (0.1, 0.5))
    ]
    costs = [np.sum(problem.misfit_of(layers, start) ** 2) for start in starts]
    # The best start with a conductive top, and the best with a resistive one.
    fits = [
        optimize.least_squares(
            partial(problem.misfit_of, layers),
            starts[min(pair, key=costs.__getitem__)],
            bounds=(low, high),
            diff_step=[1e-3] * 4,
            xtol=2e-3,
            ftol=1e-3,
            max_nfev=12,
        )
        for pair in ((0, 1), (2, 3))
    ]
    fit = min(fits, key=lambda fit: fit.cost)
    best = layers(fit.x)
    reduced, within_budget, rms_db = problem.quality(best)
    scale = max(reduced, 1.0)
    halves = Z_95 * np.sqrt(np.diag(problem.errors.covariance(np.asarray(fit.jac, dtype=float), scale)))
    rivals = np.array([other.x for other in fits if 2 * (other.cost - fit.cost) <= Z_95**2 * scale])
    lows, highs = np.minimum(fit.x - halves, rivals.min(axis=0)), np.maximum(fit.x + halves, rivals.max(axis=0))
    (top, top_known), (below, below_known), (depth, depth_known), _ = map(_interval, lows, highs, searches)
    gain = ((uniform.reduced_chi_square or 0) - reduced) * (problem.points.sum() - 1) / scale
    needed = gain > _SECOND_LAYER_GAIN
    fitted = (
        FittedLayer(best[0].resistivity_ohm_m, top, best[0].thickness_m, depth, needed and top_known and depth_known),
        FittedLayer(best[1].resistivity_ohm_m, below, determined=needed and below_known),
    )
    values: dict[str, Any] = {
        "top": best[0].resistivity_ohm_m,
        "thickness": best[0].thickness_m,
        "below": best[1].resistivity_ohm_m,
    }
    values |= {"top_span": top, "thickness_span": depth, "below_span": below, "rms_db": rms_db}
    if not needed:
        conclusions = (*uniform.conclusions, note("soil.one_is_enough"))
    else:
        first = note("soil.one_is_not_enough", value=one.resistivity_ohm_m, rms_db=uniform.rms_db)
        known = all(layer.determined for layer in fitted)
        conclusions = (first, note("soil.two_layers", **values) if known else note("soil.two_undetermined", **values))
    return replace(
        uniform,
        conclusions=conclusions,
        layers=fitted,
        best=best if needed else uniform.best,
        reduced_chi_square=reduced,
        within_budget=within_budget,
        rms_db=rms_db,
    )
