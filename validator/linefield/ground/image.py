"""The complex image of Franke and Hirsch. It leaves out permittivity and the ground wave."""

from dataclasses import dataclass

import numpy as np

from linefield.ground.base import GroundSurface, Interval, Reflection
from linefield.ground.perfect import Mirror
from linefield.model.ground import Soil
from linefield.numerics.resolution import Resolution
from linefield.units import MU0_H_M, Complexes, Floats


def image_offset(frequency_hz: Floats, resistivity_ohm_m: float) -> Complexes:
    """(1 - j)δ in m, with δ = sqrt(2ρ/(ωµ0)): how far the complex image lies below the perfect one."""
    return np.asarray((1 - 1j) * np.sqrt(resistivity_ohm_m / (np.pi * frequency_hz * MU0_H_M)))


@dataclass(frozen=True)
class ImageGround(GroundSurface):
    soil: Soil

    def reflection(self, frequency_hz: Floats, heights_m: Interval, resolution: Resolution) -> Reflection:
        return Mirror(frequency_hz, image_offset(frequency_hz, self.soil.resistivity_ohm_m)[:, None])
