"""Writes what was inferred as a campaign file, with a pattern wherever one says the same as a list would."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from linefield.bundled import bundled
from linefield.campaign.entries.patterns import FIELDS, NamePattern, keys_of
from linefield.campaign.starting.drafts import OPEN, Draft
from linefield.campaign.starting.exports import Export, ExportKind
from linefield.campaign.starting.inference import Inference
from linefield.formats.file_names import Token
from linefield.wording import worded

_LABELS = ("position", "band")
"""These are of use only as fields of a pattern."""
_SPELT_OUT = (("antenna",), ("antenna", "state"), ("antenna", "state", "band"))
"""The keys that are no fields, in turn. Files that differ in them may need other factors, monitors or noise."""
_WHERE_IT_BELONGS: dict[ExportKind, str] = {
    "limit": "is a limit line: name it under [limit]",
    "probe": "is of a current probe or a monitor: list it in a monitor's transducers",
    "sounding": "is a sounding: name it under [ground] in the site",
    "unread": "was not read:",
}


def template(name: str) -> str:
    return (bundled("templates") / "init" / name).read_text(encoding="utf-8")


def campaign_text(keys: dict[str, Any], readings: list[str]) -> str:
    """`keys` are those of the template. One that is None stands there as a comment."""
    lines = {key: f"{key} = {toml(value)}" for key, value in keys.items() if value is not None}
    examples = {"log": '# log = "log.xlsx"', "noise": '# noise = "noise.dat"', "ignore": '# ignore = ["old"]'}
    indented = "\n".join(f"    {reading}" for reading in readings)
    return template("campaign.toml").format(**examples | lines, readings=indented)


def toml(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, str):
        return f'"{_escaped(value)}"'
    return f"{value:.10g}"


def _escaped(text: str) -> str:
    """TOML escapes as JSON does, and the character DEL too. A file's name may hold bytes that are no text."""
    encodable = text.encode(errors="replace").decode()
    return json.dumps(encodable, ensure_ascii=False)[1:-1].replace("\x7f", "\\u007f")


def inferred_text(inference: Inference, title: str, site: str, is_a_whole_folder: bool) -> str:
    shared = _shared_files(inference.readings)
    keys: dict[str, Any] = {
        "title": title,
        "provenance": "synthetic" if any(export.synthetic for export in inference.exports) else "measured",
        "scenario": site,
        "reference_distance_m": inference.reference_distance_m,
        "log": _the_log(inference.logs),
        "transducers": shared["transducers"],
        "noise": shared["noise"] or None,
        "ignore": [] if is_a_whole_folder else None,
    }
    return campaign_text(keys, [*_entries(inference, shared), *_comments(inference)])


def _shared_files(drafts: list[Draft]) -> dict[str, tuple[str, ...]]:
    """For the top of the campaign: the most usual transducers, and the noise if it is the same for all."""
    chains = Counter(_files(draft.transducers) for draft in drafts if "transducers" not in draft.logged)
    noises = {_files(draft.noise) for draft in drafts}
    return {
        "transducers": max(chains, key=lambda chain: chains[chain], default=()),
        "noise": noises.pop() if len(noises) == 1 else (),
    }


def _the_log(logs: list[Export]) -> str | None:
    if len(logs) > 1:
        return OPEN
    return logs[0].file if logs else None


def _files(exports: list[Export]) -> tuple[str, ...]:
    return tuple(export.file for export in exports)


