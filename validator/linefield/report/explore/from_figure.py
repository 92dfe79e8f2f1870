"""A chart with the traces, labels and colours of a static figure, so that the two cannot disagree."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from linefield.report.explore.chart import Chart, ChartTrace, Look, Panel, Switch
from linefield.report.explore.looks import PIXELS_PER_POINT, css_colour, look_of
from linefield.units import Floats


class _Shape(NamedTuple):
    look: Look
    rows: Floats
    """For each point x and y, and for a band also the y of its other edge. A row of NaN is a break."""


def chart_of_figure(figure: Figure) -> Chart | None:
    """None if no panel is against frequency. If the figure has more than a chart can show, its picture is kept."""
    usable = [axes for axes in figure.axes if (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")]
    if not usable:
        return None
    is_complete = len(usable) == len(figure.axes)
    panels = []
    for axes in usable:
        traces: list[ChartTrace] = []
        for artist in _artists_of(axes):
            found = _traces_of(artist, axes)
            is_complete &= found is not None
            traces += found or []
        low, high = sorted(axes.get_ylim())
        panels.append(Panel(_quantity_of(axes), tuple(traces), _title_of(axes), (low, high)))
    limits_hz = [limit for axes in usable for limit in axes.get_xlim()]
    grid = usable[0].get_gridspec()
    return Chart(
        panels=tuple(panels),
        legend=(_switches(figure, panels),),
        columns=grid.ncols if grid else 1,
        band_hz=(min(limits_hz), max(limits_hz)),
        keeps_picture=not is_complete,
    )


def _artists_of(axes: Axes) -> list[Artist]:
    """In the order in which they are drawn."""
    added = {*axes.lines, *axes.collections, *axes.patches, *axes.texts, *axes.images, *axes.artists}
    artists = [artist for artist in axes.get_children() if artist in added and artist.get_visible()]
    return sorted(artists, key=lambda artist: artist.get_zorder())


def _title_of(axes: Axes) -> str:
    return axes.get_title("left") or axes.get_title("center")


def _quantity_of(axes: Axes) -> str:
    """Panels that share their values may share one label."""
    labels = [axes.get_ylabel(), *(other.get_ylabel() for other in axes.get_shared_y_axes().get_siblings(axes))]
    return next(filter(None, labels), "")


def _switches(figure: Figure, panels: list[Panel]) -> tuple[Switch, ...]:
    """One for each name, in the order of the figure's legend. The others follow from the top down."""
    looks: dict[str, Look] = {}
    for panel in panels:
        looks |= {trace.name: trace.look for trace in reversed(panel.traces)}
    in_legend = [text.get_text().strip() for legend in figure.legends for text in legend.get_texts()]
    names = dict.fromkeys([*in_legend, *looks])
    return tuple(Switch(name, looks[name]) for name in names if name and name in looks)


def _traces_of(artist: Artist, axes: Axes) -> list[ChartTrace] | None:
    """None for what a chart cannot show."""
    if _is_shading(artist, axes):
        return []
    shape = _shape_of(artist)
    transform = artist.get_data_transform() if isinstance(artist, Rectangle) else artist.get_transform()
    is_on_frame = transform is axes.get_xaxis_transform()
    spans_the_band = transform is axes.get_yaxis_transform()
    if shape is None or not (transform is axes.transData or is_on_frame or spans_the_band):
        return None
    rows = shape.rows.copy()
    if spans_the_band:
        low_hz, high_hz = axes.get_xlim()
        rows[:, 0] = low_hz * (high_hz / low_hz) ** rows[:, 0]
    if shape.look.shape == "points":
        rows = rows[np.argsort(rows[:, 0], kind="stable")]

    name = _name_of(artist)
    traces = [
        ChartTrace(
            name=name,
            look=shape.look,
            frequency_hz=run[:, 0],
            values=run[:, 1],
            other_edge=run[:, 2] if shape.look.shape == "band" else None,
            switches=(name,) if name else (),
            is_on_frame=is_on_frame,
            is_guide=is_on_frame or spans_the_band,
        )
        for run in _rising_runs(rows)
    ]
    if traces and isinstance(artist, Line2D):
        traces += _markers_along(artist, traces[0])
    return traces


