"""A line as a chain of pieces: a head, equal bays of one tower and one span each, and a tail."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from linefield.currents.mesh import Piece, Run, graded, join
from linefield.model import drawing
from linefield.model.line import Line
from linefield.units import SPEED_OF_LIGHT_M_S, Floats

LONGEST_SEGMENT_M = 30.0
SEGMENTS_PER_WAVELENGTH = 5.0
_PLAIN_BAY_M = 200.0
"""A line without towers or sag has no spans of its own."""
_CHORD_ERROR = 0.004
"""Of a sagging wire's clearance."""
_GAP_M = 0.5
_BAYS_BEYOND = 40
_ABSORBER_M = 250.0


@dataclass(frozen=True, eq=False)
class Chain:
    """Head and tail are in the line's coordinates. The bay starts at y = 0, and is shifted to its places."""

    line: Line
    head: Piece
    bay: Piece
    tail: Piece
    bays_m: Floats
    period_m: float
    unused: int
    """If the first bay starts at the converter it has no tower, and this many of its functions are left out."""
    absorber_m: tuple[float, float] | None
    """On a line that continues, the stretch at the end that swallows the waves."""
    added_m: float
    """How far such a line is followed beyond its end and its last observer, before the absorber."""

    @cached_property
    def pieces(self) -> list[tuple[Piece, float]]:
        """Each with its shift along the line."""
        return [(self.head, 0.0), *((self.bay, float(y)) for y in self.bays_m), (self.tail, 0.0)]

    @cached_property
    def offsets(self) -> list[int]:
        """Where each piece's functions start in the list of all, and at last their number."""
        return [0, *np.cumsum([len(piece.functions) for piece, _ in self.pieces]).tolist()]

    def unknowns_of(self, index: int) -> slice:
        """Among the functions of the piece at this place in the chain."""
        return slice(self.unused if index == 1 and len(self.bays_m) else 0, self.pieces[index][0].unknowns)

    def with_pieces(self, head: Piece, bay: Piece, tail: Piece) -> "Chain":
        return replace(self, head=head, bay=bay, tail=tail)


class _Mesher:
    def __init__(self, line: Line, top_hz: float, fineness: float, shortest_span_m: float) -> None:
        self._line, self._fineness, self._growth = line, fineness, 0.8 / fineness
        self._wave_step_m = SPEED_OF_LIGHT_M_S / top_hz / SEGMENTS_PER_WAVELENGTH / fineness
        self._step_m = min(self._wave_step_m, LONGEST_SEGMENT_M / fineness)
        chords = max(math.sqrt(path.sag_m / (path.height_m - path.sag_m) / _CHORD_ERROR) for path in line.paths)
        self._span_step_m = min(self._step_m, line.span_m / np.clip(chords, 1e-9, 40) / fineness)
        top_m, thickest_m = (
            max(path.height_m for path in line.paths),
            max(w.equivalent_radius_m for w in line.conductors),
        )
        self._corner_m = min(self._span_step_m / 2, max(top_m / 8 / fineness, 2 * thickest_m))
        self._last_m = min(self._corner_m, shortest_span_m / 3)

    def rods(self, rods: list[drawing.Rod], y: float) -> list[Run]:
        runs = []
        for rod in rods:
            start, end = (np.array([x, y, z]) for x, z in (rod.start, rod.end))
            radius_m, length_m = drawing.radius_m(self._line, rod.conductor), math.dist(rod.start, rod.end)
            # A segment much shorter than its radius would not be a thin wire.
            first_m = max(_GAP_M / self._fineness if start[2] == 0 else self._corner_m, 1.5 * radius_m)
            longest_m = min(self._step_m, max(length_m / 3 / self._fineness, 2 * radius_m))
            shares = graded(length_m, first_m, max(self._corner_m, 1.5 * radius_m), longest_m, self._growth)
            runs.append(Run(start + shares[:, None] * (end - start), radius_m, rod.conductor))
        return runs

    def span(self, start_m: float, end_m: float, shift_m: float = 0.0) -> list[Run]:
        """Every span ends in a segment of the same length, so that any piece may follow it."""
        length_m = end_m - start_m - min(self._last_m, (end_m - start_m) / 3)
        shares = graded(length_m, 0.7 * self._corner_m, 1.5 * self._corner_m, self._span_step_m, self._growth)
        return self._wires(np.append(start_m + length_m * shares, end_m), shift_m, is_span=True)

    def absorber(self, start_m: float, end_m: float) -> list[Run]:
        """The wires come down to their mean height, and go on straight."""
        longest_m = min(self._wave_step_m, (end_m - start_m) / 16 / self._fineness)
        shares = graded(end_m - start_m, self._corner_m, longest_m, longest_m, self._growth)
        runs = self._wires(start_m + (end_m - start_m) * shares, 0.0)
        for run, path in zip(runs, self._line.paths, strict=True):
            run.nodes_m[run.nodes_m[:, 1] > start_m + 0.21 * self._line.span_m, 2] = path.height_m - 2 * path.sag_m / 3
        return runs

    def stubs(self, start_m: float, end_m: float) -> list[Run]:
        return self._wires(np.array([start_m, end_m]), 0.0)

    def arriving(self, y: float, shift_m: float = 0.0) -> list[Run]:
        return self._wires(np.array([y - self._last_m, y]), shift_m)

    def _wires(self, y: Floats, shift_m: float, is_span: bool = False) -> list[Run]:
        return [
            Run(
                np.column_stack([0 * y + path.x_m, y, path.hanging_at(y + shift_m)]),
                drawing.radius_m(self._line, n),
                n,
                is_span,
            )
            for n, path in enumerate(self._line.paths)
        ]


