"""Wires over soil by two classic routes: line theory with Carson's integral, and the exact infinite wire."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from mpmath import fp
from scipy import integrate, linalg

from linefield_references import frozen
from linefield_references.precision import LIGHT_M_S, mp

MU0 = 4e-7 * math.pi
Wire = tuple[float, float, float, float]
"""x, height and radius in m, and the DC resistance in Ω/m of a solid wire."""


def per_metre(frequency_hz: float, resistivity_ohm_m: float, wires: Sequence[Wire]) -> tuple[Any, Any]:
    """The series impedance in Ω/m (Carson, 1926) and the shunt admittance in S/m."""
    omega = 2 * math.pi * frequency_hz
    soil = omega * MU0 / resistivity_ohm_m
    count = len(wires)
    logs = np.zeros((count, count))
    losses = np.zeros((count, count), dtype=complex)
    for i, (x, h, radius, resistance) in enumerate(wires):
        for j, (other_x, other_h, _, _) in enumerate(wires):
            to_the_image = math.hypot(x - other_x, h + other_h)
            to_the_wire = radius if i == j else math.hypot(x - other_x, h - other_h)
            logs[i, j] = math.log(to_the_image / to_the_wire)
            losses[i, j] = 1j * omega * MU0 / math.pi * _carson(soil, x - other_x, h + other_h)
        if resistance:  # The skin effect: z = R·(x/2)·I0(x)/I1(x), with x² = jωµ0/(πR).
            size = mp.sqrt(1j * omega * MU0 / (math.pi * resistance))
            losses[i, i] += complex(resistance * size / 2 * mp.besseli(0, size) / mp.besseli(1, size))
    series = 1j * omega * MU0 / (2 * math.pi) * logs + losses
    shunt = 2j * math.pi * omega / (MU0 * LIGHT_M_S**2) * np.linalg.inv(logs)
    return series, shunt


def _carson(soil: float, x: float, height: float) -> complex:
    """∫ exp(-λ·height) cos(λx)/(λ + sqrt(λ² + j·soil)) dλ, where `soil` is ωµ0/ρ."""

    def integrand(lam: float) -> complex:
        return math.exp(-lam * height) * math.cos(lam * x) / (lam + cmath.sqrt(lam * lam + 1j * soil))

    return complex(integrate.quad(integrand, 0, 40 / height, points=[soil**0.5], limit=200, complex_func=True)[0])


def mode_speeds_m_s(frequency_hz: float, resistivity_ohm_m: float, wires: Sequence[Wire]) -> Any:
    series, shunt = per_metre(frequency_hz, resistivity_ohm_m, wires)
    return np.sort(2 * math.pi * frequency_hz / np.abs(np.sqrt(np.linalg.eigvals(series @ shunt)).imag))


def currents_a(series: Any, shunt: Any, length_m: float, ends_ohm: Sequence[float], volts: Any, y_m: float) -> Any:
    """On a line whose every wire is terminated at the start and the end, and driven at the start."""
    count = len(series)
    unit = np.eye(count)
    zeros = np.zeros((count, count))
    # The state is the voltages and then the currents, and its slope along the line is this matrix times itself.
    slope = -np.block([[zeros, series], [shunt, zeros]])
    at_the_start = np.hstack([unit, ends_ohm[0] * unit])
    at_the_end = np.hstack([unit, -ends_ohm[1] * unit]) @ linalg.expm(slope * length_m)
    first_state = np.linalg.solve(np.vstack([at_the_start, at_the_end]), np.append(volts, np.zeros(count)))
    return (linalg.expm(slope * y_m) @ first_state)[count:]


def infinite_wire(
    frequency_hz: float, soil: Sequence[float], height_m: float, radius_m: float, y_m: Sequence[float]
) -> Any:
    """The current in A for 1 V in a gap at y = 0: I = (1/π) ∫ cos(βy)/Z(β) dβ, with Wait's (1972)

    Z(β) = jωµ0/(2πk²)·[(k² - β²)(K0(τa) - K0(2τh)) + 2k² ∫ (1/(u0 + u1) - β²/(k1² u0 + k² u1)) exp(-2h·u0) dκ]
    """
    omega = 2 * math.pi * frequency_hz
    k = omega / LIGHT_M_S
    k1_squared = k * k * soil[1] - 1j * omega * MU0 / soil[0]

    def impedance(beta: complex) -> Any:
        def soil_terms(kappa: float) -> complex:
            u0, u1 = (fp.sqrt(kappa**2 + beta**2 - square) for square in (k * k, k1_squared))
            return complex((1 / (u0 + u1) - beta**2 / (k1_squared * u0 + k * k * u1)) * fp.exp(-2 * height_m * u0))

        tau = mp.sqrt(beta**2 - k * k)
        edges = [*np.linspace(0, 1.2 * k, 25), *np.geomspace(1.3 * k, 1.3 * k + 15 / height_m, 8)]
        own = (k * k - beta**2) * (mp.besselk(0, tau * radius_m) - mp.besselk(0, 2 * tau * height_m))
        return 1j * omega * MU0 / (2 * math.pi * k * k) * (own + 2 * k * k * fp.quad(soil_terms, edges))

    # The path runs above the real axis, and a smooth window cuts off what only shapes the current at the gap.
    lift = 1.5 / max(y_m)
    cut = 1.5 * k + 14 / min(y_m)
    corners = [0, *(np.arange(lift, 2.4 * cut, 2 * lift) + 1j * lift)]
    totals = [mp.mpc(0)] * len(y_m)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    for low, high in pairwise(corners):
        for beta, weight in zip((low + high) / 2 + (high - low) / 2 * nodes, (high - low) / 2 * weights, strict=True):
            value = weight * cmath.exp(-((beta / cut) ** 8) / 16) / impedance(complex(beta)) / math.pi
            totals = [total + value * cmath.cos(beta * y) for total, y in zip(totals, y_m, strict=True)]
    return totals


def table() -> None:
    entries = []
    for frequency_hz, soil in ((1e6, [100, 10]), (5e6, [1000, 15])):
        case: dict[str, Any] = {
            "frequency_hz": frequency_hz,
            "soil": soil,
            "height_m": 8,
            "radius_m": 0.02,
            "y_m": [100, 170, 300],
        }
        values = [[mp.nstr(z.real, 7), mp.nstr(z.imag, 7)] for z in infinite_wire(**case)]
        entries.append({"inputs": case, "values": values})
    frozen.save("infinite_wire", {"unit": "A", "command": "python -m linefield_references infinite_wire"}, entries)
