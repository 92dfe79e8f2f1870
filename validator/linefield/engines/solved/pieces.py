"""A line cut into pieces. A piece is a span, or a part of a long one, with the tower or the leads at its ends.

Each piece has its own frame, with y along it. Pieces that look alike in their frames have one shape, and share all
that is computed for it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linefield.model.line import Line
from linefield.model.route import ahead, to_the_right
from linefield.model.wiring import Station, Wiring, radius_m
from linefield.units import Floats, Indices

Point = tuple[float, float, float]
UP = np.array([0.0, 0.0, 1.0])
_DIGITS = 6


class Run(NamedTuple):
    """A wire without a corner: a rod, or a conductor that hangs as a parabola below its chord. Lengths are in m."""

    start: Point
    end: Point
    sag_m: float
    radius_m: float
    conductor: int
    first_detail_m: float
    last_detail_m: float
    """Over about this length the current may change at each end. It is infinite where the wire just goes on."""
    earthing_ohm: float | None = None
    """If it starts on the ground."""

    @property
    def length_m(self) -> float:
        """Of its chord."""
        return math.dist(self.start, self.end)


class Curves(NamedTuple):
    """Runs as arrays, so that points on many of them are found at once."""

    start_m: Floats
    chord_m: Floats
    sag_m: Floats

    def at(self, run: Indices | int, share: Floats) -> tuple[Floats, Floats]:
        """Points [..., xyz] at these shares of these runs, and their derivatives by the share. Both are in m."""
        steps_m = self.chord_m[run] - (4 * self.sag_m[run] * (1 - 2 * share))[..., None] * UP
        points_m = self.start_m[run] + share[..., None] * steps_m - (4 * self.sag_m[run] * share**2)[..., None] * UP
        return points_m, steps_m


@dataclass(frozen=True)
class Shape:
    runs: tuple[Run, ...]
    """First the conductors, in their order, and then the rods."""
    conductors: int
    length_m: float
    is_last: bool
    rods_at_the_end: int

    def is_at_the_end(self, rod: Run) -> bool:
        """As against the start. Only the last piece has rods at both."""
        return self.runs.index(rod) >= len(self.runs) - self.rods_at_the_end

    @cached_property
    def curves(self) -> Curves:
        start_m = np.array([run.start for run in self.runs])
        end_m = np.array([run.end for run in self.runs])
        return Curves(start_m, end_m - start_m, np.array([run.sag_m for run in self.runs]))


class Frame(NamedTuple):
    """Where a piece stands. Its members may be arrays, which broadcast against the vectors."""

    origin_m: Floats
    bearing: Floats
    """In radians clockwise from y."""

    def turned_out(self, vectors: Floats) -> Floats:
        """From this frame's axes to those that it stands in."""
        level = vectors[..., :1] * to_the_right(self.bearing) + vectors[..., 1:2] * ahead(self.bearing)
        return np.concatenate([level, np.broadcast_to(vectors[..., 2:], (*level.shape[:-1], 1))], axis=-1)

    def placed(self, points_m: Floats) -> Floats:
        placed_m = self.turned_out(points_m)
        placed_m[..., :2] += self.origin_m
        return placed_m

    def inverse(self) -> "Frame":
        across_m = (self.origin_m * to_the_right(self.bearing)).sum(axis=-1)
        along_m = (self.origin_m * ahead(self.bearing)).sum(axis=-1)
        return Frame(-np.stack([across_m, along_m], axis=-1), -self.bearing)


class Piece(NamedTuple):
    shape: int
    frame: Frame
    start_m: float
    end_m: float
    """Chainages."""

    def share_at(self, chainage_m: Floats) -> Floats:
        """From 0 at its start to 1 at its end."""
        return (chainage_m - self.start_m) / (self.end_m - self.start_m)


