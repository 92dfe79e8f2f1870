"""Opens a sheet as a table of one kind.

1. `open_table` finds the header, gives each column its role, and collects the rows of data.
2. `formats.levels` or `formats.soundings` takes the columns that it needs.
3. `account.close` answers for every column, row and remark that was not taken: it is harmless, or it is a doubt.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from linefield.findings import caution
from linefield.formats.hints import FileHints
from linefield.formats.quantities import fold
from linefield.formats.sheet import Row, Sheet
from linefield.formats.tables import headers, labels
from linefield.formats.tables.cells import NO_VALUE, metres_per_stated_unit
from linefield.formats.tables.columns import Column
from linefield.formats.tables.extras import OWN_COLUMNS, OWN_PLAN_COLUMNS
from linefield.formats.tables.layout import (
    Layout,
    find_bare_numbers,
    find_header,
    find_header_by_words,
    has_number,
    is_comment,
    is_value,
    metres_over_the_columns,
)
from linefield.formats.tables.remarks import is_summary
from linefield.formats.tables.roles import LEVEL, Kind, Role, words_of
from linefield.formats.tables.table import NO_CONTEXT, Context, Table
from linefield.formats.tables.vocabulary import FREQUENCY

MAX_COLUMNS = 5000
MAX_HEADER_LENGTH = 300
_TIME_AXIS = r"(?:time|zeit|t)(?: in)?(?: [mun]?s(?:ec|econds)?)?|[mun]?s|seconds?"


def open_table(sheet: Sheet, kind: Kind, stated: FileHints, context: Context = NO_CONTEXT) -> Table:
    sheet = _without_skipped_lines(sheet, stated)
    layout = _layout(sheet, kind, stated)
    table = Table(sheet, kind, stated, context, layout, columns=[], findings=list(sheet.findings))
    table.columns = _columns(table)
    _collect_rows(table, _first_column(table))
    labels.apply_selection(table)
    return table


def _without_skipped_lines(sheet: Sheet, stated: FileHints) -> Sheet:
    if not stated.skip_lines:
        return sheet
    rows = list(sheet.rows)
    for line in stated.skip_lines:
        if line > len(rows) or not sheet.rows[line - 1]:
            raise sheet.error(None, f"skip_lines: line {line} is empty, or past the end of the file")
        rows[line - 1] = ()
    notes = [(row, text) for row, text in sheet.cell_notes if row + 1 not in stated.skip_lines]
    findings = (*sheet.findings, caution("table.skipped", lines=sorted(set(stated.skip_lines))))
    return replace(sheet, rows=rows, cell_notes=notes, findings=findings)


def _layout(sheet: Sheet, kind: Kind, stated: FileHints) -> Layout:
    stated_first = [name for name, meaning in stated.columns or () if _is_first_column(meaning, kind)]

    def heads_first_column(cell: str) -> bool:
        if len(cell) > MAX_HEADER_LENGTH or not re.search(r"[^\W\d]", cell):
            return False
        is_stated = any(headers.names_column(name, cell) for name in stated_first)
        return is_stated or re.search(kind.first_column_hint, words_of(cell)) is not None

    if kind.has_rows_of_text:
        return _layout_of_text(sheet, kind, stated_first)
    if layout := find_header(sheet, heads_first_column, kind.every_row_is_data):
        return layout
    for name in stated_first:
        number = re.fullmatch(r"column ([1-9]\d{0,3})", fold(name))
        layout = find_bare_numbers(sheet, int(number[1]) - 1) if number else None
        if layout:
            return layout
    if kind.level_words:
        _refuse_waveform(sheet)
        layout = find_bare_numbers(sheet, 0)
        if layout and len(layout.headers) == 2:
            return layout._replace(headers=["frequency", "level"])
    raise sheet.error(None, kind.example)


def _layout_of_text(sheet: Sheet, kind: Kind, stated_first: list[str]) -> Layout:
    def role_of(cell: str) -> Role | None:
        return headers.role_of(cell, kind) if len(cell) <= MAX_HEADER_LENGTH else None

    def heads_first_column(cell: str) -> bool:
        return role_of(cell) in kind.first_column or any(headers.names_column(name, cell) for name in stated_first)

    if layout := find_header_by_words(sheet, heads_first_column, lambda cell: role_of(cell) is not None):
        return layout
    raise sheet.error(None, kind.example)


def _is_first_column(meaning: str, kind: Kind) -> bool:
    is_named = any(words_of(role.name) == words_of(meaning) for role in kind.first_column)
    return is_named or headers.role_of(meaning, kind) in kind.first_column


def _refuse_waveform(sheet: Sheet) -> None:
    layout = find_header(sheet, lambda cell: re.fullmatch(_TIME_AXIS, words_of(cell[:MAX_HEADER_LENGTH])) is not None)
    if layout:
        raise sheet.error(
            layout.header_row,
            f"{layout.headers[layout.first_column]!r} is a time, so this is a waveform and not a table over frequency; "
            "transform it into a spectrum first",
        )


def _columns(table: Table) -> list[Column]:
    texts = [text[:MAX_HEADER_LENGTH] for text in table.layout.headers]
    # Cells to the right of the last header are columns too.
    width = max(len(texts), *map(len, table.sheet.rows[table.layout.first_row :]))
    if width > MAX_COLUMNS:
        raise table.error(f"{width:,} columns is past the limit of {MAX_COLUMNS:,}")
    texts += [""] * (width - len(texts))
    meanings = _stated_meanings(table, texts)
    is_ours = is_own_output(texts)
    own_columns = dict(OWN_COLUMNS)
    if "distance_m" in texts and "along_m" in texts:
        own_columns |= OWN_PLAN_COLUMNS
    metres = metres_per_stated_unit(table) or metres_over_the_columns(table.sheet, table.layout)
    columns = []
    for index, text in enumerate(texts):
        try:
            if index in meanings:
                name, meaning = meanings[index]
                column = headers.as_stated(index, text, meaning, table.kind, metres)
                columns.append(replace(column, stated_name=name))
            elif is_ours and text in own_columns:
                columns.append(Column(index, text, own_columns[text]))
            else:
                columns.append(headers.describe(index, text, table.kind, metres))
        except ValueError as error:
            raise table.question(str(error)) from None
    return columns


def is_own_output(headers: Sequence[str]) -> bool:
    return "frequency_hz" in headers and ("h_dbua_m" in headers or "reading_unit" in headers)


def _stated_meanings(table: Table, texts: list[str]) -> dict[int, tuple[str, str]]:
    """By the index of a column: the name by which the user means it, and what it is."""
    statements = dict(table.stated.columns or ())
    if table.context.level_column:
        statements.setdefault(table.context.level_column, LEVEL.name)
    meanings: dict[int, tuple[str, str]] = {}
    for name, meaning in statements.items():
        indices = [index for index, text in enumerate(texts) if headers.names_column(name, text, index)]
        indices = [index for index in indices if fold(texts[index]) == fold(name)] or indices
        if not indices and name not in table.context.shared_columns:
            raise table.error(f"no column is headed {name!r}; there are {labels.some(texts)}")
        if len({texts[index] for index in indices}) > 1:
            raise table.error(f"columns: {name!r} fits {labels.some([texts[n] for n in indices])}; name one in full")
        meanings |= dict.fromkeys(indices, (name, meaning))
    return meanings


def _first_column(table: Table) -> int:
    for column in table.columns:
        if column.role in table.kind.first_column:
            return column.index
    likely = table.columns[table.layout.first_column]
    name = table.kind.first_column[0].name
    raise table.question(
        f"the header {likely.title!r} is not understood in a {table.kind.name}; "
        f"if it is plainly the {name}, state {table.statement(likely, name)}"
    )


def _collect_rows(table: Table, first_column: int) -> None:
    sheet = table.sheet
    header = {sheet.rows[row] for row in table.layout.header_rows}
    stated_widths = [column.index + 1 for column in table.columns if column.meaning]
    named_width = max([len(table.layout.headers), *stated_widths])
    footer = None
    for row in range(table.layout.first_row, len(sheet.rows)):
        cells = sheet.rows[row]
        if not cells or cells in header:
            continue
        is_numbered = first_column > 0 and cells[0][:1] == "#" and cells[0][1:].isdigit()  # As in '#12'.
        if is_comment(cells) and not is_numbered:
            table.other_rows.append(row)
        elif not (table.kind.every_row_is_data or is_value(sheet.cell(row, first_column))):
            _refuse_damaged_row(table, row, first_column)
            table.other_rows.append(row)
            if footer is None:
                footer = row
        elif footer is not None:
            text = " ".join(sheet.rows[footer])[:40]
            raise table.question(
                f"{text!r} stands among the rows of data; if it means nothing, state {table.skipping(footer)}", footer
            )
        elif len(cells) > named_width and has_number(cells[named_width:]):
            raise table.error(
                f"{len(cells)} cells for {named_width} columns; is the decimal mark also the separator?", row
            )
        else:
            table.rows.append(row)
    if not table.rows:
        raise table.error("no rows of data follow")


def _refuse_damaged_row(table: Table, row: int, first_column: int) -> None:
    """Any other row that is no data is left to `account`, which doubts it if it holds a number."""
    table.sheet.refuse_formula(row, first_column)
    cells: Row = table.sheet.rows[row]
    cell = table.sheet.cell(row, first_column)
    is_word = re.fullmatch(r"[^\W\d]\D*", cell) is not None and fold(cell) not in NO_VALUE
    is_lost_value = fold(cell) in ("nan", "inf", "-inf")
    if is_lost_value or (has_number(cells) and not is_word and not is_summary(cells)):
        role = table.columns[first_column].role or FREQUENCY
        raise table.question(
            f"the {role.name} is {cell[:40]!r}, not a number; correct it, or leave the line out with "
            f"{table.skipping(row)}",
            row,
        )
