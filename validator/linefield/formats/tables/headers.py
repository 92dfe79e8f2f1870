"""What the header of a table's column means, in English or German."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from linefield.formats import conditions
from linefield.formats.conditions import Conditions, word
from linefield.formats.numbers import is_ambiguous, to_number
from linefield.formats.quantities import fold, hertz_per_unit, metres_per_unit, split_detector, split_unit

Role = Literal[
    "frequency", "upper frequency", "distance", "along", "height", "latitude", "longitude", "side", "time", "axis",
    "antenna", "state", "detector", "bandwidth", "unit", "status", "soil", "noise", "level",
    "count", "derived", "other",
]  # fmt: skip
_UNIT_OR_END = r"\s*(?:$|[\[(/_]|in\b|[kmg]?hz|k?m\b|db)"
_LENGTH_UNIT = r"\s*(?:[\[(/_]\s*(?:[kc]?m|ft)\b|in k?m)"
_ROLES: dict[Role, str] = {
    "bandwidth": r"rbw|bandwidth|bandbreite",
    "derived": r"uncert|unsicher|margin|reserve|snr|monitor|^relative.error$|^(?:ang|phase)\b",
    "other": r"comment|bemerk|kommentar|^notes?$",
    "count": r"^(?:#|no\.?|nr\.?|lfd\.? ?nr\.?|index|row|zeile|id|sample|repeat|run|pass|sweep|wiederholung)"
    r"(?: no\.?)?$",
    "soil": r"resistiv|widerstand|^rho",
    "upper frequency": rf"^(?:to|bis|stop|end|upper)(?:.?freq\w*)?{_UNIT_OR_END}"
    r"|^f(?:req\w*)?.?(?:to|bis|stop|max|end)(?![a-z])",
    "frequency": rf"freq|^(?:f|from|von){_UNIT_OR_END}|(?:^|[\[(/]\s*)[kmg]hz[\])]?$|(?:^|[\[(])hz[\])]$",
    "noise": r"noise|rausch|ambient",
    "latitude": r"^(?:gps.?)?lat(?:itude)?(?![a-z])|^(?:geogr\S* )?breite(?:ngrad)?(?![a-z])",
    "longitude": r"^(?:gps.?)?(?:lon|long|lng|longitude)(?![a-z])"
    r"|^(?:geogr\S* )?l(?:ä|ae)ngengrad|^geogr\S* l(?:ä|ae)nge",
    "height": rf"height|höhe|hoehe|^[hz]{_LENGTH_UNIT}",
    "along": rf"along|chainage|stationierung|kilometrierung|entlang|l(?:ä|ae)ngs|^(?:y|station){_LENGTH_UNIT}",
    "distance": rf"dist|abstand|entfernung|^[xd]$|^(?:x|d|r|position|offset){_LENGTH_UNIT}",
    "side": r"^(?:side|seite)$",
    "time": r"^(?:date|datum|time|zeit|uhrzeit|timestamp|zeitstempel|datetime)(?![a-z])",
    "axis": r"^(?:loop.)?(?:axis|achse|orient|richtung|ausrichtung|component|komponente|polari)",
    "antenna": r"^(?:antenn[ae](?:.?type|ntyp)?|sensor)$",
    "state": r"^(?:(?:converter|source|operating|umrichter|betriebs).?)?(?:state|zustand)$"
    r"|^(?:converter|umrichter|stromrichter|konverter|betrieb)$",
    "detector": r"^dete[ck]tor$",
    "unit": r"^(?:level.?)?(?:unit|einheit)$",
    "status": r"^status$",
    "level": rf"level|pegel|feld|field|(?<![a-z])ampl|value|wert|fa[ck]tor|loss|gain|^[hbe]_?[xyz]?{_UNIT_OR_END}",
}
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
_FILLERS = word(
    r"levels?|pegel|field|feld\w*|strength|magneti\w*|electric|elektrisch\w*|amplitude|magnitude|value|\w*wert|reading"
    r"|measured|at|in|bei|axis|achse|antenn[ae]|converter|umrichter|source|dist\w*|abstand|cispr|[hbe]"
)
_REPEAT = re.compile(r"(?:(?<![a-z])(?:run|repeat|rep|sweep|pass|wdh|wiederholung)\.?|#)\s*\d+|\(\d{1,2}\)")
_POINT_NAME = word(r"(?:p|mp|pos|position|point|punkt|messpunkt)\.?\s*\d+")


@dataclass(frozen=True)
class Column:
    index: int
    text: str
    role: Role
    conditions: Conditions = field(default_factory=Conditions)
    detector: str | None = None
    quantity: Literal["electric", "magnetic"] | None = None
    time_s: float | None = None
    rest: str = ""
    """The words of a level's header that were not understood."""
    point_name: str = ""


def is_frequency(text: str) -> bool:
    return len(text) < 80 and re.search(_ROLES["frequency"], fold(text).lstrip("#%! ")) is not None


