"""Doubts about a file whose name says something that its reading does not have."""

import re
from collections.abc import Iterator
from typing import Any

from linefield.campaign.entries.logged import DEFAULT_KEYS, is_about_the_same_distance, with_side
from linefield.campaign.entries.patterns import wildcard_spans
from linefield.campaign.manifest import Manifest, Reading
from linefield.findings import Finding, doubt
from linefield.formats.file_names import FileName, warning_words

_NO_DEFAULT = ("height_m", "along_m")
_CHECKED = ("distance_m", "axis", *DEFAULT_KEYS, *_NO_DEFAULT)


def doubts_about_the_name(
    reading: Reading, name: FileName, found: re.Match[str] | None, is_listed: bool, manifest: Manifest
) -> Iterator[Finding]:
    """`found` is the match of its pattern. What a user has spelt out, in a pattern or as a file, has been seen."""
    if is_listed:
        unseen = []
    elif found:
        unseen = wildcard_spans(found)
    else:  # Only the log names it.
        unseen = [(0, len(name.text))]
    given = with_side({"antenna": manifest.antenna} | reading.model_dump(exclude_none=True))
    unseen_keys = name.keys_within(unseen)
    for key, value in with_side(name.keys).items():
        if key in _CHECKED and _is_unread(key, value, given, is_unseen=key in unseen_keys):
            yield doubt("entry.unread", key=key, value=value)
    if name.is_monitor and reading.monitor is None:
        yield doubt("entry.monitor")
    if words := warning_words(" ".join(name.rest[start:end] for start, end in unseen)):
        yield doubt("entry.warning", words=words)


def _is_unread(key: str, named: Any, given: dict[str, Any], is_unseen: bool) -> bool:
    if given.get(key) is None:
        has_it_from_coordinates = "latitude_deg" in given and key in ("side", "along_m")
        has_a_default = key in DEFAULT_KEYS or key in _NO_DEFAULT
        return has_a_default and named != DEFAULT_KEYS.get(key) and not has_it_from_coordinates
    if key == "distance_m":  # A length in a name is only guessed to be the distance.
        is_another_length = named in map(given.get, _NO_DEFAULT)
        return is_unseen and not is_about_the_same_distance(given[key], named) and not is_another_length
    return is_unseen and named != given[key]
