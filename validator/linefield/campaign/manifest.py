"""The campaign file: which sweep was taken where, and through which transducers."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, ValidationInfo, field_validator, model_validator

from linefield.campaign.settings import (
    ComparisonSettings,
    Exclusion,
    LimitSettings,
    Positive,
    ReportFields,
    UncertaintySettings,
)
from linefield.formats.conditions import WRONG_SIDE, Antenna, Axis, Conditions, State, seconds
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
    if_needed: StrictBool = False
    """True for an antenna factor that levels skip which are fields already."""
    assumed: StrictBool = False
    """True for a value that is not the antenna's own."""

    @model_validator(mode="after")
    def _table_or_constant(self) -> Self:
        if bool(self.file) == (self.db is not None):
            raise ValueError("give either file or db")
        return self


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | dict | FileEntry) else value


Files = Annotated[tuple[FileEntry, ...], BeforeValidator(_as_list)]
TransducerEntries = Annotated[tuple[TransducerEntry, ...], BeforeValidator(_as_list)]


class MonitorEntry(FileEntry):
    noise: FileEntry | None = None
    """A sweep of the monitor's own noise floor."""
    transducers: TransducerEntries = ()


def _as_seconds(value: object) -> object:
    if isinstance(value, float):  # Already converted.
        return value
    if isinstance(value, datetime.date | datetime.time):
        value = value.isoformat()
    time_s = seconds(value) if isinstance(value, str) else None
    if time_s is None:
        raise ValueError("should be a time such as 10:15:00 or 2026-05-03T10:15:00")
    return time_s


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int) else value


Label = Annotated[str, BeforeValidator(_number_as_text)]
Elevation = Annotated[Number, Field(ge=-9000, le=9000)]


class Reading(FileEntry):
    """One export, or a pattern for many. A spreadsheet that has its own places needs neither distance_m nor axis."""

    file: Annotated[str, Field(max_length=1000)] = ""
    files: Annotated[str, Field(max_length=1000)] = ""
    optional: StrictBool = False
    """True if its pattern may match nothing, or its table be blank."""
    question: str | None = None
    """What `init` could not settle."""
    position: Label | None = None
    band: Label | None = None
    """These two find its row in the log, and its monitor or noise."""
    side: Literal["left", "right"] | None = None
    from_conductor: StrictBool = False
    elevation_m: Elevation | None = None
    distance_m: Distance | None = None
    along_m: Along | None = None
    height_m: Height | None = None
    latitude_deg: Latitude | None = None
    longitude_deg: Longitude | None = None
    axis: Axis | None = None
    antenna: Antenna | None = None
    state: State | None = None
    time: Annotated[float, BeforeValidator(_as_seconds)] | None = None
    repeat: Label | None = None
    bandwidth_hz: Positive | None = None
    monitor: MonitorEntry | None = None
    noise: Files | None = None
    transducers: TransducerEntries | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("latitude_deg and longitude_deg go together")
        return self

    @model_validator(mode="after")
    def _one_file_or_many(self) -> Self:
        if bool(self.file) == bool(self.files):
            raise ValueError("give either file, or a pattern as files")
        return self

    @model_validator(mode="after")
    def _side_agrees(self) -> Self:
        if self.side == "right" and self.distance_m is not None and self.distance_m < 0:
            raise ValueError(WRONG_SIDE)
        return self

    @field_validator("question")
    @classmethod
    def _settled(cls, question: str) -> str:
        raise ValueError(f"{question} Settle this, and remove the key")

    @property
    def chosen_trace(self) -> tuple[str, str | None, int | None, str | None, object]:
        """Equal for two readings that take the same levels from the same file."""
        return self.file, self.sheet, self.trace, self.detector, self.select

    @property
    def conditions(self) -> Conditions:
        given = Conditions(**{key: getattr(self, key, None) for key in Conditions._fields})
        if self.side == "left" and self.distance_m is not None:
            return given._replace(distance_m=-abs(self.distance_m))
        return given


class Manifest(FileHints):
    """The keys of `FileHints` apply to every reading, monitor and noise sweep that does not set them itself."""

    title: str | None = None
    provenance: Provenance | None = None
    scenario: str | None = None
    reference_distance_m: Distance | None = None
    antenna: Antenna | None = None
    bandwidth_hz: Positive | None = None
    transducers: TransducerEntries = ()
    noise: Files = ()
    log: FileEntry | None = None
    readings: Annotated[tuple[Reading, ...], Field(max_length=MAX_READINGS)] = Field(default=(), validate_default=True)
    ignore: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """Patterns of the files and folders that are no part of the campaign."""
    line_elevation_m: Elevation | None = None
    exclude: tuple[Exclusion, ...] = ()
    comparison: ComparisonSettings = Field(default_factory=ComparisonSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    limit: LimitSettings | None = None
    report: ReportFields = Field(default_factory=ReportFields)

    @field_validator("readings")
    @classmethod
    def _some_readings(cls, readings: tuple[Reading, ...], info: ValidationInfo) -> tuple[Reading, ...]:
        has_no_log = "log" in info.data and info.data["log"] is None  # One that was refused is not in the data.
        if not readings and has_no_log:
            raise ValueError("at least 1 reading is required, or a log that names the files")
        return readings

    @model_validator(mode="after")
    def _lines_of_one_file(self) -> Self:
        has_several = self.finds_its_files or len({reading.file for reading in self.readings}) > 1
        if self.skip_lines and has_several:
            raise ValueError("skip_lines counts the lines of one file, so state it with that reading")
        return self

    @property
    def finds_its_files(self) -> bool:
        return self.log is not None or any(reading.files for reading in self.readings)

    def noise_of(self, reading: Reading) -> tuple[FileEntry, ...]:
        return self.noise if reading.noise is None else reading.noise

    def sweep_files(self) -> list[FileEntry]:
        named: list[FileEntry] = []
        for reading in self.readings:
            named.append(reading)
            if reading.monitor:
                named.append(reading.monitor)
            named += self.noise_of(reading)
        return named
