"""Finds where a table stands in a sheet: its titles, its header and its first row of data."""

import re
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from linefield.formats import conditions
from linefield.formats.numbers import split_number, to_number
from linefield.formats.quantities import fold, hertz_per_unit, metres_per_unit, split_detector
from linefield.formats.sheet import Row, Sheet
from linefield.formats.tables.roles import words_of
from linefield.formats.tables.vocabulary import HERTZ, METRES

_MAX_ROWS_BEFORE_HEADER = 2000
_MAX_ROWS_BEFORE_TEXT = 60
_MAX_ROWS_BELOW_HEADER = 3
_MAX_TITLES_WITHOUT_HEADER = 6
_COMMENT = re.compile(r"#(?![A-Z/0]{2,}[!?]?$)|[%!]|//")  # But not a spreadsheet's error value, such as #DIV/0!
_ONLY_A_UNIT = re.compile(rf"(?:in )?(?:{HERTZ}|{METRES})")

_DEGREES = re.compile(r"[NS]?\s*[-+−]?\d")


class Layout(NamedTuple):
    header_rows: list[int]
    """Empty if the table has no header."""
    header_row: int
    """The one that messages name."""
    headers: list[str]
    first_row: int
    first_column: int
    """The one that has a number in each row of data, such as the frequency."""


def is_comment(cells: Row) -> bool:
    return bool(cells) and _COMMENT.match(cells[0]) is not None


def has_number(cells: Row) -> bool:
    return any(map(is_value, cells))


def is_value(cell: str) -> bool:
    """A number, perhaps with a unit of frequency or length."""
    if to_number(cell) is not None:
        return True
    number, unit = split_number(cell)
    return _ONLY_A_UNIT.fullmatch(fold(unit)) is not None and to_number(number) is not None


def find_header(
    sheet: Sheet, heads_first_column: Callable[[str], bool], every_row_is_data: bool = False
) -> Layout | None:
    filled = [row for row, cells in enumerate(sheet.rows[:_MAX_ROWS_BEFORE_HEADER]) if cells and not _is_remark(cells)]
    for place, row in enumerate(filled):
        below = filled[place + 1 : place + 1 + _MAX_ROWS_BELOW_HEADER]
        for column, cell in enumerate(sheet.rows[row]):
            if len(sheet.rows[row]) < 2 or not heads_first_column(cell):
                continue
            first_row = _first_row(sheet, below, column, cell, heads_first_column, every_row_is_data)
            if first_row is None:
                continue
            rows_of_units = [other for other in below if other < first_row]
            rows = [row, *rows_of_units]
            if _has_groups_above(sheet, row, column):
                rows.insert(0, row - 1)
            headers = _joined(sheet, rows, column)
            return Layout(header_rows=rows, header_row=row, headers=headers, first_row=first_row, first_column=column)
    return None


def find_header_by_words(
    sheet: Sheet, heads_first_column: Callable[[str], bool], is_known: Callable[[str], bool]
) -> Layout | None:
    """For a table whose rows are text. A row of units may follow its header."""
    filled = [row for row, cells in enumerate(sheet.rows[:_MAX_ROWS_BEFORE_TEXT]) if cells]
    candidates = [row for row in filled if len(sheet.rows[row]) > 1 and any(map(heads_first_column, sheet.rows[row]))]
    if not candidates:
        return None
    header = max(candidates, key=lambda row: sum(map(is_known, sheet.rows[row])))
    column = [heads_first_column(cell) for cell in sheet.rows[header]].index(True)
    below = [words_of(cell) for cell in sheet.rows[header + 1] if cell] if header + 1 < len(sheet.rows) else []
    has_units = bool(below) and all(map(_ONLY_A_UNIT.fullmatch, below))
    rows = [header, header + 1] if has_units else [header]
    first_row = rows[-1] + 1
    if first_row == len(sheet.rows):
        return None
    headers = _joined(sheet, rows, column)
    return Layout(header_rows=rows, header_row=header, headers=headers, first_row=first_row, first_column=column)


