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
_COORDINATES_AGREE_SHARE = 0.1
"""A stated distance may differ from that of its coordinates by the sum of these two."""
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
    outer_conductor_m = offsets_m.min() if conditions.distance_m < 0 else offsets_m.max()
    return round(conditions.distance_m + float(outer_conductor_m), 9)


def place_of(conditions: Conditions, site: Scenario | None) -> Place:
    """What the reading leaves open comes from the site's observers. Raises ValueError with the cause."""
    x, y = _with_coordinates(conditions, site)
    observers = site.observers if site else Observers()
    y = _own_or_sites(y, observers, "along_m")
    z = _own_or_sites(conditions.height_m, observers, "height_m")
    _require_within("distance", x, -MAX_DISTANCE_M, MAX_DISTANCE_M)
    _require_within("place along the line", y, -MAX_ALONG_M, MAX_ALONG_M)
    _require_within("height", z, 0, MAX_HEIGHT_M)
    return x, y, z


def _with_coordinates(conditions: Conditions, site: Scenario | None) -> tuple[float, float | None]:
    """The distance and the place along the line. Coordinates give those that are not stated."""
    x, y = conditions.distance_m, conditions.along_m
    latitude, longitude = conditions.latitude_deg, conditions.longitude_deg
    if latitude is None or longitude is None or site is None or not site.line.is_located:
        if x is None:
            raise ValueError(
                "coordinates need a site (--scenario) whose [line] has start_deg and toward_deg, "
                "or supports with coordinates"
            )
        return x, y
    offset_m, chainage_m = offset_and_chainage(site.line, latitude, longitude)
    if x is None:
        x = offset_m
    elif abs(x - offset_m) > _COORDINATES_AGREE_M + _COORDINATES_AGREE_SHARE * abs(x):
        raise ValueError(f"the distance is {x:g} m, but its coordinates lie at x = {offset_m:g} m")
    if y is None:
        y = chainage_m
    return x, y


def _require_within(name: str, value_m: float, low_m: float, high_m: float) -> None:
    if not low_m <= value_m <= high_m:
        raise ValueError(f"the {name} {value_m:g} m is past the limit of {low_m:,} to {high_m:,} m")


def _own_or_sites(own: float | None, observers: Observers, key: str) -> float:
    if own is not None:
        return own
    values = getattr(observers, key)
    if (isinstance(values, tuple) and len(values) > 1) or observers.points_m:
        raise ValueError(f"the reading has no {key}, and the site's observers have several; give it one")
    return float(values[0] if isinstance(values, tuple) else values)
