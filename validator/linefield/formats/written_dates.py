"""Finds dates in what people write, in English or German."""

import calendar
import re
from datetime import date
from typing import NamedTuple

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
_NO_WEEK_OR_QUARTER = r"(?<![a-z])(?<![ck]w[ .])(?<!kw\. )(?<!week )(?<!woche )(?<!quartal )(?<!quarter )"
_SLASHED = rf"{_DAY}(?P<mark>[/-]){_MONTH}(?P=mark){_ANY_YEAR}"
"""Americans write the month first, so this form may mean two days."""

# The fuller forms come first, since the shorter ones also match a part of them.
_FORMS = (
    rf"(?<!\d\d-\d\d-){_YEAR}(?P<mark>[-/.]){_MONTH}(?P=mark){_DAY}",
    rf"{_DAY}\. ?{_MONTH}\. ?{_ANY_YEAR}",
    _SLASHED,
    rf"{_DAY}(?:\.|st|nd|rd|th)?[ -]?{_MONTH_NAME},?[ -]?{_YEAR}",
    rf"{_MONTH_NAME} ?(?:\d\d? ?(?:-|–|to) ?)?{_DAY}(?:st|nd|rd|th)?,? {_YEAR}",
    rf"{_MONTH_NAME},?[ -]?{_YEAR}",
    rf"{_NO_WEEK_OR_QUARTER}{_MONTH}[-/.]{_YEAR}",
    rf"{_YEAR}[-/]{_MONTH}",
    rf"^{_YEAR}$",
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?")
_WAS_READ = "\0"


class WrittenDate(NamedTuple):
    """The earliest and the latest day that it can mean."""

    earliest: date
    latest: date
    is_a_period: bool = False
    """True for a whole month or year. Otherwise the two differ only if day and month may be swapped."""


class WrittenDates(NamedTuple):
    dates: list[WrittenDate]
    goes_on: bool
    """Whether a number follows the last of them, as in `2026-05-03 to 05`, so that a later day may be meant."""


def dates_in(text: str) -> WrittenDates:
    text = " ".join(_TIME_OF_DAY.sub(" ", text.casefold()).split())
    dates = []
    for form in _FORMS:
        pattern = re.compile(rf"(?<!\d){form}(?!\d)")
        for found in pattern.finditer(text):
            dates.append(_meaning(found.groupdict(), may_be_swapped=form == _SLASHED))
        text = pattern.sub(_WAS_READ, text)
    rest = text.rpartition(_WAS_READ)[2]
    has_an_impossible_date = None in dates
    goes_on = has_an_impossible_date or any(letter.isdigit() for letter in rest)
    return WrittenDates([one for one in dates if one], goes_on)


def _meaning(parts: dict[str, str], may_be_swapped: bool) -> WrittenDate | None:
    """None if there is no such day."""
    year = int(parts["year"])
    if year < 100:
        year += 2000
    if "month" not in parts:
        return WrittenDate(date(year, 1, 1), date(year, 12, 31), is_a_period=True)
    month = _month_number(parts["month"])
    if "day" not in parts:
        return _whole_month(year, month)

    day = int(parts["day"])
    readings = [(month, day), (day, month)] if may_be_swapped else [(month, day)]
    days = [date(year, *reading) for reading in readings if _exists(year, *reading)]
    return WrittenDate(min(days), max(days)) if days else None


def _month_number(written: str) -> int:
    if written.isdigit():
        return int(written)
    return next(number for number, starts in enumerate(_MONTHS, start=1) if re.match(starts, written))


def _whole_month(year: int, month: int) -> WrittenDate | None:
    if not _exists(year, month, 1):
        return None
    return WrittenDate(date(year, month, 1), date(year, month, _days_of(year, month)), is_a_period=True)


def _exists(year: int, month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= _days_of(year, month)


def _days_of(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]
