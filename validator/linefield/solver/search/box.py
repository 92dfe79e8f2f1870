"""The corners and edges of a box of ranges.

A level that only rises or falls along each axis is highest at a corner. A resonance that the ranges move onto a
frequency is a ridge through the box, and a ridge that only rises or falls is highest where it meets an edge. So the
corners are computed, and then each edge is halved for as long as a resonance may lie on it. Networks can also be
tuned against each other, which `interior` searches.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from linefield.model.range_axes import Axis, Choice
from linefield.solver.search.gauges import Gauges, largest_turn
from linefield.units import Flags, Floats, Indices

MOST_HALVINGS = 24
"""A narrower resonance is lost in the solver's single precision."""
Shares = tuple[float, ...]
"""A point of the box, from 0 to 1 along each axis."""
_WIDEST_RATIO = 10.0
_WIDEST_RATIO_OF_SPANS = 1.05
"""Of the values at the two ends of an edge, beyond which it is halved in any case."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of the box, at some of the frequencies."""

    shares: Shares
    rows: Indices
    gauges: Gauges

    def gauges_at(self, rows: Indices) -> Gauges:
        return self.gauges[np.searchsorted(self.rows, rows)]


@dataclass(frozen=True, eq=False)
class Edge:
    """An edge of the box or a part of one, at some of the frequencies."""

    axis: int
    ends: tuple[Sample, Sample]
    rows: Indices
    turn: Floats
    """The largest of any gauge, from end to end."""
    halvings: int = 0

    @property
    def middle(self) -> Shares:
        low, high = self.ends
        return tuple((first + second) / 2 for first, second in zip(low.shares, high.shares, strict=True))

    def part(self, is_kept: Flags) -> "Edge":
        return replace(self, rows=self.rows[is_kept], turn=self.turn[is_kept])

    def halves(self, middle: Sample) -> list["Edge"]:
        """At the frequencies of the sample in its middle."""
        low, high = self.ends
        before = low.gauges_at(middle.rows)
        after = high.gauges_at(middle.rows)
        is_harmless = middle.gauges.lie_midway(before, after)
        half = replace(self, rows=middle.rows, halvings=self.halvings + 1)
        return [
            replace(half, ends=(low, middle), turn=largest_turn(middle.gauges, before, is_harmless)),
            replace(half, ends=(middle, high), turn=largest_turn(middle.gauges, after, is_harmless)),
        ]


def corners_of(axes: Sequence[Axis]) -> list[Shares]:
    """A box without axes has none."""
    ends = [(0.0, 1.0) if axis.low < axis.high else (0.0,) for axis in axes]
    return list(product(*ends)) if axes else []


def choice_at(axes: Sequence[Axis], shares: Shares) -> Choice:
    return dict(zip(axes, shares, strict=True))


def edges_between(corners: Sequence[Sample]) -> list[Edge]:
    by_shares = {corner.shares: corner for corner in corners}
    edges = []
    for low in corners:
        for axis, share in enumerate(low.shares):
            high = by_shares.get((*low.shares[:axis], 1.0, *low.shares[axis + 1 :]))
            if share == 0 and high:
                edges.append(Edge(axis, (low, high), low.rows, largest_turn(low.gauges, high.gauges)))
    return edges


def least_halvings(axis: Axis) -> int:
    """Over a wide range a level can have a broad top, which turns no gauge."""
    if axis.path == "sag_m":
        return 0  # The field rises steadily as the wires come down.
    if not axis.low:
        return 2  # A range from 0 has no ratio.
    widest = _WIDEST_RATIO_OF_SPANS if axis.path == "span_m" else _WIDEST_RATIO
    parts = max(math.log(axis.high / axis.low, widest), 1)
    return math.ceil(math.log2(parts))