def describe(index: int, text: str, metres_per_number: float | None) -> Column:
    """Raises ValueError where a header names a distance that cannot be read safely."""
    folded = re.sub("[–—‐‑]", "-", fold(text[:300])).lstrip("#%! ") or fold(text)
    role = next((role for role, pattern in _ROLES.items() if re.search(pattern, folded)), None)
    unit, rest = split_unit(folded)
    if role == "frequency" and re.search(r"db[^\s\[(]*/[kmg]?hz", folded):
        role = "level"
    if unit and role in ("along", "height", "time", "count", "axis"):
        role = "level"
    if role == "bandwidth" and hertz_per_unit(folded) is None and unit:
        role = "level"
    if role in (None, "level", "distance", "along", "height", "noise") and _LENGTH.search(rest):
        return _level_column(index, text, rest)
    number = re.split(r"[^-+\d.,' ]", rest)[0].strip()
    if role is None and to_number(number) is not None:
        if metres_per_number is None:
            raise ValueError(f"{text!r} has no unit; write '{text} m', or state 'distance_unit' (--distance-unit)")
        metres = (to_number(number) or 0) * metres_per_number
        return _level_column(index, text, rest.replace(number, f"{metres:.9f} m ", 1))
    if role == "level" or (role is None and unit):
        return _level_column(index, text, rest)
    return Column(index, text, role or "other")


def _level_column(index: int, text: str, rest: str) -> Column:
    """Takes from a header each thing that it says, until only words are left that mean nothing to us."""
    time = re.search(r"(?<![\d:])\d?\d:\d\d(?::\d\d)?(?!\d| ?k?m)", rest)
    point = _POINT_NAME.search(rest)
    rest = _POINT_NAME.sub(" ", _REPEAT.sub(" ", rest.replace(time[0], " ") if time else rest))
    found, rest = _lengths(text, rest)
    detector, rest = split_detector(rest)
    electric = word(r"e_?[xyz]?|electric|elektrisch\w*").search(rest)
    magnetic = word(r"[hb]_?[xyz]?|magneti\w*").search(rest)
    vocabularies: dict[str, dict[Any, str]] = {
        "antenna": conditions.ANTENNA_WORDS,
        "axis": conditions.AXIS_WORDS,
        "state": conditions.STATE_WORDS,
        "side": conditions.SIDE_WORDS,
    }
    for key, words in vocabularies.items():
        if (meaning := conditions.named(words, rest)) is not None:
            found[key], rest = meaning, word(words[meaning]).sub(" ", rest)
    if (side := found.pop("side", None)) and "distance_m" in found:
        if found["distance_m"] < 0 < side:
            raise ValueError(f"{text!r} names the right side with a negative distance; x is positive to the right")
        found["distance_m"] = side * abs(found["distance_m"])
    quantity: Literal["electric", "magnetic"] | None = "magnetic" if magnetic else "electric" if electric else None
    rest = " ".join(re.findall(r"[^\W_]+|°", _FILLERS.sub(" ", rest)))
    return Column(
        index,
        text,
        "level",
        Conditions(**found),
        detector,
        quantity,
        conditions.seconds(time[0]) if time else None,
        rest,
        point[0] if point else "",
    )


def _lengths(text: str, rest: str) -> tuple[dict[str, Any], str]:
    found: dict[str, Any] = {}
    while match := _LENGTH.search(rest):
        before, after, number = rest[: match.start()], rest[match.end() :], match["number"]
        key = next((key for key, name in _LENGTH_NAMES.items() if re.search(rf"(?<![a-z]){name}", before)), None)
        if key:
            before = re.sub(_LENGTH_NAMES[key], "", before)
        elif high := re.match(r"\s*(?:high|hoch|(?:height|höhe)(?!\s*[=:]?\s*\d))(?![a-z])", after):
            key, after = "height_m", after[high.end() :]
        elif match["sign"] == "-" and re.search(r"\w$", before) and not before.endswith("_"):
            raise ValueError(f"in {text!r} the dash may be a minus or a hyphen; write '{number} m' or '-{number} m'")
        elif " " in number and re.search(r"[^\W_]", _FILLERS.sub("", before)):
            raise ValueError(f"in {text!r} {number!r} may be one number or two; write it without the space")
        value = to_number(number)
        if value is None or is_ambiguous(number):
            raise ValueError(f"{text!r} may be a fraction or thousands; write it without a thousands mark")
        if (key := key or "distance_m") in found or re.search(r"\d\s*(?:-|to|bis|\.\.+)\s*$", before):
            raise ValueError(f"{text!r} names more than one length; write it like 'd=300 m h=2 m along=500 m'")
        found[key] = round(
            (-1 if "-" in (match["sign"] or "") else 1) * value * (metres_per_unit(match["unit"]) or 1), 9
        )
        rest = f"{before} ¦ {after}"
    return found, rest
