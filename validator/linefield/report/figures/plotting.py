"""The style that all figures share, and a finished figure."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from linefield.quantities import format_frequency
from linefield.report.printing import printable
from linefield.units import Flags, Floats

# Okabe and Ito's colours. Every series also has its own dash and marker, for grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
BLUE, RED, BLACK, GREY = (COLOURS[index] for index in (0, 1, 3, 7))
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
_MARKERS = "os^Dv<>P"
BAND: dict[str, Any] = {"color": "#9aa7b1", "alpha": 0.3, "linewidth": 0}
_WIDTH_INCHES = 7.0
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
    rows = -(-count // columns)
    figure = Plot(figsize=(_WIDTH_INCHES, height_inches * rows + 0.5), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def series(index: int, marked: bool = True) -> dict[str, Any]:
    style = {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}
    return style | ({"marker": _MARKERS[index % len(_MARKERS)]} if marked else {})


def short(text: str, length: int = 44) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= length else text[: length - 1] + "…"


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
    axis.set_label_text("Distance (m)" if label else "")


def parted_at_the_line(distance_m: ArrayLike, values: ArrayLike, part: bool = True) -> tuple[Floats, Floats]:
    """A profile with a break between its two sides, unless it has a point under the line."""
    x, y = np.asarray(distance_m, dtype=float), np.asarray(values, dtype=float)
    breaks = np.flatnonzero(part & (x[:-1] * x[1:] < 0)) + 1
    return np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)


def parted(frequency_hz: ArrayLike, values: ArrayLike, gaps: Flags) -> tuple[Floats, Floats]:
    """A spectrum with a break at each step that is a gap."""
    x, y = np.asarray(frequency_hz, dtype=float), np.asarray(values, dtype=float)
    breaks = np.flatnonzero(gaps[: len(x) - 1]) + 1
    return np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)


def draw_spectrum(panel: Axes, frequency_hz: Floats, values: Floats, **style: Any) -> None:
    """A line, in which a point with no neighbour is a dot."""
    joined = np.pad(np.isfinite(frequency_hz + values), 1)
    lone = joined[1:-1] & ~joined[:-2] & ~joined[2:]
    panel.plot(
        frequency_hz,
        values,
        **{"lw": 0.8, "marker": "o", "ms": 2.5, "markevery": lone, "rasterized": len(values) > 400} | style,
    )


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
    entries = {label: handle for one in axes for handle, label in zip(*one.get_legend_handles_labels(), strict=True)}
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def render(figure: Figure, image_format: str = "svg") -> bytes:
    buffer = io.BytesIO()
    with house_style():
        figure.savefig(buffer, format=image_format, dpi=170, metadata={"Date": None} if image_format == "svg" else None)
    return buffer.getvalue()


_MARKS = {"synthetic": "SYNTHETIC DATA, not measured", "predicted": "PREDICTED LEVELS, not measured"}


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
        if provenance in _MARKS:
            figure.suptitle(_MARKS[provenance], x=0.995, ha="right", color=RED, fontsize=7.5, weight="bold")
        return figure, data
