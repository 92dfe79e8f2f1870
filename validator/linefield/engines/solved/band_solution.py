"""A line solved for its unit cases, over a band of frequencies.

In a scan the equations are interpolated, since they are smooth. The currents are not: they are solved at every
frequency, so no resonance can be stepped over.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.assembly import assemble
from linefield.engines.solved.excitation import Excitation
from linefield.engines.solved.fill import UNIT_OHM, Fill
from linefield.engines.solved.fineness import COARSER_REDUCTION
from linefield.engines.solved.iteration import solve_system
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.reduction import reduced_bases
from linefield.engines.solved.scan import solve_scan
from linefield.engines.solved.sizes import filled_values
from linefield.engines.solved.system import System, join_frequencies
from linefield.ground.base import WireGround
from linefield.numerics.arrays import in_slices, single
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.threads import in_parallel
from linefield.progress import Progress, part_of
from linefield.units import Complexes, Floats

_VALUES_PER_FILL = 25_000_000


class Patterns(NamedTuple):
    """Currents on one piece, as amounts of its functions [computed frequency or 1, function, pattern]."""

    current: Complexes
    charge: Complexes
    """The amounts whose derivative is the charge. They differ at a discharge, and in an absorber."""
    amounts: Complexes | None
    """In a scan, as [frequency, pattern, case]. Otherwise the patterns are the cases."""


class Currents(NamedTuple):
    """Of all unit cases, at one fineness."""

    patterns: list[Patterns]
    at_ports: Complexes
    """In A, as [frequency, port, case]."""
    residual: Floats


class BandSetup(NamedTuple):
    mesh: Mesh
    excitation: Excitation
    band: FrequencyBand
    ground: WireGround
    """At the band's computed frequencies."""
    port_ohm: Floats
    """What the ports are closed with."""


@dataclass(frozen=True, eq=False)
class BandSolution:
    setup: BandSetup
    currents: list[Currents]
    """The result, and then its coarser companion if there is one."""

    @property
    def nbytes(self) -> int:
        arrays = [values for own in self.currents for patterns in own.patterns for values in patterns]
        return self.setup.ground.nbytes + sum(values.nbytes for values in arrays if values is not None)


def solve_band(
    setup: BandSetup, fill: Callable[[Mesh, WireGround], Fill], progress: Progress, with_companion: bool
) -> BandSolution:
    mesh, excitation, band, ground, _ = setup
    count = len(band.computed_hz)
    filling_share = 0.6 if band.is_interpolated else 1
    tracks = [_Track(setup, is_coarse) for is_coarse in (False, True)[: 1 + with_companion]]
    for rows in in_slices(count, _VALUES_PER_FILL // filled_values(mesh)):
        part = ground.part(rows)
        filled = fill(mesh, part)
        systems = [tracks[0].assembled(filled, part.k)]
        for track in tracks[1:]:
            has_own_equations = mesh.layout.line.continues or excitation.of_discharges.size
            systems.append(track.assembled(filled, part.k) if has_own_equations else systems[0])
        in_parallel(_Track.add, tracks, systems)
        progress(filling_share * rows.stop / count)
    reports = [part_of(progress, filling_share, 1), part_of(None, 0, 1)]
    return BandSolution(setup, in_parallel(_Track.finish, tracks, reports))


class _Track:
    """Collects the result, or its coarser companion, at the computed frequencies."""

    def __init__(self, setup: BandSetup, is_coarse: bool) -> None:
        self._is_coarse = is_coarse
        self._setup = setup._replace(excitation=setup.excitation.coarser(setup.mesh)) if is_coarse else setup
        self._systems: list[System] = []
        self._solved: list[tuple[Complexes, Floats]] = []

    def assembled(self, filled: Fill, k: Floats) -> System:
        mesh, excitation, _, _, port_ohm = self._setup
        return assemble(mesh, filled, mesh.stretches(k, self._is_coarse), excitation, port_ohm)

    def add(self, system: System) -> None:
        is_free = [flags.copy() for flags in system.is_free]
        for piece, flags in enumerate(is_free if self._is_coarse else ()):
            basis = self._setup.mesh.basis(piece)
            flags[: basis.count] = basis.is_coarse
        self._solved.append(solve_system(replace(system, is_free=is_free)))
        if not self._setup.band.is_interpolated:
            self._systems.clear()
        self._systems.append(system)

    def finish(self, progress: Progress) -> Currents:
        mesh, excitation, band, ground, _ = self._setup
        system = self._systems[-1]
        unknowns, residual = map(np.concatenate, zip(*self._solved, strict=True))
        parts: list[tuple[np.ndarray, Complexes | None]]
        if band.is_interpolated:
            error = mesh.fineness.reduction_error * (COARSER_REDUCTION if self._is_coarse else 1)
            bases, is_free = reduced_bases(mesh, system, unknowns, error)
            system = join_frequencies([own.projected(bases, is_free) for own in self._systems])
            self._systems.clear()
            unknowns, residual = solve_scan(system, band, replace(mesh.fineness, reduction_error=error), progress)
            parts = [(basis[None], unknowns[:, place]) for basis, place in zip(bases, system.places, strict=True)]
        else:
            parts = [(unknowns[:, place], None) for place in system.places]

        patterns = []
        stretches = mesh.stretches(ground.k, self._is_coarse)
        for (vectors, amounts), cases, stretch in zip(parts, excitation.of_pieces, stretches, strict=True):
            functions, impressed = cases.charges.shape
            current = vectors[:, :functions]
            charge = current + single(cases.charges) @ vectors[:, vectors.shape[1] - impressed :]
            patterns.append(Patterns(current, charge if stretch is None else charge / stretch, amounts))
        # By reciprocity, what drives a port also reads its current.
        at_ports = (system.drive[:, : len(excitation.ports)].T * UNIT_OHM) @ unknowns
        return Currents(patterns, at_ports.astype(complex), residual)
