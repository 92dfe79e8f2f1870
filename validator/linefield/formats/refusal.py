"""Where there is no verdict for a doubt to block, the file is refused."""

from collections.abc import Iterable
from pathlib import Path

from linefield.errors import InputError
from linefield.findings import Finding, level_doubts_among
from linefield.wording import sentence


def refuse_doubts(path: Path, findings: Iterable[Finding]) -> None:
    if doubts := level_doubts_among(findings):
        raise InputError(*(sentence(doubt.about(str(path))) for doubt in doubts))
