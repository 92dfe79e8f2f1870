"""From the points and lines of a map to supports."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from linefield.errors import InputError
from linefield.formats.numbers import is_ambiguous, to_number
from linefield.formats.routes.columns import FOOTING, LONGEST_NAME, RAISE, SAG
from linefield.formats.tables.roles import words_of
from linefield.model.supports import MAX_SUPPORTS

_NUMBER_KEYS = ("raise_m", "sag_m", "footing_ohm")
_LIKE_A_KEY = rf"\b(?:{RAISE.head}|{SAG.head}|{FOOTING.head}|attachments?|across)\b"
_MAX_POSITIONS = 3 * MAX_SUPPORTS
"""A support may be a point, the end of one line and the start of the next."""
_SAME_PLACE_M = 2.0
_METRES_PER_DEGREE = 111_200.0
Position = tuple[float, float]
"""Latitude and longitude in degrees."""


class Feature(NamedTuple):
    """A point, which has one position, or a line."""

    place: str
    """In its file."""
    positions: list[Position]
    properties: Mapping[str, Any]


def position_of(path: Path, place: str, given: object) -> Position:
    """From longitude, latitude and perhaps an altitude, which is not used."""
    if not isinstance(given, Sequence) or len(given) < 2 or not all(type(part) in (int, float) for part in given):
        raise InputError(f"{path}: {place}: {str(given)[:60]} is no longitude and latitude")
    longitude, latitude = given[:2]
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(
            f"{path}: {place}: {longitude}, {latitude} is no longitude and latitude; export the route in WGS 84, "
            "or as a table with easting and northing"
        )
    return latitude, longitude


def supports_of(path: Path, features: list[Feature]) -> list[tuple[str, dict[str, Any]]]:
    """The corners of the line, or without one the points in their order. A point on a corner gives it its keys."""
    count = sum(len(feature.positions) for feature in features)
    if count > _MAX_POSITIONS:
        raise InputError(f"{path}: {count:,} positions is past the limit of {MAX_SUPPORTS:,} supports")
    points = [feature for feature in features if len(feature.positions) == 1]
    lines = [feature for feature in features if len(feature.positions) > 1]
    if not lines:
        return [(point.place, _keys(path, point)) for point in points]

    corners = _corners(path, lines)
    rows = [(f"corner {number}", _coordinates(corner)) for number, corner in enumerate(corners, start=1)]
    taken = set()
    for point in points:
        gaps_m = [_gap_m(point.positions[0], corner) for corner in corners]
        nearest = gaps_m.index(min(gaps_m))
        if gaps_m[nearest] > _SAME_PLACE_M or nearest in taken:
            raise InputError(
                f"{path}: {point.place} has no corner of the line to itself; the nearest is {gaps_m[nearest]:.0f} m "
                "away. Keep either the line with a corner at every support, or only the supports' points"
            )
        taken.add(nearest)
        rows[nearest] = point.place, _keys(path, point)
    return rows


def _corners(path: Path, lines: list[Feature]) -> list[Position]:
    """Several lines must follow each other, as the spans or sections of one route do."""
    corners = lines[0].positions[:1]
    for line in lines:
        if _gap_m(corners[-1], line.positions[0]) > _SAME_PLACE_M:
            raise InputError(f"{path}: {line.place} does not start where the line before it ends; keep only one route")
        if own := [key for key in line.properties if re.search(_LIKE_A_KEY, words_of(key))]:
            raise InputError(f"{path}: {line.place}: {own[0]} belongs to a support's point, and not to the line")
        corners += line.positions[1:]
    return corners


def _gap_m(first: Position, second: Position) -> float:
    """Good enough to tell whether two positions are the same."""
    east = (first[1] - second[1]) * math.cos(math.radians(first[0]))
    return _METRES_PER_DEGREE * math.hypot(first[0] - second[0], east)


def _coordinates(position: Position) -> dict[str, Any]:
    latitude, longitude = position
    return {"latitude_deg": latitude, "longitude_deg": longitude}


def _keys(path: Path, point: Feature) -> dict[str, Any]:
    keys = _coordinates(point.positions[0])
    for name, value in point.properties.items():
        key = name.strip().lower()
        if value is None or value == "":
            continue
        if key == "name":
            keys[key] = str(value)[:LONGEST_NAME]
        elif key in _NUMBER_KEYS:
            keys[key] = _number(value)
        elif key == "attachments_m":
            keys[key] = _attachments(value)
        elif re.search(_LIKE_A_KEY, words_of(name)):
            known = ", ".join((*_NUMBER_KEYS, "attachments_m"))
            raise InputError(f"{path}: {point.place}: {name!r} is not understood; a support's keys are {known}")
    return keys


def _number(value: object) -> object:
    """KML has only texts. What is no number stays as it is, and the support then refuses it."""
    if not isinstance(value, str) or ("," in value and is_ambiguous(value)):
        return value
    number = to_number(value)
    return value if number is None else number


def _attachments(value: object) -> object:
    """A map's table of attributes holds them as a text in JSON."""
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return value
