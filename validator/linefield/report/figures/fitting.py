"""Keeps titles and labels within their room, whatever their language and however long a user's name is."""

import textwrap
from functools import lru_cache
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

POINTS_PER_INCH = 72
_OVERHANG_PT = 10
"""How much longer than its panel a title or a label may be."""
_LONGEST_WORD = 25
SHARE_OF_THE_WIDTH = 0.95
"""For a figure's title and legend. The rest is their margin, since the width of letters varies with the resolution."""


@lru_cache(maxsize=4096)
def text_width_pt(text: str, size_pt: float) -> float:
    """Of one line, in the font of the figures."""
    font = FontProperties(family="DejaVu Sans", style="normal", weight="normal", size=size_pt)
    width_pt, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return float(width_pt)


class FittingLayout(ConstrainedLayoutEngine):
    """matplotlib's layout makes room for the height of a title, but lets its length run over the edge."""

    def execute(self, fig: Figure) -> Any:
        grids = super().execute(fig)
        were_wrapped = [_wrap(text, room_pt) for text, room_pt in _texts_with_their_room(fig)]
        return super().execute(fig) if any(were_wrapped) else grids


def _texts_with_their_room(figure: Figure) -> list[tuple[Text, float]]:
    points_per_pixel = POINTS_PER_INCH / figure.dpi
    found = [(text, SHARE_OF_THE_WIDTH * figure.bbox.width * points_per_pixel) for text in figure.texts]
    for panel in figure.axes:
        width_pt = panel.bbox.width * points_per_pixel + _OVERHANG_PT
        height_pt = panel.bbox.height * points_per_pixel + _OVERHANG_PT
        # matplotlib hands out the words of a title on the left, but not its artist.
        texts = [child for child in panel.get_children() if isinstance(child, Text)]
        found += [(text, width_pt) for text in texts if text.get_text() == panel.get_title("left")]
        found.append((panel.xaxis.label, width_pt))
        found.append((panel.yaxis.label, height_pt))
    return found


def _wrap(text: Text, room_pt: float) -> bool:
    """Returns whether it had to."""
    size_pt = float(text.get_fontsize())

    def fits(lines: list[str]) -> bool:
        return all(text_width_pt(line, size_pt) <= room_pt for line in lines)

    lines = text.get_text().splitlines()
    if fits(lines):
        return False
    words = " ".join(lines)
    # Only a word that could not fit into any figure is broken, such as a file's name.
    is_endless = any(len(word) > _LONGEST_WORD for word in words.split())
    for letters in range(len(words), 1, -1):
        wrapped = textwrap.wrap(words, letters, break_long_words=is_endless)
        if fits(wrapped):
            break
    text.set_text("\n".join(wrapped))
    return wrapped != lines
