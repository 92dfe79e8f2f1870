"""The campaign file: which sweep was taken where, and through which transducers."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from linefield.campaign.settings import (
    ComparisonSettings,
    Exclusion,
    LimitSettings,
    Positive,
    ReportFields,
    UncertaintySettings,
)
from linefield.formats.conditions import Antenna, Axis, Conditions, State, seconds
from linefield.formats.hints import FileHints
from linefield.model.observers import Along, Distance, Height
from linefield.model.sections import Number
from linefield.model.supports import Latitude, Longitude

MAX_READINGS = 3000
Provenance = Literal["measured", "published", "synthetic"]


class FileEntry(FileHints):
    """A file name, or a table with the name and what the file leaves open."""

    file: Annotated[str, Field(min_length=1, max_length=1000)]

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value


class TransducerEntry(FileEntry):
    """A table of dB over frequency, or one value `db` for all frequencies."""

    file: Annotated[str, Field(max_length=1000)] = ""
    db: Annotated[Number, Field(ge=-300, le=300)] | None = None
    subtract: StrictBool | None = None
    """True for a table of gain."""

    @model_validator(mode="after")
    def _table_or_constant(self) -> Self:
        if bool(self.file) == (self.db is not None):
            raise ValueError("give either file or db")
        return self


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | dict | FileEntry) else value


Files = Annotated[tuple[FileEntry, ...], BeforeValidator(_as_list)]
Chain = Annotated[tuple[TransducerEntry, ...], BeforeValidator(_as_list)]


class MonitorEntry(FileEntry):
    noise: FileEntry | None = None
    """A sweep of the monitor's own noise floor."""
    transducers: Chain = ()


def _as_seconds(value: object) -> object:
    text = value.isoformat() if isinstance(value, datetime.date | datetime.time) else value
    if isinstance(value, float):  # Already converted.
        return value
    if not isinstance(text, str) or (time_s := seconds(text)) is None:
        raise ValueError("should be a time such as 10:15:00 or 2026-05-03T10:15:00")
    return time_s


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int) else value


class Reading(FileEntry):
    """One export. A spreadsheet that has its own places needs neither distance_m nor axis."""

    distance_m: Distance | None = None
    along_m: Along | None = None
    height_m: Height | None = None
    latitude_deg: Latitude | None = None
    longitude_deg: Longitude | None = None
    axis: Axis | None = None
    antenna: Antenna | None = None
    state: State | None = None
    time: Annotated[float, BeforeValidator(_as_seconds)] | None = None
    repeat: Annotated[str, BeforeValidator(_number_as_text)] | None = None
    bandwidth_hz: Positive | None = None
    monitor: MonitorEntry | None = None
    noise: Files | None = None
    transducers: Chain | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("latitude_deg and longitude_deg go together")
        return self

    @property
    def conditions(self) -> Conditions:
        return Conditions(**{key: getattr(self, key, None) for key in Conditions._fields})


class Manifest(FileHints):
    """The keys of `FileHints` apply to every reading, monitor and noise sweep that does not set them itself."""

    title: str | None = None
    provenance: Provenance | None = None
    scenario: str | None = None
    reference_distance_m: Distance | None = None
    antenna: Antenna | None = None
    bandwidth_hz: Positive | None = None
    transducers: Chain = ()
    noise: Files = ()
    readings: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=MAX_READINGS)]
    exclude: tuple[Exclusion, ...] = ()
    comparison: ComparisonSettings = Field(default_factory=ComparisonSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    limit: LimitSettings | None = None
    report: ReportFields = Field(default_factory=ReportFields)

    @model_validator(mode="after")
    def _lines_of_one_file(self) -> Self:
        if self.skip_lines and len({reading.file for reading in self.readings}) > 1:
            raise ValueError("skip_lines counts the lines of one file, so state it with that reading")
        return self

    def noise_of(self, reading: Reading) -> tuple[FileEntry, ...]:
        return self.noise if reading.noise is None else reading.noise

    def sweep_files(self) -> list[FileEntry]:
        named = [entry for reading in self.readings for entry in (reading, reading.monitor, *self.noise_of(reading))]
        return [entry for entry in named if entry]
