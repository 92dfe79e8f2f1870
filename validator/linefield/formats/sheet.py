"""Any text export or workbook as rows of cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.delimited import find_delimiter, split_lines
from linefield.formats.numbers import to_number, to_numbers
from linefield.formats.quantities import fold
from linefield.formats.text import decode, read_bytes
from linefield.formats.workbooks.reading import is_workbook, read_worksheet
from linefield.formats.workbooks.worksheet import MAX_CELLS, MAX_ROWS, Worksheet
from linefield.units import Floats

Row = tuple[str, ...]
"""A tuple, since the garbage collector would keep visiting a million lists."""
_MAX_LINE = 1_000_000
_ROWS_COMPARED = 80
_MOST_DECIMALS_LOST = 8
"""Where the number of decimals varies, a last number that is shorter by more than this is cut."""
_CHARACTERS_SAMPLED = 4000
_MOST_CONTROL_CHARACTERS = 20
_NUMBER_START = frozenset([*"0123456789+-−–.,", ""])


@dataclass
class Sheet:
    path: Path
    rows: list[Row]
    """One per line, with cells stripped and trailing empty cells removed."""
    delimiter: str | None = None
    findings: tuple[Finding, ...] = ()
    lines: Sequence[str] = ()
    """Of a text file, for formats that are not made of cells."""
    cell_notes: Sequence[tuple[int, str]] = ()
    """Of a workbook: the comments that are pinned to cells, each with its row."""
    other_texts: Sequence[tuple[str, str]] = ()
    """Of a workbook: what else it says, each with the name of its worksheet."""

    def separated_by(self, delimiter: str) -> "Sheet":
        """The same lines of text, split anew."""
        rows = split_lines(list(self.lines), delimiter, quoted=any('"' in line for line in self.lines))
        return replace(self, rows=list(map(_tidy, rows)), delimiter=delimiter)

    def error(self, row: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}" if row is None else f"{self.path}: line {row + 1}: {cause}")

    def refuse_formula(self, row: int, column: int) -> None:
        if self.cell(row, column).startswith("="):
            raise self.error(
                row,
                f"cell {_column_letters(column)}{row + 1} holds a formula that was never calculated; "
                "open the file in a spreadsheet program, recalculate it, and save it again",
            )

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""

    @cached_property
    def keys(self) -> dict[int, str]:
        """The folded first cell of each row that starts with text."""
        return {index: fold(row[0]) for index, row in enumerate(self.rows) if row and row[0][:1] not in _NUMBER_START}

    def opens_with(self, pattern: str, within: int = 3) -> bool:
        """Whether one of the first rows of text has this key."""
        return any(re.fullmatch(pattern, key) for key in islice(self.keys.values(), within))

    def find(self, pattern: str, start: int = 0, stop: int | None = None) -> list[int]:
        """The rows whose key matches."""
        end = len(self.rows) if stop is None else stop
        return [row for row, key in self.keys.items() if start <= row < end and re.fullmatch(pattern, key)]

    def require(self, pattern: str, what: str, start: int = 0, stop: int | None = None) -> int:
        if rows := self.find(pattern, start, stop):
            return rows[0]
        raise self.error((stop or len(self.rows)) - 1, f"no {what} up to here; the file is cut off or is no sweep")

    def value(self, pattern: str, start: int = 0, stop: int | None = None, column: int = 1) -> str | None:
        """A cell of the last row with this key."""
        rows = self.find(pattern, start, stop)
        if not rows:
            return None
        return self.cell(rows[-1], column) or None

    def number(self, row: int, column: int = 1) -> float:
        value = to_number(self.cell(row, column))
        if value is None:
            self.refuse_formula(row, column)
            raise self.error(row, f"column {column + 1} holds {self.cell(row, column)[:40]!r}, where a number belongs")
        return value

    def data_rows(self, start: int, until: str = "") -> list[int]:
        """The non-empty rows from `start` up to the next key that matches `until`."""
        stop = len(self.rows)
        if until:
            stop = min(self.find(until, start), default=stop)
        rows = [row for row in range(start, stop) if self.rows[row]]
        if not rows:
            raise self.error(start - 1, "no data follows; the file is cut off")
        width = len(self.rows[rows[0]])
        for row in rows:
            if len(self.rows[row]) != width:
                raise self.error(row, f"{len(self.rows[row])} cells, but the first row of data has {width}")
        return rows

    def column(self, rows: list[int], column: int) -> Floats:
        values = to_numbers([self.cell(row, column) for row in rows])
        if np.isnan(values).any():
            self.number(rows[int(np.isnan(values).argmax())], column)  # It raises, and names the line.
        return values

    def check_count(self, declared_row: int, rows: list[int]) -> None:
        declared = self.number(declared_row)
        if declared != len(rows):
            cause = "the file is cut off" if declared > len(rows) else "the file is damaged"
            raise self.error(declared_row, f"declares {declared:g} points but has {len(rows)}; {cause}")


def read_sheet(path: Path, worksheet: str | None = None) -> Sheet:
    content = read_bytes(path)
    if is_workbook(content):
        return _of_worksheet(path, read_worksheet(path, content, worksheet))
    text = decode(_without_block_length(content))
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if len(re.findall(r"[\x01-\x08\x0e-\x1f]", text[:_CHARACTERS_SAMPLED])) > _MOST_CONTROL_CHARACTERS:
        raise InputError(f"{path}: a binary file; export the trace as ASCII or CSV")
    line_count = text.count("\n")
    if line_count > MAX_ROWS:
        raise InputError(f"{path}: {line_count:,} lines is past the limit of {MAX_ROWS:,}")
    lines = text.split("\n")
    delimiter = find_delimiter(lines)
    most_delimiters = 2 * MAX_CELLS if delimiter == " " else MAX_CELLS  # Spaces also align the columns.
    if text.count(delimiter) > most_delimiters or max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"{path}: is past the limit of {MAX_CELLS:,} cells, or of {_MAX_LINE:,} characters in a line")
    rows = list(map(_tidy, split_lines(lines, delimiter, quoted='"' in text)))
    sheet = Sheet(path, rows, delimiter, lines=lines)
    if lines[-1].strip():
        _refuse_cut_number(sheet, lines, delimiter)
    return sheet


def _without_block_length(content: bytes) -> bytes:
    """An instrument that is read out by remote control puts the length of the block first, as in `#41234`."""
    block = re.match(rb"#(?P<digits>[1-9])(?P<length>\d+)(?=[A-Z][a-z])", content)
    if block and len(block["length"]) == int(block["digits"]):
        return content[block.end() :]
    return content


def _of_worksheet(path: Path, worksheet: Worksheet) -> Sheet:
    findings = []
    if worksheet.hidden_rows or worksheet.hidden_columns:
        findings.append(caution("table.hidden", rows=worksheet.hidden_rows, columns=worksheet.hidden_columns))
    rows = list(map(_tidy, worksheet.rows))
    return Sheet(
        path, rows, findings=tuple(findings), cell_notes=worksheet.cell_notes, other_texts=worksheet.other_texts
    )


def _column_letters(column: int) -> str:
    """As a spreadsheet program heads it: 0 is A, and 26 is AA."""
    first, last = divmod(column, 26)
    return (_column_letters(first - 1) if first else "") + chr(ord("A") + last)


def _tidy(cells: list[str]) -> Row:
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _refuse_cut_number(sheet: Sheet, lines: list[str], delimiter: str) -> None:
    """A last line without a line end, that is shorter than the rows before it."""
    last = sheet.rows[-1]
    earlier = [row for row in sheet.rows[-_ROWS_COMPARED - 1 : -1] if row and to_number(row[0]) is not None]
    if len(earlier) < 3 or not last or to_number(last[0]) is None:
        return

    def decimals(row: Row) -> int:
        match = re.fullmatch(r"[^\d]?\d*[.,](\d.*)", row[-1])
        return len(match[1]) if match else 0

    usual = {decimals(row) for row in earlier}
    lost_cells = len(last) < min(map(len, earlier))
    lost_ending = [line.endswith(delimiter) for line in lines[-4:]] == [True, True, True, False]
    # A trailing zero or a long run shows a fixed number of decimals. Otherwise only a large loss counts.
    fixed = len(usual) == 1 and (len(earlier) == _ROWS_COMPARED or any(row[-1].endswith("0") for row in earlier))
    lost_digits = min(usual) - decimals(last) > (0 if fixed else _MOST_DECIMALS_LOST)
    if lost_cells or (len(last) == len(earlier[-1]) and (lost_ending or lost_digits)):
        raise sheet.error(
            len(sheet.rows) - 1,
            f"the file ends in the middle of a row ({lines[-1][-40:]!r}), so it is cut off; "
            "if the row is whole, add a line end after it",
        )
