"""One change that stands out from the uncertainty."""

from dataclasses import dataclass
from typing import Literal

from linefield.findings import Finding, note

Cause = Literal["source", "propagation", "ambient", "unknown"]
What = Literal["level", "band", "new peak", "vanished peak", "grown peak", "shrunk peak"]

LEAST_DB = 1.5
"""A smaller change of all frequencies is never a finding."""
LEAST_IN_A_BAND_DB = 2.0
LEAST_UNEVEN_DB = 3.0
"""Between positions."""


@dataclass(frozen=True, kw_only=True)
class Observation:
    what: What
    cause: Cause
    change_db: float
    """Where it is largest. Positive is higher than in the first campaign."""
    highest_db: float
    """The same, unless the positions differ. Then it is the change of the one that has risen most."""
    band_hz: tuple[float, float]
    frequency_hz: float | None
    """Where it is largest. None if it is of all frequencies."""
    finding: Finding

    @property
    def is_a_rise(self) -> bool:
        """Of the line's field, as far as is known."""
        return self.highest_db > 0 and self.cause != "ambient"


def because(cause: Cause) -> Finding:
    causes = {
        "source": note("cause.source"),
        "propagation": note("cause.propagation"),
        "ambient": note("cause.ambient"),
        "unknown": note("cause.unknown"),
    }
    return causes[cause]
