"""Reads a figure as its reader would: the texts that are drawn, and where they are."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import Bbox

from linefield.report.figures import plotting


def drawn_texts(figure):
    """Each line of text that reaches the page, with its box in pixels."""
    found = []
    figure.set_dpi(170)
    canvas = FigureCanvasAgg(figure)
    renderer = canvas.get_renderer()

    def record(gc, x, y, words, font, angle, ismath=False, mtext=None):
        assert not ismath, words
        width, height, _ = renderer.get_text_width_height_descent(words, font, ismath=False)
        y = figure.bbox.height - y
        box = Bbox.from_bounds(x - height, y, height, width) if angle == 90 else Bbox.from_bounds(x, y, width, height)
        if words.strip():
            found.append((words.strip(), box))

    renderer.draw_text = record
    with plotting.house_style():
        figure.draw(renderer)
    del renderer.draw_text  # The canvas keeps its renderer.
    return found


def flaws(figure):
    """Texts that run over the figure's edge, or into each other."""
    texts = drawn_texts(figure)
    page = figure.bbox.padded(1)
    cut = [words for words, box in texts if not (page.contains(*box.min) and page.contains(*box.max))]
    pairs = combinations([(words, box.padded(-1)) for words, box in texts], 2)
    return cut + [(first, second) for (first, box), (second, other) in pairs if box.overlaps(other)]


def tick_labels(axis):
    low, high = sorted(axis.get_view_interval())
    return [label.get_text() for label in axis.get_ticklabels() if low <= label.get_position()[0] <= high]


def legend_texts(figure):
    return [text.get_text().strip() for text in figure.legends[0].get_texts()]


def lines_by_label(panel):
    return {line.get_label(): line for line in panel.lines}
