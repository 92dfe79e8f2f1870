"""Reads the one worksheet of an .xlsx, .xls or .ods workbook that holds a table."""

import io
import itertools
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.numbers import is_ambiguous, to_number

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000
_MAX_ROW_BYTES = 4_000_000
_MAX_STRINGS_BYTES = 50_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class _Worksheet:
    rows: list[list[str]]
    findings: list[Finding] = field(default_factory=list)
    unsaved_formula: str | None = None


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_rows(path: Path, content: bytes, worksheet: str | None) -> tuple[list[list[str]], tuple[Finding, ...]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no data.
            sheets = _zipped(path, content) if content.startswith(_ZIP) else _by_calamine(content)
    except InputError:
        raise
    except Exception as error:  # The libraries let many kinds through from zip and XML.
        raise InputError(
            f"{path}: not a readable .xlsx, .xls or .ods workbook; it may be damaged or encrypted. "
            "Save it again, or as CSV"
        ) from error
    chosen = sheets[_choose_worksheet(path, {name: sheet.rows for name, sheet in sheets.items()}, worksheet)]
    if chosen.unsaved_formula:
        raise InputError(
            f"{path}: cell {chosen.unsaved_formula} holds a formula whose value was not saved; open the workbook in a "
            "spreadsheet program and save it again"
        )
    return chosen.rows, tuple(chosen.findings)


def _zipped(path: Path, content: bytes) -> dict[str, _Worksheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB")
        if "content.xml" in archive.namelist():
            return _open_document(path, content, archive.read("content.xml"))
        for entry in archive.infolist():
            if entry.file_size > _MAX_ROW_BYTES and entry.filename.endswith((".xml", ".rels")):
                _refuse_oversize_part(path, entry.filename, archive.read(entry))
        return _excel(path, content, archive)


def _refuse_oversize_part(path: Path, name: str, xml: bytes) -> None:
    """The parser holds a whole row, and the whole of any part that is not a worksheet, in many times its size."""
    starts = [
        0,
        *(match.start() for match in itertools.islice(re.finditer(rb"<(?:\w+:)?(?:row|si)[ >]", xml), MAX_ROWS + 1)),
        len(xml),
    ]
    longest = max(after - before for before, after in itertools.pairwise(starts))
    if "calcChain" not in name and (
        longest > _MAX_ROW_BYTES or ("sharedStrings" in name and len(xml) > _MAX_STRINGS_BYTES)
    ):
        raise InputError(
            f"{path}: {name} is past the limit of {MAX_ROWS:,} rows, or of {_MAX_ROW_BYTES / 1e6:.0f} MB in one row"
        )


def _excel(path: Path, content: bytes, archive: zipfile.ZipFile) -> dict[str, _Worksheet]:
    import openpyxl  # Slow to load, and most files are text.

    sheets: dict[str, _Worksheet] = {}
    cells = 0
    for tab in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        tab.reset_dimensions()  # Some programs write wrong ones.
        sheet = sheets[tab.title] = _Worksheet([])
        for row in tab.iter_rows(values_only=True):
            if (cells := cells + len(row) + 1) > MAX_CELLS or len(sheet.rows) > MAX_ROWS:
                raise InputError(f"{path}: past the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows")
            sheet.rows.append([_cell_text(value) for value in row])
        _read_markup(sheet, archive.read(vars(tab)["_worksheet_path"]))
    return sheets


def _read_markup(sheet: _Worksheet, xml: bytes) -> None:
    """What openpyxl's fast mode leaves out: hidden rows and columns, merged cells, and formulas without a value."""
    from openpyxl.utils import range_boundaries

    if hidden := re.findall(rb'<(row|col) [^>]*hidden="(?:1|true)"', xml):
        sheet.findings.append(caution("table.hidden", rows=hidden.count(b"row"), columns=hidden.count(b"col")))
    if formula := re.search(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>', xml):
        sheet.unsaved_formula = formula[1].decode()
    for merged in re.findall(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml)[:100_000]:
        left, top, _, bottom = (bound or 1 for bound in range_boundaries(merged.decode()))
        # Down a column, a merged cell is the place or state of each of its rows.
        first, *others = [row for row in sheet.rows[top - 1 : bottom] if len(row) >= left] or [[]]
        for row in others:
            row[left - 1] = first[left - 1]


def _open_document(path: Path, content: bytes, xml: bytes) -> dict[str, _Worksheet]:
    # Rows and cells are stored with a count of repeats, so a small file can stand for a vast table.
    row = column = width = 0
    for match in re.finditer(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>", xml):
        tag, attributes = match.groups()
        if tag == b"table":
            row = width = 0
        elif tag == b"table-row":
            row, column = row + _repeats(attributes, b"rows"), 0
        else:
            column += _repeats(attributes, b"columns")
            if b"value-type" in attributes and (row > MAX_ROWS or row * (width := max(width, column)) > MAX_CELLS):
                raise InputError(f"{path}: past the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows")
    hidden = re.findall(rb'<table:table-(row|column) [^>]*table:visibility="(?:collapse|filter)"', xml)
    sheets = _by_calamine(content)
    for sheet in sheets.values() if hidden else ():
        sheet.findings.append(caution("table.hidden", rows=hidden.count(b"row"), columns=hidden.count(b"column")))
    return sheets


def _repeats(attributes: bytes, what: bytes) -> int:
    match = re.search(rb"number-" + what + rb'-repeated="(\d{1,15})', attributes)
    return int(match[1]) if match else 1


def _by_calamine(content: bytes) -> dict[str, _Worksheet]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {name: _Worksheet([list(map(_cell_text, row)) for row in rows]) for name, rows in tables.items()}


def _cell_text(value: object) -> str:
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    text = "" if value is None else str(value).strip()
    # A true number has no thousands mark; a fourth decimal says so.
    return text + "0" if isinstance(value, float) and is_ambiguous(text) else text


def _choose_worksheet(path: Path, sheets: dict[str, list[list[str]]], wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"{path}: no worksheet {wanted!r}; it has {', '.join(map(repr, sheets))}")
        return wanted
    tables = [
        name
        for name, rows in sheets.items()
        if any(sum(to_number(cell) is not None for cell in row) > 1 for row in rows)
    ]
    if len(tables) != 1:
        cause = f"worksheets {', '.join(map(repr, tables))} all hold numbers; choose one with 'sheet' (--sheet)"
        raise InputError(f"{path}: {cause if tables else 'no worksheet holds a table of numbers'}")
    return tables[0]
