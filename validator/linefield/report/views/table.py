"""A table of a report, with its cells already in words."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from linefield.catalogue import term
from linefield.wording import in_words, say

_MOST_ROWS_ON_ONE_PAGE = 14


class Cell(NamedTuple):
    text: str
    style: str = ""
    """Further classes of the style sheet."""
    small: str = ""
    """A second, smaller line."""
    link: str = ""


class Column(NamedTuple):
    title: str
    cell_of: Callable[[Any], Cell | str]
    style: str


class Line(NamedTuple):
    cells: list[Cell]
    heading: str
    """Stands above the line, across all columns."""
    detail: str
    """Stands below it, across all columns."""


class Fact(NamedTuple):
    """A row of a table that has its titles at the left."""

    label: str
    text: str
    steps: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """It is false if it has no lines, and is then not shown."""

    columns: Sequence[Column]
    lines: Sequence[Line]
    caption: str
    footnote: str

    def __bool__(self) -> bool:
        return bool(self.lines)

    @property
    def is_short(self) -> bool:
        return len(self.lines) <= _MOST_ROWS_ON_ONE_PAGE


def numbers(title: str, cell_of: Callable[[Any], Cell | str]) -> Column:
    return Column(title, cell_of, "n")


def words(title: str, cell_of: Callable[[Any], Cell | str]) -> Column:
    """Short ones, which stay on one line."""
    return Column(title, cell_of, "short")


def prose(title: str, cell_of: Callable[[Any], Cell | str]) -> Column:
    """Text of any length, such as the user's."""
    return Column(title, cell_of, "text")


def strong(text: str, small: str = "") -> Cell:
    return Cell(text, "strong", small)


def verdict_cell(verdict: str) -> Cell:
    return Cell(term(verdict), "verdict " + verdict.replace(" ", "-"))


def our_name(name: str) -> str:
    """A name that may be ours, such as that of a built-in rule, or else is the user's."""
    return term(in_words(name))


def table(
    items: Iterable[Any],
    columns: Sequence[Column],
    caption: str = "",
    *,
    most: int | None = None,
    heading_of: Callable[[Any], str] = lambda _: "",
    detail_of: Callable[[Any], str] = lambda _: "",
) -> Table:
    """A line for each item. Beyond `most`, a footnote says how many more results.json has."""
    items = list(items)
    shown = items[:most]
    lines = []
    last_heading = ""
    for item in shown:
        cells = [_cell(column, item) for column in columns]
        heading = heading_of(item)
        lines.append(Line(cells, heading if heading != last_heading else "", detail_of(item)))
        last_heading = heading
    return Table(columns, lines, caption, more_in_the_results(len(items) - len(shown)))


def more_in_the_results(count: int) -> str:
    return say("page.more", count=count) if count else ""


def at_most(texts: Sequence[str], most: int) -> list[str]:
    """The items of a list. If there are more, the last one says so."""
    if len(texts) <= most:
        return list(texts)
    return [*texts[:most], more_in_the_results(len(texts) - most)]


def _cell(column: Column, item: Any) -> Cell:
    content = column.cell_of(item)
    cell = content if isinstance(content, Cell) else Cell(content)
    return cell._replace(text=in_words(cell.text), style=f"{column.style} {cell.style}".strip())
