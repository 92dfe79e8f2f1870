"""The functions that the current on one run is a sum of.

A run has a constant function, a hat at the end of each element, and bubbles of higher degree within the elements. The
constant carries no charge. So a loop's small inductance is not lost beside large capacitive terms, even in a fill of
single precision.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from linefield.engines.solved.elements import Element
from linefield.numerics.arrays import places_in_groups
from linefield.numerics.quadrature import unit_gauss
from linefield.units import Flags, Floats, Indices


class _Rule(NamedTuple):
    """The Gauss nodes of elements of unit length."""

    element: Indices
    rise: Floats
    weights: Floats
    functions: Floats
    """As `_functions` gives them."""


class RunBasis:
    def __init__(self, elements: list[Element], radians: float) -> None:
        """`radians` is the run's length times the wavenumber."""
        self.elements = elements
        self._degrees = tuple(element.degree for element in elements)
        self._starts = np.array([element.start for element in elements])
        self._widths = np.array([element.end for element in elements]) - self._starts
        self._scale = _scales(self._widths * radians, np.array(self._degrees))[:, None]
        self.count = len(self._scale)

    def at(self, share: Floats) -> Floats:
        """Each function (0) and its derivative by the share (1), as [2, function, place]."""
        element = np.searchsorted(self._starts[1:], share)
        values = _functions(self._degrees, element, (share - self._starts[element]) / self._widths[element])
        values[1] /= self._widths[element]
        return np.asarray(self._scale * values)

    def sampled(self) -> tuple[Floats, Floats, Floats]:
        """The shares of the Gauss nodes, their weights, and what `at` gives there times those weights."""
        element, rise, weights, functions = _rule(self._degrees)
        widths = self._widths[element]
        weighted = self._scale * functions * np.array([widths * weights, weights])[:, None]
        return self._starts[element] + widths * rise, widths * weights, weighted

    @property
    def ends(self) -> Floats:
        """Each function at the run's start and at its end, as [end, function]."""
        values = np.zeros((2, self.count))
        values[:, 0] = self._scale[0]
        values[1, len(self.elements)] = self._scale[len(self.elements), 0]
        return values

    @property
    def is_coarse(self) -> Flags:
        """For each function, whether the coarser solution has it too."""
        flags = [True] * (1 + len(self.elements))
        for element in self.elements:
            flags += [degree <= element.coarser_degree for degree in range(2, element.degree + 1)]
        return np.array(flags)


def _scales(radians: Floats, degrees: Indices) -> Floats:
    """They make k∫f² + ∫(df/ds)²/k about 1, so that the matrix's entries have one size.

    On an element of length h, half a hat gives kh/3 + 1/kh, and the bubble of degree n about (kh/2n² + 4/kh)/(2n - 1).
    """
    of_elements = radians / 3 + 1 / radians
    of_hats = of_elements + np.append(of_elements[1:], 0)
    degree = places_in_groups(degrees - 1) + 2
    own_radians = np.repeat(radians, degrees - 1)
    of_bubbles = (own_radians / (2 * degree**2) + 4 / own_radians) / (2 * degree - 1)
    return np.asarray(np.concatenate([[radians.sum()], of_hats, of_bubbles]) ** -0.5)


@lru_cache(maxsize=256)
def _rule(degrees: tuple[int, ...]) -> _Rule:
    rules = [unit_gauss(degree + 1) for degree in degrees]
    rise = np.concatenate([nodes for nodes, _ in rules])
    weights = np.concatenate([own_weights for _, own_weights in rules])
    element = np.repeat(np.arange(len(degrees)), np.array(degrees) + 1)
    return _Rule(element, rise, weights, _functions(degrees, element, rise))


def _functions(degrees: tuple[int, ...], element: Indices, rise: Floats) -> Floats:
    """Values (0) and derivatives (1) as [2, function, place], where `rise` runs from 0 to 1 along each element.

    The bubble of degree n is the integral of Legendre's polynomial of degree n - 1.
    """
    functions = np.zeros((2, 1 + sum(degrees), len(rise)))
    values, slopes = functions
    place = np.arange(len(rise))
    values[element, place] = 1 - rise
    slopes[element, place] = -1
    values[element + 1, place] = rise
    slopes[element + 1, place] = 1
    # The constant takes the place of the hat at the run's start.
    values[0] = 1
    slopes[0] = 0

    bubbles = np.array(degrees) - 1
    first_bubble = len(degrees) + 1 + np.cumsum(bubbles) - bubbles
    polynomials = legendre.legvander(2 * rise - 1, max(degrees))
    place = np.repeat(place, bubbles[element])
    degree = places_in_groups(bubbles[element]) + 2
    row = first_bubble[element[place]] + degree - 2
    values[row, place] = (polynomials[place, degree] - polynomials[place, degree - 2]) / (2 * degree - 1)
    slopes[row, place] = 2 * polynomials[place, degree - 1]
    return functions
