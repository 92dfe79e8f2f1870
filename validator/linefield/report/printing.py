"""Numbers and users' text as they are printed."""

import base64
import json
import math
import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linefield.language import format_date
from linefield.quantities import format_number

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ISO_DATE = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)(?:[ T](?P<time>\d\d:\d\d[\d:+.Z-]*(?: UTC)?))?")


def printable(text: str) -> str:
    """Without control characters, which terminals obey and XML forbids."""
    return _CONTROL.sub("\ufffd", text)


def decimal(value: float | None, digits: int = 1, signed: bool = False) -> str:
    if value is None or math.isnan(value):
        return "–"
    rounded = round(value, digits) + 0.0  # The sum turns -0 into 0.
    sign = "+" if signed else ""
    return _with_minus(format_number(rounded, f"{sign}.{digits}f"))


def signed(value: float | None, digits: int = 1) -> str:
    return decimal(value, digits, signed=True)


def margin(value_db: float | None) -> str:
    """An excess keeps its sign, however small it is."""
    if value_db is not None and value_db < 0:
        return "−" + decimal(-value_db)
    return signed(value_db)


def number(value: float, digits: int = 7) -> str:
    """With no more digits than it needs."""
    return _with_minus(format_number(value + 0.0, f".{digits}g"))


def _with_minus(text: str) -> str:
    return text.replace("-", "−")


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def with_local_date(text: str) -> str:
    """A date in ISO form, with or without its time, as the language writes it. Other text stays as it is."""
    found = _ISO_DATE.fullmatch(text)
    if not found:
        return text
    try:
        day = date.fromisoformat(found["day"])
    except ValueError:
        return text
    return " ".join(filter(None, [format_date(day), found["time"]]))


def scientific(value: float) -> str:
    if not math.isfinite(value) or value == 0:
        return "0" if value == 0 else str(value)
    return re.sub(r"(\.0)?e([-+])0?", r"e\2", f"{value:.1e}").replace("e+", "e")


def duration(seconds: float) -> str:
    if seconds >= 5400:
        scale, unit = 3600, "h"
    elif seconds >= 120:
        scale, unit = 60, "min"
    else:
        scale, unit = 1, "s"
    return f"{float(f'{seconds / scale:.2g}'):g} {unit}"


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def csv_text(table: pd.DataFrame) -> str:
    """Levels keep nine decimals. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = table.copy()
    for name in table:
        column = table[name]
        if pd.api.types.is_float_dtype(column):
            style = ".9f" if re.search(r"_db|^level", str(name)) else ".12g"
            # Most columns repeat a few values, so each is formatted once. NaN has the code -1, which is the last text.
            codes, values = pd.factorize(column + 0.0)
            table[name] = np.array([*(format(value, style) for value in values.tolist()), ""], dtype=object)[codes]
        elif not pd.api.types.is_numeric_dtype(column):
            table[name] = column.map({text: _inert(text) for text in column.dropna().unique()})
    return table.to_csv(index=False, lineterminator="\n")


def _inert(text: object) -> str:
    cell = printable(str(text))
    return "'" + cell if cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def plain(value: Any) -> Any:
    """What strict JSON can hold: lists for arrays, and None for a number that is not finite."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return value.as_posix()
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"
