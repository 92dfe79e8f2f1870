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
_FINEST_M = 1.5
_LONGEST_WAVELENGTHS = 2.0
_WAY_IN_ELEMENTS = 40
"""Short elements are few, and errors in the phase of many long ones partly cancel or fade."""


class Element(NamedTuple):
    start: float
    end: float
    """Shares of its run."""
    degree: int
    coarser_degree: int
    """For the error estimate. It is one less, unless the wire's thickness or the gap fixes the degree."""


class Waves(NamedTuple):
    """What a mesh must follow."""

    k: float
    """The largest wavenumber, in rad/m."""
    way_m: float
    """How far a wave runs on this line."""
    longest_m: float
    """No element is longer."""


def elements_of(run: Run, waves: Waves, fineness: Fineness) -> list[Element]:
    length_m = run.length_m
    least_m = LEAST_RADII * run.radius_m
    longest_m = min(_LONGEST_WAVELENGTHS * 2 * math.pi / waves.k, waves.longest_m)
    has_foot = run.earthing_ohm is not None

    first_m = max(GAP_M, least_m) if has_foot else _end_element_m(run.first_detail_m, least_m)
    from_start_m = _graded_m(first_m, length_m, longest_m)
    from_end_m = _graded_m(_end_element_m(run.last_detail_m, least_m), length_m, longest_m)
    if has_foot and len(from_start_m) == 1 and length_m > first_m + least_m:
        from_start_m.append(first_m)
    middle_m = from_start_m[-1], length_m - from_end_m[-1]
    count = math.ceil((middle_m[1] - middle_m[0]) / longest_m)
    ends_m = [*from_start_m[:-1], *np.linspace(*middle_m, count + 1).tolist()]
    ends_m += [length_m - back_m for back_m in from_end_m[-2::-1]]

    elements = []
    for start_m, end_m in pairwise(ends_m):
        size_m = end_m - start_m
        is_inner = start_m > 0 and end_m < length_m
        most = _most_degree(size_m / least_m)
        for_details = min(fineness.degree + (is_inner and size_m > 8 * _FINEST_M), most)
        is_gap = has_foot and start_m == 0
        degree = 1 if is_gap else max(for_details, _degree_for_waves(size_m, waves, fineness))
        coarser_degree = degree if degree in (1, most) else degree - 1
        elements.append(Element(start_m / length_m, end_m / length_m, degree, coarser_degree))
    return elements


def _end_element_m(detail_m: float, least_m: float) -> float:
    """On a thick wire it is the shortest that has a meaning."""
    if detail_m == 0 and least_m > _FINEST_M / 6:
        return least_m
    return max(1.5 * detail_m, _FINEST_M, least_m)


def _graded_m(first_m: float, length_m: float, longest_m: float) -> list[float]:
    """The ends of growing elements, from 0 on. They stay within two fifths of the run."""
    ends_m = [0.0]
    size_m = first_m
    while ends_m[-1] + size_m < 0.4 * length_m and size_m < 0.7 * longest_m:
        ends_m.append(ends_m[-1] + size_m)
        size_m = _GROWTH * ends_m[-1]
    return ends_m


def _most_degree(in_least_details: float) -> int:
    """At its ends, a polynomial of degree p resolves 2/(p(p + 1)) of its element."""
    return max(int((math.sqrt(1 + 8.01 * in_least_details) - 1) / 2), 1)


def _degree_for_waves(size_m: float, waves: Waves, fineness: Fineness) -> int:
    """Elements of length h and degree p change a wavenumber by the share (p!/(2p)!)²·(kh)^2p/(4p + 2).

    That is the dispersion of finite elements, as Ainsworth (2004) gives it.
    """
    way_m = min(waves.way_m, _WAY_IN_ELEMENTS * size_m)
    degree = 1
    while True:
        factorials = math.factorial(degree) / math.factorial(2 * degree)
        share = factorials**2 * (waves.k * size_m) ** (2 * degree) / (4 * degree + 2)
        if share * (1 + waves.k * way_m) < fineness.phase_error:
            return degree
        degree += 1
