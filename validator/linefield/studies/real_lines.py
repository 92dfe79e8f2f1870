"""The paper's questions, asked again of lines with towers, earth wires and ends."""

from dataclasses import dataclass

import numpy as np

from linefield.bundled import bundled
from linefield.engines.kept import Solutions
from linefield.formats.scenario_files import load_scenario
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.progress import Progress
from linefield.solver.fields import fields_at
from linefield.standards.paper_line import MEASURED_DISTANCES_M
from linefield.units import Floats

FREQUENCIES_HZ = np.array([10e3, 63.1e3, 251e3, 398e3, 1e6, 1.58e6, 2.51e6])
DISTANCES_M = (10, 30, 50, 100, 200, 300, 500, 1000)
LINES = {"Bipole": "solved-bipole", "Double circuit": "solved-double-circuit", "Railway": "solved-railway"}
REFERENCE_M = 30
HEIGHT_M = 2.0
ALIKE_DB = 3.0


@dataclass(frozen=True, eq=False)
class RealLine:
    name: str
    scenario: Scenario
    converter_db: Floats
    corona_db: Floats
    """Attenuation against 30 m, as [frequency, distance]. The corona is discharges about the nearest towers."""
    error_db: float

    @property
    def kind(self) -> str:
        """As in a distance rule's `applies_to`."""
        return "railway" if self.name == "Railway" else "power line"

    @property
    def difference_db(self) -> Floats:
        """Between converter and corona beyond 30 m, the largest at each frequency."""
        is_beyond = np.array(DISTANCES_M) >= REFERENCE_M
        return np.asarray(np.abs(self.converter_db - self.corona_db)[:, is_beyond].max(axis=1))

    @property
    def alike_to_hz(self) -> float | None:
        count = int(np.cumprod(self.difference_db <= ALIKE_DB).sum())
        return float(FREQUENCIES_HZ[count - 1]) if count else None

    @property
    def rises_at_hz(self) -> list[float]:
        """Where the converter's field grows between two of the distances that the paper measured beyond 100 m."""
        columns = [DISTANCES_M.index(x) for x in MEASURED_DISTANCES_M if x >= 100]
        rises = (np.diff(self.converter_db[:, columns]) < 0).any(axis=1)
        return [float(hz) for hz in FREQUENCIES_HZ[rises]]


@dataclass(frozen=True, eq=False)
class RealLinesStudy:
    lines: tuple[RealLine, ...]

    @property
    def error_db(self) -> float:
        return max(line.error_db for line in self.lines)

    @property
    def largest_difference_db(self) -> float:
        return float(max(line.difference_db.max() for line in self.lines))


def study_real_lines(progress: Progress) -> RealLinesStudy:
    lines = []
    for name, file in LINES.items():
        lines.append(_solved(name, load_scenario(bundled("examples") / f"{file}.toml")))
        progress(len(lines) / len(LINES))
    return RealLinesStudy(tuple(lines))


def _solved(name: str, scenario: Scenario) -> RealLine:
    points_m = scenario.observing(distances_m=DISTANCES_M, height_m=HEIGHT_M).observers.points
    grounds = surfaces_of(scenario.ground)
    corona = Corona(current_a=1, conductor=scenario.line.names[0], about_m=points_m[0, 1])
    kept = Solutions()
    sites = scenario, scenario.replace(sources=[corona])
    fields = [fields_at(site, grounds, FREQUENCIES_HZ, points_m, kept=kept)[0] for site in sites]
    level_db = np.array([10 * np.log10(field.power.sum(axis=-1)) for field in fields])
    converter_db, corona_db = level_db[..., [DISTANCES_M.index(REFERENCE_M)]] - level_db
    error_db = float(20 * np.log10(1 + max(field.error.max() for field in fields)))
    return RealLine(name, scenario, converter_db, corona_db, error_db)
