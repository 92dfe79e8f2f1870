"""The highest and the lowest levels over the sites that have been computed, and over what may lie between them."""

from typing import NamedTuple

import numpy as np

from linefield.numerics.spans import Spans
from linefield.solver.search.box import Edge, Sample, Shares
from linefield.solver.search.curves import Curve, neighbours
from linefield.solver.search.gauges import hidden_rise_db
from linefield.solver.search.site import Found
from linefield.units import Floats, Indices

_FARTHEST_SHIFT = 1.1
"""Of a resonance, along a part of an edge that is no wider than `least_halvings` allows.

There the span changes by 5 % at most, and a resonance with it. Sag, soil and earthing change a wire's electrical length
by a few per cent. It is an estimate, which the tests hold against drawn sites.
"""


class _Levels(NamedTuple):
    """Of a sample, as [row, side, output]. The sides are its top, and the negative of its bottom."""

    own_db: Floats
    nearby_db: Floats
    """The highest within the reach of a moving resonance. It is infinite where that is not known."""


class Envelope:
    """A level on an edge has two bounds. The gauges give one. Where resonances keep their heights there is a second:
    one that crosses a frequency along the edge stands near that frequency at the edge's two ends."""

    def __init__(self, own: Curve, keeps_heights: bool) -> None:
        self.curve = own
        self._keeps_heights = keeps_heights
        self._levels: dict[Sample, _Levels] = {}

    def with_corner(self, shares: Shares, found: Found) -> Sample:
        sample, own_db = self._taken_in(shares, np.arange(len(self.curve.frequency_hz)), found)
        self._levels[sample] = _Levels(own_db, self._highest_nearby_db(own_db))
        return sample

    def with_middle(self, edge: Edge, rows: Indices, found: Found) -> Sample:
        sample, own_db = self._taken_in(edge.middle, rows, found)
        nearby_db = np.maximum(self._of_both_ends(edge, rows).nearby_db, own_db)
        self._levels[sample] = _Levels(own_db, nearby_db)
        return sample

    def excess_db(self, edge: Edge) -> Floats:
        """For each of its rows, how far a site on the edge may lie above the envelope."""
        return np.asarray((self._bound_db(edge)[:, 0] - self.curve.top_db[edge.rows]).max(axis=1))

    def leave_open(self, rows: Indices) -> None:
        self.curve.is_open[rows] = True

    def cover(self, edge: Edge) -> None:
        """Widens the envelope by what may lie on the edge, wherever that is known."""
        bound_db = self._bound_db(edge)
        self._widen(edge.rows, np.where(np.isfinite(bound_db), bound_db, -np.inf))

    def _taken_in(self, shares: Shares, rows: Indices, found: Found) -> tuple[Sample, Floats]:
        frequency_hz = self.curve.frequency_hz[rows]
        before, after, share = neighbours(found.curve.frequency_hz, frequency_hz)
        curve = found.curve.at(frequency_hz)
        # Only a line that continues has an error here. It may be large at one corner alone, with its spans in step.
        own_db = np.stack([curve.top_db + curve.error_db, -curve.bottom_db], axis=1)
        self._widen(rows, own_db)
        self.curve.corona_db[rows] = np.maximum(self.curve.corona_db[rows], curve.corona_db)
        self.curve.is_open[rows] |= curve.is_open
        gauges = found.gauges[before].toward(found.gauges[after], share)
        return Sample(shares, rows, gauges), own_db

    def _widen(self, rows: Indices, sides_db: Floats) -> None:
        self.curve.top_db[rows] = np.maximum(self.curve.top_db[rows], sides_db[:, 0])
        self.curve.bottom_db[rows] = np.minimum(self.curve.bottom_db[rows], -sides_db[:, 1])

    def _highest_nearby_db(self, own_db: Floats) -> Floats:
        highest_db = np.full_like(own_db, np.inf)
        if self._keeps_heights:
            frequency_hz = self.curve.frequency_hz
            nearby = Spans(frequency_hz / _FARTHEST_SHIFT, frequency_hz * _FARTHEST_SHIFT)
            for side, output in np.ndindex(own_db.shape[1:]):
                (least_db,) = nearby.least(-own_db[:, side, output], [frequency_hz])
                highest_db[:, side, output] = -least_db
            reaches_beyond = (nearby.from_hz < frequency_hz[0]) | (nearby.to_hz > frequency_hz[-1])
            highest_db[reaches_beyond] = np.inf
        return highest_db

    def _of_both_ends(self, edge: Edge, rows: Indices) -> _Levels:
        """The higher of the two."""
        low, high = (self._at(end, rows) for end in edge.ends)
        return _Levels(np.maximum(low.own_db, high.own_db), np.maximum(low.nearby_db, high.nearby_db))

    def _at(self, sample: Sample, rows: Indices) -> _Levels:
        own_db, nearby_db = self._levels[sample]
        places = np.searchsorted(sample.rows, rows)
        return _Levels(own_db[places], nearby_db[places])

    def _bound_db(self, edge: Edge) -> Floats:
        ends = self._of_both_ends(edge, edge.rows)
        by_the_gauges_db = ends.own_db + hidden_rise_db(edge.turn)[:, None, None]
        return np.minimum(by_the_gauges_db, ends.nearby_db)
