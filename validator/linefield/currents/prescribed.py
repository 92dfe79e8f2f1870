"""The current waves that the sources launch.

A source at arc length s0 gives, in A,

    I(s) = w·I0·[σ·exp(-γ|s - s0|) - Γ·exp(-γ(2S - s0 - s))],    γ = α + jk/v

with w = σ = 1 for a converter and for series corona, and w = ½, σ = sign(s - s0) for shunt corona.
S is the conductor's length and Γ the voltage reflection coefficient of its far end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefield.model.line import Line, WirePath
from linefield.model.sources import Converter, Corona
from linefield.units import Complexes, Floats


class Launches(NamedTuple):
    """One entry per independent source, in order along the line."""

    y: Floats
    """-inf for a converter, which sits at the very start."""
    forward_a: Floats
    backward_a: Floats

    def parameter_on(self, path: WirePath) -> Floats:
        return self.y.clip(min=path.corners[0])

    def travel_backward(self, line: Line) -> bool:
        return bool(line.end_reflection or np.isfinite(self.y).any())


def launches(sources: Sequence[Converter | Corona], line: Line) -> Launches:
    rows = []
    for source in sources:
        if isinstance(source, Converter):
            rows.append((-np.inf, source.current_a, 0.0))
        else:
            forward, backward = (1, 1) if source.coupling == "series" else (0.5, -0.5)
            rows += [(y, forward * source.current_a, backward * source.current_a) for y in source.positions_on(line)]
    return Launches(*np.array(sorted(rows)).T)


def propagation(line: Line, k: Floats) -> Complexes:
    """γ = α + jk/v, in 1/m."""
    return np.asarray(line.attenuation_np_m + 1j * k / line.velocity_factor)


def reflected_a(line: Line, forward_a: Floats) -> Floats:
    """The current wave that the far end sends back; its sign is opposite to the voltage's."""
    return -line.end_reflection * forward_a


def power(fields: Complexes) -> Floats:
    """Sums |H|² over the last axis: independent sources add in power."""
    parts = np.ascontiguousarray(fields).view(float)
    return np.asarray(np.einsum("...j,...j->...", parts, parts))
