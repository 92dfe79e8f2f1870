"""A site's ranges as the axes of a box, and the line and ground at any point of that box."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from linefield.model.conductor_values import values_by_path, with_value
from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.sections import Section, nearest_hint
from linefield.model.site_ranges import SiteRanges
from linefield.units import Floats

MAX_AXES = 10
MAX_AXES_OF_NETWORKS = 6
SAMPLES = 8
_TERMINATIONS = ("start_ohm", "end_ohm")


@dataclass(frozen=True)
class Axis:
    """One value that varies independently of the others."""

    path: str
    """A key of the site, or the path of a conductor's number."""
    low: float
    high: float
    conductors: tuple[int, ...] = ()
    """Those whose number it replaces. None for a key of the site."""

    @property
    def is_of_a_network(self) -> bool:
        """Whether it leaves the wires and the ground as they are."""
        return bool(self.conductors) and self.path != "sag_m"

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0 and self.path not in ("span_m", "sag_m")

    def at(self, share: float) -> float:
        return float(self.values_at(np.array(share)))

    def values_at(self, shares: Floats) -> Floats:
        """From 0 at its low end to 1 at its high end."""
        if self.is_logarithmic:
            return np.asarray(self.low ** (1 - shares) * self.high**shares)
        return np.asarray(self.low * (1 - shares) + self.high * shares)

    def shares_of(self, values: Floats) -> Floats:
        """A value beyond an end has that end's share."""
        values = values.clip(self.low, self.high)
        if self.is_logarithmic:
            return np.asarray(np.log(values / self.low) / np.log(self.high / self.low))
        return np.asarray((values - self.low) / (self.high - self.low))


Choice = Mapping[Axis, float]
"""A share of each of some axes."""


def axes_of(ranges: SiteRanges, line: Line, ground: Ground) -> list[Axis]:
    """Those of the whole site, and then those of single conductors. A range that changes nothing has none."""
    idle = ranges.idle(line, ground)
    axes = []
    for key, span in ranges.of_the_site.items():
        if key in idle:
            continue
        if key in _TERMINATIONS:
            axes += [Axis(key, *span, conductors) for conductors in _alike_conductors(ranges, line, key)]
        else:
            axes.append(Axis(key, *span))
    for name, own in (ranges.conductors or {}).items():
        for path, span in own.items():
            if f"conductors.{name}.{path}" not in idle:
                axes.append(Axis(path, *span, (line.names.index(name),)))
    return axes


def _alike_conductors(ranges: SiteRanges, line: Line, key: str) -> list[tuple[int, ...]]:
    """Conductors that have the same termination share its axis. With too many different ones, all share one."""
    by_value = defaultdict(list)
    for name, value in ranges.terminations_in_range(line, key).items():
        by_value[value].append(line.names.index(name))
    groups = list(by_value.values())
    if len(groups) > MAX_AXES_OF_NETWORKS // len(_TERMINATIONS):
        groups = [sorted(chain(*groups))]
    return [tuple(group) for group in groups]


def problems(ranges: SiteRanges, line: Line, ground: Ground) -> list[str]:
    found = list(_unknown_paths(ranges, line))
    if found or not ranges.conductors:  # Ranges of the whole site alone are never refused.
        return found
    axes = axes_of(ranges, line, ground)
    of_networks = sum(axis.is_of_a_network for axis in axes)
    if len(axes) > MAX_AXES or of_networks > MAX_AXES_OF_NETWORKS:
        return [
            f"ranges: {len(axes)} values vary independently, {of_networks} of them in terminations and filters; "
            f"the limits are {MAX_AXES} and {MAX_AXES_OF_NETWORKS}"
        ]
    return []


def _unknown_paths(ranges: SiteRanges, line: Line) -> Iterator[str]:
    for name, own in (ranges.conductors or {}).items():
        if name not in line.names:
            yield f"ranges.conductors.{name}: no conductor has this name; {nearest_hint(name, line.names)}"
            continue
        known = values_by_path(line, line.names.index(name))
        for path in own:
            if path not in known:
                yield f"ranges.conductors.{name}.{path}: this conductor has no such number; it has {', '.join(known)}"


