"""A perfect conductor, which mirrors every element in z = 0."""

import numpy as np

from linefield.ground.base import (
    Direction,
    GroundSurface,
    Interval,
    Pairs,
    Reflection,
    WireGround,
    add_circling_field,
    radial_factor,
)
from linefield.numerics.arrays import phase_factor
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Floats


def mirrored(direction: Direction) -> Direction:
    """An element's image: the horizontal part changes sign, the vertical part does not."""
    return -direction[0], -direction[1], direction[2]


def image_distance(flat_squared: Floats, depth: Floats | Complexes) -> Floats | Complexes:
    """In m. For an image at a complex depth it is the principal root, and not a modulus."""
    return np.sqrt(flat_squared + depth * depth)


class Mirror(Reflection):
    def __init__(self, frequency_hz: Floats, extra_depth_m: Complexes | float = 0.0) -> None:
        super().__init__(frequency_hz)
        self._extra_depth_m = extra_depth_m

    def add_magnetic_field(self, field: Complexes, pairs: Pairs) -> None:
        self.add_image(field, pairs)

    def add_image(self, field: Complexes, pairs: Pairs) -> Complexes:
        """Adds the image's field, and returns its phase against the element's: exp(-jk(r' - r))."""
        k = self.k[:, None]
        depth = pairs.observer_z + pairs.element_z + self._extra_depth_m
        r = image_distance(pairs.flat_squared, depth)
        # The path difference is formed apart, since far away the image cancels most of the element.
        longer = (depth * depth - (pairs.observer_z - pairs.element_z) ** 2) / (r + pairs.distance)
        phase = phase_factor(k * longer)
        add_circling_field(field, radial_factor(k, r) * phase, mirrored(pairs.direction), (pairs.x, pairs.y, depth))
        return phase


class PerfectGround(GroundSurface):
    def reflection(self, frequency_hz: Floats, heights_m: Interval, resolution: Resolution) -> Reflection:
        return Mirror(frequency_hz)

    def under_wires(self, frequency_hz: Floats, top_m: float) -> WireGround:
        return WireGround(frequency_hz)