def _entries(inference: Inference, shared: dict[str, tuple[str, ...]]) -> Iterator[str]:
    names = list(_files(inference.exports))
    left = inference.readings
    for spelt_out in _SPELT_OUT:
        alike = defaultdict(list)
        for draft in left:
            fields = _fields(draft, spelt_out)
            pattern = _pattern_of(draft.export, fields)
            entry = toml({"files": pattern} | _keys(draft, shared, fields))
            alike[pattern, entry].append(draft)
        left = []
        for (pattern, entry), drafts in alike.items():
            if len(drafts) > 1 and _says_the_same(pattern, drafts, names):
                yield f"{entry},  # {len(drafts)} files"
            else:
                left += drafts
    for draft in sorted(left, key=lambda draft: draft.export.file):
        keys = {key: value for key, value in _keys(draft, shared, []).items() if key not in _LABELS}
        problem = f"  # not read: {_escaped(draft.export.problem)}" if draft.export.problem else ""
        yield f"{toml({'file': draft.export.file} | keys)},{problem}"


def _fields(draft: Draft, spelt_out: tuple[str, ...]) -> list[Token]:
    """The parts of its name that a field is to stand for."""
    tokens = draft.export.name.tokens
    counts = Counter(token.key for token in tokens)
    usable = [token for token in tokens if token.span and counts[token.key] == 1 and token.key in FIELDS]
    return [token for token in usable if draft.keys.get(token.key) == token.value and token.key not in spelt_out]


def _with_fields(export: Export, fields: list[Token]) -> list[str]:
    """Its name in pieces: text, a field, text, and so on."""
    text = export.name.text
    pieces = []
    done = 0
    for (start, end), key in sorted((token.span, token.key) for token in fields if token.span):
        pieces += [text[done:start], f"{{{key}}}"]
        done = end
    return [*pieces, text[done:]]


def _pattern_of(export: Export, fields: list[Token]) -> str:
    """Stars stand for dates and running numbers, which have at least three digits."""
    return "".join(re.sub(r"\d[-_.\d]+\d", "*", piece) for piece in _with_fields(export, fields))


def _keys(draft: Draft, shared: dict[str, tuple[str, ...]], fields: list[Token]) -> dict[str, Any]:
    """Those that neither these fields nor the top of the campaign give."""
    text = draft.export.name.text
    spelt = {token.key: text[slice(*token.span)] for token in fields if token.span}

    def name(export: Export) -> str:
        """Of a companion, with a field for each part that it shares with the reading's name."""
        own = export.name
        same = [one for one in own.tokens if one.span and spelt.get(one.key) == own.text[slice(*one.span)]]
        return "".join(_with_fields(export, same)) if same else export.file

    keys = {key: value for key, value in draft.keys.items() if key not in spelt}
    if draft.monitor and draft.monitor_noise:
        keys["monitor"] = {"file": name(draft.monitor), "noise": name(draft.monitor_noise)}
    elif draft.monitor:
        keys["monitor"] = name(draft.monitor)
    for key, exports in (("noise", draft.noise), ("transducers", draft.transducers)):
        if _files(exports) != shared[key] and key not in draft.logged:
            keys[key] = list(map(name, exports))
    if draft.questions:
        keys["question"] = " ".join(worded(draft.questions))
    return keys


def _says_the_same(text: str, drafts: list[Draft], names: list[str]) -> bool:
    """Whether the pattern finds these files and no others, and reads in each what its name was taken to say."""
    if any(OPEN in draft.keys.values() for draft in drafts):  # Each needs its own answer.
        return False
    try:
        pattern = NamePattern(text)
        if set(filter(pattern.fits, names)) != {draft.export.file for draft in drafts}:
            return False
        return all(_reads_its_keys(pattern, draft) for draft in drafts)
    except ValueError:
        return False


def _reads_its_keys(pattern: NamePattern, draft: Draft) -> bool:
    found = pattern.match(draft.export.file)
    return found is not None and keys_of(found).items() <= draft.keys.items()


def _comments(inference: Inference) -> Iterator[str]:
    for export in inference.exports:
        if export.kind in _WHERE_IT_BELONGS:
            yield f"# {toml(export.file)} {_WHERE_IT_BELONGS[export.kind]} {_escaped(export.problem)}".rstrip()
    for export in inference.left_over:
        yield f"# ? {toml(export.file)} is named like a monitor or a noise sweep, and fits no reading"
