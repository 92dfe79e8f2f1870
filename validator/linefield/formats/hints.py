"""What a user may state about a file."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, ValidationInfo, field_validator

from linefield.formats.quantities import hertz_per_unit, level_unit, metres_per_unit
from linefield.model.sections import Count, Section


def _as_tuple(value: object) -> object:
    if isinstance(value, Mapping):
        return tuple((name, str(wanted)) for name, wanted in value.items())
    return (value,) if isinstance(value, str | int) else value


Pairs = Annotated[tuple[tuple[str, str], ...], BeforeValidator(_as_tuple)]
Lines = Annotated[tuple[Annotated[Count, Field(ge=1)], ...], BeforeValidator(_as_tuple)]


Names = Annotated[tuple[str, ...], BeforeValidator(_as_tuple)]
_UNITS: dict[str, tuple[Callable[[str], object], str]] = {
    "unit": (level_unit, "dBm, dBuV, dBuV/m, dBuA/m, dBpT, uA/m, nT, dB, dB(S/m) or dB(1/m)"),
    "applied_unit": (level_unit, "dB, dB(S/m) or dB(1/m)"),
    "frequency_unit": (hertz_per_unit, "Hz, kHz or MHz"),
    "distance_unit": (metres_per_unit, "m, km or ft"),
}
"""For each key that names a unit: what reads it, and examples."""


class FileHints(Section):
    """What a file leaves open. A statement that contradicts the file is an error."""

    unit: str | None = None
    frequency_unit: str | None = None
    distance_unit: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    trace: Count | None = None
    detector: str | None = None
    applied_unit: str | None = None
    """Of a table that the instrument has already applied: dB for a cable, or that of an antenna factor."""
    select: Pairs | None = None
    """Columns of a table, each with the value of the rows to keep."""
    split_by: Names | None = None
    """Columns whose values make series of their own."""
    repeats: Names | None = None
    """Columns in which repeats may differ."""
    columns: Pairs | None = None
    """Headers of a table, each with what its column is."""
    skip_lines: Lines | None = None
    allow_empty: StrictBool | None = None
    """True if an empty level is one that was not measured."""

    @field_validator("unit", "applied_unit", "frequency_unit", "distance_unit")
    @classmethod
    def _known_unit(cls, value: str | None, info: ValidationInfo) -> str | None:
        parse, examples = _UNITS[str(info.field_name)]
        if value is not None and parse(value) is None:
            raise ValueError(f"unknown unit; use one such as {examples}")
        return value

    def statements(self) -> dict[str, Any]:
        """Those of these keys that are stated, without the further keys of a subclass."""
        return {key: getattr(self, key) for key in FileHints.model_fields if getattr(self, key) is not None}
