"""Cuts a conductor into panels that one Gauss rule integrates, for each observer anew."""

import numpy as np

from linefield.engines.prescribed.currents import TravellingWaves
from linefield.ground.base import Reflection
from linefield.numerics.quadrature import Panels, subdivide
from linefield.units import Floats

PANEL_RADIANS = 24.0
_PANEL_WIDTH_PER_DISTANCE = 1.3
# A source needs integrals over part of its panel, which are of half the order.
_SOURCE_PANEL_RADIANS = 7.0
_SOURCE_PANEL_WIDTH_PER_DISTANCE = 0.7
_MOST_CHANGE_OF_SLOPE = 0.7
"""Over a panel. Arc length is singular in the complex plane where the slope is ±j."""
_SAMPLES = np.linspace(0, 1, 5)
"""The shares of a panel at which its distance and its phase are looked at."""


def cut_into_panels(waves: TravellingWaves, points_m: Floats, reflection: Reflection, fineness: int) -> Panels:
    """In the path's parameter t. Panels are short beside their distance to the observer, and hold a bounded phase."""
    path = waves.path
    k = reflection.k.max()
    source_t = np.sort(waves.source_t)

    def pieces_needed(panels: Panels) -> Floats:
        owner, low, high = panels
        x, y, z = points_m[owner].T
        wire = path.at(low + (high - low) * _SAMPLES[:, None])
        flat_squared = (x - path.x_m) ** 2 + (y - wire.y) ** 2
        distances = np.sqrt(flat_squared + np.stack([z - wire.z, z + wire.z]) ** 2)  # To the wire and to its image.
        width = wire.arc[-1] - wire.arc[0]

        has_source = np.searchsorted(source_t, low - 1e-9) < np.searchsorted(source_t, high + 1e-9)
        receding = np.diff(distances, axis=1)
        if waves.both_ways:  # One of the two waves runs away from the observer.
            receding = np.abs(receding)
        delay = np.diff(wire.arc, axis=0) * waves.slowness + receding
        radians = k * (len(_SAMPLES) - 1) * np.abs(delay).max(axis=(0, 1))
        through_soil = reflection.soil_wavenumber(np.sqrt(flat_squared.min(axis=0)), z + wire.z.min(axis=0))
        radians += width * (2 * waves.attenuation_np_m + through_soil)

        reach = np.where(has_source, _SOURCE_PANEL_WIDTH_PER_DISTANCE, _PANEL_WIDTH_PER_DISTANCE)
        halve = fineness * width > reach * distances[0, len(_SAMPLES) // 2]
        halve |= has_source & (fineness * radians > _SOURCE_PANEL_RADIANS)
        halve |= fineness * path.curvature * (wire.y[-1] - wire.y[0]) > _MOST_CHANGE_OF_SLOPE
        return np.where(halve, 2, fineness * radians / PANEL_RADIANS)

    # Two more edges spare most of the halving: beside a converter, and abreast of the observer.
    beside = path.corners[0] + min(0.5 / k, (path.corners[1] - path.corners[0]) / 100)
    corners = np.tile([*path.corners, beside], (len(points_m), 1))
    edges = np.sort(np.column_stack([corners, points_m[:, 1].clip(*path.line.ends_m)]))
    owner, index = np.nonzero(np.diff(edges) > 0)
    return subdivide(Panels(owner, edges[owner, index], edges[owner, index + 1]), pieces_needed)
