"""Reads the one worksheet of an .xlsx, .xls or .ods workbook that holds a table."""

import io
import warnings
import zipfile
from pathlib import Path

from linefield.errors import InputError
from linefield.formats.numbers import split_number, to_number
from linefield.formats.quantities import hertz_per_unit, level_unit, metres_per_unit
from linefield.formats.workbooks.worksheet import UNCALCULATED, Worksheet

MAX_UNPACKED_BYTES = 200_000_000
_MAX_OTHER_ROWS = 500
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_worksheet(path: Path, content: bytes, wanted: str | None) -> Worksheet:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no data.
            sheets = _worksheets(path, content)
    except InputError:
        raise
    except Exception as error:  # The libraries let many kinds through from zip and XML.
        raise InputError(
            f"{path}: not a readable .xlsx, .xls or .ods workbook; it may be damaged or encrypted. "
            "Save it again, or as CSV"
        ) from error
    chosen = sheets[_choose(path, sheets, wanted)]
    chosen.fill_merged_cells()
    if wanted is None:
        chosen.other_texts = _other_texts(sheets, chosen)
    return chosen


def _other_texts(sheets: dict[str, Worksheet], chosen: Worksheet) -> list[tuple[str, str]]:
    texts = []
    for name, sheet in sheets.items():
        lines = [name] if sheet is chosen else [" ".join(row).strip() for row in sheet.rows[:_MAX_OTHER_ROWS]]
        texts += [(name, line) for line in lines if line]
    return texts


def _worksheets(path: Path, content: bytes) -> dict[str, Worksheet]:
    """Each format's library is loaded only when it is needed, since most files are text."""
    if content.startswith(_OLD_EXCEL):
        from linefield.formats.workbooks import xls

        return xls.worksheets(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB")
        if "content.xml" in archive.namelist():
            from linefield.formats.workbooks import ods

            return ods.worksheets(path, content, archive.read("content.xml"))
        from linefield.formats.workbooks import xlsx

        return xlsx.worksheets(path, content, archive)


def _choose(path: Path, sheets: dict[str, Worksheet], wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"{path}: no worksheet {wanted!r}; it has {', '.join(map(repr, sheets))}")
        return wanted
    tables = [name for name, sheet in sheets.items() if any(map(_is_data, sheet.rows))]
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f"{path}: worksheets {names} all hold numbers; choose one with 'sheet' (--sheet)")
    if not tables and len(sheets) != 1:
        raise InputError(f"{path}: no worksheet holds a table of numbers; choose one with 'sheet' (--sheet)")
    return tables[0] if tables else next(iter(sheets))


def _is_data(row: list[str]) -> bool:
    """Two numbers, which may have their units."""
    numbers = [number for number, unit in map(split_number, row) if not unit or _is_a_unit(unit)]
    return sum(number == UNCALCULATED or to_number(number) is not None for number in numbers) > 1


def _is_a_unit(text: str) -> bool:
    return len(text) < 12 and bool(hertz_per_unit(text) or metres_per_unit(text) or level_unit(text))
