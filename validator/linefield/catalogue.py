"""All wording of results and reports, by code. It is read from `templates/sentences`, a folder for each language."""

import tomllib
from functools import cache

from linefield.bundled import bundled
from linefield.language import ENGLISH, Language, spoken


@cache
def sentences(language: Language = ENGLISH) -> dict[str, str]:
    found = {}
    for path in sorted((bundled("templates") / "sentences" / language).glob("*.toml")):
        groups = tomllib.loads(path.read_text(encoding="utf-8"))
        for group, texts in groups.items():
            for name, text in texts.items():
                # Only line breaks are layout. A space that does not break is meant.
                found[f"{group}.{name}"] = " ".join(line.strip(" ") for line in text.strip(" \n").splitlines())
    return found


def wording_of(code: str) -> str:
    """The wording in the language that is spoken, with its fields still open."""
    return sentences(spoken())[code]


def term(word: str) -> str:
    """One of our fixed words, such as a verdict or a detector. Any other word is the user's, and stays as it is."""
    return sentences(spoken()).get(f"term.{word}", word)
