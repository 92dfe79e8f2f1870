"""Wires in space, and the segments into which they are cut."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import integrate

from linefield_references.dense.units import LIGHT_M_S, Complexes, Indices, Reals

Point = tuple[float, float, float]

# These two are part of the model, since a gap and a thick wire have no limit under refinement.
FOOT_SEGMENT_M = 0.5
SHORTEST_RADII = 1.5

# These are divided by the fineness.
_END_SEGMENT_M = 0.4
_GROWTH = 0.6
_LONGEST_M = 20.0
_LONGEST_WAVELENGTHS = 1 / 8


@dataclass(frozen=True)
class Wire:
    """A parabola below its chord. Wires join where their ends meet, and one that starts at z = 0 has a foot there."""

    start_m: Point
    stop_m: Point
    radius_m: float
    sag_m: float = 0.0
    internal_ohm_m: complex = 0j
    load_ohm: complex = 0j
    """In a gap at its start."""
    earthing_ohm: float = 1.0
    """Of its foot, if it has one."""

    @property
    def chord_m(self) -> float:
        return math.dist(self.start_m, self.stop_m)

    @property
    def has_foot(self) -> bool:
        return self.start_m[2] == 0

    def at(self, share: float) -> Point:
        """The place at a share t of the chord, which lies 4·sag·t(1 - t) below it."""
        x, y, z = ((1 - share) * start + share * stop for start, stop in zip(self.start_m, self.stop_m, strict=True))
        return x, y, z - 4 * self.sag_m * share * (1 - share)

    def part(self, low: float, high: float) -> "Wire":
        """The same curve between two shares of the chord."""
        return replace(
            self,
            start_m=self.at(low),
            stop_m=self.at(high),
            sag_m=self.sag_m * (high - low) ** 2,
            load_ohm=self.load_ohm if low == 0 else 0j,
        )


@dataclass(frozen=True)
class Mesh:
    """Segments, one to a row. Each is a piece of its wire's parabola, so there is no error from chords."""

    start_m: Reals
    stop_m: Reals
    sag_m: Reals
    radius_m: Reals
    internal_ohm_m: Complexes
    load_ohm: Complexes
    first: Indices
    """The first segment of each wire."""
    feet: Indices
    """The segments that start on the ground."""
    earthing_ohm: Reals
    """Of each foot."""

    @property
    def length_m(self) -> Reals:
        return np.asarray(np.linalg.norm(self.stop_m - self.start_m, axis=-1))

    def place_m(self, segment: Indices, share: Reals) -> Reals:
        """r(t). The arguments broadcast, and x, y and z come last."""
        place = self.start_m[segment] + share[..., None] * (self.stop_m[segment] - self.start_m[segment])
        place[..., 2] -= 4 * self.sag_m[segment] * share * (1 - share)
        return place

    def tangent_m(self, segment: Indices, share: Reals) -> Reals:
        """dr/dt."""
        drop = 4 * self.sag_m[segment] * (1 - 2 * share)
        chord_m = self.stop_m[segment] - self.start_m[segment]
        return np.asarray(chord_m - drop[..., None] * np.array([0.0, 0.0, 1.0]))


def cut(wires: Sequence[Wire], frequency_hz: float, fineness: float = 1.0) -> Mesh:
    """Grades each wire toward both its ends. Twice the fineness gives about twice the segments."""
    segments: list[Wire] = []
    first = []
    for wire in wires:
        _check(wire)
        first.append(len(segments))
        shares = _edges_m(wire, frequency_hz, fineness) / wire.chord_m
        segments += [wire.part(low, high) for low, high in pairwise(shares)]
    return Mesh(
        start_m=np.array([segment.start_m for segment in segments], dtype=float),
        stop_m=np.array([segment.stop_m for segment in segments], dtype=float),
        sag_m=np.array([segment.sag_m for segment in segments], dtype=float),
        radius_m=np.array([segment.radius_m for segment in segments], dtype=float),
        internal_ohm_m=np.array([segment.internal_ohm_m for segment in segments], dtype=complex),
        load_ohm=np.array([segment.load_ohm for segment in segments], dtype=complex),
        first=np.array(first),
        feet=np.flatnonzero([segment.has_foot for segment in segments]),
        earthing_ohm=np.array([segment.earthing_ohm for segment in segments if segment.has_foot], dtype=float),
    )


def _check(wire: Wire) -> None:
    if wire.chord_m < SHORTEST_RADII * wire.radius_m:
        raise ValueError(f"{wire} is shorter than {SHORTEST_RADII} radii")
    if wire.start_m[2] < 0 or min(wire.at(share)[2] for share in np.linspace(0.01, 1, 100)) <= 0:
        raise ValueError(f"{wire} may touch the ground only at its start")


def _edges_m(wire: Wire, frequency_hz: float, fineness: float) -> Reals:
    """Where the segments meet, along the chord."""
    shortest_m = SHORTEST_RADII * wire.radius_m
    if not wire.has_foot:
        return _graded_m(wire.chord_m, shortest_m, frequency_hz, fineness)
    foot_m = max(FOOT_SEGMENT_M, shortest_m)
    rest_m = wire.chord_m - foot_m
    if rest_m < shortest_m:
        return np.array([0, wire.chord_m])
    above_m = foot_m + _graded_m(rest_m, shortest_m, frequency_hz, fineness)
    return np.concatenate([[0], above_m[:-1], [wire.chord_m]])


def _graded_m(length_m: float, shortest_m: float, frequency_hz: float, fineness: float) -> Reals:
    """Equal steps in ∫ ds/size, for a size that grows with the distance from the nearer end."""
    along_m = length_m * (1 - np.cos(np.linspace(0, math.pi, 2001))) / 2
    from_end_m = np.minimum(along_m, length_m - along_m)
    longest_m = min(_LONGEST_M, _LONGEST_WAVELENGTHS * LIGHT_M_S / frequency_hz)
    wanted_m = np.minimum(_END_SEGMENT_M + _GROWTH * from_end_m, longest_m) / fineness
    count = integrate.cumulative_trapezoid(1 / np.maximum(wanted_m, shortest_m), along_m, initial=0)
    # Rounding down stretches the segments, so none falls below the shortest.
    whole = max(1, math.floor(count[-1]))
    return np.asarray(np.interp(np.linspace(0, count[-1], whole + 1), count, along_m))
