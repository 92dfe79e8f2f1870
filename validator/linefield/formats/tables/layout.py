"""Finds the header and the rows of data in a spreadsheet, and reads its columns as numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from linefield.findings import Finding, caution, note
from linefield.formats.hints import FileHints
from linefield.formats.numbers import OTHER_MARK, decimal_marks, is_ambiguous, to_number
from linefield.formats.quantities import Unit, fold, level_unit, metres_per_unit
from linefield.formats.sheet import Row, Sheet
from linefield.formats.tables.headers import Column, Role, describe, is_frequency
from linefield.units import Floats

_NO_VALUE = {
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "n/a",
    "na",
    "n.a.",
    "#n/a",
    "#nv",
    "k.a.",
    "nan",
    "inf",
    "-inf",
    "null",
    "none",
}
# But not a spreadsheet's error value, such as #DIV/0!
_COMMENT = re.compile(r"#(?![A-Z/0]{2,}[!?]?$)|[%!]|//")
_MAX_TITLE_ROWS = 6
UNKNOWN_FORMAT = """not a known instrument export, and no table with a column headed 'Frequency'. Save it like this:
    Frequency (kHz),Distance (m),Level (dBuA/m)
    150,30,42.5
    150,100,28.1"""
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_].*)")


@dataclass
class Layout:
    sheet: Sheet
    stated: FileHints
    header: int
    columns: list[Column]
    rows: list[int]
    findings: list[Finding] = field(default_factory=list)

    def having(self, role: Role) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def only(self, role: Role) -> Column | None:
        found = self.having(role)
        if len(found) > 1:
            raise self.sheet.error(
                self.header, f"{found[0].text!r} and {found[1].text!r} both give the {role}; keep one"
            )
        return found[0] if found else None

    def cells(self, column: Column) -> list[str]:
        return [self.sheet.cell(row, column.index) for row in self.rows]

    def title_unit(self, limit: bool = False) -> Unit | None:
        """The unit of level that the title rows give to the whole table, as in 'Levels in dBµA/m'."""
        titles = [" ".join(row) for row in self.sheet.rows[: self.header]]
        titles += [column.text for column in self.having("frequency")]
        about_others = r"\d\s*db" if limit else r"\d\s*db|limit|grenz"
        units = {level_unit(title) for title in titles if not re.search(about_others, fold(title))} - {None}
        return units.pop() if len(units) == 1 else None

    def numbers(self, column: Column, cells: list[str] | None = None, may_be_empty: bool = False) -> Floats:
        cells = self.cells(column) if cells is None else cells
        doubtful = [index for index, cell in enumerate(cells) if is_ambiguous(cell)]
        if doubtful and not self._in_decibels(column):
            thousands = OTHER_MARK[self._decimal_mark(column, cells, doubtful[0])]
            for index in doubtful:
                cells[index] = cells[index].replace(thousands, "")
        values = np.array(list(map(to_number, cells)), dtype=float)
        for index in np.flatnonzero(np.isnan(values)).tolist():
            if not (may_be_empty and fold(cells[index]) in _NO_VALUE):
                self.sheet.refuse_formula(self.rows[index], column.index)
                raise self.sheet.error(self.rows[index], f"{column.text!r} holds {cells[index][:40]!r}, not a number")
        return values

    def scaled(
        self, column: Column, scale_of: Callable[[str], float | None], key: str = "", may_be_empty: bool = False
    ) -> tuple[Floats, Floats]:
        """Numbers and their scale, whose unit is in each cell, in the header, or stated as `key`."""
        stated, cells = getattr(self.stated, key, None), self.cells(column)
        scale, given = scale_of(column.text), scale_of(stated or "")
        if scale and given and scale != given:
            raise self.sheet.error(self.header, f"{key} = {stated!r} was stated, but the header is {column.text!r}")
        scales = np.full(len(cells), scale or given or np.nan)
        for index, cell in enumerate(cells):
            if cell[-1:].isalpha() and (match := _WITH_UNIT.fullmatch(cell)) and (own := scale_of(match[2])):
                cells[index], scales[index] = match[1], own
        values = self.numbers(column, cells, may_be_empty)
        if np.isnan(scales[np.isfinite(values)]).any():
            option = f", or state it with '{key}' (--{key.replace('_', '-')})" if key else ""
            raise self.sheet.error(self.header, f"{column.text!r} has no unit; put it in the header{option}")
        return values, scales

    def _in_decibels(self, column: Column) -> bool:
        """No level in dB reaches a thousand."""
        unit = level_unit(column.text) or level_unit(self.stated.unit or "") or self.title_unit()
        return column.role in ("level", "noise") and unit is not None and not unit.db_per_decade

    def _decimal_mark(self, column: Column, cells: list[str], doubtful: int) -> str:
        if self.stated.decimal:
            return self.stated.decimal
        marks = decimal_marks(cells)
        for other in [] if marks else [*self.having("level"), *self.having("distance"), *self.having("frequency")]:
            texts = self.cells(other)
            marks |= decimal_marks(texts)
            if self._in_decibels(other):
                marks |= {text[-4] for text in texts if is_ambiguous(text)}
        if not marks and self.sheet.delimiter == "," and "." in cells[doubtful]:
            marks = {"."}
        if len(marks) != 1:
            raise self.sheet.error(
                self.rows[doubtful],
                f"{cells[doubtful]!r} in {column.text!r} may be a fraction or thousands; "
                "state the decimal mark with 'decimal' (--decimal)",
            )
        return marks.pop()


def find_layout(sheet: Sheet, stated: FileHints) -> Layout:
    header, first, key = _find_header(sheet)
    if header is None:
        header, columns = first, [Column(key, "frequency", "frequency"), Column(key + 1, "level", "level")]
    else:
        columns = _columns(sheet, stated, header, first, key)
    layout = Layout(sheet, stated, header, columns, [], list(sheet.findings))
    _collect_rows(layout, first, key)
    return layout


def _collect_rows(layout: Layout, first: int, key: int) -> None:
    """Takes the rows of data. A row with numbers is never passed over without an error or a note."""
    sheet, width = layout.sheet, layout.columns[-1].index + 1
    header_rows, footer, commented = sheet.rows[layout.header : first], None, 0
    for row in range(first, len(sheet.rows)):
        cells, frequency = sheet.rows[row], sheet.cell(row, key)
        if not cells or cells in header_rows:
            continue
        if _COMMENT.match(cells[0]):
            commented += _has_number(cells)
        elif not _is_value(frequency):
            # A word may head a row of sums. NaN is no word, but what is left of a frequency.
            is_word = re.match(r"[^\W\d]", frequency) and fold(frequency) not in _NO_VALUE
            if not is_word and (_has_number(cells) or fold(frequency) in ("nan", "inf", "-inf")):
                raise sheet.error(row, f"the frequency is {frequency[:40]!r}, not a number")
            footer = row if footer is None else footer
        elif footer is not None:
            raise sheet.error(footer, f"{' '.join(sheet.rows[footer])[:40]!r} stands among the rows of data")
        elif _has_number(cells[width:]):
            raise sheet.error(row, f"{len(cells)} cells for {width} columns; is the decimal mark also the separator?")
        else:
            layout.rows.append(row)
    if not layout.rows:
        raise sheet.error(layout.header, "no rows of data follow")
    if commented:
        layout.findings.append(caution("table.commented", rows=commented))
    if footer is not None:
        layout.findings.append(note("table.footer", line=footer + 1))


def _has_number(cells: Row) -> bool:
    return any(to_number(cell) is not None for cell in cells)


def _is_value(cell: str) -> bool:
    return to_number(cell) is not None or re.fullmatch(r"[\d.,]+\s*[kmg]?hz", cell, re.IGNORECASE) is not None


def _find_header(sheet: Sheet) -> tuple[int | None, int, int]:
    """The header's row (None if there is none), the first row of data, and the frequency's column."""
    filled = [row for row, cells in enumerate(sheet.rows[:2000]) if cells]
    for place, row in enumerate(filled):
        for key, cell in enumerate(sheet.rows[row]):
            if len(sheet.rows[row]) < 2 or not is_frequency(cell):
                continue
            below_header = filled[place + 1 : place + 4]
            for following in below_header:
                below = sheet.cell(following, key)
                if _is_value(below):
                    # Rows between are units, unless they hold numbers: then they are damaged data.
                    return row, next(r for r in below_header if r == following or _has_number(sheet.rows[r])), key
                if below != cell and is_frequency(below) and re.search("f", below, re.IGNORECASE):
                    break  # This was a title; the header is still to come.
    # Without a header, only a file with next to nothing before its numbers is taken for two plain columns.
    for row in [row for row in filled if not _COMMENT.match(sheet.rows[row][0])][:_MAX_TITLE_ROWS]:
        if len(sheet.rows[row]) == 2 and _has_number(sheet.rows[row]) and re.match(r"[-+.]?\d", sheet.rows[row][0]):
            return None, row, 0
    raise sheet.error(None, UNKNOWN_FORMAT)


def _header_rows(sheet: Sheet, header: int, first: int, key: int) -> list[list[str]]:
    """The rows that head the columns. A cell that was merged across others is repeated over them."""
    start = header
    # A row of distances may stand above the row that names the frequency.
    if (
        header
        and not sheet.cell(header - 1, key)
        and any(re.search(r"\d\s*k?m\b", cell) for cell in sheet.rows[header - 1][key:])
    ):
        start -= 1
    width = max(len(row) for row in sheet.rows[start:first])
    rows = [[sheet.cell(row, index) for index in range(width)] for row in range(start, first) if sheet.rows[row]]
    for level, row in enumerate(rows[:-1]):
        for index in range(key + 2, width):
            same_group = all(above[index] == above[index - 1] for above in rows[:level])
            if not row[index] and same_group and any(below[index] for below in rows[level + 1 :]):
                row[index] = row[index - 1]
    return rows


def _columns(sheet: Sheet, stated: FileHints, header: int, first: int, key: int) -> list[Column]:
    above = [cell for row in sheet.rows[max(header - 1, 0) : header + 1] for cell in row]
    spanning = next((metres_per_unit(cell) for cell in above if re.match(r"dist|abstand|entfern", fold(cell))), None)
    columns = []
    for index, cells in enumerate(zip(*_header_rows(sheet, header, first, key), strict=True)):
        name, *below = dict.fromkeys(filter(None, cells)) or [""]
        text = " ".join([name, *(cell if cell[0] in "[(" else f"({cell})" for cell in below)])
        try:
            columns.append(describe(index, text, metres_per_unit(stated.distance_unit or "") or spanning))
        except ValueError as error:
            raise sheet.error(header, str(error)) from None
    return columns
