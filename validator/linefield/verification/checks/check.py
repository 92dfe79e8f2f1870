"""What a check is."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Check:
    name: str
    """Stable across releases, since baseline files refer to it."""
    title: str
    tolerance: float
    reason: str
    """Why the tolerance has that value."""
    measure: Callable[[], float] = field(repr=False)
    runs_solver: bool = True
    """False for a check of the references or of the inputs, which says nothing of the solver."""
    revision: int = 1
    """Raised when its error takes on another meaning, so that it is not compared with that of an older baseline."""
    rounding: float = 0.0
    """An error below this differs from machine to machine, as in a check that runs in single precision."""

    def run(self) -> "CheckResult":
        start = time.perf_counter()
        failure = None
        try:
            error = float(self.measure())
        except Exception as exception:  # A broken solver must fail its checks, not end the run.
            error = math.nan
            failure = f"{type(exception).__name__}: {exception}"
        # Written so that NaN fails.
        passed = error <= self.tolerance
        seconds = time.perf_counter() - start
        return CheckResult(
            name=self.name,
            title=self.title,
            error=error,
            tolerance=self.tolerance,
            reason=self.reason,
            passed=passed,
            seconds=seconds,
            failure=failure,
            runs_solver=self.runs_solver,
            revision=self.revision,
            rounding=self.rounding,
        )


@dataclass(frozen=True)
class CheckResult:
    name: str
    title: str
    error: float
    tolerance: float
    reason: str
    passed: bool
    seconds: float
    failure: str | None = None
    """The exception that kept the error from being measured."""
    runs_solver: bool = True
    revision: int = 1
    rounding: float = 0.0
