"""Findings as a results file keeps them: each one's code and values beside its English sentence."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np

from linefield.findings import Doubt, Finding
from linefield.formats.results import Row
from linefield.report.printing import plain
from linefield.wording import sentence

_NOT_KEPT = ("gaps",)
"""These may be as many as the rows of a table, and no sentence shows them."""


def coded(findings: Iterable[Finding]) -> tuple[Row, ...]:
    """Each finding once."""
    rows = {}
    for finding in findings:
        row = coded_finding(finding)
        rows[row["code"], row["text"]] = row
    return tuple(rows.values())


def coded_finding(finding: Finding) -> Row:
    return {
        "code": finding.code,
        "severity": "doubt" if isinstance(finding, Doubt) else finding.severity.name.lower(),
        "values": {name: _kept(value) for name, value in finding.values.items() if name not in _NOT_KEPT},
        "files": list(finding.files),
        "text": sentence(finding),
    }


def _kept(value: Any) -> Any:
    if isinstance(value, Finding):
        return coded_finding(value)
    if isinstance(value, set | frozenset):
        return [_kept(item) for item in sorted(value)]
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_kept(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    value = plain(value)
    return value if isinstance(value, str | int | float | dict | None) else str(value)
