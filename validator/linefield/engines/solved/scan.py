"""Solves interpolated equations at every frequency of a band.

Over a part of the band that holds a few of the line's resonances, the solutions are sums of a few dozen patterns of the
whole line. Full solutions at some anchors show these patterns, and anchors are added until they bring nothing new. With
the patterns as the columns of P, and g the given unknowns, Galerkin's method gives

    x = P·a + g,    (Pᵀ·Z·P)·a = Pᵀ·(v - Z·g)

Pᵀ·Z·P is small and smooth over frequency, and resonates where the line does.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from linefield.engines.solved.fineness import Fineness
from linefield.engines.solved.iteration import joined, solve_system
from linefield.engines.solved.reduction import spanning_columns
from linefield.engines.solved.system import System
from linefield.numerics.arrays import GOLDEN_SHARE, in_slices, real_product, single, weighted_sums
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.quadrature import terms_for_a_wave
from linefield.units import Complexes, Floats, wavenumber

_HALF_PART_RADIANS = 14.0
"""The phase along the whole line, from the middle of a part to its edge."""
_LEAST_PER_NODE = 1.5
_LEAST_PER_ANCHOR = 4
_MOST_SHARE_OF_UNKNOWNS = 0.6
"""With fewer frequencies than these, or with more patterns, it is quicker to solve each frequency in full."""
_VALUES_PER_PASS = 3_000_000
_VECTORS_OF_AN_ITERATION = 8
_FIRST_ANCHORS = 4
_NEXT_ANCHORS = 2
_MARGIN = 10
"""Anchors are held this much closer than the error. The last ones may miss by as much more, before they are added."""
_Solved = tuple[Complexes, Floats]
_Solver = Callable[[Floats], _Solved]


class Scan:
    """A system that is known at a band's nodes. It is solved at the band's frequencies, and if the band is
    continuous at any between them."""

    def __init__(self, system: System, band: FrequencyBand, fineness: Fineness) -> None:
        frequency_hz = band.frequency_hz
        size_m = float(np.ptp(system.layout.pieces.wiring.chainage_m))
        radians = wavenumber(frequency_hz - frequency_hz[0]) * size_m / 2
        count = int(np.ceil(radians[-1] / _HALF_PART_RADIANS))
        starts = np.unique(np.searchsorted(radians, np.linspace(0, radians[-1], count + 1)[:-1]))
        shared_edge = 1 if band.continuous_hz else 0

        self._starts_hz = frequency_hz[starts]
        self._solvers: list[_Solver] = []
        self._known: dict[float, tuple[Complexes, float]] = {}
        for start, stop in pairwise([*starts, len(frequency_hz)]):
            own_hz = frequency_hz[start : stop + shared_edge]
            # Only the weak coupling of distant pieces turns by the whole line's phase.
            for_far_pieces = terms_for_a_wave(float(wavenumber(np.ptp(own_hz))) * size_m / 2, fineness.far_error)
            part = FrequencyBand(own_hz, max(for_far_pieces, band.nodes))
            by_patterns = None
            if len(own_hz) > _LEAST_PER_NODE * part.nodes:
                by_patterns = _by_patterns(system, band, part, fineness.reduction_error)
            self._solvers.append(by_patterns or partial(_one_by_one, system, band))

    def at(self, frequency_hz: Floats) -> _Solved:
        """As `solve_system`."""
        new_hz = np.setdiff1d(frequency_hz, list(self._known))
        parts_hz = np.split(new_hz, np.searchsorted(new_hz, self._starts_hz[1:]))
        for solver, own_hz in zip(self._solvers, parts_hz, strict=True):
            if not own_hz.size:
                continue
            for one_hz, solution, residual in zip(own_hz.tolist(), *solver(own_hz), strict=True):
                self._known[one_hz] = solution, residual
        unknowns, residuals = zip(*(self._known[one_hz] for one_hz in frequency_hz.tolist()), strict=True)
        return np.array(unknowns), np.array(residuals)


def _passes(system: System, count: int, columns: int) -> list[slice]:
    """So many frequencies at once as fit the processor's cache, with room for the vectors of an iteration."""
    of_vectors = _VECTORS_OF_AN_ITERATION * len(system.drive) * columns
    return in_slices(count, _VALUES_PER_PASS // (system.values_per_frequency + of_vectors))


def _one_by_one(system: System, band: FrequencyBand, frequency_hz: Floats) -> _Solved:
    passes = _passes(system, len(frequency_hz), system.drive.shape[1])
    return joined([solve_system(system.at(band, frequency_hz[rows])) for rows in passes])


def _by_patterns(system: System, band: FrequencyBand, part: FrequencyBand, error: float) -> _Solver | None:
    """Its residual is the largest of the anchors. None if patterns would save no time."""
    found = _patterns(system, band, part.frequency_hz, error)
    if found is None:
        return None
    patterns, residual = found
    given = system.given[:, system.given.any(axis=0)]
    columns = np.hstack([patterns, given]).astype(np.complex64)[None]
    at_nodes = []
    for rows in _passes(system, part.nodes, columns.shape[-1]):
        applied = system.at(band, part.computed_hz[rows]).times(columns)
        at_nodes.append(real_product(patterns.T, applied))

    return partial(_from_patterns, system, part, patterns, np.concatenate(at_nodes), residual)


def _from_patterns(
    system: System, part: FrequencyBand, patterns: Floats, at_nodes: Complexes, residual: float, frequency_hz: Floats
) -> _Solved:
    """`at_nodes` holds Pᵀ·Z·P, and beside it Pᵀ·Z of the given unknowns."""
    given = system.given[:, system.given.any(axis=0)]
    matrices = weighted_sums(part.weights(frequency_hz).weights, at_nodes)
    of_patterns, of_given = np.split(matrices, [patterns.shape[1]], axis=-1)
    driving = patterns.T @ system.drive - of_given @ (given.T @ system.given)
    amounts = np.linalg.solve(of_patterns, driving)
    return real_product(patterns, amounts) + system.given, np.full(len(amounts), residual)


def _patterns(system: System, band: FrequencyBand, frequency_hz: Floats, error: float) -> tuple[Floats, float] | None:
    """As [unknown, pattern], with the anchors' largest residual."""
    known = np.zeros((len(system.drive), 0), dtype=np.complex64)
    patterns = single(np.zeros(known.shape))
    residual = 0.0
    for anchors_hz in _anchors_hz(frequency_hz):
        solutions, left = _one_by_one(system, band, anchors_hz)
        residual = max(residual, float(left.max()))
        added = np.hstack(list(solutions - system.given))
        added /= np.linalg.norm(added, axis=0) + 1e-30
        held = real_product(patterns, real_product(patterns.T, added))
        missed = np.linalg.norm(added - held, axis=0).max()

        known = np.hstack([known, added])
        patterns = single(spanning_columns(known, error / _MARGIN))
        if patterns.shape[1] > _MOST_SHARE_OF_UNKNOWNS * len(patterns):
            return None
        if missed < _MARGIN * error:
            return patterns, residual
    return None


def _anchors_hz(frequency_hz: Floats) -> list[Floats]:
    """In groups. Steps of the golden ratio put each into a widest gap, and the cosine gathers them at the edges."""
    low_hz, high_hz = frequency_hz[[0, -1]]
    inner = GOLDEN_SHARE * np.arange(1, len(frequency_hz) // _LEAST_PER_ANCHOR) % 1
    anchors_hz = low_hz + (high_hz - low_hz) * (1 - np.cos(np.pi * np.append([0, 1], inner))) / 2
    return np.split(anchors_hz, np.arange(_FIRST_ANCHORS, len(anchors_hz) - 1, _NEXT_ANCHORS))
