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
    components_a_m = field.components_a_m if field.phasors_a_m is None else field.phasors_a_m
    return np.asarray(components_a_m[0, 0, 0], complex)


def element_at(
    frequency_hz: float,
    height_m: float,
    observer_m: Sequence[float],
    axis: str,
    soil: Sequence[float] = (),
    layers: Sequence[Sequence[float]] = (),
) -> Complexes:
    """H of a unit element at (0, 0, height) along `axis`, over exact ground.

    A soil is its resistivity and relative permittivity, and a layer also has its thickness.
    """
    x, y, z = (np.array([float(value)]) for value in observer_m)
    along_y = np.array([1.0 if axis == "y" else 0.0])
    along_z = np.array([1.0 if axis == "z" else 0.0])
    pairs = Pairs(x, y, z, np.array([float(height_m)]), (0.0, along_y, along_z))
    soils = [Soil(*layer[:2]) for layer in layers or [soil]]
    ground = exact_ground(*soils, thicknesses_m=tuple(layer[2] for layer in layers[:-1]))
    both_heights_m = height_m + z[0]
    reflection = ground.reflection(np.array([float(frequency_hz)]), (both_heights_m, both_heights_m), Resolution())
    return np.asarray(reflection.element_field(pairs)[:, 0, 0] * np.exp(-1j * reflection.k * pairs.distance))


def curl_of(slopes: Any) -> Complexes:
    """From a field's derivatives, as [x, y or z, component]."""
    d_dx, d_dy, d_dz = slopes
    return np.array([d_dy[2] - d_dz[1], d_dz[0] - d_dx[2], d_dx[1] - d_dy[0]])


def reference_input(scenario: Scenario) -> dict[str, Any]:
    """A scenario as the references take it: one soil, and every discharge listed."""
    sources = []
    for source in scenario.sources:
        keys = source.model_dump()
        if isinstance(source, Corona):
            keys["positions_m"] = source.positions_on(scenario.line).tolist()
        sources.append(keys)
    ground: dict[str, Any] = {"model": scenario.ground.model}
    if scenario.ground.soils:
        ground |= scenario.ground.soils[0]._asdict()
    return scenario.model_dump(exclude_none=True) | {"sources": sources, "ground": ground}


def distance(values: Iterable[Any], expected: Iterable[Any]) -> float:
    """The largest difference of a component, as a share of the expected |H|."""
    ours = np.array([complex(value) for value in values])
    theirs = np.array([complex(value) for value in expected])
    return float(np.abs(ours - theirs).max() / np.linalg.norm(theirs))


def worst(errors: Iterable[float]) -> float:
    """The maximum; unlike max(), it keeps a NaN."""
    return float(np.max(list(errors)))
