"""Numbers with either decimal mark, any minus sign and, in spreadsheets, grouped thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from linefield.units import Floats

_PLAIN = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "－": "-", ",": ".", "_": "?"})
_GROUPED_BY_SPACE = re.compile(r"[^\d]?\d{1,3}(?:[ '’\u00a0\u202f\u2009]\d{3})+(?:[.,]\d*)?")
_GROUPED = {mark: re.compile(rf"[^\d]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:[^\d{mark}]\d+)?") for mark in ".,"}
_EITHER = re.compile(r"[^\d.,]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER_AND_REST = re.compile(r"([-+−–]?[\d.,'’\s]*\d[.,]?(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
OTHER_MARK = {".": ",", ",": "."}


def to_number(text: str) -> float | None:
    """A finite number, or None. A lone point or comma is the decimal mark."""
    try:
        value = float(text.translate(_PLAIN))
    except ValueError:
        return _grouped_number(text)
    return value if math.isfinite(value) else None


def to_numbers(texts: Sequence[str]) -> Floats:
    """As `to_number`, with NaN for None. Plain numbers take a much faster way."""
    with suppress(ValueError):
        values = np.array([text.replace(",", ".") for text in texts], dtype=float)
        if np.isfinite(values).all() and "_" not in "".join(texts):
            return values
    return np.array(list(map(to_number, texts)), dtype=float)


def _grouped_number(text: str) -> float | None:
    if _GROUPED_BY_SPACE.fullmatch(text):
        return to_number(re.sub(r"[\s'’]", "", text))
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            return to_number(text.replace(mark, ""))
    return None


def is_ambiguous(text: str) -> bool:
    """True for the likes of 1.234 and 1,234: a fraction, or thousands."""
    return text[-4:-3] in (".", ",") and _EITHER.fullmatch(text) is not None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove."""
    marks = set()
    for text in texts:
        last = max(text.rfind("."), text.rfind(","))
        if last >= 0 and not is_ambiguous(text) and to_number(text) is not None:
            mark = text[last]
            groups_thousands = text.count(mark) > 1
            marks.add(OTHER_MARK[mark] if groups_thousands else mark)
    return marks


def split_number(text: str) -> tuple[str, str]:
    """The number at the start of a text, and what follows it: '1,5 MHz' gives '1,5' and 'MHz'."""
    match = _NUMBER_AND_REST.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")
