"""From a scenario's description of the ground to the objects that the solver works with."""

from linefield.ground.base import GroundSurface
from linefield.ground.free import FreeSpace
from linefield.ground.image import ImageGround
from linefield.ground.perfect import PerfectGround
from linefield.model.ground import Ground, Soil


def exact_ground(*soils: Soil, thicknesses_m: tuple[float, ...] = ()) -> GroundSurface:
    # Imported here because only the exact ground needs scipy, which is slow to load.
    from linefield.ground.layered import LayeredGround

    return LayeredGround(soils[0].resistivity_ohm_m, soils, thicknesses_m)


def image_ground(soil: Soil) -> GroundSurface:
    return ImageGround(soil.resistivity_ohm_m, soil)


def surfaces_of(ground: Ground) -> tuple[GroundSurface, ...]:
    """One for each result that the scenario asks for."""
    if ground.layers:
        thicknesses_m = tuple(layer.thickness_m for layer in ground.layers if layer.thickness_m)
        return (exact_ground(*(layer.soil for layer in ground.layers), thicknesses_m=thicknesses_m),)
    if ground.model == "image":
        return tuple(image_ground(soil) for soil in ground.soils)
    if ground.model == "sommerfeld":
        return tuple(exact_ground(soil) for soil in ground.soils)
    kind = PerfectGround if ground.model == "perfect" else FreeSpace
    if not ground.soils:
        return (kind(None),)
    return tuple(kind(soil.resistivity_ohm_m) for soil in ground.soils)
