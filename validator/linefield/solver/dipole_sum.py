"""The paper's literal method: a row of short elements, each with the current at its centre."""

import math
from itertools import pairwise

import numpy as np

from linefield.currents import prescribed as currents
from linefield.model.ground import Soil
from linefield.model.line import WirePath
from linefield.model.scenario import Scenario
from linefield.numerics.resolution import Resolution
from linefield.progress import Progress
from linefield.solver.element import ElementField, Observer
from linefield.solver.profile import Profile
from linefield.units import Complexes, Floats

_ELEMENTS_PER_PASS = 8192
_CURRENTS_PER_PASS = 1_000_000


def sum_dipoles(scenario: Scenario, soil: Soil, frequency_hz: Floats, x_m: Floats, progress: Progress) -> Profile:
    """The field by the midpoint rule. Its `error` is left unknown."""
    profile = Profile.empty(len(frequency_hz), len(x_m))
    sources = currents.launches(scenario.sources, scenario.line)
    observers = [Observer(x, scenario.observers.along_m, scenario.observers.height_m) for x in x_m]
    step = min(_ELEMENTS_PER_PASS, _CURRENTS_PER_PASS // len(sources.y))
    for row in range(len(frequency_hz)):
        element = ElementField(scenario.ground.model, soil, frequency_hz[row : row + 1], Resolution())
        fields = np.zeros((len(x_m), 3, len(sources.y)), dtype=complex)
        for path in scenario.line.paths:
            centres, widths = _elements(path, scenario.solver.element_m)
            for start in range(0, len(centres), step):
                points = path.at(centres[start : start + step])
                moments = _currents(path, sources, element.k, points.arc) * widths[start : start + step, None]
                for column, observer in enumerate(observers):
                    fields[column] += element(path, points, observer, 0.0)[0] @ moments
        profile.power[row], profile.phasor[row] = currents.power(fields), fields[..., 0]
        progress((row + 1) / len(frequency_hz))
    return profile


def work(scenario: Scenario, frequency_hz: Floats, observers: int) -> float:
    """Roughly how many element fields one soil costs."""
    elements = sum(scenario.line.length_m + path.lead_m for path in scenario.line.paths) / scenario.solver.element_m
    sources = len(currents.launches(scenario.sources, scenario.line).y)
    return (elements + 2000) * len(frequency_hz) * (observers + sources / 2 + observers * sources / 100)


def _elements(path: WirePath, element_m: float) -> tuple[Floats, Floats]:
    """Centres and widths in t. Each smooth piece is cut evenly, into elements no wider than asked."""
    corners = path.corners
    pieces = [
        np.linspace(low, high, math.ceil((high - low) / element_m * (1 - 1e-12)), endpoint=False)
        for low, high in pairwise(corners)
    ]
    edges = np.concatenate([*pieces, corners[-1:]])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def _currents(path: WirePath, sources: currents.Launches, k: Floats, arc: Floats) -> Complexes:
    """The current in A, as [element, source]."""
    gamma = currents.propagation(path.line, k)
    *origins, length = path.at(np.append(sources.parameter_on(path), path.line.length_m / 2)).arc
    ahead = arc[:, None] - origins
    current = np.where(ahead >= 0, sources.forward_a, sources.backward_a) * np.exp(-gamma * np.abs(ahead))
    if path.line.end_reflection:
        returning = currents.reflected_a(path.line, sources.forward_a) * np.exp(-gamma * (length - origins))
        current += np.outer(np.exp(-gamma * (length - arc)), returning)
    return np.asarray(path.weight * current)