@dataclass(frozen=True, eq=False)
class Pieces:
    wiring: Wiring
    shapes: tuple[Shape, ...]
    pieces: tuple[Piece, ...]

    @cached_property
    def axes_m(self) -> Floats:
        """In plan, as [piece, end, xy]."""
        axes_m = []
        for piece in self.pieces:
            along_m = [0, piece.end_m - piece.start_m]
            axes_m.append(piece.frame.origin_m + np.outer(along_m, ahead(piece.frame.bearing)))
        return np.array(axes_m)

    def piece_at(self, chainage_m: Floats) -> Indices:
        """Where two meet it is the earlier one, and beyond an end the one at that end."""
        return np.searchsorted([piece.end_m for piece in self.pieces[:-1]], chainage_m)

    @cached_property
    def middles_m(self) -> Floats:
        return np.asarray(self.axes_m.mean(axis=1))


def cut_into_pieces(line: Line, wiring: Wiring, longest_m: float) -> Pieces:
    shapes: dict[Shape, int] = {}
    pieces = []
    for span, (near, far) in enumerate(pairwise(wiring.stations)):
        step_m = far.plan_m - near.plan_m
        bearing = np.arctan2(*step_m)
        length_m = far.chainage_m - near.chainage_m
        count = math.ceil(length_m / longest_m - 1e-9)
        for shares in pairwise(np.linspace(0, 1, count + 1).tolist()):
            frame = Frame(near.plan_m + shares[0] * step_m, bearing)
            shape = _shape(line, wiring, span, shares, frame.inverse())
            start_m, end_m = (near.chainage_m + share * length_m for share in shares)
            number = shapes.setdefault(shape, len(shapes))
            pieces.append(Piece(number, frame, start_m, end_m))
    return Pieces(wiring, tuple(shapes), tuple(pieces))


def _shape(line: Line, wiring: Wiring, span: int, shares: tuple[float, float], into_frame: Frame) -> Shape:
    near, far = wiring.stations[span : span + 2]
    first, last = shares
    is_last = last == 1 and far is wiring.stations[-1]
    starts_m, ends_m = into_frame.placed(wiring.hanging(span, np.array(shares)[:, None]))
    runs = []
    for index in range(len(line.conductors)):
        runs.append(
            Run(
                start=_rounded(starts_m[index]),
                end=_rounded(ends_m[index]),
                sag_m=round(wiring.sags_m[span, index] * (last - first) ** 2, _DIGITS),
                radius_m=radius_m(line, index),
                conductor=index,
                first_detail_m=_detail_m(line, wiring, span, index) if first == 0 else math.inf,
                last_detail_m=_detail_m(line, wiring, span + 1, index) if last == 1 else math.inf,
            )
        )
    if first == 0:
        runs += _rods(line, near, into_frame)
    if is_last:
        runs += _rods(line, far, into_frame)
    length_m = (last - first) * (far.chainage_m - near.chainage_m)
    return Shape(
        runs=tuple(runs),
        conductors=len(line.conductors),
        length_m=round(length_m, _DIGITS),
        is_last=is_last,
        rods_at_the_end=len(far.rods) if is_last else 0,
    )


def _rounded(point_m: Floats) -> Point:
    x, y, z = (point_m.round(_DIGITS) + 0.0).tolist()
    return x, y, z


def _detail_m(line: Line, wiring: Wiring, index: int, conductor: int) -> float:
    """At a station: the distance to the nearest rod, and no more than the height at which the wire has its kink."""
    station = wiring.stations[index]
    hold_m = station.holds_m[conductor]
    is_end = index in (0, len(wiring.stations) - 1)
    if is_end:
        return 0.0
    if not line.has_spans:
        return math.inf
    gaps_m = [float(rod.gap_m(hold_m, hold_m)) for rod in station.rods]
    return round(min([float(hold_m[1]), *gaps_m]), _DIGITS)


def _rods(line: Line, station: Station, into_frame: Frame) -> list[Run]:
    runs = []
    for rod in station.rods:
        start_m, end_m = into_frame.placed(station.in_space(np.array([rod.start, rod.end])))
        runs.append(
            Run(
                start=_rounded(start_m),
                end=_rounded(end_m),
                sag_m=0.0,
                radius_m=radius_m(line, rod.conductor),
                conductor=rod.conductor,
                first_detail_m=0.0,
                last_detail_m=0.0,
                earthing_ohm=station.earthing_ohm if rod.start[1] == 0 else None,
            )
        )
    return runs
