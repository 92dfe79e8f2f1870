"""Keysight FieldFox: `!` header lines, then one column per trace from BEGIN to END."""

from linefield.formats.instruments.common import frequencies, level_columns
from linefield.formats.quantities import claimed_unit
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace

NAME = "Keysight FieldFox"


def recognises(sheet: Sheet) -> bool:
    return sheet.opens_with("! ?filetype csv")


def read(sheet: Sheet) -> list[Trace]:
    def setting(key: str) -> str:
        row = sheet.require(f"! ?{key} .*", f"line '! {key.upper()}'")
        _, _, value = sheet.keys[row].partition(key)
        return value.strip()

    application = setting("application")
    if application != "sa":
        raise sheet.error(None, f"from the application {application.upper()}, not the spectrum analyser (SA)")
    begin = sheet.require("begin", "line 'BEGIN'")
    sheet.require("end", "line 'END'", begin)
    rows = sheet.data_rows(begin + 1, until="end")
    frequency_hz = frequencies(sheet, rows, 0, setting("freq unit"))
    return [
        Trace(
            frequency_hz,
            sheet.column(rows, column),
            claimed_unit(setting("data unit")),
            number=column,
            name=sheet.value("! ?data freq.*", column=column) or "",
        )
        for column in level_columns(sheet, rows[0])
    ]
