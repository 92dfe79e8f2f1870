"""How finely a line is solved.

Each fineness has a coarser companion, and their difference estimates the error. The companion lacks the highest degree
of each element, swallows the waves of a line that continues sooner, and has fewer patterns in a scan. So one fill
serves both. What that fill gets wrong is kept small, and is counted in `fields.COMMON_ERROR`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fineness:
    degree: int
    """Of the current's polynomials, at least."""
    phase_error: float
    """In radians, of a wave that has run along the line."""
    spans_beyond: int
    """How far a line that continues is followed."""
    reduction_error: float
    """In a scan, as a share of the currents on a piece."""
    far_error: float
    """As a share of the weak coupling between distant pieces."""
    interpolation_error: float
    """In a scan, as a share of the most delayed part of a coupling."""


COARSER_ABSORBER = 0.5
COARSER_REDUCTION = 4.0
DRAFT = Fineness(
    degree=2, phase_error=2e-2, spans_beyond=12, reduction_error=1.5e-3, far_error=5e-2, interpolation_error=5e-3
)
FINENESSES = tuple(
    Fineness(
        degree=3 + step,
        phase_error=2e-3 / 10**step,
        spans_beyond=24 * 2**step,
        reduction_error=3e-4 / 3**step,
        far_error=1e-2 / 5**step,
        interpolation_error=1e-3 / 5**step,
    )
    for step in range(3)
)
