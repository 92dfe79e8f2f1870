"""The field of a line with solved currents over many frequencies, with an estimate of its error.

Frequencies are taken in bands that share a mesh. Each is solved on two meshes, and the difference is the estimate.
Frequencies at which it misses the target are solved again on a finer mesh.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from linefield.currents.chain import Chain, build_chain
from linefield.currents.excitation import Excitation, excite
from linefield.currents.solved import GroundAt, SolvedCurrents, solve_currents, stored_values
from linefield.engines.point_fields import PointFields, relative_error
from linefield.errors import InputError
from linefield.ground.base import GroundSurface, WireGround
from linefield.model import solvable
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.numerics.frequency_band import FrequencyBand
from linefield.progress import Progress, part_of
from linefield.solver.radiation import radiate
from linefield.units import SPEED_OF_LIGHT_M_S, Floats, format_frequency

TARGET_ERROR = 10 ** (0.5 / 20) - 1
FINENESS = (0.7, 1.0, 1.45, 2.1, 3.0)
MAX_BAYS = 1000
MAX_PIECE_FUNCTIONS = 1800
MAX_STORED_VALUES = 30_000_000
MAX_WORK = 6e9
"""Kernel values, or what takes as long: roughly twenty minutes."""
_NODES = 16
_NODE_RADIANS = 6.0
"""The phase from the middle of a band to its edge that so many nodes follow."""
_DENSE_RATIO, _SPARSE_RATIO = 3.0, 40.0
_CHEAP_WORK = 3e7
_ERROR_PER_RESIDUAL = 50
"""An earth wire's current cancels much of the field, so a small error of the current can be a larger one of H."""


def mesh_for(scenario: Scenario, top_hz: float, points_m: Floats, fineness: float = 1.0) -> Chain:
    line = scenario.line
    discharges = [source.positions_on(line).max() for source in scenario.sources if isinstance(source, Corona)]
    farthest_m = float(np.abs(points_m[:, 0]).max(initial=0)), float(max([points_m[:, 1].max(initial=0), *discharges]))
    return build_chain(line, top_hz, fineness, farthest_m)


def _fits(chain: Chain, frequencies: int = 1) -> bool:
    largest = max(len(piece.functions) for piece, _ in chain.pieces)
    return (
        largest <= MAX_PIECE_FUNCTIONS
        and len(chain.bays_m) <= MAX_BAYS
        and frequencies * stored_values(chain) <= MAX_STORED_VALUES
    )


def _work(excitation: Excitation, band: FrequencyBand, points: int) -> float:
    chain, cases, count = excitation.chain, len(excitation.functions), len(band.frequency_hz)
    sizes = np.array([len(piece.functions) for piece, _ in chain.pieces], dtype=float)
    fill = 30 * sizes.max() ** 2 + stored_values(chain) / 2 + 6 * sizes.sum() * points
    solve = (sizes**3).sum() / 400 + sizes.sum() ** 2 * (cases + 3) / 200 + sizes.sum() * points * cases / 100
    solve += stored_values(chain) / 4 + 1000
    return float(len(band.computed_hz) * fill + count * solve)


