"""How large a line's equations are, and how long they take, estimated before anything is computed."""

import math

import numpy as np

from linefield.engines.solved.mesh import Mesh
from linefield.numerics.frequency_band import FrequencyBand
from linefield.units import Floats

MAX_PIECES = 1300
MAX_VALUES = 200_000_000
"""Of 8 bytes each, at one frequency."""
MAX_WORK = 1e10
"""Kernel values, or what takes as long: roughly twenty minutes."""

# These were counted on bipoles, double circuits and railways.
_FUNCTIONS_PER_DEGREE = 7
_FUNCTIONS_PER_WAVELENGTH = 7.2
_SAMPLES_PER_FUNCTION = 1.25
_PATTERNS_PER_CONDUCTOR = 20
_STEPS = 6
_PARTS = 4
"""Of a coupling: between currents and charges."""
_COMPONENTS = 6
_KERNELS_PER_FIELD = 2
_PRODUCTS_PER_BLOCK = 3
"""In the elimination, and in each step of the iteration."""
_FEWEST_CASES = 8
"""Fewer take as long, since the matrix must be read."""
_PRODUCTS_PER_KERNEL = 500
"""So many complex products in a matrix product take as long as a kernel value."""
_CALL_KERNELS = 3000
"""What the calls for one block cost, however small it is."""


def functions(mesh: Mesh) -> Floats:
    """Of each shape."""
    runs = np.array([len(shape.runs) for shape in mesh.pieces.shapes])
    wire_m = np.array([sum(run.length_m for run in shape.runs) for shape in mesh.pieces.shapes])
    wavelengths = wire_m * mesh.k / (2 * math.pi)
    for_details = _FUNCTIONS_PER_DEGREE * mesh.fineness.degree * runs
    return np.asarray(np.hypot(for_details, _FUNCTIONS_PER_WAVELENGTH * wavelengths))


def _near_entries(mesh: Mesh) -> Floats:
    """Of each kind of near pair."""
    return np.asarray(functions(mesh)[mesh.layout.pairs.near.shapes].prod(axis=1))


def _far_kernels(mesh: Mesh) -> int:
    return sum(len(tier.pairs.shapes) * tier.size**2 for tier in mesh.far)


def _far_values(mesh: Mesh) -> int:
    return _PARTS * _far_kernels(mesh)


def _block_values(mesh: Mesh) -> int:
    return int(_near_entries(mesh)[mesh.layout.pairs.near.kind].sum())


def system_values(mesh: Mesh) -> int:
    """At one frequency."""
    return _block_values(mesh) + _far_values(mesh)


def filled_values(mesh: Mesh) -> int:
    """All that is held at once for one frequency."""
    of_the_fill = int(_PARTS * _near_entries(mesh).sum())
    of_the_elimination = _block_values(mesh)
    return of_the_fill + system_values(mesh) + of_the_elimination


def fits(mesh: Mesh) -> bool:
    return len(mesh.pieces.pieces) <= MAX_PIECES and filled_values(mesh) <= MAX_VALUES


def work(mesh: Mesh, band: FrequencyBand, cases: int, points: int) -> float:
    """In kernel values, for a result with its companion."""
    sizes = functions(mesh)[[piece.shape for piece in mesh.pieces.pieces]]
    filling = _SAMPLES_PER_FUNCTION**2 * _near_entries(mesh).sum() + _far_kernels(mesh)
    radiating = _KERNELS_PER_FIELD * _SAMPLES_PER_FUNCTION * sizes.sum() * points
    total = len(band.computed_hz) * (filling + _solving(mesh, sizes, cases) + radiating)
    if band.is_interpolated:
        patterns = np.minimum(sizes, _PATTERNS_PER_CONDUCTOR * len(mesh.layout.line.conductors))
        products = _COMPONENTS * points * patterns.sum() * (band.nodes + cases)
        total += len(band.frequency_hz) * (_solving(mesh, patterns, cases) + products / _PRODUCTS_PER_KERNEL)
    return float(total)


def _solving(mesh: Mesh, sizes: Floats, cases: int) -> float:
    """At one frequency, with so many unknowns on each piece."""
    eliminating = _PRODUCTS_PER_BLOCK * (sizes**3).sum()
    of_neighbours = _PRODUCTS_PER_BLOCK * (sizes**2).sum()
    of_far_pairs = 2 * _PARTS * sum(len(tier.pairs.kind) * tier.size**2 for tier in mesh.far)  # Each acts both ways.
    iterating = _STEPS * max(cases, _FEWEST_CASES) * (of_neighbours + of_far_pairs)
    return float(2 * (eliminating + iterating) / _PRODUCTS_PER_KERNEL + _CALL_KERNELS * len(sizes))
