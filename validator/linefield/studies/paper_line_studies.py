"""Studies on the paper's line: where the image ground holds, and what real features do."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, CONVERTER, CORONA, paper_scenario
from linefield.units import Floats, to_dbua_m

FREQUENCIES_HZ = tuple(np.geomspace(9e3, 10e6, 25).round(-1).tolist())
DISTANCES_M = (15, 20, 30, 40, 50, 70, 100, 140, 200, 300, 400, 500, 700, 1000)
EFFECT_FREQUENCY_HZ = 1e6
EFFECT_SOIL_OHM_M = 100.0
EFFECT_DISTANCES_M = (100, 300, 1000)


@dataclass(frozen=True)
class ImageRange:
    resistivity_ohm_m: float
    largest_error_db: float
    at_hz: float
    at_m: float
    largest_attenuation_error_db: float
    within_1_db_to_hz: dict[str, float | None]
    """By farthest distance in m: the frequency up to which the level stays within 1 dB."""


@dataclass(frozen=True, eq=False)
class GroundStudy:
    image: Simulation
    exact: Simulation

    @property
    def error_db(self) -> Floats:
        """Image less exact level, as [soil, frequency, distance]."""
        return to_dbua_m(self.image.h_a_m) - to_dbua_m(self.exact.h_a_m)

    @property
    def ranges(self) -> list[ImageRange]:
        rows, attenuation_error = [], np.abs(self.image.attenuation_db - self.exact.attenuation_db)
        for index, error in enumerate(np.abs(self.error_db)):
            row, column = np.unravel_index(error.argmax(), error.shape)
            holds = {}
            for reach in (100, 1000):
                good = int(np.cumprod(error[:, : DISTANCES_M.index(reach) + 1].max(axis=1) <= 1).sum())
                holds[str(reach)] = FREQUENCIES_HZ[good - 1] if good else None
            worst = (
                float(error.max()),
                FREQUENCIES_HZ[row],
                DISTANCES_M[column],
                float(attenuation_error[index].max()),
            )
            rows.append(ImageRange(ASSUMED_SOILS_OHM_M[index], *worst, holds))
        return rows

    @property
    def worst(self) -> ImageRange:
        return max(self.ranges, key=lambda row: row.largest_error_db)


def study_ground() -> GroundStudy:
    grid: dict[str, Any] = {"frequencies_hz": FREQUENCIES_HZ, "distances_m": DISTANCES_M}
    return GroundStudy(solve(paper_scenario("image", **grid)), solve(paper_scenario("sommerfeld", **grid)))


@dataclass(frozen=True)
class Effect:
    """Two profiles of attenuation that differ in one feature."""

    feature: str
    without: str
    with_it: str
    without_db: list[float]
    with_db: list[float]
    level_change_db: float
    """At the reference distance."""
    changes_db: dict[str, float]
    """Of the attenuation, by distance in m."""


def study_effects() -> tuple[Effect, ...]:
    def run(source: dict[str, Any] = CONVERTER, **line: Any) -> Simulation:
        return solve(
            paper_scenario("sommerfeld", source, EFFECT_SOIL_OHM_M, [EFFECT_FREQUENCY_HZ], DISTANCES_M, **line)
        )

    def bipole(phase_deg: float) -> Simulation:
        return run(conductors=[{"x_m": -6, "height_m": 29}, {"x_m": 6, "height_m": 29, "phase_deg": phase_deg}])

    straight = run()
    pairs = [
        ("Corona coupling", "series", "shunt", run(CORONA), run(CORONA | {"coupling": "shunt"})),
        ("Sag", "straight", "9 m of sag", straight, run(sag_m=9)),
        ("Down-lead", "none", "with down-lead", straight, run(down_lead=True)),
        ("Bipole, poles 12 m apart", "common mode", "differential mode", bipole(0), bipole(180)),
    ]
    effects = []
    for feature, without, with_it, first, second in pairs:
        before, after = first.attenuation_db[0, 0], second.attenuation_db[0, 0]
        level = float((to_dbua_m(second.reference_a_m) - to_dbua_m(first.reference_a_m))[0, 0, 0])
        changes = {str(x): float((after - before)[DISTANCES_M.index(x)]) for x in EFFECT_DISTANCES_M}
        effects.append(Effect(feature, without, with_it, before.tolist(), after.tolist(), level, changes))
    return tuple(effects)
