"""Ranges for what is badly known about a site."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.sections import Number, Section

VARIANTS = 8
_Value = Annotated[Number, Field(ge=0)]
Span = tuple[_Value, _Value] | None


class SiteRanges(Section):
    """Each is [lowest, highest], for the key of that name."""

    span_m: Span = None
    sag_m: Span = None
    footing_ohm: Span = None
    earthing_ohm: Span = None
    start_ohm: Span = None
    end_ohm: Span = None
    """The terminations of every conductor that has one and is not earthed, unless it is a network."""
    resistivity_ohm_m: Span = None
    """Of the top layer, if there are several."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        for key, (low, high) in self.given.items():
            if low > high:
                raise ValueError(f"{key} = [{low:g}, {high:g}]: the lowest value comes first")
        return self

    @property
    def given(self) -> dict[str, tuple[float, float]]:
        return {key: span for key, span in self if span}

    def choices(self) -> list[dict[str, float]]:
        """A Latin hypercube that includes both ends of every range. Resistances are spread on a logarithmic scale."""
        random, columns = np.random.RandomState(0), {}
        for key, (low, high) in self.given.items():
            spacing = np.geomspace if "ohm" in key and low else np.linspace
            columns[key] = random.permutation(spacing(low, high, VARIANTS)).tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def idle(self, line: Line, ground: Ground) -> list[str]:
        live = [wire for wire in line.conductors if not wire.earthed and line.is_solved]
        acts = {
            "span_m": not line.supports or line.continues,
            "footing_ohm": line.is_solved and line.towers,
            "earthing_ohm": line.is_solved,
            "start_ohm": any(isinstance(wire.start_ohm, float) for wire in live),
            "end_ohm": any(isinstance(wire.end_ohm, float) for wire in live) and not line.continues,
            "resistivity_ohm_m": ground.is_lossy,
        }
        return [key for key in self.given if not acts.get(key, True)]


def changed_line(line: Line, choice: dict[str, float]) -> Line:
    """A conductor's or a support's own sag changes in proportion to the line's, and so does its own footing."""
    changes: dict[str, Any] = {key: choice[key] for key in ("span_m", "sag_m", "earthing_ohm") if key in choice}
    factors = {}
    if "sag_m" in choice and (usual_m := line.sag_m or line.sags_m.max()):
        factors["sag_m"] = float(choice["sag_m"] / usual_m)
    if line.towers and "footing_ohm" in choice:
        changes["towers"] = line.towers.replace(footing_ohm=choice["footing_ohm"])
        if line.towers.footing_ohm:
            factors["footing_ohm"] = choice["footing_ohm"] / line.towers.footing_ohm
    if line.supports:
        changes["supports"] = [support.replace(**_scaled(support, factors)) for support in line.supports]
        if not line.continues:
            changes.pop("span_m", None)
        # The built spans stay as they are, so the usual sags must follow the span that they hold for.
        to_the_span = (changes.get("span_m", line.span_m) / line.span_m) ** 2
        changes["sag_m"] = changes.get("sag_m", line.sag_m) * to_the_span
        factors["sag_m"] = factors.get("sag_m", 1.0) * to_the_span

    conductors = []
    for wire in line.conductors:
        own = _scaled(wire, factors)
        for key in ("start_ohm", "end_ohm"):
            if key in choice and isinstance(getattr(wire, key), float) and not wire.earthed:
                own[key] = choice[key]
        conductors.append(wire.replace(**own))
    return line.replace(conductors=conductors, **changes)


def _scaled(section: Section, factors: dict[str, float]) -> dict[str, float]:
    return {key: value * factors[key] for key, value in section if key in factors and value}


def changed_ground(ground: Ground, choice: dict[str, float]) -> Ground:
    resistivity = choice.get("resistivity_ohm_m")
    if resistivity is None or not ground.is_lossy:
        return ground
    if ground.layers:
        return ground.replace(layers=(ground.layers[0].replace(resistivity_ohm_m=resistivity), *ground.layers[1:]))
    return Ground(
        model=ground.model, resistivity_ohm_m=resistivity, relative_permittivity=ground.soils[0].relative_permittivity
    )
