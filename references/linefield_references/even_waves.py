"""The field of a wire's current exp(-jβy) over flat layers, by Fresnel's coefficients.

The current's Hertz vector is ŷ I g/(jωε0), with g = K0(τd)/2π and τ² = β² - k². Below the wire g is the sum of the
plane waves exp(-jλx - u0 (h - z))/(4π u0), with u0² = λ² + τ². Each has a TE part with Hz = -jλ g and a TM part with
Ez = -β u0 g/k. The ground reflects the two apart, and Maxwell's equations give the other four components.
λ runs along the real axis, as an angle.

Fields are Hx, Hy, Hz, Ex, Ey and Ez in A/m for 1 A, with E over the impedance of free space. Time goes as exp(+jωt).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from mpmath.calculus.quadrature import GaussLegendre

from linefield_references.layers import reflection
from linefield_references.precision import Vector, march, mp

Pair = tuple[float, float, float]
"""A point's offset from a wire, its height, and the wire's height, in m."""

_TAIL_NEPERS = 21
_RADIANS_PER_PANEL = 42
_ANGLE_PER_PANEL = 2.5
_GAUSS_DEGREE = 4
"""24 nodes to a panel."""
_SERIES_UP_TO = 20
"""There the series loses 18 of its 32 digits."""


def over_a_mirror(m: Any, k: Any, beta: Any, tau: Any, pair: Pair) -> Vector:
    """The wire and its image: H = curl(ŷ g), and E = (k² + grad div)(ŷ g)/(jk)."""
    x, z, height = map(m.mpf, pair)
    g = along_x = along_z = 0
    for sign, above in ((1, z - height), (-1, z + height)):
        distance = m.hypot(x, above)
        value, slope = (m.mpc(bessel) for bessel in _k0_and_k1(tau * distance))
        g += sign * value / (2 * m.pi)
        radial = -sign * tau * slope / (2 * m.pi)
        along_x += radial * x / distance
        along_z += radial * above / distance
    return [-along_z, 0, along_x, -beta / k * along_x, -tau * tau * g / (1j * k), -beta / k * along_z]


def _k0_and_k1(argument: Any) -> tuple[Any, Any]:
    """K0(z) = Σ (ψ(n + 1) - ln(z/2)) (z/2)²ⁿ/n!² and K1 = -K0', since mpmath's own are slow at small arguments."""
    z = mp.convert(argument)
    if abs(z) > _SERIES_UP_TO:
        with mp.workdps(15):
            return mp.besselk(0, z), mp.besselk(1, z)
    quarter = z * z / 4
    term = mp.one
    factor = -mp.euler - mp.log(z / 2)
    k0 = k1 = n = 0
    while abs(term) > 1e-25:
        k0 += term * factor
        k1 += term * (1 - 2 * n * factor)
        n += 1
        term *= quarter / (n * n)
        factor += mp.one / n
    return k0, k1 / z


@dataclass(frozen=True)
class Soil:
    m: Any
    """mpmath's context, `mp` or `fp`."""
    squares: list[Any]
    """k² of the air and of each layer."""
    thicknesses_m: list[float]
    fineness: int
    """Into how many parts each panel is divided."""

    def beyond_a_mirror(self, beta: Any, tau: Any, pairs: Sequence[Pair]) -> list[Vector]:
        """What the soil reflects, less what a mirror does, for each pair."""
        m = self.m
        heights = {z + height for _, z, height in pairs}
        nodes = list(self._nodes(tau, max(abs(x) for x, _, _ in pairs), min(heights)))
        waves = [self._reflected(beta, lam, u0) for lam, u0, _ in nodes]
        components = list(zip(*waves, strict=True))
        decays = {height: [weight * m.exp(-u0 * height) / (2 * m.pi) for _, u0, weight in nodes] for height in heights}
        fields = []
        for x, z, height in pairs:
            even = [decay * m.cos(lam * x) for decay, (lam, _, _) in zip(decays[z + height], nodes, strict=True)]
            odd = [decay * m.sin(lam * x) for decay, (lam, _, _) in zip(decays[z + height], nodes, strict=True)]
            by_parity = (1, even), (-1j, odd), (-1j, odd), (-1j, odd), (1, even), (1, even)
            parts = zip(components, by_parity, strict=True)
            fields.append([factor * m.fdot(values, weights) for values, (factor, weights) in parts])
        return fields

    def _reflected(self, beta: Any, lam: Any, u0: Any) -> Vector:
        """The six components of one rising plane wave, for g = 1. A mirror has R_TE = -1 and R_TM = 1."""
        k = self.m.sqrt(self.squares[0])
        te, tm = reflection(u0, self.squares, self.thicknesses_m, self.m)
        hz = (te + 1) * (-1j * lam)
        ez = (tm - 1) * (-beta * u0 / k)
        level = lam * lam + beta * beta
        rising = 1j * u0 / level
        turning = k / level
        hx = rising * lam * hz + turning * beta * ez
        hy = rising * beta * hz - turning * lam * ez
        ex = rising * lam * ez - turning * beta * hz
        ey = rising * beta * ez + turning * lam * hz
        return [hx, hy, hz, ex, ey, ez]

    def _nodes(self, tau: Any, farthest_m: float, lowest_m: float) -> Iterator[tuple[Any, Any, Any]]:
        """λ, u0 and the weight of dλ/u0, which in the angle t is dt or -j dt."""
        m = self.m
        size = abs(tau)
        last = math.asinh(_TAIL_NEPERS / lowest_m / float(size))
        widest = _RADIANS_PER_PANEL / (farthest_m + 3 * lowest_m)
        if tau.real > 0:
            for t, weight in self._panels(float(size), last, widest, _ANGLE_PER_PANEL):
                yield size * m.sinh(t), size * m.cosh(t), weight
            return
        # The surface wave's pole lies at |u0| = k²/|k1|, beside t = 0.
        first = min(float(self.squares[0] / size) / max(abs(complex(own)) for own in self.squares) ** 0.5, 1)
        for t, weight in self._panels(float(size), last, widest, first):
            yield size * m.cosh(t), size * m.sinh(t), weight
        for t, weight in self._panels(float(size), m.pi / 2, widest, first, is_circular=True):
            yield size * m.cos(t), 1j * size * m.sin(t), -1j * weight

    def _panels(
        self, size: float, last: Any, widest: float, first: float, is_circular: bool = False
    ) -> Iterator[tuple[Any, Any]]:
        """Gauss's nodes in t. The panels grow from the width `first`, and none spans more than `widest` of λ."""

        def step_at(t: float) -> float:
            by_phase = widest / size if is_circular else math.asinh(math.sinh(t) + widest / size) - t
            return min(first + 4 * t, _ANGLE_PER_PANEL, by_phase) / self.fineness

        for low, high in pairwise(map(self.m.mpf, march(0.0, last, step_at))):
            for node, weight in _gauss(self.m):
                yield low + (high - low) * (node + 1) / 2, weight * (high - low) / 2


@cache
def _gauss(m: Any) -> list[tuple[Any, Any]]:
    return [(m.mpf(node), m.mpf(weight)) for node, weight in GaussLegendre(mp).calc_nodes(_GAUSS_DEGREE, mp.prec)]
