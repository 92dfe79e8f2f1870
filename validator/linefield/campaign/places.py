"""Where a reading was taken, in the site's coordinates."""

import math

import numpy as np

from linefield.formats.conditions import Conditions
from linefield.model.cross_sections import cross_sections
from linefield.model.line import Line
from linefield.model.observers import MAX_ALONG_M, MAX_DISTANCE_M, Observers
from linefield.model.scenario import Scenario
from linefield.model.supports import MAX_HEIGHT_M
from linefield.model.wiring import wiring_of

Place = tuple[float, float, float]
_COORDINATES_AGREE_M = 10.0
_LOWEST_OVERHEAD_M = 5.0


def offset_and_chainage(line: Line, latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
    """In m, to the centimetre."""
    route = line.route
    point_m = np.append(line.in_plan((latitude_deg, longitude_deg)), 0)
    offset_m, chainage_m, _ = route.rounded(route.places(point_m[None]), 2)[0].tolist()
    return offset_m, chainage_m


def highest_antenna_m(site: Scenario) -> float:
    """Above this an antenna is far above the line, and above all that the site observes."""
    line = site.line
    top_m = wiring_of(line).top_m if line.supports else max(wire.height_m for wire in line.conductors)
    if top_m < _LOWEST_OVERHEAD_M:  # A cable on the ground is surveyed from the air.
        return math.inf
    observed_m = [*np.atleast_1d(site.observers.height_m), *(point[2] for point in site.observers.points_m)]
    return float(max(2 * top_m, *observed_m))


def from_the_centre_m(conditions: Conditions, site: Scenario) -> float:
    """The offset of a reading whose distance counts from the outer conductor of its side."""
    assert conditions.distance_m is not None
    line = site.line
    along_m = conditions.along_m
    latitude = conditions.latitude_deg
    longitude = conditions.longitude_deg
    if along_m is None and latitude is not None and longitude is not None and line.is_located:
        along_m = offset_and_chainage(line, latitude, longitude)[1]
    if along_m is None:
        along_m = float(np.min(site.observers.along_m))
    (offsets_m,), _ = cross_sections(line, np.array([along_m]))
    return round(conditions.distance_m + float(offsets_m.min() if conditions.distance_m < 0 else offsets_m.max()), 9)


def place_of(conditions: Conditions, site: Scenario | None) -> Place:
    """What the reading leaves open comes from the site's observers. Raises ValueError with the cause."""
    x, y, z, latitude, longitude = conditions[:5]
    if latitude is not None and longitude is not None:
        if site and site.line.is_located:
            offset, chainage = offset_and_chainage(site.line, latitude, longitude)
            if x is not None and abs(x - offset) > _COORDINATES_AGREE_M + 0.1 * abs(x):
                raise ValueError(f"the distance is {x:g} m, but its coordinates lie at x = {offset:g} m")
            x, y = offset if x is None else x, chainage if y is None else y
        elif x is None:
            raise ValueError(
                "coordinates need a site (--scenario) whose [line] has start_deg and toward_deg, "
                "or supports with coordinates"
            )
    assert x is not None
    observers = site.observers if site else Observers()
    place = x, _own_or_sites(y, observers, "along_m"), _own_or_sites(z, observers, "height_m")
    limits = (-MAX_DISTANCE_M, MAX_DISTANCE_M), (-MAX_ALONG_M, MAX_ALONG_M), (0, MAX_HEIGHT_M)
    for name, value, (low, high) in zip(("distance", "place along the line", "height"), place, limits, strict=True):
        if not low <= value <= high:
            raise ValueError(f"the {name} {value:g} m is past the limit of {low:,} to {high:,} m")
    return place


def _own_or_sites(own: float | None, observers: Observers, key: str) -> float:
    if own is not None:
        return own
    values = getattr(observers, key)
    if (isinstance(values, tuple) and len(values) > 1) or observers.points_m:
        raise ValueError(f"the reading has no {key}, and the site's observers have several; give it one")
    return float(values[0] if isinstance(values, tuple) else values)
