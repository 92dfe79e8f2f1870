"""No ground at all."""

from linefield.ground.base import GroundSurface, Interval, Reflection
from linefield.numerics.resolution import Resolution
from linefield.units import Floats


class FreeSpace(GroundSurface):
    def reflection(self, frequency_hz: Floats, heights_m: Interval, resolution: Resolution) -> Reflection:
        return Reflection(frequency_hz)
