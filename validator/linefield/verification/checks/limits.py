"""The solver against closed forms, and its convergence to the infinite line and to the integral."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from linefield.model.ground import GroundModel
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.standards.paper_line import paper_scenario
from linefield.units import SPEED_OF_LIGHT_M_S
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import CLOSED_FORM_REASON, distance, field_at, worst
from linefield_references import closed_forms, frozen

LENGTHS_M = (1000.0, 10_000.0, 100_000.0)
ELEMENTS_M = (0.8, 0.4, 0.2, 0.1)
_X_M = 30.0
_Z_M = 2.0
_HEIGHT_M = 29.0
_SOIL_OHM_M = 100
_UNIT_SOURCE = {"kind": "converter", "current_a": 1}


def _lossless(model: GroundModel, frequency_hz: float, length_m: float) -> Scenario:
    return paper_scenario(
        model, _UNIT_SOURCE, _SOIL_OHM_M, [frequency_hz], [_X_M], length_m=length_m, attenuation_db_per_km=0
    )


def _referred_to_observer(field: Any, frequency_hz: float, length_m: float, velocity_factor: float = 1) -> Any:
    """The closed forms have their current's phase at zero abreast of the observer."""
    return field * np.exp(1j * np.pi * frequency_hz * length_m / (SPEED_OF_LIGHT_M_S * velocity_factor))


@dataclass(frozen=True)
class LimitingCase:
    """An infinite line that a growing finite one must approach."""

    name: str
    title: str
    model: GroundModel
    frequency_hz: float
    velocity_factor: float
    expected: Callable[[], Any]
    tolerance: float
    reason: str
    resistivity_ohm_m: float = _SOIL_OHM_M
    relative_permittivity: float = 10

    def errors(self, lengths_m: tuple[float, ...] = LENGTHS_M) -> list[float]:
        expected = self.expected()
        return [distance(self._field(length), expected) for length in lengths_m]

    def _field(self, length_m: float) -> Any:
        scenario = _lossless(self.model, self.frequency_hz, length_m)
        ground = {
            "model": self.model,
            "resistivity_ohm_m": self.resistivity_ohm_m,
            "relative_permittivity": self.relative_permittivity,
        }
        # A uniform current is an infinitely fast wave, which no scenario file may ask for.
        line = scenario.line.model_copy(update={"velocity_factor": self.velocity_factor})
        phasors = solve(scenario.replace(ground=ground, line=line)).phasors_a_m
        assert phasors is not None
        return _referred_to_observer(phasors[0, 0, 0], self.frequency_hz, length_m, self.velocity_factor)


_END_REASON = "What the ends add at L = 100 km: {}."
LIMITING_CASES = (
    LimitingCase(
        name="biot_savart",
        title="Biot-Savart, wave at the speed of light",
        model="none",
        frequency_hz=1e5,
        velocity_factor=1,
        expected=partial(closed_forms.biot_savart, _X_M, _Z_M - _HEIGHT_M),
        tolerance=1e-4,
        reason=_END_REASON.format("kD²/L = 3e-5"),
    ),
    LimitingCase(
        name="bessel_k1",
        title="K1, slow wave",
        model="none",
        frequency_hz=1e6,
        velocity_factor=0.9,
        expected=partial(closed_forms.slow_wave, 1e6, 0.9, _X_M, _Z_M - _HEIGHT_M),
        tolerance=2e-5,
        reason=_END_REASON.format("2(D/L)²/(1/v - 1) = 3e-6, against a field a fifth below Biot-Savart"),
    ),
    LimitingCase(
        name="hankel",
        title="Hankel function, uniform current",
        model="none",
        frequency_hz=1e6,
        velocity_factor=math.inf,
        expected=partial(closed_forms.uniform_current, 1e6, _X_M, _Z_M - _HEIGHT_M),
        tolerance=2e-6,
        reason=_END_REASON.format("4(D/L)² = 7e-7"),
    ),
    LimitingCase(
        name="exact_ground",
        title="Single integral, uniform current over exact ground",
        model="sommerfeld",
        frequency_hz=1e6,
        velocity_factor=math.inf,
        expected=lambda: frozen.load("infinite_line")[0].values,
        tolerance=1e-4,
        reason="The stated accuracy over exact ground; the ground wave from the ends has died away.",
        resistivity_ohm_m=1000,
        relative_permittivity=15,
    ),
    LimitingCase(
        name="carson",
        title="Carson's integral at 50 Hz",
        model="sommerfeld",
        frequency_hz=50,
        velocity_factor=math.inf,
        expected=partial(closed_forms.carson, 50, 100, _HEIGHT_M, _X_M, _Z_M),
        tolerance=1e-4,
        reason="The stated accuracy over exact ground; each end is 70 skin depths away.",
    ),
)


