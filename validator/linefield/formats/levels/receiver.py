"""The receiver's frequency, bandwidth and detector: from a table's columns, or from its titles."""

import re

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold, hertz_per_unit, split_detector
from linefield.formats.tables import cells
from linefield.formats.tables.account import doubt_cells
from linefield.formats.tables.columns import Column
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import BANDWIDTH, DETECTOR
from linefield.units import Floats

_POSSIBLE_BANDWIDTH_HZ = 0.1, 1e7
_DETECTOR_IN_A_TITLE = (
    r"dete[ck]tor\W*([^,;]{1,24})|(\S+(?: peak)?)[ -](?:dete[ck]tor|values|levels|readings)(?! ?[:=])"
)
_BANDWIDTH_IN_A_TITLE = r"(?<![a-z])(?<!video )(?:rbw|bandwidth|\w*bandbreite)\W*(\d+(?:[.,]\d{1,2})?) ?(k?hz)"


def frequencies_hz(table: Table, column: Column, default_unit_hz: float | None = None) -> Floats:
    return in_hertz(*cells.scaled(table, column, hertz_per_unit, "frequency_unit", default=default_unit_hz))


def bandwidths_hz(table: Table) -> Floats:
    """NaN where the table does not say."""
    column = table.take(BANDWIDTH)
    if column is None:
        return np.full(len(table.rows), _title_bandwidth_hz(table))
    values = in_hertz(*cells.scaled(table, column, hertz_per_unit, may_be_empty=True))
    low, high = _POSSIBLE_BANDWIDTH_HZ
    if (impossible := (values < low) | (values > high)).any():
        index = int(impossible.argmax())
        raise table.error(f"{column.title!r} is {values[index]:g} Hz, which no receiver has", table.rows[index])
    if np.isfinite(values).any():
        doubt_cells(table, BANDWIDTH, lambda cell: fold(cell) in cells.NO_VALUE)
    return values


def title_detector(table: Table) -> str | None:
    """From a title such as 'Detector: average', unless the titles name several."""
    if DETECTOR not in table.kind.roles:
        return None
    names = set()
    for title in table.titles.values():
        for match in re.finditer(_DETECTOR_IN_A_TITLE, fold(title)):
            name, rest = split_detector(match[1] or match[2])
            names |= {name, split_detector(rest)[0]} - {None}
    return names.pop() if len(names) == 1 else None


def _title_bandwidth_hz(table: Table) -> float:
    """From a title such as 'RBW 9 kHz'. One that names several ranges with their bandwidths gives none."""
    if BANDWIDTH not in table.kind.roles:
        return np.nan
    found = set()
    for title in map(fold, table.titles.values()):
        for match in re.finditer(_BANDWIDTH_IN_A_TITLE, title):
            found.add((to_number(match[1]) or np.nan) * (hertz_per_unit(match[2]) or 1))
            if re.match(r"\s*(?:[/(]|and|und|or|oder|,? ?\d+ ?k?hz|below|above|up to|bis|ab)", title[match.end() :]):
                return np.nan
    return found.pop() if len(found) == 1 else np.nan
