"""What drives the line."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linefield.model import corona_laws as laws
from linefield.model.line import Line
from linefield.model.measured_level import MeasuredLevel
from linefield.model.observers import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from linefield.model.phasors import Phasor, PhasorLike, PlainOrPhasor
from linefield.model.ranges import expand
from linefield.model.sections import Accepts, Count, Keys, Number, NumbersLike, Section, default
from linefield.model.spectrum import Spectrum
from linefield.units import Floats

MAX_DISCHARGES = 10_000
Current = Annotated[Number, Field(ge=1e-30, le=1e9)]
Excitations = Annotated[dict[str, Annotated[Number, Field(ge=-200, le=200)]], Field(min_length=1)]
Voltages = Annotated[dict[str, PlainOrPhasor], Field(min_length=1)]
_OF_DRAWN_DISCHARGES = ("count", "seed", "spans", "spread_m", "about_m")
_OF_PLACED_DISCHARGES = ("current_a", "coupling", "positions_m", "conductor", *_OF_DRAWN_DISCHARGES)
_OF_A_LAW = ("weather", "altitude_m", "method")
EVEN_LEVELS = ("excitation_db", "voltages_kv", "measured")
"""Any of these keys makes corona even."""
_OF_EVEN_CORONA = (*EVEN_LEVELS, "phases", *_OF_A_LAW)


class _Driven(Section):
    name: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    """A named source keeps its own share of the field."""
    spectrum: Accepts[Spectrum | None, Spectrum | Keys | None] = default(None)
    """Multiplies the source's voltages or currents."""

    @property
    def is_even(self) -> bool:
        """Whether it is corona along all of an endless line."""
        return False

    @property
    def all_spectra(self) -> list[Spectrum]:
        return [self.spectrum] if self.spectrum else []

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

    @property
    def all_spectra(self) -> list[Spectrum]:
        return [*super().all_spectra, *(self.spectra or {}).values()]

    def gain(self, frequency_hz: Floats, conductor: str = "") -> Floats:
        """The factor on a conductor's drive. With `current_a` only one is driven, which need not be named."""
        if not self.spectra:
            return super().gain(frequency_hz)
        if not conductor:
            (conductor,) = self.spectra
        return self.spectra[conductor].at(frequency_hz)

    def __hash__(self) -> int:
        return hash(self.current_a)

    def superseded_keys(self) -> tuple[str, ...]:
        return ("current_a",) if self.voltages_v or self.currents_a else ()

    @model_validator(mode="before")
    @classmethod
    def _has_one_kind_of_spectrum(cls, given: object) -> object:
        """Before either is looked at, since the files of only one of them have been read."""
        if isinstance(given, Mapping) and given.get("spectrum") and given.get("spectra"):
            raise ValueError("spectra stands in place of spectrum; give one of the two")
        return given

    @model_validator(mode="after")
    def _drives_something(self) -> Self:
        voltages = self.voltages_v or {}
        currents = self.currents_a or {}
        if self.given_superseded_keys():
            raise ValueError("voltages_v or currents_a drive the line, so current_a would have no effect")
        if not (voltages or currents or self.all_spectra or "current_a" in self.model_fields_set):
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
        if len(live) != 1:
            return {}, {}
        return {}, {live[0]: self.current_a}


