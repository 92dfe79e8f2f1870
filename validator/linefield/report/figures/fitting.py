"""Keeps titles and labels within their room, whatever their language and however long a user's name is."""

import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

POINTS_PER_INCH = 72
_OVERHANG_PT = 10
"""How much longer than its panel an upright label may be. It has room beside the title and the ticks."""
_LONGEST_WORD = 25
"""Only a word with more letters is broken, such as a file's name."""
_MOST_TITLE_LINES = 2
_MOST_LABEL_LINES = 3
"""More lines would leave a panel no room, so the rest gives way to an ellipsis."""
_MOST_PASSES = 3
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
        for title in fig.texts:
            _wrap(title, SHARE_OF_THE_WIDTH * fig.get_figwidth() * POINTS_PER_INCH)
        # A text that is far too long would upset the layout, before the size of its panel is known.
        _wrap_in_panels(fig, _size_of_its_cell)
        for _ in range(_MOST_PASSES):
            grids = super().execute(fig)
            if not _wrap_in_panels(fig, _own_size):
                break
        return grids


def _size_of_its_cell(panel: Axes) -> tuple[float, float]:
    """As shares of the figure. A colour bar has no cell."""
    grid = panel.get_gridspec()
    return (1 / grid.ncols, 1 / grid.nrows) if grid else (1, 1)


def _own_size(panel: Axes) -> tuple[float, float]:
    box = panel.get_position()
    return box.width, box.height


def _wrap_in_panels(figure: Figure, size_of: Callable[[Axes], tuple[float, float]]) -> bool:
    """Returns whether any text has changed."""
    have_changed = []
    for panel in figure.axes:
        width_pt, height_pt = figure.get_size_inches() * size_of(panel) * POINTS_PER_INCH
        # matplotlib hands out the words of a title on the left, but not its artist.
        for child in panel.get_children():
            if isinstance(child, Text) and child.get_text() == panel.get_title("left"):
                have_changed.append(_wrap(child, width_pt, _MOST_TITLE_LINES))
        have_changed.append(_wrap(panel.xaxis.label, width_pt, _MOST_LABEL_LINES))
        have_changed.append(_wrap(panel.yaxis.label, height_pt + _OVERHANG_PT, _MOST_LABEL_LINES))
    return any(have_changed)


def _wrap(text: Text, room_pt: float, most_lines: int | None = None) -> bool:
    """Returns whether the text has changed."""
    size_pt = float(text.get_fontsize())

    def fit(lines: list[str]) -> bool:
        return all(text_width_pt(line, size_pt) <= room_pt for line in lines)

    lines = text.get_text().splitlines()
    if fit(lines):
        return False
    words = " ".join(lines)
    may_break_words = any(len(word) > _LONGEST_WORD for word in words.split())
    for letters in range(len(words), 1, -1):
        wrapped = textwrap.wrap(words, letters, break_long_words=may_break_words, max_lines=most_lines, placeholder="…")
        if fit(wrapped):
            text.set_text("\n".join(wrapped))
            return True
    return False
