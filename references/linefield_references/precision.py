"""High-precision arithmetic and quadrature."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath
from mpmath.calculus.quadrature import GaussLegendre

DIGITS = 32
# A context of our own, so that a program's global mpmath precision is left alone.
mp = mpmath.mp.clone()
mp.dps = DIGITS

Vector = list[Any]
LIGHT_M_S = 299_792_458


def wavenumbers(m: Any, frequency_hz: Any, resistivity: Any = 1, permittivity: Any = 1) -> tuple[Any, Any]:
    """k and k1 = sqrt(εr·k² - jωµ0/ρ), in rad/m. `m` is numpy or `mp`."""
    omega = 2 * m.pi * frequency_hz
    k = omega / LIGHT_M_S
    return k, m.sqrt(permittivity * k * k - 1j * omega * (4 * m.pi / 10**7) / resistivity)


@cache
def _rule(degree: int) -> list[tuple[Any, Any]]:
    return list(GaussLegendre(mp).calc_nodes(degree, mp.prec))


def integrate(function: Callable[[Any], Vector], edges: Sequence[Any], degree: int = 4) -> Vector:
    """A vector-valued integral by 3·2^(degree - 1) Gauss nodes between each two edges."""
    rows = []
    weights = []
    for low, high in pairwise(edges):
        for node, weight in _rule(degree):
            rows.append(function(low + (high - low) * (node + 1) / 2))
            weights.append(weight * (high - low) / 2)
    return [mp.fdot(column, weights) for column in zip(*rows, strict=True)]


def march(start: Any, stop: Any, step_at: Callable[[float], float]) -> list[Any]:
    """Edges from start to stop, each step as long as `step_at` allows."""
    edges = [start]
    while True:
        following = edges[-1] + step_at(float(edges[-1]))
        if not following < stop:
            return [*edges, stop]
        edges.append(following)
