"""What a result has to say besides its numbers. Only `wording` turns a finding into a sentence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any


class Severity(IntEnum):
    NOTE = 1
    """Belongs in the record."""
    CAUTION = 2
    """Limits what the result shows, so it stands beside the verdict."""
    ALERT = 3
    """The result cannot be taken at face value."""


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    files: tuple[str, ...] = ()
    """The input files that it is about."""

    def about(self, file: str) -> "Finding":
        return Finding(self.code, self.severity, self.values, (file,))


def note(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.NOTE, values)


def caution(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.CAUTION, values)


def alert(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.ALERT, values)


def merged(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """One finding for all files that have the same."""
    found: dict[tuple[str, str], Finding] = {}
    for finding in findings:
        first = found.setdefault(key := (finding.code, repr(finding.values)), finding)
        found[key] = Finding(
            first.code, first.severity, first.values, tuple(dict.fromkeys(first.files + finding.files))
        )
    return tuple(found.values())


def most_severe_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -finding.severity)
