"""TOML input files."""

import re
import tomllib
from pathlib import Path
from typing import Any

from linefield.errors import InputError
from linefield.formats.text import read_text
from linefield.model.sections import T, parse_document

_MAX_KEY_PARTS = 40
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MAX_KEY_PARTS}}}""")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if deep := _DEEP_KEY.search(text):  # The parser's memory grows with the square of a key's parts.
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"{path}: line {line}: a dotted key is past the limit of {_MAX_KEY_PARTS} parts")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error


def load_document(model: type[T], path: Path) -> T:
    return parse_document(model, read_toml(path), str(path))
