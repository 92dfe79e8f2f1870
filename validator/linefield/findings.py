"""What a result has to say besides its numbers. Only `wording` turns a finding into a sentence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, NamedTuple, Self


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

    def about(self, file: str) -> Self:
        return replace(self, files=(file,))


class Gap(NamedTuple):
    """Where a table has a row and no level."""

    frequency_hz: float
    distance_m: float | None = None


@dataclass(frozen=True)
class Doubt(Finding):
    """Something in a file that could change a level. It blocks a pass, and its sentence names the way out."""

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """Not empty if the doubt is only that levels are missing. The other levels are then sound."""
        return tuple(self.values.get("gaps", ()))


def note(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.NOTE, values)


def caution(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.CAUTION, values)


def alert(code: str, **values: Any) -> Finding:
    return Finding(code, Severity.ALERT, values)


def doubt(code: str, **values: Any) -> Doubt:
    return Doubt(code, Severity.ALERT, values)


def cautions_among(findings: Iterable[Finding]) -> list[Finding]:
    """All that are more than a note."""
    return [finding for finding in findings if finding.severity > Severity.NOTE]


def notes_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == Severity.NOTE]


def doubts_among(findings: Iterable[Finding]) -> list[Doubt]:
    return [finding for finding in findings if isinstance(finding, Doubt)]


def level_doubts_among(findings: Iterable[Finding]) -> list[Doubt]:
    """Those about the levels that are there, and not about missing ones."""
    return [found for found in doubts_among(findings) if not found.gaps]


def without_doubts(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if not isinstance(finding, Doubt)]


def merged(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """One finding for all files that have the same."""
    found: dict[tuple[str, str], Finding] = {}
    for finding in findings:
        key = finding.code, repr(finding.values)
        first = found.setdefault(key, finding)
        found[key] = replace(first, files=tuple(dict.fromkeys(first.files + finding.files)))
    return tuple(found.values())


def most_severe_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -finding.severity)
