"""Solves a line's equations for many frequencies and cases at once.

The coupling of neighbouring pieces is solved directly. An iteration (generalised conjugate residuals) then adds the
weak coupling of all the others.
"""

from collections.abc import Callable, Sequence

import numpy as np

from linefield.engines.solved.system import System
from linefield.numerics.arrays import inverses
from linefield.units import Complexes, Floats

TOLERANCE = 2e-5
_LEAST_SINGLE_RADIANS = 0.5
"""Along a piece. On an open line that is shorter, the elimination cancels currents far larger than the true ones."""
_MAX_STEPS = 300
_MAX_STORED = 30_000_000
_Operator = Callable[[Complexes], Complexes]


def solve_system(system: System) -> tuple[Complexes, Floats]:
    """The unknowns [frequency, unknown, case], and what is left of the residual as a share of them [frequency]."""
    shortest_m = min(shape.length_m for shape in system.layout.pieces.shapes)
    is_low = system.k * shortest_m < _LEAST_SINGLE_RADIANS
    unknowns = np.empty((system.frequencies, *system.drive.shape), dtype=np.complex64)
    residual = np.empty(system.frequencies)
    for rows, precision in ((is_low, np.complex128), (~is_low, np.complex64)):
        if rows.any():
            own = system if rows.all() else system.picked(rows)  # Picking would copy every block.
            unknowns[rows], residual[rows] = _solved(own, precision)
    return unknowns, residual


def joined(solved: Sequence[tuple[Complexes, Floats]]) -> tuple[Complexes, Floats]:
    """What `solve_system` gave for some frequencies after others, as one."""
    unknowns, residuals = zip(*solved, strict=True)
    return np.concatenate(unknowns), np.concatenate(residuals)


def _solved(system: System, precision: type) -> tuple[Complexes, Floats]:
    """With N the coupling of neighbours and F that of all others, it solves (1 + N⁻¹·F)·x = N⁻¹·v."""
    driving = np.tile(system.drive, (system.frequencies, 1, 1))
    if system.given.any():
        driving -= system.times(system.given[None].astype(np.complex64))
    neighbours = _neighbours_solver(system, precision)

    def apply(step: Complexes) -> Complexes:
        return step + neighbours(system.times(step, least_apart=2))

    unknowns, left = _iterate(apply, neighbours(driving))
    return unknowns + system.given, left


def _neighbours_solver(system: System, precision: type) -> _Operator:
    """The matrix is then block-tridiagonal, with A on the diagonal and C beside it.

    Elimination from the start gives each piece the block S = A - Cᵀ·G, where G = S⁻¹·C is that of the piece before.
    """
    free = [np.flatnonzero(flags) for flags in system.is_free]
    places = [place.start + own for place, own in zip(system.places, free, strict=True)]

    def block(first: int, second: int) -> Complexes:
        values = system.blocks[first, second]
        if not (system.is_free[first].all() and system.is_free[second].all()):
            values = values.take(free[first], axis=1).take(free[second], axis=2)
        return values.astype(precision, copy=False)

    inverted = [inverses(block(0, 0))]
    gains = []
    for piece in range(1, len(places)):
        beside = block(piece - 1, piece)
        gains.append(inverted[-1] @ beside)
        inverted.append(inverses(block(piece, piece) - beside.swapaxes(1, 2) @ gains[-1]))

    def solve(voltages: Complexes) -> Complexes:
        left = [voltages.take(places[0], axis=1)]
        for place, gain in zip(places[1:], gains, strict=True):
            left.append(voltages.take(place, axis=1) - gain.swapaxes(1, 2) @ left[-1])
        unknowns = np.zeros_like(voltages)
        own = inverted[-1] @ left[-1]
        unknowns[:, places[-1]] = own
        for piece in reversed(range(len(gains))):
            own = inverted[piece] @ left[piece] - gains[piece] @ own
            unknowns[:, places[piece]] = own
        return unknowns

    return solve


def _iterate(apply: _Operator, target: Complexes) -> tuple[Complexes, Floats]:
    """Works on [frequency, case, unknown], so that each sum runs along the memory."""
    residual = np.ascontiguousarray(target.swapaxes(1, 2))
    solution = np.zeros_like(residual)
    directions: list[tuple[Complexes, Complexes]] = []
    most_directions = max(_MAX_STORED // (2 * target.size), 5)
    for _ in range(_MAX_STEPS):
        step = residual.copy()
        image = np.ascontiguousarray(apply(np.ascontiguousarray(step.swapaxes(1, 2))).swapaxes(1, 2))
        for earlier_step, earlier_image in directions[-most_directions:]:
            overlap = np.vecdot(earlier_image, image)[..., None]
            step -= overlap * earlier_step
            image -= overlap * earlier_image
        scale = 1 / _norm(image)
        step *= scale
        image *= scale
        directions = [*directions[-most_directions:], (step, image)]
        length = np.vecdot(image, residual)[..., None]
        solution += length * step
        residual -= length * image
        left = (_norm(residual) / _norm(solution)).max(axis=(1, 2))
        if left.max() < TOLERANCE:
            break
    return solution.swapaxes(1, 2), left


def _norm(vectors: Complexes) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors).real)[..., None] + np.float32(1e-30))
