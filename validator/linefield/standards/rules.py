"""Distance rules: the laws by which standards move a level from one distance to another."""

import math
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, StrictBool

from linefield.errors import InputError
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_document
from linefield.model.ranges import Band
from linefield.model.scenario import Scenario
from linefield.model.sections import Number, Section
from linefield.units import Floats, wavenumber


class Slope(Band):
    db_per_decade: Annotated[Number, Field(ge=0, le=200)]
    from_m: Annotated[Number, Field(ge=0)] = 0.0
    to_m: Annotated[Number, Field(gt=0)] = math.inf
    zone: Literal["near", "far"] | None = None
    """Inside or outside λ/2π."""


class Rule(Section):
    name: Annotated[str, Field(min_length=1, max_length=100)]
    law: str = ""
    distance: Literal["horizontal", "direct"]
    """From x = 0, or straight to the nearest conductor."""
    outward_only: StrictBool = False
    checked: str = "entered by the user"
    slopes: Annotated[tuple[Slope, ...], Field(min_length=1, max_length=100)]

    def attenuation_db(self, site: Scenario, frequency_hz: Floats, from_m: float, to_m: ArrayLike) -> Floats:
        """The fall from one distance to others, as [frequency, distance]; NaN outside the rule's range."""
        x_m = np.append(from_m, to_m)
        reach = direct_distance_m(site, x_m) if self.distance == "direct" else np.abs(x_m)
        logs = np.log10(np.where(reach > 0, reach, np.nan))
        low, high = np.minimum(logs[0], logs[1:]), np.maximum(logs[0], logs[1:])
        total, covered = np.zeros((2, len(frequency_hz), len(low)))
        applies = np.zeros(len(frequency_hz), dtype=bool)
        boundary_m = 1 / wavenumber(frequency_hz)[:, None]
        for slope in self.slopes:
            # Where two bands meet, the edge belongs to the upper one.
            continued = any(other.from_hz == slope.to_hz for other in self.slopes if other is not slope)
            rows = (frequency_hz >= slope.from_hz) & (
                frequency_hz < slope.to_hz if continued else frequency_hz <= slope.to_hz
            )
            start = np.maximum(max(slope.from_m, 1e-30), boundary_m * (slope.zone == "far"))
            stop = np.minimum(slope.to_m, boundary_m if slope.zone == "near" else np.inf)
            decades = (np.minimum(high, np.log10(stop)) - np.maximum(low, np.log10(start))).clip(min=0) * rows[:, None]
            total, covered, applies = total + slope.db_per_decade * decades, covered + decades, applies | rows
        valid = applies[:, None] & (np.abs(covered - (high - low)) < 1e-9)
        if self.outward_only:
            valid &= logs[1:] >= logs[0]
        return np.where(valid, np.sign(logs[1:] - logs[0]) * total, np.nan)


class RuleFile(Section):
    rules: Annotated[tuple[Rule, ...], Field(min_length=1, max_length=30)]


def direct_distance_m(site: Scenario, x_m: Floats) -> Floats:
    """From the antenna to the nearest conductor, in the plane of the profile."""
    along: Floats = np.ravel(site.observers.along_m)[:1]
    gaps = [np.hypot(x_m - path.x_m, path.height_at(along) - site.observers.height_m) for path in site.line.paths]
    return np.asarray(np.min(gaps, axis=0))


def load_rules(files: Iterable[PathLike] = ()) -> tuple[Rule, ...]:
    """The built-in rules, and those of the given files."""
    rules: list[Rule] = []
    for path in (Path(__file__).with_suffix(".toml"), *dict.fromkeys(map(Path, files))):
        rules += load_document(RuleFile, path).rules
        if taken := [name for name, count in Counter(rule.name for rule in rules).items() if count > 1]:
            raise InputError(f"{path}: rules.name = {taken[0]!r}: another rule has this name")
    return tuple(rules)
