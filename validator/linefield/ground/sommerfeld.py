"""Sommerfeld integrals: sums over all the plane waves that a soil reflects.

With s the horizontal distance and Z the sum of the source's and the observer's height,

    ⟨F⟩n = (1/4π) ∫ F(λ) exp(-u0 Z) Jn(λs) λ dλ / sⁿ

The path runs just above the real axis, clear of the branch points and poles. Past them it splits Jn
into two Hankel functions and follows each to where it has died away. Far from the source, the wave
through a uniform soil is an integral of its own, around the cut at k1: the lateral wave.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from linefield.ground.strata import PlaneWaves, Strata, vertical_wavenumber
from linefield.numerics import bessel
from linefield.numerics.arrays import phase_factor
from linefield.numerics.quadrature import Panels, subdivide
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Flags, Floats

_VALUES_PER_PASS = 100_000
_PANEL_RADIANS = 14.0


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
    k, k1 = strata.k, strata.soil_k[-1]
    apart = ((k1.real - k) * s.min() > bessel.LARGE_ARGUMENT) & (not strata.thicknesses_m)
    legs, passed = _path(strata, s, heights, apart, resolution)
    total = np.zeros((len(kernels.orders), len(s), len(heights) * len(k)), dtype=complex)
    for sign, lam, weights in _in_passes(legs, max(_VALUES_PER_PASS // max(total.shape[1:]), 256)):
        argument = np.outer(s, lam)
        cylinders = _all_orders(kernels, argument, bessel.cylinder_functions(argument, sign))
        waves = strata.plane_waves(lam[:, None, None])
        decay = phase_factor(-1j * waves.u0 * heights[:, None]) * (lam * weights)[:, None, None]
        for index, spectrum in enumerate(kernels.spectra(waves)):
            total[index] += cylinders[kernels.orders[index]] @ (spectrum * decay).reshape(len(lam), -1)
    scale = 1 / (4 * np.pi * s[:, None, None, None] ** np.array(kernels.orders)[:, None])
    space_wave = total.reshape(-1, len(s), len(heights), len(k)).transpose(1, 2, 0, 3) * scale

    lateral = None
    if (alive := apart & (strata.nepers(s.min(), heights.min())[-1] < resolution.negligible_nepers)).any():
        lateral = np.zeros_like(space_wave)
        lateral[..., alive] = lateral_wave(kernels, k[alive], k1[alive], s, heights, resolution.contour_nodes) * scale
        space_wave -= lateral * ((k1.real < passed) * phase_factor(k1 * s[:, None]))[:, None, None]
    return Integrals(space_wave * phase_factor(-k * np.hypot(s[:, None], heights)[:, :, None, None]), lateral)


def lateral_wave(kernels: Kernels, k: Floats, k1: Complexes, s: Floats, heights: Floats, order: int) -> Complexes:
    """½ ∫ (F right of the cut - F left of it) exp(-u0 Z) Hn⁽²⁾(λs) λ dλ down from k1, times exp(+jk1·s)."""
    nodes, weights = _laguerre(order)
    typical_m = np.sqrt(s.min() * s.max())
    t = nodes[:, None] / typical_m
    lam = k1 - 1j * t
    u0, u1 = vertical_wavenumber(lam, k), -1j * np.sqrt(t) * np.sqrt(1j * (lam + k1))
    right, left = (kernels.spectra(PlaneWaves(lam, k, u0, u, u * (k / k1) ** 2)) for u in (u1, -u1))
    argument = lam.T[:, None, :] * s[:, None]
    cylinders = _all_orders(kernels, argument, bessel.hankel_envelopes(argument, -1))
    fading = np.exp(-np.outer(s, t)) * (-0.5j * weights / typical_m)
    decay = phase_factor(-1j * u0.T[..., None] * heights) * lam.T[..., None]
    parts = [
        (cylinders[n] * fading) @ ((a - b).T[..., None] * decay)
        for n, a, b in zip(kernels.orders, right, left, strict=True)
    ]
    return np.array(parts).transpose(2, 3, 0, 1)


@cache
def _laguerre(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights for an integrand that starts as √t and fades as exp(-t)."""
    nodes, weights = special.roots_genlaguerre(order, 0.5)
    return nodes, weights * np.exp(nodes) / np.sqrt(nodes)


