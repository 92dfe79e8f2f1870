"""Excel's xlsx. openpyxl's fast mode gives the values, and what it leaves out is taken from the markup."""

import io
import itertools
import posixpath
import re
import zipfile
from pathlib import Path

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.utils import coordinate_to_tuple

from linefield.errors import InputError
from linefield.formats.workbooks.worksheet import MAX_ROWS, UNCALCULATED, Merge, Worksheet, cell_text, refuse_oversize

_MAX_ROW_BYTES = 4_000_000
_MAX_STRINGS_BYTES = 50_000_000
_MAX_MERGES = 100_000
_TAG = rb"<(?:\w+:)?"
_HIDDEN_ROW = re.compile(_TAG + rb'row [^>]*hidden="(?:1|true)"')
_HIDDEN_COLUMNS = re.compile(_TAG + rb'col (?=[^>]*hidden="(?:1|true)")(?=[^>]*min="(\d+)")(?=[^>]*max="(\d+)")')
_MERGE = re.compile(_TAG + rb'mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"')
_FORMULA = re.compile(
    _TAG + rb'c (?P<attributes>[^>]*\br="(?P<cell>[A-Z]+\d+)"[^>]*)>\s*'
    + _TAG + rb"f\b[^>]*(?:/>|>[^<]*</[\w:]+>)\s*"
    + rb"(?:" + _TAG + rb"v>(?P<value>[^<]*))?"
)  # fmt: skip


def worksheets(path: Path, content: bytes, archive: zipfile.ZipFile) -> dict[str, Worksheet]:
    for entry in archive.infolist():
        if entry.file_size > _MAX_ROW_BYTES and entry.filename.endswith((".xml", ".rels")):
            _refuse_oversize_part(path, entry.filename, archive.read(entry))
    awaits_calculation = any(
        re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read(name))
        for name in archive.namelist()
        if name.endswith("workbook.xml")
    )
    sheets = {}
    cells = 0
    for tab in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        tab.reset_dimensions()  # Some programs write wrong ones.
        sheet = sheets[tab.title] = Worksheet()
        for row in tab.iter_rows(values_only=True):
            cells += len(row) + 1
            refuse_oversize(path, len(sheet.rows), cells)
            sheet.rows.append([cell_text(value) for value in row])
        part = vars(tab)["_worksheet_path"]
        markup = archive.read(part)
        _mark_uncalculated(sheet, markup, awaits_calculation)
        sheet.hidden_rows = len(_HIDDEN_ROW.findall(markup))
        sheet.hidden_columns = sum(int(last) - int(first) + 1 for first, last in _HIDDEN_COLUMNS.findall(markup))
        sheet.merges = [_merge(first, last) for first, last in _MERGE.findall(markup)[:_MAX_MERGES]]
        sheet.cell_notes = _cell_notes(archive, part)
    return sheets


def _place(cell: str) -> tuple[int, int]:
    """Row and column, from 0."""
    row, column = coordinate_to_tuple(cell)
    return row - 1, column - 1


def _merge(first: bytes, last: bytes) -> Merge:
    first_row, column = _place(first.decode())
    return Merge(column, first_row, _place(last.decode())[0])


def _mark_uncalculated(sheet: Worksheet, markup: bytes, awaits_calculation: bool) -> None:
    """A program that cannot calculate saves no value, or saves 0 and asks for a calculation on opening."""
    for formula in _FORMULA.finditer(markup):
        is_text = b't="str"' in formula["attributes"] or b't="inlineStr"' in formula["attributes"]
        lacks_value = not formula["value"] and not is_text
        has_placeholder = awaits_calculation and formula["value"] in (None, b"", b"0")
        row, column = _place(formula["cell"].decode())
        if (lacks_value or has_placeholder) and row < len(sheet.rows):
            sheet.put(row, column, UNCALCULATED)


def _cell_notes(archive: zipfile.ZipFile, part: str) -> list[tuple[int, str]]:
    folder, name = posixpath.split(part)
    relations = f"{folder}/_rels/{name}.rels"
    if relations not in archive.namelist():
        return []
    notes = []
    for relation in fromstring(archive.read(relations)):
        if relation.get("Type", "").endswith("/comments"):
            target = posixpath.normpath(posixpath.join(folder, relation.get("Target", ""))).lstrip("/")
            for comment in fromstring(archive.read(target)).iterfind(".//{*}comment"):
                notes.append((_place(comment.get("ref", "A1"))[0], " ".join(comment.itertext())))
    return notes


def _refuse_oversize_part(path: Path, name: str, xml: bytes) -> None:
    """The parser holds a whole row, and the whole of any part that is not a worksheet, in many times its size."""
    rows = itertools.islice(re.finditer(_TAG + rb"(?:row|si)[ >]", xml), MAX_ROWS + 1)
    starts = [0, *(row.start() for row in rows), len(xml)]
    longest = max(after - before for before, after in itertools.pairwise(starts))
    has_too_many_strings = "sharedStrings" in name and len(xml) > _MAX_STRINGS_BYTES
    if "calcChain" not in name and (longest > _MAX_ROW_BYTES or has_too_many_strings):
        raise InputError(
            f"{path}: {name} is past the limit of {MAX_ROWS:,} rows, or of {_MAX_ROW_BYTES / 1e6:.0f} MB in one row"
        )
