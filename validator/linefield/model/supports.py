"""The supports of a line as it is built, and where they stand in plan."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from linefield.model.sections import Accepts, Number, Section, default
from linefield.units import Floats

MAX_SUPPORTS = 1001
MAX_HEIGHT_M = 10_000
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Coordinates = tuple[Latitude, Longitude]
InPlan = Annotated[Number, Field(ge=-1e8, le=1e8)]
"""Wide enough for the eastings and northings of a national grid."""
Across = Annotated[Number, Field(ge=-10_000, le=10_000)]
WireHeight = Annotated[Number, Field(ge=0.001, le=MAX_HEIGHT_M)]
Resistance = Annotated[Number, Field(ge=0, le=1e9)]


class Support(Section):
    """A tower, a pole or a gantry. Its place is `x_m` and `y_m`, or its coordinates in WGS 84."""

    name: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    x_m: InPlan = 0.0
    y_m: InPlan | None = None
    latitude_deg: Latitude | None = None
    longitude_deg: Longitude | None = None
    raise_m: Annotated[Number, Field(ge=-MAX_HEIGHT_M, le=MAX_HEIGHT_M)] = 0.0
    """Added to every conductor's `height_m`."""
    attachments_m: Accepts[dict[str, tuple[Across, WireHeight]] | None, Mapping[str, Sequence[float]] | None] = default(
        None
    )
    """By a conductor's name, its place along the arm and its height, in place of `x_m` and the raised height."""
    sag_m: Annotated[Number, Field(ge=0)] | None = None
    """Of all conductors, in the span that starts here."""
    footing_ohm: Resistance | None = None

    def __hash__(self) -> int:
        return hash((self.x_m, self.y_m, self.latitude_deg, self.longitude_deg))

    @property
    def coordinates(self) -> tuple[float, float] | None:
        if self.latitude_deg is None or self.longitude_deg is None:
            return None
        return self.latitude_deg, self.longitude_deg

    def superseded_keys(self) -> tuple[str, ...]:
        return ("x_m", "y_m") if self.coordinates else ()

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("latitude_deg and longitude_deg go together")
        if given := self.given_superseded_keys():
            raise ValueError(f"latitude_deg and longitude_deg place the support, so {given} would have no effect")
        if self.coordinates is None and self.y_m is None:
            raise ValueError("a support needs y_m, or latitude_deg and longitude_deg")
        return self


@lru_cache(maxsize=16)
def corners_of(supports: tuple[Support, ...]) -> Floats:
    """As [support, xy] in m. Coordinates become metres east and north of the first support."""
    origin = supports[0].coordinates
    corners_m = []
    for support in supports:
        if origin and support.coordinates:
            distance_m, azimuth = geodesic(origin, support.coordinates)
            corners_m.append([distance_m * math.sin(azimuth), distance_m * math.cos(azimuth)])
        else:
            corners_m.append([support.x_m, support.y_m or 0.0])
    shared_m = np.array(corners_m)
    shared_m.flags.writeable = False  # Equal lines get this same array.
    return shared_m


def geodesic(start_deg: tuple[float, float], end_deg: tuple[float, float]) -> tuple[float, float]:
    """The length in m of the shortest way on WGS 84, and its azimuth at the start in radians."""
    from geographiclib.geodesic import Geodesic

    way = Geodesic.WGS84.Inverse(*start_deg, *end_deg)
    return way["s12"], math.radians(way["azi1"])
