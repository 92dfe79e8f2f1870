"""Gives a column its role: from its whole header, or from what the user states with `columns`."""

import re
from contextlib import suppress
from dataclasses import replace

from linefield.formats.quantities import DECIBEL, Unit, fold, header_unit, level_unit, split_detector, split_unit
from linefield.formats.tables.columns import Column, LevelHeader
from linefield.formats.tables.level_headers import leading_number, names_a_length, read_level_header
from linefield.formats.tables.roles import IGNORED, LEVEL, Kind, Role, phrase, without, words_of
from linefield.formats.tables.vocabulary import CORRECTION, FREQUENCY, GAIN, NOISE

_LEVEL_HINT = (
    r"level|pegel|feld|field|\bampl|magnitude|value|wert|reading|fa[ck]tor|loss|gain|limit|grenz|^[hbe] ?[xyz]?$"
)
"""Without a unit, only a header with such a word can be a level's."""
_BEFORE_TRANSDUCERS = r"raw|roh\w*|uncorrected|unkorrigiert\w*"
_AFTER_TRANSDUCERS = (
    r"corrected|corr|korrigiert\w*|korr"
    r"|(?:incl|inkl|including)(?: (?:af|antenna|\w*fa[ck]tor|cable|kabel\w*|loss|corr\w*|korr\w*|and|und))+"
)


def describe(index: int, text: str, kind: Kind, metres_per_number: float | None = None) -> Column:
    """Raises ValueError where a header names a distance that cannot be read safely."""
    if role := role_of(text, kind):
        return Column(index, text, role, header_unit(text) if role.units else None)
    if kind.level_words and _may_be_a_level(text):
        return as_level(Column(index, text, None), kind, metres_per_number)
    return Column(index, text, None)


def role_of(text: str, kind: Kind) -> Role | None:
    text = re.sub(r"#$", " no", text)
    if fold(text) == "hz":  # Alone, it is the vertical field.
        return None
    unit, rest = split_unit(text)
    words = words_of(text)
    for role in kind.all_roles:
        if role.explains(words) or (unit and unit.kind in role.units and role.explains(words_of(rest))):
            return role
    return FREQUENCY if FREQUENCY in kind.first_column and _is_corner(text, kind) else None


def as_level(column: Column, kind: Kind, metres_per_number: float | None = None) -> Column:
    unit = header_unit(column.text)
    says = read_level_header(column.text, _level_words(kind, unit), metres_per_number)
    if re.fullmatch(kind.level_names, says.rest) and (kind.describes_equipment or _is_only(says.rest, column.text)):
        says = replace(says, rest="")
    return replace(column, role=LEVEL, unit=unit, says=says)


def _is_only(name: str, text: str) -> bool:
    """Beside a word such as 'Level', another one is no name, but may qualify it."""
    return words_of(split_detector(split_unit(text)[1])[1]) == name


def as_stated(index: int, text: str, meaning: str, kind: Kind, metres_per_number: float | None) -> Column:
    """A meaning is the name of a role, or any header that is understood. Raises ValueError for another."""
    own_unit = header_unit(text) if len(text) > 1 else None  # A lone A or T is a name, and no unit.
    stated_unit = level_unit(meaning) if len(meaning) > 1 else None
    if stated_unit and own_unit not in (None, DECIBEL, stated_unit):
        raise ValueError(f"columns: {text!r} is stated to be {meaning!r}, but its header has another unit")
    unit = stated_unit or own_unit
    if role := _stated_role(meaning, kind, unit):
        return Column(index, text, role, unit if role.units else None, meaning=meaning)
    says = read_level_header(meaning, _level_words(kind, unit), metres_per_number)
    if says.rest or not kind.level_words or not words_of(meaning):
        names = [role.name for role in (*kind.first_column, *kind.roles, IGNORED)]
        if kind.level_words:
            names = [LEVEL.name, CORRECTION.name, GAIN.name, *names]
        raise ValueError(f"columns: {meaning!r} is no meaning that a {kind.name} has; use {', '.join(names)}")
    with suppress(ValueError):  # The statement may be there because the header cannot be read.
        own = read_level_header(text, kind.level_words, metres_per_number)
        if role_of(text, kind) is NOISE:  # Stated to be a level, it is not one with the source off.
            own = replace(own, conditions=own.conditions._replace(state=None))
        says = _completed(says, own)
    return Column(index, text, LEVEL, unit=unit, says=says, meaning=meaning)


def _stated_role(meaning: str, kind: Kind, unit: Unit | None) -> Role | None:
    words = words_of(meaning)
    if IGNORED.explains(words):
        return IGNORED
    if kind.level_words and words in ("correction", "add", "subtract"):
        return GAIN if words == "subtract" else CORRECTION
    if unit and words in ("x", "y", "z"):
        return None  # With the unit of a level it is an axis, and not the distance x.
    for role in kind.all_roles:
        if words_of(role.name) == words:
            return role
    return role_of(meaning, kind)


def _completed(stated: LevelHeader, own: LevelHeader) -> LevelHeader:
    """What a header says of place and detector still holds, unless the statement says otherwise."""
    return replace(
        stated,
        conditions=own.conditions._replace(**stated.conditions.stated()),
        from_conductor=stated.from_conductor or (own.from_conductor and not stated.conditions.is_placed),
        detector=stated.detector or own.detector,
        bandwidth_hz=stated.bandwidth_hz or own.bandwidth_hz,
        quantity=stated.quantity or own.quantity,
    )


def _level_words(kind: Kind, unit: Unit | None) -> str:
    """'Raw' suits a receiver's level, which still gets its transducers. Of a field it says that they are missing."""
    stage = _BEFORE_TRANSDUCERS if unit and unit.kind == "voltage" else _AFTER_TRANSDUCERS
    return f"{kind.level_words}|{stage}"


def _may_be_a_level(text: str) -> bool:
    if level_unit(text) or re.search(r"(?<![a-z])db", fold(text)) or names_a_length(text) or leading_number(text):
        return True
    detector, rest = split_detector(fold(text))
    return re.search(_LEVEL_HINT, words_of(text)) is not None or (detector is not None and not words_of(rest))


def _is_corner(text: str, kind: Kind) -> bool:
    """A wide table's first header may also name what stands beside it: 'Frequency (kHz) / Level (dBµA/m)'."""
    first, *others = re.split(r"\s/\s|\\", text, maxsplit=1)
    if not others or not FREQUENCY.explains(words_of(first)):
        return False
    words = words_of(split_unit(others[0])[1])
    return not without(f"{kind.level_words}", phrase(r"[kc]?m|ft").sub(" ", words))


def names_column(name: str, text: str, index: int | None = None) -> bool:
    """A user names a column by its header, with or without the unit, or by its index as 'column 3'."""
    if index is not None and fold(name) == f"column {index + 1}":
        return True
    header = fold(text).lstrip("#%! ") or fold(text)
    before_brackets = re.split(r"\s*[\[(]|\s+/\s+", header)[0]
    without_unit = split_unit(header)[1].strip(" _/[]()")
    return fold(name) in {fold(text), header, before_brackets, without_unit} - {""}
