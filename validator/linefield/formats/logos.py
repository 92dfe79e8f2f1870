"""A laboratory's logo."""

import io
import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from linefield.errors import InputError
from linefield.formats.photographs import on_white
from linefield.formats.text import read_bytes

_PRINTED_PIXELS = 900
_MOST_SVG_BYTES = 2_000_000
_SVG = "{http://www.w3.org/2000/svg}svg"
_LINK_IN_A_STYLE = re.compile(r"""url\(\s*["']?\s*([^"')\s]*)|@import""")


class Logo(NamedTuple):
    path: Path
    content: bytes
    media_type: str


def read_logo(path: Path) -> Logo:
    """An SVG drawing as it is, or a PNG or JPEG picture as a PNG."""
    if path.suffix.lower() == ".svg":
        return Logo(path, _self_contained_svg(path), "image/svg+xml")
    buffer = io.BytesIO()
    on_white(path, _PRINTED_PIXELS).save(buffer, "PNG")
    return Logo(path, buffer.getvalue(), "image/png")


def _self_contained_svg(path: Path) -> bytes:
    content = read_bytes(path)
    if len(content) > _MOST_SVG_BYTES:
        raise InputError(f"{path}: a logo in SVG may have {_MOST_SVG_BYTES / 1e6:g} MB at most; save it as a PNG")
    try:
        root = ElementTree.fromstring(content)
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: cannot be read as a plain SVG drawing; save it as a PNG") from error
    if root.tag != _SVG:
        raise InputError(f"{path}: is not an SVG drawing")
    if any(map(_reaches_outside, root.iter())):
        raise InputError(f"{path}: holds a script or links to another file, and a report must not; save it as a PNG")
    return content


def _reaches_outside(element: Element) -> bool:
    if element.tag.endswith("}script"):
        return True
    links = [value for name, value in element.attrib.items() if name.endswith("href")]
    for text in [element.text or "", *element.attrib.values()]:
        links += _LINK_IN_A_STYLE.findall(text)
    return not all(link.startswith(("#", "data:")) for link in links)
