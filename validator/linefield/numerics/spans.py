"""Many closed intervals of frequency, looked up at many frequencies in about linear time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefield.numerics.arrays import places_in_groups
from linefield.units import Flags, Floats, Indices


class Spans(NamedTuple):
    from_hz: Floats
    to_hz: Floats

    @classmethod
    def joined(cls, parts: Sequence["Spans"]) -> "Spans":
        """All of them in one list."""
        from_hz = np.concatenate([np.zeros(0), *(part.from_hz for part in parts)])
        to_hz = np.concatenate([np.zeros(0), *(part.to_hz for part in parts)])
        return cls(from_hz, to_hz)

    def part(self, keep: Flags) -> "Spans":
        return Spans(self.from_hz[keep], self.to_hz[keep])

    def merged(self) -> "Spans":
        """In ascending order, with those that touch or overlap made one."""
        if not self.from_hz.size:
            return self
        order = np.argsort(self.from_hz)
        from_hz = self.from_hz[order]
        reach_hz = np.maximum.accumulate(self.to_hz[order])
        is_break = from_hz[1:] > reach_hz[:-1]
        return Spans(from_hz[np.append(True, is_break)], reach_hz[np.append(is_break, True)])

    def contain(self, frequency_hz: Floats) -> Flags:
        from_hz, to_hz = self.merged()
        begun = np.searchsorted(from_hz, frequency_hz, "right")
        ended = np.searchsorted(to_hz, frequency_hz)
        return np.asarray(begun > ended)

    def pairs(self, ascending_hz: Floats) -> tuple[Indices, Indices]:
        """The index of a span and of a frequency, for every frequency within every span."""
        first, counts = self._ranges(ascending_hz)
        spans = np.repeat(np.arange(len(counts)), counts)
        frequencies = np.repeat(first, counts) + places_in_groups(counts)
        return spans, frequencies

    def least(self, values: Floats, grids_hz: Sequence[Floats]) -> list[Floats]:
        """At each frequency of each grid, the least value of the spans that contain it; infinite where none does.

        A span is covered by two blocks whose width is a power of two. From the widest down, each block hands its
        value on to its two halves.
        """
        grid_hz, back = np.unique(np.concatenate(grids_hz), return_inverse=True)
        first, counts = self._ranges(grid_hz)
        powers = np.frexp(counts)[1] - 1  # The floor of log₂, and -1 for a span with no frequency.
        least = np.full(len(grid_hz), np.inf)
        for power in range(powers.max(initial=-1), -1, -1):
            width = 2**power
            least[width:] = np.minimum(least[width:], least[:-width])
            chosen = powers == power
            np.minimum.at(least, first[chosen], values[chosen])
            np.minimum.at(least, first[chosen] + counts[chosen] - width, values[chosen])
        return np.split(least[back], np.cumsum([len(one_hz) for one_hz in grids_hz])[:-1])

    def _ranges(self, ascending_hz: Floats) -> tuple[Indices, Indices]:
        first = np.searchsorted(ascending_hz, self.from_hz)
        after = np.searchsorted(ascending_hz, self.to_hz, "right")
        return first, (after - first).clip(min=0)
