"""Brute force in double precision: no interpolation, no tables, no running sums."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from linefield_references import half_space, wire
from linefield_references.precision import march, wavenumbers

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_TAIL_NEPERS = 32
_WAVES_AT_ONCE = 2000


def line_integral(scenario: wire.Scenario, frequency_hz: float, x_m: float) -> Complexes:
    """H in A/m as [source, component], over any ground."""
    rate = wire.phase_rate(scenario, frequency_hz)
    exact = scenario["ground"]["model"] == "sommerfeld"
    if exact:
        _, k1 = _wavenumbers(scenario, frequency_hz)
        if abs(k1.imag) < abs(k1) / 2:  # A wave travels through this soil.
            rate += abs(k1)
    fields = []
    for source in wire.independent_sources(scenario):
        total = np.zeros(3, dtype=complex)
        for piece in wire.pieces(np, scenario, source, frequency_hz):
            p, weights = _nodes(march(piece.start, piece.stop, partial(wire.step_along, piece, scenario, x_m, rate)))
            total += np.array(wire.integrand(piece, scenario, frequency_hz, x_m, p)) @ weights
            if exact:
                total += _reflected(piece, scenario, frequency_hz, x_m, p) @ weights
        fields.append(total)
    return np.array(fields)


def paper_sum(scenario: wire.Scenario, frequency_hz: float, x_m: Floats, element_m: float = 0.1) -> Floats:
    """|H| in A/m at each x by the paper's sum over the image ground, vectorised: the speed baseline.

    One straight conductor and an observer at y = 0, with a converter or series corona.
    """
    line = scenario["line"]
    source = scenario["sources"][0]
    length = line["length_m"]
    height = line["conductors"][0]["height_m"]
    z = scenario["observers"]["height_m"]
    rho = scenario["ground"]["resistivity_ohm_m"]
    k = wavenumbers(np, frequency_hz)[0]
    y = (np.arange(round(length / element_m)) + 0.5) * element_m - length / 2
    origins = np.array(source.get("positions_m") or [-length / 2])
    gamma = line["attenuation_db_per_km"] * np.log(10) / 20 / 1000 + 1j * k
    # Two outer products, which are far cheaper than an exponential per element and discharge.
    onward = np.outer(np.exp(-gamma * y), np.exp(gamma * origins))
    backward = np.outer(np.exp(gamma * y), np.exp(-gamma * origins))
    moments = np.where(y[:, None] >= origins, onward, backward)
    skin_depth = np.sqrt(rho / (4e-7 * np.pi**2 * frequency_hz))
    depth = z + height + (1 - 1j) * skin_depth
    flat = x_m[:, None] ** 2 + y**2
    sums = []
    for offset in (z - height, depth):
        r = np.sqrt(flat + offset**2)
        sums.append(((1 / r + 1j * k) * np.exp(-1j * k * r) / r**2) @ moments)
    of_the_wire, of_the_image = sums
    hx = of_the_wire * (z - height) - of_the_image * depth
    hz = (of_the_image - of_the_wire) * x_m[:, None]
    power = (np.abs(hx) ** 2 + np.abs(hz) ** 2).sum(axis=1)
    return np.asarray(np.sqrt(power) * source["current_a"] * element_m / (4 * np.pi))


def _nodes(edges: list[float]) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    return (np.array(edges[:-1])[:, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _wavenumbers(scenario: wire.Scenario, frequency_hz: float) -> tuple[Any, Any]:
    ground = scenario["ground"]
    return wavenumbers(np, frequency_hz, ground["resistivity_ohm_m"], ground.get("relative_permittivity", 10))


def _reflected(piece: wire.Piece, scenario: wire.Scenario, frequency_hz: float, x_m: float, p: Floats) -> Complexes:
    """dH/dp in A/m² that the exact ground reflects, as [component, p], by `half_space`'s integrals."""
    along_m, height_m = wire.observer_of(scenario)
    wire_y, wire_z, ly, lz, arc = piece.shape(p)
    x = x_m - piece.x
    y = along_m - wire_y
    height = height_m + wire_z
    s = np.hypot(x, y)
    k, k1 = _wavenumbers(scenario, frequency_hz)
    integrals = np.zeros((4, len(p)), dtype=complex)
    for above in (False, True):
        t, weights = _nodes(half_space.edges(k, k1, s.max(), (height.min(), height.max()), above, _TAIL_NEPERS))
        for start in range(0, len(t), _WAVES_AT_ONCE):
            part = slice(start, start + _WAVES_AT_ONCE)
            lam, u0, speed = half_space.substitute(np, k, above, t[part])
            te, tm = half_space.fresnel(np, k, k1, u0)
            argument = np.outer(s, lam) + 1e-30  # J2 is taken as 2·J1/argument - J0.
            decay = np.exp(-np.outer(height, u0)) * (lam * speed * weights[part] / (4 * np.pi))
            j0 = special.j0(argument) * decay
            j1 = special.j1(argument) * decay
            integrals += [
                j0 @ (te - tm),
                (2 * j1 / argument - j0) @ (te + tm),
                j1 @ (te * lam / u0),
                j1 @ (tm * lam / u0),
            ]
    return np.asarray(np.array(half_space.reflected(np, x, y, ly, lz, list(integrals))) * piece.current(arc))
