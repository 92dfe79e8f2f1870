"""The apparent resistivity that a Wenner array sees over flat layers, and the layers that explain a sounding."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from linefield.units import Floats

GOOD_MISFIT = 0.03
MOST_LAYERS_CHOSEN = 4
_STEP = 0.2
_RAY = np.exp(np.arange(-22, 4, _STEP) + 0.25j * np.pi)
_WEIGHTS = _STEP * _RAY * (special.hankel1(0, _RAY) - special.hankel1(0, 2 * _RAY))


def apparent_resistivity(spacing_m: Floats, resistivity_ohm_m: Floats, thickness_m: Floats) -> Floats:
    """ρa = 2a ∫ T(λ)·(J0(λa) - J0(2λa)) dλ in Ωm, with Koefoed's transform T, along a ray where it fades."""
    lam = _RAY / spacing_m[:, None]
    transform = np.full(lam.shape, resistivity_ohm_m[-1], dtype=complex)
    for own, depth in zip(resistivity_ohm_m[-2::-1], thickness_m[::-1], strict=True):
        tanh = np.tanh(lam * depth)
        transform = own * (transform + own * tanh) / (own + transform * tanh)
    return np.asarray(2 * (transform @ _WEIGHTS).real)


class LayerFit(NamedTuple):
    resistivity_ohm_m: Floats
    thickness_m: Floats
    misfit: float
    """The RMS of the natural logarithm of fitted over measured."""


def fit_layers(spacing_m: Floats, measured_ohm_m: Floats, count: int) -> LayerFit:
    """For ascending spacings. It starts from several sets of depths, since the misfit has more than one minimum."""

    def misfit(logs: Floats) -> Floats:
        fitted = apparent_resistivity(spacing_m, np.exp(logs[:count]), np.exp(logs[count:]))
        return np.asarray(np.log(np.maximum(fitted, 1e-9) / measured_ohm_m))

    limits = (measured_ohm_m.min() / 100, measured_ohm_m.max() * 100), (spacing_m[0] / 10, spacing_m[-1] * 3)
    bounds, fits = np.log(np.repeat(limits, [count, count - 1], axis=0)).T, []
    for depths_m in combinations(np.geomspace(0.7 * spacing_m[0], 0.5 * spacing_m[-1], count + 1), count - 1):
        seen_at = np.log([spacing_m[0], *(2 * np.array(depths_m))])
        thicknesses = np.log(np.diff(depths_m, prepend=0).clip(min=spacing_m[0] / 5))
        start = np.append(np.interp(seen_at, np.log(spacing_m), np.log(measured_ohm_m)), thicknesses)
        fits.append(optimize.least_squares(misfit, start, bounds=tuple(bounds), max_nfev=60))
    best = min(fits, key=lambda fit: fit.cost)
    return LayerFit(np.exp(best.x[:count]), np.exp(best.x[count:]), float(np.sqrt(np.mean(best.fun**2))))


def fewest_layers(spacing_m: Floats, measured_ohm_m: Floats) -> LayerFit:
    """A further layer is added only while the fit is poor, and only if it halves the misfit."""
    best = fit_layers(spacing_m, measured_ohm_m, 1)
    for count in range(2, min(MOST_LAYERS_CHOSEN, len(np.unique(spacing_m)) // 2) + 1):
        if best.misfit > GOOD_MISFIT and (fit := fit_layers(spacing_m, measured_ohm_m, count)).misfit < best.misfit / 2:
            best = fit
    return best
