"""Labels that we do not understand: unused columns, and the rest of a header.

Two values are repeats only if nothing but time tells them apart, or the user says so.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from linefield.errors import InputError
from linefield.findings import caution, note
from linefield.formats import conditions
from linefield.formats.numbers import to_number
from linefield.formats.quantities import fold
from linefield.formats.tables.headers import Column
from linefield.formats.tables.layout import Layout
from linefield.units import Floats, Indices

HEADER = "header"
"""The name by which the user's options refer to the rest of the levels' headers."""


class UnsettledLabel(InputError):
    """Only the user can say what a label means."""


def apply_selection(layout: Layout) -> None:
    """Keeps the rows that `select` asks for. A column that the user names is a label, whatever its header."""
    hints = layout.stated
    for column in _named(layout, [*(hints.split_by or ()), *(hints.repeats or ())]):
        if column.role in ("state", "status", "side", "count", "derived"):
            layout.columns[layout.columns.index(column)] = replace(column, role="other")
    for name, wanted in hints.select or ():
        for column in _named(layout, [name]):
            cells = layout.cells(column)
            kept = [row for row, cell in zip(layout.rows, cells, strict=True) if _same(cell, wanted)]
            if not kept:
                raise layout.sheet.error(
                    layout.header, f"select: {column.text!r} holds {_some(cells)}, but not {wanted!r}"
                )
            layout.findings.append(
                caution("table.selected", column=column.text, value=wanted, rows=len(cells) - len(kept))
            )
            layout.rows = kept
            if column.role in ("state", "side") and to_number(wanted) is None and not _has_meaning(wanted):
                layout.columns[layout.columns.index(column)] = replace(column, role="other")


def series_names(layout: Layout) -> list[str | None]:
    columns = _named(layout, layout.stated.split_by or ())
    if not columns:
        return [None] * len(layout.rows)
    cells = zip(*map(layout.cells, columns), strict=True)
    return [", ".join(f"{c.text} = {fold(cell)}" for c, cell in zip(columns, row, strict=True)) for row in cells]


def require_true_repeats(layout: Layout, frequency_hz: Floats, groups: Iterable[Indices]) -> None:
    """Refuses rows at one place and frequency that differ in a column which is not used."""
    declared = _named(layout, layout.stated.repeats or ())
    unused = [column for column in layout.having("other") + layout.having("status") if column not in declared]
    if not unused:
        return
    cells = [layout.cells(column) for column in unused]
    for rows in groups:
        rows = rows[np.argsort(frequency_hz[rows], kind="stable")]
        for place in np.flatnonzero(np.diff(frequency_hz[rows]) == 0).tolist():
            first, second = rows[place : place + 2].tolist()
            if differing := [
                (c.text, v[first], v[second])
                for c, v in zip(unused, cells, strict=True)
                if not _same(v[first], v[second])
            ]:
                name, one, other = differing[0]
                cause = f"lines {layout.rows[first] + 1} and {layout.rows[second] + 1} differ only in "
                cause += " and ".join(
                    f"{text or 'a column without a header'!r} ({a[:30]!r}, {b[:30]!r})" for text, a, b in differing[:4]
                )
                raise _refusal(layout, cause, name, one or other)


def settle_headers(layout: Layout, columns: list[Column]) -> list[Column]:
    """The columns of a wide table, once the user has said what the rest of their headers means."""
    hints = layout.stated
    # The name of a point is harmless, unless it is all that tells two columns apart.
    named = {(column.conditions, column.detector, column.point_name) for column in columns}
    if len(named) > len({name[:2] for name in named}):
        columns = [replace(column, rest=f"{column.rest} {column.point_name}".strip()) for column in columns]
    for wanted in (value for name, value in hints.select or () if fold(name) == HEADER):
        kept = [column for column in columns if column.rest == fold(wanted)]
        if not kept:
            raise layout.sheet.error(
                layout.header, f"select: the headers have {_some([c.rest for c in columns])}, but not {wanted!r}"
            )
        layout.findings.append(caution("table.selected_headers", value=wanted, columns=len(columns) - len(kept)))
        columns = kept
    if HEADER in map(fold, hints.split_by or ()):
        return [replace(column, conditions=column.conditions._replace(series=column.rest)) for column in columns]
    by_rest = defaultdict(list)
    for column in columns:
        by_rest[column.rest].append(column.text)
    if len(by_rest) > 1 and HEADER not in map(fold, hints.repeats or ()):
        (one, first), (other, second) = sorted(by_rest.items(), reverse=True)[:2]
        cause = (
            f"the headers {first[0]!r} and {second[0]!r} differ in words that are not understood ({one!r}, {other!r})"
        )
        raise _refusal(layout, cause, HEADER, one)
    if rests := [rest for rest in by_rest if rest]:
        layout.findings.append(note("table.header_rest", words=[repr(rest) for rest in rests]))
    return columns


def _refusal(layout: Layout, cause: str, name: str, value: str) -> InputError:
    return UnsettledLabel(
        f"{layout.sheet.path}: {cause}, so they are not taken for repeats. "
        f"Keep some with --select '{name}={value}', keep them apart with "
        f"--split-by '{name}', or declare them repeats with --repeats '{name}'; a campaign file has the keys "
        "select, split_by and repeats",
    )


def _named(layout: Layout, names: Iterable[str]) -> list[Column]:
    columns = []
    for name in names:
        if fold(name) == HEADER:
            continue
        found = [
            column for column in layout.columns if fold(name) in (fold(column.text), fold(column.text).split(" (")[0])
        ]
        if not found:
            raise layout.sheet.error(
                layout.header, f"no column is headed {name!r}; there are {_some([c.text for c in layout.columns])}"
            )
        columns.append(found[0])
    return columns


def _has_meaning(text: str) -> bool:
    return bool(conditions.named(conditions.STATE_WORDS, text) or conditions.named(conditions.SIDE_WORDS, text))


def _same(first: str, second: str) -> bool:
    return (
        first == second
        or fold(first) == fold(second)
        or (to_number(first) is not None and to_number(first) == to_number(second))
    )


def _some(texts: list[str]) -> str:
    return ", ".join(repr(text[:30]) for text in list(dict.fromkeys(texts))[:12])
