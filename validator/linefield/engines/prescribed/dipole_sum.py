"""The paper's literal method: a row of short elements, each with the current at its centre."""

import math
from itertools import pairwise

import numpy as np

from linefield.engines.point_fields import PointFields, relative_error
from linefield.engines.prescribed import bands
from linefield.engines.prescribed.currents import PrescribedCurrents
from linefield.ground.base import GroundSurface, Pairs
from linefield.model.line import WirePath
from linefield.numerics.arrays import phase_factor
from linefield.numerics.resolution import Resolution
from linefield.progress import Progress, part_of
from linefield.units import Floats

_ELEMENTS_PER_PASS = 8192
_CURRENTS_PER_PASS = 1_000_000
# The sum is chosen for being the paper's, so only a visible error is worth a warning.
_TARGET_ERROR = 1e-2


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
    step, passes = min(_ELEMENTS_PER_PASS, _CURRENTS_PER_PASS // currents.sources), len(frequency_hz) + 1
    for row in range(len(frequency_hz)):
        fields = np.zeros((len(points_m), 3, currents.sources), dtype=complex)
        for number, waves in enumerate(currents.conductors):
            heights_m = bands.summed_heights(waves, points_m)
            reflection = ground.reflection(frequency_hz[row : row + 1], heights_m, Resolution())
            centres, widths = elements(waves.path, element_m)
            for start in range(0, len(centres), step):
                wire = waves.path.at(centres[start : start + step])
                moments = waves.current_a(reflection.k, wire.arc) * widths[start : start + step, None]
                for column, (x, y, z) in enumerate(points_m):
                    across = np.full(len(wire.y), x - waves.path.x_m)
                    pairs = Pairs(across, y - wire.y, z, wire.z, (0.0, wire.dy_dt, wire.dz_dt))
                    delayed = reflection.element_field(pairs)[:, 0] * phase_factor(reflection.k * pairs.distance)
                    fields[column] += delayed @ moments
                progress((row + (number + start / len(centres)) / len(currents.conductors)) / passes)
        result.store(slice(row, row + 1), np.arange(len(points_m)), fields.transpose(2, 0, 1)[..., None])
    converged = bands.integrate(currents, ground, frequency_hz, points_m, part_of(progress, 1 - 1 / passes, 1)).power
    result.error = relative_error(np.linalg.norm(np.sqrt(result.power) - np.sqrt(converged), axis=-1), converged)
    return result


def work(currents: PrescribedCurrents, frequencies: int, points: int, element_m: float) -> float:
    """Roughly how many element fields one ground costs."""
    count, sources = sum(waves.length_m for waves in currents.conductors) / element_m, currents.sources
    return (count + 2000) * frequencies * (points + sources / 2 + points * sources / 100)


def elements(path: WirePath, element_m: float) -> tuple[Floats, Floats]:
    """Centres and widths in t. Each smooth piece is cut evenly, into elements no wider than asked."""
    corners = path.corners
    pieces = [
        np.linspace(low, high, math.ceil((high - low) / element_m * (1 - 1e-12)), endpoint=False)
        for low, high in pairwise(corners)
    ]
    edges = np.concatenate([*pieces, corners[-1:]])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)
