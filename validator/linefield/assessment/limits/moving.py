"""Moves a level from where it was read to the limit's distance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.assessment.site import Site, in_range, on_axes, powers_at
from linefield.model.line import Line
from linefield.standards.rules import Rule
from linefield.units import Flags, Floats


class Falls(NamedTuple):
    """In dB per frequency, under the rules that apply. NaN where none does."""

    least_db: Floats
    most_db: Floats
    by_each_rule: Flags
    """Where no named rule applied."""


@dataclass(frozen=True)
class Mover:
    site: Site | None
    rules: tuple[Rule, ...]
    rule: Rule | None
    by_model: bool
    axes: str

    @property
    def line(self) -> Line | None:
        return self.site.scenario.line if self.site else None

    def falls(self, frequency_hz: Floats, from_m: Floats, to_m: Floats, rod: bool) -> Falls:
        """By the named rule or the model. Where that gives no value, by every rule that does."""

        def by(rule: Rule) -> Floats:
            return rule.attenuation_db(self.line, frequency_hz, from_m[None], to_m[None])[:, 0]

        if self.by_model:
            named = self.by_the_model(frequency_hz, from_m, to_m, rod)
        else:
            named = by(self.rule) if self.rule else np.full(len(frequency_hz), np.nan)
        open_, each = np.isnan(named), [by(rule) for rule in self.rules]
        return Falls(np.where(open_, np.fmin.reduce(each), named), np.where(open_, np.fmax.reduce(each), named), open_)

    def by_the_model(self, frequency_hz: Floats, from_m: Floats, to_m: Floats, rod: bool) -> Floats:
        fall_db = np.full(len(frequency_hz), np.nan)
        if self.site and (rows := in_range(self.site.scenario, frequency_hz)).any() and np.isfinite(to_m).all():
            power, _ = powers_at(self.site.scenario, frequency_hz[rows], np.array([from_m, to_m]), np.full(2, rod))
            here, there = on_axes(power, np.array([axis in ("z" if rod else self.axes) for axis in "xyz"])).T
            fall_db[rows] = 10 * np.log10(here / there)
        return fall_db
