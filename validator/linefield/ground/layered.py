"""The exact ground: a uniform soil, or flat layers, with permittivity and the ground wave."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from linefield.ground import spectra
from linefield.ground.base import GroundSurface, Interval, Pairs, Reflection, WireGround, add_soil_field
from linefield.ground.grid import GroundGrid
from linefield.ground.perfect import Mirror
from linefield.ground.sommerfeld import last_singularity
from linefield.ground.strata import Strata
from linefield.ground.table import GroundTable
from linefield.model.ground import Soil
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Floats

_RESOLVED_NEPERS = 16.0


class SoilReflection(Mirror):
    """A perfect mirror, and the Sommerfeld integrals that make it a soil."""

    def __init__(self, frequency_hz: Floats, strata: Strata, heights_m: Interval, resolution: Resolution) -> None:
        super().__init__(frequency_hz)
        self._strata = strata
        self._table = GroundTable(spectra.magnetic_kernels(), strata, heights_m, resolution)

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
        self._potentials = GroundGrid(spectra.potential_kernels(), strata, top_m)
        self._fields = GroundGrid(spectra.field_kernels(), strata, top_m)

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
        distances = reach_m / 2.0 ** np.arange(12)
        alive = strata.nepers(distances[:, None, None] / 2, heights_m[0]) < _RESOLVED_NEPERS
        radians = (alive * np.abs(strata.soil_k)).max(axis=(1, 2)) * distances / 2
        nepers = Resolution().negligible_nepers
        lasts = np.array([last_singularity(strata, s / 2, heights_m[0], True, nepers) for s in distances])
        path_nodes = 1.3 * lasts * distances + 300
        # Only in layers must the table follow the soil's waves, cell by cell.
        cells = np.clip(radians / 4, 1, 128) if self.thicknesses_m else 1
        per_node = 8 + frequencies * (len(self.soils) + 4 * (heights_m[1] > heights_m[0]))
        return float((cells * path_nodes).sum() * per_node), float(2 * radians.sum())
