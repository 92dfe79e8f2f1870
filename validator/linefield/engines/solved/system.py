"""The equations of a whole line: the fill, joined up and with its ports closed by resistances.

A piece's unknowns are the amounts of its functions, the potentials of its joints, and its impressed charges, which are
given. The potentials are Lagrange's multipliers of the condition that no current is lost at a joint. The matrix is
symmetric, and is never formed whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from linefield.engines.solved.mesh import Layout
from linefield.engines.solved.pairs import Pairs
from linefield.numerics.arrays import end_to_end, real_product
from linefield.numerics.frequency_band import FrequencyBand
from linefield.units import Complexes, Flags, Floats, Indices, wavenumber

_MOST_WRITTEN_OUT = 600_000
"""Values of the far pairs at one frequency."""


@dataclass(frozen=True, eq=False)
class System:
    layout: Layout
    k: Floats
    blocks: dict[tuple[int, int], Complexes]
    """For pairs of pieces, as [frequency, unknown of the first, unknown of the second]."""
    far: Complexes
    """The other pairs, as `far_blocks` gives them. It is empty if `blocks` has all pairs."""
    moments: list[Complexes]
    """For each piece, from its unknowns to its nodes in `far`, as [side, frequency, node, unknown]."""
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
        return sum(values.size for values in (*self.blocks.values(), self.far, *self.moments)) // self.frequencies

    def times(self, unknowns: Complexes, least_apart: int = 0) -> Complexes:
        """The matrix times [frequency, unknown, case], from the pairs of pieces that are so many places apart."""
        parts = [unknowns[:, place] for place in self.places]
        sums = self._far_times(parts)
        for (first, second), block in self.blocks.items():
            if second - first >= least_apart:
                sums[first] += block @ parts[second]
                if first != second:
                    sums[second] += block.swapaxes(1, 2) @ parts[first]
        return np.concatenate(sums, axis=1)

    def _far_times(self, parts: list[Complexes]) -> list[Complexes]:
        if not len(self.far):
            return [np.zeros((self.frequencies, *part.shape[1:]), dtype=np.complex64) for part in parts]
        at_nodes = [moments @ part for moments, part in zip(self.moments, parts, strict=True)]
        toward_later, toward_earlier = np.stack(at_nodes, axis=1)
        _, far = self.layout.pairs
        from_later = _far_sums(self.far, far, far.first, far.second, toward_earlier)
        from_earlier = _far_sums(self.far.swapaxes(2, 3), far, far.second, far.first, toward_later)
        return [
            moments[0].swapaxes(1, 2) @ later + moments[1].swapaxes(1, 2) @ earlier
            for moments, later, earlier in zip(self.moments, from_later, from_earlier, strict=True)
        ]

    def picked(self, rows: Flags) -> "System":
        """At some of its frequencies."""
        return replace(
            self,
            k=self.k[rows],
            blocks={pair: block[rows] for pair, block in self.blocks.items()},
            far=self.far[:, rows],
            moments=[moments[:, rows] for moments in self.moments],
        )

    def delays_m(self) -> tuple[Floats, Floats]:
        """For `blocks` and for `far`, the distances between the middles of their pieces."""
        first_m, second_m = self.layout.pieces.middles_m[np.transpose(list(self.blocks))]
        _, far = self.layout.pairs
        return np.linalg.norm(first_m - second_m, axis=1), far.distance_m[: len(self.far)]

    def at(self, band: FrequencyBand, frequency_hz: Floats) -> "System":
        """Interpolated from the band's nodes, at which this one is known."""
        weights = band.weights(frequency_hz)
        near_m, far_m = self.delays_m()
        delayed = weights.delayed(near_m)
        blocks = map(_mixed, delayed, self.blocks.values())
        return replace(
            self,
            k=wavenumber(frequency_hz),
            blocks=dict(zip(self.blocks, blocks, strict=True)),
            far=_mixed(weights.delayed(far_m), self.far),
            moments=[_mixed(weights.delayed(np.zeros(2)), moments) for moments in self.moments],
        )

    def projected(self, bases: Sequence[Floats], is_free: list[Flags]) -> "System":
        """For unknowns that are sums of a few columns on each piece. Given charges must be columns of their own."""
        blocks = {}
        for (first, second), block in self.blocks.items():
            left = real_product(bases[first].T, block)
            blocks[first, second] = real_product(bases[second].T, left.swapaxes(1, 2)).swapaxes(1, 2)
        moments: list[Complexes] = [own @ basis for own, basis in zip(self.moments, bases, strict=True)]

        far = self.far
        _, pairs = self.layout.pairs
        sizes = np.array([basis.shape[1] for basis in bases])
        if sizes[pairs.first] @ sizes[pairs.second] <= _MOST_WRITTEN_OUT:
            for first, second, kind in zip(pairs.first.tolist(), pairs.second.tolist(), pairs.kind, strict=True):
                blocks[first, second] = moments[first][0].swapaxes(1, 2) @ far[kind] @ moments[second][1]
            far = far[:0].copy()
            moments = []
        drive = np.concatenate([basis.T @ self.drive[place] for basis, place in zip(bases, self.places, strict=True)])
        given = np.concatenate([basis.T @ self.given[place] for basis, place in zip(bases, self.places, strict=True)])
        return System(self.layout, self.k, blocks, far, moments, is_free, drive, given)


def _mixed(weights: Complexes, matrices: Complexes) -> Complexes:
    """Weights [..., frequency, node] times matrices [..., node, row, column]."""
    *nodes, rows, columns = matrices.shape
    mixed = weights @ matrices.reshape(*nodes, rows * columns)
    return np.asarray(mixed.reshape(*mixed.shape[:-1], rows, columns))


def _far_sums(blocks: Complexes, pairs: Pairs, targets: Indices, origins: Indices, moments: Complexes) -> Complexes:
    """What the moments [piece, frequency, node, case] of each pair's origin cause at its target."""
    unique = pairs.unique
    products = blocks[len(pairs.repeated) :] @ moments[origins[unique]]
    ones = np.ones(len(unique), dtype=np.complex64)
    adding = sparse.csc_array((ones, targets[unique], np.arange(len(unique) + 1)), (len(moments), len(unique)))
    sums = np.asarray(adding @ products.reshape(len(unique), moments[0].size)).reshape(moments.shape)
    for block, members in zip(blocks, pairs.repeated, strict=False):
        side_by_side = np.moveaxis(moments[origins[members]], 0, 2)
        product = block @ side_by_side.reshape(*block.shape[:2], -1)
        sums[targets[members]] += np.moveaxis(product.reshape(side_by_side.shape), 2, 0)
    return sums


def join_frequencies(systems: Sequence[System]) -> System:
    first = systems[0]
    return replace(
        first,
        k=np.concatenate([system.k for system in systems]),
        blocks={pair: np.concatenate([system.blocks[pair] for system in systems]) for pair in first.blocks},
        far=np.concatenate([system.far for system in systems], axis=1),
        moments=[np.concatenate(own, axis=1) for own in zip(*(system.moments for system in systems), strict=True)],
    )
