"""The magnetic field of a short current element above the ground."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from linefield.model.ground import GroundModel, Soil
from linefield.model.line import PathPoints, WirePath
from linefield.numerics.arrays import lag
from linefield.numerics.resolution import Resolution
from linefield.units import EPSILON0_F_M, MU0_H_M, Complexes, Floats, wavenumber

if TYPE_CHECKING:
    from linefield.ground.table import GroundTable

_REACH_M = 2.0**19  # Beyond any distance that a scenario allows.
_RESOLVED_NEPERS = 16.0


class Observer(NamedTuple):
    x: float
    y: float
    z: float


def radial_factor(k: Floats, r: Floats | Complexes) -> Complexes:
    """(1/r² + jk/r)/(4πr). Times exp(-jkr)·I·l × r it is the field of an element, in A/m."""
    inverse = 1 / r
    return np.asarray((inverse + 1j * k) * (inverse * inverse * (0.25 / np.pi)))


def image_offset(frequency_hz: Floats, soil: Soil) -> Complexes:
    """(1 - j)δ in m, with δ = sqrt(2ρ/(ωµ0)): how far the complex image lies below the perfect one."""
    return np.asarray((1 - 1j) * np.sqrt(soil.resistivity_ohm_m / (np.pi * frequency_hz * MU0_H_M)))


def mirrored(dy_dt: Floats, dz_dt: Floats) -> tuple[Floats, Floats]:
    """An element's image: the horizontal part changes sign, the vertical part does not."""
    return -dy_dt, dz_dt


def soil_wavenumber(frequency_hz: Floats, soil: Soil) -> Complexes:
    """k1 = k·sqrt(εr - j/(ρωε0)), in rad/m."""
    loss = 1 / (soil.resistivity_ohm_m * 2 * np.pi * frequency_hz * EPSILON0_F_M)
    return np.asarray(wavenumber(frequency_hz) * np.sqrt(soil.relative_permittivity - 1j * loss))


class ElementField:
    """The field of unit elements over one ground, at a few frequencies.

    H = (1/4π)(1/r² + jk/r) exp(-jkr) l × r/r, as in Franke and Hirsch, plus the same for the
    image, plus the integrals of `sommerfeld` for the exact ground.
    """

    def __init__(self, model: GroundModel, soil: Soil, frequency_hz: Floats, resolution: Resolution) -> None:
        self.model, self.resolution = model, resolution
        self.k = wavenumber(frequency_hz)
        self._offset = image_offset(frequency_hz, soil)[:, None] if model == "image" else 0.0
        self._k1 = soil_wavenumber(frequency_hz, soil) if model == "sommerfeld" else self.k.astype(complex)
        self._tables: dict[tuple[float, float], GroundTable] = {}

    def __call__(self, path: WirePath, points: PathPoints, observer: Observer, detour_m: Floats | float) -> Complexes:
        """H per ampere and unit of t, as [frequency, component, point], times exp(-jk·detour)."""
        k = self.k[:, None]
        x, y, z = observer.x - path.x_m, observer.y - points.y, observer.z - points.z
        r = np.sqrt(x * x + y * y + z * z)
        phase = lag(k * (r + detour_m))
        field = np.zeros((len(k), 3, len(r)), dtype=complex)
        _add_cross(field, radial_factor(k, r) * phase, (points.dy_dt, points.dz_dt), (x, y, z))
        if self.model == "none":
            return field

        depth = observer.z + points.z + self._offset
        image_r = np.sqrt(x * x + y * y + depth * depth)
        # The path difference is formed apart, since far away the image cancels most of the element.
        phase *= lag(k * ((depth * depth - z * z) / (image_r + r)))
        _add_cross(field, radial_factor(k, image_r) * phase, mirrored(points.dy_dt, points.dz_dt), (x, y, depth))
        if self.model == "sommerfeld":
            p, q, t, v = self._table(path, observer)(np.hypot(x, y), observer.z + points.z) * phase
            field[:, 0] += points.dy_dt * (p + (y * y - x * x) / 2 * q) + points.dz_dt * y * v
            field[:, 1] -= points.dy_dt * x * y * q + points.dz_dt * x * v
            field[:, 2] += points.dy_dt * x * t
        return field

    def lateral_wavenumber(self, s: Floats, height: Floats) -> Floats | float:
        """The wavenumber of the wave through the soil where it matters, and else 0."""
        if self.model != "sommerfeld":
            return 0.0
        from linefield.ground.sommerfeld import lateral_wave_nepers

        alive = lateral_wave_nepers(self.k, self._k1, s[:, None], height[:, None]) < _RESOLVED_NEPERS
        return np.asarray((np.abs(self._k1) * alive).max(axis=1))

    def _table(self, path: WirePath, observer: Observer) -> "GroundTable":
        # Imported here because only the exact ground needs scipy, which is slow to load.
        from linefield.ground.table import GroundTable

        lowest, highest = path.height_range_m
        heights = lowest + observer.z, highest + observer.z
        if heights not in self._tables:
            self._tables[heights] = GroundTable(self.k, self._k1, _REACH_M, heights, self.resolution)
        return self._tables[heights]


def _add_cross(
    field: Complexes,
    strength: Complexes,
    direction: tuple[Floats, Floats],
    offset: tuple[float, Floats, Floats | Complexes],
) -> None:
    """Adds strength · (0, ly, lz) × offset."""
    (ly, lz), (x, y, z) = direction, offset
    field[:, 0] += strength * (ly * z - lz * y)
    field[:, 1] += strength * (lz * x)
    field[:, 2] -= strength * (ly * x)
