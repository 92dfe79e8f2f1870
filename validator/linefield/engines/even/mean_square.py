"""The mean square of the field of uncorrelated discharges, at one frequency.

By Parseval's theorem, the sum over all places of the discharges is an integral over the wavenumber along the line:

    mean square of F = (1/π) ∫ |F(β)|² dβ, from 0 to ∞

The line's modes are poles just beside β = k. So the variable is s, with β - k = w sinh(s), in which they are all about
equally wide. Panels in s are halved until each is resolved.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from linefield.engines.even.waves import Waves
from linefield.ground.base import GroundSurface
from linefield.model.endless_line import CrossSection
from linefield.numerics.arrays import in_slices, squared
from linefield.numerics.quadrature import gauss
from linefield.units import Floats

_TAIL_NEPERS = 9.0
"""Of the field at the largest β, over the way from the nearest wire."""
_MOST_ROUNDS = 24
_MOST_PANELS = 400
_VALUES_AT_ONCE = 1_500_000
_FINEST_OF_K = 1e-7
_FINEST_OF_LOSS = 0.1
"""A wire's own loss keeps the modes about this share of Z_internal/377 Ω away from the real axis, or more."""


class Quadrature(NamedTuple):
    across: int
    along: int
    """Nodes of a panel in λ, and of one in s."""
    first_width: float
    tolerance: float
    """Of a panel's last Legendre terms, as a share of the whole integral. Gauss's rule is far better than they are."""


FINE = Quadrature(across=12, along=10, first_width=2.6, tolerance=8e-3)
COARSE = Quadrature(across=9, along=8, first_width=2.4, tolerance=2e-2)


def mean_squares(
    section: CrossSection,
    ground: GroundSurface,
    frequency_hz: float,
    wires_m: Floats,
    points_m: Floats,
    rule: Quadrature,
) -> Floats:
    """|H|² and |E/377 Ω|² in (A/m)² for Γ = 1 A/√m, as [point, component, conductor in corona]. See `Waves`."""
    waves = Waves(section, ground, frequency_hz, wires_m, points_m, rule.across)
    least_loss = waves.internal.real.min()
    width = _FINEST_OF_LOSS * least_loss if least_loss else _FINEST_OF_K * waves.k
    gap_m = (np.linalg.norm(points_m[:, None] - wires_m, axis=-1) - section.radii_m).min()
    first = -np.arcsinh(waves.k / width)  # At β = 0.
    last = np.arcsinh(_TAIL_NEPERS / gap_m / width)
    low, high = _first_panels(first, last, rule)

    total = np.zeros((len(points_m), 6, len(wires_m)))
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        integrals, tails = _on_panels(waves, width, low, high, rule)
        whole = _of_each_field(total + integrals.sum(axis=0))
        is_rough = (tails > rule.tolerance * whole).any(axis=(1, 2, 3))
        if not is_rough.any() or not rounds_left or is_rough.sum() > _MOST_PANELS:
            break
        total += integrals[~is_rough].sum(axis=0)
        middle = (low + high)[is_rough] / 2
        low = np.append(low[is_rough], middle)
        high = np.append(middle, high[is_rough])
    return np.asarray(total + integrals.sum(axis=0))


def _first_panels(first: float, last: float, rule: Quadrature) -> tuple[Floats, Floats]:
    """They meet at β = k, where the field has a branch point."""
    below = np.linspace(first, 0, 2 + int(-first / rule.first_width))
    above = np.linspace(0, last, 2 + int(last / rule.first_width))
    edges = np.append(below, above[1:])
    return edges[:-1], edges[1:]


def _on_panels(waves: Waves, width: float, low: Floats, high: Floats, rule: Quadrature) -> tuple[Floats, Floats]:
    """Each panel's integral, and for H and for E the size of its last two Legendre terms."""
    nodes, weights = gauss(rule.along)
    last_degrees = np.arange(rule.along - 2, rule.along)
    to_last_terms = (2 * last_degrees + 1)[:, None] * legendre.legvander(nodes, rule.along - 1).T[-2:] * weights
    integrals = []
    tails = []
    for part in in_slices(len(low), _VALUES_AT_ONCE // (rule.along * waves.values_per_wave)):
        half = (high - low)[part, None] / 2
        s = low[part, None] + half * (1 + nodes)
        power = squared(waves.fields(width * np.sinh(s.ravel())))
        per_node = half * width * np.cosh(s) / np.pi  # dβ/π, for each unit of the panel's own variable.
        power = power.reshape(*s.shape, *power.shape[1:]) * per_node[..., None, None, None]
        integrals.append(np.einsum("n,pn...->p...", weights, power))
        last_terms = np.abs(np.einsum("tn,pn...->pt...", to_last_terms, power))
        tails.append(_of_each_field(last_terms.sum(axis=1)))
    return np.concatenate(integrals), np.concatenate(tails)


def _of_each_field(power: Floats) -> Floats:
    """From [..., 6, conductor] to [..., H or E, conductor]."""
    return np.asarray(power.reshape(*power.shape[:-2], 2, 3, -1).sum(axis=-2))
