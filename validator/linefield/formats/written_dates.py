"""Finds dates in what people write, in English or German."""

import calendar
import re
from collections.abc import Iterator
from datetime import date

_MONTHS = (
    "jan|jän",
    "feb",
    "mar|mär|mrz|maer",
    "apr",
    "may|mai",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez",
)
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_ANY_YEAR = r"(?P<year>(?:19|20)?\d\d)"
_DAY = r"(?P<day>\d\d?)"
_MONTH = r"(?P<month>\d\d?)"
_MONTH_NAME = rf"(?<![a-zä])(?P<month>(?:{'|'.join(_MONTHS)})[a-z]*)\.?"
_SLASHED = rf"{_DAY}[/-]{_MONTH}[/-]{_ANY_YEAR}"
"""Americans write the month first, so this form may mean two days."""

# The fuller forms come first, since the shorter ones also match a part of them.
_FORMS = (
    rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}",
    rf"{_DAY}\. ?{_MONTH}\. ?{_ANY_YEAR}",
    _SLASHED,
    rf"{_DAY}(?:\.|st|nd|rd|th)?[ -]?{_MONTH_NAME},?[ -]?{_YEAR}",
    rf"{_MONTH_NAME} ?(?:\d\d? ?(?:-|–|to) ?)?{_DAY}(?:st|nd|rd|th)?,? {_YEAR}",
    rf"{_MONTH_NAME},?[ -]?{_YEAR}",
    rf"{_YEAR}[-/]{_MONTH}",
    rf"{_MONTH}[-/.]{_YEAR}",
    rf"^{_YEAR}$",
)


def days_in(text: str) -> list[date]:
    """Every day that the text may name. A month or a year alone stands for its last day."""
    text = " ".join(text.casefold().split())
    days: list[date] = []
    for form in _FORMS:
        pattern = re.compile(rf"(?<!\d){form}(?!\d)")
        for found in pattern.finditer(text):
            days += _meanings(found.groupdict(), may_be_swapped=form == _SLASHED)
        text = pattern.sub(" ; ", text)
    return days


def _meanings(parts: dict[str, str], may_be_swapped: bool) -> Iterator[date]:
    year = int(parts["year"])
    if year < 100:
        year += 2000
    month = _month_number(parts.get("month", "12"))
    day = int(parts["day"]) if "day" in parts else None
    yield from _if_it_exists(year, month, day)
    if may_be_swapped and day is not None:
        yield from _if_it_exists(year, day, month)


def _month_number(written: str) -> int:
    if written.isdigit():
        return int(written)
    return next(number for number, starts in enumerate(_MONTHS, start=1) if re.match(starts, written))


def _if_it_exists(year: int, month: int, day: int | None) -> Iterator[date]:
    if not 1 <= month <= 12:
        return
    last_day = calendar.monthrange(year, month)[1]
    if day is None:
        yield date(year, month, last_day)
    elif 1 <= day <= last_day:
        yield date(year, month, day)
