"""The case studied by Franke and Hirsch, with what had to be assumed about it."""

from collections.abc import Iterable
from typing import Any

from linefield.model.ground import GroundModel
from linefield.model.scenario import Scenario

CITATION = (
    "M. Franke and H. Hirsch, Universität Duisburg-Essen: “Analytisch-numerischer Ansatz zur Berechnung des "
    "magnetischen Feldes hochfrequenter Störungen in der Umgebung langer ausgedehnter Leiter im "
    "Frequenzbereich von 9 kHz bis 10 MHz”"
)
DISTANCES_M = (15, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 300, 1000)
MEASURED_DISTANCES_M = (30, 100, 200, 300, 500)
LINE = {"length_m": 3000, "attenuation_db_per_km": 2, "conductors": [{"height_m": 29}]}
CONVERTER = {"kind": "converter", "current_a": 10}
CORONA = {"kind": "corona", "current_a": 10, "coupling": "series", "count": 200, "spread_m": 10, "seed": 0}

# The text names only 10 Ωm, 251 kHz and 2.51 MHz.
ASSUMED_SOILS_OHM_M = (10.0, 100.0, 1000.0)
ASSUMED_FREQUENCIES_HZ = tuple(float(f"{10 ** (4 + step / 5):.3g}") for step in range(16))
"""Five to the decade from 10 kHz to 10 MHz, to three digits. Those two are among them."""


def paper_scenario(
    model: GroundModel = "image",
    source: dict[str, Any] = CONVERTER,
    resistivity_ohm_m: float | Iterable[float] = ASSUMED_SOILS_OHM_M,
    frequencies_hz: Iterable[float] = ASSUMED_FREQUENCIES_HZ,
    distances_m: Iterable[float] = DISTANCES_M,
    **line: Any,
) -> Scenario:
    """The paper's case; further keywords change its line."""
    ground: dict[str, Any] = {"model": model}
    if model in ("image", "sommerfeld"):
        ground["resistivity_ohm_m"] = resistivity_ohm_m
    return Scenario.model_validate(
        {
            "line": LINE | line,
            "ground": ground,
            "sources": [source],
            "observers": {"frequencies_hz": frequencies_hz, "distances_m": distances_m},
        }
    )