class Corona(_Driven):
    """Uncorrelated discharges.

    With `current_a` each, they are placed: at listed positions, or scattered about towers. With `excitation_db`,
    `voltages_kv` or `measured` they are spread evenly along an endless line of the same cross-section.
    """

    kind: Literal["corona"] = "corona"
    current_a: Current = 1.0
    """Placed discharges must state it, and even corona has none."""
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
    excitation_db: Accepts[Excitations | None, Mapping[str, float] | None] = default(None)
    """By conductor, the excitation function Γ in dB above 1 µA/√m."""
    voltages_kv: Accepts[Voltages | None, Mapping[str, PhasorLike] | None] = default(None)
    """By conductor, to earth: RMS with a phase for AC, and a plain signed number for DC. The others are at 0."""
    weather: laws.Weather | None = None
    altitude_m: Annotated[Number, Field(ge=-500, le=6000)] = 0.0
    method: laws.MethodName | None = None
    measured: Accepts[MeasuredLevel | None, MeasuredLevel | Keys | None] = default(None)
    """It sets the level. `excitation_db` or `voltages_kv` then only share that among the conductors."""
    phases: Literal["power", "standard"] = "power"
    """How the conductors' fields add."""

    def __hash__(self) -> int:
        return hash((self.current_a, self.positions_m))

    @field_validator("positions_m", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return None if value is None else expand(value, MAX_DISCHARGES)

    def superseded_keys(self) -> tuple[str, ...]:
        if self.voltages_kv:
            return _OF_PLACED_DISCHARGES
        if self.is_even:
            return _OF_PLACED_DISCHARGES + _OF_A_LAW
        if self.positions_m is None:
            return _OF_EVEN_CORONA
        return _OF_EVEN_CORONA + _OF_DRAWN_DISCHARGES

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = [key for key in self.superseded_keys() if key in self.model_fields_set]
        if not self.is_even and "current_a" not in self.model_fields_set:
            raise ValueError("current_a is required, or for even corona one of excitation_db, voltages_kv and measured")
        if self.excitation_db and self.voltages_kv:
            raise ValueError("voltages_kv stands in place of excitation_db; give one of the two")
        if idle := ", ".join(key for key in given if key in _OF_PLACED_DISCHARGES):
            cause = "the corona is even" if self.is_even else "positions_m lists the discharges"
            raise ValueError(f"{cause}, so {idle} would have no effect")
        if given:
            cause = "there is no voltages_kv" if self.is_even else "the discharges are placed"
            raise ValueError(f"{cause}, so {', '.join(given)} would have no effect")
        return self

    @property
    def is_even(self) -> bool:
        return bool(self.excitation_db or self.voltages_kv or self.measured)

    @property
    def is_dc(self) -> bool:
        return all(isinstance(voltage, float) for voltage in (self.voltages_kv or {}).values())

    @property
    def field_spectrum(self) -> Spectrum | None:
        """What the field follows at the place where its level is known, unless a `spectrum` multiplies Γ."""
        if self.spectrum:
            return None
        if self.measured:
            return self.measured.spectrum
        return laws.published_spectrum() if self.voltages_kv else None

    @property
    def receiver(self) -> tuple[str | None, float | None]:
        """The detector and the bandwidth that a measured level or a law holds for."""
        if self.measured:
            return self.measured.detector, self.measured.bandwidth_hz
        return (laws.DETECTOR, laws.BANDWIDTH_HZ) if self.voltages_kv else (None, None)

    @property
    def all_spectra(self) -> list[Spectrum]:
        spectrum = self.spectrum or self.field_spectrum
        if spectrum is None:
            return []
        detector, bandwidth_hz = self.receiver
        settings = {
            "detector": detector or spectrum.detector,
            "bandwidths_hz": (bandwidth_hz,) if bandwidth_hz else spectrum.bandwidths_hz,
        }
        return [spectrum.model_copy(update=settings)]

    def with_a_flat_spectrum(self) -> Self:
        flat = Spectrum(frequencies_hz=(MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ), values=(1, 1), unit="A")
        return self.model_copy(update={"spectrum": flat})

    def conductor_on(self, line: Line) -> int | None:
        """The index of the named conductor, or of the only one that is not earthed."""
        if self.conductor is not None:
            return line.names.index(self.conductor) if self.conductor in line.names else None
        live = [index for index, wire in enumerate(line.conductors) if not wire.earthed]
        return live[0] if len(live) == 1 else None

    def positions_on(self, line: Line) -> Floats:
        """The chainage of each discharge, in metres. Drawn ones go to the towers in turn. Even corona has none."""
        if self.is_even:
            return np.zeros(0)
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
    spans_on_the_route = np.interp(about_m, built_m, np.arange(last + 1))
    numbers = np.floor(spans_on_the_route + spans_beyond).astype(int) + steps
    on_route = numbers.clip(0, last)
    return np.asarray(built_m[on_route] + (numbers - on_route) * line.span_m)


Source = Annotated[Converter | Corona, Field(discriminator="kind")]
