"""Writes one table as CSV, xlsx, xls and ods, each as its own programs save it."""

import csv
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.comments import Comment


@dataclass(frozen=True)
class Merged:
    """A cell that covers others, which hold COVERED. Only the writer of xlsx merges `columns`."""

    value: object
    rows: int = 1
    columns: int = 1


@dataclass(frozen=True)
class Noted:
    """A cell with a comment attached."""

    value: object
    note: str


COVERED = object()
ERROR = "#DIV/0!"
FORMULA = "=40+5"
"""Saved without a value."""


def _value(cell):
    return cell.value if isinstance(cell, Merged | Noted) else cell


def write_csv(path, rows, hidden=()):
    """It can neither hide nor merge, so a covered cell repeats the one above it."""
    lines = []
    for row in rows:
        lines.append([lines[-1][column] if cell is COVERED else _value(cell) for column, cell in enumerate(row)])
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(lines)


def _cells(rows):
    """Those that hold something, with their row and column."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell not in (COVERED, ""):
                yield row, column, cell


def write_xlsx(path, rows, hidden=()):
    book = openpyxl.Workbook()
    tab = book.active
    for row, column, cell in _cells(rows):
        written = tab.cell(row + 1, column + 1, _value(cell))
        if isinstance(cell, Merged):
            tab.merge_cells(
                start_row=row + 1, end_row=row + cell.rows, start_column=column + 1, end_column=column + cell.columns
            )
        if isinstance(cell, Noted):
            written.comment = Comment(cell.note, "")
    for row in hidden:
        tab.row_dimensions[row + 1].hidden = True
    book.save(path)


def write_xls(path, rows, hidden=()):
    book = xlwt.Workbook()
    tab = book.add_sheet("A")
    for row, column, cell in _cells(rows):
        if isinstance(cell, Merged):
            tab.write_merge(row, row + cell.rows - 1, column, column, cell.value)
        elif cell == ERROR:
            tab.row(row).set_cell_error(column, ERROR)
        elif cell == FORMULA:
            tab.write(row, column, xlwt.Formula(FORMULA.removeprefix("=")))
        else:
            tab.write(row, column, cell)
    for row in hidden:
        tab.row(row).hidden = True
    book.save(path)


def _ods_cell(cell):
    if cell is COVERED:
        return "<table:covered-table-cell/>"
    if cell == "":
        return "<table:table-cell/>"
    if cell == FORMULA:
        return f'<table:table-cell table:formula="of:{FORMULA}"/>'
    value = _value(cell)
    attributes = 'office:value-type="string"'
    if not isinstance(value, str):
        attributes = f'office:value-type="float" office:value="{value}"'
    if cell == ERROR:
        attributes += ' table:formula="of:=1/0" office:string-value=""'
    if isinstance(cell, Merged):
        attributes += f' table:number-rows-spanned="{cell.rows}"'
    note = f"<office:annotation><text:p>{cell.note}</text:p></office:annotation>" if isinstance(cell, Noted) else ""
    return f"<table:table-cell {attributes}>{note}<text:p>{escape(str(value))}</text:p></table:table-cell>"


def write_ods(path, rows, hidden=(), last=""):
    """`last` is XML that follows the rows."""
    body = ""
    for number, row in enumerate(rows):
        visibility = ' table:visibility="collapse"' if number in hidden else ""
        body += f"<table:table-row{visibility}>{''.join(map(_ods_cell, row))}</table:table-row>"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<office:spreadsheet><table:table table:name="A">{body}{last}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{table}</office:body></office:document-content>",
        )


WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}


def saved(folder, suffix, rows, hidden=()):
    path = folder / f"table.{suffix}"
    WRITERS[suffix](path, rows, hidden)
    return path
