"""A piece's functions as weighted samples, so that every integral over them is a product of matrices."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from linefield.currents.chain import Chain
from linefield.currents.mesh import Piece
from linefield.ground.base import WireGround
from linefield.model.drawing import TOWER
from linefield.model.line import Line
from linefield.numerics.quadrature import gauss, interpolation_matrix
from linefield.units import Complexes, Floats, Indices

PER_SEGMENT = 3
_FAR_NODES = 8
_ABSORBED_NEPERS = 4.0
Sparse = Any


def segment_rule() -> tuple[Floats, Floats]:
    """Gauss nodes and weights from 0 to 1."""
    nodes, weights = gauss(PER_SEGMENT)
    return (1 + nodes) / 2, weights / 2


@dataclass(frozen=True, eq=False)
class Samples:
    """Points on the wires: those of each segment in turn, and then the feet.

    The matrices are [frequency · function, frequency · sample], and block diagonal over the frequencies.
    """

    piece: Piece
    k: Floats
    points_m: Floats
    direction: Floats
    radius_m: Floats
    electrode_m: Floats
    """The radius of a foot's electrode; 0 on a wire."""
    current: Sparse
    """f·ds, in m."""
    charge: Sparse
    """(df/ds)·ds. The current that leaves the soil at a foot is a term of its own."""
    far_moments: tuple[Sparse, ...] | None = None

    @cached_property
    def moments(self) -> tuple[Sparse, ...]:
        """The current's x, y and z parts."""
        if self.far_moments:
            return self.far_moments
        parts = [scaled_columns(self.current, np.tile(part, len(self.k))) for part in self.direction.T]
        for part in parts:
            part.eliminate_zeros()
        return tuple(parts)

    @cached_property
    def seen_from_ahead(self) -> "Samples":
        return self._condensed(1)

    @cached_property
    def seen_from_behind(self) -> "Samples":
        return self._condensed(-1)

    @cached_property
    def soil_nodes(self) -> "SpanNodes | None":
        """Without its phase, what the soil adds changes only over about a wire's height."""
        inner = self.piece.starts_m[self.piece.is_inner]
        return self._span_nodes(int(1.6 * np.ptp(inner[:, 1]) / inner[:, 2].min()) + 6) if len(inner) else None

    def _span_nodes(self, count: int) -> "SpanNodes | None":
        """None where so many nodes would save little."""
        inner = np.zeros(len(self.points_m), dtype=bool)
        inner[: PER_SEGMENT * len(self.piece.is_inner)] = np.repeat(self.piece.is_inner, PER_SEGMENT)
        conductor = np.resize(np.repeat(self.piece.conductor, PER_SEGMENT), len(inner))
        spans = [np.flatnonzero(inner & (conductor == index)) for index in np.unique(conductor[inner])]
        if not spans or len(spans[0]) < 2 * count:
            return None
        kept, y = np.flatnonzero(~inner), self.points_m[spans[0], 1]
        weights = interpolation_matrix(y, y[0], y[-1], count)
        # The nodes lie on the curve that fits the chords best.
        fitted = np.linalg.pinv(weights)
        points_m = np.concatenate([self.points_m[kept], *(fitted @ self.points_m[span] for span in spans)])
        like = np.concatenate([kept, np.repeat([span[0] for span in spans], count)])
        return SpanNodes(kept, spans, weights, points_m, self.radius_m[like], self.electrode_m[like])

    def _condensed(self, side: int) -> "Samples":
        """From far along the line a span's field is exp(±jky) times a smooth function, so a few nodes hold it."""
        if (nodes := self._span_nodes(_FAR_NODES)) is None:
            return self
        interpolation = sparse.coo_array(nodes.expanded(np.eye(len(nodes.points_m), dtype=complex)).real)
        row, column = interpolation.row.astype(int), interpolation.col.astype(int)
        turn = np.exp(1j * side * self.k[:, None] * (self.points_m[row, 1] - nodes.points_m[column, 1]))
        gather = by_frequency(row, column, interpolation.data * turn, interpolation.shape)
        return replace(
            self,
            points_m=nodes.points_m,
            radius_m=nodes.radius_m,
            electrode_m=nodes.electrode_m,
            charge=self.charge @ gather,
            far_moments=tuple(part @ gather for part in self.moments),
        )


