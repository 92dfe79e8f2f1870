"""What drives the line."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linefield.model.line import Line
from linefield.model.ranges import expand
from linefield.model.sections import Accepts, Count, Number, NumbersLike, Section, default
from linefield.units import Floats

MAX_DISCHARGES = 10_000
Current = Annotated[Number, Field(ge=1e-30, le=1e9)]


class Converter(Section):
    """One source at the start of the line. The current is RMS."""

    kind: Literal["converter"] = "converter"
    current_a: Current


class Corona(Section):
    """Uncorrelated discharges of `current_a` each, at listed positions or scattered about towers."""

    kind: Literal["corona"] = "corona"
    current_a: Current
    coupling: Literal["shunt", "series"] = "shunt"
    positions_m: Accepts[Annotated[tuple[Number, ...], Field(min_length=1)] | None, NumbersLike | None] = default(None)
    count: Annotated[Count, Field(ge=1, le=MAX_DISCHARGES)] = 200
    spans: Annotated[Count, Field(ge=0, le=10_000)] = 3
    spread_m: Annotated[Number, Field(ge=0, le=100_000)] = 10.0
    seed: Annotated[Count, Field(ge=0, lt=2**32)] = 0
    about_m: Number | None = None
    """A y in the middle one of the `spans`, if that is not the middle of the line."""

    @field_validator("positions_m", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return None if value is None else expand(value, MAX_DISCHARGES)

    def superseded_keys(self) -> tuple[str, ...]:
        return () if self.positions_m is None else ("count", "seed", "spans", "spread_m", "about_m")

    @model_validator(mode="after")
    def _listed_or_drawn(self) -> Self:
        if drawn := self.given_superseded_keys():
            raise ValueError(f"positions_m lists the discharges, so {drawn} would have no effect")
        return self

    def positions_on(self, line: Line) -> Floats:
        """The y of each discharge, in metres. Drawn ones go to the towers in turn."""
        if self.positions_m is not None:
            return np.array(self.positions_m)
        about_m = sum(line.ends_m) / 2 if self.about_m is None else self.about_m
        first = np.floor((about_m - line.support_m) / line.span_m) - self.spans // 2
        towers = line.support_m + (first + np.arange(self.spans + 1)) * line.span_m
        # numpy guarantees the stream of RandomState, so a stored seed keeps its meaning.
        scatter = np.random.RandomState(self.seed).normal(0, self.spread_m, self.count)
        return np.asarray(np.resize(towers, self.count) + scatter)


Source = Annotated[Converter | Corona, Field(discriminator="kind")]
