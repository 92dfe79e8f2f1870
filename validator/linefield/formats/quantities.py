"""Units of level, frequency and distance, as people and instruments spell them."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from linefield.units import FREE_SPACE_IMPEDANCE_DB, MU0_H_M, Floats

UnitKind = Literal["voltage", "current", "field", "factor", "ratio", "impedance", "unknown"]
BANDWIDTH_ROUNDING = 0.02
"""The share by which two statements of one bandwidth may differ."""
USUAL_IMPEDANCE_OHM = 50.0
_DBM_IN_DBUV = 10 * math.log10(USUAL_IMPEDANCE_OHM * 1e-3) + 120
"""U² = P·R, with 1 mW in 50 Ω: 107 dBµV."""
_PREFIX_DB = {"": 120, "m": 60, "u": 0, "n": -60, "p": -120}
"""Of an amplitude, above micro."""
_TESLA_DB = -20 * math.log10(MU0_H_M)
"""H = B/µ0."""
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_METRES = {"m": 1.0, "km": 1e3, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}


@dataclass(frozen=True)
class Unit:
    name: str
    kind: UnitKind
    offset_db: float = 0.0
    """Added to reach dBµV, dBµA, dBµA/m or, for an antenna factor, dB(S/m)."""
    db_per_decade: int = 0
    """20 for a linear amplitude, 10 for a linear power, 0 for a value in dB."""

    electric: bool = False
    """Written as an electric field or factor. It is still converted to its magnetic equivalent, by 377 Ω."""
    is_power: bool = False

    def into(self, impedance_ohm: float) -> "Unit":
        """A power gives another voltage in another impedance than 50 Ω."""
        change_db = 10 * math.log10(impedance_ohm / USUAL_IMPEDANCE_OHM) if self.is_power else 0.0
        return replace(self, offset_db=self.offset_db + change_db)

    def with_factor(self, factor: "Unit") -> "Unit":
        """Of a receiver's level to which an antenna factor in that unit has been added."""
        return replace(self, kind="field", offset_db=self.offset_db + factor.offset_db, electric=factor.electric)

    def to_db(self, values: Floats) -> Floats:
        if not self.db_per_decade:
            return values + self.offset_db
        with np.errstate(divide="ignore"):
            return np.asarray(self.db_per_decade * np.log10(values) + self.offset_db)


DECIBEL = Unit("dB", "ratio")
_END = r"(?![a-z0-9])(?!\)?\s*/\s*[\w√(])"
_PER_METRE = r"(?P<per>\)?\s*(?:/|_|per|_per_|\s)\s*m(?:eter|etre)?|[\s·*]*m\^?-1)?"
_OHM = r"(?:ω|ohms?)"
_SIEMENS_PER_METRE = (
    rf"s\s*(?:[/_]\s*m|[·*]?\s*m\^?-1)|1?\s*/\s*\(?\s*(?:{_OHM}[\s·*./-]*m|m[\s·*./]*{_OHM})"
    rf"|{_OHM}\^?-1[\s·*]*m\^?-1|ua/m\)?\s*/\s*uv|a/\(?(?:v[\s·*/]*m|m[\s·*/]*v)"
)
_FACTORS = (
    (rf"db[\s(_]*(?:{_SIEMENS_PER_METRE})", Unit("dB(S/m)", "factor")),
    (r"db[\s(_]*pt\)?\s*/\s*uv", Unit("dB(pT/uV)", "factor", _TESLA_DB - 120)),
    (
        r"db[\s(_]*(?:1?\s*/\s*m|1_m|m\^?-1)(?!\)?\s*[/·*]\s*\w)",
        Unit("dB/m", "factor", -FREE_SPACE_IMPEDANCE_DB, electric=True),
    ),
    (rf"db[\s(_]*{_OHM}(?!\s*[/·*])", Unit("dBOhm", "impedance")),
)
_DECIBELS = re.compile(rf"(?<![a-z])db[\s(_]*(?:re\.?\s*1\s*)?(?P<prefix>[munp]?)(?P<base>[vatw]){_PER_METRE}{_END}")
_LINEAR = re.compile(rf"(?:^|[\[(/_]|\bin\s)\s*(?P<prefix>[munp]?)(?P<base>[vatw]){_PER_METRE}\s*(?:$|[\])])")


_LIKE_A_UNIT = re.compile(
    r"(?i)(?<![a-z])db[^\s\])]*|(?<=[\[(])(?:[^\s\[\]()]*[/%°√][^\s\[\]()]*|[mµu]?G|[mµuk]?Oe)(?=[\])])"
)
"""Anything that starts with dB, and in brackets a quotient, a percentage, an angle, gauss or oersted."""


def fold(text: str) -> str:
    """Lower case, with one spelling of micro, minus and space."""
    text = unicodedata.normalize("NFKC", text.replace("Âµ", "µ")).casefold()
    return " ".join(text.replace("μ", "u").replace("−", "-").replace("\u200b", "").split())


def unit_name(unit: Unit | None) -> str | None:
    return unit.name if unit else None


def level_unit(text: str) -> Unit | None:
    """The unit of level named in a header or a cell, if there is one."""
    return split_unit(text)[0]


