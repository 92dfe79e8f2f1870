"""A run cut into elements, on each of which the current is a polynomial.

Elements shrink toward junctions, feet and supports, where the charge changes quickly. Long ones have a high degree,
which follows a wave with few unknowns.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.fineness import Fineness
from linefield.engines.solved.pieces import Run

GAP_M = 0.5
"""The element at a foot, which holds the source and the load. It is a part of the model, and never refined."""
LEAST_RADII = 1.5
"""A detail of the current that is shorter than this many radii has no meaning on a thin wire."""
_GROWTH = 4.0
"""Of an element's length over its distance from the run's end."""
_FINEST_M = 1.5
"""The element at the end of a thin wire."""
_THICK_M = 0.25
"""A wire whose least detail is longer than this ends in an element of just that length."""
_END_IN_DETAILS = 1.5
_GRADED_SHARE = 0.4
_NEARLY_LONGEST = 0.7
"""Grading stops at that share of the run, or at this share of the longest element, so that no sliver is left."""
_LONG_M = 12.0
"""A longer element within a run has one more degree, since it also follows what the neighbouring wires induce."""
_LONGEST_WAVELENGTHS = 2.0
_LONGEST_M = 150.0
_WAY_IN_ELEMENTS = 40
"""Short elements are few, and errors in the phase of many long ones partly cancel or fade."""


class Element(NamedTuple):
    start: float
    end: float
    """Shares of its run."""
    degree: int
    coarser_degree: int
    """For the error estimate. It is one less, unless the wire's thickness or the gap fixes the degree."""


class WavesToFollow(NamedTuple):
    """What a mesh must follow."""

    k: float
    """The largest wavenumber, in rad/m."""
    way_m: float
    """How far a wave runs on this line."""


def elements_of(run: Run, waves: WavesToFollow, fineness: Fineness) -> list[Element]:
    elements = []
    for start_m, end_m in pairwise(_ends_m(run, waves)):
        size_m = end_m - start_m
        is_long = start_m > 0 and end_m < run.length_m and size_m > _LONG_M
        most = _most_degree(size_m / (LEAST_RADII * run.radius_m))
        for_details = min(fineness.degree + 1 if is_long else fineness.degree, most)
        is_gap = run.earthing_ohm is not None and start_m == 0
        degree = 1 if is_gap else max(for_details, _degree_for_waves(size_m, waves, fineness))
        coarser_degree = degree if degree in (1, most) else degree - 1
        elements.append(Element(start_m / run.length_m, end_m / run.length_m, degree, coarser_degree))
    return elements


def _ends_m(run: Run, waves: WavesToFollow) -> list[float]:
    """Of its elements, from its start: growing ones, equal ones in the middle, and shrinking ones."""
    length_m = run.length_m
    least_m = LEAST_RADII * run.radius_m
    longest_m = min(_LONGEST_WAVELENGTHS * 2 * math.pi / waves.k, _LONGEST_M)
    if run.earthing_ohm is None:
        from_start_m = _graded_m(_end_element_m(run.first_detail_m, least_m), length_m, longest_m)
    else:
        gap_m = max(GAP_M, least_m)
        from_start_m = _graded_m(gap_m, length_m, longest_m)
        if len(from_start_m) == 1 and length_m > gap_m + least_m:  # Even a short lead has its gap.
            from_start_m.append(gap_m)
    from_end_m = _graded_m(_end_element_m(run.last_detail_m, least_m), length_m, longest_m)

    low_m = from_start_m.pop()
    high_m = length_m - from_end_m.pop()
    middle_m = np.linspace(low_m, high_m, math.ceil((high_m - low_m) / longest_m) + 1).tolist()
    return [*from_start_m, *middle_m, *(length_m - back_m for back_m in reversed(from_end_m))]


def _end_element_m(detail_m: float, least_m: float) -> float:
    if detail_m == 0 and least_m > _THICK_M:
        return least_m
    return max(_END_IN_DETAILS * detail_m, _FINEST_M, least_m)


def _graded_m(first_m: float, length_m: float, longest_m: float) -> list[float]:
    """The ends of growing elements, from 0 on."""
    ends_m = [0.0]
    size_m = first_m
    while ends_m[-1] + size_m < _GRADED_SHARE * length_m and size_m < _NEARLY_LONGEST * longest_m:
        ends_m.append(ends_m[-1] + size_m)
        size_m = _GROWTH * ends_m[-1]
    return ends_m


def _most_degree(in_least_details: float) -> int:
    """At its ends, a polynomial of degree p resolves 2/(p(p + 1)) of its element. This solves that for p."""
    degree = (math.sqrt(1 + 8 * in_least_details) - 1) / 2
    return max(int(degree + 1e-3), 1)


def _degree_for_waves(size_m: float, waves: WavesToFollow, fineness: Fineness) -> int:
    """Elements of length h and degree p change a wavenumber by the share (p!/(2p)!)²·(kh)^2p/(4p + 2).

    That is the dispersion of finite elements, after Ainsworth (2004), whose paper we have not read.
    """
    way_m = min(waves.way_m, _WAY_IN_ELEMENTS * size_m)
    degree = 1
    while True:
        factorials = math.factorial(degree) / math.factorial(2 * degree)
        share = factorials**2 * (waves.k * size_m) ** (2 * degree) / (4 * degree + 2)
        if share * (1 + waves.k * way_m) < fineness.phase_error:
            return degree
        degree += 1
