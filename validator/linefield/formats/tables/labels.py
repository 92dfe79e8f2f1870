"""Labels, which tell rows or columns apart in ways that only the user understands.

Two values are repeats only if nothing that matters tells them apart, or the user says so.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from linefield.findings import caution, note
from linefield.formats import conditions
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold
from linefield.formats.tables import extras
from linefield.formats.tables.columns import Column
from linefield.formats.tables.headers import names_column
from linefield.formats.tables.roles import words_of
from linefield.formats.tables.table import OpenQuestion, Table
from linefield.formats.tables.vocabulary import SIDE, STATE, STATUS
from linefield.units import Floats, Indices, Texts

HEADER = "header"
"""The name by which the user's options refer to the words in the levels' headers that were not understood."""


def apply_selection(table: Table) -> None:
    """Keeps the rows that `select` asks for. A column that the user names is a label, whatever its header."""
    stated = table.stated
    for column in _named(table, [*(stated.split_by or ()), *(stated.repeats or ())]):
        if column.role in (None, STATE, STATUS, SIDE):
            table.change(replace(column, role=extras.LABEL))
    for name, wanted in stated.select or ():
        for column in _named(table, [name]):
            _select(table, column, wanted)


def _select(table: Table, column: Column, wanted: str) -> None:
    cells = table.cells(column)
    kept = [row for row, cell in zip(table.rows, cells, strict=True) if _same(cell, wanted)]
    if not kept:
        raise table.error(f"select: {column.title!r} holds {some(cells)}, but not {wanted!r}")
    table.findings.append(caution("table.selected", column=column.title, value=wanted, rows=len(cells) - len(kept)))
    table.rows = kept
    state = conditions.named(conditions.STATE_WORDS, wanted)
    side = conditions.named(conditions.SIDE_WORDS, wanted)
    is_plain_word = to_number(wanted) is None and not state and not side
    if column.role is None or (column.role in (STATE, STATUS, SIDE) and is_plain_word):
        table.change(replace(column, role=extras.LABEL))


def series_names(table: Table) -> list[str | None]:
    columns = _named(table, table.stated.split_by or ())
    if not columns:
        return [None] * len(table.rows)
    names = [[f"{column.text} = {fold(cell)}" for cell in table.cells(column)] for column in columns]
    return [", ".join(parts) for parts in zip(*names, strict=True)]


def repeat_names(table: Table) -> Texts | str:
    """For each row, what its repeat is called in the columns that say so. Empty where they say nothing."""
    columns = dict.fromkeys([*table.having(extras.REPEAT), *_named(table, table.stated.repeats or ())])
    if not columns:
        return ""
    names = [[f"{column.text} {cell}" if cell else "" for cell in table.cells(column)] for column in columns]
    return np.array([", ".join(filter(None, parts)) for parts in zip(*names, strict=True)], dtype=object)


def require_true_repeats(table: Table, frequency_hz: Floats, groups: Iterable[Indices]) -> None:
    """Refuses rows at one place and frequency that differ in a label, or in a column that is not understood."""
    declared = _named(table, table.stated.repeats or ())
    unused = [column for column in table.columns if column.index not in table.uses and column not in declared]
    labels = [column for column in unused if column.role is None or column.role.is_label]
    remarks = [column for column in unused if column.role in (extras.COMMENT, extras.WEATHER)]
    if not labels and not remarks:
        return
    pairs = _repeated_rows(table, frequency_hz, groups)
    for column in labels:
        if difference := _first_difference(table, column, pairs):
            first, second = difference
            one, other = (table.sheet.cell(row, column.index)[:30] for row in difference)
            cause = f"lines {first + 1} and {second + 1} differ in {column.title!r} ({one!r}, {other!r})"
            raise _refusal(table, cause, column.title, one or other)
    differing = [column.quoted_title for column in remarks if _first_difference(table, column, pairs)]
    if differing:
        table.findings.append(note("table.repeats_differ", columns=differing))


def _repeated_rows(table: Table, frequency_hz: Floats, groups: Iterable[Indices]) -> list[tuple[int, int]]:
    pairs = []
    for group in groups:
        ordered = group[np.argsort(frequency_hz[group], kind="stable")]
        for place in np.flatnonzero(np.diff(frequency_hz[ordered]) == 0):
            pairs.append((table.rows[ordered[place]], table.rows[ordered[place + 1]]))
    return pairs


def _first_difference(table: Table, column: Column, pairs: list[tuple[int, int]]) -> tuple[int, int] | None:
    for first, second in pairs:
        if not _same(table.sheet.cell(first, column.index), table.sheet.cell(second, column.index)):
            return first, second
    return None


def names_the_headers(table: Table) -> bool:
    stated = table.stated
    return HEADER in map(fold, [*dict(stated.select or ()), *(stated.split_by or ()), *(stated.repeats or ())])


def settle_headers(table: Table, columns: list[Column]) -> list[Column]:
    """The columns of a wide table, once the user has said what the rest of their headers means."""
    stated = table.stated
    columns = _with_telling_point_names(columns)
    selected = [wanted for name, wanted in stated.select or () if fold(name) == HEADER]
    for wanted in selected:
        columns = _select_headers(table, columns, wanted)
    if HEADER in map(fold, stated.split_by or ()):
        return [_understood(column, series=column.says.rest) for column in columns]
    if selected or HEADER in map(fold, stated.repeats or ()):
        return [_understood(column) for column in columns]
    by_rest = defaultdict(list)
    for column in columns:
        by_rest[column.says.rest].append(column.title)
    if len(by_rest) > 1:
        one, other = sorted(by_rest, reverse=True)[:2]
        cause = f"the headers {by_rest[one][0]!r} and {by_rest[other][0]!r} differ in words that are not understood"
        raise _refusal(table, f"{cause} ({one!r}, {other!r})", HEADER, one)
    return columns


def _with_telling_point_names(columns: list[Column]) -> list[Column]:
    """The name of a point is harmless, unless it is all that tells two columns apart."""
    named = {(column.conditions, column.says.detector, column.says.point_name) for column in columns}
    unnamed = {(column.conditions, column.says.detector) for column in columns}
    if len(named) == len(unnamed):
        return columns
    rests = [f"{column.says.rest} {column.says.point_name}".strip() for column in columns]
    return [column.with_rest(rest) for column, rest in zip(columns, rests, strict=True)]


def _select_headers(table: Table, columns: list[Column], wanted: str) -> list[Column]:
    kept = [column for column in columns if words_of(column.says.rest) == words_of(wanted)]
    if not kept:
        rests = some([column.says.rest for column in columns])
        raise table.error(f"select: the headers have {rests}, but not {wanted!r}")
    table.findings.append(caution("table.selected_headers", value=wanted, columns=len(columns) - len(kept)))
    table.uses |= {column.index: "not selected" for column in columns if column not in kept}
    return kept


def _understood(column: Column, series: str | None = None) -> Column:
    return column.with_rest("").with_conditions(series=series)


def _refusal(table: Table, cause: str, name: str, value: str) -> OpenQuestion:
    return OpenQuestion(
        f"{table.sheet.path}: {cause}, so they are not taken for repeats. "
        f"Keep some with --select '{name}={value}', keep them apart with "
        f"--split-by '{name}', or declare them repeats with --repeats '{name}'; a campaign file has the keys "
        "select, split_by and repeats. If the column has a meaning that is known by another name, state it with "
        "'columns' (--column)",
    )


def _named(table: Table, names: Iterable[str]) -> list[Column]:
    columns = []
    for name in names:
        if fold(name) == HEADER:
            continue
        found = [column for column in table.columns if names_column(name, column.text, column.index)]
        if not found:
            raise table.error(f"no column is headed {name!r}; there are {some([c.text for c in table.columns])}")
        columns.append(found[0])
    return columns


def _same(first: str, second: str) -> bool:
    if first == second or fold(first) == fold(second):
        return True
    return to_number(first) is not None and to_number(first) == to_number(second)


def some(texts: list[str]) -> str:
    """The first few different ones, for a message."""
    return ", ".join(repr(text[:40]) for text in list(dict.fromkeys(texts))[:12])
