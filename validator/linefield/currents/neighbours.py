"""Solves a chain as if only neighbouring pieces were coupled. That is the preconditioner of `linear_system`.

The matrix is then block-tridiagonal, with A on the diagonal and C beside it. Elimination from the head gives each
piece the block S = A - Cᵀ·S'⁻¹·C, where S' is that of the piece before it. Neighbours touch at a few wires only, so
C is nearly U·Vᵀ with few columns, and Woodbury's identity gives S⁻¹ from A⁻¹, which equal bays share:

    S⁻¹ = A⁻¹ + P·K·Pᵀ,    P = A⁻¹·V,    K = (1 - G·Vᵀ·P)⁻¹·G,    G = Uᵀ·S'⁻¹·U
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from linefield.currents.impedance import Impedance
from linefield.units import Complexes

_RANK_PER_CONDUCTOR, _RANK_BEYOND = 4, 8


class _Eliminated(NamedTuple):
    """S⁻¹ of one piece."""

    inverse: Complexes
    p: Complexes
    k: Complexes

    def correction(self, voltages: Complexes) -> Complexes:
        return self.p @ (self.k @ (self.p.swapaxes(1, 2) @ voltages))


def _low_rank(coupling: Complexes, rank: int) -> tuple[Complexes, Complexes]:
    """U and V, from the range of seeded random combinations of the columns (Halko, Martinsson and Tropp, 2011)."""
    mixed = coupling @ np.random.RandomState(0).normal(size=(coupling.shape[2], min(rank, *coupling.shape[1:])))
    u = np.linalg.qr(mixed)[0]
    return u, coupling.swapaxes(1, 2) @ u.conj()


def neighbours_solver(impedance: Impedance) -> Callable[[Complexes], Complexes]:
    """From voltages to currents, both as [frequency, function, case]."""
    places, last = impedance.places, len(impedance.places) - 1
    rank = _RANK_PER_CONDUCTOR * len(impedance.chain.line.conductors) + _RANK_BEYOND
    # For each piece, and each link to the next, the first one that is equal to it. The first bay may lack a tower.
    alike = [2 if 1 < n < last and not impedance.damping_ohm[:, places[n]].any() else n for n in range(last + 1)]
    links = [2 if 1 < n < last - 1 else n for n in range(last)]

    @cache
    def inverse(piece: int) -> Complexes:
        return np.linalg.inv(impedance.of_unknowns(piece, piece))

    @cache
    def factors(link: int) -> tuple[Complexes, Complexes]:
        return _low_rank(impedance.of_unknowns(link, link + 1), rank)

    @cache
    def inverse_times(piece: int, link: int, side: int) -> Complexes:
        return inverse(piece) @ factors(link)[side]

    pieces, gains = [_Eliminated(inverse(0), inverse(0)[..., :0], inverse(0)[:, :0, :0])], []
    for index, link in enumerate(links):
        u, v = factors(link)
        gains.append(inverse_times(alike[index], link, 0) + pieces[-1].correction(u))
        g, p = u.swapaxes(1, 2) @ gains[-1], inverse_times(alike[index + 1], link, 1)
        k = np.linalg.solve(np.eye(g.shape[1]) - g @ (v.swapaxes(1, 2) @ p), g)
        pieces.append(_Eliminated(inverse(alike[index + 1]), p, k))

    def solve(voltages: Complexes) -> Complexes:
        currents = np.zeros_like(voltages)
        for index, (place, piece) in enumerate(zip(places, pieces, strict=True)):
            left = voltages[:, place]
            if index:
                u, v = factors(links[index - 1])
                left = left - v @ (u.swapaxes(1, 2) @ currents[:, places[index - 1]])
            currents[:, place] = piece.inverse @ left + piece.correction(left)
        for index in reversed(range(last)):
            v = factors(links[index])[1]
            currents[:, places[index]] -= gains[index] @ (v.swapaxes(1, 2) @ currents[:, places[index + 1]])
        return currents

    return solve
