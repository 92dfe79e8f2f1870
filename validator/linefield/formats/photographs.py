"""Photographs for a report."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from linefield.errors import InputError
from linefield.formats.text import read_bytes

if TYPE_CHECKING:
    from PIL.Image import Image as Picture

_MAX_PIXELS = 80_000_000
_PRINTED_PIXELS = 1400


def read_photograph(path: Path) -> bytes:
    """As a JPEG of a size to print."""
    buffer = io.BytesIO()
    on_white(path, _PRINTED_PIXELS).save(buffer, "JPEG", quality=85)
    return buffer.getvalue()


def on_white(path: Path, most_pixels: int) -> "Picture":
    """Upright, with no side longer than `most_pixels`, and without the camera's data on where it was taken."""
    from PIL import Image, ImageOps

    content = read_bytes(path)
    try:
        with Image.open(io.BytesIO(content), formats=["JPEG", "PNG"]) as image:
            if image.width * image.height > _MAX_PIXELS:
                raise ValueError("too large")
            image.thumbnail((most_pixels, most_pixels))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: not a JPEG or PNG picture of at most {_MAX_PIXELS / 1e6:.0f} megapixels") from error
    paper = Image.new("RGBA", upright.size, "white")
    return Image.alpha_composite(paper, upright).convert("RGB")
