"""The paper's literal method: a row of short elements, each with the current at its centre."""

import math
from itertools import pairwise

import numpy as np

from linefield.engines.point_fields import PointFields, relative_error
from linefield.engines.prescribed import bands
from linefield.engines.prescribed.currents import PrescribedCurrents, TravellingWaves
from linefield.ground.base import GroundSurface, Pairs, Reflection
from linefield.model.line import WirePath
from linefield.numerics.arrays import phase_factor
from linefield.numerics.resolution import Resolution
from linefield.progress import Progress, part_of
from linefield.units import Complexes, Floats

_ELEMENTS_PER_PASS = 8192
_CURRENTS_PER_PASS = 1_000_000
# The sum is chosen for being the paper's, so only a visible error is worth a warning.
_TARGET_ERROR = 1e-2
_ELEMENTS_AS_COSTLY_AS_THE_CALLS = 2000
_PRODUCTS_PER_FIELD = 100
"""So many products of a field and a current take as long as that field."""


def sum_dipoles(
    currents: PrescribedCurrents,
    ground: GroundSurface,
    frequency_hz: Floats,
    points_m: Floats,
    element_m: float,
    progress: Progress,
) -> PointFields:
    """H = Σ I(s_n)·Δs·(field of a unit element at s_n), in A/m. Its error is its distance from the integral."""
    result = PointFields.empty(len(frequency_hz), len(points_m), currents.sources, _TARGET_ERROR)
    step = min(_ELEMENTS_PER_PASS, _CURRENTS_PER_PASS // currents.sources)
    passes = len(frequency_hz) + 1  # The integral is the last.
    for row in range(len(frequency_hz)):
        fields = np.zeros((len(points_m), 3, currents.sources), dtype=complex)
        for number, waves in enumerate(currents.conductors):
            heights_m = bands.summed_heights(waves, points_m)
            reflection = ground.reflection(frequency_hz[row : row + 1], heights_m, Resolution())
            centres, widths = elements(waves.path, element_m)
            for start in range(0, len(centres), step):
                part = slice(start, start + step)
                fields += _of_elements(waves, reflection, centres[part], widths[part], points_m)
                conductors_done = number + start / len(centres)
                progress((row + conductors_done / len(currents.conductors)) / passes)
        result.store(slice(row, row + 1), np.arange(len(points_m)), fields.transpose(2, 0, 1)[..., None])

    converged = bands.integrate(currents, ground, frequency_hz, points_m, part_of(progress, 1 - 1 / passes, 1)).power
    difference_a_m = np.linalg.norm(np.sqrt(result.power) - np.sqrt(converged), axis=-1)
    result.error = relative_error(difference_a_m, converged)
    return result


def _of_elements(
    waves: TravellingWaves, reflection: Reflection, centres: Floats, widths: Floats, points_m: Floats
) -> Complexes:
    """H in A/m at the reflection's one frequency, as [point, component, source]."""
    wire = waves.path.at(centres)
    moments = waves.current_a(reflection.k, wire.arc) * widths[:, None]
    fields = []
    for x, y, z in points_m:
        across = np.full(len(wire.y), x - waves.path.x_m)
        pairs = Pairs(across, y - wire.y, observer_z=z, element_z=wire.z, direction=(0.0, wire.dy_dt, wire.dz_dt))
        delayed = reflection.element_field(pairs)[:, 0] * phase_factor(reflection.k * pairs.distance)
        fields.append(delayed @ moments)
    return np.array(fields)


def work(currents: PrescribedCurrents, frequencies: int, points: int, element_m: float) -> float:
    """Roughly how many element fields one ground costs."""
    count = sum(waves.length_m for waves in currents.conductors) / element_m
    of_currents = currents.sources / 2
    of_products = points * currents.sources / _PRODUCTS_PER_FIELD
    return (count + _ELEMENTS_AS_COSTLY_AS_THE_CALLS) * frequencies * (points + of_currents + of_products)


def elements(path: WirePath, element_m: float) -> tuple[Floats, Floats]:
    """Centres and widths in t. Each smooth piece is cut evenly, into elements no wider than asked."""
    corners = path.corners
    pieces = []
    for low, high in pairwise(corners):
        count = math.ceil((high - low) / element_m * (1 - 1e-12))  # Rounding must not add an element.
        pieces.append(np.linspace(low, high, count, endpoint=False))
    edges = np.concatenate([*pieces, corners[-1:]])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)
