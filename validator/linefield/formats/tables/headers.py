"""What the header of a table's column means, in English or German."""

import re
from dataclasses import dataclass
from typing import Literal

from linefield.formats.numbers import is_ambiguous, to_number
from linefield.formats.quantities import fold, hertz_per_unit, level_unit, metres_per_unit
from linefield.formats.trace import Axis

Role = Literal[
    "frequency", "distance", "axis", "detector", "bandwidth", "unit", "status", "soil", "noise", "level", "other"
]
_UNIT_OR_END = r"\s*(?:$|[\[(/_]|in\b|[kmg]?hz|k?m\b|db)"
_ROLES: dict[Role, str] = {
    "bandwidth": r"rbw|bandwidth|bandbreite",
    "other": r"uncert|unsicher|margin|reserve|snr|height|höhe|hoehe|comment|bemerk|kommentar|^notes?$|monitor",
    "soil": r"resistiv|widerstand|^rho",
    "frequency": rf"freq|^f{_UNIT_OR_END}|(?:^|[\[(/]\s*)[kmg]hz[\])]?$|(?:^|[\[(])hz[\])]$",
    "noise": r"noise|rausch|ambient",
    "distance": r"dist|abstand|entfernung|^[xd]$|^(?:x|d|r|position|offset)\s*(?:[\[(/_]\s*(?:k?m|ft)\b|in k?m)",
    "axis": r"^(?:loop.)?(?:axis|achse|orient|richtung|ausrichtung|component|komponente|polari)",
    "detector": r"^dete[ck]tor$",
    "unit": r"^(?:level.?)?(?:unit|einheit)$",
    "status": r"^status$",
    "level": rf"level|pegel|feld|field|ampl|value|wert|fa[ck]tor|loss|gain|^[hbe]_?[xyz]?{_UNIT_OR_END}",
}
_POSITION = re.compile(r"(?<![\d.,])(-?\d+(?:[.,]\d+)?)[\s_]*(k?m|ft|met(?:er|re)s?)(?![a-z])")
_AXIS = re.compile(r"(?<![a-z])[hb]?_?([xyz])(?![a-z])(?!\s*=)")
_TOTAL = ("total", "gesamt", "sum", "summe", "rss", "xyz", "betrag", "abs")


@dataclass(frozen=True)
class Column:
    index: int
    text: str
    role: Role
    distance_m: float | None = None
    axis: Axis | None = None


def is_frequency(text: str) -> bool:
    return len(text) < 80 and re.search(_ROLES["frequency"], fold(text).lstrip("#%! ")) is not None


def axis_named(text: str) -> Axis | None:
    text = fold(text)
    if text in _TOTAL:
        return "total"
    axes: dict[str, Axis] = {"x": "x", "y": "y", "z": "z"}
    match = _AXIS.search(text)
    return axes[match[1]] if match else None


def describe(index: int, text: str, metres_per_number: float | None) -> Column:
    """Raises ValueError where a header names a distance that cannot be read safely."""
    folded = fold(text).lstrip("#%! ")
    role = next((role for role, pattern in _ROLES.items() if re.search(pattern, folded)), None)
    if role in (None, "level", "distance") and (position := _POSITION.search(folded)):
        if is_ambiguous(position[1]):
            raise ValueError(f"{text!r} may be a fraction or thousands; write it without a thousands mark")
        distance_m = float(position[1].replace(",", ".")) * (metres_per_unit(position[2]) or 1)
        return Column(index, text, "level", distance_m, axis_named(_POSITION.sub(" ", folded)))
    if (number := to_number(folded.split(" ")[0])) is not None and role is None:
        if metres_per_number is None:
            raise ValueError(f"{text!r} has no unit; write '{text} m', or state 'distance_unit' (--distance-unit)")
        return Column(index, text, "level", number * metres_per_number)
    if role == "bandwidth" and hertz_per_unit(folded) is None and level_unit(folded):
        role = "level"
    if role in (None, "level"):
        return Column(index, text, "level" if role or level_unit(text) else "other", axis=axis_named(folded))
    return Column(index, text, role or "other")
