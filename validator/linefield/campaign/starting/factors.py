"""Gives each reading the factor of its own antenna, and the cables and amplifiers that go with it."""

import re
from collections import defaultdict
from pathlib import PurePosixPath

from linefield.campaign.starting.drafts import Draft
from linefield.campaign.starting.exports import Export
from linefield.findings import caution
from linefield.formats.conditions import ANTENNA_WORDS, Antenna, named
from linefield.formats.file_names import name_parts

Parts = tuple[str, ...]
_OF_ANY_TABLE = r"af|antenn\w*|\w*fa[ck]tor\w*|cal\w*|kal\w*|corr\w*|korr\w*|cable|kabel\w*|loss|\w*daempfung"
_AMPLIFIER = r"amp|verst|lna|gain"
_SELDOM_USED = r"attenuator|d(?:ä|ae)mpfungsglied|limiter|filter"
_WHOLE_BAND = 0.99
_SHORTEST_MODEL = 3
"""In letters. A bare number or letter could be anything in another name."""


def give_transducers(readings: list[Draft], factors: list[Export], corrections: list[Export]) -> None:
    antennas = {reading.known.get("antenna") for reading in readings}
    for reading in readings:
        if "transducers" in reading.logged:
            continue
        unit = reading.export.unit
        needs_a_factor = unit is None or unit.kind == "voltage"
        if needs_a_factor and factors:
            _give_the_factor(reading, [table for table in factors if table.may_serve(reading.export)], antennas)
        own = _corrections_of(reading, [table for table in corrections if table.may_serve(reading.export)])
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


def _give_the_factor(reading: Draft, factors: list[Export], antennas: set[str | None]) -> None:
    found = _narrowed(_of_its_antenna(reading, factors, antennas), reading)
    if len(found) != 1 or _is_of_another_model(found[0], reading):
        reading.questions.append(caution("ask.factor", files=[table.file for table in found or factors]))
        return
    reading.transducers.append(found[0])
    if _antenna_of(found[0]) == "rod" and not reading.has("antenna"):
        reading.keys["antenna"] = "rod"


def _of_its_antenna(reading: Draft, factors: list[Export], antennas: set[str | None]) -> list[Export]:
    """`antennas` are those that the folder's readings name. A table that names none is of the one that has no other."""
    rods = [table for table in factors if _antenna_of(table) == "rod"]
    loops = [table for table in factors if _antenna_of(table) == "loop"]
    unnamed = [table for table in factors if _antenna_of(table) is None]
    has_both_antennas = "rod" in antennas and len(antennas) > 1
    own = reading.export.own.get("antenna") or {reading.known.get("antenna")}
    if len(own) > 1:  # One table has the readings of both.
        return []
    if own == {"rod"}:
        if rods:
            return rods
        unnamed_may_be_the_loops = has_both_antennas and not loops
        return [] if unnamed_may_be_the_loops else unnamed
    if has_both_antennas and not rods:
        return loops

    # A rod has no axis but z.
    is_surely_a_loop = own == {"loop"} or has_both_antennas or reading.known.get("axis") in ("x", "y", "total")
    is_likely_a_loop = reading.has("axis") and bool(loops) and not _named_by(rods, factors, reading)
    return loops + unnamed if is_surely_a_loop or is_likely_a_loop else factors


def _is_of_another_model(table: Export, reading: Draft) -> bool:
    """Both the log and the table's name have a model's number, and they share none."""
    logged = {part for part in _logged_antenna(reading) if part.isdigit()}
    own = {part for part in _model(table) if part.isdigit()}
    return bool(logged and own) and logged.isdisjoint(own | set(name_parts(table.titles)))


def _narrowed(tables: list[Export], reading: Draft) -> list[Export]:
    """By the words that the reading shares with a table, and then by their bands."""
    tables = _named_by(tables, tables, reading) or tables
    covering = [table for table in tables if reading.export.share_within(table) > _WHOLE_BAND]
    return covering or tables


def _named_by(tables: list[Export], rivals: list[Export], reading: Draft) -> list[Export]:
    """The first of three signs that any table has."""
    in_the_name = name_parts(reading.export.name.text)
    logged = _logged_antenna(reading)

    # Its whole model is named. Of 'Loop' and 'Loop B' that is the longer.
    named_whole = [table for table in tables if _holds(in_the_name, _model(table)) or _holds(logged, _model(table))]
    longest = max((len(_model(table)) for table in named_whole), default=0)
    by_model = [table for table in named_whole if len(_model(table)) == longest]
    # Its name or its titles hold the antenna of the log.
    by_the_log = [table for table in tables if _holds(_stem(table), logged) or _holds(name_parts(table.titles), logged)]
    # A word is named that no rival has, such as a serial number.
    said = {*name_parts(reading.export.name.rest), *logged}
    by_a_word = [table for table in tables if said & _telling_words(table, rivals)]
    return by_model or by_the_log or by_a_word


def _logged_antenna(reading: Draft) -> Parts:
    return name_parts(reading.logged.get("antenna_name", ""))


def _telling_words(table: Export, rivals: list[Export]) -> set[str]:
    of_rivals = {part for rival in rivals if rival is not table for part in _model(rival)}
    return {part for part in _model(table) if len(part) >= _SHORTEST_MODEL} - of_rivals


def _stem(table: Export) -> Parts:
    return name_parts(PurePosixPath(table.file).stem)


def _model(table: Export) -> Parts:
    """'AF_HFH2-Z2.csv' is of an HFH2-Z2."""
    parts = tuple(part for part in _stem(table) if not re.fullmatch(_OF_ANY_TABLE, part))
    return parts if len("".join(parts)) >= _SHORTEST_MODEL else ()


def _holds(parts: Parts, wanted: Parts) -> bool:
    return bool(wanted) and any(parts[start : start + len(wanted)] == wanted for start in range(len(parts)))


def _corrections_of(reading: Draft, corrections: list[Export]) -> list[Export]:
    """A cable and an amplifier lie in one path. Two cables may, or may each be for other readings."""
    antenna = "rod" if reading.is_rod else "loop"
    by_purpose = defaultdict(list)
    for table in corrections:
        if _antenna_of(table) in (antenna, None):
            by_purpose[_purpose(table)].append(table)
    own = []
    for purpose, tables in by_purpose.items():
        found = _narrowed(tables, reading)
        if len(found) > 1 or purpose == "seldom used":
            reading.questions.append(caution("ask.corrections", files=[table.file for table in found]))
        else:
            own += found
    return own


def _purpose(table: Export) -> str:
    name = PurePosixPath(table.file).name.lower()
    if re.search(_SELDOM_USED, name):
        return "seldom used"
    return "amplifier" if re.search(_AMPLIFIER, name) else "cable"
