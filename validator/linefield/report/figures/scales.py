"""Axes of distance and frequency: their scale, their ticks, and their numbers in a report's language.

Ticks are chosen when a figure is drawn, since only then is it known how long an axis is.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from numpy.typing import ArrayLike

from linefield.language import localised, speaking, spoken
from linefield.quantities import format_frequency, format_number
from linefield.report.figures.fitting import POINTS_PER_INCH, text_width_pt
from linefield.units import Floats
from linefield.wording import say

_TICK_SIZE_PT = 8
_TWO_SIDED_TICK_SIZE_PT = 7
_LEAST_GAP_PT = 3.5
_EASY_GAP_PT = 9
"""Between two labels: so that they do not touch, and so that an axis does not look crowded."""
_LEAST_LOG_RATIO = 6
"""Over a narrower range, the ticks of a logarithmic axis are evenly spaced numbers."""
_MOST_NAMED_DISTANCES = 16
_WIDEST_RATIO = 300
"""The logarithmic part of a two-sided axis spans no more, however near to the line a point is."""
_LEAST_EVEN_STEPS = 6
_QUIET_COLOUR = "#555555"


class _Worded(ticker.Formatter):
    """Keeps the language that was spoken when it was made, since a figure may be drawn at any later time."""

    def __init__(self, as_text: Callable[[float], str]) -> None:
        self._as_text = as_text
        self._language = spoken()

    def __call__(self, x: float, pos: int | None = None) -> str:
        with speaking(self._language):
            return self._as_text(x)


class LinearNumbers(ticker.ScalarFormatter):
    """matplotlib's own labels for a linear axis, with the decimal sign of the language."""

    def __init__(self) -> None:
        super().__init__()
        self._language = spoken()

    def __call__(self, x: float, pos: int | None = None) -> str:
        with speaking(self._language):
            return localised(super().__call__(x, pos))

    def get_offset(self) -> str:
        with speaking(self._language):
            return localised(super().get_offset())


def numbers(style: str = "g") -> ticker.Formatter:
    return _Worded(lambda value: format_number(value, style).replace("-", "−"))


def _have_room(axis: Axis, ticks: ArrayLike, gap_pt: float) -> bool:
    """Whether the labels of these ticks would stand at least `gap_pt` apart."""
    ticks = np.sort(ticks)
    panel = axis.axes
    is_horizontal = isinstance(axis, XAxis)
    length_pt = (panel.bbox.width if is_horizontal else panel.bbox.height) * POINTS_PER_INCH / panel.figure.dpi
    scaled = axis.get_transform().transform
    places_pt = length_pt * scaled(ticks) / np.ptp(scaled(axis.get_view_interval()))
    font_size_pt = axis.get_tick_params().get("labelsize", _TICK_SIZE_PT)
    sizes_pt = np.full(len(ticks), float(font_size_pt))
    if is_horizontal:
        as_text = axis.get_major_formatter()
        sizes_pt = np.array([text_width_pt(as_text(tick), font_size_pt) for tick in ticks])
    return bool(np.all(np.diff(places_pt) >= (sizes_pt[:-1] + sizes_pt[1:]) / 2 + gap_pt))


class _Ticks(ticker.Locator, ABC):
    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        return list(self.choose(self.axis, low, high))

    @abstractmethod
    def choose(self, axis: Axis, low: float, high: float) -> Floats: ...


class _RoundTicks(_Ticks):
    """For a logarithmic axis: the most round numbers that have room."""

    def choose(self, axis: Axis, low: float, high: float) -> Floats:
        choices = [_within(ticks, low, high) for ticks in _round_numbers(low, high)]
        with_room = [ticks for ticks in choices if _have_room(axis, ticks, _EASY_GAP_PT)]
        return max(with_room, key=len, default=choices[-1])

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        logarithmic = ticker.LogLocator()
        logarithmic.set_axis(self.axis)
        return logarithmic.nonsingular(v0, v1)


class _RankedTicks(_Ticks):
    """Takes one group of ticks after the other, and leaves out those that no longer have room."""

    def __init__(self, groups: Sequence[Floats]) -> None:
        self._groups = groups

    def choose(self, axis: Axis, low: float, high: float) -> Floats:
        ticks = np.zeros(0)
        for group in self._groups:
            more = np.union1d(ticks, _within(group, low, high))
            if _have_room(axis, more, _LEAST_GAP_PT):
                ticks = more
        return ticks


def _round_numbers(low: float, high: float) -> Iterator[Floats]:
    """Sets of ticks to choose from. The last is the sparsest."""
    if high < _LEAST_LOG_RATIO * low:
        for steps in (5, 4, 3, 2):
            yield np.asarray(ticker.MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(low, high))
    decades = _decades(low, high)
    for multiples in ((1, 3), (1, 2, 5), (1, 2, 3, 5), (1,)):
        yield np.outer(decades, multiples).ravel()
    yield decades[1::2]


def _decades(low: float, high: float) -> Floats:
    return np.asarray(10 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1))


def _within(ticks: Floats, low: float, high: float) -> Floats:
    return ticks[(ticks >= low) & (ticks <= high)]


def plain_log(axis: Axis, style: str = "{:g}") -> None:
    axis.set_major_formatter(_Worded(lambda value: localised(style.format(value))))
    axis.set_minor_formatter(ticker.NullFormatter())


