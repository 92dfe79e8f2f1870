"""How a kind of table declares its columns. A header has a role only if the role explains every one of its words."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal

from linefield.formats.quantities import UnitKind, fold

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_JOINING_WORDS = r"in|of|the|der|des"
NOTHING = "(?!)"
"""A pattern that never matches."""


def words_of(text: str) -> str:
    """The folded words of a text, without punctuation: 'Höhe [m]' gives 'hoehe m'."""
    text = re.sub(r"\bMW\b", "megawatt", text)  # Folding would make it a milliwatt.
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)
    folded = fold(text).translate(_UMLAUTS)
    return " ".join(re.findall(r"[^\W_]+|[%°]", folded.lstrip("#%! ")))


@cache
def phrase(pattern: str) -> re.Pattern[str]:
    """Finds the pattern as whole words, in what `words_of` gives."""
    return re.compile(rf"(?<!\S)(?:{pattern})(?!\S)")


def without(pattern: str, words: str) -> str:
    """The words that the pattern does not explain."""
    return " ".join(phrase(f"{pattern}|{_JOINING_WORDS}").sub(" ", words).split())


@dataclass(frozen=True)
class Role:
    name: str
    """As `inspect` shows it, and as `columns` takes it."""
    head: str
    """The header must have one of these phrases..."""
    also: str = NOTHING
    """...and may have these beside it, but nothing else."""
    units: tuple[UnitKind, ...] = ()
    """The kinds of a level's unit that the header may have."""
    quiet: str | None = None
    """If given, an unused column is harmless only while each cell is empty or says this, such as 'no' or 0."""
    is_label: bool = False
    """For an extra column: rows that differ in it may be of different things, so they are not taken for repeats."""

    def explains(self, words: str) -> bool:
        return phrase(self.head).search(words) is not None and not without(f"{self.head}|{self.also}", words)


LEVEL = Role("level", "level")
"""The values themselves. Their headers say more than a role can, and `level_headers` reads them."""
IGNORED = Role("ignore", "ignored?")


@dataclass(frozen=True)
class Kind:
    name: str
    first_column: tuple[Role, ...]
    """Each row of data has a number in a column with one of these roles, such as the frequency."""
    first_column_hint: str
    """A part of that column's header. It finds the header's row even where the header is not understood."""
    roles: tuple[Role, ...]
    """The other columns that it uses."""
    extras: tuple[Role, ...]
    """The columns that it knows and does not need."""
    example: str
    """For the message when a file has no such table."""
    level_words: str | None = None
    """What the header of a level may say, besides its unit and conditions. None if the kind has no levels."""
    level_names: str = NOTHING
    """What it may say beside those as a mere name, such as that of a conductor or of a cable."""
    best_level: str | None = None
    """Of several columns of levels, those with these words are the ones that are meant."""
    empty_levels: Literal["doubted", "left out", "refused", "kept"] = "left out"
    tolerates_numbers: bool = False
    """Whether an unknown column may hold numbers, as well as text, if its header hints at nothing that matters."""
    needs_source_on: bool = False
    """Whether a remark that the source was off is a doubt."""
    describes_equipment: bool = False
    """Whether a title such as '20 dB attenuator' names what the table is of, and so casts no doubt."""
    is_computed: bool = False
    """Whether the levels are a solver's. They may then be zero, and at any height."""
    every_row_is_data: bool = False
    """Whether a row counts even without a number in the first column, as where that holds degrees and minutes."""
    has_rows_of_text: bool = False
    """Whether a row may have no number at all. The header is then the row that has the most known words."""
    option_prefix: str | None = None
    """Of the command line's options for such a file. None if it is only ever named in a TOML file."""

    @property
    def all_roles(self) -> tuple[Role, ...]:
        return *self.first_column, *self.roles, *self.extras
