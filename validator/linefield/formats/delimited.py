"""Splits lines of text into cells, by whichever separator they use."""

import csv
import re
from collections.abc import Callable, Iterable
from itertools import chain

from linefield.formats.numbers import to_number

_SPACES = " "
_NEVER_IN_A_NUMBER = ("\t", ";", "|")
_DELIMITERS = (*_NEVER_IN_A_NUMBER, ",", _SPACES)
_LONGEST_LINE = 100_000
"""Within the csv module's limit for one cell."""
_MOST_LINES_OF_A_ROW = 5
_SAMPLED_LINES = 60
_SAMPLED_CHARACTERS = 2000
_USUAL_SHARE = 0.7
"""Of the lines of data, at least this share has their delimiter."""


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    if delimiter == _SPACES:
        return _split_on_spaces
    return lambda line: next(csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True), [])


def _split_on_spaces(line: str) -> list[str]:
    """Keeps a unit with its name: `Frequency (Hz)`, `H / dBµA/m`, `30 m`."""
    glued = re.sub(r"\s+(?=[(\[/]|(?:m|[kMG]?Hz|dB\S*)(?:\s|$))|(?<=/)\s+", "\0", line.strip().lstrip("#%! "))
    # A header that is set in columns may have single spaces within its names.
    columns = re.split(r"\s{2,}", glued) if glued[:1].isalpha() and "  " in glued else glued.split()
    return [cell.replace("\0", " ").strip('"') for cell in columns]


def split_lines(lines: list[str], delimiter: str, quoted: bool) -> Iterable[list[str]]:
    if delimiter == _SPACES:
        return [[line] if re.match(r"\s*[#%!]\s*[-+]?\d", line) else _split_on_spaces(line) for line in lines]
    if not quoted:
        return (line.split(delimiter) for line in lines)
    rows: list[list[str]] = []
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            line_count = reader.line_num - len(rows)
            if line_count > _MOST_LINES_OF_A_ROW:
                raise csv.Error("a stray quote swallows the lines after it")
            rows.append(row)
            rows += [[] for _ in range(line_count - 1)]  # So that each row keeps the number of its line.
    except csv.Error:
        return list(map(_splitter(delimiter), lines))
    return rows


def find_delimiter(lines: list[str]) -> str:
    """The one that yields the most numbers and the fewest fragments of numbers."""
    if declared := re.match(r'"?sep=([\t;|,])', lines[0], re.IGNORECASE):
        return declared[1]
    sample = [line[:_SAMPLED_CHARACTERS] for line in lines[:: len(lines) // _SAMPLED_LINES + 1]]
    sample = [line for line in sample if re.match(r"""[\s"',;|]*[-+−]?[.,]?\d""", line)] or sample

    def score(delimiter: str) -> int:
        rows = [row for row in map(_splitter(delimiter), sample) if len(row) > 1]
        return len(rows) + sum(map(_score_of_cell, chain.from_iterable(rows)))

    # A comma inside numbers splits them into more numbers, so any other delimiter that works wins.
    for delimiter in _NEVER_IN_A_NUMBER:
        is_usual = sum(delimiter in line.strip() for line in sample) >= _USUAL_SHARE * len(sample)
        if is_usual and score(delimiter) > 0:
            return delimiter
    return max(_DELIMITERS, key=score)


def _score_of_cell(cell: str) -> int:
    """A number speaks for the delimiter that gave it, and other text with digits against it."""
    if not re.search(r"\d", cell):
        return 0
    without_unit = re.sub(r"\s*[^\W\d_][^\d;,|\t]*$", "", cell.strip())
    return 2 if to_number(without_unit) is not None else -1
