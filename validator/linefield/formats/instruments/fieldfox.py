"""Keysight FieldFox: `!` header lines, then one column per trace from BEGIN to END."""

from linefield.formats.instruments.common import frequencies
from linefield.formats.quantities import claimed_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight FieldFox"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("! ?filetype csv")


def read(sheet: Sheet) -> list[Trace]:
    def setting(key: str) -> str:
        return sheet.keys[sheet.require(f"! ?{key} .*", f"line '! {key.upper()}'")].split(key, 1)[1].strip()

    if setting("application") != "sa":
        raise sheet.error(
            None, f"from the application {setting('application').upper()}, not the spectrum analyser (SA)"
        )
    begin = sheet.require("begin", "line 'BEGIN'")
    sheet.require("end", "line 'END'", begin)
    rows = sheet.data_rows(begin + 1, until="end")
    frequency_hz = frequencies(sheet, rows, 0, setting("freq unit"))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(setting("data unit")),
            column,
            sheet.value("! ?data freq.*", column=column) or "",
        )
        for column in range(1, max(len(sheet.rows[rows[0]]), 2))
    ]
