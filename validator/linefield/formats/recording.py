"""Instrument files, recognised by content.

A reader is a module with NAME, recognises(sheet) and read(sheet), listed in READERS.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from linefield.findings import caution, note
from linefield.formats.hints import FileHints
from linefield.formats.instruments import (
    agilent,
    anritsu,
    fieldfox,
    keysight_correction,
    keysight_n9340,
    keysight_x,
    nec,
    pmm,
    rigol,
    rs_ascii,
    rs_fph,
    rs_vna,
    siglent,
    tektronix,
    tektronix_mdo,
    touchstone,
)
from linefield.formats.quantities import DECIBEL, Unit, fold, level_unit
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables import traces as table
from linefield.formats.trace import Recording, Trace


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
    keysight_n9340,
    agilent,
    anritsu,
    tektronix_mdo,
    touchstone,
    rs_vna,
    nec,
)
_LARGEST_DB = 500


def read_recording(path: Path, stated: FileHints, keep_blank: bool = False) -> Recording:
    return recording_of(read_sheet(path, stated.sheet), stated, keep_blank)


def reader_of(sheet: Sheet) -> Reader | None:
    return next((reader for reader in READERS if reader.recognises(sheet)), None)


def recording_of(sheet: Sheet, stated: FileHints, keep_blank: bool = False) -> Recording:
    reader = reader_of(sheet)
    traces, findings = (reader.read(sheet), list(sheet.findings)) if reader else table.read(sheet, stated)
    impedance_ohm = _impedance_ohm(sheet)
    traces = [
        replace(trace, unit=settle_unit(sheet, trace, stated).into(impedance_ohm))
        for trace in traces
        if keep_blank or reader is nec or not _is_blank(trace)
    ]
    if not traces:
        raise sheet.error(None, "every trace is blank")
    for trace in traces:
        _check_values(sheet, trace, may_be_zero=keep_blank or reader is nec)
    if impedance_ohm != 50 and any(trace.unit and trace.unit.is_power for trace in traces):
        findings.append(note("file.impedance", impedance_ohm=impedance_ohm))
    if traces[0].reference_ohm != 50:
        findings.append(caution("file.reference", impedance_ohm=traces[0].reference_ohm))
    header = " ".join(cell for row in sheet.rows[:20] for cell in row)
    synthetic = re.search(r"(?<!not )synthetic|synthetisch", header, re.IGNORECASE) is not None
    is_limit = (reader is rs_ascii and rs_ascii.is_limit(sheet)) or keysight_correction.is_limit(sheet)
    return Recording(
        sheet.path, reader.NAME if reader else table.NAME, tuple(traces), tuple(findings), synthetic, is_limit
    )


def _impedance_ohm(sheet: Sheet) -> float:
    """The input impedance that a header states, as a setting or beside dBm."""
    for row in sheet.rows[:200]:
        text = fold(" ".join(row[:30]))
        if match := re.match(
            r"(?:(?:rf |input )?imped(?:ance|anz)|rf input|input z)\D{0,9}(\d{2,4})(?!\d)", text
        ) or re.search(r"dbm\D{0,12}(\d{2,4}) ?(?:ω|ohm)", text):
            return float(match[1]) or 50.0
    return 50.0


def _is_blank(trace: Trace) -> bool:
    """Instruments fill unused traces with -1000 dBm or the smallest integer, in the trace's unit."""
    level = trace.level[np.isfinite(trace.level)]
    linear = trace.unit is not None and trace.unit.db_per_decade > 0
    return bool((level < (1e-40 if linear else -700)).all())


def settle_unit(sheet: Sheet, trace: Trace, stated: FileHints) -> Unit:
    given = level_unit(stated.unit) if stated.unit else None
    if trace.unit and trace.unit.kind == "unknown":
        raise sheet.error(
            None,
            f"{trace.name or 'the trace'!r} is in {trace.unit.name}, which is no known unit of level; "
            "export it in a unit such as dBm, dBµV or dBµA/m",
        )
    if given is None:
        if trace.unit is None:
            raise sheet.error(
                None,
                f"{trace.name or 'the trace'!r} has no known unit of level; state it with 'unit' (--unit), or in a "
                "table's header, as in 'Level (dBµA/m)'",
            )
        return trace.unit
    if trace.unit not in (None, DECIBEL, given):
        raise sheet.error(
            None, f"unit = {stated.unit!r} was stated, but the file says {trace.unit and trace.unit.name}"
        )
    return given


def _check_values(sheet: Sheet, trace: Trace, may_be_zero: bool) -> None:
    """A computed field may be zero, and a measured one may not."""
    linear = trace.unit is not None and trace.unit.db_per_decade > 0
    too_low = trace.level < 0 if may_be_zero else trace.level <= 0
    faults = {
        "is at a negative or impossible frequency": (trace.frequency_hz < 0) | (trace.frequency_hz > 1e13),
        "is not a possible level in this unit": (
            too_low | (trace.level > 1e20) if linear else np.abs(trace.level) > _LARGEST_DB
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
