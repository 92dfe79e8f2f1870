"""Numbers, quantities and lists as text, in the language that is spoken."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from linefield.catalogue import wording_of
from linefield.language import has_decimal_comma, is_singular, localised

_MOST_DISTANCES = 8


def format_number(value: complex, style: str = "g") -> str:
    return localised(format(value, style))


def three_digits(value: float) -> str:
    return format_number(float(f"{value:.3g}"))


def format_frequency(frequency_hz: float, digits: int = 4) -> str:
    if frequency_hz >= 1e6:
        scale, unit = 1e6, "MHz"
    elif frequency_hz >= 1e3:
        scale, unit = 1e3, "kHz"
    else:
        scale, unit = 1, "Hz"
    return f"{format_number(frequency_hz / scale, f'.{digits}g')} {unit}"


def format_span(low: str, high: str) -> str:
    return wording_of("quantity.span").format(low=low, high=high)


def format_band(start_hz: float, stop_hz: float) -> str:
    if start_hz == stop_hz:
        return format_frequency(start_hz)
    return format_span(format_frequency(start_hz), format_frequency(stop_hz))


def format_distances(distances_m: Iterable[float]) -> str:
    texts = [format_number(distance) for distance in distances_m]
    if len(texts) > _MOST_DISTANCES:
        texts = [*texts[: _MOST_DISTANCES - 2], "…", texts[-1]]
    return numbers_in_a_row(texts) + " m"


def numbers_in_a_row(texts: Iterable[str]) -> str:
    """With semicolons where `30, 100` could be read as one number."""
    return ("; " if has_decimal_comma() else ", ").join(texts)


def format_percent(share: float, style: str = ".0f") -> str:
    return wording_of("quantity.percent").format(number=format_number(100 * share, style))


def share_in_percent(share: float) -> str:
    """Only the whole is 100%, and only nothing is 0%."""
    if 0.99 < share < 1:
        return format_percent(math.floor(1000 * share) / 1000, "g")
    if 0 < share < 0.01:
        return wording_of("quantity.under_one_percent")
    return format_percent(share)


def by_count(count: int | np.integer[Any], forms: str) -> str:
    """`forms` is `singular|plural`, or an English noun with a regular plural."""
    singular, is_stated, plural = forms.partition("|")
    if is_singular(int(count)):
        return singular
    if is_stated:
        return plural
    return singular[:-1] + "ies" if re.search("[^aeiou]y$", singular) else singular + "s"


def counted(count: int | np.integer[Any], forms: str) -> str:
    """`1 point`, `2,000 frequencies`."""
    return f"{localised(f'{count:,}')} {by_count(count, forms)}"


def in_a_row(texts: Iterable[str]) -> str:
    """With commas between them, or with semicolons where a comma could be a number's own."""
    texts = list(texts)
    is_ambiguous = has_decimal_comma() and any("," in text for text in texts)
    return ("; " if is_ambiguous else ", ").join(texts)


def listed(items: Iterable[object], most: int = 6) -> str:
    """`a, b and c`."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts = [*texts[: most - 1], wording_of("quantity.more").format(count=len(texts) - most + 1)]
    if len(texts) < 2:
        return "".join(texts)
    return wording_of("quantity.and").format(first=in_a_row(texts[:-1]), last=texts[-1])
