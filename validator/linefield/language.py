"""The language in which text is being put together, and how it writes numbers, plurals and dates.

It is English unless a caller is inside `speaking`. Only reports are put together there, so errors, the terminal and
results files are always in English. Babel is imported late, since English numbers do not need it.
"""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Literal

Language = Literal["en", "de"]
ENGLISH: Language = "en"

_LOCALES = {"en": "en_GB", "de": "de_DE"}
_SPOKEN: ContextVar[Language] = ContextVar("language", default=ENGLISH)


def spoken() -> Language:
    return _SPOKEN.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Holds for this thread alone."""
    token = _SPOKEN.set(language)
    try:
        yield
    finally:
        _SPOKEN.reset(token)


def localised(digits: str) -> str:
    """A number that Python has formatted, such as `1,234.5`, with the language's own separators."""
    if spoken() == ENGLISH:
        return digits
    return digits.translate(_separators(spoken()))


def has_decimal_comma() -> bool:
    return localised(".") == ","


def is_singular(count: float) -> bool:
    if spoken() == ENGLISH:
        return count == 1
    from babel import Locale

    return Locale.parse(_LOCALES[spoken()]).plural_form(count) == "one"


def format_date(day: datetime.date) -> str:
    """In English as ISO 8601 has it, since Britons and Americans would read any other form differently."""
    if spoken() == ENGLISH:
        return day.isoformat()
    from babel import dates

    return dates.format_date(day, "medium", locale=_LOCALES[spoken()])


@cache
def _separators(language: Language) -> dict[int, str]:
    from babel import numbers

    return {
        ord("."): numbers.get_decimal_symbol(_LOCALES[language]),
        # A point between thousands would be misread by anyone used to English, so it is a narrow space, as in the SI.
        ord(","): "\N{NARROW NO-BREAK SPACE}",
    }
