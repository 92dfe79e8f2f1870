"""Sommerfeld integrals: sums over all the plane waves that a soil reflects.

With s the horizontal distance and Z the sum of the source's and the observer's height,

    ⟨F⟩n = (1/4π) ∫ F(λ) exp(-u0 Z) Jn(λs) λ dλ / sⁿ

`contour` has the path of λ. Far from the source, the wave through a uniform soil is an integral of its own, around
the cut at k1: the lateral wave.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from linefield.ground.contour import Contour, Leg
from linefield.ground.strata import PlaneWaves, Strata, vertical_wavenumber
from linefield.numerics import bessel
from linefield.numerics.arrays import phase_factor
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Flags, Floats

_VALUES_PER_PASS = 100_000
_FEWEST_NODES_PER_PASS = 256


class Kernels(NamedTuple):
    """Integrals that are needed together."""

    spectra: Callable[[PlaneWaves], tuple[Complexes, ...]]
    orders: tuple[int, ...]
    metres: tuple[int, ...]
    """The power of a length that gives all of them one unit, so that their errors can be compared."""


class Integrals(NamedTuple):
    """As [s, Z, kernel, frequency]. Both are smooth, and the whole is their sum with their phases."""

    space_wave: Complexes
    """Times exp(+jkR), with R the distance from the image."""
    lateral_wave: Complexes | None
    """Times exp(+jk1·s)."""


def ground_integrals(kernels: Kernels, strata: Strata, s: Floats, heights: Floats, resolution: Resolution) -> Integrals:
    """For s, and for Z, of similar size each, in m."""
    k = strata.k
    k1 = strata.soil_k[-1]
    apart = _has_a_lateral_wave_apart(strata, s.min())
    contour = Contour(strata, s, heights, apart, resolution)
    scale = 1 / (4 * np.pi * s[:, None, None, None] ** np.array(kernels.orders)[:, None])
    space_wave = _along(contour.legs(), kernels, strata, s, heights) * scale

    lateral = None
    alive = apart & (strata.nepers(s.min(), heights.min())[-1] < resolution.negligible_nepers)
    if alive.any():
        lateral = np.zeros_like(space_wave)
        lateral[..., alive] = lateral_wave(kernels, k[alive], k1[alive], s, heights, resolution.contour_nodes) * scale
        # A path that has passed over k1 holds the lateral wave already.
        phase_if_held = np.where(k1.real < contour.includes_below, phase_factor(k1 * s[:, None]), 0)
        space_wave -= lateral * phase_if_held[:, None, None]
    from_the_image_m = np.hypot(s[:, None], heights)
    return Integrals(space_wave * phase_factor(-k * from_the_image_m[:, :, None, None]), lateral)


def _has_a_lateral_wave_apart(strata: Strata, near_m: float) -> Flags:
    """At each frequency. Only a uniform soil has one, and only where k1 is well clear of k."""
    if strata.thicknesses_m:
        return np.zeros(len(strata.k), dtype=bool)
    return np.asarray((strata.soil_k[-1].real - strata.k) * near_m > bessel.LARGE_ARGUMENT)


def _along(legs: list[Leg], kernels: Kernels, strata: Strata, s: Floats, heights: Floats) -> Complexes:
    """∫ F exp(-u0 Z) Jn(λs) λ dλ, as [s, Z, kernel, frequency]."""
    frequencies = len(strata.k)
    total = np.zeros((len(kernels.orders), len(s), len(heights) * frequencies), dtype=complex)
    nodes_per_pass = max(_VALUES_PER_PASS // max(total.shape[1:]), _FEWEST_NODES_PER_PASS)
    for sign, lam, weights in _in_passes(legs, nodes_per_pass):
        argument = np.outer(s, lam)
        cylinders = _all_orders(kernels, argument, bessel.cylinder_functions(argument, sign))
        waves = strata.plane_waves(lam[:, None, None])
        decay = phase_factor(-1j * waves.u0 * heights[:, None]) * (lam * weights)[:, None, None]
        for index, spectrum in enumerate(kernels.spectra(waves)):
            total[index] += cylinders[kernels.orders[index]] @ (spectrum * decay).reshape(len(lam), -1)
    return total.reshape(-1, len(s), len(heights), frequencies).transpose(1, 2, 0, 3)


def lateral_wave(kernels: Kernels, k: Floats, k1: Complexes, s: Floats, heights: Floats, order: int) -> Complexes:
    """½ ∫ (F right of the cut - F left of it) exp(-u0 Z) Hn⁽²⁾(λs) λ dλ down from k1, times exp(+jk1·s).

    Along the cut λ = k1 - jt, so the integrand fades as exp(-ts). Across it u1 changes sign.
    """
    nodes, weights = _laguerre(order)
    typical_m = np.sqrt(s.min() * s.max())
    t = nodes[:, None] / typical_m
    lam = k1 - 1j * t
    u0 = vertical_wavenumber(lam, k)
    u1 = -1j * np.sqrt(t) * np.sqrt(1j * (lam + k1))
    right = kernels.spectra(PlaneWaves(lam, k, u0, te=u1, tm=u1 * (k / k1) ** 2))
    left = kernels.spectra(PlaneWaves(lam, k, u0, te=-u1, tm=-u1 * (k / k1) ** 2))

    argument = lam.T[:, None, :] * s[:, None]
    cylinders = _all_orders(kernels, argument, bessel.hankel_envelopes(argument, -1))
    fading = np.exp(-np.outer(s, t)) * (-0.5j * weights / typical_m)
    decay = phase_factor(-1j * u0.T[..., None] * heights) * lam.T[..., None]
    parts = []
    for n, on_the_right, on_the_left in zip(kernels.orders, right, left, strict=True):
        jump = (on_the_right - on_the_left).T[..., None]
        parts.append((cylinders[n] * fading) @ (jump * decay))
    return np.array(parts).transpose(2, 3, 0, 1)


@cache
def _laguerre(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights for an integrand that starts as √t and fades as exp(-t)."""
    nodes, weights = special.roots_genlaguerre(order, 0.5)
    return nodes, weights * np.exp(nodes) / np.sqrt(nodes)


def _all_orders(kernels: Kernels, argument: Complexes, lower: bessel.Orders) -> tuple[Complexes, ...]:
    return (*lower, bessel.second_order(argument, *lower)) if 2 in kernels.orders else lower


def _in_passes(legs: list[Leg], size: int) -> Iterator[Leg]:
    for sign, nodes, weights in legs:
        for start in range(0, len(nodes), size):
            yield Leg(sign, nodes[start : start + size], weights[start : start + size])
