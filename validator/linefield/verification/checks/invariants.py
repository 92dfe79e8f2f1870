"""Properties that the field must have whatever its value, and whole scans against brute force."""

from functools import partial
from typing import Any

import numpy as np

from linefield.model.ground import GroundModel
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, CORONA, paper_scenario
from linefield.units import Complexes, Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import (
    CLOSED_FORM_REASON,
    EXACT_GROUND_REASON,
    distance,
    field_at,
    reference_input,
    worst,
)
from linefield_references import plain

_ROUNDING_REASON = "The same numbers in another order: rounding only."
_REAL_LINE: dict[str, Any] = {"length_m": 500, "sag_m": 9, "down_lead": True, "end_reflection": 0.5}
_FREQUENCIES_HZ = (9e3, 5e6)


def _real_line(model: GroundModel, resistivity: float = 100, **line: Any) -> Scenario:
    return paper_scenario(model, CONVERTER, resistivity, **(_REAL_LINE | line))


def _mirror_symmetry() -> float:
    scenario = _real_line("sommerfeld")
    return distance(field_at(scenario, 1e6, -70) * [1, -1, -1], field_at(scenario, 1e6, 70))


def _linearity() -> float:
    wires = [{"x_m": -6, "height_m": 29}, {"x_m": 5, "height_m": 22}]
    first, second = (field_at(_real_line("image", conductors=[wire]), 1e6, 70) for wire in wires)
    both = _real_line("image", conductors=[wires[0], wires[1] | {"current_ratio": 0.5, "phase_deg": 90}])
    tripled = both.replace(sources=[CONVERTER | {"current_a": 30}])
    return distance(field_at(tripled, 1e6, 70), 3 * (first + 0.5j * second))


def _power_sum() -> float:
    def power(*positions_m: float) -> Any:
        source = {"kind": "corona", "current_a": 1, "positions_m": positions_m}
        return np.abs(field_at(_real_line("image").replace(sources=[source]), 1e6, 70)) ** 2

    return distance(power(-100, 20, 21), power(-100) + power(20) + power(21))


def _divergence(model: GroundModel) -> float:
    """|div H| against the size of its three terms."""
    scenario = _real_line(model, sag_m=0)
    centre_m = np.array([25.0, -230.0, 6.0])
    step_m = 0.02

    def field(point_m: Floats) -> Complexes:
        x, y, z = point_m
        return field_at(scenario, 1e6, x, along_m=y, height_m=z)

    slopes = []
    for axis, offset_m in enumerate(step_m * np.eye(3)):
        slopes.append(field(centre_m + offset_m)[axis] - field(centre_m - offset_m)[axis])
    return float(abs(sum(slopes)) / np.abs(slopes).sum())


def _ground_limit(model: GroundModel, resistivity: float, limit: GroundModel) -> float:
    ground = {"model": model, "resistivity_ohm_m": resistivity, "relative_permittivity": 1}
    at_the_limit = _real_line(limit)
    near_the_limit = at_the_limit.replace(ground=ground)
    return worst(distance(field_at(near_the_limit, hz, 70), field_at(at_the_limit, hz, 70)) for hz in _FREQUENCIES_HZ)


def _scan(scenario: Scenario) -> float:
    """Levels and attenuation of a dense scan, at frequencies that the solver interpolates."""
    scenario = scenario.observing(frequencies_hz=np.linspace(1.5e6, 5e6, 101), distances_m=[120])
    table = solve(scenario).to_frame()
    document = reference_input(scenario)
    errors = []
    for row in table.iloc[[13, 88]].to_dict("records"):
        here_a_m = np.linalg.norm(plain.line_integral(document, row["frequency_hz"], 120), axis=0)
        reference_a_m = np.linalg.norm(plain.line_integral(document, row["frequency_hz"], 30), axis=0)
        ours_a_m = [10 ** (row[f"h{axis}_dbua_m"] / 20 - 6) for axis in "xyz"]
        errors.append(distance(ours_a_m, here_a_m))
        expected_ratio = np.linalg.norm(reference_a_m) / np.linalg.norm(here_a_m)
        errors.append(distance([10 ** (row["attenuation_db"] / 20)], [expected_ratio]))
    return worst(errors)


def _image_scan() -> float:
    corona = {"kind": "corona", "current_a": 4, "positions_m": [-200, -3, -2.5, 140]}
    return _scan(_real_line("image", velocity_factor=0.95).replace(sources=[CONVERTER, corona]))


def _drawn_discharges() -> float:
    """How far the scatter of 4,000 drawn discharges about the towers is from the 10 m asked for."""
    scenario = paper_scenario(source=CORONA | {"count": 4000})
    positions = scenario.sources[0].positions_on(scenario.line)  # type: ignore[union-attr]
    towers_m = [-450, -150, 150, 450]
    offsets = np.abs(positions[:, None] - towers_m).min(axis=1)
    return float(abs(np.sqrt(np.mean(offsets**2)) / 10 - 1))


_DIVERGENCE_REASON = "Central differences over 4 cm at 25 m from a wire leave (0.02/25)² = 6e-7."
_MODELS: tuple[GroundModel, ...] = ("image", "sommerfeld")
CHECKS = (
    Check("invariant.symmetry", "Mirror symmetry about the line", 1e-12, _ROUNDING_REASON, _mirror_symmetry),
    Check(
        "invariant.linearity", "Linear in the current; conductors add coherently", 1e-12, _ROUNDING_REASON, _linearity
    ),
    Check("invariant.power_sum", "Discharges add in power", 1e-6, CLOSED_FORM_REASON, _power_sum),
    Check(
        "invariant.drawn_discharges",
        "Scatter of drawn discharges about the towers",
        0.045,
        "Four standard errors of a standard deviation from 4,000 draws.",
        _drawn_discharges,
        runs_solver=False,
    ),
    *(
        Check(
            f"invariant.divergence_{model}",
            f"div H = 0, ground “{model}”",
            1e-5,
            _DIVERGENCE_REASON,
            partial(_divergence, model),
        )
        for model in _MODELS
    ),
    *(
        Check(
            f"invariant.{model}_to_perfect",
            f"Ground “{model}” becomes perfect ground as ρ → 0",
            1e-6,
            "At 1e-14 Ωm and 9 kHz the skin depth is 2e-8 of the line's height.",
            partial(_ground_limit, model, 1e-14, "perfect"),
        )
        for model in _MODELS
    ),
    Check(
        "invariant.sommerfeld_to_air",
        "Exact ground vanishes when it equals air",
        1e-4,
        EXACT_GROUND_REASON,
        partial(_ground_limit, "sommerfeld", 1e16, "none"),
    ),
    Check("scan.image", "Interpolated scan of a real line against brute force", 1e-6, CLOSED_FORM_REASON, _image_scan),
    Check(
        "scan.sommerfeld",
        "The same over exact ground",
        1e-4,
        EXACT_GROUND_REASON,
        lambda: _scan(_real_line("sommerfeld", 1000, length_m=300)),
    ),
)
