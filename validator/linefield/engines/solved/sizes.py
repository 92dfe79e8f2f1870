"""How large a line's equations are, and how long they take, estimated before anything is computed."""

import math

import numpy as np

from linefield.engines.solved.mesh import Mesh
from linefield.numerics.frequency_band import FrequencyBand
from linefield.units import Floats

MAX_PIECES = 1300
MAX_VALUES = 200_000_000
"""Of 8 bytes each, at one frequency."""
MAX_WORK = 2e10
"""Kernel values, or what takes as long: roughly twenty minutes."""

# These were counted on bipoles, double circuits and railways.
_FUNCTIONS_PER_DEGREE = 7
_FUNCTIONS_PER_WAVELENGTH = 7.2
_SAMPLES_PER_FUNCTION = 1.25
_PATTERNS_PER_CONDUCTOR = 20
_STEPS = 8
_PRODUCTS_PER_KERNEL = 250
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
    return np.asarray(functions(mesh)[mesh.layout.pairs[0].shapes].prod(axis=1))


def _far_kernels(mesh: Mesh) -> int:
    return len(mesh.layout.pairs[1].shapes) * mesh.most_nodes**2


def filled_values(mesh: Mesh) -> int:
    """At one frequency: the fill, the system, and the inverses of its blocks."""
    return int(4 * _near_entries(mesh).sum()) + 2 * system_values(mesh) - 4 * _far_kernels(mesh)


def system_values(mesh: Mesh) -> int:
    return int(_near_entries(mesh)[mesh.layout.pairs[0].kind].sum()) + 4 * _far_kernels(mesh)


def fits(mesh: Mesh) -> bool:
    return len(mesh.pieces.pieces) <= MAX_PIECES and filled_values(mesh) <= MAX_VALUES


def work(mesh: Mesh, band: FrequencyBand, cases: int, points: int) -> float:
    """In kernel values."""
    sizes = functions(mesh)[[piece.shape for piece in mesh.pieces.pieces]]
    far_products = len(mesh.layout.pairs[1].kind) * 8 * mesh.most_nodes**2

    def solving(sizes: Floats) -> float:
        eliminating = 6 * (sizes**3).sum()
        iterating = _STEPS * max(cases, 8) * (3 * (sizes**2).sum() + far_products)
        return float((eliminating + iterating) / _PRODUCTS_PER_KERNEL + _CALL_KERNELS * len(sizes))

    filling = _SAMPLES_PER_FUNCTION**2 * _near_entries(mesh).sum() + _far_kernels(mesh)
    radiating = 2 * _SAMPLES_PER_FUNCTION * sizes.sum() * points
    total = len(band.computed_hz) * (filling + solving(sizes) + radiating)
    if band.is_interpolated:
        patterns = np.minimum(sizes, _PATTERNS_PER_CONDUCTOR * len(mesh.layout.line.conductors))
        interpolating = 6 * points * patterns.sum() * (band.nodes + cases) / _PRODUCTS_PER_KERNEL
        total += len(band.frequency_hz) * (solving(patterns) + interpolating)
    return float(total)
