"""Reads the one worksheet of an .xlsx workbook that holds a table."""

import io
import warnings
import zipfile
from pathlib import Path

from linefield.errors import InputError
from linefield.formats.numbers import is_ambiguous, to_number

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 20_000_000


def workbook_rows(path: Path, content: bytes, worksheet: str | None) -> list[list[str]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no data.
            sheets = _worksheets(path, content)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds through from zip and XML.
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from error
    return sheets[_choose_worksheet(path, sheets, worksheet)]


def _worksheets(path: Path, content: bytes) -> dict[str, list[list[str]]]:
    import openpyxl  # Slow to load, and most files are text.

    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    for tab in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        tab.reset_dimensions()  # Some programs write wrong ones.
        rows = sheets[tab.title] = []
        for row in tab.iter_rows(values_only=True):
            if (cells := cells + len(row) + 1) > MAX_CELLS:
                raise InputError(f"{path}: past the limit of {MAX_CELLS:,} cells")
            rows.append([_cell_text(value) for value in row])
    return sheets


def _cell_text(value: object) -> str:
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
        cause = f"worksheets {', '.join(map(repr, tables))} all hold numbers; choose one with 'sheet'"
        raise InputError(f"{path}: {cause if tables else 'no worksheet holds a table of numbers'}")
    return tables[0]
