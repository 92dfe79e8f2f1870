"""What only a limit's table has: bands in place of single frequencies, and several classes in one table."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from linefield.findings import caution
from linefield.formats.kinds import FROM_FREQUENCY, TO_FREQUENCY
from linefield.formats.levels.receiver import frequencies_hz
from linefield.formats.quantities import fold, hertz_per_unit
from linefield.formats.tables.columns import Column
from linefield.formats.tables.extras import COMMENT
from linefield.formats.tables.labels import some
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import FREQUENCY
from linefield.units import Floats, Indices

_OPEN_ENDS_HZ = 9e3, 30e6
"""Where the first band starts or the last one ends, if the table leaves that open."""
_MOST_LABELS_COMPARED = 100


def band_edges_hz(table: Table) -> tuple[Floats, Floats | None]:
    """Each row's frequency, and where its band ends. That is None if the rows are the corners of a line."""
    upper = table.take(TO_FREQUENCY)
    start = table.take(FROM_FREQUENCY)
    lower = start or table.take(FREQUENCY)
    if lower and upper:
        return frequencies_hz(table, lower), frequencies_hz(table, upper, hertz_per_unit(lower.text))
    if lower and not start:
        return frequencies_hz(table, lower), None
    column = start or upper
    assert column is not None
    return _steps_hz(table, column, are_starts=start is not None)


def _steps_hz(table: Table, column: Column, are_starts: bool) -> tuple[Floats, Floats]:
    """With one edge given, each band reaches to the next row's."""
    given_hz = frequencies_hz(table, column)
    edges_hz = np.unique(given_hz)
    step = np.searchsorted(edges_hz, given_hz)
    lowest_hz, highest_hz = _OPEN_ENDS_HZ
    if are_starts:
        last_end_hz = max(highest_hz, edges_hz[-1])
        open_band = float(edges_hz[-1]), float(last_end_hz)
        from_hz = given_hz
        to_hz = np.append(edges_hz[1:], last_end_hz)[step]
    else:
        first_start_hz = min(lowest_hz, edges_hz[0])
        open_band = float(first_start_hz), float(edges_hz[0])
        from_hz = np.append(first_start_hz, edges_hz[:-1])[step]
        to_hz = given_hz
    table.findings.append(caution("table.open_band", column=column.title, band=open_band))
    return from_hz, to_hz


def require_one_class(table: Table, from_hz: Floats, to_hz: Floats, groups: Iterable[Indices]) -> None:
    """Refuses rows that a label tells apart and that span the same frequencies, such as classes A and B."""
    for column in table.columns:
        is_label = column.role is None or column.role.is_label
        if column.index in table.uses or not (is_label or column.role is COMMENT):
            continue
        cells = table.cells(column)
        for group in groups:
            by_label = defaultdict[str, set[float]](set)
            for index in group.tolist():
                by_label[fold(cells[index])] |= {from_hz[index], to_hz[index]}
            if _overlap(list(by_label.values()), is_label):
                raise table.question(
                    f"holds a limit for each {column.title!r}: {some(cells)}. Choose one with "
                    f'select = {{ "{column.title}" = "{cells[0]}" }}{table.option("select")}'
                )


def _overlap(labels_hz: list[set[float]], is_label: bool) -> bool:
    """A comment may recur along one line, so comments count only if they share several frequencies."""
    spanning = [frequencies for frequencies in labels_hz if len(frequencies) > 1]
    for first, second in combinations(spanning[:_MOST_LABELS_COMPARED], 2):
        share_a_band = max(min(first), min(second)) < min(max(first), max(second))
        if len(first & second) > 1 or (is_label and share_a_band):
            return True
    return False
