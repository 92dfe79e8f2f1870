"""A search's limit of work, and its progress."""

from linefield.progress import Progress, part_of

WORK_PER_MINUTE = 5e8
"""Measured on two cores with the design example. The engines count work in evaluations of an element's field."""
_SHOWN_BEFORE_THE_END = 0.9


class Effort:
    def __init__(self, minutes: float, progress: Progress | None = None) -> None:
        self._left = minutes * WORK_PER_MINUTE
        self._report = part_of(progress, 0, 1)
        self._booked = 0.0
        self._done = 0.0
        self._shown = 0.0

    def book(self, work: float) -> bool:
        """Sets work aside if there is room for it, and tells whether there was."""
        if not work <= self._left:
            return False
        self.book_anyway(work)
        return True

    def book_anyway(self, work: float) -> None:
        self._left -= work
        self._booked += work

    def doing(self, work: float) -> Progress:
        """For a step that was booked."""
        before = self._done
        self._done += work

        def report(share: float) -> None:
            # More may be booked as the search goes on, so the end is kept free and the share never falls.
            of_the_booked = min((before + share * work) / self._booked, 1)
            self._shown = max(self._shown, _SHOWN_BEFORE_THE_END * of_the_booked)
            self._report(self._shown)

        return report

    def finish(self) -> None:
        self._report(1.0)
