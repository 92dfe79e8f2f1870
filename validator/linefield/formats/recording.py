"""A file as traces: an instrument's, which is recognised by its content, or else a table.

An instrument's reader is a module with NAME, recognises(sheet) and read(sheet), listed in READERS.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from linefield.errors import InputError
from linefield.findings import Finding, caution, doubt, merged, note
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
from linefield.formats.kinds import FIELD_BOOK, LIMIT_TABLE
from linefield.formats.levels.traces import read_traces
from linefield.formats.quantities import (
    DECIBEL,
    USUAL_IMPEDANCE_OHM,
    Unit,
    detector_name,
    fold,
    is_known_detector,
    level_unit,
    unit_name,
)
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables.account import close
from linefield.formats.tables.reading import open_table
from linefield.formats.tables.roles import Kind
from linefield.formats.tables.table import NO_CONTEXT, Context
from linefield.formats.tables.vocabulary import DETECTOR
from linefield.formats.trace import FILLER_DB, Recording, Trace
from linefield.units import Floats


class BlankFile(InputError):
    """It has no level at all."""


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
TABLE = "table"
_LARGEST_DB = 500
_LARGEST_LINEAR = 1e20
_HIGHEST_HZ = 1e13
"""A value past these is no measurement, but a sign of a damaged file."""
_LINEAR_FILLER = 1e-40
_ROWS_OF_TITLES = 20
_ROWS_OF_SETTINGS = 200
_CELLS_OF_A_SETTING = 30
_IMPEDANCE_AS_A_SETTING = re.compile(r"(?:(?:rf |input )?imped(?:ance|anz)|rf input|input z)\D{0,9}(\d{2,4})(?!\d)")
_IMPEDANCE_BESIDE_DBM = re.compile(r"dbm\D{0,12}(\d{2,4}) ?(?:ω|ohm)")
_LONGEST_NAME = 40


def read_recording(path: Path, stated: FileHints, kind: Kind = FIELD_BOOK, context: Context = NO_CONTEXT) -> Recording:
    return recording_of(read_sheet(path, stated.sheet), stated, kind, context)


def reader_of(sheet: Sheet) -> Reader | None:
    return next((reader for reader in READERS if reader.recognises(sheet)), None)


def recording_of(sheet: Sheet, stated: FileHints, kind: Kind, context: Context = NO_CONTEXT) -> Recording:
    reader = reader_of(sheet)
    as_read = _of_instrument(sheet, reader, stated, context) if reader else _of_table(sheet, stated, kind, context)
    is_computed = kind.is_computed or reader is nec
    findings = list(as_read.findings)
    impedance_ohm = _impedance_ohm(sheet)
    traces = []
    for trace in as_read.traces:
        if is_computed or not _is_blank(trace, has_fillers=reader is not None):
            settled = replace(trace, unit=_settled_unit(sheet, trace, stated).into(impedance_ohm))
            _check_values(sheet, settled, may_be_zero=is_computed)
            traces.append(_corrected(sheet, settled))
    if not traces:
        raise BlankFile(*sheet.error(None, "every trace is blank").problems)
    if DETECTOR in kind.roles:
        traces = _with_known_detectors(traces, stated, findings)
    if impedance_ohm != USUAL_IMPEDANCE_OHM and any(trace.unit and trace.unit.is_power for trace in traces):
        findings.append(note("file.impedance", impedance_ohm=impedance_ohm))
    if traces[0].reference_ohm != USUAL_IMPEDANCE_OHM:
        findings.append(caution("file.reference", impedance_ohm=traces[0].reference_ohm))
    return replace(as_read, traces=tuple(traces), findings=merged(findings), synthetic=says_synthetic(sheet))


def says_synthetic(sheet: Sheet) -> bool:
    head = " ".join(cell for row in sheet.rows[:_ROWS_OF_TITLES] for cell in row)
    return re.search(r"(?<!not )synthetic|synthetisch", head, re.IGNORECASE) is not None


def _of_instrument(sheet: Sheet, reader: Reader, stated: FileHints, context: Context) -> Recording:
    own_columns = dict(stated.columns or ()).keys() - context.shared_columns
    if own_columns or stated.skip_lines or context.level_column:
        raise sheet.error(None, f"is read as {reader.NAME}, so columns, column and skip_lines would have no effect")
    is_limit = (reader is rs_ascii and rs_ascii.is_limit(sheet)) or keysight_correction.is_limit(sheet)
    return Recording(sheet.path, reader.NAME, tuple(reader.read(sheet)), sheet.findings, is_limit=is_limit)


def _of_table(sheet: Sheet, stated: FileHints, kind: Kind, context: Context) -> Recording:
    table = open_table(sheet, kind, stated, context)
    traces = tuple(read_traces(table))
    columns, findings = close(table)
    is_limit = kind is LIMIT_TABLE
    return Recording(sheet.path, TABLE, traces, findings, is_limit=is_limit, kind=kind.name, columns=columns)


def _corrected(sheet: Sheet, trace: Trace) -> Trace:
    """With the stated corrections applied to its levels and its noise. An antenna factor makes them a field."""
    if trace.correction is None:
        return trace
    unit = trace.unit
    assert unit is not None
    add_db, factor = trace.correction
    if factor.kind == "factor":
        if unit.kind != "voltage":
            raise sheet.error(None, f"an antenna factor is added to a receiver's level, and not to {unit.name}")
        unit = replace(unit.with_factor(factor), name=f"{unit.name} + {factor.name}")

    def raised(values: Floats) -> Floats:
        return values * 10 ** (add_db / unit.db_per_decade) if unit.db_per_decade else values + add_db

    noise = None if trace.noise is None else raised(trace.noise)
    return replace(trace, level=raised(trace.level), noise=noise, unit=unit)


def _with_known_detectors(traces: list[Trace], stated: FileHints, findings: list[Finding]) -> list[Trace]:
    """A detector that is not known may read low. The user can name it, or choose a trace with another."""
    names = {trace.detector for trace in traces if trace.detector}
    wanted = detector_name(stated.detector)
    if wanted and is_known_detector(wanted) and len(names) == 1 and not is_known_detector(*names):
        return [replace(trace, detector=wanted) for trace in traces]
    chosen = [trace for trace in traces if trace.number == stated.trace] or traces
    if wanted and wanted in names and is_known_detector(wanted):
        # An instrument's other traces are left out as asked. A table's row may just be misspelt.
        chosen = [trace for trace in chosen if trace.rows is not None]
    unknown = {trace.detector for trace in chosen if trace.detector and not is_known_detector(trace.detector)}
    for name in sorted(unknown):
        # Slicing would turn a name of our own into plain English.
        shown = name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME]
        findings.append(doubt("doubt.detector", name=shown))
    return traces


def _impedance_ohm(sheet: Sheet) -> float:
    """The input impedance that a header states, as a setting or beside dBm."""
    for row in sheet.rows[:_ROWS_OF_SETTINGS]:
        text = fold(" ".join(row[:_CELLS_OF_A_SETTING]))
        match = _IMPEDANCE_AS_A_SETTING.match(text) or _IMPEDANCE_BESIDE_DBM.search(text)
        if match:
            return float(match[1]) or USUAL_IMPEDANCE_OHM
    return USUAL_IMPEDANCE_OHM


def _is_blank(trace: Trace, has_fillers: bool) -> bool:
    """Instruments fill unused traces with -1000 dBm or the smallest integer, in the trace's unit."""
    level = trace.level[np.isfinite(trace.level)]
    if not has_fillers:
        return not level.size
    filler = _LINEAR_FILLER if _is_linear(trace) else FILLER_DB
    return bool((level < filler).all())


