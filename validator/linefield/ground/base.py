"""What every ground offers the solver, and the field of an element that all of them start from."""

import copy
import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Floats, Indices, wavenumber

Interval = tuple[float, float]
Direction = tuple[Floats | float, Floats, Floats]


@dataclass(frozen=True, eq=False)
class Pairs:
    """Current elements, each with the point that it is seen from. Lengths are in m."""

    x: Floats
    y: Floats
    """The observer's place less the element's."""
    observer_z: Floats
    element_z: Floats
    direction: Direction
    """The element's moment per ampere."""

    @cached_property
    def flat_squared(self) -> Floats:
        return self.x * self.x + self.y * self.y

    @cached_property
    def distance(self) -> Floats:
        return np.sqrt(self.flat_squared + (self.observer_z - self.element_z) ** 2)


def radial_factor(k: Floats, r: Floats | Complexes) -> Complexes:
    """(1/r² + jk/r)/(4πr), in 1/m³. Times exp(-jkr)·I·l × r it is the field of an element (Franke and Hirsch)."""
    inverse = 1 / r
    return np.asarray((inverse + 1j * k) * (inverse * inverse * (0.25 / np.pi)))


def add_circling_field(
    field: Complexes, strength: Complexes, direction: Direction, offset: tuple[Floats, Floats, Floats | Complexes]
) -> None:
    """Adds strength · direction × offset to a field [component, frequency, pair]."""
    lx, ly, lz = direction
    x, y, z = offset
    field[0] += strength * (ly * z - lz * y)
    field[1] += strength * (lz * x - lx * z)
    field[2] += strength * (lx * y - ly * x)


def add_soil_field(field: Complexes, integrals: Complexes, direction: Direction, x: Floats, y: Floats) -> None:
    """Adds H in A/m from the integrals of `kernels.magnetic_spectra`, turned to the element's direction."""
    p, q, t, v = integrals
    lx, ly, lz = direction
    stretch = (y * y - x * x) / 2
    shear = x * y
    field[0] += ly * p + (ly * stretch + lx * shear) * q + lz * y * v
    field[1] += (lx * stretch - ly * shear) * q - lx * p - lz * x * v
    field[2] += (ly * x - lx * y) * t


class Reflection:
    """What a ground sends back at a few frequencies. This one, of free space, is nothing."""

    def __init__(self, frequency_hz: Floats) -> None:
        self.k = wavenumber(frequency_hz)

    def add_magnetic_field(self, field: Complexes, pairs: Pairs) -> None:
        """Adds the reflected H in A/m per ampere, times exp(+jkr) of the direct path."""

    def soil_wavenumber(self, s: Floats, height: Floats) -> Floats | float:
        """In rad/m, of a wave through the soil that still counts at these distances and summed heights."""
        return 0.0

    def element_field(self, pairs: Pairs) -> Complexes:
        """Direct and reflected H in A/m per ampere, as [component, frequency, pair], times exp(+jkr).

        The direct part is H = (1/4π)(1/r² + jk/r) exp(-jkr) l × r/r. The caller adds the delay of the
        direct path to its own, so that a long delay is rounded once.
        """
        field = np.zeros((3, len(self.k), len(pairs.x)), dtype=complex)
        offset = pairs.x, pairs.y, pairs.observer_z - pairs.element_z
        add_circling_field(field, radial_factor(self.k[:, None], pairs.distance), pairs.direction, offset)
        self.add_magnetic_field(field, pairs)
        return field


class WireGround:
    """What a ground adds to a perfect mirror for wires with solved currents. This one, the mirror, adds nothing.

    Values are [kernel, frequency, ...], times exp(+jkR) of the path from the image. See `kernels` for the kernels.
    """

    def __init__(self, frequency_hz: Floats, top_m: float = math.inf) -> None:
        """`top_m` bounds the sum of two heights."""
        self.frequency_hz = frequency_hz
        self.k = wavenumber(frequency_hz)
        self.top_m = top_m
        self.rows = np.arange(len(frequency_hz))

    def part(self, rows: slice | Indices) -> Self:
        """At some of its frequencies. The tables are shared."""
        part = copy.copy(self)
        part.frequency_hz = self.frequency_hz[rows]
        part.k = self.k[rows]
        part.rows = self.rows[rows]
        return part

    @property
    def nbytes(self) -> int:
        """Of its tables, at its own frequencies."""
        return 0

    def potentials(self, distance_m: Floats, height_m: Floats) -> Complexes:
        """At these distances from the image, and sums of two heights."""
        return np.zeros((4, len(self.k), *distance_m.shape), dtype=np.complex64)

    def fields(self, distance_m: Floats, height_m: Floats) -> Complexes:
        return np.zeros((9, len(self.k), *distance_m.shape), dtype=np.complex64)

    def electrode_m(self, resistance_ohm: Floats) -> Floats:
        """The radius of the electrode of a foot with this resistance. A mirror is not changed by it."""
        return np.ones_like(resistance_ohm)

    def series_ohm(self, resistance_ohm: float) -> float:
        """What the electrode leaves of a foot's resistance, to be put in series with it."""
        return resistance_ohm


@dataclass(frozen=True)
class GroundSurface:
    """A flat ground at z = 0."""

    resistivity_ohm_m: float | None
    """What its results are labelled with: that of the top layer, if one was given."""
    target_error: ClassVar[float] = 1e-6
    """The accuracy of a field over it, as a share of |H|."""

    def reflection(self, frequency_hz: Floats, heights_m: Interval, resolution: Resolution) -> Reflection:
        """`heights_m` bounds the sum of an element's and an observer's height."""
        raise NotImplementedError

    def under_wires(self, frequency_hz: Floats, top_m: float) -> WireGround:
        """For solved currents. `top_m` bounds the sum of two heights."""
        raise NotImplementedError

    def work(self, top_hz: float, frequencies: int, reach_m: float, heights_m: Interval) -> tuple[float, float]:
        """What it adds to the cost of a band: element fields once, and radians for each line integral to follow."""
        return 0.0, 0.0
