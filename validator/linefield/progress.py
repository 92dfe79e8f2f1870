"""Progress reports from long jobs."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the finished share of a job, from 0 to 1."""


def part_of(progress: Progress | None, start: float, stop: float) -> Progress:
    """The progress of a step that takes a job from one share to another."""
    return lambda share: progress(start + (stop - start) * share) if progress else None
