"""The impedance matrix of a whole chain. Equal bays make most of it block Toeplitz."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from linefield.currents.chain import Chain
from linefield.currents.potentials import mutual_impedance
from linefield.currents.samples import (
    PER_SEGMENT,
    Samples,
    by_frequency,
    earthing_ohm,
    sample,
    scaled_columns,
    segment_rule,
    stretch,
)
from linefield.ground.base import WireGround
from linefield.model.drawing import TOWER
from linefield.model.line import Conductor
from linefield.units import MU0_H_M, Complexes, Floats

_DAMPING_OHM = 2400.0
"""Three times the added resistance of one wire: about 1 Np on a surge impedance of 400 Ω."""


class Blocks(NamedTuple):
    """Each is in Ω, as [place, frequency, row, column]. The rest of the matrix follows from its symmetry."""

    head: Complexes
    tail: Complexes
    head_to_tail: Complexes
    bays: Complexes
    """A bay with itself, and with each later one."""
    head_to_bays: Complexes
    bays_to_tail: Complexes


@dataclass(frozen=True, eq=False)
class Impedance:
    chain: Chain
    blocks: Blocks
    damping_ohm: Floats
    """On the diagonal, as [frequency, function]."""

    @cached_property
    def places(self) -> list[slice]:
        """Where each piece's unknowns lie among all the functions."""
        unknowns = map(self.chain.unknowns_of, range(len(self.chain.pieces)))
        return [slice(at + own.start, at + own.stop) for at, own in zip(self.chain.offsets, unknowns, strict=False)]

    def of_unknowns(self, row: int, column: int) -> Complexes:
        return self.between(row, column)[:, self.chain.unknowns_of(row), self.chain.unknowns_of(column)]

    def between(self, row: int, column: int) -> Complexes:
        """For two places in the chain, as [frequency, function, function]."""
        block, added = self._undamped(row, column), self.damping_ohm[:, slice(*self.chain.offsets[row : row + 2])]
        return block + added[:, None] * np.eye(added.shape[1]) if row == column and added.any() else block

    def _undamped(self, row: int, column: int) -> Complexes:
        blocks, last = self.blocks, len(self.chain.pieces) - 1
        if row > column:
            return self._undamped(column, row).swapaxes(1, 2)
        if row == 0:
            return np.asarray(
                blocks.head[0]
                if column == 0
                else blocks.head_to_tail[0]
                if column == last
                else blocks.head_to_bays[column - 1]
            )
        if column == last:
            return np.asarray(blocks.tail[0] if row == last else blocks.bays_to_tail[row - 1])
        return np.asarray(blocks.bays[column - row])

    def times(self, currents: Complexes) -> Complexes:
        """The voltages of currents [frequency, function, case]."""
        blocks, offsets, (frequencies, _, cases) = self.blocks, self.chain.offsets, currents.shape
        count, size = len(self.chain.bays_m), len(self.chain.bay.functions)
        head, middle, tail = np.split(currents, [offsets[1], offsets[-2]], axis=1)
        bays = middle.reshape(frequencies, count, size, cases).swapaxes(0, 1)
        side_by_side = np.ascontiguousarray(bays.transpose(1, 2, 0, 3)).reshape(frequencies, size, count * cases)
        coupled = np.zeros_like(side_by_side)
        for apart, block in enumerate(blocks.bays):
            earlier, later = slice((count - apart) * cases), slice(apart * cases, None)
            coupled[..., earlier] += block @ side_by_side[..., later]
            if apart:
                coupled[..., later] += block.swapaxes(1, 2) @ side_by_side[..., earlier]
        on_bays = coupled.reshape(frequencies, size, count, cases).transpose(2, 0, 1, 3)
        on_bays = on_bays + blocks.head_to_bays.swapaxes(2, 3) @ head + blocks.bays_to_tail @ tail
        on_head = blocks.head[0] @ head + blocks.head_to_tail[0] @ tail + (blocks.head_to_bays @ bays).sum(axis=0)
        on_tail = blocks.tail[0] @ tail + blocks.head_to_tail[0].swapaxes(1, 2) @ head
        on_tail += (blocks.bays_to_tail.swapaxes(2, 3) @ bays).sum(axis=0)
        voltages = np.concatenate([on_head, on_bays.swapaxes(0, 1).reshape(middle.shape), on_tail], axis=1)
        return np.asarray(voltages + self.damping_ohm[..., None] * currents)


def damping(chain: Chain, k: Floats) -> Floats:
    """For a line that continues: a resistance that grows over its last bays, in Ω as [frequency, function].

    Towers and sag reflect a little at every span, and to end them at once would itself reflect. That matters only
    where a span is a fair part of a wavelength, and only there does a series resistance itself reflect little.
    """
    resistance = np.zeros(chain.offsets[-1])
    if chain.absorber_m:
        function, segment, _, _ = chain.bay.parts
        on_wire = chain.bay.length_m * (chain.bay.conductor != TOWER) / 2
        share = np.bincount(function, on_wire[segment]) * (np.arange(len(chain.bay.functions)) < chain.bay.unknowns)
        depth = (1 - (chain.absorber_m[0] - chain.bays_m) / (0.7 * chain.added_m)).clip(min=0)
        ohm_per_m = _DAMPING_OHM * depth**2 / (0.7 * chain.added_m)
        resistance[chain.offsets[1] : chain.offsets[-2]] = np.outer(ohm_per_m, share).ravel()
    return np.outer(((k * chain.period_m - 1) / 2).clip(0, 1), resistance)


