"""Reads the header of a level. It takes out each thing that the header says, and returns the words that are left."""

import re
from typing import Any, Literal

from linefield.formats import conditions
from linefield.formats.conditions import Conditions, word
from linefield.formats.numbers import is_ambiguous, to_number
from linefield.formats.quantities import hertz_per_unit, metres_per_unit, split_detector, split_unit
from linefield.formats.tables.columns import LevelHeader
from linefield.formats.tables.roles import phrase, without, words_of
from linefield.formats.tables.vocabulary import FIELD_WORDS, FROM_CONDUCTOR, LEVEL_WORDS

_NUMBER = r"\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*(?:e[-+]?\d+)?"
_LENGTH = re.compile(
    rf"(?P<sign>[-+]|^- )?(?P<number>"
    rf"(?<![^\W_])(?<![.,])(?:{_NUMBER})|(?<![\d.,])\d+(?:[.,]\d+)?|(?<=[a-z][.,])\d+|(?<![\w.])\.\d+)[\s_]*"
    r"(?P<unit>[kcm]?m|ft|feet|met(?:er|re)[sn]?)(?![a-z])"
)
_LENGTH_NAMES = {
    "height_m": r"(?:[hz]\s*[=:]|(?:antenn\w*.?)?(?:height|höhe|hoehe)\s*[=:]?)\s*$",
    "along_m": r"(?:y\s*[=:]|(?:along|chainage|längs|entlang)\s*[=:]?)\s*$",
    "distance_m": r"(?:[xdr]\s*[=:]|(?:dist\w*|abstand|entfernung)\s*[=:]?)\s*$",
}
_TIME = re.compile(r"(?<![\d:])\d?\d:\d\d(?::\d\d)?(?!\d| ?k?m)")
_BANDWIDTH = re.compile(r"(?<![a-z])r?bw\s*[=:]?\s*(?P<number>\d+(?:[.,]\d{1,2})?)\s*(?P<unit>k?hz)")
_REPEAT = re.compile(r"(?:(?<![a-z])(?:run|repeat|rep|sweep|pass|wdh|wiederholung)\.?|#)\s*\d+|\(\d{1,2}\)")
_POINT_NAME = word(r"(?:p|mp|pos|position|point|punkt|messpunkt)\.?\s*\d+")
_RADIO_NOISE = word(r"(?:radio|corona|line) noise")
"""What the line emits, and not the ambient."""
_NO_DETECTOR = r"^pos(?:itive)?$|(?:pk|peak) (?:to )?(?:pk|peak)"
"""The name of a pole, and a peak-to-peak value."""
_ELECTRIC = word(r"e_?[xyz]?|electric|elektrisch\w*")
_MAGNETIC = word(r"[hb]_?[xyz]?|magneti\w*")
_VOCABULARIES: dict[str, dict[Any, str]] = {
    "antenna": conditions.ANTENNA_WORDS,
    "axis": conditions.AXIS_WORDS,
    "state": conditions.STATE_WORDS,
    "side": conditions.SIDE_WORDS,
}


def names_a_length(text: str) -> bool:
    return _LENGTH.search(_without_unit(text)) is not None


def leading_number(text: str) -> str | None:
    """Of a header such as '30' or '30 x', whose unit of length stands elsewhere."""
    number = re.split(r"[^-+\d.,' ]", _without_unit(text))[0].strip()
    return number if to_number(number) is not None else None


