"""The soil that best explains a campaign, by least squares over the exact ground.

The site's own soil plays no part. Permittivity is fitted too, since a wrong one would bias the resistivity.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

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
from linefield.solver.engine_choice import traits_of
from linefield.units import MU0_H_M, Flags, Floats, Indices

SEARCH_OHM_M = (0.1, 1e5)
SEARCH_THICKNESS_M = (0.1, 3000.0)
_SEARCH_PERMITTIVITY = (1.0, 100.0)
Z_95 = 1.96
_USUAL_LOG_PERMITTIVITY = math.log(15)
LOG_PERMITTIVITY_SPREAD = math.log(2.5)
"""The soil classes span 3 to 80. This weak prior only holds εr where the data says nothing of it."""
_WIDEST_USEFUL_RATIO = 10
_POOR_FIT = 4.0
"""The reduced χ² of a misfit that is twice the uncertainty."""
_SECOND_LAYER_GAIN = 13.8
"""The fall in χ² that two more parameters give by chance once in a thousand times."""
_LAST_GAIN = 0.5
"""A step that lowers χ² by less, in units of the reduced χ², ends the search. The interval spans a rise of 3.8."""
_SLOPE_STEP = 4e-3
_SCAN_SOILS = 10
_AT_AN_END = 0.01
"""A logarithm this near to an end of its search has reached it."""
_BLIND_DB = 100.0
"""The residual of a point at which a soil gives no field."""
_START_CONTRASTS = (1 / 3, 3)
"""The top layer's resistivity over the uniform soil's. The lower one starts as far to the other side."""
_START_DEPTHS = (0.1, 0.5)
"""In skin depths, since a much deeper interface does not show."""
_MAX_POINTS = 4000
_MAX_SERIES = 160

Model = Callable[[tuple[Layer, ...], Indices, Indices], Floats]
"""The simulated quantity [frequency, series] over layers of soil, needed only in the given rows and columns."""
SoilOf = Callable[[Floats], tuple[Layer, ...]]
"""From the logarithms that a fit varies."""
Interval = tuple[float, float]


class FitEffort(NamedTuple):
    frequencies: int
    same_slopes_within: float
    """A step that changes no logarithm by more keeps the slopes, which saves two simulations in three."""


_FOR_A_CHEAP_ENGINE = FitEffort(frequencies=240, same_slopes_within=0.0)
_FOR_A_COSTLY_ENGINE = FitEffort(frequencies=16, same_slopes_within=0.25)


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


def effort_for(scenario: Scenario) -> FitEffort:
    return _FOR_A_COSTLY_ENGINE if traits_of(scenario.line).is_costly else _FOR_A_CHEAP_ENGINE


def fit_soil(
    observed: Observed,
    budget: Budget,
    usable: Flags,
    model: Model,
    layers: int = 1,
    effort: FitEffort = _FOR_A_CHEAP_ENGINE,
) -> SoilFit:
    problem = _Problem(observed, budget, cells.one_detector(observed.profile, usable), model, effort)
    if problem.points.sum() < MIN_USABLE_POINTS:
        return SoilFit((note("soil.too_few"),))
    uniform = _fit_uniform(problem)
    return uniform if layers == 1 else _fit_two_layers(problem, uniform)


class _Quality(NamedTuple):
    reduced_chi_square: float
    within_budget: bool
    rms_db: float


class _Problem:
    """A sample of the points, small enough to be simulated a hundred times."""

    def __init__(self, observed: Observed, budget: Budget, usable: Flags, model: Model, effort: FitEffort) -> None:
        self.observed = observed
        self.effort = effort
        self._budget = budget
        self._model = model
        self._columns = _evenly(np.flatnonzero(usable.any(axis=0)), _MAX_SERIES)
        self.rows = _sampled_rows(observed.profile.frequency_hz, usable, effort)
        sample = np.ix_(self.rows, self._columns)
        self.points = np.zeros_like(usable)
        self.points[sample] = usable[sample]
        self._residuals: dict[tuple[Layer, ...], Floats] = {}

    def at_low_frequencies(self) -> "_Problem":
        """The lowest third of the sample, which is the quickest to simulate."""
        rows = np.flatnonzero(self.points.any(axis=1))
        points = self.points.copy()
        points[rows[math.ceil(len(rows) / 3) :]] = False
        return _Problem(self.observed, self._budget, points, self._model, self.effort)

    @property
    def freedom(self) -> int:
        return int(self.points.sum()) - 1

    @cached_property
    def errors(self) -> ErrorModel:
        return ErrorModel(self.observed, self._budget, self.points)

    def residual(self, layers: tuple[Layer, ...]) -> Floats:
        if layers not in self._residuals:
            residual_db = self._model(layers, self.rows, self._columns) - self.observed.value_db
            self._residuals[layers] = np.nan_to_num(residual_db[self.points], nan=_BLIND_DB)
        return self._residuals[layers]

    def misfit_of(self, soil_of: SoilOf, logs: Floats) -> Floats:
        """The weighed residuals, and last the prior's."""
        layers = soil_of(logs)
        prior = (math.log(layers[0].relative_permittivity) - _USUAL_LOG_PERMITTIVITY) / LOG_PERMITTIVITY_SPREAD
        return np.append(self.errors.weigh(self.residual(layers)), prior)

    def chi_square(self, soil_of: SoilOf, logs: Floats) -> float:
        return float(np.sum(self.misfit_of(soil_of, logs) ** 2))

    def quality(self, layers: tuple[Layer, ...]) -> _Quality:
        residual_db = self.residual(layers)
        reduced = float(np.sum(self.errors.whiten(residual_db) ** 2)) / self.freedom
        # Offsets of whole positions cost little in χ², so the plain residual is looked at as well.
        expanded_db = np.hypot(self._budget.expanded_db[self.points], MODEL_FLOOR_DB)
        plain = float(np.mean((residual_db * self._budget.coverage_factor / expanded_db) ** 2))
        return _Quality(
            reduced_chi_square=reduced,
            within_budget=max(reduced, plain) <= _POOR_FIT,
            rms_db=float(np.sqrt(np.mean(residual_db**2))),
        )

    def half_widths(self, fit: optimize.OptimizeResult, scale: float) -> Floats:
        """Of the 95 % interval of each logarithm."""
        covariance = self.errors.covariance(np.asarray(fit.jac, dtype=float), scale)
        return np.asarray(Z_95 * np.sqrt(np.diag(covariance)))


