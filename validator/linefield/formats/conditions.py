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
WRONG_SIDE = "names the right side with a negative distance; x is positive to the right"
DAY_S = 86_400
_DATE_FORMATS = ("%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y-%m-%d")
_ANGLE = re.compile(
    r"(?P<letter_before>[nsewo]?)\s*(?P<sign>[-+]?)(?P<degrees>\d+(?:[.,]\d+)?)\s*°?\s*"
    r"(?:(?<=[° ])(?P<minutes>\d+(?:[.,]\d+)?)\s*['′]\s*(?:(?P<seconds>[\d.,]+)\s*(?:\"|''|′′))?)?"
    r"\s*(?P<letter_after>[nsewo]?)"
)
_DATE_AND_TIME = re.compile(
    r"(?:(?P<date>[\d./-]{6,10}),?\s*)??"
    r"(?:(?P<hours>\d?\d):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?\s*(?:(?P<half>[ap])m|uhr|h)?)?"
)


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
    def location(self) -> tuple[float | None, ...]:
        """Equal for two readings whose places are given alike."""
        return self.distance_m, self.along_m, self.height_m, self.latitude_deg, self.longitude_deg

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
    match = _ANGLE.fullmatch(fold(text))
    if not match:
        return None
    whole = to_number(match["degrees"])
    minutes = to_number(match["minutes"] or "0")
    arc_seconds = to_number(match["seconds"] or "0")
    if whole is None or minutes is None or arc_seconds is None or minutes >= 60 or arc_seconds >= 60:
        return None
    letters = match["letter_before"] + match["letter_after"]
    has_a_minus = match["sign"] == "-"
    has_two_fractions = (whole % 1 and match["minutes"]) or (minutes % 1 and match["seconds"])
    if has_two_fractions or len(letters) > 1 or (has_a_minus and letters in ("n", "e", "o")):
        return None
    value = whole + minutes / 60 + arc_seconds / 3600
    return -value if has_a_minus or letters in ("s", "w") else value


def seconds(text: str) -> float | None:
    """A time stamp in s: from 1970 if it has a date, and else from midnight. None if its form is not certain."""
    if re.match(r"\d{4}-", text):
        with suppress(ValueError):
            return _since_1970(datetime.datetime.fromisoformat(text))
    match = _DATE_AND_TIME.fullmatch(fold(text))
    if not match or not any(match.groups()):
        return None
    midnight_s = _midnight(match["date"]) if match["date"] else 0.0
    if midnight_s is None:
        return None
    hours = float(match["hours"] or 0)
    if match["half"]:
        hours %= 12
    if match["half"] == "p":
        hours += 12
    return midnight_s + 3600 * hours + 60 * float(match["minutes"] or 0) + float(match["seconds"] or 0)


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
    return own_name("input.date_and_time", day=_stamp(time_s).date(), time=time)


def _has_a_date(time_s: float) -> bool:
    return not 0 <= time_s < DAY_S


def _stamp(time_s: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(0, datetime.UTC) + datetime.timedelta(seconds=time_s)
