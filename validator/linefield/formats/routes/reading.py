"""Reads a file of supports, whatever its format."""

import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any

from pydantic import StrictBool

from linefield.errors import InputError
from linefield.formats.routes import geojson, kml
from linefield.formats.routes.columns import support_kind
from linefield.formats.routes.features import supports_of
from linefield.formats.routes.table import supports_in
from linefield.formats.sheet import read_sheet
from linefield.formats.tables.entries import NamedTable
from linefield.formats.text import MAX_FILE_BYTES, decode, read_bytes
from linefield.model.sections import parse_document
from linefield.model.supports import MAX_SUPPORTS, Support


class SupportsEntry(NamedTable):
    distance_unit: str | None = None
    reverse: StrictBool = False
    """The file runs toward the converter."""


def read_supports(path: Path, entry: SupportsEntry, conductors: list[str]) -> list[Support]:
    """From the converter on."""
    rows = _rows(path, entry, conductors)
    if not 2 <= len(rows) <= MAX_SUPPORTS:
        raise InputError(f"{path}: a route needs 2 to {MAX_SUPPORTS:,} supports, and this has {len(rows):,}")
    supports = [parse_document(Support, keys, f"{path}: {place}") for place, keys in rows]
    return _reversed(supports) if entry.reverse else supports


def _rows(path: Path, entry: SupportsEntry, conductors: list[str]) -> list[tuple[str, dict[str, Any]]]:
    """The keys of each support, with its place in the file."""
    content = read_bytes(path)
    if path.suffix.lower() == ".kmz":
        content = _unpacked(path, content)
    text = decode(content).lstrip()
    if text.startswith(("{", "[{")):
        entry.require_no_table_keys(path, "GeoJSON")
        return supports_of(path, geojson.features_in(path, text))
    if "<kml" in text[:2000] or path.suffix.lower() in (".kml", ".kmz"):
        entry.require_no_table_keys(path, "KML")
        return supports_of(path, kml.features_in(path, text))
    table = entry.opened(read_sheet(path, entry.sheet), support_kind(conductors))
    return supports_in(table, conductors)


def _unpacked(path: Path, content: bytes) -> bytes:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
            if len(members) != 1 or members[0].file_size > MAX_FILE_BYTES:
                raise InputError(f"{path}: should hold one KML file of at most {MAX_FILE_BYTES / 1e6:.0f} MB")
            return archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{path}: is cut off or damaged, and no KMZ file ({error})") from error


def _reversed(supports: list[Support]) -> list[Support]:
    """A sag stays with its span. Attachments count to the right as seen from the converter, in either order."""
    backward = supports[::-1]
    sags_m = [*(support.sag_m for support in backward[1:]), backward[0].sag_m]
    return [support.replace(sag_m=sag_m) for support, sag_m in zip(backward, sags_m, strict=True)]
