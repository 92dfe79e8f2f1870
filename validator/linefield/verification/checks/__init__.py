"""Verification: is the mathematics solved right? The gate, the report and the tests share these checks."""

from linefield.progress import Progress
from linefield.verification.checks import corona_levels, even, invariants, layers, limits, routes, solved, tables
from linefield.verification.checks.check import Check, CheckResult

__all__ = ["CHECKS", "Check", "CheckResult", "run_checks"]

CHECKS = (
    *tables.CHECKS,
    *limits.CHECKS,
    *invariants.CHECKS,
    *layers.CHECKS,
    *solved.CHECKS,
    *routes.CHECKS,
    *even.CHECKS,
    *corona_levels.CHECKS,
)


def run_checks(deep: bool = False, progress: Progress | None = None) -> list[CheckResult]:
    """Runs every check. `deep` also recomputes all frozen mpmath tables, which takes minutes."""
    checks = (*CHECKS, *tables.DEEP_CHECKS) if deep else CHECKS
    results = []
    for check in checks:
        results.append(check.run())
        if progress:
            progress(len(results) / len(checks))
    return results
