"""The fill: how all currents and charges of a mesh act on each other. It knows no source and no termination."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.far_blocks import FarFill, fill_far
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.near_blocks import near_block
from linefield.ground.base import WireGround
from linefield.model.line import Conductor, Line
from linefield.model.wiring import TOWER
from linefield.numerics.threads import in_parallel
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, MU0_H_M, Complexes, Floats

UNIT_OHM = 1j * FREE_SPACE_IMPEDANCE_OHM
"""What the engine's impedances are divided by."""


@dataclass(frozen=True, eq=False)
class Fill:
    near: list[Complexes]
    """For each kind of near pair, as `near_block` gives it."""
    far: list[FarFill]

    @property
    def nbytes(self) -> int:
        arrays = list(self.near)
        for tier in self.far:
            arrays += [tier.blocks, *tier.moments]
        return sum(values.nbytes for values in arrays)


def fill(mesh: Mesh, ground: WireGround) -> Fill:
    near = mesh.layout.pairs.near
    bases = mesh.bases

    def block_of(kind: int) -> Complexes:
        first, second = near.shapes[kind]
        is_with_itself = near.distance_m[kind] == 0
        if not is_with_itself:
            return near_block(ground, bases[first], bases[second], near.frame(kind))
        block = near_block(ground, bases[first], bases[first], None)
        _add_losses(block[0, 0], mesh.layout.line, bases[first], ground)
        return block

    blocks = in_parallel(block_of, range(len(near.shapes)))
    return Fill(blocks, [fill_far(ground, bases, nodes) for nodes in mesh.far])


def _add_losses(block: Complexes, line: Line, basis: Basis, ground: WireGround) -> None:
    """∫ f z f ds along the conductors and leads, and what a ground leaves of each foot's resistance."""
    for index, run in enumerate(basis.shape.runs):
        functions = basis.functions_of[index]
        if run.conductor != TOWER:
            per_metre = internal_impedance(line.conductors[run.conductor], ground.frequency_hz) / UNIT_OHM
            block[:, functions, functions] += per_metre[:, None, None] * basis.overlaps_m[0, functions, functions]
        if run.earthing_ohm is not None:
            at_foot = basis.runs[index].ends[0]
            in_series = ground.series_ohm(run.earthing_ohm) / UNIT_OHM
            block[:, functions, functions] += in_series * np.outer(at_foot, at_foot)


def internal_impedance(wire: Conductor, frequency_hz: Floats) -> Complexes:
    """In Ω/m: R·(γa/2)·I0(γa)/I1(γa) for each solid round subconductor, with (γa)² = jωµ0/(πR) (Schelkunoff, 1934)."""
    resistance = wire.resistance_ohm_km / 1000
    if not resistance:
        return np.zeros(len(frequency_hz), dtype=complex)
    argument = np.sqrt(2j * frequency_hz * MU0_H_M / resistance)
    # The Bessel functions fail for huge arguments, where their ratio is 1 anyway.
    bounded = argument * np.minimum(1, 1e6 / np.abs(argument))
    return np.asarray(resistance * argument / 2 * special.ive(0, bounded) / special.ive(1, bounded) / wire.bundle)
