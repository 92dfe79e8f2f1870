"""What a reader returns, and what a user may state about a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import ValidationInfo, field_validator

from linefield.formats.quantities import Unit, hertz_per_unit, level_unit, metres_per_unit
from linefield.model.sections import Count, Section
from linefield.units import Floats

Axis = Literal["x", "y", "z", "total"]


class FileHints(Section):
    """What a file leaves open. A statement that contradicts the file is an error."""

    unit: str | None = None
    frequency_unit: str | None = None
    distance_unit: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    trace: Count | None = None
    detector: str | None = None

    @field_validator("unit", "frequency_unit", "distance_unit")
    @classmethod
    def _known_unit(cls, value: str | None, info: ValidationInfo) -> str | None:
        parse, examples = {
            "unit": (level_unit, "dBm, dBuV, dBuV/m, dBuA/m, dBpT, uA/m, nT, dB, dB(S/m) or dB(1/m)"),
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
    distance_m: float | None = None
    axis: Axis | None = None
    noise: Floats | None = None
    resistivity_ohm_m: float | None = None
    """In a table of computed results."""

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
            "distance_m": self.distance_m,
            "axis": self.axis,
        }


@dataclass(frozen=True)
class Recording:
    """The traces of one file."""

    path: Path
    format: str
    traces: tuple[Trace, ...]
    notes: tuple[str, ...] = ()
    synthetic: bool = False

    def to_dict(self) -> dict[str, Any]:
        traces = [trace.summary() for trace in self.traces]
        return {"format": self.format, "synthetic": self.synthetic, "traces": traces, "notes": list(self.notes)}
