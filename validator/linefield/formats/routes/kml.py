"""The points and lines of a KML file."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from linefield.errors import InputError
from linefield.formats.routes.features import Feature, Position, position_of


def features_in(path: Path, text: str) -> list[Feature]:
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", text))  # It is decoded already.
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"{path}: is cut off or damaged, and no KML ({error})") from None
    folders = [folder for folder in root.iter() if folder.find("{*}Placemark/{*}Point") is not None]
    if len(folders) > 1 and root.find(".//{*}LineString") is None:
        raise InputError(f"{path}: has points in {len(folders)} folders; keep only the folder of the supports")
    features = []
    for number, placemark in enumerate(root.iterfind(".//{*}Placemark"), start=1):
        properties = _properties(placemark)
        place = f"placemark {number}"
        if properties["name"]:
            place += f" ({properties['name'][:40]!r})"
        shapes = [*placemark.iterfind(".//{*}Point"), *placemark.iterfind(".//{*}LineString")]
        if not shapes:
            raise InputError(f"{path}: {place} is neither a point nor a path; keep only the route in the file")
        for shape in shapes:
            features.append(Feature(place, _positions(path, place, shape), properties))
    return features


def _properties(placemark: Element) -> dict[str, str]:
    properties = {"name": placemark.findtext("{*}name", "").strip()}
    for data in placemark.iterfind(".//{*}Data"):
        properties[data.get("name", "")] = data.findtext("{*}value", "").strip()
    for data in placemark.iterfind(".//{*}SimpleData"):
        properties[data.get("name", "")] = (data.text or "").strip()
    return properties


def _positions(path: Path, place: str, shape: Element) -> list[Position]:
    positions = []
    for text in re.sub(r"\s*,\s*", ",", shape.findtext("{*}coordinates", "")).split() or [""]:
        try:
            numbers = [float(part) for part in text.split(",")]
        except ValueError:
            numbers = []
        # More than three numbers come from decimal commas, or from positions that are not kept apart.
        positions.append(position_of(path, place, numbers if 2 <= len(numbers) <= 3 else repr(text)))
    return positions
