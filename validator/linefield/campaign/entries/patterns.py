"""A pattern of file names, such as `MP*_{distance_m}m_{axis}_{state}*.dat`, whose fields are keys of a reading."""

import re
import unicodedata
from typing import Any

from linefield.formats.file_names import NUMBER, WORD_END, WORD_START, WORDS, name_number, word_meaning
from linefield.model.sections import nearest_hint

_LENGTHS = ("distance_m", "along_m", "height_m", "elevation_m")
_NUMBERS = (*_LENGTHS, "latitude_deg", "longitude_deg", "bandwidth_hz", "trace")
_ONE_WORD = r"[^\W_]+"
FIELDS = {
    **dict.fromkeys(_NUMBERS, NUMBER),
    **{key: "|".join(words.values()) for key, words in WORDS.items()},
    "side": "|".join([*WORDS["side"].values(), "l|r"]),
    **dict.fromkeys(("repeat", "detector"), _ONE_WORD),
    "position": rf"{_ONE_WORD}(?:\.\d(?![^\W_]))?",
    "band": rf"{_ONE_WORD}(?:-{_ONE_WORD})?",
    "time": r"[0-2]\d[-.h]?[0-5]\d(?:[-.]?[0-5]\d)?",
}
_PIECES = re.compile(r"(\*\*/|\*+|\?|\{[^{}]*\})")
_MAX_STARS = 6


class NamePattern:
    """Upper and lower case are the same. `*` stays within a folder, and `**/` stands for any folders.

    Raises ValueError for a pattern, or a name, that cannot be read safely.
    """

    def __init__(self, text: str) -> None:
        self.text = unicodedata.normalize("NFC", text).replace("\\", "/").removeprefix("./")
        self._pieces = [piece for piece in _PIECES.split(self.text) if piece]
        self.fields = [piece[1:-1] for piece in self._pieces if piece.startswith("{") and piece.endswith("}")]
        for field in self.fields:
            if field not in FIELDS:
                raise ValueError(f"{{{field}}} is no field; {nearest_hint(field, FIELDS)}")
        if self.text.count("*") - self.text.count("**") > _MAX_STARS:
            raise ValueError(f"more than {_MAX_STARS} stars is past the limit")
        # Its stars take as little as they can, or as much. Where that changes a field, the name is ambiguous.
        self._from_the_left = re.compile(self._expression(laziness="?"), re.IGNORECASE)
        self._from_the_right = re.compile(self._expression(laziness=""), re.IGNORECASE)

    @property
    def folder(self) -> str:
        """The part of its path that has no wildcard. Empty, or with a slash at its end."""
        fixed = _PIECES.split(self.text)[0]
        return fixed[: fixed.rfind("/") + 1]

    def _expression(self, laziness: str) -> str:
        wildcards = {"**/": f"((?:.*{laziness}/)?)", "?": "([^/])"}
        parts = []
        for index, piece in enumerate(self._pieces):
            if piece in wildcards:
                parts.append(wildcards[piece])
            elif piece.startswith("*"):
                parts.append(f"([^/]*{laziness})")
            elif piece[1:-1] in self.fields and piece.startswith("{"):
                parts.append(self._field(index))
            else:
                parts.append(re.escape(piece))
        return "".join(parts)

    def _field(self, index: int) -> str:
        """Beside a star, a field is a whole word: 'ausgang' does not say 'aus'."""
        pieces = self._pieces
        key = pieces[index][1:-1]
        if pieces[index] in pieces[:index]:
            return f"(?P={key})"
        expression = f"(?P<{key}>{FIELDS[key]})"
        if key in _NUMBERS:  # Its expression already takes a whole number.
            return expression
        start, end = (WORD_START, WORD_END) if key in WORDS else (r"(?<![^\W_])", r"(?![^\W_])")
        if index > 0 and pieces[index - 1].endswith("*"):
            expression = start + expression
        if index + 1 < len(pieces) and pieces[index + 1].startswith("*"):
            expression += end
        return expression

    @property
    def takes_any_suffix(self) -> bool:
        return self.text.endswith("*")

    def fits(self, name: str) -> bool:
        return self._from_the_left.fullmatch(unicodedata.normalize("NFC", name)) is not None

    def match(self, name: str) -> re.Match[str] | None:
        name = unicodedata.normalize("NFC", name)
        first = self._from_the_left.fullmatch(name)
        last = self._from_the_right.fullmatch(name)
        if first is None or last is None:
            return None
        for key in self.fields:
            if first[key] != last[key]:
                raise ValueError(f"{{{key}}} may be {first[key]!r} or {last[key]!r}; make the pattern say which")
        return first


def wildcard_spans(found: re.Match[str]) -> list[tuple[int, int]]:
    """The parts of a name that the stars and question marks stand for."""
    fields = set(found.re.groupindex.values())
    return [found.span(group) for group in range(1, found.re.groups + 1) if group not in fields]


def keys_of(found: re.Match[str]) -> dict[str, Any]:
    return {key: _value(key, text) for key, text in found.groupdict().items()}


def _value(key: str, text: str) -> Any:
    if key in _NUMBERS:
        number = name_number(text)
        if number is None:
            raise ValueError(f"{{{key}}} is {text!r}, which may be a fraction or thousands; list this file by itself")
        return number
    if key in WORDS:
        return word_meaning(key, text) or {"l": "left", "r": "right"}[text.lower()]
    if key == "time":
        return ":".join(re.findall(r"\d\d", text))
    return text


def filled_in(name: str, found: re.Match[str]) -> str:
    """The name of a monitor, a noise sweep or a transducer, with each field as the reading's own name spells it."""
    for key, text in found.groupdict().items():
        name = name.replace(f"{{{key}}}", text)
    return name
