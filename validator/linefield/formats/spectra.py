"""A table of one level over frequency: a source's spectrum, an antenna's factor or an ambient."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from linefield.errors import InputError
from linefield.formats.hints import FileHints
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold, split_unit
from linefield.formats.recording import recording_of
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables.headers import is_frequency
from linefield.formats.text import named_path
from linefield.formats.trace import Trace
from linefield.model.sections import Number
from linefield.units import Floats, format_frequency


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


def _titles(sheet: Sheet) -> tuple[int, dict[str, int]]:
    """The header's row, and each column by its title without the unit."""
    for row, cells in enumerate(sheet.rows[:100]):
        if (
            any(map(is_frequency, cells))
            and len(cells) > 1
            and to_number(sheet.cell(min(row + 1, len(sheet.rows) - 1), 0)) is not None
        ):
            return row, {re.sub(r"[\[\]()]", "", split_unit(cell)[1]).strip(" _/"): n for n, cell in enumerate(cells)}
    return 0, {}


def has_columns(entry: TableEntry, folder: Path, names: list[str]) -> bool:
    return (
        bool(names) and {fold(name) for name in names} <= _titles(read_sheet(entry.path(folder), entry.sheet))[1].keys()
    )


def _only_column(sheet: Sheet, name: str) -> Sheet:
    row, titles = _titles(sheet)
    if (column := titles.get(fold(name))) is None:
        raise sheet.error(row, f"no column is called {name!r}; there are {', '.join(map(repr, titles))}")
    header, unit = sheet.rows[row], split_unit(sheet.cell(row, column))[0]
    kept = [n for n, cell in enumerate(header) if is_frequency(cell) or re.search("rbw|bandw|bandb", fold(cell))]
    rows = [(*(header[n] for n in kept), f"Level ({unit.name})" if unit else "Level")]
    rows += [
        tuple(sheet.cell(index, n) for n in (*kept, column)) if sheet.rows[index] else ()
        for index in range(row + 1, len(sheet.rows))
    ]
    return replace(sheet, rows=[*sheet.rows[:row], *rows])


def read_table(entry: TableEntry, folder: Path, kinds: tuple[str, ...], example: str) -> tuple[Floats, Floats, Trace]:
    """Ascending frequencies, and the highest level at each in dB of its kind."""
    path = entry.path(folder)
    sheet = read_sheet(path, entry.sheet)
    traces = recording_of(_only_column(sheet, entry.column) if entry.column else sheet, entry).traces
    traces = tuple(trace for trace in traces if entry.trace in (None, trace.number))
    if len(traces) != 1:
        raise InputError(f"{path}: holds {len(traces)} spectra, where one is needed; choose with 'column' or 'trace'")
    (trace,) = traces
    if trace.unit is None or trace.unit.kind not in kinds:
        raise InputError(f"{path}: its unit is {trace.unit and trace.unit.name}, where one such as {example} is needed")
    level_db = trace.unit.to_db(trace.level)
    order = np.lexsort((-level_db, trace.frequency_hz))
    order = order[np.diff(trace.frequency_hz[order], prepend=0) > 0]
    if not len(known := np.flatnonzero(~np.isnan(level_db[order]))):
        raise InputError(f"{path}: holds no level above 0 Hz")
    order = order[known[0] : known[-1] + 1]
    for missing_hz in trace.frequency_hz[order][np.isnan(level_db[order])][:1]:
        raise InputError(
            f"{path}: has no level at {format_frequency(missing_hz)}, where a peak could hide; "
            "fill it in, or remove that row"
        )
    stated = np.nanmin(np.append(trace.bandwidth_hz, np.inf))
    if entry.bandwidth_hz and np.isfinite(stated) and stated != entry.bandwidth_hz:
        raise InputError(
            f"{path}: its bandwidth is {stated:g} Hz, but bandwidth_hz = {entry.bandwidth_hz:g} was stated"
        )
    bandwidth_hz = np.broadcast_to(entry.bandwidth_hz or trace.bandwidth_hz, level_db.shape)[order]
    return trace.frequency_hz[order], level_db[order], replace(trace, bandwidth_hz=bandwidth_hz)


def source_spectrum(entry: TableEntry, folder: Path) -> dict[str, Any]:
    """The keys of a `Spectrum`."""
    frequency_hz, level_db, trace = read_table(entry, folder, ("voltage", "current"), "V, A, dBµV or dBµA")
    bandwidth_hz = np.asarray(trace.bandwidth_hz)
    return {
        "frequencies_hz": frequency_hz.tolist(),
        "values": (10 ** (level_db / 20 - 6)).tolist(),
        "unit": "V" if trace.unit and trace.unit.kind == "voltage" else "A",
        "bandwidths_hz": bandwidth_hz.tolist() if np.isfinite(bandwidth_hz).all() else (),
        "detector": trace.detector,
        "file": str(entry.path(folder)),
    }
