"""Gives each reading the factor of its own antenna, and the cables and amplifiers that go with it."""

import re
from collections import defaultdict
from pathlib import PurePosixPath

from linefield.campaign.starting.drafts import Draft
from linefield.campaign.starting.exports import Export
from linefield.findings import caution
from linefield.formats.conditions import ANTENNA_WORDS, Antenna, named
from linefield.formats.file_names import name_parts

_OF_ANY_TABLE = r"af|antenn\w*|\w*fa[ck]tor\w*|cal\w*|kal\w*|corr\w*|korr\w*|cable|kabel\w*|loss|\w*daempfung"
_AMPLIFIER = r"amp|verst|lna|gain"
_IN_THE_PATH = r"attenuator|d(?:ä|ae)mpfungsglied|limiter|filter"
_WHOLE_BAND = 0.99


def give_transducers(readings: list[Draft], factors: list[Export], corrections: list[Export]) -> None:
    rod_is_named = any(reading.is_rod for reading in readings)
    for reading in readings:
        if "transducers" in reading.logged:
            continue
        unit = reading.export.unit
        needs_a_factor = unit is None or unit.kind == "voltage"
        if needs_a_factor and factors:
            _give_the_factor(reading, factors, rod_is_named)
        own = _corrections_of(reading, corrections)
        if own and not needs_a_factor:
            reading.questions.append(caution("ask.included", files=[table.file for table in own]))
        else:
            reading.transducers += own


def _antenna_of(table: Export) -> Antenna | None:
    """An electric factor may be a loop's too."""
    if table.kind == "factor" and table.unit and not table.unit.electric:
        return "loop"
    said: Antenna | None = table.name.keys.get("antenna") or named(ANTENNA_WORDS, table.titles)
    return said


def _give_the_factor(reading: Draft, factors: list[Export], rod_is_named: bool) -> None:
    found = _narrowed(_of_its_antenna(reading, factors, rod_is_named), reading)
    if len(found) != 1:
        reading.questions.append(caution("ask.factor", files=[table.file for table in found or factors]))
        return
    reading.transducers.append(found[0])
    if _antenna_of(found[0]) == "rod" and not reading.has("antenna"):
        reading.keys["antenna"] = "rod"


def _of_its_antenna(reading: Draft, factors: list[Export], rod_is_named: bool) -> list[Export]:
    rods = [table for table in factors if _antenna_of(table) == "rod"]
    loops = [table for table in factors if _antenna_of(table) == "loop"]
    unknown = [table for table in factors if _antenna_of(table) is None]
    antennas = reading.export.own.get("antenna") or {reading.known.get("antenna")}
    if antennas == {"rod"}:
        return rods or unknown
    if len(antennas) > 1:  # One table with the readings of both.
        return []
    if antennas == {"loop"} or rod_is_named or reading.known.get("axis") in ("x", "y", "total"):
        return loops if loops and rod_is_named and not rods else loops + unknown
    if reading.has("axis") and loops and not _named_by(rods, factors, reading):
        return loops + unknown
    return factors


def _narrowed(tables: list[Export], reading: Draft) -> list[Export]:
    """By the words that the reading shares with a table, and then by their bands."""
    tables = _named_by(tables, tables, reading) or tables
    covering = [table for table in tables if reading.export.share_within(table) > _WHOLE_BAND]
    return covering or tables


def _named_by(tables: list[Export], among: list[Export], reading: Draft) -> list[Export]:
    """Those whose model the reading's name or its row of the log has, or else a word that only that table has."""
    logged = name_parts(reading.logged.get("antenna_name", ""))
    said = (*name_parts(reading.export.name.text), "/", *logged)
    whole = [table for table in tables if _holds(said, _model(table)) or _holds(_description(table), logged)]
    if whole:
        longest = max(len(_model(table)) for table in whole)
        return [table for table in whole if len(_model(table)) == longest or not _holds(said, _model(table))]

    def telling_words(table: Export) -> set[str]:
        others = {part for other in among if other is not table for part in _model(other)}
        return {part for part in _model(table) if len(part) > 2} - others

    return [
        table for table in tables if not telling_words(table).isdisjoint(name_parts(reading.export.name.rest) + logged)
    ]


def _model(table: Export) -> tuple[str, ...]:
    """'AF_HFH2-Z2.csv' is of an HFH2-Z2. A bare number or letter could be anything in another name."""
    parts = tuple(part for part in name_parts(PurePosixPath(table.file).stem) if not re.fullmatch(_OF_ANY_TABLE, part))
    return parts if len("".join(parts)) > 2 else ()


def _description(table: Export) -> tuple[str, ...]:
    return (*name_parts(PurePosixPath(table.file).stem), "/", *name_parts(table.titles))


def _holds(parts: tuple[str, ...], wanted: tuple[str, ...]) -> bool:
    return bool(wanted) and any(parts[start : start + len(wanted)] == wanted for start in range(len(parts)))


def _corrections_of(reading: Draft, corrections: list[Export]) -> list[Export]:
    """A cable and an amplifier lie in one path. Two cables may, or may each be for other readings."""
    antenna = "rod" if reading.is_rod else "loop"
    by_purpose = defaultdict(list)
    for table in corrections:
        if _antenna_of(table) in (antenna, None):
            purposes = [bool(re.search(words, table.file.lower())) for words in (_AMPLIFIER, _IN_THE_PATH)]
            by_purpose[tuple(purposes)].append(table)
    own = []
    for tables in by_purpose.values():
        found = _narrowed(tables, reading)
        if len(found) > 1:
            reading.questions.append(caution("ask.corrections", files=[table.file for table in found]))
        else:
            own += found
    return own
