"""Reads single values off the solver, and measures their distance from a reference."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from linefield.ground.base import Pairs
from linefield.ground.selection import exact_ground
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.numerics.resolution import Resolution
from linefield.solver.simulation import solve
from linefield.units import Complexes

CLOSED_FORM_REASON = "The stated accuracy over no, perfect and image ground."
EXACT_GROUND_REASON = "The stated accuracy over exact ground."


def field_at(scenario: Scenario | dict[str, Any], frequency_hz: float, x_m: float, **observer: float) -> Complexes:
    """Hx, Hy, Hz: complex for one source, and else their magnitudes."""
    point = {"frequencies_hz": [frequency_hz], "distances_m": [x_m], "reference_distance_m": x_m}
    field = solve(Scenario.model_validate(scenario).observing(**point, **observer))
    return np.asarray((field.components_a_m if field.phasors_a_m is None else field.phasors_a_m)[0, 0, 0], complex)


def element_at(
    frequency_hz: float,
    height_m: float,
    observer_m: Sequence[float],
    axis: str,
    soil: Sequence[float] = (),
    layers: Sequence[Sequence[float]] = (),
) -> Complexes:
    """H of a unit element at (0, 0, height) along `axis`, over exact ground."""
    x, y, z = (np.array([float(value)]) for value in observer_m)
    one, heights = np.ones(1), (height_m + z[0],) * 2
    pairs = Pairs(x, y, z, height_m * one, (0.0, one * (axis == "y"), one * (axis == "z")))
    soils = [Soil(*layer[:2]) for layer in layers or [soil]]
    reflection = exact_ground(*soils, thicknesses_m=tuple(layer[2] for layer in layers[:-1])).reflection(
        frequency_hz * one, heights, Resolution()
    )
    return np.asarray(reflection.element_field(pairs)[:, 0, 0] * np.exp(-1j * reflection.k * pairs.distance))


def reference_input(scenario: Scenario) -> dict[str, Any]:
    """A scenario as the references take it: one soil, and every discharge listed."""
    sources = [
        source.model_dump()
        | ({"positions_m": source.positions_on(scenario.line).tolist()} if isinstance(source, Corona) else {})
        for source in scenario.sources
    ]
    ground = {"model": scenario.ground.model, **(scenario.ground.soils[0]._asdict() if scenario.ground.soils else {})}
    return scenario.model_dump(exclude_none=True) | {"sources": sources, "ground": ground}


def distance(values: Iterable[Any], expected: Iterable[Any]) -> float:
    """The largest difference of a component, as a share of the expected |H|."""
    ours, theirs = (np.array([complex(value) for value in vector]) for vector in (values, expected))
    return float(np.abs(ours - theirs).max() / np.linalg.norm(theirs))


def worst(errors: Iterable[float]) -> float:
    """The maximum; unlike max(), it keeps a NaN."""
    return float(np.max(list(errors)))