def _longest_line(case: LimitingCase) -> float:
    return case.errors(LENGTHS_M[-1:])[0]


def _convergence(case: LimitingCase) -> float:
    errors = case.errors()
    return worst(np.array(errors[1:]) / errors[:-1])


def _finite_line(model: GroundModel) -> float:
    errors = []
    for frequency_hz, length_m, x_m, y_m in (
        (1, 3000, 30, 0),
        (9e3, 3000, 0, 1500),
        (1e6, 10, 100, -300),
        (1e7, 3000, 1000, 0),
        (3e7, 100_000, -200, 20_000),
    ):
        ends = -length_m / 2 - y_m, length_m / 2 - y_m
        if model == "none":
            expected = closed_forms.finite_line(frequency_hz, x_m, _Z_M - _HEIGHT_M, *ends)
        else:
            rho = _SOIL_OHM_M if model == "image" else 0
            expected = closed_forms.finite_line_over_image(frequency_hz, rho, _HEIGHT_M, x_m, _Z_M, *ends)
        field = field_at(_lossless(model, frequency_hz, length_m), frequency_hz, x_m, along_m=y_m)
        errors.append(distance(_referred_to_observer(field, frequency_hz, length_m + 2 * y_m), expected))
    return worst(errors)


def dipole_sum_errors() -> list[float]:
    """The paper's sum against the closed form at 10 MHz, for each of ELEMENTS_M."""
    frequency_hz = 1e7
    length_m = 200
    ends_m = -length_m / 2, length_m / 2
    expected = closed_forms.finite_line_over_image(frequency_hz, _SOIL_OHM_M, _HEIGHT_M, _X_M, _Z_M, *ends_m)
    errors = []
    for element_m in ELEMENTS_M:
        solver = {"method": "dipole_sum", "element_m": element_m}
        field = field_at(_lossless("image", frequency_hz, length_m).replace(solver=solver), frequency_hz, _X_M)
        errors.append(distance(_referred_to_observer(field, frequency_hz, length_m), expected))
    return errors


def _dipole_order() -> float:
    orders = np.diff(np.log(dipole_sum_errors())) / np.diff(np.log(ELEMENTS_M))
    return worst(np.abs(orders - 2))


_MODELS: tuple[GroundModel, ...] = ("none", "perfect", "image")
CHECKS = (
    *(
        Check(
            f"closed_form.{model}",
            f"Finite lossless line, ground “{model}”",
            1e-6,
            CLOSED_FORM_REASON,
            partial(_finite_line, model),
        )
        for model in _MODELS
    ),
    *(
        Check(f"limit.{case.name}", case.title, case.tolerance, case.reason, partial(_longest_line, case))
        for case in LIMITING_CASES
    ),
    Check(
        "limit.convergence",
        "Share of the distance to each limit left by a ten times longer line",
        0.2,
        "The ends' effect falls as 1/L or faster, which gives 0.1; doubled for their changing phase.",
        lambda: worst(map(_convergence, LIMITING_CASES)),
    ),
    Check(
        "dipole_sum.order",
        "Order of convergence of the dipole sum, less 2",
        0.02,
        "The midpoint rule is of second order; the next term is (2k·0.8 m)²/30 = 0.004 of the first.",
        _dipole_order,
    ),
)