def find_bare_numbers(sheet: Sheet, column: int) -> Layout | None:
    """Without a header, only a file with next to nothing before its numbers is taken for a table."""
    rows = [row for row, cells in enumerate(sheet.rows[:_MAX_ROWS_BEFORE_HEADER]) if cells and not is_comment(cells)]
    for row in rows[:_MAX_TITLES_WITHOUT_HEADER]:
        cells = sheet.rows[row]
        if len(cells) > 1 and has_number(cells) and re.match(r"[-+.]?\d", sheet.cell(row, column)):
            return Layout(header_rows=[], header_row=row, headers=[""] * len(cells), first_row=row, first_column=column)
    return None


def _is_remark(cells: Row) -> bool:
    """A line with one cell of text, which is neither a row of units nor one of data."""
    return len(cells) == 1 and not is_value(cells[0]) and not _ONLY_A_UNIT.fullmatch(words_of(cells[0]))


def _first_row(
    sheet: Sheet,
    below: list[int],
    column: int,
    header: str,
    heads_first_column: Callable[[str], bool],
    every_row_is_data: bool,
) -> int | None:
    """None if no data follows this header, which was then only a title."""

    def holds_data(row: int) -> bool:
        return _has_bare_number(sheet.rows[row]) or (every_row_is_data and not sheet.cell(row, column))

    for row in below:
        cell = sheet.cell(row, column)
        if is_value(cell) or cell.startswith("=") or (every_row_is_data and _DEGREES.match(cell)):
            # Rows between hold units, unless they hold numbers: then they are damaged data.
            return next(earlier for earlier in below if earlier == row or holds_data(earlier))
        names = [other for other in sheet.rows[row] if not _ONLY_A_UNIT.fullmatch(words_of(other))]
        if any(heads_first_column(name) for name in names if name != header):
            return None
    return None


def _has_bare_number(cells: Row) -> bool:
    return any(to_number(cell) is not None for cell in cells)


def _has_groups_above(sheet: Sheet, header: int, first_column: int) -> bool:
    """Whether the row above the header groups the columns by distance, state or detector, or tells twins apart."""
    above = sheet.rows[header - 1] if header else ()
    if not above or any(above[: first_column + 1]):
        return False
    names = [cell for cell in sheet.rows[header] if cell]
    has_twins = len(set(names)) < len(names)
    return has_twins or any(map(_names_a_condition, above))


def _names_a_condition(cell: str) -> bool:
    if re.search(r"\d\s*k?m\b", cell):
        return True
    words = words_of(cell).split()
    last = words[-1] if 0 < len(words) <= 2 else ""
    return bool(
        conditions.named(conditions.STATE_WORDS, last)
        or conditions.named(conditions.AXIS_WORDS, last)
        or split_detector(last)[0]
    )


def _joined(sheet: Sheet, header_rows: list[int], first_column: int) -> list[str]:
    """One text for each column. A cell that was merged across others is repeated over them."""
    width = max(len(sheet.rows[row]) for row in header_rows)
    rows = [[sheet.cell(row, column) for column in range(width)] for row in header_rows]
    for depth, row in enumerate(rows[:-1]):
        for column in range(first_column + 2, width):
            in_same_group = all(above[column] == above[column - 1] for above in rows[:depth])
            if not row[column] and in_same_group and any(below[column] for below in rows[depth + 1 :]):
                row[column] = row[column - 1]
    headers = []
    for cells in zip(*rows, strict=True):
        name, *below = dict.fromkeys(filter(None, cells)) or [""]
        headers.append(" ".join([name, *(cell if cell[0] in "[(" else f"({cell})" for cell in below)]))
    return headers


def metres_over_the_columns(sheet: Sheet, layout: Layout) -> float | None:
    """The unit of a wide table's bare distances, from a cell such as 'Distance (m)' above or before them."""
    rows = sheet.rows[max(layout.header_row - 1, 0) : layout.header_row + 1]
    for cell in chain.from_iterable(rows):
        name = re.search(r"(?:^|[/\\]\s*)((?:dist|abstand|entfern).*)", fold(cell))
        if name and not hertz_per_unit(name[1]):
            return metres_per_unit(name[1])
    return None
