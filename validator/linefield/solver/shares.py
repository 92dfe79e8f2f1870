"""Which source dominates at each frequency and distance."""

from dataclasses import dataclass

import numpy as np

from linefield.solver.simulation import Simulation, solve
from linefield.units import Flags, Floats, Indices, to_dbua_m

COVERAGE_FACTOR = 2


@dataclass(frozen=True, eq=False)
class Shares:
    """Over the first soil. Of several places at one offset, each source's highest level counts."""

    names: list[str]
    frequency_hz: Floats
    distance_m: Floats
    level_db: Floats
    """In dBµA/m, as [source, frequency, distance]."""
    is_estimate: Flags
    uncertainty_db: Floats
    """Expanded, of each source's estimated level."""

    @property
    def strongest(self) -> Indices:
        return np.asarray(self.level_db.argmax(axis=0))

    @property
    def is_sure(self) -> Flags:
        """Whether the strongest stays so within the uncertainty of the estimates."""
        uncertainty_db = self.uncertainty_db[:, None, None]
        is_strongest = np.arange(len(self.names))[:, None, None] == self.strongest
        least_db = np.where(is_strongest, self.level_db - uncertainty_db, -np.inf).max(axis=0)
        others_db = np.where(is_strongest, -np.inf, self.level_db + uncertainty_db).max(axis=0)
        return np.asarray(least_db >= others_db)


def shares_of(field: Simulation) -> Shares:
    scenario = field.scenario
    names = [scenario.label_of(source) for source in scenario.sources]
    shares_a_m = _of_each_source_a_m(field, names)

    frequency_hz, rows = np.unique(field.frequency_hz, return_index=True)
    distance_m, columns = np.unique(field.places_m[:, 0].round(1), return_inverse=True)
    at_points_db = to_dbua_m(np.array([shares_a_m[name][0, rows] for name in names]))
    level_db = np.full((len(distance_m), len(names), len(rows)), -np.inf)
    np.maximum.at(level_db, columns, at_points_db.transpose(2, 0, 1))
    standard_db = {estimate.label: estimate.standard_db for estimate in field.estimates}
    return Shares(
        names=names,
        frequency_hz=frequency_hz,
        distance_m=distance_m,
        level_db=level_db.transpose(1, 2, 0),
        is_estimate=np.array([source.is_even for source in scenario.sources]),
        uncertainty_db=COVERAGE_FACTOR * np.array([standard_db.get(name, 0.0) for name in names]),
    )


def _of_each_source_a_m(field: Simulation, names: list[str]) -> dict[str, Floats]:
    """Sources without a name were solved together, so they are solved again."""
    if len(names) == 1:
        return {names[0]: field.h_a_m}
    if field.shares_a_m and len(field.shares_a_m) == len(names):
        return field.shares_a_m
    scenario = field.scenario
    named = [source.model_copy(update={"name": name}) for source, name in zip(scenario.sources, names, strict=True)]
    apart = solve(scenario.model_copy(update={"sources": tuple(named)}), kept=field.solutions)
    return apart.shares_a_m or {}
