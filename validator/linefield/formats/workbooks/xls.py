"""Excel's older xls, read by xlrd."""

import io
import struct
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from linefield.formats.workbooks.worksheet import UNCALCULATED, Merge, Worksheet, cell_text

_FORMULA_RECORD = 0x0006
_EMPTY_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"


def worksheets(content: bytes) -> dict[str, Worksheet]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    empty_text = UNCALCULATED if _was_never_calculated(content) else ""
    return {tab.name: _worksheet(tab, book.datemode, empty_text) for tab in book.sheets()}


def _worksheet(tab: Any, date_mode: int, empty_text: str) -> Worksheet:
    return Worksheet(
        rows=[[_text(cell, date_mode, empty_text) for cell in row] for row in tab.get_rows()],
        merges=[Merge(left, top, below - 1) for top, below, left, _ in tab.merged_cells],
        hidden_rows=sum(row.hidden for row in tab.rowinfo_map.values()),
        hidden_columns=sum(column.hidden for column in tab.colinfo_map.values()),
        cell_notes=[(row, note.text) for (row, _), note in tab.cell_note_map.items()],
    )


def _text(cell: Any, date_mode: int, empty_text: str) -> str:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_DATE:
            stamp = xlrd.xldate_as_datetime(cell.value, date_mode)
            return str(stamp.time() if cell.value < 1 else stamp)
        case xlrd.XL_CELL_TEXT if not cell.value:
            return empty_text
    return cell_text(cell.value)


def _was_never_calculated(content: bytes) -> bool:
    """A program that cannot calculate gives every formula an empty result. xlrd does not say which cells have one."""
    stream = CompDoc(content, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    results = set()
    start = 0
    while start + 4 <= len(stream):
        record, length = struct.unpack_from("<HH", stream, start)
        if record == _FORMULA_RECORD:  # Its result follows the record's head, and the cell's row, column and style.
            results.add(bytes(stream[start + 10 : start + 18]))
        start += 4 + length
    return results == {_EMPTY_RESULT}
