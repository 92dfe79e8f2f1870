"""The coupling of pieces that are far from each other.

Seen from afar, a kernel along a run is exp(-jkcs) times a smooth function of the length s, where c is the usual slope
dR/ds toward the other pieces. A few nodes on each run therefore stand for all its samples. Their number grows only
where a route turns, so that the other pieces lie in many directions.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.basis import Basis, Samples, samples_on
from linefield.engines.solved.near import ellipse_size
from linefield.engines.solved.pairs import PiecePairs
from linefield.engines.solved.pieces import Pieces, Shape
from linefield.engines.solved.potentials import Separation, couplings, direct_kernel, reflected_kernels
from linefield.ground.base import WireGround
from linefield.numerics.arrays import in_slices, real_product, single_phase_factors
from linefield.numerics.quadrature import chebyshev_nodes, interpolation_matrix, terms_for_a_wave
from linefield.numerics.threads import in_parallel
from linefield.units import Complexes, Floats

_VALUES_PER_PASS = 60_000
_SHARES = np.array([0.0, 0.5, 1.0])
_LEAST_ELLIPSE_SIZE = 1.5
"""It bounds the nodes of a run that another piece comes close to."""


class Outlook(NamedTuple):
    """How the far pieces lie from each run of a shape. Side 0 is toward the later pieces, and 1 the earlier ones."""

    slope: Floats
    """The middle of the range of dR/ds, as [side, run]."""
    slope_spread: Floats
    """Half of that range, on the wider side."""
    ellipse_size: Floats
    """Of the nearest piece."""


def outlooks(pieces: Pieces, far: PiecePairs) -> list[Outlook]:
    """For each shape. Another piece is represented by points along its axis, from its image's top to its own."""
    lengths_m = np.array([shape.length_m for shape in pieces.shapes])
    heights_m = pieces.wiring.top_m * np.array([-1, 0, 1])
    outline = np.array(list(product([0], _SHARES, heights_m)))  # With y as a share of the piece's length.
    seen_m = []
    for side, frames in enumerate((far.frames, far.frames.inverse())):
        own_m = np.tile(outline[:, None], (1, len(far.shapes), 1))
        own_m[..., 1] *= lengths_m[far.shapes[:, 1 - side]]
        seen_m.append(frames.placed(own_m))
    found = []
    for index, shape in enumerate(pieces.shapes):
        others_m = [seen_m[side][:, far.shapes[:, side] == index].reshape(-1, 3) for side in (0, 1)]
        found.append(_outlook(shape, others_m))
    return found


def _outlook(shape: Shape, others_m: list[Floats]) -> Outlook:
    runs = np.arange(len(shape.runs))
    on_runs, _ = samples_on(shape, runs[:, None], np.tile(_SHARES, (len(runs), 1)))
    half_m = np.array([[run.length_m / 2] for run in shape.runs])
    slope = np.zeros((2, len(runs)))
    spread = np.zeros(len(runs))
    size = np.full(len(runs), np.inf)
    for side, other_m in enumerate(others_m):
        if not len(other_m):
            continue
        offset_m = on_runs.points_m[:, :, None] - other_m
        distance_m = np.linalg.norm(offset_m, axis=-1)
        slopes = (offset_m * on_runs.tangents[:, :, None]).sum(axis=-1) / distance_m
        lowest = slopes.min(axis=(1, 2))
        highest = slopes.max(axis=(1, 2))
        slope[side] = (lowest + highest) / 2
        spread = np.maximum(spread, (highest - lowest) / 2)
        along = slopes[:, 1] * distance_m[:, 1] / half_m
        across = np.sqrt(np.abs((distance_m[:, 1] / half_m) ** 2 - along**2))
        size = np.minimum(size, ellipse_size(along, across).min(axis=1))
    return Outlook(slope, spread, size)


class FarNodes(NamedTuple):
    """Those of one tier of pairs."""

    pairs: PiecePairs
    outlooks: list[Outlook]
    counts: list[list[int]]
    """On each run of each shape."""
    size: int
    """The most that a shape has, with its feet."""


def far_nodes(pieces: Pieces, pairs: PiecePairs, seen: list[Outlook], k: float, error: float) -> FarNodes:
    counts = [_node_counts(shape, outlook, k, error) for shape, outlook in zip(pieces.shapes, seen, strict=True)]
    feet = [sum(run.earthing_ohm is not None for run in shape.runs) for shape in pieces.shapes]
    size = max(sum(own) + own_feet for own, own_feet in zip(counts, feet, strict=True))
    return FarNodes(pairs, seen, counts, size)


