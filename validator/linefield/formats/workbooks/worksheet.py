"""One worksheet, in the same form whichever format it came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from linefield.errors import InputError
from linefield.formats.numbers import is_ambiguous

MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000
UNCALCULATED = "=?"
"""Stands for a formula without a value. As in a CSV file, a cell that starts with = is no number."""


class Merge(NamedTuple):
    """A cell that covers the rows below it. All count from 0."""

    column: int
    first_row: int
    last_row: int


@dataclass
class Worksheet:
    rows: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: int = 0
    hidden_columns: int = 0
    cell_notes: list[tuple[int, str]] = field(default_factory=list)
    """The comments that are pinned to cells, each with its row."""
    other_texts: list[tuple[str, str]] = field(default_factory=list)
    """Its own name, and the lines of the worksheets that were not chosen, each with the name of its worksheet."""

    def put(self, row: int, column: int, text: str) -> None:
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text

    def fill_merged_cells(self) -> None:
        """Down a column, a merged cell is the place or the setting of each of its rows."""
        for column, first_row, last_row in self.merges:
            first = self.rows[first_row] if first_row < len(self.rows) else []
            if column >= len(first):
                continue
            for row in range(first_row + 1, min(last_row + 1, len(self.rows))):
                if any(self.rows[row]):
                    self.put(row, column, first[column])


def cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else str(value).strip()
    # A true number has no thousands mark; a fourth decimal says so.
    return text + "0" if isinstance(value, float) and is_ambiguous(text) else text


def refuse_oversize(path: Path, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{path}: past the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows")
