"""Turns findings into sentences. The sentences are in `templates/sentences`, one for each code."""

import string
import tomllib
from collections.abc import Iterable
from functools import cache
from typing import Any

from linefield.bundled import bundled
from linefield.findings import Finding
from linefield.quantities import (
    counted,
    format_band,
    format_distances,
    format_frequency,
    listed,
    share_in_percent,
    three_digits,
)


class _Formatter(string.Formatter):
    """Adds the formats that `format_field` lists, and `#noun` for a count."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Finding):
            return sentence(value)
        if format_spec.startswith("#"):
            return counted(value, format_spec[1:])
        match format_spec:
            case "hz":
                return format_frequency(value)
            case "exact":
                return format_frequency(value, 7)
            case "band":
                return format_band(*value)
            case "metres":
                return format_distances(value)
            case "rough":
                return three_digits(value)
            case "share":
                return share_in_percent(value)
            case "clauses":
                return "; ".join(map(sentence, value))
            case "span":
                return " to ".join(map(three_digits, value))
            case "all":
                return " ".join(map(sentence, value))
            case "commas":
                return ", ".join(self.format_field(item, "") for item in value)
            case "list":
                return listed(self.format_field(item, "") for item in value)
        return format(value, format_spec)


@cache
def sentences() -> dict[str, str]:
    return {
        f"{group}.{name}": " ".join(text.split())
        for path in sorted((bundled("templates") / "sentences" / "en").glob("*.toml"))
        for group, texts in tomllib.loads(path.read_text(encoding="utf-8")).items()
        for name, text in texts.items()
    }


def sentence(finding: Finding) -> str:
    text = _Formatter().vformat(sentences()[finding.code], (), finding.values)
    if not finding.files:
        return text
    more = f" and {counted(len(finding.files) - 1, 'more file')}" if len(finding.files) > 1 else ""
    return f"{finding.files[0]}{more}: {text}"


def worded(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(map(sentence, findings))
