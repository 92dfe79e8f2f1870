"""Photographs for a report."""

import io
from pathlib import Path

from linefield.errors import InputError
from linefield.formats.text import read_bytes

_MAX_PIXELS = 80_000_000
_PRINTED_PIXELS = 1400


def read_photograph(path: Path) -> bytes:
    """As an upright JPEG of a size to print, without the camera's data on where it was taken."""
    from PIL import Image, ImageOps

    content, buffer = read_bytes(path), io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=["JPEG", "PNG"]) as image:
            if image.width * image.height > _MAX_PIXELS:
                raise ValueError("too large")
            image.thumbnail((_PRINTED_PIXELS, _PRINTED_PIXELS))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
            paper = Image.new("RGBA", upright.size, "white")
            Image.alpha_composite(paper, upright).convert("RGB").save(buffer, "JPEG", quality=85)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: not a JPEG or PNG picture of at most {_MAX_PIXELS / 1e6:.0f} megapixels") from error
    return buffer.getvalue()
