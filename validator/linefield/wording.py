"""Turns findings into sentences, in the language that is spoken."""

import numbers
import string
from collections.abc import Iterable
from datetime import date
from typing import Any, Self

from linefield import quantities
from linefield.catalogue import term, wording_of
from linefield.findings import Finding, Severity
from linefield.language import ENGLISH, format_date, speaking


class OwnName(str):
    """A name that we make, such as that of a band or a place, and that results use as a key.

    As a string it is always English. A report words it anew from its finding.
    """

    finding: Finding

    def __new__(cls, finding: Finding) -> Self:
        made = super().__new__(cls, in_english(finding))
        made.finding = finding
        return made

    def __reduce__(self) -> tuple[type[Self], tuple[Finding]]:
        return type(self), (self.finding,)


def own_name(code: str, /, **values: Any) -> OwnName:
    return OwnName(Finding(code, Severity.NOTE, values))


def say(code: str, /, **values: Any) -> str:
    """The wording of something that is not a finding, such as a caption or a label."""
    return _Formatter().vformat(wording_of(code), (), values)


def sentence(finding: Finding) -> str:
    text = say(finding.code, **finding.values)
    if not finding.files:
        return text
    first, *others = finding.files
    if others:
        return say("quantity.about_files", file=first, others=len(others), text=text)
    return f"{in_words(first)}: {text}"


def in_english(finding: Finding) -> str:
    """For a table of data, which programs read."""
    with speaking(ENGLISH):
        return sentence(finding)


def worded(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(map(sentence, findings))


def in_words(value: Any, style: str = "") -> str:
    """Any value as a sentence would show it with this style."""
    return _Formatter().format_field(value, style)


class _Formatter(string.Formatter):
    """Adds these styles to Python's own.

    #row, #Zeile|Zeilen  a count with its noun         ?is|are  the word alone, by the count
    hz, exact            a frequency, to 4 or 7 digits band     two frequencies
    rough                three digits                  span     two numbers, as `1 to 2`
    share                per cent                      metres   distances, as `30, 60 m`
    list                 `a, b and c`                  commas   `a, b, c`
    clauses              `a; b; c`                     all      sentences one after the other
    term, terms          our fixed words, translated   typed    a number for a file, with a decimal point
    """

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion and isinstance(value, OwnName):
            value = sentence(value.finding)
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, OwnName):
            value = value.finding
        if isinstance(value, Finding):
            return sentence(value)
        if isinstance(value, date):
            return format_date(value)
        if format_spec.startswith("#"):
            return quantities.counted(value, format_spec[1:])
        if format_spec.startswith("?"):
            return quantities.by_count(value, format_spec[1:])
        match format_spec:
            case "hz":
                return quantities.format_frequency(value)
            case "exact":
                return quantities.format_frequency(value, 7)
            case "band":
                return quantities.format_band(*value)
            case "metres":
                return quantities.format_distances(value)
            case "rough":
                return quantities.three_digits(value)
            case "share":
                return quantities.share_in_percent(value)
            case "span":
                ends = [quantities.three_digits(end) for end in value]
                return quantities.format_span(*ends) if len(ends) == 2 else "".join(ends)
            case "clauses":
                return "; ".join(map(in_words, value))
            case "all":
                return " ".join(map(in_words, value))
            case "commas":
                return quantities.in_a_row(map(in_words, value))
            case "list":
                return quantities.listed(map(in_words, value))
            case "term":
                return term(str(value))
            case "terms":
                return quantities.listed(in_words(item, "term") for item in value)
            case "typed":
                return format(value, "g")
        if isinstance(value, numbers.Complex):
            return _number(value, format_spec)
        return format(value, format_spec)


def _number(value: Any, style: str) -> str:
    if style.endswith("%"):
        return quantities.format_percent(value, style[:-1] + "f")
    return quantities.format_number(value, style)