def _name_of(artist: Artist) -> str:
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else label.strip()  # matplotlib's sign for an artist with no label


def _is_shading(artist: Artist, axes: Axes) -> bool:
    """A band with no name of its own only sets off a line. Its edges are no values, so it is left out."""
    return isinstance(artist, PolyCollection) and _name_of(artist) in ("", *map(_name_of, axes.lines))


def _markers_along(line: Line2D, trace: ChartTrace) -> list[ChartTrace]:
    """The few by which a line is told from others. Those of its lone points are drawn with the line."""
    is_marked = line.get_markevery()
    if trace.look.marks_every_point or not isinstance(is_marked, np.ndarray):
        return []
    rows = np.asarray(line.get_xydata(), dtype=float)
    is_drawn = np.pad(np.isfinite(rows).all(axis=1), 1)
    rows = rows[is_marked & (is_drawn[:-2] | is_drawn[2:])]
    look = replace(trace.look, shape="points", marks_every_point=True)
    return [
        replace(trace, look=look, frequency_hz=run[:, 0], values=run[:, 1], is_guide=True) for run in _rising_runs(rows)
    ]


def _rising_runs(rows: Floats) -> list[Floats]:
    """Cut wherever the frequency falls. A break takes the frequency before it, so that a run can be bisected."""
    has_frequency = np.isfinite(rows[:, 0]) & (rows[:, 0] > 0)
    is_point = has_frequency & np.isfinite(rows[:, 1:]).all(axis=1)
    if not is_point.any():
        return []
    latest = np.maximum.accumulate(np.where(has_frequency, np.arange(len(rows)), 0))
    filled = np.where(is_point[:, None], rows, np.nan)
    filled[:, 0] = rows[latest, 0]
    filled = filled[is_point.argmax() :]
    return np.split(filled, np.flatnonzero(np.diff(filled[:, 0]) < 0) + 1)


def _shape_of(artist: Artist) -> _Shape | None:
    if isinstance(artist, Line2D) and artist.get_drawstyle() == "default":
        return _Shape(look_of(artist), np.asarray(artist.get_xydata(), dtype=float))
    if isinstance(artist, LineCollection):
        return _bars(artist)
    if isinstance(artist, PolyCollection):
        return _band(artist)
    if isinstance(artist, Rectangle):
        left, bottom, right, top = artist.get_bbox().extents
        look = Look("band", css_colour(artist.get_facecolor()))
        return _Shape(look, np.array([[left, bottom, top], [right, bottom, top]]))
    return None


def _bars(strokes: LineCollection) -> _Shape | None:
    """What `hlines` and `vlines` draw."""
    colours = np.asarray(strokes.get_edgecolor())
    if len(colours) != 1:
        return None
    width = PIXELS_PER_POINT * float(np.max(strokes.get_linewidth()))
    styles: Any = strokes.get_linestyle()
    _, dashes = styles[0]
    look = Look("bars", css_colour(colours[0]), width, tuple(PIXELS_PER_POINT * length for length in dashes or ()))
    return _Shape(look, _with_breaks([np.reshape(segment, (-1, 2)) for segment in strokes.get_segments()], 2))


def _band(polygons: PolyCollection) -> _Shape | None:
    """What `fill_between` draws: a start, one edge, an end, the other edge backwards, and the start again."""
    colours = np.asarray(polygons.get_facecolor())
    if len(colours) != 1:
        return None
    stretches = []
    for path in polygons.get_paths():
        corners = np.asarray(path.vertices)
        count = (len(corners) - 3) // 2
        edge = corners[1 : count + 1]
        other_edge = corners[count + 2 : -1][::-1]
        if not np.array_equal(edge[:, 0], other_edge[:, 0]):
            return None
        stretches.append(np.column_stack([edge, other_edge[:, 1]]))
    return _Shape(Look("band", css_colour(colours[0])), _with_breaks(stretches, 3))


def _with_breaks(stretches: list[Floats], columns: int) -> Floats:
    a_break = np.full((1, columns), np.nan)
    parts = [a_break]
    for stretch in stretches:
        parts += [stretch, a_break]
    return np.concatenate(parts)
