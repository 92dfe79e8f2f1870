"""The points and lines of a GeoJSON file (RFC 7946)."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from linefield.errors import InputError
from linefield.formats.routes.features import Feature, position_of

_IN_DEGREES = r"CRS:?84|4326|4258|4979"
"""WGS 84, and ETRS89, which is within a metre of it."""


def features_in(path: Path, text: str) -> list[Feature]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: is cut off or damaged, and no JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is damaged, and no GeoJSON") from None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{path}: is no GeoJSON, since it has no type")
    if document.get("crs") and not re.search(_IN_DEGREES, str(document["crs"])):
        raise InputError(f"{path}: its crs is not WGS 84; export it in that, or as a table with easting and northing")

    members = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(members, list):
        raise InputError(f"{path}: its features should be a list")
    features: list[Feature] = []
    for number, member in enumerate(members, start=1):
        features += _parts(path, f"feature {number}", member)
    return features


def _parts(path: Path, place: str, member: Any) -> Iterator[Feature]:
    geometry = member.get("geometry", member) if isinstance(member, dict) else None
    if not isinstance(geometry, dict) or not isinstance(geometry.get("coordinates"), list):
        raise InputError(f"{path}: {place} has no coordinates")
    coordinates = geometry["coordinates"]
    kind = str(geometry.get("type"))
    forms = {
        "Point": [[coordinates]],
        "MultiPoint": [[position] for position in coordinates],
        "LineString": [coordinates],
        "MultiLineString": coordinates,
    }
    if kind not in forms:
        raise InputError(f"{path}: {place} is a {kind[:40]}; a route is made of points or of a line")
    properties = member.get("properties")
    for part in forms[kind]:
        given = part if isinstance(part, list) and part else [part]
        positions = [position_of(path, place, position) for position in given]
        yield Feature(place, positions, properties if isinstance(properties, dict) else {})
