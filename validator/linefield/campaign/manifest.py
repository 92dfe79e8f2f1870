"""The campaign file: which sweep was taken where, and through which transducers."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from linefield.campaign.settings import ComparisonSettings, Exclusion, LimitSettings, ReportFields, UncertaintySettings
from linefield.formats.trace import Axis, FileHints
from linefield.model.observers import Distance
from linefield.model.sections import Number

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


class Reading(FileEntry):
    """One export. A spreadsheet that has its own distances needs neither distance_m nor axis."""

    distance_m: Distance | None = None
    axis: Axis | None = None
    monitor: FileEntry | None = None
    noise: Files | None = None
    transducers: Chain | None = None


class Manifest(FileHints):
    """The keys of `FileHints` apply to every reading, monitor and noise sweep that does not set them itself."""

    title: str | None = None
    provenance: Provenance | None = None
    scenario: str | None = None
    reference_distance_m: Distance | None = None
    transducers: Chain = ()
    noise: Files = ()
    readings: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=MAX_READINGS)]
    exclude: tuple[Exclusion, ...] = ()
    comparison: ComparisonSettings = Field(default_factory=ComparisonSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    limit: LimitSettings | None = None
    report: ReportFields = Field(default_factory=ReportFields)

    def noise_of(self, reading: Reading) -> tuple[FileEntry, ...]:
        return self.noise if reading.noise is None else reading.noise

    def sweep_files(self) -> list[FileEntry]:
        named = [entry for reading in self.readings for entry in (reading, reading.monitor, *self.noise_of(reading))]
        return [entry for entry in named if entry]
