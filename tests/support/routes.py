"""Small routes that solve quickly."""

import math

import linefield

POLE = {"name": "a", "x_m": 6, "height_m": 20, "radius_m": 0.02, "start_ohm": 50, "end_ohm": 400}
EARTH = {"name": "e", "height_m": 28, "radius_m": 0.01, "earthed": True}
TOWERS = {"radius_m": 0.3, "footing_ohm": 10}
RIGHT_ANGLE = [(0, 0), (0, 300), (250, 300)]
"""It turns to the right, so its outside is on the left."""


def supports(corners=RIGHT_ANGLE):
    """Each corner is x and y, or a support's own keys."""
    return [corner if isinstance(corner, dict) else {"x_m": corner[0], "y_m": corner[1]} for corner in corners]


def on_route(corners=RIGHT_ANGLE, conductors=(POLE,), source=None, ground=None, observers=None, **line):
    return linefield.Scenario(
        line={"currents": "solved", "supports": supports(corners), "conductors": conductors} | line,
        ground=ground or {"model": "perfect"},
        sources=[source or {"kind": "converter", "voltages_v": {"a": 1}}],
        observers=observers or {"frequencies_hz": [3e5], "distances_m": [30, -100], "along_m": 400},
    )


def coordinates(east_m, north_m, origin=(52.0, 10.0)):
    """The latitude and the longitude of a point so far from the origin."""
    from geographiclib.geodesic import Geodesic

    way = Geodesic.WGS84.Direct(*origin, math.degrees(math.atan2(east_m, north_m)), math.hypot(east_m, north_m))
    return way["lat2"], way["lon2"]


def located(corners=RIGHT_ANGLE):
    """Supports that are given by their coordinates."""
    return [dict(zip(("latitude_deg", "longitude_deg"), coordinates(*corner), strict=True)) for corner in corners]
