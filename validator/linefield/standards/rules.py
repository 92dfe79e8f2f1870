"""Distance rules: the laws by which standards move a level from one distance to another."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from linefield.errors import InputError
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_document
from linefield.model.cross_sections import beyond_the_ends_m, cross_sections, from_the_axis_m, from_the_conductors_m
from linefield.model.line import Line
from linefield.model.ranges import Band
from linefield.model.sections import Number, Section
from linefield.units import Flags, Floats, wavenumber

_STEPS_AT_A_BEND = 30
_CLOSE_ENOUGH_M = 1e-3
_NEXT_TO_THE_LINE_M = 1e-30
"""Stands for 0 m, which has no logarithm."""
DistanceKind = Literal["horizontal", "nearest", "direct"]
"""Level from x = 0, level from the nearest conductor, or straight to the nearest conductor."""


class Slope(Band):
    db_per_decade: Annotated[Number, Field(ge=0, le=200)]
    from_m: Annotated[Number, Field(ge=0)] = 0.0
    to_m: Annotated[Number, Field(gt=0)] = math.inf
    zone: Literal["near", "far"] | None = None
    """Inside or outside λ/2π."""

    def decades_within(self, frequency_hz: Floats, nearer: Floats, farther: Floats) -> Floats:
        """How much of each way lies within its distances, as [frequency, way]. The ends are log10 of metres."""
        start_m = np.full((len(frequency_hz), 1), max(self.from_m, _NEXT_TO_THE_LINE_M))
        stop_m = np.full((len(frequency_hz), 1), self.to_m)
        boundary_m = 1 / wavenumber(frequency_hz)[:, None]
        if self.zone == "far":
            start_m = np.maximum(start_m, boundary_m)
        elif self.zone == "near":
            stop_m = np.minimum(stop_m, boundary_m)
        decades = np.minimum(farther, np.log10(stop_m)) - np.maximum(nearer, np.log10(start_m))
        return np.asarray(decades.clip(min=0))


class Rule(Section):
    name: Annotated[str, Field(min_length=1, max_length=100)]
    law: str = ""
    distance: DistanceKind
    outward_only: StrictBool = False
    applies_to: Annotated[tuple[Literal["power line", "railway"], ...], Field(min_length=1)] = ("power line", "railway")
    reach_m: Annotated[Number, Field(gt=0)] = math.inf
    """The kinds of line and the farthest distance that it was made for. Reports grade it only within that distance."""
    checked: str = "entered by the user"
    slopes: Annotated[tuple[Slope, ...], Field(min_length=1, max_length=100)]

    def attenuation_db(self, line: Line | None, frequency_hz: Floats, from_m: Floats, to_m: Floats) -> Floats:
        """The fall between points [point, xyz], as [frequency, point]. NaN outside the rule's range.

        It is the sum over the slopes of dB/decade times the decades of the way that lie within that slope.
        """
        from_m, to_m = np.broadcast_arrays(from_m, to_m)
        start = self._log_distance(line, from_m)
        end = self._log_distance(line, to_m)
        nearer = np.minimum(start, end)
        farther = np.maximum(start, end)

        total_db = np.zeros((len(frequency_hz), len(start)))
        decades_covered = np.zeros_like(total_db)
        has_a_slope = np.zeros(len(frequency_hz), dtype=bool)
        for slope in self.slopes:
            in_band = self._in_band_of(slope, frequency_hz)
            decades = slope.decades_within(frequency_hz[in_band], nearer, farther)
            total_db[in_band] += slope.db_per_decade * decades
            decades_covered[in_band] += decades
            has_a_slope |= in_band

        is_covered_once = np.abs(decades_covered - (farther - nearer)) < 1e-9
        valid = has_a_slope[:, None] & is_covered_once
        if self.outward_only:
            valid &= end >= start
        return np.where(valid, np.sign(end - start) * total_db, np.nan)

    def _log_distance(self, line: Line | None, points_m: Floats) -> Floats:
        """log10 of its kind of distance in m; NaN on the line."""
        reach_m = distance_m(self.distance, line, points_m)
        return np.asarray(np.log10(np.where(reach_m > 0, reach_m, np.nan)))

    def _in_band_of(self, slope: Slope, frequency_hz: Floats) -> Flags:
        """Where two bands meet, the edge belongs to the upper one."""
        is_continued = any(other.from_hz == slope.to_hz for other in self.slopes if other is not slope)
        is_below_its_end = frequency_hz < slope.to_hz if is_continued else frequency_hz <= slope.to_hz
        return np.asarray((frequency_hz >= slope.from_hz) & is_below_its_end)


class RuleFile(Section):
    rules: Annotated[tuple[Rule, ...], Field(min_length=1, max_length=30)]


def distance_m(kind: DistanceKind, line: Line | None, points_m: Floats) -> Floats:
    """Of places. Without a line, the conductors lie at x = 0 and at an unknown height."""
    if line is None and kind == "direct":
        return np.full(len(points_m), np.nan)
    if line is None:
        return np.asarray(np.abs(points_m[:, 0]))
    if kind == "horizontal":
        return from_the_axis_m(line, points_m)
    return from_the_conductors_m(line, points_m, is_direct=kind == "direct")


def sides_of(kind: DistanceKind, line: Line | None, points_m: Floats) -> Floats:
    """-1 for a place on the left, and 1 on the right, of what the distance counts from."""
    centre_m = np.zeros(len(points_m))
    if line and kind != "horizontal":
        offsets_m, _ = cross_sections(line, points_m[:, 1])
        centre_m = offsets_m.mean(axis=1)
    return np.where(points_m[:, 0] < centre_m, -1.0, 1.0)


def moved_to(kind: DistanceKind, line: Line | None, points_m: Floats, wanted_m: float) -> Floats:
    """The places, each moved across the line on its side to the distance `wanted_m`. NaN where there is none."""
    moved_m = moved_in_the_cross_section(kind, line, points_m, wanted_m)
    if line is None:
        return moved_m
    moved_m[beyond_the_ends_m(line, points_m[:, 1]) > 0, 0] = np.nan
    if not line.supports:
        return moved_m

    # At a bend another leg may be nearer, and the conductors are askew.
    side = sides_of(kind, line, points_m)
    first_m = moved_m[:, 0].copy()
    rows = np.flatnonzero(np.isfinite(first_m))
    for _ in range(_STEPS_AT_A_BEND):
        lacking_m = wanted_m - distance_m(kind, line, moved_m[rows])
        is_off = np.abs(lacking_m) > _CLOSE_ENOUGH_M
        rows = rows[is_off]
        if not rows.size:
            break
        moved_m[rows, 0] += side[rows] * lacking_m[is_off]
    moved_m[rows, 0] = np.nan
    # A place that had to go much further has followed the other leg, and is no longer abreast.
    moved_m[np.abs(moved_m[:, 0] - first_m) > wanted_m / 2, 0] = np.nan
    return moved_m


def moved_in_the_cross_section(kind: DistanceKind, line: Line | None, points_m: Floats, wanted_m: float) -> Floats:
    """As `moved_to`, as if the line were straight at each place."""
    side = sides_of(kind, line, points_m)
    reach_m = np.full(len(points_m), float(wanted_m))
    if line and kind != "horizontal":
        offsets_m, heights_m = cross_sections(line, points_m[:, 1])
        rises_m = heights_m - points_m[:, 2:] if kind == "direct" else 0
        with np.errstate(invalid="ignore"):  # NaN for a conductor that hangs higher than the distance is long.
            beside_m = np.sqrt(wanted_m**2 - rises_m**2)
            reach_m = np.fmax.reduce(side[:, None] * offsets_m + beside_m, axis=1)
    return np.column_stack([side * reach_m, points_m[:, 1:]])


def rule_named(name: str, rules: Sequence[Rule]) -> Rule | None:
    """None for the model, unless a rule has taken that name."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text.casefold())

    found = [rule for rule in rules if rule.name == name] or [rule for rule in rules if plain(rule.name) == plain(name)]
    if not found and plain(name) != "model":
        known = ", ".join(repr(rule.name) for rule in rules)
        raise InputError(f"rule = {name!r} (--rule): no such distance rule; there are {known} and 'model'")
    return found[0] if found else None


def load_rules(files: Iterable[PathLike] = ()) -> tuple[Rule, ...]:
    """The built-in rules, and those of the given files."""
    rules: list[Rule] = []
    for path in (Path(__file__).with_suffix(".toml"), *dict.fromkeys(map(Path, files))):
        rules += load_document(RuleFile, path).rules
        if taken := [name for name, count in Counter(rule.name for rule in rules).items() if count > 1]:
            raise InputError(f"{path}: rules.name = {taken[0]!r}: another rule has this name")
    return tuple(rules)
