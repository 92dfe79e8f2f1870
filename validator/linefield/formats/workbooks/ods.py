"""OpenDocument's ods. calamine gives the values, and what it leaves out is taken from the markup."""

import io
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from python_calamine import CalamineWorkbook

from linefield.formats.workbooks.worksheet import UNCALCULATED, Merge, Worksheet, cell_text, refuse_oversize

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"


@dataclass
class _Markup:
    """What has been found of one table, row by row."""

    sheet: Worksheet = field(default_factory=Worksheet)
    without_value: list[tuple[int, int, str]] = field(default_factory=list)
    """Row, column and text of each error and each formula that was never calculated."""
    rows: int = 0
    width: int = 0


def worksheets(path: Path, content: bytes, xml: bytes) -> dict[str, Worksheet]:
    tables = _markup(path, xml)  # First, since it refuses a table that would be too large to read.
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        sheet = tables[name].sheet
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        sheet.rows = [list(map(cell_text, row)) for row in values]
        for row, column, text in tables[name].without_value:
            sheet.put(row, column, text)
    return {name: tables[name].sheet for name in book.sheet_names}


def _markup(path: Path, xml: bytes) -> dict[str, _Markup]:
    tables = {}
    table = _Markup()
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table-column" and _is_hidden(element):
            table.sheet.hidden_columns += _count(element, "number-columns-repeated")
        elif element.tag == f"{_TABLE}table-row":
            _add_row(path, table, element)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            tables[element.get(f"{_TABLE}name", "")] = table
            table = _Markup()
    return tables


def _add_row(path: Path, table: _Markup, row: Element) -> None:
    """Rows and cells are stored with a count of repeats, so a small file can stand for a vast table."""
    rows = range(table.rows, table.rows + _count(row, "number-rows-repeated"))
    table.rows = rows.stop
    if _is_hidden(row):
        table.sheet.hidden_rows += len(rows)
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + _count(cell, "number-columns-repeated"))
        if cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            table.width = max(table.width, columns.stop)
            refuse_oversize(path, rows.stop, rows.stop * table.width)
        text = _failed_formula(cell)
        if text is not None:
            table.without_value += product(rows, columns, [text])
        height = _count(cell, "number-rows-spanned")
        if height > 1:
            table.sheet.merges.append(Merge(columns.start, rows.start, rows.start + height - 1))
        for annotation in cell.iterfind(f"{_OFFICE}annotation"):
            table.sheet.cell_notes.append((rows.start, _shown_text(annotation)))


def _failed_formula(cell: Element) -> str | None:
    if cell.get(f"{_TABLE}formula") is None:
        return None
    shown = _shown_text(cell)
    if shown.startswith(("#", "Err:")):
        return shown
    was_never_shown = cell.find(_PARAGRAPH) is None
    is_text = cell.get(f"{_OFFICE}value-type") == "string"
    has_result = is_text or cell.get(f"{_OFFICE}value", "0") not in ("0", "0.0", "")
    return UNCALCULATED if was_never_shown and not has_result else None


def _shown_text(element: Element) -> str:
    return " ".join("".join(paragraph.itertext()) for paragraph in element.iterfind(_PARAGRAPH))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}{name}", "1"))
