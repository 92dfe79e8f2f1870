"""Solves interpolated equations at every frequency of a band.

Over a stretch of the band that holds a few of the line's resonances, its solutions are sums of a few dozen patterns of
the whole line. Full solutions at some anchors show these, and one more is checked against them. The equations for their
amounts are small, and resonate where the line does.
"""

import numpy as np

from linefield.engines.solved.fineness import Fineness
from linefield.engines.solved.iteration import solve_system
from linefield.engines.solved.reduction import spanning_columns
from linefield.engines.solved.system import System
from linefield.numerics.arrays import in_slices, real_product, single
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.quadrature import terms_for_a_wave
from linefield.progress import Progress
from linefield.units import Complexes, Floats, wavenumber

_HALF_STRETCH_RADIANS = 14.0
"""The phase along the whole line, from the middle of a stretch to its edge."""
_VALUES_PER_PASS = 3_000_000
_GOLDEN_SHARE = 0.618034
_FIRST_ANCHORS = 4
_MOST_MISSED = 10
"""Times the error, by the patterns before the last anchors. Those anchors are then added, and take most of it away."""
_MOST_SHARE_OF_UNKNOWNS = 0.6


def solve_scan(system: System, band: FrequencyBand, fineness: Fineness, progress: Progress) -> tuple[Complexes, Floats]:
    """As `solve_system`, for a system that is known at the band's nodes."""
    frequency_hz = band.frequency_hz
    size_m = float(np.ptp(system.layout.pieces.wiring.chainage_m))
    radians = wavenumber(frequency_hz - frequency_hz[0]) * size_m / 2
    stretches = int(np.ceil(radians[-1] / _HALF_STRETCH_RADIANS))
    starts = np.searchsorted(radians, np.linspace(0, radians[-1], stretches + 1)[1:-1])

    solved = []
    for own_hz in filter(len, np.split(frequency_hz, starts)):
        own_radians = float(wavenumber(np.ptp(own_hz))) * size_m / 2
        stretch = FrequencyBand(own_hz, max(terms_for_a_wave(own_radians, fineness.far_error), band.nodes))
        found = _by_patterns(system, band, stretch, fineness) if len(own_hz) > 1.5 * stretch.nodes else None
        solved.append(found or _one_by_one(system, band, own_hz))
        progress(float(np.searchsorted(frequency_hz, own_hz[-1], "right") / len(frequency_hz)))
    unknowns, residual = map(np.concatenate, zip(*solved, strict=True))
    return unknowns, residual


def _passes(system: System, count: int, columns: int) -> list[slice]:
    return in_slices(count, _VALUES_PER_PASS // (system.values_per_frequency + 4 * len(system.drive) * columns))


def _one_by_one(system: System, band: FrequencyBand, frequency_hz: Floats) -> tuple[Complexes, Floats]:
    passes = _passes(system, len(frequency_hz), 3 * system.drive.shape[1])
    solved = [solve_system(system.at(band, frequency_hz[rows])) for rows in passes]
    unknowns, residual = map(np.concatenate, zip(*solved, strict=True))
    return unknowns, residual


def _by_patterns(
    system: System, band: FrequencyBand, stretch: FrequencyBand, fineness: Fineness
) -> tuple[Complexes, Floats] | None:
    found = _patterns(system, band, stretch.frequency_hz, fineness.reduction_error)
    if found is None:
        return None
    patterns, residual = found
    count = patterns.shape[1]
    given = system.given[:, system.given.any(axis=0)]
    columns = np.hstack([patterns, given]).astype(np.complex64)[None]
    at_nodes = np.concatenate(
        [
            real_product(patterns.T, system.at(band, stretch.computed_hz[rows]).times(columns))
            for rows in _passes(system, stretch.nodes, columns.shape[-1])
        ]
    )

    weights = stretch.weights(stretch.frequency_hz).weights
    matrices = real_product(weights, at_nodes.reshape(stretch.nodes, -1)).reshape(len(weights), count, -1)
    driving = patterns.T @ system.drive - matrices[..., count:] @ (given.T @ system.given)
    amounts = np.linalg.solve(matrices[..., :count], driving)
    return real_product(patterns, amounts) + system.given, np.full(len(weights), residual)


def _patterns(system: System, band: FrequencyBand, frequency_hz: Floats, error: float) -> tuple[Floats, float] | None:
    """As [unknown, pattern], with the anchors' largest residual. None if there would be too many to save time."""
    low_hz, high_hz = frequency_hz[[0, -1]]
    shares = np.append([0, 1], _GOLDEN_SHARE * np.arange(1, len(frequency_hz) // 4) % 1)
    anchors_hz = low_hz + (high_hz - low_hz) * (1 - np.cos(np.pi * shares)) / 2
    known = np.zeros((len(system.drive), 0), dtype=np.complex64)
    patterns = single(np.zeros(known.shape))
    residual = 0.0
    for own_hz in np.split(anchors_hz, np.arange(_FIRST_ANCHORS, len(anchors_hz) - 1, 2)):
        solutions, left = _one_by_one(system, band, own_hz)
        added = np.hstack(list(solutions - system.given))
        added /= np.linalg.norm(added, axis=0) + 1e-30
        missed = np.linalg.norm(added - real_product(patterns, real_product(patterns.T, added)), axis=0).max()
        known = np.hstack([known, added])
        patterns = single(spanning_columns(known, error / 10))
        residual = max(residual, float(left.max()))
        if patterns.shape[1] > _MOST_SHARE_OF_UNKNOWNS * len(patterns):
            return None
        if missed < _MOST_MISSED * error:
            return patterns, residual
    return None
