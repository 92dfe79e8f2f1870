"""Solved currents: what Maxwell's equations put on every wire of a line, for a band of frequencies.

In a dense scan the matrix is interpolated, since it is smooth. The currents are not: they are solved at every
frequency, so no resonance can be stepped over.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from linefield.currents.chain import Chain
from linefield.currents.excitation import Excitation
from linefield.currents.impedance import Blocks, Impedance, damping, delays_m, fill
from linefield.currents.linear_system import is_direct, solve_system
from linefield.ground.base import WireGround
from linefield.numerics.frequency_band import FrequencyBand
from linefield.progress import Progress
from linefield.units import Complexes, Floats, wavenumber

_VALUES_PER_FILL = 12_000_000
_VALUES_PER_SOLVE = 1_500_000
GroundAt = Callable[[Floats], WireGround]


@dataclass(frozen=True, eq=False)
class SolvedCurrents:
    excitation: Excitation
    band: FrequencyBand
    of_cases_a: Complexes
    """As [frequency, function, unit case]."""
    residual: Floats

    @property
    def chain(self) -> Chain:
        return self.excitation.chain

    def _port_currents(self, rows: slice) -> Complexes:
        return self.of_cases_a[rows, self.excitation.functions[: len(self.excitation.ports)]]

    def weights(self, rows: slice) -> Complexes:
        """Of the unit cases in each source, as [frequency, case, source]."""
        return self.excitation.weights(self.band.frequency_hz[rows], self._port_currents(rows))

    def input_impedance_ohm(self) -> Complexes:
        """What the first converter sees at each conductor, as [frequency, conductor]; NaN where it drives nothing.

        It is the gap's voltage over its current, less `start_ohm`, with all the converter's conductors driven.
        """
        line, excitation = self.chain.line, self.excitation
        impedance = np.full((len(self.of_cases_a), len(line.conductors)), np.nan, dtype=complex)
        if excitation.converters:
            ports = self._port_currents(slice(None))
            alone = replace(excitation, converters=excitation.converters[:1], discharges=(), terms=())
            voltages = alone.weights(self.band.frequency_hz, ports)
            for name in (
                name for drives in excitation.converters[0].drives(line) for name, size in drives.items() if size
            ):
                port, index = excitation.ports[name], line.names.index(name)
                load_ohm = line.conductors[index].start_ohm or 0.0
                impedance[:, index] = voltages[:, port, 0] / (ports @ voltages)[:, port, 0] - load_ohm
        return impedance


def stored_values(chain: Chain) -> int:
    """How many numbers the matrix holds at one frequency."""
    head, bay, tail = (len(piece.functions) for piece in (chain.head, chain.bay, chain.tail))
    return len(chain.bays_m) * bay * (head + bay + tail) + (head + tail) ** 2


def in_batches(chain: Chain, frequency_hz: Floats) -> list[Floats]:
    """As many frequencies at once as memory allows."""
    largest = max(len(piece.functions) for piece, _ in chain.pieces)
    step = max(_VALUES_PER_FILL // (12 * largest**2 + 1), 1)
    return [frequency_hz[start : start + step] for start in range(0, len(frequency_hz), step)]


def solve_currents(
    excitation: Excitation, ground_at: GroundAt, band: FrequencyBand, progress: Progress
) -> SolvedCurrents:
    chain, count = excitation.chain, len(band.frequency_hz)
    batches, filled = in_batches(chain, band.computed_hz), []
    for number, frequency_hz in enumerate(batches):
        filled.append(fill(chain, ground_at(frequency_hz)))
        progress(0.5 * (number + 1) / len(batches))
    blocks = (
        filled.pop() if len(filled) == 1 else [np.concatenate(parts, axis=1) for parts in zip(*filled, strict=True)]
    )
    filled.clear()

    size, cases = chain.offsets[-1], len(excitation.functions)
    unit = np.zeros((size, cases), dtype=complex)
    unit[excitation.functions, np.arange(cases)] = 1
    voltages, impressed = unit * ~excitation.is_impressed, unit * excitation.is_impressed
    currents, residual = np.empty((count, size, cases), dtype=complex), np.empty(count)
    step = max(
        _VALUES_PER_SOLVE // (size**2 if is_direct(size, cases) else stored_values(chain) + 20 * size * cases), 1
    )
    for start in range(0, count, step):
        rows = slice(start, start + step)
        here = Blocks(*(band.at(rows, *pair) for pair in zip(blocks, delays_m(chain), strict=True)))
        impedance = Impedance(chain, here, damping(chain, wavenumber(band.frequency_hz[rows])))
        given = np.zeros_like(currents[rows]) + impressed
        driving = voltages - (impedance.times(given) if excitation.is_impressed.any() else given)
        solution, residual[rows] = solve_system(impedance, driving)
        currents[rows] = solution + given
        progress(0.5 + 0.5 * min(start + step, count) / count)
    return SolvedCurrents(excitation, band, currents, residual)
