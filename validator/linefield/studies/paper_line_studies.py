"""Studies on the paper's line: where the image ground holds, and what real features do."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, CONVERTER, CORONA, paper_scenario
from linefield.units import Floats, to_dbua_m

FREQUENCIES_HZ = tuple(np.geomspace(9e3, 10e6, 25).round(-1).tolist())
DISTANCES_M = (15, 20, 30, 40, 50, 70, 100, 140, 200, 300, 400, 500, 700, 1000)
IMAGE_MARGIN_DB = 1
IMAGE_REACHES_M = (100, 1000)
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
        return [self._range(soil) for soil in range(len(ASSUMED_SOILS_OHM_M))]

    @property
    def worst(self) -> ImageRange:
        return max(self.ranges, key=lambda row: row.largest_error_db)

    def _range(self, soil: int) -> ImageRange:
        error_db = np.abs(self.error_db[soil])
        row, column = np.unravel_index(error_db.argmax(), error_db.shape)
        attenuation_error_db = np.abs(self.image.attenuation_db[soil] - self.exact.attenuation_db[soil])
        return ImageRange(
            resistivity_ohm_m=ASSUMED_SOILS_OHM_M[soil],
            largest_error_db=float(error_db.max()),
            at_hz=FREQUENCIES_HZ[row],
            at_m=DISTANCES_M[column],
            largest_attenuation_error_db=float(attenuation_error_db.max()),
            within_1_db_to_hz={str(reach_m): _holds_to_hz(error_db, reach_m) for reach_m in IMAGE_REACHES_M},
        )


def _holds_to_hz(error_db: Floats, reach_m: int) -> float | None:
    """The last frequency before the error [frequency, distance] first passes the margin, out to a distance."""
    largest_db = error_db[:, : DISTANCES_M.index(reach_m) + 1].max(axis=1)
    count = int(np.cumprod(largest_db <= IMAGE_MARGIN_DB).sum())
    return FREQUENCIES_HZ[count - 1] if count else None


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
    straight = _profile()
    shunt_corona = CORONA | {"coupling": "shunt"}
    return (
        _effect("Corona coupling", {"series": _profile(CORONA), "shunt": _profile(shunt_corona)}),
        _effect("Sag", {"straight": straight, "9 m of sag": _profile(sag_m=9)}),
        _effect("Down-lead", {"none": straight, "with down-lead": _profile(down_lead=True)}),
        _effect("Bipole, poles 12 m apart", {"common mode": _bipole(0), "differential mode": _bipole(180)}),
    )


def _profile(source: dict[str, Any] = CONVERTER, **line: Any) -> Simulation:
    return solve(paper_scenario("sommerfeld", source, EFFECT_SOIL_OHM_M, [EFFECT_FREQUENCY_HZ], DISTANCES_M, **line))


def _bipole(phase_deg: float) -> Simulation:
    return _profile(conductors=[{"x_m": -6, "height_m": 29}, {"x_m": 6, "height_m": 29, "phase_deg": phase_deg}])


def _effect(feature: str, profiles: dict[str, Simulation]) -> Effect:
    """`profiles` are the one without the feature and the one with it, by their names."""
    without, with_it = profiles
    before, after = profiles.values()
    change_db = after.attenuation_db[0, 0] - before.attenuation_db[0, 0]
    level_change_db = to_dbua_m(after.reference_a_m) - to_dbua_m(before.reference_a_m)
    return Effect(
        feature=feature,
        without=without,
        with_it=with_it,
        without_db=before.attenuation_db[0, 0].tolist(),
        with_db=after.attenuation_db[0, 0].tolist(),
        level_change_db=float(level_change_db[0, 0, 0]),
        changes_db={str(x_m): float(change_db[DISTANCES_M.index(x_m)]) for x_m in EFFECT_DISTANCES_M},
    )