def _all_orders(kernels: Kernels, argument: Complexes, lower: bessel.Orders) -> tuple[Complexes, ...]:
    return (*lower, bessel.second_order(argument, *lower)) if 2 in kernels.orders else lower


Leg = tuple[int, Complexes, Complexes]
"""The kind of cylinder function (as in `bessel.cylinder_functions`), the nodes λ and their weights."""


def _in_passes(legs: list[Leg], size: int) -> Iterator[Leg]:
    for sign, nodes, weights in legs:
        for start in range(0, len(nodes), size):
            yield sign, nodes[start : start + size], weights[start : start + size]


def last_singularity(strata: Strata, near_m: float, lowest_m: float, apart: Flags | bool, nepers: float) -> float:
    """The largest Re λ, in rad/m, of a branch point or pole whose wave has faded by less than `nepers` here."""
    k, soil_k = strata.k, strata.soil_k
    if not strata.thicknesses_m:
        alive = (strata.nepers(near_m, lowest_m) < nepers) & np.logical_not(apart)
        return float(max(k.max(), soil_k.real[alive].max(initial=0)))
    # A guided wave at λ = k + Δ loses at least τΔ/2 Np/m, with τ the least loss tangent of a layer.
    # A surface wave on a thin layer loses less, but stays below 1.6 k.
    tangent = (-(soil_k**2).imag / np.maximum((soil_k**2).real - k**2, 1e-9 * k**2)).min(axis=0)
    guided = 1.6 * k + 2 * nepers / (np.minimum(tangent, 2) * near_m + 1e-30)
    return float(np.minimum(guided, np.maximum(soil_k.real.max(axis=0), 1.6 * k)).max())


def _path(strata: Strata, s: Floats, heights: Floats, apart: Flags, resolution: Resolution) -> tuple[list[Leg], float]:
    """The legs of the path, and the Re λ below which it includes every singularity."""
    k, k1 = strata.k, strata.soil_k[-1]
    near, far, lowest, highest = s.min(), s.max(), heights.min(), heights.max()
    lift = 4 / max(far, highest)
    singular = np.concatenate([k, k1, k * k1 / np.sqrt(k**2 + k1**2)])
    layered = bool(strata.thicknesses_m)

    def leg(start: complex, stop: complex, edges: Floats) -> tuple[Complexes, Complexes]:
        def pieces_needed(panels: Panels) -> Floats:
            a, b = (start + (stop - start) * ends[:, None] for ends in panels[1:])
            width, middle = np.abs(b - a)[:, 0], (a + b) / 2
            clearance = np.abs(middle - singular).min(axis=1)
            if layered and start.imag == stop.imag:  # Where the poles of guided waves lie is not known.
                clearance = np.minimum(clearance, 2 * lift + np.maximum(middle[:, 0].real - last, 0))
            rise = np.abs(vertical_wavenumber(b, k) - vertical_wavenumber(a, k)).max(axis=1)
            crowded = (width > 1.5 * clearance) & (width > 1e-5 * lift)
            return np.asarray(np.maximum(2 * crowded, (width * far + rise * highest) / _PANEL_RADIANS))

        panels = subdivide(Panels(np.zeros(len(edges) - 1, dtype=int), edges[:-1], edges[1:]), pieces_needed)
        nodes, weights = panels.nodes(resolution.contour_nodes)
        return start + (stop - start) * nodes.ravel(), (stop - start) * weights.ravel()

    nepers = resolution.negligible_nepers
    last = last_singularity(strata, near, lowest, apart, nepers)
    split, faded = last + 1.5 * lift, np.hypot(k.max(), nepers / lowest) + lift
    corner, whole = lift * (1 + 1j), np.array([0.0, 1.0])
    graded = np.append(0, 3.0 ** -np.arange(np.clip(np.ceil(np.log(lift / k.min()) / np.log(3)), 0, 11), -1, -1))
    forks = near >= far / 4 and (faded - split) * far > 100
    fork = (split if forks else faded) + 1j * lift
    nodes, weights = map(np.concatenate, zip(leg(0j, corner, graded), leg(corner, fork, whole), strict=True))
    legs: list[Leg] = [(0, nodes, weights)]
    for sign in (1, -1) if forks else ():
        nodes, weights = leg(fork, fork + sign * 1j * (nepers / near + lift), np.array([0, 0.15, 0.45, 1]))
        legs.append((sign, nodes, weights / 2))
    return legs, split if forks else np.inf
