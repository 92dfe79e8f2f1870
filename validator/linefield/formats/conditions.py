"""Where, how and when a reading was taken, as people write it in English or German."""

import datetime
import math
import re
from contextlib import suppress
from typing import Any, Literal, NamedTuple, TypeVar

from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold
from linefield.wording import OwnName, own_name

Axis = Literal["x", "y", "z", "total"]
Antenna = Literal["loop", "rod"]
State = Literal["on", "off"]
Meaning = TypeVar("Meaning")

AXIS_WORDS: dict[Axis, str] = {
    "total": r"total|gesamt|sum|summe|rss|xyz|betrag|abs|resultant",
    "x": r"[hbe]?_?x|across|lateral|transverse|quer",
    "y": r"[hbe]?_?y|along|longitudinal|längs|laengs",
    "z": r"[hbe]?_?z|vertical|vertikal|up|senkrecht",
}
ANTENNA_WORDS: dict[Antenna, str] = {
    "loop": r"loop|rahmen\w*|schleife\w*|h-?f[ie]+ld",
    "rod": r"rod|stab\w*|monopole?|whip|e-?f[ie]+ld",
}
STATE_WORDS: dict[State, str] = {
    "off": r"off|aus|ambient|background|hintergrund\w*|umgebung\w*|noise|\w*rausch\w*|blocked|de-?energi[sz]ed",
    "on": r"on|ein|an|running|deblocked|energi[sz]ed",
}
SIDE_WORDS = {-1: r"left|links", 1: r"right|rechts"}
DAY_S = 86_400
_DATE_FORMATS = ("%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y-%m-%d")


class Conditions(NamedTuple):
    """None where the input does not say."""

    distance_m: float | None = None
    along_m: float | None = None
    height_m: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    axis: Axis | None = None
    antenna: Antenna | None = None
    antenna_name: str | None = None
    state: State | None = None
    series: str | None = None
    """Its value in the columns that the user splits by."""

    @property
    def is_placed(self) -> bool:
        return self.distance_m is not None or self.latitude_deg is not None

    def stated(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value is not None}


def word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])")


def named(words: dict[Meaning, str], text: str) -> Meaning | None:
    """The one meaning among `words` that a text has. None if it has none or several."""
    found = [meaning for meaning, pattern in words.items() if word(pattern).search(fold(text))]
    return found[0] if len(found) == 1 else None


def degrees(text: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds. South and west are negative."""
    match = re.fullmatch(
        r"([nsewo]?)\s*([-+]?)(\d+(?:[.,]\d+)?)\s*°?\s*"
        r"(?:(?<=[° ])(\d+(?:[.,]\d+)?)\s*['′]\s*(?:([\d.,]+)\s*(?:\"|''|′′))?)?\s*([nsewo]?)",
        fold(text),
    )
    if not match:
        return None
    whole, minutes, rest = (to_number(part) for part in match.groups("0")[2:5])
    if whole is None or minutes is None or rest is None or minutes >= 60 or rest >= 60:
        return None
    letters = match[1] + match[6]
    has_two_fractions = (whole % 1 and match[4]) or (minutes % 1 and match[5])
    if has_two_fractions or len(letters) > 1 or (match[2] == "-" and letters in ("n", "e", "o")):
        return None
    value = whole + minutes / 60 + rest / 3600
    return -value if match[2] == "-" or letters in ("s", "w") else value


def seconds(text: str) -> float | None:
    """A time stamp in s: from 1970 if it has a date, and else from midnight. None if its form is not certain."""
    try:
        stamp = datetime.datetime.fromisoformat(text) if re.match(r"\d{4}-", text) else None
    except ValueError:
        stamp = None
    if stamp:
        return _since_1970(stamp)
    match = re.fullmatch(
        r"(?:([\d./-]{6,10}),?\s*)??(?:(\d?\d):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:([ap])m|uhr|h)?)?", fold(text)
    )
    if not match or not any(match.groups()):
        return None
    hours, minutes, rest = (float(part or 0) for part in match.groups()[1:4])
    if match[5]:
        hours = hours % 12 + 12 * (match[5] == "p")
    day = _midnight(match[1]) if match[1] else 0.0
    return None if day is None else day + 3600 * hours + 60 * minutes + rest


def _midnight(text: str) -> float | None:
    for form in _DATE_FORMATS:
        with suppress(ValueError):
            return _since_1970(datetime.datetime.strptime(text, form))
    return None


def _since_1970(stamp: datetime.datetime) -> float | None:
    """The calendar's first and last year are what programs write for "no date"."""
    if stamp.year in (datetime.MINYEAR, datetime.MAXYEAR):
        return None
    return stamp.replace(tzinfo=stamp.tzinfo or datetime.UTC).timestamp()


def clock(time_s: float) -> str:
    """The inverse of `seconds`; empty for an unknown time."""
    if math.isnan(time_s):
        return ""
    form = "%Y-%m-%d %H:%M:%S" if _has_a_date(time_s) else "%H:%M:%S"
    return _stamp(time_s).strftime(form).removesuffix(":00")


def named_time(time_s: float) -> OwnName:
    """A known time as `clock` has it, for a report to write in its own language."""
    time = clock(time_s % DAY_S)
    if not _has_a_date(time_s):
        return own_name("input.time", time=time)
    stamp = _stamp(time_s)
    return own_name("input.date_and_time", year=stamp.year, month=stamp.month, day=stamp.day, time=time)


def _has_a_date(time_s: float) -> bool:
    return not 0 <= time_s < DAY_S


def _stamp(time_s: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(0, datetime.UTC) + datetime.timedelta(seconds=time_s)
