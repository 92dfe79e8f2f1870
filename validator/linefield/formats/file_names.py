"""What a file's name says of its reading, in English or German: `MP3_100m_X_ein_BandB.dat`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from linefield.formats.conditions import ANTENNA_WORDS, AXIS_WORDS, STATE_WORDS
from linefield.formats.numbers import is_ambiguous, to_number
from linefield.formats.quantities import detector_name, fold, metres_per_unit
from linefield.formats.tables.remarks import casts_doubt
from linefield.formats.tables.roles import words_of

_CAPITAL_STARTS_A_WORD = r"(?-i:(?<=[a-z])(?=[A-Z]))"
WORD_START = rf"(?:(?<![^\W\d_])|{_CAPITAL_STARTS_A_WORD})"
WORD_END = rf"(?:(?![^\W\d_])|{_CAPITAL_STARTS_A_WORD})"
_TAKEN = "\0"
"""Stands for a letter or a digit that has been understood."""
_A_SIGN = rf"(?<![^\W_])(?<!{_TAKEN})[-+]"
"""In 'MP3_-100m' the hyphen is a minus. After a letter or a digit, as in 'MP3-100m', it is none."""
_NOT_AFTER_A_MINUS = rf"(?<!^-)(?<!_-)(?<![^\w{_TAKEN}]-)"
_NOT_WITHIN_A_NUMBER = r"(?<!\d)(?<!\d[.,p])"
NUMBER = rf"(?:{_A_SIGN}|{_NOT_AFTER_A_MINUS}){_NOT_WITHIN_A_NUMBER}\d+(?:[.,p]\d+)?(?!\d)"
"""A whole number with its sign: never the 100 of '_-100m', or the 5 of '7,5m'."""


def _letters_only(words: dict[Any, str]) -> dict[Any, str]:
    """In a name, an underscore or a digit ends a word."""
    return {meaning: pattern.replace(r"\w*", r"[^\W\d_]*").replace("_?", "") for meaning, pattern in words.items()}


WORDS: dict[str, dict[str, str]] = {
    "antenna": _letters_only(ANTENNA_WORDS),
    "state": _letters_only(STATE_WORDS),
    "side": {"left": "left|links|li", "right": "right|rechts|re"},
    "axis": _letters_only(AXIS_WORDS),
}
_GAP = r"[ _.=-]?"
_POSITION = r"mp|pos(?:ition)?|p|pkt|(?:mess)?punkt|point|messort|station"
_FREQUENCY = r"\d+(?:[.,p]\d+)?\s?(?:[km]hz|[km])"
_LENGTH = rf"(?P<value>{NUMBER})[ _]?(?P<unit>km|ft|feet|met(?:er|re)[sn]?|m){WORD_END}(?!\d)"
_POSITION_NUMBER = r"(?P<value>\d+(?:\.\d)?[a-d]?)(?![\d,]|[.p]\d|(?![xyz])[^\W_])"
"""Of 'MP3', 'MP1.2', 'MP12a' and 'MP3X', where an axis follows. 'P30m' has none, since that is a distance."""
CABLE = r"cable|kabel"
_HEIGHT = r"height|h(?:ö|oe)he|hoch|high"
_EQUIPMENT = (
    r"(?:pre)?amp(?:lifier)?|\w*verst(?:ä|ae)rker|lna|\w*filter|att(?:en\w*)?|presel\w*|\w*d(?:ä|ae)mpf\w*|limiter|vv"
)
_SET_ASIDE = r"old|alt|copy|kopie|backup|bak|bad|schlecht|try|versuch"
_OTHER_ORIGIN = r"outer|conductor|aussen\w*|leiter|fence|zaun"


class Token(NamedTuple):
    key: str
    value: Any
    """None where the name has this key in a form that is not certain."""
    span: tuple[int, int] | None
    """Of the text that a pattern's field would stand for. None if no field could, as with a length in feet."""


@dataclass(frozen=True)
class FileName:
    text: str
    tokens: tuple[Token, ...]
    rest: str
    """The name without its suffix, and with a blank for every letter that was understood."""

    @cached_property
    def keys(self) -> dict[str, Any]:
        """Those that it gives once and for certain."""
        values = defaultdict(set)
        for token in self.tokens:
            values[token.key].add(token.value)
        return {key: min(found) for key, found in values.items() if len(found) == 1 and None not in found}

    @property
    def unclear(self) -> set[str]:
        return {token.key for token in self.tokens} - self.keys.keys()

    def keys_within(self, spans: list[tuple[int, int]]) -> set[str]:
        """Those whose text reaches into one of these spans."""
        keys = set()
        for token in self.tokens:
            if token.span:
                first, after = token.span
                if any(first < end and start < after for start, end in spans):
                    keys.add(token.key)
        return keys

    @property
    def is_placed(self) -> bool:
        return "distance_m" in self.keys or "position" in self.keys

    @property
    def is_monitor(self) -> bool:
        return "monitor" in self.keys


def _length_m(found: re.Match[str]) -> float | None:
    number = name_number(found["value"])
    unit_m = metres_per_unit(found["unit"])
    is_perhaps_a_fraction = re.fullmatch(r"\d", found["value"]) and re.search(r"\d_$", found.string[: found.start()])
    if number is None or unit_m is None or is_perhaps_a_fraction:  # 7_5m may be 7.5 m.
        return None
    return round(number * unit_m, 9)


def _meaning_of(key: str) -> Callable[[re.Match[str]], str | None]:
    return lambda found: word_meaning(key, found["value"])


