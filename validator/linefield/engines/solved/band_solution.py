"""A line solved for its unit cases, over a band of frequencies.

In a scan the equations are interpolated, since they are smooth, and are reduced to the patterns of current that the
band needs. The currents are not interpolated: the reduced equations are solved at every frequency, resonances and all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.assembly import assemble
from linefield.engines.solved.excitation import Excitation
from linefield.engines.solved.fill import UNIT_OHM, Fill
from linefield.engines.solved.fineness import COARSER_REDUCTION
from linefield.engines.solved.iteration import joined, solve_system
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.reduction import reduced_bases
from linefield.engines.solved.scan import Scan
from linefield.engines.solved.sizes import filled_values
from linefield.engines.solved.system import System, join_frequencies
from linefield.ground.base import WireGround
from linefield.numerics.arrays import in_slices, single
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.threads import in_parallel
from linefield.progress import Progress
from linefield.units import Complexes, Floats

_VALUES_PER_FILL = 75_000_000
_FILLING_SHARE_OF_A_SCAN = 0.6


class Patterns(NamedTuple):
    """Currents on one piece, as amounts of its functions [computed frequency or 1, function, pattern]."""

    current: Complexes
    charge: Complexes
    """The amounts whose derivative is the charge. They differ at a discharge, and in an absorber."""
    amounts: Complexes | None
    """In a scan, as [frequency, pattern, case]. Otherwise the patterns are the cases."""

    @property
    def nbytes(self) -> int:
        return sum(values.nbytes for values in self if values is not None)


class Currents(NamedTuple):
    """Of all unit cases."""

    patterns: list[Patterns]
    at_ports: Complexes
    """In A, as [frequency, port, case]."""
    residual: Floats
    at: "Callable[[Floats], Currents] | None" = None
    """In a continuous band, gives them at other frequencies."""

    @property
    def nbytes(self) -> int:
        return sum(own.nbytes for own in self.patterns)


@dataclass(frozen=True, eq=False)
class BandSetup:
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

    def at(self, frequency_hz: Floats) -> "BandSolution":
        """At its own frequencies, or in a continuous band at any."""
        band = self.setup.band
        if np.array_equal(frequency_hz, band.frequency_hz):
            return self
        currents = [own.at(frequency_hz) for own in self.currents if own.at]
        return BandSolution(replace(self.setup, band=band.at(frequency_hz)), currents)

    @property
    def nbytes(self) -> int:
        of_currents = sum(own.nbytes for own in self.currents)
        of_bases = sum(basis.nbytes for basis in self.setup.mesh.bases)
        return of_currents + self.setup.ground.nbytes + of_bases


def solve_band(
    setup: BandSetup, fill: Callable[[Mesh, WireGround], Fill], progress: Progress, with_companion: bool
) -> BandSolution:
    mesh = setup.mesh
    solvers = [_BandSolver(setup, is_coarse=False)]
    if with_companion:
        solvers.append(_BandSolver(replace(setup, excitation=setup.excitation.coarser(mesh)), is_coarse=True))
    # The companion's equations differ only in its absorber and in its impressed charges.
    share_equations = not (mesh.layout.line.continues or setup.excitation.of_discharges.size)
    filling_share = _FILLING_SHARE_OF_A_SCAN if setup.band.is_interpolated else 1

    count = len(setup.band.computed_hz)
    for rows in in_slices(count, _VALUES_PER_FILL // filled_values(mesh)):
        ground = setup.ground.part(rows)
        filled = fill(mesh, ground)
        if share_equations:
            systems = [solvers[0].assembled(filled, ground.k)] * len(solvers)
        else:
            systems = [solver.assembled(filled, ground.k) for solver in solvers]
        in_parallel(_BandSolver.solve, solvers, systems)
        progress(rows.stop / count * filling_share)
    currents = in_parallel(_BandSolver.finish, solvers)
    progress(1.0)
    return BandSolution(setup, currents)


class _BandSolver:
    """For the result or for its companion. It is given the computed frequencies a few at a time."""

    def __init__(self, setup: BandSetup, is_coarse: bool) -> None:
        self._setup = setup
        self._is_coarse = is_coarse
        self._systems: list[System] = []
        self._solved: list[tuple[Complexes, Floats]] = []

    def assembled(self, filled: Fill, k: Floats) -> System:
        setup = self._setup
        stretches = setup.mesh.stretches(k, self._is_coarse)
        return assemble(setup.mesh, filled, k, stretches, setup.excitation, setup.port_ohm)

    def solve(self, system: System) -> None:
        self._solved.append(solve_system(self._coarsened(system) if self._is_coarse else system))
        if not self._setup.band.is_interpolated:  # Only a scan needs them all again.
            self._systems.clear()
        self._systems.append(system)

    def _coarsened(self, system: System) -> System:
        """With the functions that the companion lacks held at 0."""
        is_free = [flags.copy() for flags in system.is_free]
        for piece, flags in enumerate(is_free):
            basis = self._setup.mesh.basis(piece)
            flags[: basis.count] = basis.is_coarse
        return replace(system, is_free=is_free)

    def finish(self) -> Currents:
        unknowns, residual = joined(self._solved)
        if self._setup.band.is_interpolated:
            return self._scanned(unknowns)
        system = self._systems[-1]
        patterns = self._patterns([(unknowns[:, place], None) for place in system.places])
        return Currents(patterns, self._at_ports(system, unknowns), residual)

    def _scanned(self, at_nodes: Complexes) -> Currents:
        mesh = self._setup.mesh
        error = mesh.fineness.reduction_error
        if self._is_coarse:
            error *= COARSER_REDUCTION
        bases, is_free = reduced_bases(mesh, self._systems[-1], at_nodes, error)
        reduced = join_frequencies([system.projected(bases, is_free) for system in self._systems])
        self._systems.clear()
        band = self._setup.band
        scan = Scan(reduced, band, replace(mesh.fineness, reduction_error=error))

        def currents_at(frequency_hz: Floats) -> Currents:
            amounts, residual = scan.at(frequency_hz)
            parts = [(basis[None], amounts[:, place]) for basis, place in zip(bases, reduced.places, strict=True)]
            return Currents(self._patterns(parts), self._at_ports(reduced, amounts), residual)

        currents = currents_at(band.frequency_hz)
        return currents._replace(at=currents_at) if band.continuous_hz else currents

    def _patterns(self, parts: Sequence[tuple[np.ndarray, Complexes | None]]) -> list[Patterns]:
        """From each piece's patterns as [frequency or 1, unknown, pattern], and their amounts."""
        setup = self._setup
        stretches = setup.mesh.stretches(setup.ground.k, self._is_coarse)
        patterns = []
        for (unknowns, amounts), cases, stretch in zip(parts, setup.excitation.of_pieces, stretches, strict=True):
            functions, impressed = cases.charges.shape
            current = unknowns[:, :functions]
            charge = current + single(cases.charges) @ unknowns[:, unknowns.shape[1] - impressed :]
            if stretch is not None:
                charge = charge / stretch
            patterns.append(Patterns(current, charge, amounts))
        return patterns

    def _at_ports(self, system: System, unknowns: Complexes) -> Complexes:
        """By reciprocity, what drives a port also reads its current."""
        at_feet = system.drive[:, : len(self._setup.excitation.ports)] * UNIT_OHM
        return (at_feet.T @ unknowns).astype(complex)
