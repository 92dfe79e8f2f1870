"""Units of level, frequency and distance, as people and instruments spell them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import numpy as np

from linefield.units import FREE_SPACE_IMPEDANCE_DB, MU0_H_M, Floats

Kind = Literal["voltage", "current", "field", "factor", "ratio"]
_DBM_IN_DBUV = 10 * math.log10(50 * 1e-3) + 120
_PREFIX_DB = {"": 120, "m": 60, "u": 0, "n": -60, "p": -120}
_TESLA_DB = -20 * math.log10(MU0_H_M)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_METRES = {"m": 1.0, "km": 1e3, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}


@dataclass(frozen=True)
class Unit:
    name: str
    kind: Kind
    offset_db: float = 0.0
    """Added to reach dBµV, dBµA, dBµA/m or, for an antenna factor, dB(S/m)."""
    db_per_decade: int = 0
    """20 for a linear amplitude, 10 for a linear power, 0 for a value in dB."""

    def to_db(self, values: Floats) -> Floats:
        return (self.db_per_decade * np.log10(values) if self.db_per_decade else values) + self.offset_db


DECIBEL = Unit("dB", "ratio")
_END = r"(?![a-z0-9])(?!\)?\s*/\s*(?:[kmg]?hz|sqrt|√|c?m(?![a-z])))"
_PER_METRE = r"(?P<per>\)?\s*(?:/|_|per|_per_|\s)\s*m(?:eter|etre)?|[\s·*]*m\^?-1)?"
_FACTORS = (
    (r"db[\s(_]*(?:s\s*[/_]\s*m|1\s*/\s*\(?(?:ω|ohm)[\s·*]*m|ua/m\)?\s*/\s*uv)", Unit("dB(S/m)", "factor")),
    (r"db[\s(_]*pt\)?\s*/\s*uv", Unit("dB(pT/uV)", "factor", _TESLA_DB - 120)),
    (r"db[\s(_]*(?:1?\s*/\s*m|1_m|m\^?-1)", Unit("dB/m", "factor", -FREE_SPACE_IMPEDANCE_DB)),
)
_DECIBELS = re.compile(rf"(?<![a-z])db[\s(_]*(?:re\.?\s*1\s*)?(?P<prefix>[munp]?)(?P<base>[vatw]){_PER_METRE}{_END}")
_LINEAR = re.compile(rf"(?:^|[\[(/_]|\bin\s)\s*(?P<prefix>[munp]?)(?P<base>[vatw]){_PER_METRE}\s*(?:$|[\])])")


def fold(text: str) -> str:
    """Lower case, with one spelling of micro, minus and space."""
    text = unicodedata.normalize("NFKC", text.replace("Âµ", "µ")).casefold()
    return " ".join(text.replace("μ", "u").replace("−", "-").replace("\u200b", "").split())


def level_unit(text: str) -> Unit | None:
    """The unit of level named in a header or a cell, if there is one."""
    text = fold(text)
    for pattern, unit in _FACTORS:
        if re.search(rf"(?<![a-z]){pattern}(?![a-z])", text):
            return unit
    if match := _DECIBELS.search(text):
        return _compose(match, in_db=True)
    if re.search(rf"(?<![a-z])dbm{_END}", text):
        return Unit("dBm", "voltage", _DBM_IN_DBUV)
    if re.search(r"(?<![a-z])db\s*(?:$|[\])])", text):
        return DECIBEL
    if not re.search(r"(?<![a-z])db", text) and (match := _LINEAR.search(re.sub(r"\bvolts?\b", "v", text))):
        return _compose(match, in_db=False)
    return None


def _compose(match: re.Match[str], in_db: bool) -> Unit | None:
    prefix, base, per_metre = match["prefix"], match["base"].upper(), bool(match["per"])
    name = ("dB" if in_db else "") + prefix + base + ("/m" if per_metre else "")
    offset, slope = _PREFIX_DB[prefix], 0 if in_db else 20
    match base, per_metre:
        case "V", False:
            return Unit(name, "voltage", offset, slope)
        case "W", False:
            return Unit(name, "voltage", (offset - 60) / 2 + _DBM_IN_DBUV, slope // 2)
        case "A", _:
            return Unit(name, "field" if per_metre else "current", offset, slope)
        case "V", True:
            return Unit(name, "field", offset - FREE_SPACE_IMPEDANCE_DB, slope)
        case "T", False:
            return Unit(name, "field", offset + _TESLA_DB, slope)
    return None


def hertz_per_unit(text: str) -> float | None:
    match = re.search(r"(?<![a-z])([kmg]?hz)(?![a-z])", fold(text))
    return _HERTZ[match[1]] if match else None


def metres_per_unit(text: str) -> float | None:
    text = re.sub(r"\bmet(?:er|re)[sn]?\b", "m", fold(text))
    match = re.search(r"(?<![a-z])([kcm]?m|ft|feet)(?![a-z])", text)
    return _METRES[match[1]] if match else None


_DETECTORS = {
    "quasi-peak": r"quasi.?peak|(?<![a-z])qpd?(?![a-z])|qpeak|cisprqpk|quasispitze",
    "minimum": r"(?:min|neg(?:ative)?|minus).?peak",
    "rms-average": r"rms.?av|crms",
    "rms": r"(?<![a-z])rms(?![a-z])|effektiv",
    "peak": r"peak|cisprpk|(?<![a-z])(?:pk|pos|positive)(?![a-z])|spitze",
    "average": r"average|cispr.?av|(?<![a-z])(?:e?avg|c?av)(?![a-z])|mittelwert",
    "sample": r"sample",
    "normal": r"normal",
}


def known_detector(text: str) -> str | None:
    return next((name for name, pattern in _DETECTORS.items() if re.search(pattern, fold(text))), None)


def detector_name(text: str | None) -> str | None:
    """One name per detector. An unknown spelling is kept, so that it still differs from the others."""
    return (known_detector(text) or fold(text)) if text else None
