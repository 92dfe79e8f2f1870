"""Sommerfeld's integrals of a uniform half-space, by quadrature on the real axis into a table.

With k1² = k²(εr - j/(ρωε0)), u0² = λ² - k², u1² = λ² - k1², the horizontal distance s and the sum of heights Z,

    ⟨F⟩ = (1/4π) ∫0^∞ F exp(-u0 Z) J0(λs) λ dλ
    U = ⟨2/(u0 + u1)⟩      V = ⟨2/(k1² u0 + k² u1)⟩      W = ⟨2(u0 - u1)/(k1² u0 + k² u1)⟩

U is in 1/m, V in m, and W has no unit.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from linefield_references.dense.units import EPSILON0, Complexes, Reals, wavenumber

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_WINDOW_RAD = 8.0
"""The width in λs of the window that ends the integral. It leaves an error of exp(-width²/4)."""
_LATERAL_NEPERS = 12.0
"""The wave through the soil counts until it has lost this much."""
_LOG_STEP = 0.08


@dataclass(frozen=True)
class Soil:
    resistivity_ohm_m: float
    relative_permittivity: float = 10.0

    def wavenumber(self, frequency_hz: float) -> complex:
        """k1 in 1/m."""
        loss = 1 / (self.resistivity_ohm_m * 2 * math.pi * frequency_hz * EPSILON0)
        return wavenumber(frequency_hz) * cmath.sqrt(self.relative_permittivity - 1j * loss)


def integrals(k: float, k1: complex, s_m: float, heights_m: Reals) -> Complexes:
    """U, V and W in a row for each Z.

    The variable is u0, from jk to 0 and on along the real axis: λ dλ = u0 du0 removes the branch point at λ = k.
    At Z = 0 nothing damps J0, so a smooth window ends the integral past the last feature that matters.
    """
    last_feature = max(k, k1.real) if -k1.imag * s_m < _LATERAL_NEPERS else k
    window_middle = last_feature + 4 * _WINDOW_RAD / s_m
    end = window_middle + 4 * _WINDOW_RAD / s_m
    edges = _panel_edges(k, k1, s_m, float(heights_m.max()), end)
    halves = np.diff(edges)[:, None] / 2
    u0 = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
    du0 = (halves * _WEIGHTS).ravel()
    lam = np.sqrt((u0**2).real + k**2)
    u1 = np.sqrt(lam**2 - k1**2)
    window = special.erfc((lam - window_middle) * s_m / _WINDOW_RAD) / 2
    weights = window * special.j0(lam * s_m) * u0 * du0 / (4 * math.pi)
    u = 2 / (u0 + u1)
    v = 2 / (k1**2 * u0 + k**2 * u1)
    difference = (k1**2 - k**2) / (u0 + u1)  # This is u0 - u1, which would cancel at large λ.
    spectra = np.column_stack([u, v, difference * v])
    return np.asarray(np.exp(-np.outer(heights_m, u0)) @ (weights[:, None] * spectra))


def _panel_edges(k: float, k1: complex, s_m: float, height_m: float, end: float) -> Complexes:
    """In u0: at most a period of J0 and of exp(-u0 Z), and graded toward the pole beside 0 and toward λ = k1."""
    periods = np.arange(0, end, 2 * math.pi / s_m)
    offsets = _doubling(-k1.imag / 2, abs(k1))
    lam = np.concatenate([periods, k1.real - offsets, k1.real + offsets, [end]])
    lam = lam[(lam >= 0) & (lam <= end)]
    u0_end = math.sqrt(end**2 - k**2)
    pole = k**2 / abs(k1)
    even = np.linspace(0, k, 3 + math.ceil(k * height_m / math.pi))
    below = np.concatenate([even, _doubling(pole / 8, k), np.sqrt(k**2 - lam[lam < k] ** 2)])
    above = np.concatenate([_doubling(pole / 8, u0_end), np.sqrt(lam[lam > k] ** 2 - k**2)])
    return np.concatenate([1j * np.unique(below)[::-1], np.unique(above)])


def _doubling(low: float, high: float) -> Reals:
    return np.asarray(low * 2.0 ** np.arange(math.ceil(math.log2(high / low))))


class SoilTable:
    """Cubic splines of U, V and W times R'·exp(jkR'), with R'² = s² + Z², over log s and asinh(Z/nearest)."""

    def __init__(self, k: float, k1: complex, nearest_m: float, farthest_m: float, highest_m: float) -> None:
        self._k = k
        self._nearest_m = nearest_m
        s_m = _distances_m(k1, nearest_m, farthest_m)
        top = math.asinh(highest_m / nearest_m)
        levels = np.linspace(0, top, math.ceil(top / _LOG_STEP) + 1)
        heights_m = nearest_m * np.sinh(levels)
        values = np.array([integrals(k, k1, s, heights_m) for s in s_m])
        smooth = values / self._spherical(s_m[:, None], heights_m)
        over_height = interpolate.make_interp_spline(levels, smooth.view(float), axis=1)
        over_both = interpolate.make_interp_spline(np.log(s_m), over_height.c, axis=1)
        self._spline = interpolate.NdBSpline((over_both.t, over_height.t), over_both.c, 3)

    def __call__(self, s_m: Reals, height_m: Reals) -> Complexes:
        """U, V and W along a new last axis."""
        where = np.stack([np.log(s_m), np.arcsinh(height_m / self._nearest_m)], axis=-1)
        return np.asarray(self._spline(where).view(complex) * self._spherical(s_m, height_m))

    def _spherical(self, s_m: Reals, height_m: Reals) -> Complexes:
        distance_m = np.sqrt(s_m**2 + height_m**2)[..., None]
        return np.asarray(np.exp(-1j * self._k * distance_m) / distance_m)


def _distances_m(k1: complex, nearest_m: float, farthest_m: float) -> Reals:
    """Even in log s, and closer where the wave through the soil still ripples the integrals."""
    distances_m = [nearest_m]
    while distances_m[-1] < farthest_m:
        s_m = distances_m[-1]
        nepers = min(-k1.imag * s_m, 4 * _LATERAL_NEPERS)
        ripple_m = 0.3 / abs(k1) * math.exp(nepers / 4)  # A cubic's error goes with the step to the fourth power.
        distances_m.append(s_m + min(_LOG_STEP * s_m, ripple_m))
    return np.array(distances_m)
