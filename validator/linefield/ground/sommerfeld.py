"""Sommerfeld integrals: what a lossy half-space adds to the field of a perfect mirror.

With u0 = sqrt(λ² - k²), u1 = sqrt(λ² - k1²), horizontal distance s, Z the sum of the source's and
the observer's height, and ⟨F⟩n = (1/4π) ∫ F exp(-u0 Z) Jn(λs) λ dλ, the reflected potential of a
unit element is (Sommerfeld's half-space solution, time as exp(+jωt))

    along y:  Ay = ⟨R_TE/u0⟩0,  Az = ∂/∂y ⟨w⟩0      w = 2(u0 - u1)/(k1² u0 + k² u1)
    along z:  Az = ⟨R_TM/u0⟩0

Taking out the perfect mirror (R_TE = -1, R_TM = 1) and forming H = curl A leaves four integrals:

    P = ⟨1 + R_TE - wλ²/2⟩0       Q = ⟨wλ²⟩2 / s²
    T = -⟨(1 + R_TE) λ/u0⟩1 / s   V = -⟨(R_TM - 1) λ/u0⟩1 / s

    along y:  H = (P + (y² - x²) Q/2,  -xy Q,  x T)        along z:  H = (y V,  -x V,  0)

in A/m per A·m. The path runs just above the real axis, clear of the branch points and the pole.
Past them it splits Jn into two Hankel functions and follows each to where it has died away.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from linefield.numerics.arrays import lag
from linefield.numerics.quadrature import gauss, subdivide
from linefield.units import Complexes, Floats

NEGLIGIBLE_NEPERS = 36.0
_CHUNK = 150_000
Cylinder = Callable[[int, Complexes], Complexes]


def vertical_wavenumber(lam: Complexes, k: Floats | Complexes) -> Complexes:
    """sqrt(λ² - k²) with Re ≥ 0 on the real axis, and cuts that run straight down from k and up from -k."""
    return np.asarray(np.sqrt(-1j * (lam - k)) * np.sqrt(1j * (lam + k)))


def spectra(lam: Complexes, u0: Complexes, k: Floats, k1: Complexes) -> tuple[Complexes, ...]:
    """The factors F of P, Q, T and V, written so that nothing cancels."""
    u1 = vertical_wavenumber(lam, k1)
    te = 2 / (u0 + u1)
    tm = 1 / (k1**2 * u0 + k**2 * u1)
    coupling = (k1**2 - k**2) * te * tm * lam**2
    return u0 * te - coupling / 2, coupling, -te * lam, 2 * k**2 * u1 * tm * lam / u0


def ground_integrals(k: Floats, k1: Complexes, s: Floats, heights: Floats, order: int) -> Complexes:
    """P, Q, T and V as [s, Z, integral, frequency], for s and Z (in m) of similar size each."""
    total = np.zeros((4, len(s), len(heights) * len(k)), dtype=complex)
    step = max(_CHUNK // total.shape[2], 256)
    for cylinder, nodes, weights in _contour(k, k1, s, heights, order):
        for start in range(0, len(nodes), step):
            lam = nodes[start : start + step]
            argument = np.outer(s, lam)
            c0, c1 = cylinder(0, argument), cylinder(1, argument)
            # The recurrence loses J2 at small arguments; its series is exact to rounding there.
            series = argument**2 / 8 * (1 - argument**2 / 12 * (1 - argument**2 / 32))
            c2 = np.where(np.abs(argument) < 0.02, series, 2 * c1 / argument - c0)
            column = lam[:, None, None]
            u0 = vertical_wavenumber(column, k)
            decay = lag(-1j * u0 * heights[:, None]) * (column * weights[start : start + step, None, None])
            for index, (wave, factor) in enumerate(zip((c0, c2, c1, c1), spectra(column, u0, k, k1), strict=True)):
                total[index] += wave @ (factor * decay).reshape(len(lam), -1)
    total /= 4 * np.pi * s[:, None] ** np.array([0, 2, 1, 1])[:, None, None]
    return total.reshape(4, len(s), len(heights), len(k)).transpose(1, 2, 0, 3)


def lateral_wave_nepers(k: Floats, k1: Complexes, s: Floats | float, height: Floats | float) -> Floats:
    """How far the wave that travels through the soil has decayed at (s, Z)."""
    return np.asarray(-k1.imag * s + np.sqrt(k1**2 - k**2).real * height)


def _hankel2(order: int, argument: Complexes) -> Complexes:
    """By reflection, since scipy is twice as fast in the upper half-plane."""
    return np.asarray(special.hankel1(order, argument.conj()).conj())


def _contour(
    k: Floats, k1: Complexes, s: Floats, heights: Floats, order: int
) -> Iterator[tuple[Cylinder, Complexes, Complexes]]:
    near, far, lowest, highest = s.min(), s.max(), heights.min(), heights.max()
    lift = 4 / max(far, highest)
    singular = np.concatenate([k, k1, k * k1 / np.sqrt(k**2 + k1**2)])

    def leg(start: complex, stop: complex) -> tuple[Complexes, Complexes]:
        def pieces_needed(low: Floats, high: Floats) -> Floats:
            a, b = start + (stop - start) * low[:, None], start + (stop - start) * high[:, None]
            width = np.abs(b - a)[:, 0]
            clearance = np.abs((a + b) / 2 - singular).min(axis=1)
            rise = np.abs(vertical_wavenumber(b, k) - vertical_wavenumber(a, k)).max(axis=1)
            crowded = (width > 1.2 * clearance) & (width > 1e-5 * lift)
            return np.where(crowded, 2, (width * far + rise * highest) / 14)

        edges: Complexes = start + (stop - start) * subdivide(np.array([0.0, 1.0]), pieces_needed).astype(complex)
        half = np.diff(edges)[:, None] / 2
        nodes, weights = gauss(order)
        return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()

    alive = lateral_wave_nepers(k, k1, near, lowest) < NEGLIGIBLE_NEPERS
    split = max(k.max(), k1.real[alive].max(initial=0)) + 1.5 * lift
    faded = np.hypot(k.max(), NEGLIGIBLE_NEPERS / lowest) + lift
    corner = lift * (1 + 1j)
    yield special.jv, *leg(0, corner)
    if near < far / 4 or (faded - split) * far < 100:
        yield special.jv, *leg(corner, faded + 1j * lift)
        return
    fork, reach = split + 1j * lift, 1j * (NEGLIGIBLE_NEPERS / near + lift)
    yield special.jv, *leg(corner, fork)
    for hankel, stop in ((special.hankel1, fork + reach), (_hankel2, fork - reach)):
        nodes, weights = leg(fork, stop)
        yield hankel, nodes, weights / 2
