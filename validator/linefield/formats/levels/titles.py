"""What the titles above a table say of all its rows. A column or a header that says otherwise goes first."""

import re

import numpy as np

from linefield.formats.conditions import Axis
from linefield.formats.kinds import LIMIT_TABLE
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold, hertz_per_unit, split_detector
from linefield.formats.tables.roles import words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import AXIS, BANDWIDTH, DETECTOR, DISTANCE
from linefield.wording import own_name

_LABELLED_DETECTOR = r"(?:^\W*dete[ck]tor\w*\W+|dete[ck]tor\w*\s*[:=]\s*)([^,;]{1,24})"
_DETECTOR_IN_WORDS = r"dete[ck]tor\W*([^,;]{1,24})|(\S+(?: peak)?)[ -](?:dete[ck]tor|values|levels|readings)(?! ?[:=])"
_BANDWIDTH = r"(?<![a-z])(?<!video )(?:rbw|bandwidth|\w*bandbreite)\W*(\d+(?:[.,]\d{1,2})?) ?(k?hz)"
_AND_ANOTHER = r"\s*(?:[/(]|and|und|or|oder|,? ?\d+ ?k?hz|below|above|up to|bis|ab)"
_METRES = r"\W*(\d+(?:[.,]\d{1,2})?) ?m(?![a-z])(?! ?(?:to|bis|[-,/]|and|und) ?\d| (?:height|high|above|h.he|.ber))"
_DISTANCE = rf"(?:^\W*distance|^\W*(?:mess)?abstand|(?:measur\w+|test) (?:distance|at)|gemessen (?:in|bei)){_METRES}"
_LIMIT_DISTANCE = rf"(?:(?<![a-z])(?:at|bei|in)|@|distance|abstand){_METRES}"
_AXIS = r"(?<!\S)(?:(?:mess|rahmen)?achse|axis|orientation|ausrichtung) h?([xyz])(?! [xyz]\b| and| und)(?!\S)"
_AXES: dict[str, Axis] = {"x": "x", "y": "y", "z": "z"}


def detector(table: Table) -> str | None:
    """From 'Detector: average'. An unknown name, or several joined, are returned too, and `recording` doubts them."""
    if DETECTOR not in table.kind.roles:
        return None
    names = set()
    for title in map(fold, table.titles.values()):
        if table.kind is LIMIT_TABLE:
            names |= _detectors_in(title)
        elif not re.search("limit|grenz", title):
            for match in re.finditer(_DETECTOR_IN_WORDS, title):
                names |= _detectors_in(match[1] or match[2])
        for match in re.finditer(_LABELLED_DETECTOR, title):
            names |= _detectors_in(match[1]) or {match[1].strip()}
    return _one_of(sorted(names)) or None


def _one_of(names: list[str]) -> str:
    if len(names) < 2:
        return "".join(names)
    return own_name("input.either", first=_one_of(names[:-1]), second=names[-1])


def _detectors_in(text: str) -> set[str]:
    first, rest = split_detector(text)
    return set(filter(None, [first, split_detector(rest)[0]]))


def bandwidth_hz(table: Table) -> float:
    """From 'RBW 9 kHz'. NaN if the titles name none, or one for each of several ranges."""
    if BANDWIDTH not in table.kind.roles:
        return np.nan
    found = set()
    for title in map(fold, table.titles.values()):
        for match in re.finditer(_BANDWIDTH, title):
            if re.match(_AND_ANOTHER, title[match.end() :]):
                return np.nan
            found.add((to_number(match[1]) or np.nan) * (hertz_per_unit(match[2]) or 1))
    return found.pop() if len(found) == 1 else np.nan


def axis(table: Table) -> Axis | None:
    """From 'Axis: x'. A title 'X axis' is an instrument's word for the frequency."""
    if AXIS not in table.kind.roles or table.kind.describes_equipment:
        return None
    found = set()
    for title in table.titles.values():
        found.update(re.findall(_AXIS, words_of(title)))
    return _AXES[found.pop()] if len(found) == 1 else None


def distances_m(table: Table) -> dict[int, float]:
    """By row, from 'Measured at 30 m' or 'Limit at 10 m'."""
    if not any(role.name == DISTANCE.name for role in table.kind.roles) or table.kind.describes_equipment:
        return {}
    pattern = _LIMIT_DISTANCE if table.kind is LIMIT_TABLE else _DISTANCE
    matches = {row: re.search(pattern, fold(title)) for row, title in table.titles.items()}
    return {row: to_number(match[1]) or 0.0 for row, match in matches.items() if match}
