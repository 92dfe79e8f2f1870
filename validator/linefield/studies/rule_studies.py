"""How the distance rules fare against the model, each on the kind of line and within the distances it was made for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linefield.assessment.comparison import cells
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, CONVERTER, paper_scenario
from linefield.standards.rules import Rule, load_rules
from linefield.studies.paper_line_studies import FREQUENCIES_HZ
from linefield.units import Floats, to_dbua_m

STEPS_M = ((10, 30), (30, 100), (30, 300), (30, 1000))
HEIGHT_M = 2.0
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
        spans_db = {}
        for step, (_, to_m) in enumerate(STEPS_M):
            error_db = self.error_db[..., step].ravel()
            spans_db[str(to_m)] = float(np.fmin.reduce(error_db)), float(np.fmax.reduce(error_db))
        return spans_db

    @property
    def understates_db(self) -> float:
        return float(np.nanmax(self.error_db))


def step_points(along_m: float) -> Floats:
    """The ends of every step, as [from or to, step, xyz]."""
    return np.array([[(x, along_m, HEIGHT_M) for x in ends] for ends in zip(*STEPS_M, strict=True)])


def rule_study(rule: Rule, scenario: Scenario, frequency_hz: Floats, points_m: Floats, level_db: Floats) -> RuleStudy:
    """`level_db` is the model's level at `points_m`, as [..., frequency, from or to, step]."""
    by_the_rule_db = rule.attenuation_db(scenario.line, frequency_hz, *points_m)
    by_the_model_db = level_db[..., 0, :] - level_db[..., 1, :]
    is_within_reach = np.array(STEPS_M)[:, 1] <= rule.reach_m
    return RuleStudy(rule, np.where(is_within_reach, by_the_rule_db - by_the_model_db, np.nan))


def study_rules() -> tuple[RuleStudy, ...]:
    by_kind = {"power line": _levels_at_the_steps(), "railway": _levels_at_the_steps(conductors=RAILWAY_CONDUCTORS)}
    studies = []
    for rule in load_rules():
        scenario, level_db = by_kind[rule.applies_to[0]]
        studies.append(rule_study(rule, scenario, np.array(FREQUENCIES_HZ), step_points(0), level_db))
    return tuple(studies)


def _levels_at_the_steps(**line: Any) -> tuple[Scenario, Floats]:
    """The paper's line with these changes, and its level as [soil, frequency, from or to, step]."""
    distances_m = np.unique(STEPS_M).astype(float)
    scenario = paper_scenario("sommerfeld", CONVERTER, ASSUMED_SOILS_OHM_M, FREQUENCIES_HZ, distances_m, **line)
    columns = np.searchsorted(distances_m, np.transpose(STEPS_M))
    return scenario, to_dbua_m(solve(scenario).h_a_m)[..., columns]
