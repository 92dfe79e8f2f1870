"""Measured levels in an emission plot, and their ambient.

So that grey print tells them apart too, a position has a marker's shape beside its colour, and a detector has a dash
and a marker's fill.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, Measured, Reason
from linefield.quantities import in_a_row
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, BLUE, Curve, Legend, draw_spectrum
from linefield.report.figures.traces import (
    DrawnPosition,
    DrawnTrace,
    detector_name,
    detectors_of,
    position_names,
    worst_positions,
)
from linefield.standards.limits import Limit
from linefield.units import Flags, Floats
from linefield.wording import say

# All are dark, so that in grey print they stand out from the ambient and from the other positions.
_COLOURS = (BLUE, BLACK, "#00865f", "#9c4a92", "#7a5a00")
_SHAPES = "osDv^"
_DASHES = ("-", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1)))
_FILLS = ("full", "none", "left", "top")
_ANY_POSITION_COLOUR = "#555555"
_ANY_POSITION_SHAPE = "p"
_OTHERS_COLOUR = "#9fc3dc"
_AMBIENT_COLOUR = "#8c8c8c"
_SHADE_COLOUR = "#e3e3e3"
_MARKERS_PER_TRACE = 7
_MARKER: dict[str, Any] = {"ms": 4, "mew": 0.8, "markerfacecoloralt": "white"}
_WITH_AN_AMBIENT = tuple(reason for reason in Reason if reason not in (Reason.REPLACED, Reason.MADE_UP_FOR))


class _Key:
    """How each trace looks and what it is called."""

    def __init__(self, traces_by_panel: Sequence[Sequence[DrawnTrace]]) -> None:
        traces = list(chain.from_iterable(traces_by_panel))
        self.positions = list(dict.fromkeys(trace.position for trace in traces))
        self.named = worst_positions(traces_by_panel)
        self.names = position_names(self.named, among=self.positions)
        self.detectors = detectors_of([trace for trace in traces if trace.position in self.named])

    def name(self, trace: DrawnTrace) -> str:
        if trace.detector is None and len(self.detectors) == 1:
            return self.names[trace.position]
        return in_a_row([self.names[trace.position], detector_name(trace.detector)])

    def look(self, position: DrawnPosition, detector: str | None) -> dict[str, Any]:
        rank = self.named.index(position)
        number = self.detectors.index(detector) % len(_DASHES)
        # With one position, colours and shapes are free to tell the detectors apart as well.
        leading = rank if len(self.positions) > 1 else number
        look = _MARKER | {"color": _COLOURS[leading], "marker": _SHAPES[leading], "linestyle": _DASHES[number]}
        look["zorder"] = 3 - rank / 10  # The worst is on top.
        if _FILLS[number] == "none":
            return look | {"markerfacecolor": "white"}
        return look | {"fillstyle": _FILLS[number]}

    @property
    def is_a_table(self) -> bool:
        """Whether a legend is shorter if it names positions and detectors apart."""
        return len(self.named) > 1 and len(self.detectors) > 1

    def legend(self) -> Legend:
        entries: Legend = {}
        for position in self.named:
            entry = Line2D([], [], **self.look(position, self.detectors[0]))
            entry.set(linestyle="none", markersize=5)
            entries[self.names[position]] = entry
        for detector in self.detectors:
            entry = Line2D([], [], **self.look(self.named[0], detector))
            entry.set(color=_ANY_POSITION_COLOUR, marker=_ANY_POSITION_SHAPE, markersize=5)
            entries[say("figure_limit.detector", detector=detector_name(detector))] = entry
        return entries


def draw_traces(traces_by_panel: dict[Axes, list[DrawnTrace]], limit: Limit) -> Legend:
    """The worst positions each with a name and with their ambient, and behind them all others."""
    key = _Key(list(traces_by_panel.values()))
    levels: Legend = {}
    others: Legend = {}
    behind: Legend = {}
    for panel, traces in traces_by_panel.items():
        ambients: list[Line2D] = []
        named = [trace for trace in traces if trace.position in key.named]
        for trace in sorted(named, key=lambda trace: key.named.index(trace.position)):
            name = key.name(trace)
            look = key.look(trace.position, trace.detector)
            levels |= _draw_level(panel, trace, limit, name, look)
            behind |= _draw_read_again(panel, trace, limit, name, look)
            ambients += _draw_ambient(panel, trace, limit, name, look)
        unnamed = [trace for trace in traces if trace.position not in key.named]
        others |= _draw_others(panel, unnamed, limit, len(key.positions) - len(key.named))
        behind |= _shade_below(panel, ambients)
    if key.is_a_table:
        levels = key.legend()
    return levels | others | behind


def _curve(traces: Sequence[DrawnTrace], values_db: Callable[[Evidence, Measured], Floats], limit: Limit) -> Curve:
    """All their runs as one line with breaks, in the limit's unit."""
    pieces = []
    for trace in traces:
        for run, basis in trace.runs:
            pieces.append(plotting.parted(run.frequency_hz, values_db(run, basis) + limit.offset_db, ~run.joins_next))
    return plotting.joined(pieces)


