"""A task over one ground: finds the solution at each frequency among those that are kept, or computes it."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from linefield.engines.solved import sizes
from linefield.engines.solved.absorber import Continuation, continuation
from linefield.engines.solved.band_solution import BandSetup, BandSolution, solve_band
from linefield.engines.solved.bands import plan_bands
from linefield.engines.solved.excitation import discharges_of, excite
from linefield.engines.solved.fill import Fill, fill
from linefield.engines.solved.fineness import DRAFT, Fineness
from linefield.engines.solved.mesh import Mesh, PieceLayout, longest_piece_m
from linefield.engines.solved.terminals import bare_wires, closing_ohm
from linefield.engines.task import Task
from linefield.ground.base import GroundSurface, WireGround
from linefield.model.route import on_the_axis
from linefield.model.sources import Converter
from linefield.model.wiring import built_wiring
from linefield.numerics.frequency_band import FrequencyBand
from linefield.progress import Progress, part_of
from linefield.units import Floats, Indices, wavenumber

_MOST_IN_ONE_GROUND = 16
_CASES_PER_PIECE = 25
"""About the most that the discharges on one piece need."""


class SolvedRows(NamedTuple):
    rows: Indices
    """Some of the frequencies that were asked for."""
    solution: BandSolution
    own_rows: Indices
    """Where its band has them."""


class Meshes:
    """Those of a task, at any fineness and frequency. They do not depend on the ground."""

    def __init__(self, task: Task) -> None:
        scenario = task.scenario
        self.task = task
        self.wires = bare_wires(scenario.line)
        self.discharges = discharges_of(scenario.line, scenario.placed_sources)
        self.sources = len(self.discharges) + sum(isinstance(source, Converter) for source in scenario.sources)
        self._discharges_m = np.array([discharge.chainage_m for discharge in self.discharges])
        self._layouts: dict[tuple[Continuation, float], PieceLayout] = {}

    def beyond(self, fineness: Fineness) -> Continuation:
        places_m = np.concatenate([self.task.places_m, on_the_axis(self._discharges_m)])
        return continuation(self.wires, places_m, fineness)

    def mesh(self, fineness: Fineness, top_hz: float) -> Mesh:
        k = float(wavenumber(top_hz))
        beyond = self.beyond(fineness)
        longest_m = longest_piece_m(k)
        layout = self._layouts.setdefault((beyond, longest_m), PieceLayout(self.wires, beyond, longest_m))
        return Mesh(layout, k, fineness)

    def bands(self, frequency_hz: Floats, fineness: Fineness) -> Iterator[tuple[Mesh, FrequencyBand]]:
        return plan_bands(frequency_hz, partial(self.mesh, fineness))

    def work(self, frequency_hz: Floats, fineness: Fineness) -> Iterator[float]:
        """Of each band, as `sizes.work` counts it."""
        for mesh, band in self.bands(frequency_hz, fineness):
            yield self.work_of(mesh, band)

    def work_of(self, mesh: Mesh, band: FrequencyBand) -> float:
        starts_m = [piece.start_m for piece in mesh.pieces.pieces]
        on_pieces = np.bincount(np.searchsorted(starts_m, self._discharges_m))
        of_ports = 2 * len(self.wires.conductors)
        of_discharges = int(np.minimum(on_pieces, _CASES_PER_PIECE).sum())
        return sizes.work(mesh, band, cases=of_ports + of_discharges, points=len(self.task.places_m))


class Problem:
    def __init__(self, meshes: Meshes, ground: GroundSurface) -> None:
        self.meshes = meshes
        self.task = meshes.task
        self._ground = ground
        highest_m = built_wiring(meshes.wires).top_m
        self._top_m = highest_m + float(self.task.places_m[:, 2].max(initial=highest_m))
        self._shared_grounds: list[WireGround] = []

    def solutions(self, frequency_hz: Floats, fineness: Fineness, progress: Progress) -> Iterator[SolvedRows]:
        """For ascending frequencies."""
        shelf = self.task.kept.currents
        key = self.meshes.wires, self._ground, fineness, self.meshes.discharges
        beyond = self.meshes.beyond(fineness)
        is_open = np.ones(len(frequency_hz), dtype=bool)
        for solution in shelf.under(key):
            setup = solution.setup
            rows = np.flatnonzero(is_open & np.isin(frequency_hz, setup.band.frequency_hz))
            if rows.size and setup.mesh.layout.beyond.holds(beyond) and setup.ground.top_m >= self._top_m:
                is_open[rows] = False
                yield SolvedRows(rows, solution, np.searchsorted(setup.band.frequency_hz, frequency_hz[rows]))

        open_hz = frequency_hz[is_open]
        done = 0
        for mesh, band in self.meshes.bands(open_hz, fineness):
            count = len(band.frequency_hz)
            report = part_of(progress, done / len(open_hz), (done + count) / len(open_hz))
            solution = self.solved(mesh, band, open_hz, report, with_companion=fineness != DRAFT)
            shelf.put(key, solution)
            done += count
            yield SolvedRows(np.searchsorted(frequency_hz, band.frequency_hz), solution, np.arange(count))

    def solved(
        self, mesh: Mesh, band: FrequencyBand, all_hz: Floats, progress: Progress, with_companion: bool
    ) -> BandSolution:
        """`all_hz` are the frequencies of this band and of those that will follow."""
        excitation = excite(mesh, self.meshes.discharges)
        port_ohm = closing_ohm(self.task.scenario.line, excitation.ports)
        ground = self._ground_for(band, all_hz)
        setup = BandSetup(mesh=mesh, excitation=excitation, band=band, ground=ground, port_ohm=port_ohm)
        return solve_band(setup, self._fill, progress, with_companion)

    def _fill(self, mesh: Mesh, ground: WireGround) -> Fill:
        shelf = self.task.kept.fills
        key = self.meshes.wires, self._ground, mesh.fineness, mesh.layout.beyond, mesh.k, ground.k.tobytes()
        if kept := shelf.under(key):
            return kept[0]  # type: ignore[no-any-return]
        filled = fill(mesh, ground)
        shelf.put(key, filled)
        return filled

    def _ground_for(self, band: FrequencyBand, all_hz: Floats) -> WireGround:
        """A few frequencies share one ground, whose tables then serve the next fineness too."""
        if band.is_interpolated or len(all_hz) > _MOST_IN_ONE_GROUND:
            return self._ground.under_wires(band.computed_hz, self._top_m)
        for ground in self._shared_grounds:
            if np.isin(band.frequency_hz, ground.frequency_hz).all():
                return ground.part(np.searchsorted(ground.frequency_hz, band.frequency_hz))
        self._shared_grounds.append(self._ground.under_wires(all_hz, self._top_m))
        return self._ground_for(band, all_hz)
