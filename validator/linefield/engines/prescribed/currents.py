"""Prescribed currents: the waves that the sources launch along each conductor.

A source at arc length s0 gives, in A,

    I(s) = w·I0·[σ·exp(-γ|s - s0|) - Γ·exp(-γ(2S - s0 - s))],    γ = α + jk/v

with w = σ = 1 for a converter and for series corona, and w = ½, σ = sign(s - s0) for shunt corona.
S is the conductor's length and Γ the voltage reflection coefficient of its far end.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.model.line import WirePath
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.units import Complexes, Floats


@dataclass(frozen=True, eq=False)
class TravellingWaves:
    """The current on one conductor, and all that the solver knows of it. Arrays run over independent sources."""

    path: WirePath
    attenuation_np_m: float
    slowness: float
    """1/v: the wave's wavenumber over that of light."""
    source_t: Floats
    """Where each source sits, in the path's parameter."""
    forward_a: Complexes
    backward_a: Complexes
    end_factor: float
    """The current that leaves the far end, for 1 A that arrives."""

    @cached_property
    def source_arc(self) -> Floats:
        return self.path.at(self.source_t).arc

    @cached_property
    def length_m(self) -> float:
        return float(self.path.at(self.path.corners[-1:]).arc[0])

    @property
    def both_ways(self) -> bool:
        return bool(self.end_factor or self.backward_a.any())

    def propagation(self, k: Floats) -> Complexes:
        """γ = α + jk/v, in 1/m."""
        return np.asarray(self.attenuation_np_m + 1j * k * self.slowness)

    def current_a(self, k: Floats, arc: Floats) -> Complexes:
        """At one wavenumber, as [place, source]."""
        gamma = self.propagation(k)
        ahead = arc[:, None] - self.source_arc
        current = np.where(ahead >= 0, self.forward_a, self.backward_a) * np.exp(-gamma * np.abs(ahead))
        if self.end_factor:
            returning = self.end_factor * self.forward_a * np.exp(-gamma * (self.length_m - self.source_arc))
            current += np.outer(np.exp(-gamma * (self.length_m - arc)), returning)
        return np.asarray(current)


@dataclass(frozen=True)
class PrescribedCurrents:
    conductors: tuple[TravellingWaves, ...]

    @property
    def sources(self) -> int:
        return len(self.conductors[0].source_t)


def launched_a(source: Converter | Corona) -> tuple[float, float]:
    """The forward and the backward wave at the source."""
    if isinstance(source, Converter):
        return source.current_a, 0.0
    if source.coupling == "series":
        return source.current_a, source.current_a
    return source.current_a / 2, -source.current_a / 2


def prescribed_currents(scenario: Scenario) -> PrescribedCurrents:
    line = scenario.line
    launches = []
    for source in scenario.sources:
        # The converter lies before all of a conductor, and is moved to the start of each below.
        positions_m = source.positions_on(line).tolist() if isinstance(source, Corona) else [-np.inf]
        launches += [(y, *launched_a(source)) for y in positions_m]
    source_y, forward_a, backward_a = np.array(launches).T

    conductors = []
    for path in line.paths:
        waves = TravellingWaves(
            path=path,
            attenuation_np_m=line.attenuation_np_m,
            slowness=1 / line.velocity_factor,
            source_t=source_y.clip(min=path.corners[0]),
            forward_a=path.weight * forward_a,
            backward_a=path.weight * backward_a,
            end_factor=-line.end_reflection,  # A current's reflection is opposite to the voltage's.
        )
        conductors.append(waves)
    return PrescribedCurrents(tuple(conductors))
