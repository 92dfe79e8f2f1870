"""Wires cut into straight segments, and the functions that the current on them is a sum of.

Each function is a piecewise sinusoid: 1 A at a node, falling to 0 along two segments that meet there. At a foot the
current comes out of the ground, so that function has one segment.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.units import Flags, Floats, Indices


class Shape(IntEnum):
    FALLING = 0
    RISING = 1
    TILTED = 2
    """A current without charge, from -½ to ½. It places a discharge between two nodes."""


class Run(NamedTuple):
    """Segments in a row, on one wire."""

    nodes_m: Floats
    radius_m: float
    conductor: int
    is_span: bool = False


class Part(NamedTuple):
    segment: int
    shape: Shape
    sign: float = 1.0


class Foot(NamedTuple):
    function: int
    segment: int


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of the line. It shares its outermost segments with its neighbours, but none of its functions."""

    starts_m: Floats
    ends_m: Floats
    radius_m: Floats
    conductor: Indices
    on_span: Flags
    """Whether each segment belongs to one of this piece's own spans."""
    is_inner: Flags
    """On a span, and shared with no neighbour."""
    functions: tuple[tuple[Part, ...], ...]
    """In the order of their nodes along the line. Those from `unknowns` on are impressed by a source."""
    node_y_m: Floats
    unknowns: int
    feet: tuple[Foot, ...]

    @cached_property
    def length_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.ends_m - self.starts_m, axis=1))

    @cached_property
    def direction(self) -> Floats:
        return np.asarray((self.ends_m - self.starts_m) / self.length_m[:, None])

    @cached_property
    def parts(self) -> tuple[Indices, Indices, Indices, Floats]:
        """Function, segment, shape and sign of every part."""
        rows = np.array([(index, *part) for index, parts in enumerate(self.functions) for part in parts]).reshape(-1, 4)
        function, segment, shape = rows[:, :3].astype(int).T
        return function, segment, shape, rows[:, 3]

    @cached_property
    def extent_m(self) -> tuple[float, float]:
        return float(self.starts_m[:, 1].min()), float(self.ends_m[:, 1].max())

    @property
    def middle_m(self) -> float:
        return sum(self.extent_m) / 2


def join(runs: Sequence[Run]) -> Piece:
    """Runs that share a node are connected there. A node at z = 0 is a foot, and must start its run."""
    counts = [len(run.nodes_m) - 1 for run in runs]
    starts, ends = (np.concatenate([run.nodes_m[part] for run in runs]) for part in (slice(-1), slice(1, None)))
    meeting = defaultdict(list)
    for shape, points in ((Shape.FALLING, starts), (Shape.RISING, ends)):
        for segment, (x, y, z) in enumerate((points + 3e-8).round(6).tolist()):
            meeting[y, x, z].append(Part(segment, shape, 1.0 if shape == Shape.FALLING else -1.0))  # Out of the node.
    functions: list[tuple[Part, ...]] = []
    node_y_m, feet = [], []
    for (y, _, z), (first, *others) in sorted(meeting.items()):
        if z == 0:
            feet.append(Foot(len(functions), first.segment))
        added = [(first,)] if z == 0 else [(first, other._replace(sign=-other.sign)) for other in others]
        functions += added
        node_y_m += [y] * len(added)
    inner = [run.is_span and 0 < n < count - 1 for run, count in zip(runs, counts, strict=True) for n in range(count)]
    return Piece(
        starts,
        ends,
        radius_m=np.repeat([run.radius_m for run in runs], counts),
        conductor=np.repeat([run.conductor for run in runs], counts),
        on_span=np.repeat([run.is_span for run in runs], counts),
        is_inner=np.array(inner),
        functions=tuple(functions),
        node_y_m=np.array(node_y_m),
        unknowns=len(functions),
        feet=tuple(feet),
    )


def graded(length_m: float, first_m: float, last_m: float, longest_m: float, growth: float) -> Floats:
    """Nodes from 0 to 1. Segments grow from both ends by `growth` times the distance, up to `longest_m`."""
    share = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    size_m = np.minimum(first_m + growth * length_m * share, last_m + growth * length_m * (1 - share)).clip(
        max=longest_m
    )
    count = np.append(0, np.cumsum(length_m * np.diff(share) * 2 / (size_m[1:] + size_m[:-1])))
    segments = max(int(np.ceil(count[-1] - 0.2)), 1)
    return np.asarray(np.interp(np.linspace(0, count[-1], segments + 1), count, share))