def plan_bands(
    scenario: Scenario, frequency_hz: Floats, points_m: Floats, fineness: float
) -> Iterator[tuple[slice, Excitation, FrequencyBand]]:
    """From the top down, for ascending frequencies."""
    stop = len(frequency_hz)
    while stop:
        top_hz = float(frequency_hz[stop - 1])
        excitation = excite(mesh_for(scenario, top_hz, points_m, fineness), scenario.sources)
        chain = excitation.chain
        reach_m = max(np.ptp(piece.extent_m) + 2 * piece.ends_m[:, 2].max() for piece, _ in chain.pieces)
        width_hz = _NODE_RADIANS * SPEED_OF_LIGHT_M_S / (np.pi * reach_m)
        start = int(np.searchsorted(frequency_hz, max(top_hz / _DENSE_RATIO, top_hz - width_hz)))
        start = max(start, stop - max(MAX_STORED_VALUES // (3 * chain.offsets[-1] * len(excitation.functions)), 1))
        if stop - start <= _NODES or not _fits(chain, _NODES):
            # Few frequencies share a band only if they need nearly the same mesh.
            lowest_hz = top_hz / (_SPARSE_RATIO if top_hz < 2.5e6 else 1.3)
            room = np.clip(MAX_STORED_VALUES // 3 // stored_values(chain), 1, _NODES - 1)
            start = max(int(np.searchsorted(frequency_hz[:stop], lowest_hz)), stop - room)
        # The coarsest mesh has other nodes, so that the estimate sees an error of interpolation too.
        yield slice(start, stop), excitation, FrequencyBand(frequency_hz[start:stop], _NODES - (fineness < 1))
        stop = start


def require_solvable(scenario: Scenario, frequency_hz: Floats, points_m: Floats, grounds: int = 1) -> None:
    line, top_hz = scenario.line, float(frequency_hz[-1])
    if problems := list(solvable.problems_at(line, frequency_hz)):
        raise InputError(*(f"{scenario.origin}: {problem}" for problem in problems))
    spans_matter = line.towers or any(path.sag_m for path in line.paths)
    per_span = len(line.conductors) * 4 * min(line.span_m, line.length_m) * top_hz / SPEED_OF_LIGHT_M_S
    advice = "ask for lower or fewer frequencies, fewer points, or a shorter line"
    if (spans_matter and per_span > MAX_PIECE_FUNCTIONS) or not _fits(mesh_for(scenario, top_hz, points_m)):
        raise InputError(
            f"{scenario.origin}: at {format_frequency(top_hz)} this line is too large to solve. The limits are "
            f"{MAX_BAYS:,} spans, {MAX_PIECE_FUNCTIONS:,} unknowns in a span, and a matrix of "
            f"{MAX_STORED_VALUES * 16 / 1e6:.0f} MB; ask for lower frequencies, or a shorter line with continues = true"
        )
    work = 0.0
    for _, excitation, band in plan_bands(scenario, frequency_hz, points_m, 1.0):
        if (work := work + 1.5 * grounds * _work(excitation, band, len(points_m))) > MAX_WORK:
            raise InputError(
                f"{scenario.origin}: {len(frequency_hz):,} frequencies at {len(points_m):,} points on this line are "
                f"past the limit of work for solved currents, which is about twenty minutes; {advice}"
            )


def ground_source(scenario: Scenario, ground: GroundSurface, all_hz: Floats, points_m: Floats) -> GroundAt:
    """The ground at some frequencies. Its tables are kept for the next mesh, and a few frequencies share one."""
    highest_m = max(path.height_m for path in scenario.line.paths)
    top_m = highest_m + max(highest_m, float(points_m[:, 2].max(initial=0)))

    @lru_cache(maxsize=24)
    def cached(frequency_hz: tuple[float, ...]) -> WireGround:
        return ground.under_wires(np.array(frequency_hz), top_m)

    def ground_at(frequency_hz: Floats) -> WireGround:
        start = int(np.searchsorted(all_hz, frequency_hz[0]))
        rows = slice(start, start + len(frequency_hz))
        if len(all_hz) <= _NODES and np.array_equal(all_hz[rows], frequency_hz):
            return cached(tuple(all_hz)).part(rows)
        return cached(tuple(frequency_hz))

    return ground_at


def solved_currents(
    scenario: Scenario, ground: GroundSurface, frequency_hz: Floats, fineness: float = 1.0
) -> Iterator[SolvedCurrents]:
    """The currents alone, band by band from the top."""
    nowhere = np.zeros((0, 3))
    require_solvable(scenario, frequency_hz, nowhere)
    ground_at = ground_source(scenario, ground, frequency_hz, nowhere)
    for _, excitation, band in plan_bands(scenario, frequency_hz, nowhere, fineness):
        yield solve_currents(excitation, ground_at, band, part_of(None, 0, 1))


def on_one_mesh(
    scenario: Scenario, ground_at: GroundAt, frequency_hz: Floats, points_m: Floats, fineness: float, progress: Progress
) -> PointFields:
    """Its `error` holds only what the iteration left."""
    result = None
    for rows, excitation, band in plan_bands(scenario, frequency_hz, points_m, fineness):
        report = part_of(progress, 1 - rows.stop / len(frequency_hz), 1 - rows.start / len(frequency_hz))
        currents = solve_currents(excitation, ground_at, band, part_of(report, 0, 0.6))
        fields = radiate(currents, ground_at, points_m, part_of(report, 0.6, 1))
        fields.error[:] = _ERROR_PER_RESIDUAL * currents.residual[:, None]
        fields.input_ohm = currents.input_impedance_ohm()
        result = result or fields.picked(np.zeros(len(frequency_hz), dtype=int), np.arange(len(points_m)))
        result.put(np.arange(rows.start, rows.stop), fields)
    assert result is not None
    result.target_error = TARGET_ERROR
    return result


def mesh_difference(fine: PointFields, coarse: PointFields) -> Floats:
    """The change of the components' sizes, as a share of |H| or of |E|, whichever is more."""
    assert fine.electric_power is not None and coarse.electric_power is not None
    magnetic, electric = (
        relative_error(np.linalg.norm(np.sqrt(ours) - np.sqrt(theirs), axis=-1), ours)
        for ours, theirs in ((fine.power, coarse.power), (fine.electric_power, coarse.electric_power))
    )
    return np.maximum(magnetic, electric)


def solve_fields(
    scenario: Scenario,
    ground: GroundSurface,
    frequency_hz: Floats,
    points_m: Floats,
    progress: Progress,
    draft: bool = False,
) -> PointFields:
    """At ascending, distinct frequencies. A draft has the coarsest mesh, and no estimate."""
    ground_at, everywhere = ground_source(scenario, ground, frequency_hz, points_m), np.arange(len(points_m))
    result = on_one_mesh(
        scenario, ground_at, frequency_hz, points_m, FINENESS[0], part_of(progress, 0, 1 if draft else 0.25)
    )
    result.error[:] = np.nan
    rows = np.arange(0 if draft else len(frequency_hz))
    allowed = 0.0
    for fineness, shares in zip(FINENESS[1:], pairwise((0.25, 0.7, 0.85, 0.95, 1.0)), strict=False):
        if not len(rows):
            break
        plan = list(plan_bands(scenario, frequency_hz[rows], points_m, fineness))
        work = sum(_work(excitation, band, len(points_m)) for _, excitation, band in plan)
        if allowed and (work > allowed or not _fits(plan[0][1].chain)):
            break
        allowed = allowed or max(_CHEAP_WORK, work)
        finer = on_one_mesh(scenario, ground_at, frequency_hz[rows], points_m, fineness, part_of(progress, *shares))
        finer.error = np.maximum(finer.error, mesh_difference(finer, result.picked(rows, everywhere)))
        result.put(rows, finer)
        rows = rows[~(finer.error <= TARGET_ERROR).all(axis=1)]
    progress(1.0)
    return result
