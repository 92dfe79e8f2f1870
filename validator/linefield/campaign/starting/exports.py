"""What each file in a folder is: a reading, a monitor, a noise sweep, a table of dB, a log, or something else."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from linefield.campaign.entries.resolving import is_named_as_a_companion
from linefield.campaign.entries.unmatched import (
    is_named_as_a_reading,
    looks_like_a_log,
    looks_like_an_export,
    was_written_by_linefield,
)
from linefield.errors import InputError
from linefield.formats.file_names import FileName, read_name
from linefield.formats.hints import FileHints
from linefield.formats.inspection import inspect_file
from linefield.formats.logs import LOG
from linefield.formats.quantities import Unit
from linefield.formats.tables.table import OpenQuestion
from linefield.formats.trace import Recording

ExportKind = Literal["sweep", "factor", "correction", "log", "limit", "probe", "sounding", "unread"]
_KIND_BY_UNIT: dict[str, ExportKind] = {"factor": "factor", "ratio": "correction", "impedance": "probe"}


@dataclass(frozen=True, eq=False)
class Export:
    """All that `init` keeps of a file."""

    file: str
    name: FileName
    kind: ExportKind
    unit: Unit | None = None
    band_hz: tuple[float, float] = (0.0, math.inf)
    detectors: frozenset[str] = frozenset()
    own: dict[str, set[Any]] = field(default_factory=dict)
    """The keys that a table has itself, each with its values."""
    titles: str = ""
    synthetic: bool = False
    problem: str = ""
    """Why it could not be read."""
    only_within: str = ""
    """The subfolder whose readings alone it may serve, since it lies among them."""

    def may_serve(self, reading: "Export") -> bool:
        return reading.file.startswith(self.only_within)

    @property
    def is_placed(self) -> bool:
        return "distance_m" in self.own or "latitude_deg" in self.own

    def share_within(self, other: "Export") -> float:
        """Of its band, on a logarithmic axis. Bands that only touch share nothing."""
        low, high = self.band_hz
        other_low, other_high = other.band_hz
        if low == high or low <= 0 or high == math.inf:
            return float(other_low <= high and low <= other_high)
        shared = min(high, other_high) / max(low, other_low)
        return max(math.log(shared) / math.log(high / low), 0.0)


def read_exports(folder: Path, files: list[str]) -> list[Export]:
    exports = [_export(folder, file) for file in files if not was_written_by_linefield(folder / file)]
    of_readings = {_subfolder(one) for one in exports if one.kind == "sweep" and not is_named_as_a_companion(one.name)}
    return [replace(one, only_within=_subfolder(one)) if _subfolder(one) in of_readings else one for one in exports]


def _subfolder(export: Export) -> str:
    """Empty, or with a slash at its end."""
    return export.file[: export.file.rfind("/") + 1]


def _export(folder: Path, file: str) -> Export:
    path = folder / file
    unread = Export(file, read_name(file), "unread")
    try:
        return _as_read(unread, inspect_file(path, FileHints()))
    except InputError as error:
        cause = error.problems[0].removeprefix(f"{path}: ")
        unread = replace(unread, problem=" ".join(cause.split()))
        if looks_like_a_log(path):
            return replace(unread, kind="log")
        # What may hold levels stays in the campaign, so that it cannot be forgotten.
        may_hold_levels = isinstance(error, OpenQuestion) or looks_like_an_export(folder, file)
        return replace(unread, kind="sweep") if may_hold_levels else unread


def _as_read(export: Export, recording: Recording) -> Export:
    if not recording.traces:
        return replace(export, kind="log" if recording.kind == LOG.name else "sounding")
    traces = recording.traces
    unit = traces[0].unit
    if traces[0].yields and traces[0].yields.kind == "field":  # An instrument's own table of an antenna.
        unit = replace(traces[0].yields, kind="factor")
    own = defaultdict(set)
    for trace in traces:
        for key, value in trace.conditions.stated().items():
            own[key].add(value)
    return replace(
        export,
        kind="limit" if recording.is_limit else _kind_by_unit(export, unit),
        unit=unit,
        band_hz=_band_hz(recording),
        detectors=frozenset(trace.detector for trace in traces if trace.detector),
        own=dict(own),
        titles=f"{traces[0].name} {traces[0].titles}",
        synthetic=recording.synthetic and not recording.is_limit,
    )


def _kind_by_unit(export: Export, unit: Unit | None) -> ExportKind:
    if unit is None or unit.kind not in _KIND_BY_UNIT:
        return "sweep"
    kind = _KIND_BY_UNIT[unit.kind]
    if kind == "correction" and is_named_as_a_reading(export.file) and "axis" in export.name.keys:
        return "sweep"  # Its unit is not stated in full.
    return "probe" if export.name.is_monitor else kind


def _band_hz(recording: Recording) -> tuple[float, float]:
    frequency_hz = np.concatenate([trace.frequency_hz for trace in recording.traces])
    positive_hz = frequency_hz[frequency_hz > 0]
    if not positive_hz.size:
        return 0.0, math.inf
    return positive_hz.min(), positive_hz.max()
