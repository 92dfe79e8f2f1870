"""The unit cases that a line is solved for. Every source, and every termination, is a sum of them.

Each lead's foot is a port, with 1 V as its case. The discharges on a piece share a few cases, so that hundreds of them
about a few towers cost little.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.mesh import Mesh
from linefield.model.line import Line
from linefield.model.sources import Converter, Corona
from linefield.model.wiring import TOWER
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Flags, Floats, Indices

_Pattern = Callable[[Basis, int, Floats], Floats]
"""What 1 A of a discharge at each of some shares of a run is made of, as [function of the run, discharge]."""
_NEGLIGIBLE_SHARE = 1e-7
"""Of the largest singular value. Single precision does not hold less."""


class Port(NamedTuple):
    conductor: int
    is_start: bool
    piece: int
    run: int


class Discharge(NamedTuple):
    conductor: int
    chainage_m: float
    is_shunt: bool


class PieceCases(NamedTuple):
    """Each is [function, case]."""

    voltages: Floats
    """In V, of gaps in series."""
    charges: Floats
    """The functions whose charge alone is impressed."""


@dataclass(frozen=True, eq=False)
class Excitation:
    """The cases are those of the ports, and then for each piece its voltages and its charges."""

    ports: tuple[Port, ...]
    of_pieces: tuple[PieceCases, ...]
    of_discharges: Floats
    """What 1 A of each discharge is made of, as [case beyond the ports, discharge]."""

    @cached_property
    def count(self) -> int:
        return len(self.ports) + len(self.of_discharges)

    def coarser(self, mesh: Mesh) -> "Excitation":
        """For the coarser companion, which has no functions to answer the finest charges with."""
        of_pieces = [
            cases._replace(charges=cases.charges * mesh.basis(piece).is_coarse[:, None])
            for piece, cases in enumerate(self.of_pieces)
        ]
        return replace(self, of_pieces=tuple(of_pieces))


def discharges_of(line: Line, sources: Sequence[Converter | Corona]) -> tuple[Discharge, ...]:
    discharges = []
    for source in sources:
        if not isinstance(source, Corona):
            continue
        conductor = source.conductor_on(line) or 0
        for chainage_m in source.positions_on(line).tolist():
            discharges.append(Discharge(conductor, chainage_m, is_shunt=source.coupling == "shunt"))
    return tuple(discharges)


def excite(mesh: Mesh, discharges: Sequence[Discharge]) -> Excitation:
    conductor = np.array([discharge.conductor for discharge in discharges], dtype=np.intp)
    chainage_m = np.array([discharge.chainage_m for discharge in discharges], dtype=float)
    is_shunt = np.array([discharge.is_shunt for discharge in discharges], dtype=bool)
    piece_of = mesh.pieces.piece_at(chainage_m)

    def cases_of(index: int, is_of_the_kind: Flags, pattern: _Pattern) -> tuple[Floats, Floats]:
        """On one piece: the unit cases [function, case], and their amounts in each discharge [case, discharge]."""
        own = np.flatnonzero((piece_of == index) & is_of_the_kind)
        share = mesh.pieces.pieces[index].share_at(chainage_m[own]).clip(0, 1)
        unit_cases, own_amounts = _spanning(_patterns(mesh.basis(index), conductor[own], share, pattern))
        amounts = np.zeros((len(own_amounts), len(discharges)))
        amounts[:, own] = own_amounts
        return unit_cases, amounts

    of_pieces = []
    of_discharges = []
    for index in range(len(mesh.pieces.pieces)):
        voltages, amounts_of_voltages = cases_of(index, ~is_shunt, _gap_voltages)
        charges, amounts_of_charges = cases_of(index, is_shunt, _injected_charges)
        of_pieces.append(PieceCases(voltages, charges))
        of_discharges += [amounts_of_voltages, amounts_of_charges]
    return Excitation(_ports(mesh), tuple(of_pieces), np.concatenate(of_discharges))


def _patterns(basis: Basis, conductor: Indices, share: Floats, pattern: _Pattern) -> Floats:
    """As [function, discharge], for discharges on these conductors and at these shares of a piece."""
    patterns = np.zeros((basis.count, len(share)))
    for run in np.unique(conductor).tolist():
        on_run = conductor == run
        patterns[basis.functions_of[run], on_run] = pattern(basis, run, share[on_run])
    return patterns


def _ports(mesh: Mesh) -> tuple[Port, ...]:
    ports = []
    for piece in sorted({0, len(mesh.pieces.pieces) - 1}):
        shape = mesh.basis(piece).shape
        for index, run in enumerate(shape.runs):
            if run.earthing_ohm is not None and run.conductor != TOWER:
                ports.append(Port(run.conductor, is_start=not shape.is_at_the_end(run), piece=piece, run=index))
    return tuple(ports)


def _gap_voltages(basis: Basis, run: int, share: Floats) -> Floats:
    """The voltage 2·Zc·I launches I both ways. Zc = (η0/2π)·ln(2h/a) is that of the wire alone over a mirror."""
    points_m, _ = basis.shape.curves.at(run, share)
    height_m = points_m[:, 2]
    twice_surge_ohm = FREE_SPACE_IMPEDANCE_OHM / np.pi * np.log(2 * height_m / basis.shape.runs[run].radius_m)
    return np.asarray(twice_surge_ohm * basis.runs[run].at(share)[0])


def _injected_charges(basis: Basis, run: int, share: Floats) -> Floats:
    """1 A that enters the wire is a step of the current which leaves no charge behind.

    So the opposite of a step's charge is impressed, as closely as the functions' charges can form it.
    """
    functions = basis.functions_of[run]
    own = basis.runs[run]
    _, steps_m = basis.shape.curves.at(run, share)
    speed_m = np.linalg.norm(steps_m, axis=1)
    slopes = own.at(share)[1] / speed_m
    overlaps = basis.overlaps_m[1, functions, functions]
    charges = np.zeros(slopes.shape)
    charges[1:] = -np.linalg.solve(overlaps[1:, 1:], slopes[1:])  # The constant has no charge.
    return charges


def _spanning(patterns: Floats) -> tuple[Floats, Floats]:
    """The fewest columns that all patterns are sums of, and the amounts in those sums."""
    if not patterns.size:
        return patterns, np.zeros((0, 0))
    columns, sizes, amounts = np.linalg.svd(patterns, full_matrices=False)
    count = int((sizes > _NEGLIGIBLE_SHARE * sizes[0]).sum())
    return columns[:, :count] * sizes[0], amounts[:count] * (sizes[:count, None] / sizes[0])