def own_values(axis: Axis, line: Line, ground: Ground) -> list[float]:
    """What the site itself states for this axis."""
    if axis.conductors:
        return [values_by_path(line, conductor)[axis.path] for conductor in axis.conductors]
    if axis.path == "resistivity_ohm_m":
        return [soil.resistivity_ohm_m for soil in ground.soils]
    if axis.path == "sag_m":
        return [_usual_sag_m(line)]
    if axis.path == "footing_ohm":
        return [_usual_footing_ohm(line)]
    return [getattr(line, axis.path)]


def sample_of(axes: list[Axis]) -> list[Choice]:
    """A Latin hypercube that includes both ends of every axis."""
    random = np.random.RandomState(0)
    columns = [random.permutation(np.linspace(0, 1, SAMPLES)).tolist() for _ in axes]
    return [dict(zip(axes, shares, strict=True)) for shares in zip(*columns, strict=True)]


def _of_the_site(choice: Choice) -> dict[str, float]:
    return {axis.path: axis.at(share) for axis, share in choice.items() if not axis.conductors}


def changed_line(line: Line, choice: Choice) -> Line:
    values = _of_the_site(choice)
    if "sag_m" in values:
        line = _with_sag(line, values["sag_m"])
    if "footing_ohm" in values:
        line = _with_footing(line, values["footing_ohm"])
    if "earthing_ohm" in values:
        line = _unchecked(line, earthing_ohm=values["earthing_ohm"])
    line = with_conductors_values(line, {axis: axis.at(share) for axis, share in choice.items()})
    if "span_m" in values:
        line = _with_span(line, values["span_m"])
    return line.replace()  # Only now is it checked.


def with_conductors_values(line: Line, values: Mapping[Axis, float | Floats]) -> Line:
    """The line as a whole is not checked. See `with_value` for arrays."""
    conductors = list(line.conductors)
    for axis, value in values.items():
        for index in axis.conductors:
            conductors[index] = with_value(conductors[index], axis.path, value)
    return _unchecked(line, conductors=tuple(conductors))


def _unchecked(line: Line, **changes: Any) -> Line:
    """A line with only some of its changes need not be a possible one."""
    return line.model_copy(update=changes)


def _usual_sag_m(line: Line) -> float:
    of_supports = [support.sag_m or 0.0 for support in line.supports or ()]
    return float(line.sag_m or line.sags_m.max() or max(of_supports, default=0.0))


def _usual_footing_ohm(line: Line) -> float:
    if line.towers and line.towers.footing_ohm:
        return line.towers.footing_ohm
    return max((support.footing_ohm or 0.0 for support in line.supports or ()), default=0.0)


def _with_sag(line: Line, sag_m: float) -> Line:
    """A conductor's or a support's own sag changes in proportion to the line's."""
    usual_m = _usual_sag_m(line)
    factor = sag_m / usual_m if usual_m else 1.0
    conductors = _scaled(line.conductors, "sag_m", factor)
    supports = _scaled(line.supports, "sag_m", factor)
    return _unchecked(line, sag_m=sag_m, conductors=conductors, supports=supports)


def _with_footing(line: Line, footing_ohm: float) -> Line:
    """A support's own footing changes in proportion to the towers'."""
    assert line.towers is not None
    usual_ohm = _usual_footing_ohm(line)
    factor = footing_ohm / usual_ohm if usual_ohm else 1.0
    towers = line.towers.replace(footing_ohm=footing_ohm)
    return _unchecked(line, towers=towers, supports=_scaled(line.supports, "footing_ohm", factor))


def _with_span(line: Line, span_m: float) -> Line:
    if not line.supports:
        return _unchecked(line, span_m=span_m)
    # The built spans stay as they are, so the usual sags must follow the span that they hold for.
    factor = (span_m / line.span_m) ** 2
    conductors = _scaled(line.conductors, "sag_m", factor)
    return _unchecked(line, span_m=span_m, sag_m=line.sag_m * factor, conductors=conductors)


def _scaled(sections: tuple[Section, ...] | None, key: str, factor: float) -> tuple[Section, ...] | None:
    if sections is None:
        return None
    scaled = []
    for section in sections:
        value = getattr(section, key)
        scaled.append(section.replace(**{key: value * factor}) if value else section)
    return tuple(scaled)


def changed_ground(ground: Ground, choice: Choice) -> Ground:
    values = _of_the_site(choice)
    return ground.with_top_soil(values["resistivity_ohm_m"]) if "resistivity_ohm_m" in values else ground
