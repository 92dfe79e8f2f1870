"""A table while it is being read. It keeps track of what was used, so that `account` can answer for the rest."""

import json
from dataclasses import dataclass, field
from functools import cached_property

from linefield.errors import InputError
from linefield.findings import Finding
from linefield.formats.hints import FileHints
from linefield.formats.sheet import Sheet
from linefield.formats.tables.columns import Column
from linefield.formats.tables.layout import Layout
from linefield.formats.tables.roles import Kind, Role
from linefield.units import Flags


class OpenQuestion(InputError):
    """The file is a table of the right kind, but only the user can say what a part of it means."""


@dataclass(frozen=True)
class Context:
    """What the caller knows, beyond the file and the user's statements about it."""

    shared_columns: frozenset[str] = frozenset()
    """Names in `columns` that are stated for many files, so that this one may lack them."""
    level_column: str | None = None
    """The one that is wanted, of a table that has several spectra."""
    highest_antenna_m: float = 60.0
    """Above this, an antenna is far above the line."""


NO_CONTEXT = Context()


@dataclass
class Table:
    sheet: Sheet
    kind: Kind
    stated: FileHints
    context: Context
    layout: Layout
    columns: list[Column]
    rows: list[int] = field(default_factory=list)
    """Of data."""
    other_rows: list[int] = field(default_factory=list)
    """Comments and footers."""
    off_rows: set[int] = field(default_factory=set)
    """Those that were read with the source off."""
    uses: dict[int, str] = field(default_factory=dict)
    """By the index of a column: what it was taken for, or why it does no harm."""
    findings: list[Finding] = field(default_factory=list)

    @cached_property
    def titles(self) -> dict[int, str]:
        """The lines before the data that are not the header, by row."""
        rows = (row for row in range(self.layout.first_row) if row not in self.layout.header_rows)
        return {row: self.line(row) for row in rows if self.sheet.rows[row]}

    def line(self, row: int) -> str:
        return " ".join(filter(None, self.sheet.rows[row]))

    def having(self, role: Role) -> list[Column]:
        return [column for column in self.columns if column.role and column.role.name == role.name]

    def take(self, role: Role) -> Column | None:
        """The one column of this role, which then counts as used."""
        found = self.having(role)
        found = [column for column in found if column.meaning] or found
        if len(found) > 1:
            first, second = found[:2]
            raise self.question(
                f"{first.title!r} and {second.title!r} both give the {role.name}; "
                f"leave one out with {self.statement(second, 'ignore')}"
            )
        if not found:
            return None
        self.uses[found[0].index] = role.name
        return found[0]

    def set_aside(self, column: Column, reason: str) -> None:
        self.uses[column.index] = f"not needed: {reason}"

    def change(self, column: Column) -> Column:
        self.columns[column.index] = column
        return column

    def cells(self, column: Column) -> list[str]:
        """Of the rows of data. It does without `Sheet.cell`, since a call for each cell would be slow."""
        index = column.index
        rows = (self.sheet.rows[row] for row in self.rows)
        return [cells[index] if index < len(cells) else "" for cells in rows]

    def distinct_cells(self, role: Role) -> set[str]:
        """Of all columns that have this role."""
        found: set[str] = set()
        for column in self.having(role):
            found.update(self.cells(column))
        return found

    def first_row_of(self, flags: Flags) -> int:
        """`flags` are for the rows of data, and one of them must be true."""
        return self.rows[int(flags.argmax())]

    def refuse_where(self, is_wrong: Flags, cause: str) -> None:
        """Names the first row of data that is wrong, if there is one."""
        if is_wrong.any():
            raise self.error(cause, self.first_row_of(is_wrong))

    def error(self, cause: str, row: int | None = None) -> InputError:
        """About the header, unless a row is named."""
        return self.sheet.error(self.layout.header_row if row is None else row, cause)

    def question(self, cause: str, row: int | None = None) -> OpenQuestion:
        return OpenQuestion(*self.error(cause, row).problems)

    def statement(self, column: Column, meaning: str) -> str:
        """What a user writes to give a column this meaning."""
        has_twin = sum(other.text == column.text for other in self.columns) > 1
        name = json.dumps(f"column {column.index + 1}" if has_twin else column.title, ensure_ascii=False)
        return f'columns = {{ {name} = "{meaning}" }}{self.option("column")}'

    def skipping(self, row: int) -> str:
        """What a user writes to leave a line out."""
        return f"skip_lines = [{row + 1}]{self.option('skip-line')}"

    def option(self, name: str) -> str:
        return "" if self.kind.option_prefix is None else f" ({self.kind.option_prefix}{name})"
