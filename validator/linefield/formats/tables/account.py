"""Answers for all that a kind of table did not take. Each column, row and remark is harmless, or it is a doubt."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from linefield.findings import Doubt, Finding, doubt, note
from linefield.formats.numbers import to_number, to_numbers
from linefield.formats.tables import remarks
from linefield.formats.tables.cells import has_numbers
from linefield.formats.tables.columns import Column
from linefield.formats.tables.extras import OWN_OUTPUT
from linefield.formats.tables.layout import has_number, is_comment
from linefield.formats.tables.roles import IGNORED, LEVEL, Role, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import AXIS, CORRECTION, GAIN
from linefield.formats.trace import ColumnUse

_MAY_MATTER = (
    r"freq|\bdist|abstand|entfern|height|hoehe|dete[ck]t|rbw|bandw|bandbr|\bstat(?:e|us)\b|zustand|\bcorr(?:\b|ect)|korrek"
    r"|fa[ck]tor|\batt(?:\b|en)|daempf|\bgain|\b(?:pre)?amp|verstaerk|offset|\bscal|\bratio|\bunit|einheit|axis|achse|valid"
    r"|flag|overl|\bmn\b|\bab\b|ohm|ω"
)
"""An unknown column with any of these in its header is doubted, whatever it holds."""
_FLAG = r"yes|no|ja|nein|true|false|wahr|falsch|on|off|ein|aus|mit|ohne|with|without|[ynjx]"
_MAX_DOUBTED_LINES = 5
LONGEST_QUOTE = 60
"""A doubt shows this many characters of a cell or a line."""


class Account(NamedTuple):
    columns: tuple[ColumnUse, ...]
    findings: tuple[Finding, ...]


def close(table: Table) -> Account:
    columns = []
    findings = list(table.findings)
    for column in table.columns:
        if column.index in table.uses:
            columns.append(ColumnUse(column.title, table.uses[column.index], column.stated_name))
        elif any(table.cells(column)) or column.text:
            use, doubts = _leftover(table, column)
            columns.append(ColumnUse(column.title, use, column.stated_name))
            findings += doubts
    ignored = [column.quoted_title for column in table.having(IGNORED)]
    if ignored:
        findings.append(note("table.ignored", columns=ignored))
    lines = [*_doubted_titles(table), *_doubted_rows(table), *_doubted_notes(table)]
    return Account(tuple(columns), (*findings, *lines[:_MAX_DOUBTED_LINES]))


def _leftover(table: Table, column: Column) -> tuple[str, list[Doubt]]:
    """What a column that was not taken counts as, and the doubts that it raises."""
    role = column.role
    if role is IGNORED:
        return "ignored", []
    if not any(table.cells(column)):
        return "not needed: empty", []
    if role in (CORRECTION, GAIN):
        if _first_loud_row(table, column) is None:
            return "not needed: corrects nothing", []
        return "not used", [_unused(table, column)]
    if role and role.quiet is not None:
        return f"not needed: {role.name}", _doubted_flag(table, column)
    if role is OWN_OUTPUT:
        return f"not needed: {role.name}", []
    if role in table.kind.extras:
        return f"not needed: {role.name}", _doubted_remarks(table, column)
    if role in (None, LEVEL) and column.unit is None and _counts_rows(table, column):
        return "not needed: row number", []
    is_prose = role is LEVEL and column.unit is None and not has_numbers(table, column)
    if (role is None or is_prose) and _is_tolerated(table, column):
        return "not needed: unknown", _doubted_remarks(table, column)
    return "not used", [_unused(table, column)]


def _counts_rows(table: Table, column: Column) -> bool:
    values = to_numbers(table.cells(column))
    is_long_enough = len(values) > 2 or not column.text
    return bool(is_long_enough and values[0] in (0, 1) and (np.diff(values) == 1).all())


def _is_tolerated(table: Table, column: Column) -> bool:
    if re.search(_MAY_MATTER, words_of(column.text)) or remarks.casts_doubt(column.text):
        return False
    if any(re.fullmatch(_FLAG, words_of(cell)) for cell in set(table.cells(column)) if cell[:1].isalpha()):
        return False  # It answers a question that is not understood.
    return table.kind.tolerates_numbers or not has_numbers(table, column)


def _unused(table: Table, column: Column) -> Doubt:
    is_in_decibels = column.unit is not None and column.unit.kind in ("ratio", "factor")
    if table.kind.level_words and (is_in_decibels or column.role in (CORRECTION, GAIN)):
        return doubt("doubt.correction", column=column.title, add=table.statement(column, "correction"))
    return doubt("doubt.column", column=column.title, ignore=table.statement(column, "ignore"))


def _first_row_where(table: Table, column: Column, holds: Callable[[str], object]) -> int | None:
    cells = table.cells(column)
    for cell in dict.fromkeys(cells):
        if holds(cell):
            return table.rows[cells.index(cell)]
    return None


def _first_loud_row(table: Table, column: Column) -> int | None:
    """The first row whose cell says something other than what its role is harmless with."""
    assert column.role and column.role.quiet is not None
    quiet = column.role.quiet

    def is_loud(cell: str) -> bool:
        words = words_of(cell)
        return bool(cell.strip("-– ")) and not (words and re.fullmatch(quiet, words))

    return _first_row_where(table, column, is_loud)


def _doubted_flag(table: Table, column: Column) -> list[Doubt]:
    row = _first_loud_row(table, column)
    return [] if row is None else [_cell_doubt(table, column, row)]


def _doubted_remarks(table: Table, column: Column) -> list[Doubt]:
    cells = table.cells(column)
    texts = {cell for cell in set(cells) if not cell.isdigit() and re.search(r"[^\W\d]", cell)}
    alarming = set(filter(remarks.casts_doubt, texts))
    if _axes_are_open(table):
        alarming |= set(filter(remarks.names_an_axis, texts))
    source_off = set(filter(remarks.says_source_off, texts)) if table.kind.needs_source_on else set()
    if alarming or source_off:
        for row, cell in zip(table.rows, cells, strict=True):
            if cell in alarming or (cell in source_off and row not in table.off_rows):
                return [_cell_doubt(table, column, row)]
    return []


def _axes_are_open(table: Table) -> bool:
    """Whether a level counts as the total only because no column names its axis."""
    has_axes = table.having(AXIS) or any(column.conditions.axis for column in table.columns)
    return AXIS in table.kind.roles and table.kind.needs_source_on and not has_axes


def doubt_remarks(table: Table, role: Role) -> None:
    """For a column that is used, and whose cells may be any text."""
    for column in table.having(role):
        table.findings += _doubted_remarks(table, column)


def doubt_cells(table: Table, role: Role, is_doubtful: Callable[[str], object]) -> None:
    """For a column that is used: raises a doubt at its first cell that says more than was understood."""
    for column in table.having(role):
        row = _first_row_where(table, column, is_doubtful)
        if row is not None:
            table.findings.append(_cell_doubt(table, column, row))


def _cell_doubt(table: Table, column: Column, row: int) -> Doubt:
    text = table.sheet.cell(row, column.index)[:LONGEST_QUOTE]
    return doubt("doubt.cell", column=column.title, text=text, line=row + 1, ignore=table.statement(column, "ignore"))


def line_doubt(table: Table, row: int) -> Doubt:
    return doubt("doubt.line", line=row + 1, text=table.line(row)[:LONGEST_QUOTE], skip=table.skipping(row))


def _lost_row_doubt(table: Table, row: int) -> Doubt:
    return doubt("doubt.row", line=row + 1, text=table.line(row)[:LONGEST_QUOTE], skip=table.skipping(row))


def _doubted_titles(table: Table) -> Iterator[Doubt]:
    for row, title in table.titles.items():
        cells = table.sheet.rows[row]
        first = table.sheet.cell(row, table.layout.first_column)
        looks_like_data = re.match(r"\W*(?:ca|approx|about)?\W*\d", first.lower()) is not None
        is_lost_row = looks_like_data and (has_number(cells[1:]) or row > table.layout.header_row)
        if is_lost_row and remarks.holds_data(cells):
            yield _lost_row_doubt(table, row)
        elif _is_alarming(table, title) or _is_an_unread_header(table, row):
            yield line_doubt(table, row)


def _is_an_unread_header(table: Table, row: int) -> bool:
    """Bare numbers are taken for frequency and level, whatever a line of as many words above them may say."""
    cells = table.sheet.rows[row]
    if table.layout.header_rows or row != table.layout.first_row - 1 or has_number(cells) or is_comment(cells):
        return False
    return len(cells) == len(table.columns) and words_of(" ".join(cells)) != "x y"


def _doubted_rows(table: Table) -> Iterator[Doubt]:
    for row in table.other_rows:
        if remarks.holds_data(table.sheet.rows[row]) and not _summarises(table, row):
            yield _lost_row_doubt(table, row)
        elif _is_alarming(table, table.line(row)):
            yield line_doubt(table, row)


def _is_alarming(table: Table, line: str) -> bool:
    if table.kind.describes_equipment:
        return remarks.says_overload(line)
    # Where some rows are marked as off, a line that speaks of it is about those.
    is_off = table.kind.needs_source_on and not table.off_rows and remarks.says_source_off(line)
    return is_off or remarks.title_casts_doubt(line)


def _summarises(table: Table, row: int) -> bool:
    """A row of maxima or means, each of which lies within the numbers above it."""
    if not remarks.is_summary(table.sheet.rows[row]):
        return False
    for column, cell in zip(table.columns, table.sheet.rows[row], strict=False):
        if re.search(r"\d", cell):
            value = to_number(cell)
            above = [number for number in map(to_number, table.cells(column)) if number is not None]
            if value is None or not above or not min(above) <= value <= max(above):
                return False
    return True


def _doubted_notes(table: Table) -> Iterator[Doubt]:
    for row, text in table.sheet.cell_notes:
        is_off = table.kind.needs_source_on and row not in table.off_rows and remarks.says_source_off(text)
        if is_off or remarks.casts_doubt(text):
            yield doubt("doubt.note", line=row + 1, text=" ".join(text.split())[:LONGEST_QUOTE])
    for worksheet, text in table.sheet.other_texts:
        if _is_alarming(table, text):
            yield doubt("doubt.worksheet", worksheet=worksheet, text=text[:LONGEST_QUOTE])
