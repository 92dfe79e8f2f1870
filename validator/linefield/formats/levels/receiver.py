"""The frequency and the bandwidth of each row."""

import numpy as np

from linefield.formats.instruments.common import in_hertz
from linefield.formats.levels import titles
from linefield.formats.quantities import fold, hertz_per_unit
from linefield.formats.tables import cells
from linefield.formats.tables.account import doubt_cells
from linefield.formats.tables.columns import Column
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import BANDWIDTH
from linefield.units import Floats

_POSSIBLE_BANDWIDTH_HZ = 0.1, 1e7


def frequencies_hz(table: Table, column: Column, default_unit_hz: float | None = None) -> Floats:
    values, scales = cells.with_scales(table, column, hertz_per_unit, key="frequency_unit", default=default_unit_hz)
    return in_hertz(values, scales)


def bandwidths_hz(table: Table) -> Floats:
    """NaN where the table does not say."""
    if not table.having(BANDWIDTH):
        return np.full(len(table.rows), titles.bandwidth_hz(table))
    values = stated_bandwidths_hz(table)
    if np.isfinite(values).any():
        doubt_cells(table, BANDWIDTH, lambda cell: fold(cell) in cells.NO_VALUE)
    return values


def stated_bandwidths_hz(table: Table) -> Floats:
    """Those of the column alone."""
    column = table.take(BANDWIDTH)
    if column is None:
        return np.full(len(table.rows), np.nan)
    values = in_hertz(*cells.with_scales(table, column, hertz_per_unit, may_be_empty=True))
    low, high = _POSSIBLE_BANDWIDTH_HZ
    impossible = (values < low) | (values > high)
    if impossible.any():
        index = int(impossible.argmax())
        raise table.error(f"{column.title!r} is {values[index]:g} Hz, which no receiver has", table.rows[index])
    return values
