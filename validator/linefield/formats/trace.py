"""What a reader returns."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linefield.findings import Finding
from linefield.formats.conditions import Axis, Conditions
from linefield.formats.quantities import USUAL_IMPEDANCE_OHM, Unit, unit_name
from linefield.units import Floats, Indices, Texts

FILLER_DB = -700
"""Instruments fill an unused trace with -1000 dBm, or less."""


class Correction(NamedTuple):
    """The sum of the columns that the user has stated to be corrections."""

    add_db: Floats
    unit: Unit


class ColumnUse(NamedTuple):
    """What a table's column was taken for."""

    title: str
    use: str
    stated_name: str | None
    """By which `columns` names it, if it does."""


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
    reference_ohm: float = USUAL_IMPEDANCE_OHM
    """The impedance in which that S21 holds."""
    linear_frequency: bool = False
    linear_amplitude: bool = False
    """For a table of corrections or limits: how it says that it is interpolated."""
    conditions: Conditions = field(default_factory=Conditions)
    time_s: Floats | float = np.nan
    repeat: Texts | str = ""
    """What the user calls the repeat that a point belongs to, such as a train's pass."""
    noise: Floats | None = None
    resistivity_ohm_m: float | None = None
    """In a table of computed results."""
    from_conductor: bool = False
    """Whether its distance counts from the outer conductor, and not from the centre."""
    titles: str = ""
    """The text above a table."""
    titled_distances_m: tuple[float, ...] = ()
    """Those that the titles name."""
    subtract: bool | None = None
    """For a transducer's table: whether `columns` states that it is subtracted, or added."""
    correction: Correction | None = None
    """The levels of a `Recording` include it."""
    rows: Indices | None = None
    """Of a table: where each point stands in it."""
    up_to_hz: Floats | None = None
    """Of a limit that is given in bands: where each one ends."""

    @property
    def distance_m(self) -> float | None:
        return self.conditions.distance_m

    @property
    def axis(self) -> Axis | None:
        return self.conditions.axis

    def part(self, points: Indices, **changes: Any) -> "Trace":
        """Only these points, and with any further changes."""
        parts: dict[str, Any] = {}
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                parts[name] = values[points]
        if self.correction is not None:
            parts["correction"] = self.correction._replace(add_db=self.correction.add_db[points])
        return replace(self, **parts | changes)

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
            "unit": unit_name(self.unit),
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
    kind: str | None = None
    """Of a table: what it was read as."""
    columns: tuple[ColumnUse, ...] = ()
