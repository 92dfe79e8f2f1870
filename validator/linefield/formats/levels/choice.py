"""Which columns of a table hold its levels. What is not chosen here, or shown to repeat them, becomes a doubt."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from linefield.findings import doubt
from linefield.formats.levels import repetition
from linefield.formats.levels.places import has_places
from linefield.formats.quantities import DECIBEL, fold
from linefield.formats.tables import headers, labels
from linefield.formats.tables.cells import has_numbers
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import LEVEL, phrase, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import CORRECTION, GAIN, NOISE


def level_columns(table: Table) -> list[Column]:
    if table.context.level_column:
        columns = _named_column(table)
    else:
        columns = _candidates(table) or _last_resort(table)
        columns = repetition.without_raw_readings(table, columns)
        columns = _preferred(table, columns)
        columns = repetition.with_rods_apart(table, columns)
        columns = repetition.totals_or_axes(table, columns)
        if labels.names_the_headers(table) or any(column.conditions.stated() for column in columns):
            columns = labels.settle_headers(table, columns)
    _doubt_unknown_words(table, columns)
    for column in columns:
        table.uses[column.index] = LEVEL.name
    return columns


def _named_column(table: Table) -> list[Column]:
    """Each of the others is the spectrum of something else, unless it may be a correction."""
    named = [column for column in table.columns if column.stated_name == table.context.level_column]
    for column in table.columns:
        is_like_it = column.role in (None, LEVEL) and (column.unit is None) == (named[0].unit is None)
        if is_like_it and column.unit != DECIBEL:
            table.set_aside(column, "another spectrum")
    return named


def _candidates(table: Table) -> list[Column]:
    """A header such as 'Field conditions' only sounds like a level's."""
    columns = _without_blank_alternatives(table, table.having(LEVEL))
    return [column for column in columns if column.unit or not column.says.rest or has_numbers(table, column)]


def _without_blank_alternatives(table: Table, columns: list[Column]) -> list[Column]:
    """A form may have a column for the receiver's level and one for the field, of which one is filled in."""
    kinds = {column.unit.kind for column in columns if column.unit and any(table.cells(column))}
    if not kinds or any(column.conditions.stated() for column in columns):
        return columns
    return [column for column in columns if column.unit is None or column.unit.kind in kinds]


def _last_resort(table: Table) -> list[Column]:
    """Without a column that is headed like a level, the only one that can be it."""
    stated = [column for column in table.columns if column.role in (CORRECTION, GAIN) and column.meaning]
    if stated and table.kind.describes_equipment:
        first = min(stated, key=lambda column: column.unit in (None, DECIBEL))
        meaning = GAIN.name if first.role is GAIN else CORRECTION.name
        return [table.change(replace(first, role=LEVEL, meaning=meaning))]
    unknown = [column for column in table.columns if column.role is None and column.text and has_numbers(table, column)]
    noise = table.having(NOISE)
    if not noise and len(unknown) != 1:
        raise table.error(
            "no column of levels; head one like 'Level (dBµA/m)' or '30 m', "
            f"or state it with {table.statement((unknown or table.columns)[-1], LEVEL.name)}"
        )
    if noise and table.kind.needs_source_on:
        statement = table.statement(noise[0], LEVEL.name)
        table.findings.append(doubt("doubt.only_noise", column=noise[0].title, statement=statement))
    columns = [headers.as_level(column, table.kind) for column in noise or unknown]
    if noise:  # It has just been doubted, or is a noise sweep and may be headed so.
        columns = [column.with_conditions(state=None) for column in columns]
    return list(map(table.change, columns))


def _preferred(table: Table, candidates: list[Column]) -> list[Column]:
    """Narrows the candidates step by step. A step that would leave none is skipped, and a stated one always stays."""
    columns = list(candidates)

    def prefer(is_wanted: Callable[[Column], object]) -> None:
        if any(map(is_wanted, columns)):
            columns[:] = [column for column in columns if is_wanted(column) or column.meaning]

    if best := table.kind.best_level:
        prefer(lambda column: phrase(best).search(words_of(column.text)))
    if not table.kind.describes_equipment:
        rows_have_places = has_places(table)
        prefer(lambda column: column.conditions.is_placed != rows_have_places)
    prefer(lambda column: column.unit != DECIBEL)
    if not any(column.conditions.is_placed for column in columns):
        prefer(lambda column: not _is_other_s_parameter(column))
        prefer(lambda column: column.unit and column.unit.kind == "field")
        prefer(lambda column: column.unit or not column.says.rest)
    for column in candidates:
        if _is_other_s_parameter(column) and column not in columns:
            table.set_aside(column, "another S-parameter")
    return columns


def _is_other_s_parameter(column: Column) -> bool:
    return re.search(r"(?<![a-z])s(11|12|22)(?!\d)", fold(column.text)) is not None


def _doubt_unknown_words(table: Table, columns: list[Column]) -> None:
    """Whoever picks one of several traces by its number has read their headers."""
    are_alternatives = sum(not column.conditions.stated() for column in columns) > 1
    if are_alternatives and table.stated.trace is not None:
        return
    by_words = defaultdict(list)
    for column in columns:
        if column.says.rest:
            by_words[column.says.rest].append(column)
    for words, found in by_words.items():
        statement = table.statement(found[0], LEVEL.name)
        if len(found) > 1 and found[0].conditions.stated():
            statement = f'select = {{ header = "{words}" }}{table.option("select")}'
        table.findings.append(doubt("doubt.header", column=found[0].title, words=words, statement=statement))
