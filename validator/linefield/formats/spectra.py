"""A table of one level over frequency: a source's spectrum, an antenna's factor or an ambient."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool, model_validator

from linefield.errors import InputError
from linefield.formats.hints import FileHints
from linefield.formats.kinds import SPECTRUM
from linefield.formats.quantities import detector_name, unit_name
from linefield.formats.recording import read_recording, reader_of
from linefield.formats.refusal import refuse_doubts
from linefield.formats.sheet import read_sheet
from linefield.formats.tables.headers import names_column
from linefield.formats.tables.reading import open_table
from linefield.formats.tables.roles import Kind
from linefield.formats.tables.table import Context
from linefield.formats.text import named_path
from linefield.formats.trace import Recording, Trace
from linefield.model.sections import Number
from linefield.quantities import format_frequency
from linefield.units import Floats, Indices


class TableEntry(FileHints):
    """A file name, or a table with the name and what the file leaves open."""

    file: str
    column: str | None = None
    bandwidth_hz: Annotated[Number, Field(gt=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value

    def path(self, folder: Path) -> Path:
        return named_path(folder, self.file)


class SpectrumEntry(TableEntry):
    discrete: StrictBool = False


def has_columns(entry: TableEntry, folder: Path, names: list[str]) -> bool:
    if not names:
        return False
    sheet = read_sheet(entry.path(folder), entry.sheet)
    if reader_of(sheet):
        return False
    columns = open_table(sheet, SPECTRUM, entry).columns
    return all(any(names_column(name, column.text) for column in columns) for name in names)


def read_table(
    entry: TableEntry, folder: Path, kind: Kind, unit_kinds: tuple[str, ...], example: str
) -> tuple[Floats, Floats, Trace]:
    """Ascending frequencies, and the highest level at each in dB of its unit's kind."""
    path = entry.path(folder)
    recording = read_recording(path, entry, kind, Context(level_column=entry.column))
    refuse_doubts(path, recording.findings)
    trace = _chosen_trace(recording, entry)
    if trace.unit is None or trace.unit.kind not in unit_kinds:
        raise InputError(f"{path}: its unit is {unit_name(trace.unit)}, where one such as {example} is needed")
    if kind.needs_source_on and trace.conditions.state == "off" and not entry.column:
        raise InputError(f"{path}: says that the source was off; if it is the spectrum, name it with 'column'")
    level_db = trace.unit.to_db(trace.level)
    order = _highest_at_each_frequency(path, trace.frequency_hz, level_db)
    own_hz = np.nanmin(np.append(trace.bandwidth_hz, np.inf))
    if entry.bandwidth_hz and np.isfinite(own_hz) and own_hz != entry.bandwidth_hz:
        raise InputError(
            f"{path}: its bandwidth is {own_hz:g} Hz, but bandwidth_hz = {entry.bandwidth_hz:g} was stated"
        )
    bandwidth_hz = np.broadcast_to(entry.bandwidth_hz or trace.bandwidth_hz, level_db.shape)[order]
    return trace.frequency_hz[order], level_db[order], replace(trace, bandwidth_hz=bandwidth_hz)


def _chosen_trace(recording: Recording, entry: TableEntry) -> Trace:
    path = recording.path
    traces = [trace for trace in recording.traces if entry.trace in (None, trace.number)]
    if detector := detector_name(entry.detector):
        traces = [trace for trace in traces if trace.detector in (None, detector)]
        if not traces:
            raise InputError(f"{path}: has no spectrum for detector = {entry.detector!r}")
    if len(traces) != 1:
        raise InputError(f"{path}: holds {len(traces)} spectra, where one is needed; choose with 'column' or 'trace'")
    return traces[0]


def _highest_at_each_frequency(path: Path, frequency_hz: Floats, level_db: Floats) -> Indices:
    """Those points in ascending order. Levels may be missing at the ends, but not between them."""
    order = np.lexsort((-level_db, frequency_hz))
    order = order[np.diff(frequency_hz[order], prepend=0) > 0]
    known = np.flatnonzero(~np.isnan(level_db[order]))
    if not known.size:
        raise InputError(f"{path}: holds no level above 0 Hz")
    order = order[known[0] : known[-1] + 1]
    missing_hz = frequency_hz[order][np.isnan(level_db[order])]
    if missing_hz.size:
        raise InputError(
            f"{path}: has no level at {format_frequency(missing_hz[0])}, where a peak could hide; "
            "fill it in, or remove that row"
        )
    return np.asarray(order)


def source_spectrum(entry: SpectrumEntry, folder: Path, is_a_factor: bool = False) -> dict[str, Any]:
    """The keys of a `Spectrum`. One that is a mere factor may be in dB, where 0 dB counts as 1 A does."""
    unit_kinds = ("ratio", "current") if is_a_factor else ("voltage", "current")
    example = "dB" if is_a_factor else "V, A, dBµV or dBµA"
    frequency_hz, level_db, trace = read_table(entry, folder, SPECTRUM, unit_kinds, example)
    if trace.unit and trace.unit.kind == "ratio":
        level_db = level_db + 120  # 1 A in dBµA.
    bandwidth_hz = np.asarray(trace.bandwidth_hz)
    return {
        "frequencies_hz": frequency_hz.tolist(),
        "values": (10 ** (level_db / 20 - 6)).tolist(),  # From dBµV or dBµA.
        "unit": "V" if trace.unit and trace.unit.kind == "voltage" else "A",
        "bandwidths_hz": bandwidth_hz.tolist() if np.isfinite(bandwidth_hz).all() else (),
        "detector": trace.detector or detector_name(entry.detector),
        "discrete": entry.discrete,
        "file": str(entry.path(folder)),
    }
