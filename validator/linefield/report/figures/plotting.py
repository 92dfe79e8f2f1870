"""The style that all figures share, and a finished figure."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from linefield.report.figures.fitting import SHARE_OF_THE_WIDTH, FittingLayout
from linefield.report.figures.scales import LinearNumbers
from linefield.report.figures.scales import distance_axis as distance_axis
from linefield.report.figures.scales import frequency_axis as frequency_axis
from linefield.report.figures.scales import plain_log as plain_log
from linefield.report.printing import data_uri, printable
from linefield.units import Flags, Floats
from linefield.wording import in_words, say

# Okabe and Ito's colours. Every series also has its own dash and marker, for grey print.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
BLACK = "#000000"
ORANGE = "#E69F00"
GREY = "#777777"
COLOURS = (BLUE, RED, GREEN, BLACK, "#CC79A7", ORANGE, "#56B4E9", GREY)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
_MARKERS = "os^Dv<>P"
BAND: dict[str, Any] = {"color": "#9aa7b1", "alpha": 0.3, "linewidth": 0}
MOST_MARKERS = 30
"""A curve with more points is drawn without markers."""
MOST_VECTOR_POINTS = 400
"""A curve with more points is drawn as pixels, which keeps a report small."""
_WIDTH_INCHES = 7.0
_MARGINS_INCHES = 0.5
_LEGEND_ROWS_IN_THE_MARGIN = 2
_LEGEND_ROW_INCHES = 0.16
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e2e5e8",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "svg.hashsalt": "linefield",
    "text.parse_math": False,
}


_DRAWING = threading.RLock()


class Plot(Figure):
    """A figure that shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


Subject = TypeVar("Subject")
Drawing = tuple[Figure, pd.DataFrame]
"""A figure before it is rendered, and the data in it, which is in English whatever the figure's language."""
Curve = tuple[Floats, Floats]
Legend = dict[str, Artist | tuple[Artist, ...]]


@dataclass(frozen=True, eq=False)
class Picture:
    svg: bytes
    data: pd.DataFrame
    figure: Figure
    subject: Any
    """The result that it was drawn from."""

    @property
    def uri(self) -> str:
        return data_uri(self.svg, "image/svg+xml")


@contextmanager
def house_style() -> Iterator[None]:
    """matplotlib's own defaults and ours, whatever the caller has set. Its settings are global, hence the lock."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _DRAWING, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # A title in a script that the font lacks is drawn as boxes; the caption and tables have it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(count: int, height_inches: float, columns: int | None = None, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """`height_inches` is that of one row."""
    columns = columns or count
    rows = math.ceil(count / columns)
    figure = Plot(figsize=(_WIDTH_INCHES, height_inches * rows + _MARGINS_INCHES), layout=FittingLayout())
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for panel in axes:
        panel.xaxis.set_major_formatter(LinearNumbers())
        panel.yaxis.set_major_formatter(LinearNumbers())
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def series(index: int, marked: bool = True) -> dict[str, Any]:
    style = {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}
    if marked:
        style["marker"] = _MARKERS[index % len(_MARKERS)]
    return style


def short(text: str, length: int = 44) -> str:
    """A name in the language that is spoken, on one line."""
    text = " ".join(printable(in_words(text)).split())
    return text if len(text) <= length else text[: length - 1] + "…"


def legend_label(text: str, length: int = 44) -> str:
    """For a user's name: matplotlib leaves a label out of the legend if it starts with an underscore."""
    return " " + short(text, length)