def _is_linear(trace: Trace) -> bool:
    return trace.unit is not None and trace.unit.db_per_decade > 0


def _settled_unit(sheet: Sheet, trace: Trace, stated: FileHints) -> Unit:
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
        raise sheet.error(None, f"unit = {stated.unit!r} was stated, but the file says {unit_name(trace.unit)}")
    return given


def _check_values(sheet: Sheet, trace: Trace, may_be_zero: bool) -> None:
    """A computed field may be zero, and a measured one may not."""
    if _is_linear(trace):
        too_low = trace.level < 0 if may_be_zero else trace.level <= 0
        is_impossible = too_low | (trace.level > _LARGEST_LINEAR)
    else:
        is_impossible = np.abs(trace.level) > _LARGEST_DB
    faults = {
        "is at a negative or impossible frequency": (trace.frequency_hz < 0) | (trace.frequency_hz > _HIGHEST_HZ),
        "is not a possible level in this unit": is_impossible,
    }
    for cause, wrong in faults.items():
        if wrong.any():
            point = int(wrong.argmax())
            raise sheet.error(
                None,
                f"point {point + 1} of {trace.name or 'the trace'!r} ({trace.level[point]:g} "
                f"{unit_name(trace.unit)} at {trace.frequency_hz[point]:g} Hz) {cause}",
            )
