"""The input impedance of two wires with a foot on soil, beside NEC-5's: the only outside check of the earthing."""

import math
import tomllib
from dataclasses import dataclass
from typing import Any

from linefield.bundled import bundled
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve


@dataclass(frozen=True)
class Impedances:
    wire: str
    soil: str
    nec_5_ohm: complex
    ours_ohm: complex

    @property
    def difference(self) -> float:
        """As a share of NEC-5's."""
        return abs(self.ours_ohm / self.nec_5_ohm - 1)


def study_earthing() -> tuple[Impedances, ...]:
    document = tomllib.loads((bundled("measurements") / "nec-5-impedances.toml").read_text(encoding="utf-8"))
    rows = []
    for wire in document["wires"]:
        rows += [_compared(wire, soil) for soil in wire["soils"]]
    return tuple(rows)


def _compared(wire: dict[str, Any], soil: dict[str, Any]) -> Impedances:
    line = {"currents": "solved", "length_m": wire["length_m"], "conductors": [wire["conductor"] | {"name": "wire"}]}
    ground: dict[str, Any] = {"model": "perfect"}
    name = "perfect"
    if "conductivity_s_m" in soil:
        conductivity = soil["conductivity_s_m"]
        ground = {"resistivity_ohm_m": 1 / conductivity, "relative_permittivity": soil["relative_permittivity"]}
        name = f"εr = {soil['relative_permittivity']:g}, {conductivity:g} S/m"
        if "rod" in wire:
            line["earthing_ohm"] = _rod_ohm(1 / conductivity, **wire["rod"])
    field = solve(
        Scenario(
            line=line,
            ground=ground,
            sources=[{"kind": "converter", "voltages_v": {"wire": 1}}],
            observers={"frequencies_hz": [wire["frequency_hz"]], "distances_m": [30]},
        )
    )
    assert field.input_impedance_ohm is not None
    return Impedances(wire["name"], name, complex(*soil["impedance_ohm"]), complex(field.input_impedance_ohm.item()))


def _rod_ohm(resistivity_ohm_m: float, length_m: float, radius_m: float) -> float:
    """ρ/(2πL)·(ln(4L/a) - 1), the usual formula for a driven rod. We have not checked it against a source."""
    return resistivity_ohm_m / (2 * math.pi * length_m) * (math.log(4 * length_m / radius_m) - 1)
