"""The line integral and the paper's dipole sum in high precision."""

from functools import partial

from linefield_references import wire
from linefield_references.precision import Vector, integrate, march, mp


def line_integral(scenario: wire.Scenario, frequency_hz: float, x_m: float, degree: int = 4) -> Vector:
    """Hx, Hy, Hz in A/m: complex for one source, and else the root of the summed powers."""
    rate = wire.phase_rate(scenario, frequency_hz)
    fields = []
    for source in wire.independent_sources(scenario):
        parts = []
        for piece in wire.pieces(mp, scenario, source, frequency_hz):
            edges = march(piece.start, piece.stop, partial(wire.step_along, piece, scenario, x_m, rate))
            parts.append(integrate(partial(wire.integrand, piece, scenario, frequency_hz, x_m), edges, degree))
        fields.append([mp.fsum(column) for column in zip(*parts, strict=True)])
    if len(fields) == 1:
        return fields[0]
    return [mp.norm(list(column)) for column in zip(*fields, strict=True)]


def dipole_sum(scenario: wire.Scenario, frequency_hz: float, x_m: float, elements: int) -> Vector:
    """Complex Hx, Hy, Hz in A/m of one straight conductor fed by a converter, cut into equal elements."""
    (source,) = wire.independent_sources(scenario)
    (piece,) = wire.pieces(mp, scenario, source, frequency_hz)
    length = (piece.stop - piece.start) / elements
    rows = [
        wire.integrand(piece, scenario, frequency_hz, x_m, piece.start + (n + 0.5) * length) for n in range(elements)
    ]
    return [length * mp.fsum(column) for column in zip(*rows, strict=True)]
