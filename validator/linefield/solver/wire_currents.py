"""The current on every wire of a line with solved currents."""

import numpy as np
import pandas as pd

from linefield.currents.samples import shapes
from linefield.currents.solved import SolvedCurrents
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model.drawing import TOWER
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import squared
from linefield.solver.solved_bands import solved_currents
from linefield.units import Floats, wavenumber

MAX_FREQUENCIES = 200


def wire_currents(scenario: Scenario, ground: GroundSurface, frequency_hz: Floats) -> pd.DataFrame:
    """A row for each frequency and the middle of each segment. Current counts toward +y, up, or away from a lead."""
    if not scenario.line.is_solved:
        raise InputError(f'{scenario.origin}: the currents on the wires are given only with currents = "solved"')
    if len(frequency_hz) > MAX_FREQUENCIES:
        raise InputError(
            f"{scenario.origin}: the currents on the wires are given at {MAX_FREQUENCIES} frequencies at most"
        )
    parts = solved_currents(scenario, ground, np.unique(frequency_hz))
    table = pd.concat(_at_one(part, row) for part in parts for row in range(len(part.band.frequency_hz)))
    table = table[table["y_m"] <= scenario.line.ends_m[1] + 1e-6]
    return table.sort_values(["frequency_hz", "part", "wire", "y_m", "z_m"], ignore_index=True)


def _at_one(currents: SolvedCurrents, row: int) -> pd.DataFrame:
    chain, frequency_hz = currents.chain, currents.band.frequency_hz[row : row + 1]
    by_function = currents.of_cases_a[row] @ currents.weights(slice(row, row + 1))[0]
    keys, values = [], []
    for (piece, shift_m), offset in zip(chain.pieces, chain.offsets, strict=False):
        function, segment, shape, sign = piece.parts
        middle = shapes(wavenumber(frequency_hz), piece.length_m, np.array([0.5]))[0][0, segment, shape, 0]
        place = (piece.starts_m + piece.ends_m) / 2 + [0, shift_m, 0]
        keys.append(np.column_stack([place + 1e-9, piece.conductor, piece.direction[:, 1] > 0])[segment].round(6))
        values.append((sign * middle)[:, None] * by_function[offset + function])
    # A segment that two pieces share carries functions of both.
    segments, which = np.unique(np.concatenate(keys), axis=0, return_inverse=True)
    total = np.zeros((len(segments), by_function.shape[1]), dtype=complex)
    np.add.at(total, which.ravel(), np.concatenate(values))
    x, y, z, conductor, is_span = segments.T
    table = pd.DataFrame(
        {
            "frequency_hz": frequency_hz[0],
            "wire": np.array([*chain.line.names, "tower"], dtype=object)[conductor.astype(int)],
            "part": np.select([conductor == TOWER, is_span > 0], ["tower", "span"], "lead"),
            "x_m": x,
            "y_m": y,
            "z_m": z,
            "current_a": np.sqrt(squared(total).sum(axis=1)),
            "phase_deg": np.angle(total[:, 0], deg=True) if total.shape[1] == 1 else np.nan,
        }
    )
    return table[table["current_a"] > 0]