class SpanNodes(NamedTuple):
    """Fewer points for a smooth kernel: the samples that are kept, and then Chebyshev nodes on each span."""

    kept: Indices
    spans: list[Indices]
    weights: Floats
    points_m: Floats
    radius_m: Floats
    electrode_m: Floats

    def expanded(self, values: Complexes) -> Complexes:
        """From [..., point, column] to [..., sample, column]."""
        (samples, count), start = self.weights.shape, len(self.kept)
        result = np.empty((*values.shape[:-2], start + samples * len(self.spans), values.shape[-1]), dtype=complex)
        result[..., self.kept, :] = values[..., :start, :]
        for number, span in enumerate(self.spans):
            own = values.view(float)[..., start + number * count : start + (number + 1) * count, :]
            np.matmul(self.weights, own, out=result.view(float)[..., span[0] : span[-1] + 1, :])
        return result


def by_frequency(rows: Indices, columns: Indices, values: Floats | Complexes, shape: tuple[int, int]) -> Sparse:
    """A block-diagonal matrix with one block of this shape for each row of `values`."""
    count = len(values)
    steps = np.arange(count)[:, None]
    places = (rows + steps * shape[0]).ravel(), (columns + steps * shape[1]).ravel()
    return sparse.csr_array((values.ravel(), places), shape=(count * shape[0], count * shape[1]))


def scaled_columns(matrix: Sparse, factors: Floats | Complexes) -> Sparse:
    return sparse.csr_array(
        (matrix.data * factors[matrix.indices], matrix.indices, matrix.indptr), matrix.shape, copy=True
    )


def shapes(k: Floats, length_m: Floats, share: Floats) -> tuple[Floats, Floats]:
    """Each shape's current, and its derivative in 1/m, as [frequency, segment, shape, place]."""
    angle = k[:, None, None] * length_m[:, None]
    sine, slope = np.sin(angle), k[:, None, None] / np.sin(angle)
    tilted = np.broadcast_to(share - 0.5, (angle * share).shape)
    current = np.sin(angle * (1 - share)) / sine, np.sin(angle * share) / sine, tilted
    derivative = -slope * np.cos(angle * (1 - share)), slope * np.cos(angle * share), 0 * tilted
    return np.stack(current, axis=2), np.stack(derivative, axis=2)


def earthing_ohm(line: Line, conductor: int) -> float:
    return line.towers.footing_ohm if line.towers and conductor == TOWER else line.earthing_ohm


def sample(chain: Chain, piece: Piece, ground: WireGround) -> Samples:
    (share, weight), k = segment_rule(), ground.k
    function, segment, shape, sign = piece.parts
    current, derivative = (
        (values[:, segment, shape] * (sign * piece.length_m[segment])[:, None] * weight).reshape(len(k), -1)
        for values in shapes(k, piece.length_m, share)
    )
    rows, columns = np.repeat(function, PER_SEGMENT), (PER_SEGMENT * segment[:, None] + np.arange(PER_SEGMENT)).ravel()
    foot_functions, foot_segments = np.array(piece.feet, dtype=int).reshape(-1, 2).T
    on_wires = PER_SEGMENT * len(piece.length_m)
    size = len(piece.functions), on_wires + len(piece.feet)
    like = np.append(np.arange(on_wires) // PER_SEGMENT, foot_segments)
    shares = np.append(np.resize(share, on_wires), np.zeros(len(piece.feet)))
    electrodes = [ground.electrode(earthing_ohm(chain.line, index))[0] for index in piece.conductor[foot_segments]]
    return Samples(
        piece,
        k,
        points_m=piece.starts_m[like] + shares[:, None] * (piece.ends_m - piece.starts_m)[like],
        direction=piece.direction[like],
        radius_m=piece.radius_m[like],
        electrode_m=np.append(np.zeros(on_wires), electrodes),
        current=by_frequency(rows, columns, current, size),
        charge=by_frequency(
            np.append(rows, foot_functions),
            np.append(columns, np.arange(on_wires, size[1])),
            np.hstack([derivative, np.ones((len(k), len(piece.feet)))]),
            size,
        ),
    )


def stretch(chain: Chain, samples: Samples) -> Complexes | None:
    """The absorber of a line that continues, as a factor s = 1 - jσ/k for each [frequency · sample].

    There the inductance and the capacitance per metre are both s times as large. The surge impedance stays the same,
    so a wave enters without reflection, and fades as exp(-∫σ dy).
    """
    if chain.absorber_m is None or samples.piece is not chain.tail:
        return None
    start_m, end_m = chain.absorber_m
    depth = ((samples.points_m[:, 1] - start_m) / (end_m - start_m)).clip(min=0)
    sigma = 3 * _ABSORBED_NEPERS / (end_m - start_m) * depth**2
    return np.asarray(1 - 1j * sigma / samples.k[:, None]).ravel()
