"""Solves Z·I = V for many frequencies and cases at once.

A small system is solved directly. In a large one the coupling of neighbouring pieces is solved exactly, and serves as
the preconditioner of an iteration (generalised conjugate residuals) that adds the weak coupling of all the others.
"""

from collections.abc import Callable

import numpy as np

from linefield.currents.impedance import Impedance
from linefield.currents.neighbours import neighbours_solver
from linefield.numerics.arrays import squared
from linefield.units import Complexes, Floats

TOLERANCE = 3e-5
_MAX_STEPS = 400
_MAX_STORED = 30_000_000
_ALWAYS_DIRECT, _NEVER_DIRECT = 250, 4000
_UNKNOWNS_PER_CASE = 30


def is_direct(size: int, cases: int) -> bool:
    return size <= min(_ALWAYS_DIRECT + _UNKNOWNS_PER_CASE * cases, _NEVER_DIRECT)


def solve_system(impedance: Impedance, voltages: Complexes) -> tuple[Complexes, Floats]:
    """Currents [frequency, function, case], which are 0 on functions that are no unknowns, and what is left of the
    residual at each frequency, as a share of the current."""
    if is_direct(*voltages.shape[1:]):
        return _direct(impedance, voltages), np.zeros(len(voltages))
    neighbours = neighbours_solver(impedance)
    return _iterate(lambda currents: neighbours(impedance.times(currents)), neighbours(voltages))


def _direct(impedance: Impedance, voltages: Complexes) -> Complexes:
    pieces, unknowns = range(len(impedance.chain.pieces)), np.r_[tuple(impedance.places)]
    currents = np.zeros_like(voltages)
    matrix = np.block([[impedance.of_unknowns(row, column) for column in pieces] for row in pieces])
    currents[:, unknowns] = np.linalg.solve(matrix, voltages[:, unknowns])
    return currents


def _iterate(apply: Callable[[Complexes], Complexes], target: Complexes) -> tuple[Complexes, Floats]:
    def norm(vectors: Complexes) -> Floats:
        return np.asarray(np.sqrt(squared(vectors).sum(axis=1, keepdims=True)) + 1e-300)

    def inner(first: Complexes, second: Complexes) -> Complexes:
        return np.asarray(np.einsum("fnc,fnc->fc", first, second)[:, None])

    solution, residual = np.zeros_like(target), target.copy()
    directions: list[tuple[Complexes, Complexes, Complexes]] = []
    for _ in range(_MAX_STEPS):
        step, image = residual.copy(), apply(residual)
        for earlier_step, earlier_image, conjugate in directions:
            overlap = inner(conjugate, image)
            step -= overlap * earlier_step
            image -= overlap * earlier_image
        size = norm(image)
        step, image = step / size, image / size
        directions = [*directions[-max(_MAX_STORED // (3 * target.size), 5) :], (step, image, image.conj())]
        length = inner(directions[-1][2], residual)
        solution += length * step
        residual -= length * image
        left = (norm(residual) / norm(solution)).max(axis=(1, 2))
        if left.max() < TOLERANCE:
            break
    return solution, left
