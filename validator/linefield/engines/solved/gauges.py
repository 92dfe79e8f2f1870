"""The currents along each conductor, as gauges of the wires' own resonances.

Each unit case is one gauge on each conductor. So a mode that the sources hardly excite still shows, and so does a wire
that is only weakly coupled to the others.
"""

import numpy as np

from linefield.engines.solved.band_solution import BandSolution
from linefield.model.line import Line
from linefield.numerics.arrays import GOLDEN_SHARE
from linefield.units import Complexes, Floats

PROBES = 16
_SHARES = (np.arange(PROBES) + GOLDEN_SHARE * np.arange(1, PROBES + 1) % 1) / PROBES
"""Of the line. They are uneven, so that no standing wave has a node at all of them."""
_FAINTEST = 3e-3
"""A current that is weaker than this, beside the case's strongest conductor, may be rounding."""


def probes_m(line: Line) -> Floats:
    """The chainages at which the currents are read."""
    start_m, end_m = line.ends_m
    return start_m + _SHARES * (end_m - start_m)


def wire_gauges(solution: BandSolution, chainage_m: Floats) -> Complexes:
    """As [frequency, gauge, probe]."""
    mesh = solution.setup.mesh
    cases = _telling_cases(solution)
    piece_of = mesh.pieces.piece_at(chainage_m)

    probed = []
    for index in np.unique(piece_of).tolist():
        basis = mesh.basis(index)
        shares = mesh.pieces.pieces[index].share_at(chainage_m[piece_of == index])
        patterns, _, amounts = solution.currents[0].patterns[index]
        of_runs = []
        for run in range(basis.shape.conductors):
            of_patterns = basis.runs[run].at(shares)[0].T @ patterns[:, basis.functions_of[run]]
            of_runs.append(of_patterns @ (cases if amounts is None else amounts @ cases))
        probed.append(np.stack(of_runs, axis=1))
    currents = np.concatenate(probed, axis=2).transpose(0, 3, 1, 2)  # As [frequency, case, conductor, probe].

    # A last entry that never turns outweighs what is too faint to be trusted.
    floor = _FAINTEST * np.linalg.norm(currents, axis=-1, keepdims=True).max(axis=2, keepdims=True)
    gauges = np.concatenate([currents, np.broadcast_to(floor, (*currents.shape[:3], 1))], axis=-1)
    return gauges.reshape(len(gauges), -1, PROBES + 1).astype(np.complex64)


def _telling_cases(solution: BandSolution) -> Floats:
    """As [case, column]: each port alone, and all discharges together with uneven strengths."""
    excitation = solution.setup.excitation
    ports = len(excitation.ports)
    discharges = excitation.of_discharges.shape[1]
    if not discharges:
        return np.eye(excitation.count, ports)
    cases = np.eye(excitation.count, ports + 1)
    strengths = np.cos(2 * np.pi * GOLDEN_SHARE * np.arange(discharges))
    cases[ports:, -1] = excitation.of_discharges @ strengths
    return cases
