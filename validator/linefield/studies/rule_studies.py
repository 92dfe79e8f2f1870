"""How the distance rules fare against the model, each on the kind of line and within the distances it was made for."""

from dataclasses import dataclass

import numpy as np

from linefield.assessment.comparison import cells
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, CONVERTER, paper_scenario
from linefield.standards.rules import Rule, load_rules
from linefield.studies.paper_line_studies import FREQUENCIES_HZ
from linefield.units import Floats, to_dbua_m

STEPS_M = ((10, 30), (30, 100), (30, 300), (30, 1000))
MARGIN_DB = 3.0
RAILWAY_CONDUCTORS = [{"x_m": 0, "height_m": 5.5}]
"""A contact wire whose current returns through the earth."""


@dataclass(frozen=True, eq=False)
class RuleStudy:
    rule: Rule
    error_db: Floats
    """The rule's attenuation less the model's, as [..., frequency, step]: positive understates the field.
    NaN where the rule does not apply."""

    @property
    def share_within(self) -> float:
        return cells.mean(np.where(np.isnan(self.error_db), np.nan, np.abs(self.error_db) <= MARGIN_DB))

    @property
    def spans_db(self) -> dict[str, tuple[float, float]]:
        """Lowest and highest error, by the distance in m that the level is moved to."""
        columns = zip(STEPS_M, self.error_db.reshape(-1, len(STEPS_M)).T, strict=True)
        return {str(to_m): (float(np.fmin.reduce(e)), float(np.fmax.reduce(e))) for (_, to_m), e in columns}

    @property
    def understates_db(self) -> float:
        return float(np.nanmax(self.error_db))


def step_points(along_m: float) -> Floats:
    """The ends of every step, as [from or to, step, xyz]."""
    return np.array([[(x, along_m, 2.0) for x in ends] for ends in zip(*STEPS_M, strict=True)])


def rule_study(rule: Rule, scenario: Scenario, frequency_hz: Floats, points_m: Floats, level_db: Floats) -> RuleStudy:
    """`level_db` is the model's level at `points_m`, as [..., frequency, from or to, step]."""
    error_db = rule.attenuation_db(scenario.line, frequency_hz, *points_m) - (level_db[..., 0, :] - level_db[..., 1, :])
    return RuleStudy(rule, np.where(np.array(STEPS_M)[:, 1] <= rule.reach_m, error_db, np.nan))


def study_rules() -> tuple[RuleStudy, ...]:
    points_m, frequency_hz, levels = step_points(0), np.array(FREQUENCIES_HZ), {}
    for kind, line in (("power line", {}), ("railway", {"conductors": RAILWAY_CONDUCTORS})):
        distances_m = points_m[..., 0].ravel()
        scenario = paper_scenario(
            "sommerfeld", CONVERTER, ASSUMED_SOILS_OHM_M, FREQUENCIES_HZ, np.unique(distances_m), **line
        )
        level_db = to_dbua_m(solve(scenario).h_a_m)[..., np.unique(distances_m, return_inverse=True)[1]]
        levels[kind] = scenario, frequency_hz, points_m, level_db.reshape(*level_db.shape[:2], 2, -1)
    return tuple(rule_study(rule, *levels[rule.applies_to[0]]) for rule in load_rules())
