"""Reads a file whose purpose is not known, to show what it holds."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from linefield.errors import InputError
from linefield.formats import kinds
from linefield.formats.hints import FileHints
from linefield.formats.levels.places import has_places
from linefield.formats.logs import FILE, LOG, POSITION, as_a_log, log_rows
from linefield.formats.quantities import fold, level_unit
from linefield.formats.recording import TABLE, reader_of, recording_of, says_synthetic
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.soundings import RESISTANCE, RESISTIVITY, SOUNDING, read_sounding
from linefield.formats.tables.account import close
from linefield.formats.tables.columns import Column
from linefield.formats.tables.headers import role_of
from linefield.formats.tables.layout import find_header
from linefield.formats.tables.reading import MAX_HEADER_LENGTH, open_table
from linefield.formats.tables.roles import LEVEL, Kind, phrase, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import FREQUENCY, LIMIT_HEAD
from linefield.formats.trace import Recording

_LOG_NAME = r"log|proto[ck]ol|feldbuch|field.?book"
KINDS = {
    "readings": kinds.FIELD_BOOK,
    "limit": kinds.LIMIT_TABLE,
    "transducer": kinds.TRANSDUCER,
    "spectrum": kinds.SPECTRUM,
    "sounding": SOUNDING,
    "results": kinds.RESULTS,
    "log": LOG,
}


def inspect_file(path: Path, stated: FileHints, kind_name: str | None = None) -> Recording:
    if kind_name is not None and kind_name not in KINDS:
        raise InputError(f"{path}: kind = {kind_name!r} is not one of {', '.join(KINDS)}")
    sheet = read_sheet(path, stated.sheet)
    kind = KINDS[kind_name] if kind_name else _likely_kind(sheet, stated)
    if kind is LOG:
        table = open_table(as_a_log(sheet), kind, stated)
        log_rows(table)
    elif kind is SOUNDING:
        table = open_table(sheet, kind, stated)
        read_sounding(table)
    else:
        return recording_of(sheet, stated, kind)
    columns, findings = close(table)
    return Recording(
        path, TABLE, traces=(), findings=findings, synthetic=says_synthetic(sheet), kind=kind.name, columns=columns
    )


def _likely_kind(sheet: Sheet, stated: FileHints) -> Kind:
    if reader_of(sheet):
        return kinds.FIELD_BOOK
    if _is_a_sounding(sheet):
        return SOUNDING
    tests: list[tuple[Kind, Callable[[Table], bool]]] = [
        (kinds.FIELD_BOOK, _has_readings),
        (kinds.LIMIT_TABLE, _has_a_limit),
        (kinds.TRANSDUCER, lambda table: any(map(_is_a_correction, table.having(LEVEL)))),
    ]
    for kind, fits in tests:
        with suppress(InputError):
            if fits(open_table(sheet, kind, stated)):
                return kind
    return LOG if is_a_log(sheet, stated) else kinds.FIELD_BOOK


def is_a_log(sheet: Sheet, stated: FileHints) -> bool:
    """A table of files or positions, which has neither frequencies nor levels."""
    try:
        table = open_table(as_a_log(sheet), LOG, stated)
    except InputError:
        return False
    for column in table.columns:
        if column.role is None and (role_of(column.text, kinds.FIELD_BOOK) is FREQUENCY or _is_a_level(column.text)):
            return False
    has_a_key = table.having(FILE) or table.having(POSITION) or re.search(_LOG_NAME, fold(sheet.path.stem))
    return bool(has_a_key) and not reader_of(sheet)


def _is_a_level(header: str) -> bool:
    unit = level_unit(header)
    return unit is not None and unit.kind == "field"


def _is_a_sounding(sheet: Sheet) -> bool:
    def heads_a_spacing(cell: str) -> bool:
        return re.search(SOUNDING.first_column_hint, words_of(cell[:MAX_HEADER_LENGTH])) is not None

    layout = find_header(sheet, heads_a_spacing)
    if layout is None or any(role_of(header, kinds.FIELD_BOOK) is FREQUENCY for header in layout.headers):
        return False
    return any(role_of(header, SOUNDING) in (RESISTIVITY, RESISTANCE) for header in layout.headers)


def _has_readings(table: Table) -> bool:
    return any(has_places(table) or not _is_a_correction(column) for column in table.having(LEVEL))


def _has_a_limit(table: Table) -> bool:
    has_bands = bool(table.having(kinds.FROM_FREQUENCY) or table.having(kinds.TO_FREQUENCY))
    return has_bands or any(phrase(LIMIT_HEAD).search(words_of(column.text)) for column in table.having(LEVEL))


def _is_a_correction(column: Column) -> bool:
    if column.unit is None:
        return phrase(r"\w*fa[ck]tor|loss|gain").search(words_of(column.text)) is not None
    return column.unit.kind in ("ratio", "factor", "impedance") and not column.conditions.is_placed
