"""The part of a line's equations that couples one tier of far pairs, through the nodes of their pieces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from linefield.engines.solved.pairs import PiecePairs
from linefield.numerics.arrays import mixed_matrices
from linefield.numerics.frequency_band import BandWeights
from linefield.units import Complexes, Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class FarCoupling:
    pairs: PiecePairs
    blocks: Complexes
    """As `far_blocks` gives them."""
    moments: list[Complexes]
    """For each piece, from its unknowns to its nodes, as [side, frequency, node, unknown]."""

    @property
    def size(self) -> int:
        return sum(values.size for values in (self.blocks, *self.moments))

    def times(self, parts: list[Complexes]) -> list[Complexes]:
        """For the unknowns of each piece, as [frequency, unknown, case]."""
        at_nodes = [moments @ part for moments, part in zip(self.moments, parts, strict=True)]
        toward_later, toward_earlier = np.stack(at_nodes, axis=1)
        pairs = self.pairs
        from_later = _sums(self.blocks, pairs, pairs.first, pairs.second, toward_earlier)
        from_earlier = _sums(self.blocks.swapaxes(2, 3), pairs, pairs.second, pairs.first, toward_later)
        return [
            moments[0].swapaxes(1, 2) @ later + moments[1].swapaxes(1, 2) @ earlier
            for moments, later, earlier in zip(self.moments, from_later, from_earlier, strict=True)
        ]

    def picked(self, rows: Flags) -> "FarCoupling":
        """At some of its frequencies."""
        return FarCoupling(self.pairs, self.blocks[:, rows], [moments[:, rows] for moments in self.moments])

    def interpolated(self, weights: BandWeights) -> "FarCoupling":
        moments = [mixed_matrices(weights.delayed(np.zeros(2)), own) for own in self.moments]
        blocks = mixed_matrices(weights.delayed(self.pairs.distance_m), self.blocks)
        return FarCoupling(self.pairs, blocks, moments)

    def projected(self, bases: Sequence[Floats]) -> "FarCoupling":
        return replace(self, moments=[own @ basis for own, basis in zip(self.moments, bases, strict=True)])

    def written_out(self) -> Iterator[tuple[tuple[int, int], Complexes]]:
        """Each pair with its block between the unknowns, as near pairs have it."""
        pairs = self.pairs
        for first, second, kind in zip(pairs.first.tolist(), pairs.second.tolist(), pairs.kind, strict=True):
            yield (first, second), self.moments[first][0].swapaxes(1, 2) @ self.blocks[kind] @ self.moments[second][1]

    @staticmethod
    def joined(parts: Sequence["FarCoupling"]) -> "FarCoupling":
        """Some frequencies after others, as one."""
        blocks = np.concatenate([part.blocks for part in parts], axis=1)
        of_pieces = zip(*(part.moments for part in parts), strict=True)
        return FarCoupling(parts[0].pairs, blocks, [np.concatenate(own, axis=1) for own in of_pieces])


def _sums(blocks: Complexes, pairs: PiecePairs, targets: Indices, origins: Indices, moments: Complexes) -> Complexes:
    """What the moments [piece, frequency, node, case] of each pair's origin cause at its target."""
    # Pairs that are alone in their kind go into one product, and a sparse matrix adds each to its target.
    unique = pairs.unique
    products = blocks[len(pairs.repeated) :] @ moments[origins[unique]]
    ones = np.ones(len(unique), dtype=np.complex64)
    adding = sparse.csc_array((ones, targets[unique], np.arange(len(unique) + 1)), (len(moments), len(unique)))
    sums = np.asarray(adding @ products.reshape(len(unique), moments[0].size)).reshape(moments.shape)
    # The pairs of a repeated kind share its block, so their moments stand side by side.
    for block, members in zip(blocks, pairs.repeated, strict=False):
        side_by_side = np.moveaxis(moments[origins[members]], 0, 2)
        product = block @ side_by_side.reshape(*block.shape[:2], -1)
        sums[targets[members]] += np.moveaxis(product.reshape(side_by_side.shape), 2, 0)
    return sums
