"""Moves a level from where it was read to the limit's distance, and says by what and how well."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from linefield.assessment.job import Job
from linefield.assessment.limits import predicted_corona
from linefield.assessment.limits.readings import wanted_axes
from linefield.assessment.site import Site, corona_powers_at, in_range, on_axes, powers_at, settle_site
from linefield.assessment.uncertainty import MODEL_MOVE, RULE_MOVE, TYPICAL_DECADE_DB, as_stated
from linefield.campaign.settings import Term
from linefield.campaign.terrain import Terrain
from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.findings import Finding
from linefield.model.endless_line import extreme_sections
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.solver.corona.estimates import estimates_of, largest_standard_db
from linefield.standards.limits import Limit
from linefield.standards.rules import DistanceKind, Rule, moved_to, rule_named
from linefield.units import Flags, Floats, Texts

MODEL = "model"
_STEPS_ON_A_SLOPE = 10


def raised(place_m: Floats, rise_m: float) -> Floats:
    return np.asarray(place_m + np.array([0, 0, rise_m]))


class Move(NamedTuple):
    """A fall in dB at each frequency, and the name of what gave it. NaN and no name where nothing does."""

    fall_db: Floats
    by: Texts

    @classmethod
    def none(cls, count: int) -> "Move":
        return cls(np.zeros(count), np.full(count, "", dtype=object))

    def where(self, chosen: Flags, other: "Move") -> "Move":
        """This one at the chosen frequencies, and the other elsewhere."""
        return Move(np.where(chosen, self.fall_db, other.fall_db), np.where(chosen, self.by, other.by))


@dataclass(frozen=True)
class Mover:
    site: Site | None
    terrain: Terrain
    rules: tuple[Rule, ...]
    rule: Rule | None
    by_model: bool
    axes: str
    rule_term: Term
    model_term: Term
    coverage_factor: float
    kept: Solutions = field(default_factory=Solutions.of_currents)

    @classmethod
    def of(cls, job: Job, limit: Limit) -> "Mover":
        campaign = job.campaign
        name = limit.terms.rule
        rule = rule_named(name, job.rules) if name else None
        by_model = bool(name) and rule is None
        needs_site = by_model or limit.distance_kind == "direct" or (rule is not None and rule.distance == "direct")
        site = campaign.real_site
        if needs_site and site is None:
            way_out = "replace the example values in its file" if campaign.site else "give one with --scenario"
            what = "the model" if by_model else "a direct distance to the conductors"
            raise InputError(
                f"{campaign.path}: {what} needs the site, and no line is ever assumed against a limit; {way_out}"
            )
        return cls(
            site=settle_site(site) if site else None,
            terrain=campaign.terrain,
            rules=job.rules,
            rule=rule,
            by_model=by_model,
            axes=wanted_axes(limit.terms),
            rule_term=as_stated(RULE_MOVE, campaign.manifest.uncertainty),
            model_term=as_stated(MODEL_MOVE, campaign.manifest.uncertainty),
            coverage_factor=campaign.manifest.uncertainty.coverage_factor,
        )

    @property
    def line(self) -> Line | None:
        return self.site.scenario.line if self.site else None

    @property
    def named(self) -> str | None:
        """What the limit or the user has chosen to move levels by."""
        if self.by_model:
            return MODEL
        return self.rule.name if self.rule else None

    def destination(self, kind: DistanceKind, point_m: Floats, wanted_m: float) -> tuple[Floats, float]:
        """The place at the limit's distance, and the rise of the ground there. On a slope each depends on the other."""

        def place_m(rise_m: float) -> Floats:
            return raised(moved_to(kind, self.line, raised(point_m, rise_m)[None], wanted_m)[0], -rise_m)

        to_m = place_m(0.0)
        rise_m = 0.0
        if kind != "direct" or not self.terrain.rises_m:
            return to_m, self.terrain.rise_m(to_m.tolist())
        for _ in range(_STEPS_ON_A_SLOPE):
            # Half steps, since whole ones overshoot on a steep slope.
            next_rise_m = (rise_m + self.terrain.rise_m(np.nan_to_num(to_m).tolist())) / 2
            next_m = place_m(next_rise_m)
            if np.isfinite(next_m).all():
                to_m = next_m
                rise_m = next_rise_m
        return to_m, rise_m

    def moves(
        self, frequency_hz: Floats, from_m: Floats, to_m: Floats, is_rod: bool, rises_m: tuple[float, float]
    ) -> tuple[Move, Move]:
        """The strictest and the most lenient. `rises_m` are those of the ground at both places, which only a rule sees.

        They are the same where the named rule gives a value, and where the model does without even corona.
        """
        lifted_m = raised(from_m, rises_m[0]), raised(to_m, rises_m[1])
        if self.by_model:
            named_db = self._falls_db(frequency_hz, from_m, to_m, is_rod, vary_corona=True)
        elif self.rule:
            named_db = self._by_rule(self.rule, frequency_hz, *lifted_m)[None]
        else:
            named_db = np.full((1, len(frequency_hz)), np.nan)
        has_value = np.isfinite(named_db).all(axis=0)
        names = np.where(has_value, self.named or "", "").astype(object)
        strict = Move(named_db.min(axis=0), names)
        lenient = Move(named_db.max(axis=0), names)
        if has_value.all():
            return strict, lenient
        for rule in self.rules:
            fall_db = self._by_rule(rule, frequency_hz, *lifted_m)
            move = Move(fall_db, np.full(len(frequency_hz), rule.name, dtype=object))
            applies = np.isfinite(fall_db) & ~has_value
            is_first = np.isnan(strict.fall_db)
            strict = move.where(applies & (is_first | (fall_db < strict.fall_db)), strict)
            lenient = move.where(applies & (is_first | (fall_db > lenient.fall_db)), lenient)
        return strict, lenient

    def _by_rule(self, rule: Rule, frequency_hz: Floats, from_m: Floats, to_m: Floats) -> Floats:
        return rule.attenuation_db(self.line, frequency_hz, from_m[None], to_m[None])[:, 0]

    def by_the_model(self, frequency_hz: Floats, from_m: Floats, to_m: Floats, is_rod: bool) -> Floats:
        return np.asarray(self._falls_db(frequency_hz, from_m, to_m, is_rod, vary_corona=False)[0])

    def _falls_db(self, frequency_hz: Floats, from_m: Floats, to_m: Floats, is_rod: bool, vary_corona: bool) -> Floats:
        """On a first axis: by the model, and if it is varied, with each other field that even corona may have."""
        unknown_db = np.full((1, len(frequency_hz)), np.nan)
        if self.site is None or not np.isfinite(to_m).all():
            return unknown_db
        scenario = self.site.scenario.for_attenuation()
        rows = in_range(scenario, frequency_hz)
        if not rows.any():
            return unknown_db
        where = frequency_hz[rows], np.array([from_m, to_m]), np.full(2, is_rod)
        power, _ = powers_at(scenario, *where, kept=self.kept)
        varied = self._with_other_corona(scenario, power, where) if vary_corona else ()
        powers = np.array([power, *varied])
        read_axes = "z" if is_rod else self.axes
        read = on_axes(powers, np.array([axis in read_axes for axis in "xyz"]))
        falls_db = np.repeat(unknown_db, len(powers), axis=0)
        falls_db[:, rows] = 10 * np.log10(read[..., 0] / read[..., 1])
        return falls_db

    def _with_other_corona(
        self, scenario: Scenario, power: Floats, where: tuple[Floats, Floats, Flags]
    ) -> Iterator[Floats]:
        """Abreast of towers and mid-spans, and beside other sources as weak and as strong as its estimate allows."""
        if not scenario.even_sources:
            return
        usual = corona_powers_at(scenario, *where)
        hanging = [corona_powers_at(scenario, *where, section) for section in extreme_sections(scenario.line)]
        others = np.maximum(power - usual, 0) if scenario.placed_sources else 0
        uncertainty_db = self.coverage_factor * largest_standard_db(estimates_of(scenario))
        for corona, stronger_db in product([usual, *hanging], [-uncertainty_db, uncertainty_db]):
            yield others + corona * 10 ** (stronger_db / 10)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Of the site's even corona, for a verdict on levels that the model has moved."""
        if self.site is None:
            return ()
        scenario = self.site.scenario
        estimates = estimates_of(scenario) if len(scenario.sources) > 1 else ()
        return tuple(predicted_corona.findings_of(scenario, estimates))

    def standard_db(self, move: Move) -> Floats:
        """The standard uncertainty of a move."""
        by_rule_db = self.rule_term.standard_db * np.abs(np.nan_to_num(move.fall_db)) / TYPICAL_DECADE_DB
        return np.where(self.by_model & (move.by == MODEL), self.model_term.standard_db, by_rule_db)

    def term(self, fall_db: float, by: str) -> Term:
        """The same for one level, as an entry of the budget."""
        if self.by_model and by == MODEL:
            return self.model_term
        value_db = self.rule_term.value_db * abs(fall_db) / TYPICAL_DECADE_DB
        return self.rule_term.model_copy(update={"value_db": value_db})
