"""The equations of a whole line: the fill, joined up and with its ports closed by resistances.

A piece's unknowns are the amounts of its functions, the potentials of its joints, and its impressed charges, which are
given. The potentials are Lagrange's multipliers of the condition that no current is lost at a joint. The matrix is
symmetric, and is never formed whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linefield.engines.solved.far_coupling import FarCoupling
from linefield.engines.solved.mesh import PieceLayout
from linefield.numerics.arrays import end_to_end, mixed_matrices, real_product
from linefield.numerics.frequency_band import FrequencyBand
from linefield.units import Complexes, Flags, Floats, wavenumber

_MOST_WRITTEN_OUT = 600_000
"""Values of the far pairs at one frequency."""


@dataclass(frozen=True, eq=False)
class System:
    layout: PieceLayout
    k: Floats
    blocks: dict[tuple[int, int], Complexes]
    """For pairs of pieces, as [frequency, unknown of the first, unknown of the second]."""
    far: list[FarCoupling]
    """The pairs that `blocks` does not have."""
    is_free: list[Flags]
    """For each piece. An unknown that is not free has its value in `given`."""
    drive: Complexes
    """As [unknown, case]. For a function it is a voltage, divided by `UNIT_OHM`."""
    given: Floats
    """As [unknown, case]."""

    @cached_property
    def places(self) -> list[slice]:
        """Of each piece among all unknowns."""
        return end_to_end([len(flags) for flags in self.is_free])

    @property
    def frequencies(self) -> int:
        return len(self.k)

    @property
    def values_per_frequency(self) -> int:
        of_blocks = sum(block.size for block in self.blocks.values())
        return (of_blocks + sum(tier.size for tier in self.far)) // self.frequencies

    def times(self, unknowns: Complexes, least_apart: int = 0) -> Complexes:
        """The matrix times [frequency, unknown, case], from the pairs of pieces that are so many places apart."""
        parts = [unknowns[:, place] for place in self.places]
        sums = [np.zeros((self.frequencies, *part.shape[1:]), dtype=np.complex64) for part in parts]
        for tier in self.far:
            for total, added in zip(sums, tier.times(parts), strict=True):
                total += added
        for (first, second), block in self.blocks.items():
            if second - first >= least_apart:
                sums[first] += block @ parts[second]
                if first != second:
                    sums[second] += block.swapaxes(1, 2) @ parts[first]
        return np.concatenate(sums, axis=1)

    def picked(self, rows: Flags) -> "System":
        """At some of its frequencies."""
        return replace(
            self,
            k=self.k[rows],
            blocks={pair: block[rows] for pair, block in self.blocks.items()},
            far=[tier.picked(rows) for tier in self.far],
        )

    def at(self, band: FrequencyBand, frequency_hz: Floats) -> "System":
        """Interpolated from the band's nodes, at which this one is known."""
        weights = band.weights(frequency_hz)
        first_m, second_m = self.layout.pieces.middles_m[np.transpose(list(self.blocks))]
        delayed = weights.delayed(np.linalg.norm(first_m - second_m, axis=1))
        blocks = map(mixed_matrices, delayed, self.blocks.values())
        return replace(
            self,
            k=wavenumber(frequency_hz),
            blocks=dict(zip(self.blocks, blocks, strict=True)),
            far=[tier.interpolated(weights) for tier in self.far],
        )

    def projected(self, bases: Sequence[Floats], is_free: list[Flags]) -> "System":
        """For unknowns that are sums of a few columns on each piece. Given charges must be columns of their own."""
        blocks = {}
        for (first, second), block in self.blocks.items():
            left = real_product(bases[first].T, block)
            blocks[first, second] = real_product(bases[second].T, left.swapaxes(1, 2)).swapaxes(1, 2)
        far = [tier.projected(bases) for tier in self.far]
        sizes = np.array([basis.shape[1] for basis in bases])
        far_values = sum(sizes[tier.pairs.first] @ sizes[tier.pairs.second] for tier in far)
        if far_values <= _MOST_WRITTEN_OUT:
            for tier in far:
                blocks.update(tier.written_out())
            far = []
        drive = np.concatenate([basis.T @ self.drive[place] for basis, place in zip(bases, self.places, strict=True)])
        given = np.concatenate([basis.T @ self.given[place] for basis, place in zip(bases, self.places, strict=True)])
        return replace(self, blocks=blocks, far=far, is_free=is_free, drive=drive, given=given)


def join_frequencies(systems: Sequence[System]) -> System:
    first = systems[0]
    return replace(
        first,
        k=np.concatenate([system.k for system in systems]),
        blocks={pair: np.concatenate([system.blocks[pair] for system in systems]) for pair in first.blocks},
        far=[FarCoupling.joined(tier) for tier in zip(*(system.far for system in systems), strict=True)],
    )
