"""The apparent resistivity that four electrodes see over flat layers, and the layers that explain a sounding."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from linefield.units import Floats

GOOD_MISFIT = 0.03
MOST_LAYERS_CHOSEN = 4
_STEP = 0.2
_RAY = np.exp(np.arange(-22, 4, _STEP) + 0.25j * np.pi)
"""The nodes λ·r1 of the integral, at 45° and in equal steps of their logarithm."""


@dataclass(frozen=True, eq=False)
class Electrodes:
    """A M N B on a line, symmetric about its middle. The current flows from A to B. Arrays are per reading."""

    near_m: Floats
    """From A to M. In Wenner's array it is the spacing a."""
    far_m: Floats
    """From A to N. In Wenner's array it is 2a."""

    @cached_property
    def weights(self) -> NDArray[np.complex128]:
        """Of the transform T at each node, as [reading, node]. On the real axis J0 is the real part of H0."""
        ratio = (self.far_m / self.near_m)[:, None]
        kernel = special.hankel1(0, _RAY) - special.hankel1(0, ratio * _RAY)
        return np.asarray(_STEP * _RAY * kernel * ratio / (ratio - 1))


def apparent_resistivity(electrodes: Electrodes, resistivity_ohm_m: Floats, thickness_m: Floats) -> Floats:
    """ρa = r1·r2/(r2 - r1) ∫ T(λ)·(J0(λ r1) - J0(λ r2)) dλ in Ωm, where r1 = AM and r2 = AN.

    T is Koefoed's resistivity transform (Geosounding Principles, 1979). The path is a ray on which the kernel fades.
    """
    lam = _RAY / electrodes.near_m[:, None]
    transform = np.full(lam.shape, resistivity_ohm_m[-1], dtype=complex)
    for own, depth in zip(resistivity_ohm_m[-2::-1], thickness_m[::-1], strict=True):
        tanh = np.tanh(lam * depth)
        transform = own * (transform + own * tanh) / (own + transform * tanh)
    return np.asarray((transform * electrodes.weights).sum(axis=1).real)


class LayerFit(NamedTuple):
    resistivity_ohm_m: Floats
    thickness_m: Floats
    misfit: float
    """The RMS of the natural logarithm of fitted over measured."""


def fit_layers(electrodes: Electrodes, measured_ohm_m: Floats, count: int) -> LayerFit:
    """For ascending spacings. It starts from several sets of depths, since the misfit has more than one minimum."""
    spacing_m = electrodes.near_m

    def misfit(logs: Floats) -> Floats:
        fitted = apparent_resistivity(electrodes, np.exp(logs[:count]), np.exp(logs[count:]))
        return np.asarray(np.log(np.maximum(fitted, 1e-9) / measured_ohm_m))

    resistivity_limits = measured_ohm_m.min() / 100, measured_ohm_m.max() * 100
    thickness_limits = spacing_m[0] / 10, spacing_m[-1] * 3
    bounds = np.log(np.repeat([resistivity_limits, thickness_limits], [count, count - 1], axis=0)).T
    fits = []
    likely_depths_m = np.geomspace(0.7 * spacing_m[0], 0.5 * spacing_m[-1], count + 1)
    for depths_m in combinations(likely_depths_m, count - 1):
        start = _first_guess(spacing_m, measured_ohm_m, np.array(depths_m))
        fits.append(optimize.least_squares(misfit, start, bounds=tuple(bounds), max_nfev=60))
    best = min(fits, key=lambda fit: fit.cost)
    return LayerFit(
        resistivity_ohm_m=np.exp(best.x[:count]),
        thickness_m=np.exp(best.x[count:]),
        misfit=float(np.sqrt(np.mean(best.fun**2))),
    )


def _first_guess(spacing_m: Floats, measured_ohm_m: Floats, depths_m: Floats) -> Floats:
    """The logarithms of resistivities and thicknesses. A layer shows at a spacing of about twice its depth."""
    seen_at_m = np.append(spacing_m[0], 2 * depths_m)
    resistivities = np.interp(np.log(seen_at_m), np.log(spacing_m), np.log(measured_ohm_m))
    thicknesses_m = np.diff(depths_m, prepend=0).clip(min=spacing_m[0] / 5)
    return np.append(resistivities, np.log(thicknesses_m))


def fewest_layers(electrodes: Electrodes, measured_ohm_m: Floats) -> LayerFit:
    """A further layer is added only while the fit is poor, and only if it halves the misfit."""
    best = fit_layers(electrodes, measured_ohm_m, 1)
    most = min(MOST_LAYERS_CHOSEN, len(np.unique(electrodes.near_m)) // 2)  # Each layer needs two spacings.
    for count in range(2, most + 1):
        if best.misfit <= GOOD_MISFIT:
            break
        fit = fit_layers(electrodes, measured_ohm_m, count)
        if fit.misfit < best.misfit / 2:
            best = fit
    return best