def _sampled_rows(frequency_hz: Floats, usable: Flags, effort: FitEffort) -> Indices:
    """As many from each band."""
    bands = [np.flatnonzero(rows & usable.any(axis=1)) for _, rows in cells.bands(frequency_hz)]
    series = min(usable.shape[1], _MAX_SERIES)
    frequencies = min(effort.frequencies, _MAX_POINTS // series)
    in_each_band = max(frequencies // len(bands), 1)
    return np.concatenate([_evenly(rows, in_each_band) for rows in bands])


def _evenly(items: Indices, count: int) -> Indices:
    return np.take(items, np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int))


def _uniform(logs: Floats) -> tuple[Layer, ...]:
    return (Layer(resistivity_ohm_m=math.exp(logs[0]), relative_permittivity=math.exp(logs[1])),)


def _scan(problem: _Problem, logs: Floats) -> Floats:
    """χ² at each ln ρ, with the usual permittivity."""
    return np.array([problem.chi_square(_uniform, np.array([log, _USUAL_LOG_PERMITTIVITY])) for log in logs])


def _chi_square_of(fit: optimize.OptimizeResult) -> float:
    return float(2 * fit.cost)


def _scale(reduced_chi_square: float) -> float:
    """Of the variances. A misfit beyond the budget widens an interval; a smaller one does not narrow it."""
    return max(reduced_chi_square, 1.0)


def _plausible_up_to(fit: optimize.OptimizeResult, scale: float) -> float:
    """The χ² at the ends of the 95 % interval."""
    return _chi_square_of(fit) + Z_95**2 * scale


def _lowest_between(grid: Floats, scan: Floats) -> float:
    """The foot of the parabola through the least value and its neighbours."""
    least = int(scan.argmin())
    if least in (0, len(grid) - 1):
        return float(grid[least])
    before, here, after = scan[least - 1 : least + 2]
    return float(grid[least] + (grid[1] - grid[0]) * (before - after) / (2 * (before + after - 2 * here)))


def _descend(problem: _Problem, log: float) -> optimize.OptimizeResult:
    """From this ln ρ to the nearest minimum."""
    lowest, highest = np.log([SEARCH_OHM_M, _SEARCH_PERMITTIVITY]).T
    misfit = partial(problem.misfit_of, _uniform)
    taken_at = None
    last_slopes: Floats = np.zeros(0)

    def slopes(logs: Floats) -> Floats:
        nonlocal taken_at, last_slopes
        if taken_at is None or np.abs(logs - taken_at).max() > problem.effort.same_slopes_within:
            taken_at = logs.copy()
            last_slopes = optimize.approx_fprime(logs, misfit, _SLOPE_STEP)
        return last_slopes.copy()

    clear_of_the_bounds = np.clip(log, lowest[0] + 0.1, highest[0] - 0.1)
    return optimize.least_squares(
        misfit,
        [clear_of_the_bounds, _USUAL_LOG_PERMITTIVITY],
        jac=slopes,
        bounds=(lowest, highest),
        xtol=1e-3,
        ftol=_LAST_GAIN / problem.points.sum(),
        max_nfev=10,
    )


def _search(problem: _Problem, grid: Floats) -> tuple[optimize.OptimizeResult, Floats]:
    """The best fit, and the χ² at each ln ρ. Where a part of the points rules a soil out, it is that part's."""
    scan = _scan(problem.at_low_frequencies(), grid)
    fit = _descend(problem, _lowest_between(grid, scan))

    scale = _scale(_chi_square_of(fit) / problem.freedom)
    rivals = np.flatnonzero(scan <= _plausible_up_to(fit, scale))
    if rivals.size:
        scan[rivals] = _scan(problem, grid[rivals])
        best = rivals[scan[rivals].argmin()]
        is_elsewhere = abs(grid[best] - fit.x[0]) > grid[1] - grid[0]
        if is_elsewhere or scan[best] < _chi_square_of(fit):
            fit = min(fit, _descend(problem, grid[best]), key=_chi_square_of)
    return fit, scan


def _fit_uniform(problem: _Problem) -> SoilFit:
    grid = np.log(np.geomspace(*SEARCH_OHM_M, _SCAN_SOILS))
    fit, scan = _search(problem, grid)
    best = _uniform(fit.x)
    quality = problem.quality(best)
    scale = _scale(quality.reduced_chi_square)
    half_width = problem.half_widths(fit, scale)[0]
    plausible = [fit.x[0] - half_width, fit.x[0] + half_width, *grid[scan <= _plausible_up_to(fit, scale)]]
    interval, determined = _interval(min(plausible), max(plausible), SEARCH_OHM_M)

    value = best[0].resistivity_ohm_m
    low, high = interval
    if not determined:
        conclusion = note("soil.undetermined", low=low, high=high)
    elif quality.within_budget:
        conclusion = note("soil.fits", value=value, low=low, high=high)
    else:
        conclusion = note("soil.misfit", value=value, low=low, high=high, rms_db=quality.rms_db)
    return SoilFit(
        conclusions=(conclusion,),
        resistivity_ohm_m=value if determined else None,
        interval_ohm_m=interval,
        layers=(FittedLayer(value, interval, determined=determined),),
        best=best,
        reduced_chi_square=quality.reduced_chi_square,
        within_budget=quality.within_budget,
        rms_db=quality.rms_db,
        uniform=best,
    )


def _interval(low_log: float, high_log: float, search: Interval) -> tuple[Interval, bool]:
    """An interval within the search, and whether it is narrow enough to determine the value."""
    first, last = np.log(search)
    low, high = np.exp(np.clip([low_log, high_log], first, last)).tolist()
    is_narrow = high < _WIDEST_USEFUL_RATIO * low
    is_inside = first < low_log - _AT_AN_END and high_log + _AT_AN_END < last
    return (low, high), bool(is_narrow and is_inside)


def _two_layers(logs: Floats) -> tuple[Layer, ...]:
    top_ohm_m, below_ohm_m, thickness_m, permittivity = np.exp(logs).tolist()
    return (
        Layer(resistivity_ohm_m=top_ohm_m, relative_permittivity=permittivity, thickness_m=thickness_m),
        Layer(resistivity_ohm_m=below_ohm_m, relative_permittivity=permittivity),
    )


def _search_two_layers(problem: _Problem, uniform: Layer) -> list[optimize.OptimizeResult]:
    """A fit from the best start with a conductive top, and one from the best with a resistive top."""
    lowest, highest = np.log([SEARCH_OHM_M, SEARCH_OHM_M, SEARCH_THICKNESS_M, _SEARCH_PERMITTIVITY]).T
    resistivity_ohm_m = uniform.resistivity_ohm_m
    typical_hz = math.exp(np.log(problem.observed.profile.frequency_hz[problem.rows]).mean())
    skin_depth_m = math.sqrt(resistivity_ohm_m / (math.pi * typical_hz * MU0_H_M))

    def start_at(contrast: float, depth: float) -> Floats:
        top_ohm_m = resistivity_ohm_m * contrast
        below_ohm_m = resistivity_ohm_m / contrast
        logs = np.log([top_ohm_m, below_ohm_m, skin_depth_m * depth, uniform.relative_permittivity])
        return np.asarray(logs.clip(lowest + _AT_AN_END, highest - _AT_AN_END))

    fits: list[optimize.OptimizeResult] = []
    for contrast in _START_CONTRASTS:
        starts = [start_at(contrast, depth) for depth in _START_DEPTHS]
        fit = optimize.least_squares(
            partial(problem.misfit_of, _two_layers),
            min(starts, key=partial(problem.chi_square, _two_layers)),
            bounds=(lowest, highest),
            diff_step=[1e-3] * len(lowest),
            xtol=2e-3,
            ftol=1e-3,
            max_nfev=12,
        )
        fits.append(fit)
    return fits


def _fit_two_layers(problem: _Problem, uniform: SoilFit) -> SoilFit:
    fits = _search_two_layers(problem, uniform.best[0])
    fit = min(fits, key=_chi_square_of)
    best = _two_layers(fit.x)
    quality = problem.quality(best)
    scale = _scale(quality.reduced_chi_square)
    gain = ((uniform.reduced_chi_square or 0) - quality.reduced_chi_square) * problem.freedom / scale
    is_needed = gain > _SECOND_LAYER_GAIN

    half_widths = problem.half_widths(fit, scale)
    rivals = [other.x for other in fits if _chi_square_of(other) <= _plausible_up_to(fit, scale)]
    layers = _fitted_layers(best, np.array([fit.x - half_widths, fit.x + half_widths, *rivals]), is_needed)
    if is_needed:
        conclusions = _on_two_layers(uniform, layers, quality.rms_db)
    else:
        conclusions = (*uniform.conclusions, note("soil.one_is_enough"))
    return replace(
        uniform,
        conclusions=conclusions,
        layers=layers,
        best=best if is_needed else uniform.best,
        reduced_chi_square=quality.reduced_chi_square,
        within_budget=quality.within_budget,
        rms_db=quality.rms_db,
    )


def _fitted_layers(best: tuple[Layer, ...], plausible: Floats, is_needed: bool) -> tuple[FittedLayer, FittedLayer]:
    """Their intervals hold each row of `plausible`, which are logarithms as `_two_layers` takes them."""
    of_the_top, of_the_lower, of_the_thickness, _ = plausible.T
    top_ohm_m, is_top_known = _interval(of_the_top.min(), of_the_top.max(), SEARCH_OHM_M)
    lower_ohm_m, is_lower_known = _interval(of_the_lower.min(), of_the_lower.max(), SEARCH_OHM_M)
    thickness_m, is_thickness_known = _interval(of_the_thickness.min(), of_the_thickness.max(), SEARCH_THICKNESS_M)
    top = FittedLayer(
        resistivity_ohm_m=best[0].resistivity_ohm_m,
        interval_ohm_m=top_ohm_m,
        thickness_m=best[0].thickness_m,
        thickness_interval_m=thickness_m,
        determined=is_needed and is_top_known and is_thickness_known,
    )
    return top, FittedLayer(best[1].resistivity_ohm_m, lower_ohm_m, determined=is_needed and is_lower_known)


def _on_two_layers(uniform: SoilFit, layers: tuple[FittedLayer, FittedLayer], rms_db: float) -> tuple[Finding, ...]:
    top, lower = layers
    values = {
        "top": top.resistivity_ohm_m,
        "thickness": top.thickness_m,
        "below": lower.resistivity_ohm_m,
        "top_span": top.interval_ohm_m,
        "thickness_span": top.thickness_interval_m,
        "below_span": lower.interval_ohm_m,
        "rms_db": rms_db,
    }
    why = note("soil.one_is_not_enough", value=uniform.best[0].resistivity_ohm_m, rms_db=uniform.rms_db)
    if top.determined and lower.determined:
        return why, note("soil.two_layers", **values)
    return why, note("soil.two_undetermined", **values)
