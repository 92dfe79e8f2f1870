"""Arrays that are known at a few frequencies, and interpolated between them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from linefield.numerics.arrays import single, single_phase_factors
from linefield.numerics.quadrature import chebyshev_nodes, interpolation_matrix
from linefield.units import Complexes, Floats, wavenumber


class BandWeights(NamedTuple):
    """Both are [frequency, node]."""

    weights: Floats
    shift: Floats
    """The frequency's wavenumber less the node's, in rad/m."""

    def delayed(self, delay_m: Floats) -> Complexes:
        """As [place, frequency, node], for a delay at each place.

        What they interpolate is k·exp(+jk·delay) times a value, which is smooth for a field that has come that far.
        """
        return single_phase_factors(delay_m, self.shift) * self.weights


@dataclass(frozen=True, eq=False)
class FrequencyBand:
    """Ascending frequencies. If there are more than `nodes`, Chebyshev nodes stand in for them."""

    frequency_hz: Floats
    nodes: int
    continuous_hz: tuple[float, float] | None = None
    """The edges of a band that is to serve every frequency between them."""

    @property
    def is_interpolated(self) -> bool:
        return bool(self.continuous_hz) or len(self.frequency_hz) > self.nodes

    @property
    def edges_hz(self) -> tuple[float, float]:
        return self.continuous_hz or (self.frequency_hz[0], self.frequency_hz[-1])

    def at(self, frequency_hz: Floats) -> "FrequencyBand":
        """A continuous band, with other frequencies."""
        assert self.continuous_hz
        return replace(self, frequency_hz=frequency_hz)

    @cached_property
    def computed_hz(self) -> Floats:
        if not self.is_interpolated:
            return self.frequency_hz
        return chebyshev_nodes(*self.edges_hz, self.nodes)

    def weights(self, wanted_hz: Floats) -> BandWeights:
        weights = interpolation_matrix(wanted_hz, *self.edges_hz, self.nodes)
        ratio = self.computed_hz / wanted_hz[:, None]
        return BandWeights(single(weights * ratio), wavenumber(wanted_hz[:, None] - self.computed_hz))
