"""The unit cases that a line is solved for. Every source, and every termination, is a sum of them.

Each lead's foot is a port, with 1 V as its case. The discharges on a piece share a few cases, so that hundreds of them
about a few towers cost little.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.mesh import Mesh
from linefield.model.line import Line
from linefield.model.sources import Converter, Corona
from linefield.model.wiring import TOWER
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Floats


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
    return tuple(
        Discharge(source.conductor_on(line) or 0, chainage_m, source.coupling == "shunt")
        for source in sources
        if isinstance(source, Corona)
        for chainage_m in source.positions_on(line).tolist()
    )


def excite(mesh: Mesh, discharges: Sequence[Discharge]) -> Excitation:
    pieces = mesh.pieces.pieces
    conductor, chainage_m, is_shunt = np.array(discharges, dtype=float).reshape(-1, 3).T
    piece_of = np.searchsorted([piece.end_m for piece in pieces[:-1]], chainage_m)
    of_pieces = []
    rows = []
    for index, piece in enumerate(pieces):
        basis = mesh.basis(index)
        cases = []
        for shunt, pattern in enumerate((_gap_voltages, _injected_charges)):
            own = np.flatnonzero((piece_of == index) & (is_shunt == shunt))
            share = ((chainage_m[own] - piece.start_m) / (piece.end_m - piece.start_m)).clip(0, 1)
            patterns = np.zeros((basis.count, len(own)))
            for run in np.unique(conductor[own]).astype(int):
                on_run = conductor[own] == run
                patterns[basis.functions_of[run], on_run] = pattern(basis, run, share[on_run])
            unit_cases, amounts = _spanning(patterns)
            cases.append(unit_cases)
            rows.append(np.zeros((len(amounts), len(discharges))))
            rows[-1][:, own] = amounts
        of_pieces.append(PieceCases(*cases))
    return Excitation(_ports(mesh), tuple(of_pieces), np.concatenate(rows))


def _ports(mesh: Mesh) -> tuple[Port, ...]:
    ports = []
    for piece in sorted({0, len(mesh.pieces.pieces) - 1}):
        shape = mesh.basis(piece).shape
        for index, run in enumerate(shape.runs):
            if run.earthing_ohm is not None and run.conductor != TOWER:
                ports.append(Port(run.conductor, not shape.is_at_the_end(run), piece, index))
    return tuple(ports)


def _gap_voltages(basis: Basis, run: int, share: Floats) -> Floats:
    """The voltage 2·Zc·I launches I both ways, with Zc that of the wire alone over a perfect ground."""
    height_m = basis.shape.curves.at(run, share)[0][:, 2]
    twice_surge_ohm = FREE_SPACE_IMPEDANCE_OHM / np.pi * np.log(2 * height_m / basis.shape.runs[run].radius_m)
    return np.asarray(twice_surge_ohm * basis.runs[run].at(share)[0])


def _injected_charges(basis: Basis, run: int, share: Floats) -> Floats:
    """1 A that enters the wire is a step of the current which leaves no charge behind.

    So the opposite of a step's charge is impressed, as closely as the functions' charges can form it.
    """
    functions = basis.functions_of[run]
    own = basis.runs[run]
    speed_m = np.linalg.norm(basis.shape.curves.at(run, share)[1], axis=1)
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
    count = int((sizes > 1e-7 * sizes[0]).sum())
    return columns[:, :count] * sizes[0], amounts[:count] * (sizes[:count, None] / sizes[0])