class FarFill(NamedTuple):
    pairs: PiecePairs
    blocks: Complexes
    """As `far_blocks` gives them."""
    moments: list[Complexes]
    """For each shape, as `condensed` gives them."""


def fill_far(ground: WireGround, bases: list[Basis], nodes: FarNodes) -> FarFill:
    samples = []
    moments = []
    for basis, outlook, counts in zip(bases, nodes.outlooks, nodes.counts, strict=True):
        own_samples, own_moments = condensed(basis, outlook, counts, ground.k, nodes.size)
        samples.append(own_samples)
        moments.append(own_moments)
    return FarFill(nodes.pairs, far_blocks(ground, samples, nodes.pairs), moments)


def _node_counts(shape: Shape, outlook: Outlook, k: float, error: float) -> list[int]:
    """For each run. The needs of a near piece and of a turning phase are independent, and add as squares."""
    counts = []
    for run, spread, size in zip(shape.runs, outlook.slope_spread, outlook.ellipse_size, strict=True):
        for_distance = math.log(1 / error) / math.log(max(size, _LEAST_ELLIPSE_SIZE))
        for_phase = terms_for_a_wave(k * spread * run.length_m / 2, error)
        counts.append(math.ceil(math.hypot(for_distance, for_phase)))
    return counts


def condensed(basis: Basis, outlook: Outlook, counts: list[int], k: Floats, size: int) -> tuple[Samples, Complexes]:
    """`size` nodes, and each function's current and charge at them, as [side, 2, frequency, function, node].

    The nodes that a shape does not need repeat its first one, and carry nothing.
    """
    run_of = np.zeros(size, dtype=np.intp)
    shares = np.full(size, 0.5)
    is_foot = np.zeros(size, dtype=bool)
    moments = np.zeros((2, 2, len(k), basis.count, size), dtype=np.complex64)
    first = 0
    for index, (run, count) in enumerate(zip(basis.shape.runs, counts, strict=True)):
        samples = basis.samples_of[index]
        functions = basis.functions_of[index]
        own = chebyshev_nodes(0, 1, count)
        gather = interpolation_matrix(basis.shares[samples], 0, 1, count)
        if run.earthing_ohm is not None:  # The foot is the last sample, and keeps a node of its own.
            own = np.append(own, 0)
            gather = np.pad(gather[:-1], ((0, 1), (0, 1)))
            gather[-1, -1] = 1
            is_foot[first + count] = True
        nodes = slice(first, first + len(own))
        run_of[nodes] = index
        shares[nodes] = own
        delay_m = outlook.slope[:, index, None, None] * run.length_m * (basis.shares[samples, None] - own)
        turned = single_phase_factors(k, delay_m).swapaxes(0, 1) * gather.astype(np.float32)
        weights = basis.single_weights[:, None, functions, samples]
        moments[..., functions, nodes] = real_product(weights, turned[:, None])
        first = nodes.stop
    at_the_nodes, _ = samples_on(basis.shape, run_of, shares, is_foot)
    return at_the_nodes, moments


def far_blocks(ground: WireGround, nodes: list[Samples], far: PiecePairs) -> Complexes:
    """Z/(jη0) between the nodes' currents and then their charges, as [kind, frequency, of first, of second]."""
    of_shapes = Samples(*map(np.array, zip(*nodes, strict=True)))
    size = of_shapes.radius_m.shape[1]
    blocks = np.empty((len(far.shapes), len(ground.k), 2, size, 2, size), dtype=np.complex64)

    def fill(kinds: slice) -> None:
        first, second = far.shapes[kinds].T
        here = of_shapes.picked((first, slice(None), None))
        there = of_shapes.picked((second, None)).placed(far.frame((kinds, None, None)))
        apart = Separation.of(here, there)
        direct = direct_kernel(ground.k, apart)
        reflected = reflected_kernels(ground, here, there, apart)
        blocks[kinds] = couplings(ground.k, here, there, direct, reflected).transpose(3, 2, 0, 4, 1, 5)

    in_parallel(fill, in_slices(len(blocks), _VALUES_PER_PASS // (size * size * len(ground.k))))
    return blocks.reshape(len(blocks), len(ground.k), 2 * size, 2 * size)