@lru_cache(maxsize=32)
def build_chain(line: Line, top_hz: float, fineness: float, farthest_m: tuple[float, float]) -> Chain:
    """`fineness` divides every segment. `farthest_m` is the largest |x| and y of an observer or a source."""
    start_m, end_m = line.ends_m
    if line.towers or any(path.sag_m for path in line.paths):
        period_m, anchor_m = line.span_m, line.support_m
    else:
        period_m = _PLAIN_BAY_M if line.continues else line.length_m / math.ceil(line.length_m / _PLAIN_BAY_M)
        anchor_m = start_m
    beyond_m = 0.0
    if line.continues:
        # Spans well past an observer still radiate and reflect toward it.
        beyond_m = fineness * max(_BAYS_BEYOND * period_m, 5 * farthest_m[0], 2000)
        end_m = anchor_m + period_m * math.ceil((max(end_m, farthest_m[1]) + beyond_m - anchor_m) / period_m)
    first, last = math.ceil((start_m - anchor_m) / period_m - 1e-9), math.floor((end_m - anchor_m) / period_m + 1e-9)
    supports_m = anchor_m + period_m * np.arange(first, last + 1)
    bays_m = supports_m[:-1]
    starts_whole = len(bays_m) > 0 and supports_m[0] - start_m < 1e-6
    inner_m = supports_m[(supports_m > start_m + 1e-6) & (supports_m < end_m - 1e-6)]
    first_end_m = float(inner_m[0]) if len(inner_m) else end_m
    mesher, tower = _Mesher(line, top_hz, fineness, first_end_m - start_m), drawing.tower(line)

    own_span = mesher.span(0, period_m, anchor_m)
    bay = join([*mesher.arriving(0, anchor_m), *mesher.rods(tower, 0), *own_span])
    leaving = (
        mesher.stubs(start_m, start_m + own_span[0].nodes_m[1, 1])
        if starts_whole
        else mesher.span(start_m, first_end_m)
    )
    head = join([*mesher.rods(drawing.leads(line, "start"), start_m), *leaving])

    absorber_m = None
    if line.continues:
        # At low frequency the earth current spreads far, and the absorber must be longer than that.
        lengths_m = (
            _ABSORBER_M,
            8 * max(path.height_m for path in line.paths),
            fineness * SPEED_OF_LIGHT_M_S / top_hz / 2,
        )
        absorber_m = end_m, end_m + min(max(lengths_m), 20_000)
        closing = [*mesher.arriving(end_m), *mesher.rods(tower, end_m), *mesher.absorber(*absorber_m)]
    elif len(inner_m) and end_m - supports_m[-1] > 1e-6:
        y = float(supports_m[-1])
        closing = [*mesher.arriving(y), *mesher.rods(tower, y), *mesher.span(y, end_m)]
    else:
        closing = mesher.arriving(end_m)
    tail = join([*closing, *mesher.rods(drawing.leads(line, "end"), end_m)])
    unused = int((bay.node_y_m < 1e-5).sum()) if starts_whole else 0
    return Chain(line, head, bay, tail, bays_m, period_m, unused, absorber_m, beyond_m)
