"""The endless, uniform line that stands in for a real one under even corona."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from linefield.model.cross_sections import cross_sections
from linefield.model.line import Conductor, Line
from linefield.units import Flags, Floats, Indices

_SIMPSON_SHARES = np.array([0.0, 0.5, 1.0])
_SIMPSON_WEIGHTS = np.array([1, 4, 1]) / 6
"""Exact for the parabola of a span."""
_MOST_SPANS_COMPARED = 200
_UNLIKE_M = 3.0
"""Spans that differ by more are all equally unlike, so that one between two kinds is not taken for the usual one."""
_DIGITS = 6
_CLEARANCE_IN_RADII = 4
"""A thin wire's field holds only so far from it."""


@dataclass(frozen=True)
class CrossSection:
    """Level wires, in the order of the line's conductors."""

    wires: tuple[Conductor, ...]

    @classmethod
    def of(cls, line: Line, places_m: Floats) -> "CrossSection":
        """With the conductors at these offsets and heights. It keeps only the keys that act on an endless line."""
        keys = {"radius_m", "bundle", "bundle_spacing_m", "resistance_ohm_km"}
        bare = cls(tuple(Conductor(height_m=1, **wire.model_dump(include=keys)) for wire in line.conductors))
        return bare.moved_to(places_m)

    def moved_to(self, places_m: Floats) -> "CrossSection":
        wires = []
        for wire, (x_m, height_m) in zip(self.wires, places_m.round(_DIGITS).tolist(), strict=True):
            wires.append(wire.model_copy(update={"x_m": x_m, "height_m": height_m}))
        return replace(self, wires=tuple(wires))

    @property
    def places_m(self) -> Floats:
        """As [conductor, (offset, height)]."""
        return np.array([(wire.x_m, wire.height_m) for wire in self.wires])

    @property
    def radii_m(self) -> Floats:
        """Of the one wire that stands for each bundle."""
        return np.array([wire.equivalent_radius_m for wire in self.wires])

    def distances_m(self, points_m: Floats) -> Floats:
        """From points [point, (offset, height)] to each conductor, as [point, conductor]."""
        return np.asarray(np.linalg.norm(points_m[:, None] - self.places_m, axis=-1))

    def is_too_near(self, points_m: Floats) -> Flags:
        """As [point, conductor]."""
        least_m = _CLEARANCE_IN_RADII * np.array([wire.outer_radius_m for wire in self.wires])
        return np.asarray(self.distances_m(points_m) < least_m)


@lru_cache(maxsize=32)
def usual_section(line: Line) -> CrossSection:
    """Each conductor at its mean over a span, which is 2/3 of the sag below its supports.

    On a route it is the span that is most like the others. A mean over all would merge phases that change places.
    """
    if not line.supports:
        return CrossSection.of(line, _lowered_m(line, share_of_sag=2 / 3))
    means_m = _means_of_the_spans_m(line)
    lengths_m = line.route.lengths_m
    candidates = np.arange(0, len(means_m), 1 + len(means_m) // _MOST_SPANS_COMPARED)
    differences_m = np.array([np.abs(means_m - means_m[span]).max(axis=(1, 2)) for span in candidates])
    unlikeness = np.minimum(differences_m, _UNLIKE_M) @ lengths_m
    return CrossSection.of(line, means_m[candidates[np.argmin(unlikeness)]])


def span_sections(line: Line, spans: Indices | slice = slice(None)) -> tuple[CrossSection, ...]:
    """The same for each span of a route, or for some of them. A straight line has only the usual one."""
    if not line.supports:
        return ()
    usual = usual_section(line)
    means_m = _means_of_the_spans_m(line)[spans]
    distinct_m = np.unique(means_m.round(_DIGITS), axis=0)
    return tuple(usual.moved_to(places_m) for places_m in distinct_m)


def extreme_sections(line: Line) -> tuple[CrossSection, ...]:
    """Where the conductors hang lowest, are highest, and reach farthest to each side. A uniform line has none."""
    if line.supports:
        places_m = _along_the_spans_m(line).reshape(-1, len(line.conductors), 2)
    else:
        places_m = np.array([_lowered_m(line, share_of_sag=0), _lowered_m(line, share_of_sag=1)])
    offsets_m, heights_m = np.moveaxis(places_m, -1, 0)
    lowest_m = heights_m.min(axis=1)
    chosen = [lowest_m.argmin(), heights_m.sum(axis=1).argmin(), heights_m.sum(axis=1).argmax()]
    for side in (-1, 1):
        # Of those that reach equally far, to a decimetre, the lowest.
        reach_m = (side * offsets_m).max(axis=1).round(1)
        chosen.append(np.lexsort((lowest_m, -reach_m))[0])
    usual = usual_section(line)
    sections = dict.fromkeys(usual.moved_to(places_m[index]) for index in chosen)
    return tuple(section for section in sections if section != usual)


def section_abreast(line: Line, chainage_m: float) -> CrossSection:
    offsets_m, heights_m = cross_sections(line, np.array([chainage_m]))
    return CrossSection.of(line, np.column_stack([offsets_m[0], heights_m[0]]))


def _lowered_m(line: Line, share_of_sag: float) -> Floats:
    """On a straight line, as [conductor, (offset, height)]."""
    held_m = np.array([(wire.x_m, wire.height_m) for wire in line.conductors])
    return np.asarray(held_m - np.outer(line.sags_m, [0, share_of_sag]))


def _means_of_the_spans_m(line: Line) -> Floats:
    return np.asarray(np.einsum("s,nscx->ncx", _SIMPSON_WEIGHTS, _along_the_spans_m(line)))


def _along_the_spans_m(line: Line) -> Floats:
    """At the start, the middle and the end of each span of a route, as [span, 3, conductor, (offset, height)]."""
    route = line.route
    chainage_m = route.chainage_m[:-1, None] + np.outer(route.lengths_m, _SIMPSON_SHARES)
    places_m = np.stack(cross_sections(line, chainage_m.ravel()), axis=-1)
    return places_m.reshape(*chainage_m.shape, -1, 2)
