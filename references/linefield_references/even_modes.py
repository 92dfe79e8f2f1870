"""Even corona by modal line theory, with Carson's earth return and all cross terms between the modes.

A discharge injects the currents J = C Γ/(2πε0) (Gary, 1972), of which half flows each way:

    I(y) = exp(-√(YZ) y) J/2        mean square of Σ a_m exp(-γ_m y) over both ways = 2 Σ Σ a_m a_n*/(γ_m + γ_n*)

The field of each current is that of a line current at rest, so nothing radiates.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from scipy import integrate

from linefield_references import even_corona, line_theory
from linefield_references.even_corona import Keys
from linefield_references.line_theory import MU0
from linefield_references.precision import LIGHT_M_S

_TAIL_NEPERS = 30


def rms_h_a_m(
    frequency_hz: float,
    resistivity_ohm_m: float,
    conductors: Sequence[Keys],
    excitation_db: dict[str, float],
    points_m: Sequence[Sequence[float]],
) -> Any:
    """As [point, (Hx, Hz)], for points (x, z). The conductors have the keys of a scenario."""
    omega = 2 * math.pi * frequency_hz
    wires = [(wire["x_m"], wire["height_m"], even_corona.radius_m(wire), 0.0) for wire in conductors]
    series, shunt = line_theory.per_metre(frequency_hz, resistivity_ohm_m, wires)
    series += np.diag([complex(even_corona.internal_ohm_m(wire, frequency_hz)) for wire in conductors])
    squares, modes = np.linalg.eig(shunt @ series)
    gamma = np.sqrt(squares)

    excitation = np.array([10 ** (excitation_db.get(wire["name"], -math.inf) / 20 - 6) for wire in conductors])
    capacitance = shunt / (1j * omega)
    injected = capacitance * excitation * MU0 * LIGHT_M_S**2 / (2 * math.pi)
    launched = np.linalg.solve(modes, injected / 2)

    soil = omega * MU0 / resistivity_ohm_m
    per_ampere = np.array([[_line_current(soil, x - wire[0], z, wire[1]) for wire in wires] for x, z in points_m])
    amplitudes = np.einsum("pwc,wm,ms->pcsm", per_ampere, modes, launched)
    overlaps = 2 / (gamma[:, None] + gamma.conj())
    return np.sqrt(np.einsum("pcsm,mn,pcsn->pc", amplitudes, overlaps, amplitudes.conj()).real)


def _line_current(soil: float, x: float, z: float, height: float) -> tuple[complex, complex]:
    """Hx and Hz in A/m of 1 A, as the curl of A = [ln(D/d) + 2 ∫ exp(-λ(z + h)) cos(λx)/(λ + u) dλ]/2π (Carson, 1926).

    u² = λ² + jωµ0/ρ, and `soil` is ωµ0/ρ.
    """

    def in_the_earth(weight: Literal["cos", "sin"]) -> complex:
        def integrand(lam: float) -> complex:
            return 2 * lam * math.exp(-lam * (z + height)) / (lam + cmath.sqrt(lam * lam + 1j * soil))

        last = _TAIL_NEPERS / (z + height)
        return complex(integrate.quad(integrand, 0, last, weight=weight, wvar=x, epsabs=1e-12, complex_func=True)[0])

    direct = x * x + (z - height) ** 2
    image = x * x + (z + height) ** 2
    hx = (z - height) / direct - (z + height) / image + in_the_earth("cos")
    hz = x / image - x / direct - in_the_earth("sin")
    return hx / (2 * math.pi), hz / (2 * math.pi)
