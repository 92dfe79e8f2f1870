"""What a reader returns, and what a user may state about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ValidationInfo, field_validator

from linefield.findings import Finding
from linefield.formats.conditions import Axis, Conditions
from linefield.formats.quantities import Unit, hertz_per_unit, level_unit, metres_per_unit
from linefield.model.sections import Count, Section
from linefield.units import Floats


def _as_tuple(value: object) -> object:
    if isinstance(value, Mapping):
        return tuple((name, str(wanted)) for name, wanted in value.items())
    return (value,) if isinstance(value, str) else value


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
    select: Annotated[tuple[tuple[str, str], ...], BeforeValidator(_as_tuple)] | None = None
    """Columns of a table, each with the value of the rows to keep."""
    split_by: Annotated[tuple[str, ...], BeforeValidator(_as_tuple)] | None = None
    repeats: Annotated[tuple[str, ...], BeforeValidator(_as_tuple)] | None = None
    """Columns whose values make series of their own, and columns in which repeats may differ."""

    @field_validator("unit", "applied_unit", "frequency_unit", "distance_unit")
    @classmethod
    def _known_unit(cls, value: str | None, info: ValidationInfo) -> str | None:
        parse, examples = {
            "unit": (level_unit, "dBm, dBuV, dBuV/m, dBuA/m, dBpT, uA/m, nT, dB, dB(S/m) or dB(1/m)"),
            "applied_unit": (level_unit, "dB, dB(S/m) or dB(1/m)"),
            "frequency_unit": (hertz_per_unit, "Hz, kHz or MHz"),
            "distance_unit": (metres_per_unit, "m, km or ft"),
        }[str(info.field_name)]
        if value is not None and parse(value) is None:
            raise ValueError(f"unknown unit; use one such as {examples}")
        return value

    def statements(self) -> dict[str, Any]:
        return {key: value for key in FileHints.model_fields if (value := getattr(self, key)) is not None}


@dataclass(frozen=True, eq=False)
class Trace:
    """One sweep, in the file's order and unit."""

    frequency_hz: Floats
    level: Floats
    """NaN where a table's cell is empty."""
    unit: Unit | None
    number: int = 1
    """As the instrument counts. Traces with one number belong together, like the columns of a wide table."""
    name: str = ""
    detector: str | None = None
    bandwidth_hz: Floats | float = np.nan
    """Per point where scan ranges differ; NaN if the file does not say."""
    applied_transducer: str | None = None
    yields: Unit | None = None
    """For a correction table: the unit that adding it to dBµV gives."""
    trace_mode: str | None = None
    is_transmission: bool = False
    """S21: negative for a loss."""
    reference_ohm: float = 50.0
    """The impedance in which that S21 holds."""
    linear_frequency: bool = False
    linear_amplitude: bool = False
    """For a table of corrections or limits: how it says that it is interpolated."""
    conditions: Conditions = field(default_factory=Conditions)
    time_s: Floats | float = np.nan
    noise: Floats | None = None
    resistivity_ohm_m: float | None = None
    """In a table of computed results."""

    @property
    def distance_m(self) -> float | None:
        return self.conditions.distance_m

    @property
    def axis(self) -> Axis | None:
        return self.conditions.axis

    def summary(self) -> dict[str, Any]:
        first, last = np.flatnonzero(np.isfinite(self.level))[[0, -1]]
        bandwidths = np.unique(self.bandwidth_hz)
        return {
            "number": self.number,
            "name": self.name,
            "points": int(np.isfinite(self.level).sum()),
            "first_hz": float(self.frequency_hz[first]),
            "last_hz": float(self.frequency_hz[last]),
            "first_level": float(self.level[first]),
            "last_level": float(self.level[last]),
            "unit": self.unit.name if self.unit else None,
            "detector": self.detector,
            "bandwidths_hz": bandwidths[np.isfinite(bandwidths)].tolist(),
            "applied_transducer": self.applied_transducer,
            "trace_mode": self.trace_mode,
            **self.conditions._asdict(),
        }


@dataclass(frozen=True, repr=False)
class Recording:
    """The traces of one file."""

    path: Path
    format: str
    traces: tuple[Trace, ...]
    findings: tuple[Finding, ...] = ()
    synthetic: bool = False
    is_limit: bool = False