def delays_m(chain: Chain) -> list[Floats]:
    """For each of the `Blocks`, the distances between the middles of its two pieces."""
    head, tail, bays, zero = chain.head.middle_m, chain.tail.middle_m, chain.bays_m + chain.bay.middle_m, np.zeros(1)
    return [zero, zero, zero + tail - head, bays - bays[:1], bays - head, tail - bays]


def internal_impedance(wire: Conductor, frequency_hz: Floats) -> Complexes:
    """In Ω/m: R·(γa/2)·I0(γa)/I1(γa) for each solid round subconductor, with (γa)² = jωµ0/(πR) (Schelkunoff, 1934)."""
    resistance = wire.resistance_ohm_km / 1000
    if not resistance:
        return np.zeros(len(frequency_hz), dtype=complex)
    argument = np.sqrt(2j * frequency_hz * MU0_H_M / resistance)
    bounded = argument * np.minimum(1, 1e6 / np.abs(argument))
    return np.asarray(resistance * argument / 2 * special.ive(0, bounded) / special.ive(1, bounded) / wire.bundle)


def _shared_losses(chain: Chain, ground: WireGround, a: Samples, b: Samples, shift_m: float) -> Complexes:
    """∫ f z f ds over the segments that both pieces have, as [frequency, row, column]."""
    count, rows, columns = len(ground.k), len(a.piece.functions), len(b.piece.functions)

    def keys(samples: Samples, shift_m: float) -> list[tuple[float, ...]]:
        middles = (samples.piece.starts_m + samples.piece.ends_m) / 2 + [0, shift_m, 0]
        return [*map(tuple, (middles + 3.7e-7).round(5).tolist())]

    theirs = {key: segment for segment, key in enumerate(keys(b, shift_m))}
    shared = np.array([(n, theirs[key]) for n, key in enumerate(keys(a, 0)) if key in theirs], dtype=int).reshape(-1, 2)
    per_metre = [*(internal_impedance(wire, ground.frequency_hz) for wire in chain.line.conductors), 0 * ground.k]
    weights = np.array(per_metre).T[:, a.piece.conductor[shared[:, 0]], None] / (
        a.piece.length_m[shared[:, 0], None] * segment_rule()[1]
    )
    own, other = ((PER_SEGMENT * segments[:, None] + np.arange(PER_SEGMENT)).ravel() for segments in shared.T)
    link = by_frequency(own, other, weights.reshape(count, -1), (len(a.points_m), len(b.points_m)))
    entries = (a.current @ link @ b.current.T).tocoo()
    losses = np.zeros((count * rows, columns), dtype=complex)
    losses[entries.row, entries.col % max(columns, 1)] = entries.data
    return losses.reshape(count, rows, columns)


def _add_loads(chain: Chain, ground: WireGround, samples: Samples, block: Complexes) -> None:
    for foot in samples.piece.feet:
        index = samples.piece.conductor[foot.segment]
        load_ohm = ground.electrode(earthing_ohm(chain.line, index))[1]
        if index != TOWER:
            wire = chain.line.conductors[index]
            load_ohm += (wire.start_ohm if samples.piece is chain.head else wire.end_ohm) or 0.0
        block[0, :, foot.function, foot.function] += load_ohm


def fill(chain: Chain, ground: WireGround) -> Blocks:
    head, bay, tail = (sample(chain, piece, ground) for piece in (chain.head, chain.bay, chain.tail))
    if (factor := stretch(chain, tail)) is not None:
        root = np.sqrt(factor)
        tail = replace(tail, current=scaled_columns(tail.current, root), charge=scaled_columns(tail.charge, 1 / root))
    everything = np.concatenate([samples.points_m for samples in (head, bay, tail)])
    size_m = np.hypot(np.ptp(everything[:, 0]), 2 * everything[:, 2].max())
    far_m = max(0.7 * chain.period_m, 2 * size_m, ground.k.max() * size_m**2 / 8)

    def coupling(a: Samples, b: Samples, shifts_m: Floats) -> Complexes:
        gaps_m = b.piece.extent_m[0] + shifts_m - a.piece.extent_m[1]
        far = gaps_m > far_m
        blocks = np.empty((len(shifts_m), len(ground.k), len(a.piece.functions), len(b.piece.functions)), dtype=complex)
        for index in np.flatnonzero(~far):
            blocks[index] = mutual_impedance(ground, a, b, shifts_m[index : index + 1], near=True)[0]
            if gaps_m[index] < 0:
                blocks[index] += _shared_losses(chain, ground, a, b, shifts_m[index])
        for indices in np.array_split(np.flatnonzero(far), far.sum() // 20 + 1) if far.any() else ():
            blocks[indices] = mutual_impedance(
                ground, a.seen_from_ahead, b.seen_from_behind, shifts_m[indices], near=False
            )
        return blocks

    zero, bays_m = np.zeros(1), chain.bays_m
    blocks = Blocks(
        coupling(head, head, zero),
        coupling(tail, tail, zero),
        coupling(head, tail, zero),
        coupling(bay, bay, bays_m - bays_m[:1]),
        coupling(head, bay, bays_m),
        coupling(bay, tail, -bays_m),
    )
    for samples, block in ((head, blocks.head), (tail, blocks.tail), (bay, blocks.bays)):
        if len(block):
            _add_loads(chain, ground, samples, block)
    return blocks