def _state(found: re.Match[str]) -> str | None:
    """In 'preamp_off' it is not the source that is off."""
    is_of_equipment = re.search(rf"(?i){WORD_START}(?:{_EQUIPMENT})[ _-]?$", found.string[: found.start()])
    return None if is_of_equipment else word_meaning("state", found["value"])


def _as_written(found: re.Match[str]) -> str:
    return found["value"]


def _any_of(key: str) -> str:
    return rf"{WORD_START}(?P<value>{'|'.join(WORDS[key].values())}){WORD_END}"


# In this order, since each takes its letters away from the later ones.
_READERS: list[tuple[str, str, Callable[[re.Match[str]], Any]]] = [
    ("date", r"(?<!\d)(?P<value>(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d\.\d\d\.\d{4})(?!\d)", _as_written),
    ("band", rf"{WORD_START}(?:cispr{_GAP})?(?:band|cispr){_GAP}(?P<value>[a-e]|\d(?!\d)){WORD_END}", _as_written),
    ("band", rf"(?<![\d.,])(?P<value>\d+(?:[km]hz|k)?-{_FREQUENCY}hz|\d+k(?:hz)?-{_FREQUENCY}){WORD_END}", _as_written),
    ("height_m", rf"{WORD_START}(?:h=?|(?:{_HEIGHT}){_GAP}){_LENGTH}", _length_m),
    ("height_m", rf"{_LENGTH}{_GAP}(?:{_HEIGHT}){WORD_END}", _length_m),
    ("along_m", rf"{WORD_START}(?:chainage{_GAP}|entlang{_GAP}|along){_LENGTH}", _length_m),
    ("position", rf"{WORD_START}(?:{_POSITION}){_GAP}{_POSITION_NUMBER}", _as_written),
    ("cable_m", rf"(?:{CABLE}){_LENGTH}", _length_m),
    ("distance_m", rf"(?:{WORD_START}(?:d|dist(?:ance)?|abstand))?{_LENGTH}", _length_m),
    (
        "repeat",
        rf"{WORD_START}(?:run|rep(?:eat)?|wdh|wiederholung|durchgang|lauf|pass|visit|r|v){_GAP}(?P<value>\d+)(?![^\W_])",
        _as_written,
    ),
    ("repeat", rf"{WORD_START}(?P<value>repeat|rep|wdh|wiederholung){WORD_END}", _as_written),
    ("monitor", rf"{WORD_START}(?P<value>monitor[^\W\d_]*|(?:referenz|fest)antenne){WORD_END}", lambda _: True),
    ("detector", rf"{WORD_START}(?P<value>qp|pk|peak|avg?|cav|rms){WORD_END}", lambda found: detector_name(found[0])),
    ("antenna", _any_of("antenna"), _meaning_of("antenna")),
    ("state", _any_of("state"), _state),
    ("side", _any_of("side"), _meaning_of("side")),
    ("axis", rf"(?<!\d){_any_of('axis')}(?!\d)", _meaning_of("axis")),
]


def read_name(name: str) -> FileName:
    """`name` is a path from the campaign's folder, whose subfolders count as words of it."""
    text = unicodedata.normalize("NFC", name)
    rest = text.removesuffix(PurePosixPath(text).suffix)
    tokens = []
    for key, pattern, value_of in _READERS:
        for found in re.finditer(pattern, rest, re.IGNORECASE):
            is_in_other_units = "unit" in found.groupdict() and metres_per_unit(found["unit"]) != 1
            tokens.append(Token(key, value_of(found), None if is_in_other_units else found.span("value")))
            rest = rest[: found.start()] + _TAKEN * len(found[0]) + rest[found.end() :]
    rest = rest.replace(_TAKEN, " ")
    axes = [text[slice(*token.span)].lower() for token in tokens if token.key == "axis" and token.span]
    for axis in axes:
        if axis == "ez":
            tokens.append(Token("antenna", "rod", span=None))
        elif axis in ("ex", "ey"):  # No antenna that we know reads these.
            tokens.append(Token("antenna", None, span=None))
    # In a folder's name, or beside an axis, it is more likely a Monday.
    if not axes and "mon" in name_parts(rest.rpartition("/")[2]):
        tokens.append(Token("monitor", True, span=None))
    return FileName(text, tuple(tokens), rest)


def warning_words(text: str) -> str:
    """The words of a part of a name, if they cast doubt on its levels: 'overload', '20dB', 'old'."""
    plain = re.sub(r"(?i)rbw|_", " ", text)
    parts = name_parts(plain)
    is_named = any(re.fullmatch(f"{_EQUIPMENT}|{_SET_ASIDE}|{_OTHER_ORIGIN}", part) for part in parts)
    return " ".join(parts) if is_named or casts_doubt(plain) else ""


def name_number(text: str) -> float | None:
    """7.5, 7,5 or 7p5. None for 1.200, which may be a fraction or thousands."""
    text = text.lower().replace("p", ".")
    return None if is_ambiguous(text) else to_number(text)


def word_meaning(key: str, word: str) -> str | None:
    return next((meaning for meaning, pattern in WORDS[key].items() if re.fullmatch(pattern, fold(word))), None)


def name_parts(text: str) -> tuple[str, ...]:
    """Its words and numbers, so that 'MP 03' and 'mp3' are the same."""
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", words_of(text)))


def numbers_in(text: str) -> tuple[str, ...]:
    return tuple(part for part in name_parts(text) if part.isdigit())


def position_name(text: str) -> tuple[str, ...]:
    """The same for 'MP3', 'P 03' and '3'."""
    parts = name_parts(text)
    has_prefix = len(parts) > 1 and re.fullmatch(_POSITION, parts[0])
    return parts[1:] if has_prefix else parts