def read_level_header(text: str, level_words: str, metres_per_number: float | None = None) -> LevelHeader:
    """Raises ValueError where the header names a distance that cannot be read safely."""
    rest = _without_unit(text)
    time, rest = _take(_TIME, rest)
    number = None if _LENGTH.search(rest) else leading_number(rest)
    if number:
        if metres_per_number is None:
            raise ValueError(f"{text!r} has no unit; write '{text} m', or state 'distance_unit' (--distance-unit)")
        rest = rest.replace(number, f"{(to_number(number) or 0) * metres_per_number:.9f} m ", 1)
    bandwidth, rest = _take(_BANDWIDTH, rest)
    point, rest = _take(_POINT_NAME, rest)
    lengths, rest = _lengths(text, _REPEAT.sub(" ", rest))
    rest = _RADIO_NOISE.sub(" level ", rest)
    detector = None
    if not re.search(_NO_DETECTOR, words_of(rest)):
        detector, rest = split_detector(rest)
    quantity = _quantity(rest)
    found, rest = _conditions(text, lengths, rest)
    words, from_conductor = phrase(FROM_CONDUCTOR).subn(" ", words_of(rest))
    return LevelHeader(
        conditions=found,
        from_conductor=bool(from_conductor),
        detector=detector,
        bandwidth_hz=_hertz(bandwidth) if bandwidth else None,
        quantity=quantity,
        time_s=conditions.seconds(time[0]) if time else None,
        point_name=point[0] if point else "",
        rest=without(level_words, " ".join(words.split())),
    )


def _without_unit(text: str) -> str:
    return re.sub("[–—‐‑]", "-", split_unit(text)[1]).lstrip("#%! ")


def _take(pattern: re.Pattern[str], text: str) -> tuple[re.Match[str] | None, str]:
    return pattern.search(text), pattern.sub(" ", text, count=1)


def _hertz(bandwidth: re.Match[str]) -> float:
    return (to_number(bandwidth["number"]) or 0) * (hertz_per_unit(bandwidth["unit"]) or 1)


def _quantity(rest: str) -> Literal["electric", "magnetic"] | None:
    if _MAGNETIC.search(rest):
        return "magnetic"
    return "electric" if _ELECTRIC.search(rest) else None


def _conditions(text: str, lengths: dict[str, float], rest: str) -> tuple[Conditions, str]:
    found: dict[str, Any] = dict(lengths)
    for key, words in _VOCABULARIES.items():
        meaning = conditions.named(words, rest)
        if meaning is not None and (key != "side" or "distance_m" in found):
            found[key] = meaning
            rest = word(words[meaning]).sub(" ", rest)
    if side := found.pop("side", None):
        if found["distance_m"] < 0 < side:
            raise ValueError(f"{text!r} {conditions.WRONG_SIDE}")
        found["distance_m"] = side * abs(found["distance_m"])
    return Conditions(**found), rest


def _lengths(text: str, rest: str) -> tuple[dict[str, float], str]:
    found: dict[str, float] = {}
    while match := _LENGTH.search(rest):
        key, before, after = _name_of_length(rest[: match.start()], rest[match.end() :])
        if key is None:
            _require_a_plain_distance(text, match, before)
            key = "distance_m"
        value = to_number(match["number"])
        if value is None or is_ambiguous(match["number"]):
            raise ValueError(f"{text!r} may be a fraction or thousands; write it without a thousands mark")
        if key in found or re.search(r"\d\s*(?:-|to|bis|\.\.+)\s*$", before):
            raise ValueError(f"{text!r} names more than one length; write it like 'd=300 m h=2 m along=500 m'")
        sign = -1 if "-" in (match["sign"] or "") else 1
        found[key] = round(sign * value * (metres_per_unit(match["unit"]) or 1), 9)
        rest = f"{before} ¦ {after}"  # The mark keeps the words on either side from joining.
    return found, rest


def _name_of_length(before: str, after: str) -> tuple[str | None, str, str]:
    """The key that the words around a length give it, and the text on either side without them."""
    for key, name in _LENGTH_NAMES.items():
        if re.search(rf"(?<![a-z]){name}", before):
            return key, re.sub(name, "", before), after
    if high := re.match(r"\s*(?:high|hoch|(?:height|höhe)(?!\s*[=:]?\s*\d))(?![a-z])", after):
        return "height_m", before, after[high.end() :]
    return None, before, after


def _require_a_plain_distance(text: str, length: re.Match[str], before: str) -> None:
    number = length["number"]
    if length["sign"] == "-" and re.search(r"[^\W_]$", before):
        raise ValueError(f"in {text!r} the dash may be a minus or a hyphen; write '{number} m' or '-{number} m'")
    if " " in number and without(f"{LEVEL_WORDS}|{FIELD_WORDS}", words_of(before)):
        raise ValueError(f"in {text!r} {number!r} may be one number or two; write it without the space")
