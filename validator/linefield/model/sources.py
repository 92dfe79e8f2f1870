"""What drives the line."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linefield.model.line import Line
from linefield.model.phasors import Phasor, PhasorLike
from linefield.model.ranges import expand
from linefield.model.sections import Accepts, Count, Keys, Number, NumbersLike, Section, default
from linefield.model.spectrum import Spectrum
from linefield.units import Floats

MAX_DISCHARGES = 10_000
Current = Annotated[Number, Field(ge=1e-30, le=1e9)]


class _Driven(Section):
    spectrum: Accepts[Spectrum | None, Spectrum | Keys | None] = default(None)
    """Multiplies the source's voltages or currents."""

    @property
    def all_spectra(self) -> list[Spectrum]:
        return [spectrum for spectrum in (self.spectrum, *(getattr(self, "spectra", None) or {}).values()) if spectrum]

    def gain(self, frequency_hz: Floats) -> Floats:
        return self.spectrum.at(frequency_hz) if self.spectrum else np.ones(len(frequency_hz))


class Converter(_Driven):
    """One source at the start of the line. Values are RMS."""

    kind: Literal["converter"] = "converter"
    current_a: Current = 1.0
    voltages_v: Accepts[dict[str, Phasor] | None, Mapping[str, PhasorLike] | None] = default(None)
    currents_a: Accepts[dict[str, Phasor] | None, Mapping[str, PhasorLike] | None] = default(None)
    """For solved currents, by the conductor's name. Each acts at the foot of its lead, and drives current up it."""
    spectra: Accepts[dict[str, Spectrum] | None, Mapping[str, Spectrum | Keys] | None] = default(None)
    """In place of `spectrum`, one for each driven conductor."""

    def gain(self, frequency_hz: Floats, conductor: str = "") -> Floats:
        return self.spectra[conductor].at(frequency_hz) if self.spectra else super().gain(frequency_hz)

    def __hash__(self) -> int:
        return hash(self.current_a)

    def superseded_keys(self) -> tuple[str, ...]:
        return ("current_a",) if self.voltages_v or self.currents_a else ()

    @model_validator(mode="after")
    def _drives_something(self) -> Self:
        voltages, currents = self.voltages_v or {}, self.currents_a or {}
        if self.given_superseded_keys():
            raise ValueError("voltages_v or currents_a drive the line, so current_a would have no effect")
        if not (voltages or currents or self.spectrum or "current_a" in self.model_fields_set):
            raise ValueError("current_a is required, or for solved currents voltages_v or currents_a")
        if (voltages or currents) and not any((voltages | currents).values()):
            raise ValueError("every voltage and current is 0: there is no field")
        if both := sorted(voltages.keys() & currents.keys()):
            raise ValueError(f"{both[0]!r} is in both voltages_v and currents_a; a source sets one of the two")
        return self

    def drives(self, line: Line) -> tuple[dict[str, complex], dict[str, complex]]:
        """Voltages and currents by name. `current_a` goes into the only live conductor that has a lead."""
        if self.voltages_v or self.currents_a:
            return self.voltages_v or {}, self.currents_a or {}
        wires = zip(line.names, line.conductors, strict=True)
        live = [name for name, wire in wires if wire.start_ohm is not None and not wire.earthed]
        return {}, {live[0]: self.current_a} if len(live) == 1 else {}


class Corona(_Driven):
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
    conductor: str | None = None
    """For solved currents, the name of the one that has the discharges."""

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

    def conductor_on(self, line: Line) -> int | None:
        """The index of the named conductor, or of the only one that is not earthed."""
        if self.conductor is not None:
            return line.names.index(self.conductor) if self.conductor in line.names else None
        live = [index for index, wire in enumerate(line.conductors) if not wire.earthed]
        return live[0] if len(live) == 1 else None

    def positions_on(self, line: Line) -> Floats:
        """The chainage of each discharge, in metres. Drawn ones go to the towers in turn."""
        if self.positions_m is not None:
            return np.array(self.positions_m)
        about_m = sum(line.ends_m) / 2 if self.about_m is None else self.about_m
        towers = _towers_about(line, about_m, self.spans)
        # numpy guarantees the stream of RandomState, so a stored seed keeps its meaning.
        scatter = np.random.RandomState(self.seed).normal(0, self.spread_m, self.count)
        return np.asarray(np.resize(towers, self.count) + scatter)


def _towers_about(line: Line, about_m: float, spans: int) -> Floats:
    """The chainages of the supports of so many spans. Beyond a route's ends they are counted on in regular spans."""
    steps = np.arange(spans + 1) - spans // 2
    if not line.supports:
        numbers = np.floor((about_m - line.support_m) / line.span_m) + steps
        return np.asarray(line.support_m + numbers * line.span_m)
    built_m = line.route.chainage_m
    last = len(built_m) - 1
    spans_beyond = (about_m - np.clip(about_m, 0, line.length_m)) / line.span_m
    numbers = np.floor(np.interp(about_m, built_m, np.arange(last + 1)) + spans_beyond).astype(int) + steps
    on_route = numbers.clip(0, last)
    return np.asarray(built_m[on_route] + (numbers - on_route) * line.span_m)


Source = Annotated[Converter | Corona, Field(discriminator="kind")]
