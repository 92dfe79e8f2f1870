"""A table that a scenario names, with what its user states about it."""

from pathlib import Path
from typing import Literal

from linefield.errors import InputError
from linefield.formats.hints import FileHints, Lines, Pairs
from linefield.formats.sheet import Sheet
from linefield.formats.tables.reading import open_table
from linefield.formats.tables.roles import Kind
from linefield.formats.tables.table import Table
from linefield.model.sections import Section, parse_document


class NamedTable(Section):
    file: str
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    select: Pairs | None = None
    columns: Pairs | None = None
    skip_lines: Lines | None = None

    def opened(self, sheet: Sheet, kind: Kind) -> Table:
        keys = {key: value for key, value in self if key in FileHints.model_fields}
        return open_table(sheet, kind, parse_document(FileHints, keys, str(sheet.path)))

    def require_no_table_keys(self, path: Path, what: str) -> None:
        """For a file that turns out to be no table."""
        if stated := self.model_fields_set & FileHints.model_fields.keys():
            raise InputError(f"{path}: is {what}, so {min(stated)} would have no effect")
