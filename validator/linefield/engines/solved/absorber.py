"""A line that continues is followed well past its observers, and its last spans swallow the waves.

There the inductance and the capacitance per metre are both s = 1 - jσ/k times as large. The surge impedance stays the
same, so a wave enters without reflection, and fades as exp(-∫σ ds). Towers and sag reflect a little at every span, and
to end them at once would itself reflect. So σ grows slowly, over many spans.
"""

from typing import NamedTuple

import numpy as np

from linefield.engines.solved.fineness import Fineness
from linefield.engines.solved.pieces import Pieces
from linefield.model.line import Line
from linefield.model.wiring import regular_span_m
from linefield.units import Floats

_NEPERS = 4.5
_ABSORBING_SHARE = 0.7
"""A wave loses so many nepers within this last share of the added length."""
_SHORTEST_SPAN_M = 50.0
_OFFSETS_PER_SPAN = 1 / 8
_MOST_SLOWING = 0.012
"""Of a wave between the conductors, by sag, towers and skin effect. Slower waves return through the soil, and fade."""
_MOST_SPANS_IN_STEP = 80
"""Over more spans than this, losses or the reflections themselves have weakened the wave."""
_TELLING_SHARE = 0.25
"""The absorber fades the added spans out, so a result counts only about this share of them more than its companion."""


class Continuation(NamedTuple):
    """Chainages in m."""

    last_needed_m: float
    """Of the line's end, or of the last observer or source if that lies further."""
    added_m: float

    @property
    def end_m(self) -> float:
        return self.last_needed_m + self.added_m

    def holds(self, other: "Continuation") -> bool:
        return self.last_needed_m >= other.last_needed_m and self.added_m >= other.added_m


def continuation(line: Line, places_m: Floats, fineness: Fineness) -> Continuation:
    """For observers and sources at these places. Spans well past them still radiate and reflect toward them."""
    if not line.continues:
        return Continuation(line.ends_m[1], 0.0)
    farthest_m = float(np.abs(places_m[:, 0]).max(initial=0))
    step_m = max(regular_span_m(line), _SHORTEST_SPAN_M, _OFFSETS_PER_SPAN * farthest_m)
    return Continuation(float(places_m[:, 1].max(initial=line.ends_m[1])), fineness.spans_beyond * step_m)


def damping_np_m(pieces: Pieces, beyond: Continuation, share: float) -> Floats:
    """σ of each piece, if the waves are to be swallowed within this share of the added length.

    With d the depth into the absorber, from 0 to 1, a wave has lost N·d³ nepers. Beyond that, σ stays as it is.
    """
    if not beyond.added_m:
        return np.zeros(len(pieces.pieces))
    ends_m = np.array([(piece.start_m, piece.end_m) for piece in pieces.pieces])
    added_from_m = ends_m[-1, 1] - beyond.added_m
    reach = (ends_m - added_from_m) / (share * beyond.added_m)
    depth = (1 - (1 - reach) / _ABSORBING_SHARE).clip(min=0)
    nepers = _NEPERS * np.where(depth < 1, depth**3, 3 * depth - 2)
    return np.asarray(np.diff(nepers)[:, 0] / np.diff(ends_m)[:, 0])


def unseen_factor(line: Line, k: Floats, fineness: Fineness) -> Floats:
    """By how much the cut-off may exceed what half as many added spans show of it, at each wavenumber.

    Where a span is a whole number of half wavelengths, the small reflections of all spans add up. With a phase δ left
    over for each span they do so over 1/δ spans, which may be many more than are followed. For n half
    wavelengths, δ is the distance of 2k·span from 2πn, or from as much less as a slowed wave makes up for.
    """
    if not (line.continues and (line.towers or line.sags_m.any())):
        return np.ones(len(k))
    turns = k * line.span_m / np.pi
    whole = np.maximum(np.round(turns), 1)
    left_over = 2 * np.pi * np.maximum(turns - whole, whole * (1 - _MOST_SLOWING) - turns)
    in_step = 1 / np.maximum(left_over, 1 / _MOST_SPANS_IN_STEP)
    return np.asarray(1 + in_step / (_TELLING_SHARE * fineness.spans_beyond))
