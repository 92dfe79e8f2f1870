"""The accuracy gate: the checks and the campaigns, and their drift against a baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linefield.errors import InputError
from linefield.formats import provenance
from linefield.formats.results import CheckRecord
from linefield.progress import Progress
from linefield.verification.baseline import Change, Stored, check_changes, load_baseline
from linefield.verification.campaigns import Judged, review_campaigns
from linefield.verification.checks import CheckResult, run_checks
from linefield.verification.external import Differences
from linefield.verification.watching import watch


@dataclass(frozen=True)
class Kept:
    """What a baseline held and this run did not reach. It goes into the results, so that they lose nothing of it."""

    baseline: Path
    checks: tuple[CheckRecord, ...]
    verdicts: tuple[Stored, ...]


@dataclass(frozen=True, eq=False, repr=False)
class GateRun:
    checks: tuple[CheckResult, ...]
    changes: tuple[Change, ...] | None = None
    """None if there is no baseline, and nothing to say of a campaign."""
    campaigns: tuple[Judged, ...] = ()
    kept: Kept | None = None
    """None without a baseline."""
    agreement: Differences | None = None
    environment: dict[str, Any] = field(default_factory=provenance.environment)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks) and not self.failing_changes

    @property
    def failing_changes(self) -> list[Change]:
        return [change for change in self.changes or () if change.fails]


def run_gate(
    baseline: Path | None,
    campaigns: Sequence[Path],
    deep: bool,
    max_margin_loss_db: float | None,
    max_rise_db: float | None,
    progress: Progress | None,
) -> GateRun:
    for option, value_db in (("--max-margin-loss", max_margin_loss_db), ("--max-rise", max_rise_db)):
        if value_db is not None and not 0 <= value_db < math.inf:
            raise InputError(f"{option} {value_db:g}: should be 0 dB or more")
    if max_margin_loss_db is not None and baseline is None and len(campaigns) < 2:
        raise InputError("--max-margin-loss needs a --baseline, or two campaigns, whose margins it compares")
    stored = load_baseline(baseline) if baseline else None
    review = review_campaigns(stored.verdicts if stored else (), baseline, campaigns, max_margin_loss_db)
    review.changes += watch(review.judged, review.new, max_rise_db, max_margin_loss_db)
    results = tuple(run_checks(deep, progress))
    if stored is None or baseline is None:
        return GateRun(results, tuple(review.changes) or None, tuple(review.judged))
    # A baseline from a deep run does not make every later run deep.
    not_run = tuple(old for old in stored.checks if old.name.startswith("deep.") and not deep)
    expected = [old for old in stored.checks if old not in not_run]
    changes = (*check_changes(expected, results), *review.changes)
    kept = Kept(baseline, checks=not_run, verdicts=tuple(review.lost))
    return GateRun(results, changes, tuple(review.judged), kept)
