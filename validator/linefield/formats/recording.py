"""Instrument files, recognised by content.

A reader is a module with NAME, recognises(sheet) and read(sheet), listed in READERS.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from linefield.formats.instruments import (
    fieldfox,
    keysight_correction,
    keysight_x,
    pmm,
    rigol,
    rs_ascii,
    rs_fph,
    siglent,
    tektronix,
)
from linefield.formats.quantities import DECIBEL, Unit, level_unit
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables import traces as table
from linefield.formats.text import PathLike
from linefield.formats.trace import FileHints, Recording, Trace
from linefield.model.sections import parse_document


class Reader(Protocol):
    NAME: str

    def recognises(self, sheet: Sheet) -> bool: ...

    def read(self, sheet: Sheet) -> list[Trace]: ...


READERS: tuple[Reader, ...] = (
    rs_ascii,
    rs_fph,
    keysight_x,
    keysight_correction,
    fieldfox,
    tektronix,
    siglent,
    rigol,
    pmm,
)
_LARGEST_DB = 500


def inspect(path: PathLike, **stated: str | int | None) -> Recording:
    """Reads an instrument export or a table.

    Where the file leaves them open, state `unit`, `frequency_unit`, `distance_unit`, `decimal` or `sheet`.
    """
    return read_recording(Path(path), parse_document(FileHints, stated, str(path)))


def read_recording(path: Path, stated: FileHints, keep_blank: bool = False) -> Recording:
    sheet = read_sheet(path, stated.sheet)
    reader = next((reader for reader in READERS if reader.recognises(sheet)), None)
    traces, notes = (reader.read(sheet), []) if reader else table.read(sheet, stated)
    traces = [
        replace(trace, unit=_settle_unit(sheet, trace, stated))
        for trace in traces
        if keep_blank or not _is_blank(trace)
    ]
    if not traces:
        raise sheet.error(None, "every trace is blank")
    for trace in traces:
        _check_values(sheet, trace)
    header = " ".join(cell for row in sheet.rows[:20] for cell in row)
    synthetic = re.search(r"(?<!not )synthetic|synthetisch", header, re.IGNORECASE) is not None
    return Recording(path, reader.NAME if reader else table.NAME, tuple(traces), tuple(notes), synthetic)


def _is_blank(trace: Trace) -> bool:
    """Instruments fill unused traces with -1000 dBm or the smallest integer, in the trace's unit."""
    level = trace.level[np.isfinite(trace.level)]
    linear = trace.unit is not None and trace.unit.db_per_decade > 0
    return bool((level < (1e-40 if linear else -700)).all())


def _settle_unit(sheet: Sheet, trace: Trace, stated: FileHints) -> Unit:
    given = level_unit(stated.unit) if stated.unit else None
    if given is None:
        if trace.unit is None:
            raise sheet.error(
                None,
                f"{trace.name or 'the trace'!r} has no known unit of level; put it in the header, as in "
                "'Level (dBµA/m)', or state it with 'unit' (--unit)",
            )
        return trace.unit
    if trace.unit not in (None, DECIBEL, given):
        raise sheet.error(
            None, f"unit = {stated.unit!r} was stated, but the file says {trace.unit and trace.unit.name}"
        )
    return given


def _check_values(sheet: Sheet, trace: Trace) -> None:
    linear = trace.unit is not None and trace.unit.db_per_decade > 0
    faults = {
        "is at a negative or impossible frequency": (trace.frequency_hz < 0) | (trace.frequency_hz > 1e13),
        "is not a possible level in this unit": (
            (trace.level <= 0) | (trace.level > 1e20) if linear else np.abs(trace.level) > _LARGEST_DB
        ),
    }
    for cause, wrong in faults.items():
        if wrong.any():
            point = int(wrong.argmax())
            raise sheet.error(
                None,
                f"point {point + 1} of {trace.name or 'the trace'!r} ({trace.level[point]:g} "
                f"{trace.unit and trace.unit.name} at {trace.frequency_hz[point]:g} Hz) {cause}",
            )