def _only(run: Evidence, values_db: Floats, reasons: Collection[Reason]) -> Floats:
    return np.where(run.has(reasons), values_db, np.nan)


def _judged_db(run: Evidence, _: Measured) -> Floats:
    return _only(run, run.level_db, WITH_A_MARGIN)


def _ambient_db(run: Evidence, basis: Measured) -> Floats:
    return _only(run, basis.off_db, _WITH_AN_AMBIENT)


def _read_again_db(run: Evidence, _: Measured) -> Floats:
    """With the judged points next to them, so that the trace goes on."""
    is_read_again = np.pad(run.reason == Reason.REMEASURED, 1)
    is_beside = (is_read_again[:-2] | is_read_again[2:]) & run.has(WITH_A_MARGIN)
    return np.where(is_read_again[1:-1] | is_beside, run.level_db, np.nan)


def _draw_level(panel: Axes, trace: DrawnTrace, limit: Limit, name: str, look: dict[str, Any]) -> Legend:
    curve = _curve([trace], _judged_db, limit)
    if not np.isfinite(curve[1]).any():
        return {}
    marked = _marked_points(curve, look["marker"])
    return {name: draw_spectrum(panel, *curve, label=name, markevery=marked, **look)}


def _marked_points(curve: Curve, shape: str) -> Flags:
    """The lone points, and a few along the line. The shapes take turns, so that they do not cover each other."""
    frequency_hz, level_db = curve
    marked = plotting.lone_points(frequency_hz, level_db)
    drawn = np.flatnonzero(np.isfinite(level_db))
    low_hz, high_hz = np.nanmin(frequency_hz), np.nanmax(frequency_hz)
    phase = (_SHAPES.index(shape) + 0.5) / len(_SHAPES)
    for share in (np.arange(_MARKERS_PER_TRACE) + phase) / _MARKERS_PER_TRACE:
        wanted_hz = low_hz * (high_hz / low_hz) ** share
        marked[drawn[np.abs(frequency_hz[drawn] - wanted_hz).argmin()]] = True
    return marked


def _draw_read_again(panel: Axes, trace: DrawnTrace, limit: Limit, name: str, look: dict[str, Any]) -> Legend:
    """Such as the peaks of a prescan. They do not count, so they are pale."""
    curve = _curve([trace], _read_again_db, limit)
    if not np.isfinite(curve[1]).any():
        return {}
    label = say("figure_limit.read_again_of", trace=name)
    pale: dict[str, Any] = look | {"alpha": 0.4, "ms": 2.5, "lw": 0.6, "zorder": 2.2}
    return {say("figure_limit.read_again"): draw_spectrum(panel, *curve, label=label, **pale)}


def _draw_ambient(panel: Axes, trace: DrawnTrace, limit: Limit, name: str, look: dict[str, Any]) -> list[Line2D]:
    """A grey line with its position's marker, if anything is known of it."""
    curve = _curve([trace], _ambient_db, limit)
    if not np.isfinite(curve[1]).any():
        return []
    label = say("figure_limit.ambient_of", trace=name)
    marked = _marked_points(curve, look["marker"])
    grey: dict[str, Any] = {"color": _AMBIENT_COLOUR, "linestyle": "-", "lw": 0.5, "ms": 3, "mew": 0.6, "zorder": 1.8}
    return [draw_spectrum(panel, *curve, label=label, markevery=marked, **look | grey)]


def _shade_below(panel: Axes, ambients: Sequence[Line2D]) -> Legend:
    """Down to the foot of the panel, so that the ambient looks like a floor. All else must have been drawn."""
    if not ambients:
        return {}
    foot_db, top_db = panel.get_ylim()
    for line in ambients:
        shade = panel.fill_between(*line.get_data(), foot_db, color=_SHADE_COLOUR, lw=0, zorder=0.4)
        shade.set_rasterized(line.get_rasterized())
    panel.set_ylim(foot_db, top_db)
    return {say("figure_limit.ambient"): (Patch(color=_SHADE_COLOUR), Line2D([], [], color=_AMBIENT_COLOUR, lw=0.7))}


def _draw_others(panel: Axes, traces: Sequence[DrawnTrace], limit: Limit, count: int) -> Legend:
    if not traces:
        return {}
    label = say("figure_limit.others", count=count)
    curve = _curve(traces, _judged_db, limit)
    return {label: draw_spectrum(panel, *curve, color=_OTHERS_COLOUR, lw=0.5, ms=1.5, zorder=1.6, label=label)}
