"""The style that all figures share, and a finished figure."""

import base64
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
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from linefield.quantities import format_frequency
from linefield.report.printing import printable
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
"""A figure before it is rendered, and the data in it."""


@dataclass(frozen=True, eq=False)
class Picture:
    svg: bytes
    data: pd.DataFrame
    figure: Figure
    subject: Any
    """The result that it was drawn from."""

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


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
    figure = Plot(figsize=(_WIDTH_INCHES, height_inches * rows + _MARGINS_INCHES), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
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


def plain_log(axis: Axis, style: str = "{:g}") -> None:
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: style.format(value)))
    axis.set_minor_formatter(ticker.NullFormatter())


def _log_ticks(axis: Axis, low: float, high: float, decades_from: float = 200) -> None:
    """Over a ratio of `decades_from` or more, only the decades are labelled."""
    if high > 6 * low:
        subs = (1,) if high >= decades_from * low else (1, 3) if high > 12 * low else (1, 2, 5)
        axis.set_major_locator(ticker.LogLocator(subs=subs))
    else:
        axis.set_major_locator(ticker.MaxNLocator(4))


def distance_axis(axes: Axes, distance_m: ArrayLike, label: bool = True, vertical: bool = False) -> None:
    """Logarithmic, or linear near the line if the profile crosses it."""
    values = np.asarray(distance_m, dtype=float)
    axis, set_scale = (axes.yaxis, axes.set_yscale) if vertical else (axes.xaxis, axes.set_xscale)
    if values.min() > 0:
        set_scale("log")
        _log_ticks(axis, values.min(), values.max())
    else:
        set_scale("symlog", linthresh=10, linscale=0.6)
    plain_log(axis)
    axis.set_label_text(say("figure.distance") if label else "")


def parted_at_the_line(distance_m: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    """A profile with a break between its two sides, unless it has a point under the line."""
    distance_m = np.asarray(distance_m, dtype=float)
    return parted(distance_m, values, distance_m[:-1] * distance_m[1:] < 0)


def parted(frequency_hz: ArrayLike, values: ArrayLike, gaps: Flags) -> tuple[Floats, Floats]:
    """A spectrum with a break at each step that is a gap."""
    frequency_hz = np.asarray(frequency_hz, dtype=float)
    values = np.asarray(values, dtype=float)
    breaks = np.flatnonzero(gaps[: len(frequency_hz) - 1]) + 1
    return np.insert(frequency_hz, breaks, np.nan), np.insert(values, breaks, np.nan)


def lone_points(frequency_hz: Floats, values: Floats) -> Flags:
    """Those that have no neighbour, so that a line alone would not show them."""
    is_drawn = np.pad(np.isfinite(frequency_hz + values), 1)
    return np.asarray(is_drawn[1:-1] & ~is_drawn[:-2] & ~is_drawn[2:])


def draw_spectrum(panel: Axes, frequency_hz: Floats, values: Floats, **style: Any) -> None:
    """A line, in which a point with no neighbour is a dot."""
    usual: dict[str, Any] = {
        "lw": 0.8,
        "marker": "o",
        "ms": 2.5,
        "markevery": lone_points(frequency_hz, values),
        "rasterized": len(values) > MOST_VECTOR_POINTS,
    }
    panel.plot(frequency_hz, values, **usual | style)


def shade_where(panel: Axes, frequency_hz: ArrayLike, is_shaded: Flags, label: str) -> None:
    """Over the panel's whole height."""
    if is_shaded.any():
        whole_height = panel.get_xaxis_transform()
        panel.fill_between(frequency_hz, 0, 1, is_shaded.tolist(), transform=whole_height, label=label, **BAND)


def frequency_axis(axes: Axes, frequency_hz: ArrayLike, vertical: bool = False) -> None:
    values, axis = np.asarray(frequency_hz, dtype=float), axes.yaxis if vertical else axes.xaxis
    if not np.isfinite(axis.get_data_interval()).all():  # No level is known, and an empty axis cannot be logarithmic.
        axis.set_data_interval(values.min(), values.max(), ignore=True)
        axes.autoscale()
    (axes.set_yscale if vertical else axes.set_xscale)("log")
    _log_ticks(axis, values.min(), values.max(), 200 if vertical or axes.get_position().width > 0.3 else 30)
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: format_frequency(value)))
    axis.set_minor_formatter(ticker.NullFormatter())


def legend_below(figure: Figure, axes: Sequence[Axes], columns: int = 4) -> None:
    """With each label once."""
    entries: dict[str, Artist] = {}
    for panel in axes:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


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
