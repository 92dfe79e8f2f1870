"""H and E of solved currents, at any points.

H is the sum of element fields, as for prescribed currents. E follows from the potentials of `potentials`:

    E = -jωµ0 ∫ [f_h (g - g' + U) + ẑ f_z (g + g' + X) + ẑ W q - ∇W f_z] ds + 1/(jωε0) ∫ ∇(g - g' + Φ) q ds
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from linefield.engines.solved.band_solution import BandSetup, BandSolution, Currents
from linefield.engines.solved.basis import Samples
from linefield.engines.solved.near import near_pairs
from linefield.engines.solved.pieces import UP
from linefield.ground.base import WireGround, add_circling_field, add_soil_field
from linefield.ground.perfect import mirrored
from linefield.numerics.arrays import in_slices, on_the_first_axis, single, single_phase_factors
from linefield.numerics.threads import in_parallel
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Floats, Indices

_NEAR_ERROR = 3e-4
_VALUES_PER_PASS = 25_000
_VALUES_KEPT = 8_000_000


def element_fields(ground: WireGround, points_m: Floats, wires: Samples) -> Complexes:
    """H in A/m and E in V/m of a current of 1 A·m, and E of q·ds = 1 A, as [9, frequency, ...]."""
    x, y, rise = (points_m[..., axis] - wires.points_m[..., axis] for axis in range(3))
    height = points_m[..., 2] + wires.points_m[..., 2]
    flat_squared = x * x + y * y
    distance_m = np.sqrt(flat_squared + rise * rise)
    image_m = np.sqrt(flat_squared + height * height)
    k = on_the_first_axis(single(ground.k), 1 + x.ndim)
    image_phase = single_phase_factors(ground.k, image_m)
    g, fall = _green(k, single(distance_m), single_phase_factors(ground.k, distance_m))
    image_g, image_fall = _green(k, single(image_m), image_phase)
    soil = ground.fields(image_m, height)
    soil *= image_phase

    x, y, rise, height = map(single, (x, y, rise, height))
    lx, ly, lz = np.moveaxis(single(wires.tangents), -1, 0)
    direction = lx, ly, lz
    fields = np.zeros((9, *g.shape), dtype=np.complex64)
    add_circling_field(fields, fall, direction, (x, y, rise))
    add_circling_field(fields, image_fall, mirrored(direction), (x, y, height))
    add_soil_field(fields, soil[:4], direction, x, y)

    level, upright, mixed_slope, scalar_slope, scalar_rise = soil[4:]
    # E of the current, from the vector potential.
    level += g - image_g
    fields[3] = lx * level - (lz * x) * mixed_slope
    fields[4] = ly * level - (lz * y) * mixed_slope
    fields[5] = lz * (upright + g + image_g)
    fields[3:6] *= -1j * FREE_SPACE_IMPEDANCE_OHM * k
    # E of the charge, from the gradient of the scalar potential.
    outward = scalar_slope - fall + image_fall
    fields[6] = x * outward
    fields[7] = y * outward
    fields[8] = scalar_rise - rise * fall + height * image_fall
    fields[6:] *= -1j * FREE_SPACE_IMPEDANCE_OHM / k
    return fields


def _green(k: Floats, distance_m: Floats, phase: Complexes) -> tuple[Complexes, Complexes]:
    """g in 1/m, and its fall in 1/m³, which gives -∇g = fall·offset."""
    inverse = 1 / distance_m
    g = phase * (inverse * (0.25 / np.pi))
    return g, g * ((inverse + 1j * k) * inverse)


def pattern_fields(solution: BandSolution, points_m: Floats, piece: int) -> list[Complexes]:
    """H and E of a piece's patterns in the plan's axes, for each result as [point, computed frequency, 6, pattern]."""
    mesh = solution.setup.mesh
    ground = solution.setup.ground
    basis = mesh.basis(piece)
    frame = mesh.pieces.pieces[piece].frame
    patterns = [currents.patterns[piece] for currents in solution.currents]
    current = _on_samples(basis.single_weights[0], [own.current for own in patterns], len(ground.k))
    charge = _on_samples(basis.single_weights[1], [own.charge for own in patterns], len(ground.k))

    wires = basis.samples.placed(frame)
    fields = np.empty((len(points_m), len(ground.k), 6, current.shape[-1]), dtype=np.complex64)
    for rows in in_slices(len(points_m), _VALUES_PER_PASS // (len(basis.shares) * min(len(ground.k), 3))):
        own_m = points_m[rows]
        values = element_fields(ground, own_m[:, None], wires)
        near = near_pairs(frame.inverse().placed(own_m), np.zeros(len(own_m)), basis, _NEAR_ERROR)
        if near is not None:
            turned = near.places.placed(frame._replace(origin_m=np.zeros(2)))
            close = element_fields(ground, own_m[near.point, None] * UP, turned)
            values[..., *near.entries] = near.effective(close)
        own = values[:6] @ current
        own[3:] += values[6:] @ charge
        fields[rows] = own.transpose(2, 1, 0, 3)
    counts = [own.current.shape[-1] for own in patterns]
    return np.split(fields, np.cumsum(counts)[:-1], axis=-1)


def _on_samples(weights: Floats, amounts: list[Complexes], frequencies: int) -> Complexes:
    """As [frequency, sample, pattern]."""
    sampled = [weights.T @ own for own in amounts]
    side_by_side = [np.broadcast_to(own, (frequencies, *own.shape[1:])) for own in sampled]
    return np.concatenate(side_by_side, axis=-1, dtype=np.complex64)


class Radiation:
    """What a band's result, or its companion, causes at some points."""

    def __init__(self, setup: BandSetup, currents: Currents, responses: Sequence[Complexes], points_m: Floats) -> None:
        self._band = setup.band
        self._patterns = currents.patterns
        self._responses = responses
        middles_on_the_ground_m = np.pad(setup.mesh.pieces.middles_m, ((0, 0), (0, 1)))
        self._delays_m = cdist(middles_on_the_ground_m, points_m)

    def fields(self, rows: Indices, weights: Complexes) -> Complexes:
        """H and E as [point, frequency, 6, source], at rows of the band, for weights [frequency, case, source]."""
        weights = weights.astype(np.complex64)
        if not self._band.is_interpolated:
            return np.asarray(sum(own[:, rows] for own in self._responses) @ weights)
        between = self._band.weights(self._band.frequency_hz[rows])
        points = self._delays_m.shape[1]
        total = np.zeros((len(rows), points * 6, weights.shape[-1]), dtype=np.complex64)
        for own, delay_m, (_, _, amounts) in zip(self._responses, self._delays_m, self._patterns, strict=True):
            assert amounts is not None
            interpolated = between.delayed(delay_m) @ own.reshape(points, self._band.nodes, -1)
            total += interpolated.swapaxes(0, 1).reshape(len(rows), points * 6, -1) @ (amounts[rows] @ weights)
        return total.reshape(len(rows), points, 6, -1).swapaxes(0, 1)


def radiations(solution: BandSolution, points_m: Floats) -> Iterator[tuple[slice, list[Radiation]]]:
    """For as many of the points at once as memory allows, and there for the result and its companion."""
    setup = solution.setup
    patterns = 0
    for currents in solution.currents:
        patterns += sum(own.current.shape[-1] for own in currents.patterns)
    for columns in in_slices(len(points_m), _VALUES_KEPT // (6 * patterns * len(setup.band.computed_hz))):
        own_m = points_m[columns]
        of_pieces = in_parallel(partial(pattern_fields, solution, own_m), range(len(setup.mesh.pieces.pieces)))
        of_each = zip(solution.currents, zip(*of_pieces, strict=True), strict=True)
        yield columns, [Radiation(setup, currents, responses, own_m) for currents, responses in of_each]
