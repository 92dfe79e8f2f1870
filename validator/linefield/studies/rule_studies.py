"""How the distance rules fare against the model, each on the kind of line and within the distances it was made for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linefield.model.line import Line
from linefield.solver.simulation import solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, CONVERTER, paper_scenario
from linefield.standards.rules import Rule, distance_m, load_rules
from linefield.studies import real_lines
from linefield.studies.paper_line_studies import FREQUENCIES_HZ
from linefield.studies.real_lines import HEIGHT_M, RealLine, RealLinesStudy
from linefield.units import Floats

STEPS_M = ((10, 30), (30, 100), (30, 300), (30, 1000))
"""From where to where a level is moved, from the line's centre."""
MARGIN_DB = 3.0
RAILWAY_HEIGHT_M = 5.5
"""Of a contact wire whose current returns through the earth."""


@dataclass(frozen=True, eq=False)
class FallProfile:
    """A converter's field beside one line over one soil."""

    name: str
    line: Line
    along_m: float
    frequencies_hz: Floats
    fall_db: Floats
    """Over each step, as [frequency, step]."""

    @property
    def points_m(self) -> Floats:
        """The ends of every step, as [from or to, step, xyz]."""
        x_m = np.transpose(STEPS_M).astype(float)
        return np.stack([x_m, np.full_like(x_m, self.along_m), np.full_like(x_m, HEIGHT_M)], axis=-1)


@dataclass(frozen=True)
class Extreme:
    """One error of a rule, and where it is."""

    rule: str
    error_db: float
    currents: str
    profile: str
    frequency_hz: float
    step_m: tuple[int, int]
    own_step_m: tuple[float, float]
    """The same step in the kind of distance that the rule uses."""


@dataclass(frozen=True, eq=False)
class RuleStudy:
    rule: Rule
    currents: str
    profiles: tuple[FallProfile, ...]
    error_db: Floats
    """The rule's attenuation less the model's, as [profile, frequency, step]: positive understates the field.
    NaN where the rule does not apply."""

    @property
    def share_within(self) -> float:
        error_db = self.error_db[~np.isnan(self.error_db)]
        return float(np.mean(np.abs(error_db) <= MARGIN_DB))

    @property
    def spans_db(self) -> dict[str, tuple[float, float]]:
        """Lowest and highest error, by the distance in m that the level is moved to."""
        spans_db = {}
        for step, (_, to_m) in enumerate(STEPS_M):
            error_db = self.error_db[..., step].ravel()
            spans_db[str(to_m)] = float(np.fmin.reduce(error_db)), float(np.fmax.reduce(error_db))
        return spans_db

    @property
    def highest(self) -> Extreme:
        return self._at(int(np.nanargmax(self.error_db)))

    @property
    def lowest(self) -> Extreme:
        return self._at(int(np.nanargmin(self.error_db)))

    def _at(self, flat_index: int) -> Extreme:
        number, row, step = np.unravel_index(flat_index, self.error_db.shape)
        profile = self.profiles[number]
        from_m, to_m = distance_m(self.rule.distance, profile.line, profile.points_m[:, step])
        return Extreme(
            rule=self.rule.name,
            error_db=float(self.error_db[number, row, step]),
            currents=self.currents,
            profile=profile.name,
            frequency_hz=float(profile.frequencies_hz[row]),
            step_m=STEPS_M[step],
            own_step_m=(float(from_m), float(to_m)),
        )


@dataclass(frozen=True, eq=False)
class RuleComparison:
    rule: Rule
    prescribed: RuleStudy
    solved: RuleStudy

    @property
    def studies(self) -> tuple[RuleStudy, RuleStudy]:
        return self.prescribed, self.solved

    @property
    def least_share_within(self) -> float:
        return min(study.share_within for study in self.studies)


def study_rules(solved: RealLinesStudy) -> tuple[RuleComparison, ...]:
    prescribed_by_kind = {
        "power line": _prescribed_profiles("the paper's line"),
        "railway": _prescribed_profiles("the contact wire", conductors=[{"x_m": 0, "height_m": RAILWAY_HEIGHT_M}]),
    }
    comparisons = []
    for rule in load_rules():
        prescribed = prescribed_by_kind[rule.applies_to[0]]
        of_its_lines = [_solved_profile(line) for line in solved.lines if line.kind in rule.applies_to]
        with_prescribed = rule_study(rule, "prescribed", prescribed)
        with_solved = rule_study(rule, "solved", of_its_lines)
        comparisons.append(RuleComparison(rule, with_prescribed, with_solved))
    return tuple(comparisons)


def rule_study(rule: Rule, currents: str, profiles: list[FallProfile]) -> RuleStudy:
    error_db = [rule.attenuation_db(one.line, one.frequencies_hz, *one.points_m) - one.fall_db for one in profiles]
    is_within_reach = np.array(STEPS_M)[:, 1] <= rule.reach_m
    return RuleStudy(rule, currents, tuple(profiles), np.where(is_within_reach, error_db, np.nan))


def _prescribed_profiles(name: str, **line: Any) -> list[FallProfile]:
    """The paper's line with these changes, over each soil."""
    distances_m = np.unique(STEPS_M).astype(float)
    scenario = paper_scenario("sommerfeld", CONVERTER, ASSUMED_SOILS_OHM_M, FREQUENCIES_HZ, distances_m, **line)
    by_soil_db = _falls_db(solve(scenario).attenuation_db, distances_m)
    return [
        FallProfile(f"{name} over {soil_ohm_m:g} Ωm", scenario.line, 0, np.array(FREQUENCIES_HZ), fall_db)
        for soil_ohm_m, fall_db in zip(ASSUMED_SOILS_OHM_M, by_soil_db, strict=True)
    ]


def _solved_profile(line: RealLine) -> FallProfile:
    return FallProfile(
        name=f"the {line.name.lower()}",
        line=line.scenario.line,
        along_m=float(np.min(line.scenario.observers.along_m)),
        frequencies_hz=real_lines.FREQUENCIES_HZ,
        fall_db=_falls_db(line.converter_db, np.array(real_lines.DISTANCES_M)),
    )


def _falls_db(attenuation_db: Floats, distances_m: Floats) -> Floats:
    """From [..., distance] to [..., step]."""
    starts, ends = np.searchsorted(distances_m, np.transpose(STEPS_M))
    return np.asarray(attenuation_db[..., ends] - attenuation_db[..., starts])
