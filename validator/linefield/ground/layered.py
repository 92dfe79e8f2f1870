"""The exact ground: a uniform soil, or flat layers, with permittivity and the ground wave."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from linefield.ground import kernels
from linefield.ground.base import GroundSurface, Interval, Pairs, Reflection, WireGround, add_soil_field
from linefield.ground.contour import last_singularity
from linefield.ground.grid import GroundGrid
from linefield.ground.perfect import Mirror
from linefield.ground.strata import Strata
from linefield.ground.table import GroundTable
from linefield.model.ground import Soil
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Floats

_RESOLVED_NEPERS = 16.0
"""A wave through the soil is followed until it has faded by so much."""

# For the estimate of work.
_OCTAVES_OF_DISTANCE = 12
_PATH_NODES_PER_RADIAN = 1.3
_LEAST_PATH_NODES = 300
_RADIANS_PER_CELL = 4
_MOST_CELLS = 128
_WORK_OF_CYLINDER_FUNCTIONS = 8
_WORK_OF_MANY_HEIGHTS = 4
"""In element fields, for each node of a path: once, and at each frequency."""


class SoilReflection(Mirror):
    """A perfect mirror, and the Sommerfeld integrals that make it a soil."""

    def __init__(self, frequency_hz: Floats, strata: Strata, heights_m: Interval, resolution: Resolution) -> None:
        super().__init__(frequency_hz)
        self._strata = strata
        self._table = GroundTable(kernels.magnetic_kernels(), strata, heights_m, resolution)

    def add_magnetic_field(self, field: Complexes, pairs: Pairs) -> None:
        phase = self.add_image(field, pairs)
        integrals = self._table(np.sqrt(pairs.flat_squared), pairs.observer_z + pairs.element_z)
        integrals *= phase
        add_soil_field(field, integrals, pairs.direction, pairs.x, pairs.y)

    def soil_wavenumber(self, s: Floats, height: Floats) -> Floats | float:
        alive = self._strata.nepers(s[:, None, None], height[:, None, None]) < _RESOLVED_NEPERS
        return np.asarray((np.abs(self._strata.soil_k) * alive).max(axis=(1, 2)))


class SoilUnderWires(WireGround):
    def __init__(self, frequency_hz: Floats, strata: Strata, top_m: float, resistivity_ohm_m: float) -> None:
        super().__init__(frequency_hz, top_m)
        self._resistivity_ohm_m = resistivity_ohm_m
        self._potentials = GroundGrid(kernels.potential_kernels(), strata, top_m)
        self._fields = GroundGrid(kernels.field_kernels(), strata, top_m)

    @property
    def nbytes(self) -> int:
        return len(self.k) * (self._potentials.bytes_per_frequency + self._fields.bytes_per_frequency)

    def potentials(self, distance_m: Floats, height_m: Floats) -> Complexes:
        return self._potentials(distance_m, height_m, self.rows)

    def fields(self, distance_m: Floats, height_m: Floats) -> Complexes:
        return self._fields(distance_m, height_m, self.rows)

    def electrode_m(self, resistance_ohm: Floats) -> Floats:
        """The hemisphere of radius b = ρ/(2πR) in the top layer."""
        return self._resistivity_ohm_m / (2 * np.pi * np.maximum(resistance_ohm, 1e-6))

    def series_ohm(self, resistance_ohm: float) -> float:
        return 0.0


@dataclass(frozen=True)
class LayeredGround(GroundSurface):
    soils: tuple[Soil, ...]
    """From the top."""
    thicknesses_m: tuple[float, ...] = ()
    target_error: ClassVar[float] = 1e-4

    def strata(self, frequency_hz: Floats) -> Strata:
        return Strata.of(frequency_hz, self.soils, self.thicknesses_m)

    def reflection(self, frequency_hz: Floats, heights_m: Interval, resolution: Resolution) -> Reflection:
        return SoilReflection(frequency_hz, self.strata(frequency_hz), heights_m, resolution)

    def under_wires(self, frequency_hz: Floats, top_m: float) -> WireGround:
        return SoilUnderWires(frequency_hz, self.strata(frequency_hz), top_m, self.soils[0].resistivity_ohm_m)

    def work(self, top_hz: float, frequencies: int, reach_m: float, heights_m: Interval) -> tuple[float, float]:
        strata = self.strata(np.array([top_hz]))
        lowest_m, highest_m = heights_m
        distances = reach_m / 2.0 ** np.arange(_OCTAVES_OF_DISTANCE)
        alive = strata.nepers(distances[:, None, None] / 2, lowest_m) < _RESOLVED_NEPERS
        radians = (alive * np.abs(strata.soil_k)).max(axis=(1, 2)) * distances / 2

        nepers = Resolution().negligible_nepers
        lasts = np.array([last_singularity(strata, s / 2, lowest_m, apart=True, nepers=nepers) for s in distances])
        path_nodes = _PATH_NODES_PER_RADIAN * lasts * distances + _LEAST_PATH_NODES
        # Only in layers must the table follow the soil's waves, cell by cell.
        cells = np.clip(radians / _RADIANS_PER_CELL, 1, _MOST_CELLS) if self.thicknesses_m else 1
        per_frequency = len(self.soils)
        if highest_m > lowest_m:
            per_frequency += _WORK_OF_MANY_HEIGHTS
        per_node = _WORK_OF_CYLINDER_FUNCTIONS + frequencies * per_frequency
        return float((cells * path_nodes).sum() * per_node), float(2 * radians.sum())