def flat_table(columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each element of arrays that broadcast against each other."""
    arrays = np.broadcast_arrays(*columns.values())
    return pd.DataFrame({name: values.ravel() for name, values in zip(columns, arrays, strict=True)})


def parted_at_the_line(distance_m: ArrayLike, values: ArrayLike) -> Curve:
    """A profile with a break between its two sides, unless it has a point under the line."""
    distance_m = np.asarray(distance_m, dtype=float)
    return parted(distance_m, values, distance_m[:-1] * distance_m[1:] < 0)


def parted(frequency_hz: ArrayLike, values: ArrayLike, gaps: Flags) -> Curve:
    """A spectrum with a break at each step that is a gap."""
    frequency_hz = np.asarray(frequency_hz, dtype=float)
    values = np.asarray(values, dtype=float)
    breaks = np.flatnonzero(gaps[: len(frequency_hz) - 1]) + 1
    return np.insert(frequency_hz, breaks, np.nan), np.insert(values, breaks, np.nan)


def joined(curves: Sequence[Curve]) -> Curve:
    """As one line, with a break after each."""
    x = np.concatenate([np.append(x, np.nan) for x, _ in curves])
    y = np.concatenate([np.append(y, np.nan) for _, y in curves])
    return x, y


def lone_points(frequency_hz: Floats, values: Floats) -> Flags:
    """Those that have no neighbour, so that a line alone would not show them."""
    is_drawn = np.pad(np.isfinite(frequency_hz + values), 1)
    return np.asarray(is_drawn[1:-1] & ~is_drawn[:-2] & ~is_drawn[2:])


def draw_spectrum(panel: Axes, frequency_hz: Floats, values: Floats, **style: Any) -> Line2D:
    """A line, in which a point with no neighbour is a dot."""
    usual: dict[str, Any] = {
        "lw": 0.8,
        "marker": "o",
        "ms": 2.5,
        "markevery": lone_points(frequency_hz, values),
        "rasterized": len(values) > MOST_VECTOR_POINTS,
    }
    (line,) = panel.plot(frequency_hz, values, **usual | style)
    return line


def shade_where(panel: Axes, frequency_hz: ArrayLike, is_shaded: Flags, label: str) -> None:
    """Over the panel's whole height."""
    if is_shaded.any():
        whole_height = panel.get_xaxis_transform()
        panel.fill_between(frequency_hz, 0, 1, is_shaded.tolist(), transform=whole_height, label=label, **BAND)


def legend_of(axes: Sequence[Axes]) -> Legend:
    """With each label once."""
    entries: Legend = {}
    for panel in axes:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    return entries


def legend_below(figure: Figure, axes: Sequence[Axes], columns: int = 4) -> None:
    draw_legend(figure, legend_of(axes), columns)


def draw_legend(figure: Figure, entries: Legend, most_columns: int) -> None:
    """Below the panels, in as many columns as fit. The figure grows by the rows that its margin has no room for."""
    if not entries:
        return
    handles: list[Any] = list(entries.values())
    for columns in range(min(most_columns, len(entries)), 0, -1):
        legend = figure.legend(handles, list(entries), loc="outside lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= SHARE_OF_THE_WIDTH * figure.bbox.width:
            break
        legend.remove()
    further_rows = max(math.ceil(len(entries) / columns) - _LEGEND_ROWS_IN_THE_MARGIN, 0)
    figure.set_figheight(figure.get_figheight() + further_rows * _LEGEND_ROW_INCHES)


def render(figure: Figure, image_format: str = "svg") -> bytes:
    buffer = io.BytesIO()
    without_date = {"Date": None} if image_format == "svg" else None
    with house_style():
        figure.savefig(buffer, format=image_format, dpi=170, metadata=without_date)
    return buffer.getvalue()


def alone(draw: Callable[[Subject], Drawing], subject: Subject, provenance: str) -> Figure:
    """A figure for a caller, marked as its data is."""
    return _marked(draw, subject, provenance)[0]


def picture(draw: Callable[[Subject], Drawing], subject: Subject, provenance: str = "") -> Picture:
    figure, data = _marked(draw, subject, provenance)
    if provenance and "provenance" not in data:
        data = data.assign(provenance=provenance)
    return Picture(render(figure), data, figure, subject)


def _marked(draw: Callable[[Subject], Drawing], subject: Subject, provenance: str) -> Drawing:
    with house_style():
        figure, data = draw(subject)
        marks = {"synthetic": say("figure.synthetic"), "predicted": say("figure.predicted")}
        if provenance in marks:
            figure.suptitle(marks[provenance], x=0.995, ha="right", color=RED, fontsize=7.5, weight="bold")
        return figure, data
