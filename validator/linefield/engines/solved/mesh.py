"""All that is known of a line before a ground and a source come in: its pieces, their pairs and their functions."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linefield.engines.solved.absorber import Continuation, damping_np_m
from linefield.engines.solved.basis import Basis, basis_of
from linefield.engines.solved.elements import WavesToFollow
from linefield.engines.solved.far_blocks import FarNodes, Outlook, far_nodes, outlooks
from linefield.engines.solved.fineness import COARSER_ABSORBER, Fineness
from linefield.engines.solved.pairs import Tiers, tiers_of
from linefield.engines.solved.pieces import Pieces, cut_into_pieces
from linefield.model.line import Line
from linefield.model.wiring import TOWER, wiring_of
from linefield.units import Complexes, Floats

_LONGEST_PIECE_M = 480.0
_LONGEST_PIECE_WAVELENGTHS = 16.5
_LONGEST_WAY_M = 10_000.0
"""Beyond it, a wave at a frequency where phase matters has faded."""


def longest_piece_m(k: float) -> float:
    """Halved as the frequency grows, so that many frequencies share one layout."""
    wavelengths = _LONGEST_PIECE_M * k / (2 * math.pi)
    return _LONGEST_PIECE_M / 2.0 ** max(math.ceil(math.log2(wavelengths / _LONGEST_PIECE_WAVELENGTHS)), 0)


@dataclass(frozen=True, eq=False)
class PieceLayout:
    line: Line
    beyond: Continuation
    longest_m: float

    @cached_property
    def pieces(self) -> Pieces:
        return cut_into_pieces(self.line, wiring_of(self.line, self.beyond.end_m), self.longest_m)

    @cached_property
    def pairs(self) -> Tiers:
        return tiers_of(self.pieces)

    @cached_property
    def outlooks(self) -> list[list[Outlook]]:
        """For each far tier and each shape."""
        return [outlooks(self.pieces, pairs) for pairs in self.pairs.far]


@dataclass(frozen=True, eq=False)
class Mesh:
    layout: PieceLayout
    k: float
    """The largest wavenumber that it serves, in rad/m."""
    fineness: Fineness

    @property
    def pieces(self) -> Pieces:
        return self.layout.pieces

    @cached_property
    def bases(self) -> list[Basis]:
        """For each shape."""
        way_m = min(float(np.ptp(self.pieces.wiring.chainage_m)), _LONGEST_WAY_M)
        waves = WavesToFollow(self.k, way_m)
        return [basis_of(shape, waves, self.fineness) for shape in self.pieces.shapes]

    def basis(self, piece: int) -> Basis:
        return self.bases[self.pieces.pieces[piece].shape]

    @cached_property
    def far(self) -> list[FarNodes]:
        """For each far tier."""
        tiers = zip(self.layout.pairs.far, self.layout.outlooks, strict=True)
        return [far_nodes(self.pieces, pairs, seen, self.k, self.fineness.far_error) for pairs, seen in tiers]

    def stretches(self, k: Floats, is_coarse: bool) -> list[Complexes | None]:
        """For each piece the absorber's s, as [frequency, function, 1]. It is None where there is no absorber."""
        share = COARSER_ABSORBER if is_coarse else 1.0
        stretches: list[Complexes | None] = []
        for piece, damping in enumerate(damping_np_m(self.pieces, self.layout.beyond, share)):
            basis = self.basis(piece)
            on_conductor = [run.conductor != TOWER for run in basis.shape.runs]
            is_damped = np.repeat(on_conductor, [run.count for run in basis.runs])
            stretch = 1 - 1j * np.outer(damping / k, is_damped)[..., None]
            stretches.append(stretch.astype(np.complex64) if damping else None)
        return stretches
