"""The band that a site's ranges span at its observers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.model.scenario import Scenario
from linefield.numerics.arrays import in_slices
from linefield.progress import Progress
from linefield.solver.search.curves import Curve
from linefield.solver.search.effort import Effort
from linefield.solver.search.ranges import Question, Search
from linefield.units import Floats

_LEVELS_AT_ONCE = 300_000


class BandAtPoints(NamedTuple):
    changes_db: Floats
    """How far the ranges move |H| down and up, as [2, soil, frequency, point]."""
    open_hz: Floats
    """Where the search did not finish."""


def band_at_observers(scenario: Scenario, progress: Progress) -> BandAtPoints:
    frequency_hz, rows = np.unique(scenario.observers.frequencies_hz, return_inverse=True)
    reader = _Points(scenario.places_m)
    effort = Effort(scenario.solver.search_minutes, progress)
    parts = in_slices(len(frequency_hz), _LEVELS_AT_ONCE // reader.outputs)
    searches = []  # All are made before any is run, since each books its work when it is made.
    for site in scenario.for_each_soil():
        questions = [Question(site, reader, frequency_hz[part], is_of_points=True) for part in parts]
        searches.append([Search(question, effort) for question in questions])
    changes_db = []
    is_open = np.zeros(len(frequency_hz), dtype=bool)
    for of_one_soil in searches:
        curve = Curve.joined([search.run() for search in of_one_soil])
        changes_db.append(np.array([curve.bottom_db, curve.top_db]) - curve.level_db)
        is_open |= curve.is_open
    effort.finish()
    return BandAtPoints(np.stack(changes_db, axis=1)[:, :, rows], frequency_hz[is_open])


@dataclass(frozen=True)
class _Points:
    """Reads |H| at each place."""

    places_m: Floats

    @property
    def outputs(self) -> int:
        return len(self.places_m)

    def blocks(self, scenario: Scenario, top_hz: float, most_places: int) -> Sequence["_SomePoints"]:
        return [_SomePoints(self.places_m[part], part) for part in in_slices(self.outputs, most_places)]


@dataclass(frozen=True)
class _SomePoints:
    places_m: Floats
    outputs: slice

    def read(self, power: Floats, error: Floats | None = None) -> tuple[Floats, Floats]:
        of_h = power[..., :3].sum(axis=-1)
        if error is not None:
            of_h = (np.sqrt(of_h) + error[..., 0]) ** 2
        return of_h, np.broadcast_to(self.places_m, (*of_h.shape, 3))