def split_unit(text: str) -> tuple[Unit | None, str]:
    """The unit of level in a text, and the folded text without it."""
    text = fold(text)

    def without(match: re.Match[str]) -> str:
        return f"{text[: match.start()]} {text[match.end() :]}"

    for pattern, unit in _FACTORS:
        if match := re.search(rf"(?<![a-z]){pattern}(?![a-z])", text):
            return unit, without(match)
    if match := _DECIBELS.search(text):
        return _compose(match, in_db=True), without(match)
    if match := re.search(rf"(?<![a-z])dbm{_END}", text):
        return Unit("dBm", "voltage", _DBM_IN_DBUV, is_power=True), without(match)
    if match := re.search(r"(?<![a-z])db\s*(?:$|[\])])", text):
        return DECIBEL, without(match)
    text = re.sub(r"\bvolts?\b", "v", text)
    if not re.search(r"(?<![a-z])db", text) and (match := _LINEAR.search(text)):
        return _compose(match, in_db=False), without(match)
    return None, text


def claimed_unit(text: str | None) -> Unit | None:
    """For a text that is there to name a unit. One that we do not know is kept, so that nothing overrides it."""
    text = (text or "").strip("[]() -")
    if not text:
        return None
    return level_unit(text) or Unit(text[:40], "unknown")


def header_unit(text: str) -> Unit | None:
    """As `claimed_unit`, for a header in which something looks like a unit."""
    if unit := level_unit(text):
        return unit
    looks_like = _LIKE_A_UNIT.search(text)
    return Unit(looks_like[0][:40], "unknown") if looks_like else None


def _compose(match: re.Match[str], in_db: bool) -> Unit | None:
    base = match["base"].upper()
    per_metre = bool(match["per"])
    name = match["prefix"] + base
    if per_metre:
        name += "/m"
    if in_db:
        name = "dB" + name
    offset_db = _PREFIX_DB[match["prefix"]]
    db_per_decade = 0 if in_db else 20
    match base, per_metre:
        case "V", False:
            return Unit(name, "voltage", offset_db, db_per_decade)
        case "W", False:  # A prefix counts half as many dB in a power.
            above_milliwatt_db = (offset_db - _PREFIX_DB["m"]) / 2
            return Unit(name, "voltage", above_milliwatt_db + _DBM_IN_DBUV, db_per_decade // 2, is_power=True)
        case "A", _:
            return Unit(name, "field" if per_metre else "current", offset_db, db_per_decade)
        case "V", True:
            return Unit(name, "field", offset_db - FREE_SPACE_IMPEDANCE_DB, db_per_decade, electric=True)
        case "T", False:
            return Unit(name, "field", offset_db + _TESLA_DB, db_per_decade)
    return None


def hertz_per_unit(text: str) -> float | None:
    match = re.search(r"(?<![a-z])([kmg]?hz)(?![a-z])", fold(text))
    return _HERTZ[match[1]] if match else None


def metres_per_unit(text: str) -> float | None:
    text = re.sub(r"\bmet(?:er|re)[sn]?\b", "m", fold(text))
    match = re.search(r"(?<![a-z])([kcm]?m|ft|feet)(?![a-z])", text)
    return _METRES[match[1]] if match else None


def ohms_per_unit(text: str) -> float | None:
    """The prefix keeps its case, since mΩ is not MΩ. In capitals throughout, it could be either."""
    match = re.search(r"(?<![^\W\d_])([kKmMµμu]?) ?(?:[ΩΩω]|[Oo]hm|(?<!M)OHM)", text)
    prefixes = {"": 1.0, "k": 1e3, "K": 1e3, "m": 1e-3, "M": 1e6}
    return prefixes.get(match[1], 1e-6) if match else None


_DETECTORS = {
    "quasi-peak": r"quasi.?(?:peak|spitze)\w*|(?<![a-z])(?:qp[dk]?|q.?peak|cisprqpk?)(?![a-z])",
    "minimum": r"(?:min|neg(?:ative)?|minus).?peak",
    "rms-average": r"rms.?av\w*|cispr.?rms|(?<![a-z])crms",
    "rms": r"(?<![a-z])rms(?![a-z])|effektiv\w*",
    "peak": r"(?:(?:max|auto|pos|cispr).?)?peak|cisprpk|(?<![a-z])(?:pk|pos(?!\.?\s*\d)|positive)(?![a-z])|spitze\w*",
    "average": r"average|cispr.?av\w*|(?<![a-z])(?:e?avg|c?av|aver)(?![a-z])|mittelwert",
    "sample": r"sample",
    "normal": r"normal",
}
_TRACE_MODES = {
    "max hold": r"max(?:imum)?.?hold",
    "min hold": r"min(?:imum)?.?hold",
    "average": r"^(?:trace.?|video.?)?(?:aver|avg)",
    "clear/write": r"cl(?:ea)?r|write",
}


def split_detector(folded: str) -> tuple[str | None, str]:
    """The detector that a folded text names, and the text without it."""
    for name, pattern in _DETECTORS.items():
        if re.search(pattern, folded):
            return name, re.sub(pattern, " ", folded)
    return None, folded


def detector_name(text: str | None) -> str | None:
    """One name per detector. An unknown spelling is kept, so that it still differs from the others."""
    if not text:
        return None
    known, _ = split_detector(fold(text))
    return known or fold(text)


def is_known_detector(name: str) -> bool:
    return name in _DETECTORS


def trace_mode_name(text: str | None) -> str | None:
    """None for a frozen trace, which does not say how it was taken."""
    return next((name for name, pattern in _TRACE_MODES.items() if re.search(pattern, fold(text or ""))), None)
