"""The current along every wire of a line."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.fields import solvable_meshes
from linefield.engines.solved.fineness import FINENESSES
from linefield.engines.solved.pieces import Piece, Shape
from linefield.engines.solved.problem import Problem, SolvedRows
from linefield.engines.solved.terminals import terminate
from linefield.engines.task import Task
from linefield.model.line import AT_A_SUPPORT_M
from linefield.model.scenario import Scenario
from linefield.model.wiring import TOWER
from linefield.numerics.arrays import squared
from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA
from linefield.progress import part_of
from linefield.units import Floats

_LONGEST_STEP_M = 25.0


def wire_currents(task: Task) -> pd.DataFrame:
    """Over the task's one ground. Current counts away from the converter, up, or away from a lead."""
    (ground,) = task.grounds
    problem = Problem(solvable_meshes(task), ground)
    with SINGLE_THREADED_ALGEBRA:
        solutions = problem.solutions(task.frequency_hz, FINENESSES[0], part_of(None, 0, 1))
        parts: list[pd.DataFrame] = []
        for found in solutions:
            parts += _of_runs(found, task.scenario)
    table = pd.concat(parts)
    _, end_m = task.scenario.line.ends_m
    is_built = table["along_m"] <= end_m + AT_A_SUPPORT_M  # A line that continues was solved further.
    table = table[is_built & (table["current_a"] > 0)]
    return table.sort_values(["frequency_hz", "part", "wire", "along_m", "z_m"], ignore_index=True)


def _of_runs(found: SolvedRows, scenario: Scenario) -> Iterator[pd.DataFrame]:
    _, solution, rows = found
    mesh = solution.setup.mesh
    currents = solution.currents[0]
    frequency_hz = solution.setup.band.frequency_hz[rows]
    weights = terminate(solution.setup, currents, rows, scenario).weights
    for index, piece in enumerate(mesh.pieces.pieces):
        basis = mesh.basis(index)
        patterns, _, amounts = currents.patterns[index]
        of_functions = patterns[rows] @ weights if amounts is None else patterns @ (amounts[rows] @ weights)
        for number, run in enumerate(basis.shape.runs):
            shares = _even_shares(basis, number)
            current_a = basis.runs[number].at(shares)[0].T @ of_functions[:, basis.functions_of[number]]
            x, y, z, along_m = np.tile(_where_m(piece, basis.shape, number, shares), len(rows))
            has_one_source = current_a.shape[2] == 1
            yield pd.DataFrame(
                {
                    "frequency_hz": np.repeat(frequency_hz, len(shares)),
                    "wire": "tower" if run.conductor == TOWER else scenario.line.names[run.conductor],
                    "part": _part(basis.shape, number),
                    "x_m": x,
                    "y_m": y,
                    "z_m": z,
                    "current_a": np.sqrt(squared(current_a).sum(axis=2)).ravel(),
                    "phase_deg": np.angle(current_a, deg=True).ravel() if has_one_source else np.nan,
                    "along_m": along_m,
                }
            )


def _part(shape: Shape, run: int) -> str:
    if run < shape.conductors:
        return "span"
    return "tower" if shape.runs[run].conductor == TOWER else "lead"


def _where_m(piece: Piece, shape: Shape, run: int, shares: Floats) -> Floats:
    """As [x, y, z or chainage, place]. A rod has the chainage of its station."""
    points_m, _ = shape.curves.at(run, shares)
    if run < shape.conductors:
        along_m = piece.start_m + shares * (piece.end_m - piece.start_m)
    elif shape.is_at_the_end(shape.runs[run]):
        along_m = np.full(len(shares), piece.end_m)
    else:
        along_m = np.full(len(shares), piece.start_m)
    where_m = np.vstack([piece.frame.placed(points_m).T, along_m])
    return where_m.round(5) + 0.0  # The sum turns -0.0 into 0.0.


def _even_shares(basis: Basis, run: int) -> Floats:
    """The middles of equal steps within each element."""
    shares = []
    for start, end, degree, _ in basis.runs[run].elements:
        count = max(degree, math.ceil((end - start) * basis.shape.runs[run].length_m / _LONGEST_STEP_M))
        shares.append(start + (end - start) * (np.arange(count) + 0.5) / count)
    return np.concatenate(shares)