def frequency_axis(axes: Axes, frequency_hz: ArrayLike, vertical: bool = False) -> None:
    values = np.asarray(frequency_hz, dtype=float)
    axis = axes.yaxis if vertical else axes.xaxis
    set_scale = axes.set_yscale if vertical else axes.set_xscale
    if not np.isfinite(axis.get_data_interval()).all():  # No level is known, and an empty axis cannot be logarithmic.
        axis.set_data_interval(values.min(), values.max(), ignore=True)
        axes.autoscale()
    set_scale("log")
    axis.set_major_locator(_RoundTicks())
    axis.set_major_formatter(_Worded(lambda value: format_frequency(value, 6)))
    axis.set_minor_formatter(ticker.NullFormatter())


def distance_axis(axes: Axes, distance_m: ArrayLike, label: bool = True, vertical: bool = False) -> None:
    """Logarithmic away from the line, on each side that has points. Ticks have no sign, since the sides are named."""
    values = np.unique(np.asarray(distance_m, dtype=float))
    axis = axes.yaxis if vertical else axes.xaxis
    set_scale = axes.set_yscale if vertical else axes.set_xscale
    if values[0] > 0:
        set_scale("log")
        axis.set_major_locator(_RoundTicks())
    elif _suits_a_linear_axis(values):
        set_scale("linear")
    else:
        nearest_m = _start_of_the_logarithm_m(values)
        set_scale("symlog", linthresh=nearest_m, linscale=_half_of_the_middle(values, nearest_m))
        axis.set_major_locator(_RankedTicks(_ranked_distances_m(values, nearest_m)))
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_tick_params(labelsize=_TWO_SIDED_TICK_SIZE_PT)
    axis.set_major_formatter(_Worded(lambda value: format_number(abs(value), ".5g")))
    axis.set_minor_formatter(ticker.NullFormatter())
    axis.set_label_text(say("figure.distance") if label else "")

    if values[0] < 0 < values[-1]:
        draw_the_line = axes.axhline if vertical else axes.axvline
        draw_the_line(0, color=_QUIET_COLOUR, lw=0.6, zorder=1)
    if label:
        name_sides(axes, values, vertical)


def _suits_a_linear_axis(ascending_m: Floats) -> bool:
    """A profile in even steps does, and so does a single point."""
    steps_m = np.diff(ascending_m)
    return not steps_m.size or (len(steps_m) >= _LEAST_EVEN_STEPS and np.allclose(steps_m, steps_m[0]))


def _start_of_the_logarithm_m(distance_m: Floats) -> float:
    """At the nearest point, so that no room goes to distances at which there is none."""
    reach_m = np.abs(distance_m[distance_m != 0])
    return float(max(reach_m.min(), reach_m.max() / _WIDEST_RATIO))


def _half_of_the_middle(distance_m: Floats, nearest_m: float) -> float:
    """In decades: just enough to part the labels of the two sides, and more if there are points between them."""
    decades = np.log10(np.abs(distance_m).max() / nearest_m)
    has_points = (np.abs(distance_m) < nearest_m).any()
    share = 0.22 if has_points else 0.18
    return float(share * max(decades, 1))


def _ranked_distances_m(ascending_m: Floats, nearest_m: float) -> list[Floats]:
    """Groups of ticks, the most telling first. Each is one distance, on the sides that have it.

    Few points are labelled with their own distances, and many with round ones.
    """
    if len(ascending_m) <= _MOST_NAMED_DISTANCES:
        rounded_m = np.array([float(f"{value:.4g}") for value in ascending_m])
        reach_m = np.abs(rounded_m)
        ranked_m = [*reach_m[[0, -1]], *sorted(np.unique(reach_m), key=_oddness)]
        return [rounded_m[reach_m == one_m] for one_m in ranked_m]

    farthest_m = np.abs(ascending_m).max()
    decades_m = _decades(nearest_m, farthest_m)[::-1]
    round_m = _within(np.concatenate([decades_m, 3 * decades_m]), nearest_m, np.inf)
    return [np.array([-one_m, one_m]) for one_m in (0, *round_m)]


def _oddness(distance_m: float) -> int:
    """Decades are the roundest, and then the threes, which lie about halfway between them."""
    digits = f"{distance_m:g}".strip("0.")
    return {"": 0, "1": 1, "3": 2}.get(digits, 3)


def name_sides(axes: Axes, distance_m: Floats, vertical: bool = False) -> None:
    """At the ends of the axis, in line with its title. A profile on the right alone needs no name."""
    if distance_m.min() >= 0:
        return
    _name_an_end(axes, say("figure.left"), 0, vertical)
    if distance_m.max() > 0:
        _name_an_end(axes, say("figure.right"), 1, vertical)


def _name_an_end(axes: Axes, name: str, end: int, vertical: bool) -> None:
    if vertical:
        text = axes.annotate(name, (0.5, end), xycoords=(axes.yaxis.label, "axes fraction"), rotation=90)
        text.set(ha="center", va="top" if end else "bottom")
    else:
        text = axes.annotate(name, (end, 0.5), xycoords=("axes fraction", axes.xaxis.label))
        text.set(ha="right" if end else "left", va="center")
    text.set(color=_QUIET_COLOUR, fontsize=7, fontstyle="italic", annotation_clip=False, in_layout=False)
