"""H and E of solved currents, at any points.

H is the sum of element fields, as for prescribed currents. E follows from the potentials of `currents.potentials`:

    E = -jωµ0 ∫ [f_h (g - g' + U) + ẑ f_z (g + g' + X) + ẑ W q - ∇W f_z] ds + 1/(jωε0) ∫ ∇(g - g' + Φ) q ds
"""

import numpy as np

from linefield.currents.chain import Chain
from linefield.currents.mesh import Piece
from linefield.currents.near import near_pairs
from linefield.currents.samples import Samples, sample, scaled_columns, stretch
from linefield.currents.solved import GroundAt, SolvedCurrents, in_batches
from linefield.engines.point_fields import PointFields
from linefield.ground.base import Pairs, WireGround, add_circling_field, add_soil_field
from linefield.ground.perfect import mirrored
from linefield.numerics.arrays import phase_factor
from linefield.progress import Progress
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Floats

_NEAR_LENGTHS = 1.5
_NEAR_NODES = 28
_VALUES_PER_PASS = 40_000
_VALUES_KEPT = 6_000_000


def element_fields(ground: WireGround, pairs: Pairs) -> Complexes:
    """H in A/m and E in V/m of a current of 1 A·m, and E of q·ds = 1 A, as [9, frequency, pair]."""
    k, x, y, (lx, ly, lz) = ground.k[:, None], pairs.x, pairs.y, pairs.direction
    rise, height = pairs.observer_z - pairs.element_z, pairs.observer_z + pairs.element_z
    r, image_r = pairs.distance, np.sqrt(pairs.flat_squared + height * height)
    image_phase = phase_factor(k * image_r)
    g, image_g = phase_factor(k * r) * (0.25 / np.pi / r), image_phase * (0.25 / np.pi / image_r)
    fall, image_fall = g * ((1 / r + 1j * k) / r), image_g * ((1 / image_r + 1j * k) / image_r)  # -∇g = fall·offset
    soil = ground.fields(np.sqrt(pairs.flat_squared), height)
    soil *= image_phase

    fields = np.zeros((9, *g.shape), dtype=complex)
    add_circling_field(fields, fall, pairs.direction, (x, y, rise))
    add_circling_field(fields, image_fall, mirrored(pairs.direction), (x, y, height))
    add_soil_field(fields, soil[:4], pairs)
    level, upright, mixed_slope, scalar_slope, scalar_rise = soil[4:]
    level, outward = level + g - image_g, scalar_slope - fall + image_fall
    fields[3:6] = lx * level - lz * x * mixed_slope, ly * level - lz * y * mixed_slope, lz * (upright + g + image_g)
    fields[6:] = x * outward, y * outward, scalar_rise - rise * fall + height * image_fall
    fields[3:6] *= -1j * FREE_SPACE_IMPEDANCE_OHM * k
    fields[6:] *= -1j * FREE_SPACE_IMPEDANCE_OHM / k
    return fields


def _pairs(points_m: Floats, places_m: Floats, direction: Floats) -> Pairs:
    """Of arrays [..., xyz] that broadcast."""
    point, place, (lx, ly, lz) = (
        values.reshape(-1, 3).T for values in np.broadcast_arrays(points_m, places_m, direction)
    )
    return Pairs(point[0] - place[0], point[1] - place[1], point[2], place[2], (lx, ly, lz))


def function_fields(chain: Chain, ground: WireGround, samples: Samples, points_m: Floats) -> Complexes:
    """H and E of each function of a piece, as [point, frequency, 6, function]."""
    piece, count, charge = samples.piece, len(ground.k), samples.charge
    if (factor := stretch(chain, samples)) is not None:
        charge = scaled_columns(charge, 1 / factor)
    fields = np.empty((len(points_m), count, 6, len(piece.functions)), dtype=complex)
    step = max(_VALUES_PER_PASS // (len(samples.points_m) * min(count, 4)), 1)
    for start in range(0, len(points_m), step):
        points = points_m[start : start + step]
        values = element_fields(ground, _pairs(points, samples.points_m[:, None], samples.direction[:, None]))
        near = near_pairs(points, np.zeros(len(points)), piece, _NEAR_LENGTHS, _NEAR_NODES)
        if len(near.point):
            close = _pairs(points[near.point, None], near.places_m, piece.direction[near.segment, None])
            values[:, :, near.samples * len(points) + near.point[:, None]] += near.changes(
                element_fields(ground, close)
            )
        values = values.reshape(9, -1, len(points))
        parts = np.array([samples.current @ component for component in values[:6]])
        parts[3:] += [charge @ component for component in values[6:]]
        fields[start : start + step] = parts.reshape(6, count, len(piece.functions), len(points)).transpose(3, 1, 0, 2)
    return fields


def radiate(currents: SolvedCurrents, ground_at: GroundAt, points_m: Floats, progress: Progress) -> PointFields:
    chain, band = currents.chain, currents.band
    count, sources = len(band.frequency_hz), currents.excitation.sources
    result = PointFields.empty(count, len(points_m), sources, np.nan, electric=True)
    grounds = [ground_at(frequency_hz) for frequency_hz in in_batches(chain, band.computed_hz)]
    kinds = [(chain.head, np.zeros(1)), (chain.bay, chain.bays_m), (chain.tail, np.zeros(1))]
    samples = {piece: [sample(chain, piece, ground) for ground in grounds] for piece, _ in kinds}

    def responses(piece: Piece, shifts_m: Floats, points_m: Floats) -> tuple[Complexes, Floats]:
        """For each [shift · point], with the distance that its field has come."""
        seen_m = (points_m - shifts_m[:, None, None] * [0, 1, 0]).reshape(-1, 3)
        parts = [function_fields(chain, *pair, seen_m) for pair in zip(grounds, samples[piece], strict=True)]
        return np.concatenate(parts, axis=1), np.linalg.norm(seen_m - [0, piece.middle_m, 0], axis=1)

    per_point = 6 * chain.offsets[-1]
    step = max(_VALUES_KEPT // (per_point * len(band.computed_hz)), 1)
    for start in range(0, len(points_m), step):
        columns = np.arange(len(points_m))[start : start + step]
        known = [responses(piece, shifts_m, points_m[columns]) for piece, shifts_m in kinds]
        batch = max(
            _VALUES_KEPT // (4 * len(columns) * (per_point + 6 * sources) + currents.of_cases_a.shape[2] * sources), 1
        )
        for first in range(0, count, batch):
            rows = slice(first, min(first + batch, count))
            size, matrices = rows.stop - rows.start, []
            for (piece, shifts_m), pair in zip(kinds, known, strict=True):
                values = band.at(rows, *pair).reshape(len(shifts_m), len(columns), size, 6, len(piece.functions))
                matrices.append(values.transpose(2, 1, 3, 0, 4).reshape(size, 6 * len(columns), -1))
            fields = np.concatenate(matrices, axis=2) @ currents.of_cases_a[rows] @ currents.weights(rows)
            fields = fields.reshape(size, len(columns), 6, sources).transpose(3, 1, 2, 0)
            result.store(rows, columns, fields[:, :, :3], fields[:, :, 3:])
        progress(min(start + step, len(points_m)) / len(points_m))
    return result
