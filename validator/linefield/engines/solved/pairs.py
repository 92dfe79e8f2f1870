"""Which pieces are near each other and which are far, and which pairs look alike and so share their coupling."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.pieces import Frame, Pieces
from linefield.model.route import ahead, gaps_between, to_the_right
from linefield.numerics.arrays import members_of_groups
from linefield.units import Floats, Indices

_FAR_LENGTHS = 0.3
"""Across a gap of this many lengths of the longer piece, a few nodes follow the kernel."""
_DISTANT_LENGTHS = 4.0
"""Across this many, half as many nodes do."""
_LEAST_DISTANT_PER_PIECE = 8
"""With fewer distant pairs, a tier of their own costs more than it saves."""
_LEVER_M = 1000
"""Two turns are alike if they move a point this far away alike."""
_DIGITS = 5
_ODD_SHIFT_M = 1.3e-6
"""It keeps round lengths away from the edges of the rounding."""


@dataclass(frozen=True, eq=False)
class PiecePairs:
    first: Indices
    second: Indices
    """Pieces. The second is never before the first."""
    kind: Indices
    """Pairs of one kind have the same shapes, at the same place from each other. The commonest kinds come first."""
    shapes: Indices
    """As [kind, 2]."""
    frames: Frame
    """For each kind, where the second piece stands in the frame of the first."""
    distance_m: Floats
    """For each kind, between the pieces' middles."""

    def frame(self, kinds: object) -> Frame:
        return Frame(self.frames.origin_m[kinds], self.frames.bearing[kinds])  # type: ignore[call-overload]

    @cached_property
    def repeated(self) -> list[Indices]:
        """The pairs of each kind that has several."""
        return [members for members in members_of_groups(self.kind) if len(members) > 1]

    @cached_property
    def unique(self) -> Indices:
        """The pair of each of the remaining kinds."""
        return np.argsort(self.kind)[sum(map(len, self.repeated)) :]


class Tiers(NamedTuple):
    near: PiecePairs
    far: list[PiecePairs]
    """Up to two tiers, each with nodes of its own. Most pairs of a long line are in the second, and cheap."""


def tiers_of(pieces: Pieces) -> Tiers:
    """Neighbours are always near, and so is a piece to itself."""
    first, second = np.triu_indices(len(pieces.pieces))
    length_m = np.array([piece.end_m - piece.start_m for piece in pieces.pieces])
    longer_m = np.maximum(length_m[first], length_m[second])
    gap_m = gaps_between(pieces.axes_m[first], pieces.axes_m[second]) - 2 * pieces.wiring.half_width_m
    is_far = (second - first > 1) & (gap_m > np.maximum(_FAR_LENGTHS * longer_m, pieces.wiring.top_m))
    # The ends have leads, and so more nodes, to which every block of their tier is padded.
    has_an_end = (first == 0) | (second == len(length_m) - 1)
    is_distant = is_far & ~has_an_end & (gap_m > _DISTANT_LENGTHS * longer_m)
    if is_distant.sum() < _LEAST_DISTANT_PER_PIECE * len(length_m):
        is_distant[:] = False

    near = _sorted_into_kinds(pieces, first[~is_far], second[~is_far])
    far = []
    for is_in_the_tier in (is_far & ~is_distant, is_distant):
        if is_in_the_tier.any():
            far.append(_sorted_into_kinds(pieces, first[is_in_the_tier], second[is_in_the_tier]))
    return Tiers(near, far)


def _sorted_into_kinds(pieces: Pieces, first: Indices, second: Indices) -> PiecePairs:
    shape = np.array([piece.shape for piece in pieces.pieces])
    bearing = np.array([piece.frame.bearing for piece in pieces.pieces])
    offset_m = pieces.axes_m[second, 0] - pieces.axes_m[first, 0]
    across_m = (offset_m * to_the_right(bearing[first])).sum(axis=1)
    along_m = (offset_m * ahead(bearing[first])).sum(axis=1)
    turn = bearing[second] - bearing[first]
    looks = np.column_stack([shape[first], shape[second], across_m, along_m, _LEVER_M * turn])
    _, typical, kind, counts = np.unique(
        np.round(looks + _ODD_SHIFT_M, _DIGITS), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    order = np.argsort(-counts, kind="stable")
    typical = typical[order]
    return PiecePairs(
        first=first,
        second=second,
        kind=np.argsort(order)[kind.ravel()],
        shapes=np.column_stack([shape[first], shape[second]])[typical],
        frames=Frame(np.column_stack([across_m, along_m])[typical], turn[typical]),
        distance_m=np.linalg.norm(pieces.middles_m[second[typical]] - pieces.middles_m[first[typical]], axis=1),
    )
