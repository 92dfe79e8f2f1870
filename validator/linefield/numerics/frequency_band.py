"""Arrays that are known at a few frequencies, and interpolated between them."""

from dataclasses import dataclass

import numpy as np

from linefield.numerics.quadrature import chebyshev_nodes, interpolation_matrix
from linefield.units import Complexes, Floats, wavenumber


@dataclass(frozen=True, eq=False)
class FrequencyBand:
    """Ascending frequencies. If there are more than `nodes`, Chebyshev nodes stand in for them."""

    frequency_hz: Floats
    nodes: int

    @property
    def is_interpolated(self) -> bool:
        return len(self.frequency_hz) > self.nodes

    @property
    def computed_hz(self) -> Floats:
        if not self.is_interpolated:
            return self.frequency_hz
        return chebyshev_nodes(self.frequency_hz[0], self.frequency_hz[-1], self.nodes)

    def at(self, rows: slice, values: Complexes, delay_m: Floats) -> Complexes:
        """From [place, computed frequency, ...] to [place, frequency, ...].

        What is interpolated is k·exp(+jk·delay) times the value, which is smooth for a field that has come that far.
        """
        if not self.is_interpolated:
            return values[:, rows]
        wanted_hz, computed_hz = self.frequency_hz[rows], self.computed_hz
        weights = interpolation_matrix(wanted_hz, self.frequency_hz[0], self.frequency_hz[-1], self.nodes)
        turn = np.exp(1j * delay_m[:, None, None] * wavenumber(computed_hz - wanted_hz[:, None]))
        flat = values.reshape(len(values), self.nodes, int(np.prod(values.shape[2:])))
        interpolated = (weights * computed_hz / wanted_hz[:, None] * turn) @ flat
        return np.asarray(interpolated.reshape(len(values), len(wanted_hz), *values.shape[2:]))
