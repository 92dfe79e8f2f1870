"""The coupling of all functions of two pieces that are near each other, or of a piece with itself."""

from collections.abc import Iterator

import numpy as np

from linefield.engines.solved.basis import Basis, Samples
from linefield.engines.solved.near import near_pairs
from linefield.engines.solved.pieces import UP, Frame
from linefield.engines.solved.potentials import Separation, couplings, direct_kernel, reflected_kernels
from linefield.ground.base import WireGround
from linefield.numerics.arrays import real_product, single
from linefield.units import Complexes, Floats, Indices

_NEAR_ERROR = 3e-3
_VALUES_PER_PASS = 12_000
_MIRROR = np.array([1.0, 1.0, -1.0])
_Replacement = tuple[Indices, Indices, Floats, Complexes]
"""Row and column of samples, the share of the kernel that is replaced there, and what replaces it [..., entry]."""


def near_block(ground: WireGround, a: Basis, b: Basis, frame: Frame | None) -> Complexes:
    """Z/(jη0) between currents (0) and charges (1), as [of a, of b, frequency, function of a, function of b].

    `frame` is where b stands in the frame of a. It is None for a piece with itself.
    """
    there = b.samples if frame is None else b.samples.placed(frame)
    of_direct = list(_replacements(ground, a, b, frame, is_mirrored=False))
    of_reflected = list(_replacements(ground, a, b, frame, is_mirrored=True))

    block = np.empty((2, 2, len(ground.k), a.count, b.count), dtype=np.complex64)
    for runs in _groups_of_runs(a, _VALUES_PER_PASS / (len(b.shares) * len(ground.k))):
        rows, functions = a.slices(runs)
        # Of a piece with itself, the runs before these are known from the symmetry.
        other_runs = range(runs.start if frame is None else 0, len(b.runs))
        columns, other_functions = b.slices(other_runs)
        here = a.samples.picked((rows, None))
        others = there.picked(columns)

        apart = Separation.of(here, others)
        direct = direct_kernel(ground.k, apart)
        reflected = reflected_kernels(ground, here, others, apart)
        _replace(direct, of_direct, rows, columns)
        _replace(reflected, of_reflected, rows, columns)
        of_samples = couplings(ground.k, here, others, direct, reflected)

        tested = real_product(a.single_weights[:, None, None, functions, rows], of_samples)
        for run in other_runs:
            samples = b.samples_of[run]
            weights = b.single_weights[None, :, None, b.functions_of[run], samples].swapaxes(-1, -2)
            own = tested[..., samples.start - columns.start : samples.stop - columns.start]
            np.matmul(own, weights.astype(np.complex64), out=block[..., functions, b.functions_of[run]])
        if frame is None:
            later = slice(functions.stop, other_functions.stop)
            block[..., later, functions] = block[..., functions, later].transpose(1, 0, 2, 4, 3)
    return block


def _groups_of_runs(basis: Basis, samples: float) -> Iterator[range]:
    """Each has about so many samples, or one run."""
    first = 0
    for index, own in enumerate(basis.samples_of):
        if own.stop - basis.samples_of[first].start > samples or index == len(basis.runs) - 1:
            yield range(first, index + 1)
            first = index + 1


def _replace(kernels: Complexes, replacements: list[_Replacement], rows: slice, columns: slice) -> None:
    """All changes are formed before any is added, since the two sides may replace the same entry."""
    changes = []
    for row, column, share, values in replacements:
        inside = (row >= rows.start) & (row < rows.stop) & (column >= columns.start)
        entries = (..., row[inside] - rows.start, column[inside] - columns.start)
        changes.append((entries, share[inside] * (values[..., inside] - kernels[entries])))
    for entries, change in changes:
        kernels[entries] += change


def _replacements(
    ground: WireGround, a: Basis, b: Basis, frame: Frame | None, is_mirrored: bool
) -> Iterator[_Replacement]:
    """Of the direct or the reflected kernels. Each side gives half, so that Z is symmetric."""
    if frame is None:
        of_a = _seen_from(ground, a.samples, a, is_mirrored)
        of_b = of_a
    else:
        of_a = _seen_from(ground, a.samples.placed(frame.inverse()), b, is_mirrored)
        of_b = _seen_from(ground, b.samples.placed(frame), a, is_mirrored)
    if of_a:
        yield of_a
    if of_b:
        row, column, share, values = of_b
        yield column, row, share, values


def _seen_from(ground: WireGround, points: Samples, wires: Basis, is_mirrored: bool) -> _Replacement | None:
    seen_m = points.points_m * _MIRROR if is_mirrored else points.points_m
    near = near_pairs(seen_m, points.radius_m, wires, _NEAR_ERROR)
    if near is None:
        return None
    here = points.picked((near.point, None))
    here = here._replace(points_m=single(here.points_m * UP), radius_m=single(here.radius_m))
    apart = Separation.of(here, near.places)
    kernel = reflected_kernels(ground, here, near.places, apart) if is_mirrored else direct_kernel(ground.k, apart)
    row, column = near.entries
    # A foot is a point, so there is no integral over it to give the other half.
    share = np.where(np.isnan(points.earthing_ohm[row]), 0.5, 1.0)
    return row, column, share, near.effective(kernel)
