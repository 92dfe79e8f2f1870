"""What a user must be told about a computed field."""

from collections.abc import Iterator

import numpy as np

from linefield.findings import Finding, alert, caution
from linefield.ground.image import ImageGround
from linefield.ground.selection import exact_ground, surfaces_of
from linefield.ground.strata import soil_wavenumber
from linefield.model.cross_sections import from_the_axis_m
from linefield.model.idle_keys import idle_keys
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import spread_evenly
from linefield.solver.fields import fields_at
from linefield.solver.simulation import Simulation
from linefield.units import Floats, wavenumber

IMAGE_TOLERANCE_DB = 1.0
IMAGE_MAX_IMPEDANCE = 0.05
"""|k/k1| past which the soil is too poor a conductor for the complex image."""
_NEARER_SHARE = 0.8
"""Of its offset. A place that is nearer to the route than this is told of."""
_SPOT_FREQUENCIES = 6
_SPOT_POINTS = 10
"""So many are compared with the exact ground."""


def cautions(field: Simulation) -> tuple[Finding, ...]:
    places_m = field.places_m
    scenario = field.scenario
    reference_m = scenario.observers.at_reference(places_m)
    found = list(missed_target(field.relative_error, field.target_error, field.frequency_hz, places_m))
    if not field.reference_a_m.all():
        found.append(caution("field.zero_at_reference"))
    found += image_range(scenario, field.frequency_hz, places_m, reference_m)
    if not scenario.observers.points_m:
        found += nearer_than_their_offset(scenario.line, np.concatenate([places_m, reference_m]))
    found += _between_the_lines(scenario, field.frequency_hz)
    found += idle_keys(scenario)
    return tuple(found)


def _between_the_lines(scenario: Scenario, frequency_hz: Floats) -> Iterator[Finding]:
    for spectrum in scenario.all_spectra:
        between_hz = frequency_hz[~spectrum.has_level(frequency_hz)]
        if between_hz.size:
            band = float(between_hz.min()), float(between_hz.max())
            yield caution("spectrum.between_lines", count=len(between_hz), band=band)


def nearer_than_their_offset(line: Line, places_m: Floats) -> Iterator[Finding]:
    places_m = np.unique(places_m, axis=0)
    nearest_m = from_the_axis_m(line, places_m)
    is_nearer = nearest_m < _NEARER_SHARE * np.abs(places_m[:, 0])
    if is_nearer.any():
        first = int(is_nearer.argmax())
        offset_m, along_m, _ = places_m[first].tolist()
        yield caution(
            "field.inside_a_bend",
            count=int(is_nearer.sum()),
            offset_m=offset_m,
            along_m=along_m,
            nearest_m=float(nearest_m[first]),
        )


def missed_target(error: Floats, target: float, frequency_hz: Floats, points_m: Floats) -> Iterator[Finding]:
    """`error` is a share of |H|, as [..., frequency, point]."""
    missed = ~(error <= target)
    if missed.any():
        worst = np.unravel_index(np.argmax(error), missed.shape)
        yield alert(
            "field.missed_target",
            target=target,
            missed=int(missed.sum()),
            points=missed.size,
            error=float(error[worst]),
            error_db=float(20 * np.log10(1 + error[worst])),
            frequency_hz=float(frequency_hz[worst[-2]]),
            distance_m=float(points_m[worst[-1], 0]),
        )


def image_range(scenario: Scenario, frequency_hz: Floats, points_m: Floats, reference_m: Floats) -> Iterator[Finding]:
    """Whether the image ground is used where it does not hold. Each point has its own reference point."""
    for ground in surfaces_of(scenario.ground):
        if not isinstance(ground, ImageGround):
            continue
        if poor := _too_poor_a_conductor(ground, frequency_hz):
            yield poor
        else:
            by_the_integral = scenario.replace(solver={})
            yield from _against_the_exact_ground(by_the_integral, ground, frequency_hz, points_m, reference_m)


def _too_poor_a_conductor(ground: ImageGround, frequency_hz: Floats) -> Finding | None:
    top_hz = frequency_hz.max(keepdims=True)
    impedance = np.abs(wavenumber(top_hz) / soil_wavenumber(top_hz, ground.soil)).item()
    if impedance > IMAGE_MAX_IMPEDANCE:
        return alert(
            "image.poor_conductor",
            resistivity_ohm_m=ground.soil.resistivity_ohm_m,
            limit=IMAGE_MAX_IMPEDANCE,
            frequency_hz=top_hz.item(),
            impedance=impedance,
        )
    return None


def _against_the_exact_ground(
    scenario: Scenario, ground: ImageGround, frequency_hz: Floats, points_m: Floats, reference_m: Floats
) -> Iterator[Finding]:
    """At a sample of the frequencies and points. The error is that of the level or of the attenuation."""
    rows = spread_evenly(np.log(frequency_hz), _SPOT_FREQUENCIES)
    columns = spread_evenly(np.arcsinh(points_m[:, 0]), _SPOT_POINTS)
    grounds = ground, exact_ground(ground.soil)
    both_m = np.concatenate([points_m[columns], reference_m[columns]])
    image, exact = fields_at(scenario, grounds, frequency_hz[rows], both_m)
    with np.errstate(invalid="ignore", divide="ignore"):
        change_db = 10 * np.log10(image.power.sum(axis=-1) / exact.power.sum(axis=-1))
        here_db, at_reference_db = np.hsplit(change_db, 2)
        error_db = np.fmax(np.abs(here_db), np.abs(here_db - at_reference_db))
    error_db = np.nan_to_num(error_db, posinf=np.inf)
    if error_db.max() > IMAGE_TOLERANCE_DB:
        row, column = np.unravel_index(error_db.argmax(), error_db.shape)
        yield alert(
            "image.differs",
            resistivity_ohm_m=ground.soil.resistivity_ohm_m,
            error_db=float(error_db.max()),
            frequency_hz=float(frequency_hz[rows[row]]),
            distance_m=float(points_m[columns[column], 0]),
        )
