"""Solutions that are kept, so that more points, other sources and other terminations need no new fill."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any


class Shelf:
    """What would take it past its size is not kept, and is computed again when it is needed."""

    def __init__(self, most_bytes: float) -> None:
        self._room = most_bytes
        self._items: dict[Hashable, list[Any]] = defaultdict(list)

    def under(self, key: Hashable) -> list[Any]:
        return list(self._items.get(key, ()))

    def put(self, key: Hashable, item: Any) -> None:
        """The item tells its size by `nbytes`."""
        if item.nbytes <= self._room:
            self._room -= item.nbytes
            self._items[key].append(item)


class Solutions:
    """Keeps what `simulate` has solved, for later calls with the same wires, ground and frequencies.

    Those may have other observers, sources, terminations and filters. Half of `most_mb` holds solved currents, and half
    holds filled matrices, which only discharges at other places need. Even corona may take a twentieth besides.
    """

    def __init__(self, most_mb: float = 800) -> None:
        if not most_mb >= 0:
            raise ValueError(f"most_mb = {most_mb}: should be 0 or more")
        self._most_mb = most_mb
        self.currents = Shelf(most_mb * 1e6 / 2)
        self.fills = Shelf(most_mb * 1e6 / 2)
        self.even_corona = Shelf(most_mb * 1e6 / 20)

    @classmethod
    def of_currents(cls, most_mb: float = 400) -> "Solutions":
        """For a job whose discharges stay where they are."""
        solutions = cls(2 * most_mb)
        solutions.fills = Shelf(0)
        return solutions

    def __reduce__(self) -> tuple[type["Solutions"], tuple[float]]:
        """A copy starts empty, so that a result stays small when it is pickled."""
        return Solutions, (self._most_mb,)
