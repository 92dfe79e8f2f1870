"""The field that a lossy half-space reflects, by plane waves along the real axis.

The solver works from vector potentials on a complex path. Here each plane wave of the element is
split into its TE and TM part and reflected by Fresnel's coefficients. With φ the observer's bearing
from the x axis, and ⟨F⟩n = (1/4π) ∫ F exp(-u0 Z) Jn(λs) λ dλ, a unit element gives, in A/m,

    along y:  Hx = ⟨R_TE - R_TM⟩0/2 - cos 2φ ⟨R_TE + R_TM⟩2/2
              Hy = -sin 2φ ⟨R_TE + R_TM⟩2/2          Hz = -cos φ ⟨R_TE λ/u0⟩1
    along z:  Hx = -sin φ ⟨R_TM λ/u0⟩1               Hy = cos φ ⟨R_TM λ/u0⟩1
"""

import cmath
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from linefield_references.precision import Vector, integrate, march, mp, wavenumbers
from linefield_references.wire import free_element

_TAIL_NEPERS = 56
_WIDEST_PANEL = 0.1
_NARROWEST_PANEL = 1e-9
_RADIANS_PER_PANEL = 8


def substitute(m: Any, k: Any, above: bool, t: Any) -> tuple[Any, Any, Any]:
    """λ, u0 and |dλ/dt| for λ = k cosh t above the branch point and k cos t below it."""
    if above:
        return k * m.cosh(t), k * m.sinh(t), k * m.sinh(t)
    return k * m.cos(t), 1j * k * m.sin(t), k * m.sin(t)


def edges(k: float, k1: complex, s: float, heights: tuple[float, float], above: bool, nepers: float) -> list[float]:
    """Panel edges in t, graded toward the pole beside t = 0 and toward the soil's branch point."""
    lowest, highest = heights
    pole = min(abs(k / k1), abs(cmath.sqrt(k1 * k1 - k * k) / k), 1) / 4

    def step(t: float) -> float:
        lam, u0, speed = substitute(math, k, above, t + _WIDEST_PANEL)
        here = substitute(math, k, above, t)[0]
        by_the_pole = max(t / 2, pole, _NARROWEST_PANEL)
        by_the_soil = max(abs(here - k1) / abs(speed) / 3, _NARROWEST_PANEL)
        by_the_phase = _RADIANS_PER_PANEL / (abs(u0) * s + (k + lam) * highest)
        return float(min(_WIDEST_PANEL, by_the_pole, by_the_soil, by_the_phase))

    last = math.asinh(nepers / (k * lowest)) if above else math.pi / 2
    return march(0.0, last, step)


def fresnel(m: Any, k: Any, k1: Any, u0: Any) -> tuple[Any, Any]:
    """R_TE and R_TM."""
    u1 = m.sqrt(u0 * u0 + (k * k - k1 * k1))
    return (u0 - u1) / (u0 + u1), (k1 * k1 * u0 - k * k * u1) / (k1 * k1 * u0 + k * k * u1)


def reflected(m: Any, x: Any, y: Any, ly: Any, lz: Any, integrals: Vector) -> Vector:
    """Combines ⟨R_TE - R_TM⟩0, ⟨R_TE + R_TM⟩2, ⟨R_TE λ/u0⟩1 and ⟨R_TM λ/u0⟩1 into H."""
    difference, total, te, tm = integrals
    s = m.sqrt(x * x + y * y) + 1e-300  # Right below the element any bearing will do.
    cos, sin = x / s, y / s
    return [
        ly * (difference - (cos * cos - sin * sin) * total) / 2 - lz * sin * tm,
        -ly * sin * cos * total + lz * cos * tm,
        -ly * cos * te,
    ]


def over_real_axis(function: Callable[[Any, Any], Vector], k: Any, k1: Any, s: Any, height: Any, degree: int) -> Vector:
    """∫ function(λ, u0) exp(-u0·height) dλ from 0 to where the exponential has died away."""

    def integrand(above: bool, t: Any) -> Vector:
        lam, u0, speed = substitute(mp, k, above, t)
        weight = mp.exp(-u0 * height) * speed
        return [value * weight for value in function(lam, u0)]

    total = []
    for above in (False, True):
        heights = float(height), float(height)
        cuts = [mp.mpf(t) for t in edges(float(k), complex(k1), float(s), heights, above, _TAIL_NEPERS)]
        if not above:
            cuts[-1] = mp.pi / 2  # In full precision.
        total.append(integrate(partial(integrand, above), cuts, degree))
    return [below + beyond for below, beyond in zip(*total, strict=True)]


def element(
    frequency_hz: float, soil: list[float], height_m: float, observer_m: list[float], degree: int = 4
) -> Vector:
    """H in A/m of a unit element at (0, 0, height): three components along y, then three along z."""
    k, k1 = wavenumbers(mp, frequency_hz, *soil)
    x, y, z = map(mp.mpf, observer_m)
    s = mp.hypot(x, y)

    def waves(lam: Any, u0: Any) -> Vector:
        te, tm = fresnel(mp, k, k1, u0)
        j0, j1 = mp.besselj(0, lam * s), mp.besselj(1, lam * s)
        j2 = 2 * j1 / (lam * s) - j0 if lam * s > 1 else mp.besselj(2, lam * s)
        return [(te - tm) * j0 * lam, (te + tm) * j2 * lam, te * j1 * lam**2 / u0, tm * j1 * lam**2 / u0]

    integrals = [value / (4 * mp.pi) for value in over_real_axis(waves, k, k1, s, z + height_m, degree)]
    return both_elements(k, x, y, z - height_m, integrals)


def both_elements(k: Any, x: Any, y: Any, z: Any, integrals: Vector) -> Vector:
    """The direct and the reflected H at the offset (x, y, z), of an element along y and then of one along z."""
    field: Vector = []
    for ly, lz in ((1, 0), (0, 1)):
        direct = free_element(mp, k, x, y, z, ly, lz)
        echo = reflected(mp, x, y, ly, lz, integrals)
        field += [one + other for one, other in zip(direct, echo, strict=True)]
    return field


def infinite_line(
    frequency_hz: float, soil: list[float], height_m: float, observer_m: list[float], degree: int = 4
) -> Vector:
    """H in A/m of an infinite line with a uniform 1 A, from its single integral.

    H = curl(A ŷ), A = (1/2π) ∫ [exp(-u0|z - h|) + R_TE exp(-u0(z + h))] cos(λx)/u0 dλ. The first
    term is taken in its closed form, a Hankel function.
    """
    k, k1 = wavenumbers(mp, frequency_hz, *soil)
    x, z = map(mp.mpf, observer_m)

    def waves(lam: Any, u0: Any) -> Vector:
        te = fresnel(mp, k, k1, u0)[0] / (2 * mp.pi)
        return [te * mp.cos(lam * x), -te * lam * mp.sin(lam * x) / u0]

    hx, hz = over_real_axis(waves, k, k1, abs(x), z + height_m, degree)
    distance = mp.hypot(x, z - height_m)
    around = -1j * k * mp.hankel2(1, k * distance) / (4 * distance)
    return [hx + around * (z - height_m), mp.mpf(0), hz - around * x]
