"""Splits lines of text into cells, by whichever separator they use."""

import csv
import re
from collections.abc import Callable, Iterable

from linefield.formats.numbers import to_number

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    if delimiter == _SPACES:
        return _split_on_spaces
    return lambda line: next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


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
            if reader.line_num - len(rows) > 5:
                raise csv.Error("a stray quote swallows the lines after it")
            rows += [row, *[[]] * (reader.line_num - len(rows) - 1)]
    except csv.Error:
        return list(map(_splitter(delimiter), lines))
    return rows


def find_delimiter(lines: list[str]) -> str:
    """The one that yields the most numbers and the fewest fragments of numbers."""
    if declared := re.match(r'"?sep=([\t;|,])', lines[0], re.IGNORECASE):
        return declared[1]
    sample = [line[:2000] for line in lines[:: len(lines) // 60 + 1]]
    sample = [line for line in sample if re.match(r"""[\s"',;|]*[-+−]?[.,]?\d""", line)] or sample

    def score(delimiter: str) -> int:
        rows = [row for row in map(_splitter(delimiter), sample) if len(row) > 1]
        cells = [cell.strip() for row in rows for cell in row if re.search(r"\d", cell)]
        numbers = [re.sub(r"\s*[^\W\d_][^\d;,|\t]*$", "", cell) for cell in cells]
        return sum(2 if to_number(cell) is not None else -1 for cell in numbers) + len(rows)

    # A comma inside numbers splits them into more numbers, so any other delimiter that works wins.
    for delimiter in _DELIMITERS[:3]:
        if sum(delimiter in line.strip() for line in sample) >= 0.7 * len(sample) and score(delimiter) > 0:
            return delimiter
    return max(_DELIMITERS, key=score)
