"""The mean square of the field of corona that is spread evenly along an endless line.

A discharge adds the potential Γ δ(y)/(jω 2πε0) to its conductor. Its slope along the wire, and the fields of all the
currents, must add up to the wire's internal impedance times its current. That gives the currents of each wave
exp(-jβy), and by Parseval's theorem the mean square of a field F is (1/π) ∫ |F(β)|² dβ, from 0 to ∞.

The integral is taken on each side of k by the trapezoidal rule, with β = k (1 + exp(2s))^(±1/2).
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from linefield_references import even_waves
from linefield_references.precision import LIGHT_M_S, Vector, mp, wavenumbers

Keys = dict[str, Any]

_STEP = 0.1
_BELOW_THE_MODES = -6
"""An s. Below it the nodes thin out."""
_FIRST = -7.8
_LAST_BELOW_K = 4.5
_TAIL_NEPERS = 10
_ALONG = 4
"""The place of Ey among the components."""


def rms_fields(
    frequency_hz: float,
    layers: Sequence[Sequence[float]],
    conductors: Sequence[Keys],
    excitation_db: dict[str, float],
    points_m: Sequence[Sequence[float]],
    m: Any = mp,
    fineness: int = 1,
) -> Vector:
    """At each point (x, z), |Hx|, |Hy| and |Hz| in A/m and then |Ex|, |Ey| and |Ez| in V/m.

    `layers` are as in `layers.Layers`, and a perfect ground has none. The conductors have the keys of a scenario.
    """
    k = wavenumbers(m, frequency_hz)[0]
    squares = [k * k, *(wavenumbers(m, frequency_hz, *layer[:2])[1] ** 2 for layer in layers)]
    soil = even_waves.Soil(m, squares, [layer[2] for layer in layers], fineness) if layers else None
    free_space_ohm = 4 * m.pi * LIGHT_M_S / 10**7
    internal = m.diag([m.mpc(internal_ohm_m(wire, frequency_hz)) / free_space_ohm for wire in conductors])
    strengths = [m.mpf(10) ** (excitation_db.get(wire["name"], -math.inf) / 10 - 12) for wire in conductors]
    gap_m = min(math.dist(point, (wire["x_m"], wire["height_m"])) for point in points_m for wire in conductors)

    totals = [m.mpf(0)] * (6 * len(points_m))
    for beta, tau, weight in _waves(m, k, gap_m, _STEP / fineness):
        on_wires, at_points = _per_ampere(m, k, beta, tau, soil, conductors, points_m)
        fields = at_points * m.inverse(internal - on_wires) * (beta / (2 * m.pi * k))
        for row in range(len(totals)):
            power = m.fsum(strength * abs(fields[row, column]) ** 2 for column, strength in enumerate(strengths))
            totals[row] += weight * power / m.pi
    return [m.sqrt(total) * (1 if row % 6 < 3 else free_space_ohm) for row, total in enumerate(totals)]


def _waves(m: Any, k: Any, gap_m: float, step: float) -> Iterator[tuple[Any, Any, Any]]:
    """β, τ and the weight of dβ."""
    last_above_k = math.log(_TAIL_NEPERS / gap_m / float(k))
    for side, last in ((-1, _LAST_BELOW_K), (1, last_above_k)):
        for number in range(math.ceil((last - _FIRST) / step)):
            t = _FIRST + number * m.mpf(step)
            thinning = m.exp(_BELOW_THE_MODES - t)
            ratio = m.exp(t - thinning)
            beta = k * m.sqrt(1 + ratio * ratio) ** side
            tau = k * ratio if side > 0 else 1j * beta * ratio
            yield beta, tau, step * (1 + thinning) * beta * ratio * ratio / (1 + ratio * ratio)


def _per_ampere(
    m: Any,
    k: Any,
    beta: Any,
    tau: Any,
    soil: even_waves.Soil | None,
    conductors: Sequence[Keys],
    points_m: Sequence[Sequence[float]],
) -> tuple[Any, Any]:
    """Ey on each wire, and each component at each point. A column belongs to the current of one wire."""

    def fields(pairs: list[even_waves.Pair]) -> list[Vector]:
        mirrored = [even_waves.over_a_mirror(m, k, beta, tau, pair) for pair in pairs]
        if soil is None:
            return mirrored
        added = soil.beyond_a_mirror(beta, tau, pairs)
        return [[a + b for a, b in zip(*both, strict=True)] for both in zip(mirrored, added, strict=True)]

    count = len(conductors)
    between = [
        (radius_m(own) if own is other else own["x_m"] - other["x_m"], own["height_m"], other["height_m"])
        for own in conductors
        for other in conductors
    ]
    outward = [(x - wire["x_m"], z, wire["height_m"]) for x, z in points_m for wire in conductors]
    found = fields(between + outward)
    rows = [found[first : first + count] for first in range(0, len(found), count)]
    on_wires = [[field[_ALONG] for field in row] for row in rows[:count]]
    at_points = [[field[component] for field in row] for row in rows[count:] for component in range(6)]
    return m.matrix(on_wires), m.matrix(at_points)


def radius_m(wire: Keys) -> float:
    """Of a bundle, the geometric mean of a subconductor's radius and its distances from the others."""
    count = wire.get("bundle", 1)
    chords = [math.sin(math.pi * other / count) / math.sin(math.pi / count) for other in range(1, count)]
    return float((wire["radius_m"] * math.prod(wire["bundle_spacing_m"] * chord for chord in chords)) ** (1 / count))


def internal_ohm_m(wire: Keys, frequency_hz: float) -> Any:
    """By Kelvin's functions, a solid round subconductor has (jqR/2)(ber q + j bei q)/(ber' q + j bei' q)."""
    resistance = mp.mpf(wire["resistance_ohm_km"]) / 1000
    q = mp.sqrt(8 * mp.pi * frequency_hz / resistance / 10**7)
    turn = mp.expjpi(mp.mpf(3) / 4)
    ratio = mp.besselj(0, turn * q) / (-turn * mp.besselj(1, turn * q))
    return 1j * q * resistance / 2 * ratio / wire.get("bundle", 1)
