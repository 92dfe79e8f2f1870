"""Cuts a conductor into panels that one Gauss rule integrates."""

import numpy as np

from linefield.currents.prescribed import Launches
from linefield.model.line import WirePath
from linefield.numerics.quadrature import subdivide
from linefield.solver.element import ElementField, Observer
from linefield.units import Floats

PANEL_RADIANS = 24.0
_PANEL_WIDTH_PER_DISTANCE = 1.3
# A source needs integrals over part of its panel, which are of half the order.
_SOURCE_PANEL_RADIANS = 7.0
_SOURCE_PANEL_WIDTH_PER_DISTANCE = 0.7
_SAMPLES = np.linspace(0, 1, 5)


def panel_edges(path: WirePath, observer: Observer, sources: Launches, element: ElementField) -> Floats:
    """Edges in t: panels are short beside their distance to the observer, and hold a bounded phase."""
    line, k, fineness = path.line, element.k.max(), element.resolution.fineness
    source_t = sources.parameter_on(path)
    both_ways = sources.travel_backward(line)

    def pieces_needed(low: Floats, high: Floats) -> Floats:
        points = path.at(low[:, None] + (high - low)[:, None] * _SAMPLES)
        s = np.hypot(observer.x - path.x_m, observer.y - points.y)
        distances = np.hypot(s, np.stack([observer.z - points.z, observer.z + points.z]))
        width = points.arc[:, -1] - points.arc[:, 0]

        has_source = np.searchsorted(source_t, low - 1e-9) < np.searchsorted(source_t, high + 1e-9)
        receding = np.diff(distances)
        receding = np.where((has_source | both_ways)[:, None], np.abs(receding), receding)
        delay = np.diff(points.arc) / line.velocity_factor + receding
        radians = k * (len(_SAMPLES) - 1) * np.abs(delay).max(axis=(0, 2))
        lateral = element.lateral_wavenumber(s.min(axis=1), observer.z + points.z.min(axis=1))
        radians += width * (2 * line.attenuation_np_m + lateral)

        reach = np.where(has_source, _SOURCE_PANEL_WIDTH_PER_DISTANCE, _PANEL_WIDTH_PER_DISTANCE)
        halve = fineness * width > reach * distances[0, :, len(_SAMPLES) // 2]
        halve |= has_source & (fineness * radians > _SOURCE_PANEL_RADIANS)
        # Arc length is singular in the complex plane where the slope is ±j.
        halve |= fineness * 8 * path.sag_m / line.span_m**2 * (points.y[:, -1] - points.y[:, 0]) > 0.7
        return np.where(halve, 2, fineness * radians / PANEL_RADIANS)

    corners = path.corners
    # Two more edges spare most of the halving: beside a converter, and abreast of the observer.
    hints = [corners[0] + min(0.5 / k, (corners[1] - corners[0]) / 100)]
    if np.abs(corners - observer.y).min() > 1e-3 and abs(observer.y) < line.length_m / 2:
        hints.append(observer.y)
    return subdivide(np.unique([*corners, *hints]), pieces_needed)
