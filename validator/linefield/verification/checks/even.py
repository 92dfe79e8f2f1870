"""The field of even corona against mpmath, modal line theory, and a long line with placed discharges."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.units import Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import worst
from linefield.verification.checks.solved_sites import in_single_precision, solved_site
from linefield_references import frozen

Keys = dict[str, Any]

_STATED_ERROR = 0.006
_STATED = "The stated accuracy of even corona, 0.05 dB."
_LENGTH_M = 7000
_SOIL = {"resistivity_ohm_m": 100}
_TWIN = {"radius_m": 0.016, "resistance_ohm_km": 0.06, "bundle": 2, "bundle_spacing_m": 0.45}
_THREE_PHASES: list[Keys] = [
    _TWIN | {"name": "a", "x_m": -9, "height_m": 14},
    _TWIN | {"name": "b", "x_m": 0, "height_m": 17},
    _TWIN | {"name": "c", "x_m": 10, "height_m": 15},
]
_EXCITATION_DB = {"a": 40.0, "b": 43.0, "c": 38.0}


def corona_site(conductors: Sequence[Keys], ground: Keys, source: Keys, **line: Any) -> Scenario:
    return solved_site(list(conductors), ground, {"kind": "corona"} | source, length_m=_LENGTH_M, **line)


def rms_fields(site: Scenario, frequency_hz: Any, points_m: Any) -> Floats:
    """At points (x, z) abreast of the line's middle, as [frequency, point, H or E, component]."""
    places_m = [[x_m, _LENGTH_M / 2, z_m] for x_m, z_m in points_m]
    field = solve(site.observing(frequencies_hz=frequency_hz, points_m=places_m))
    assert field.e_components_v_m is not None
    return np.stack([field.components_a_m[0], field.e_components_v_m[0]], axis=2)


def _share(ours: Floats, expected: Floats) -> float:
    """The largest difference of a component, as a share of the expected size of its field."""
    return float(np.max(np.abs(ours - expected) / np.linalg.norm(expected, axis=-1, keepdims=True)))


def site_of(case: Keys) -> Scenario:
    """From the inputs of the frozen table."""
    keys = "resistivity_ohm_m", "relative_permittivity", "thickness_m"
    layers = [{key: value for key, value in zip(keys, layer, strict=True) if value} for layer in case["layers"]]
    ground: Keys = {"layers": layers} if layers else {"model": "perfect"}
    return corona_site(case["conductors"], ground, {"excitation_db": case["excitation_db"]})


def _mpmath() -> float:
    errors = []
    for entry in frozen.load("even_corona"):
        case = entry.inputs
        ours = rms_fields(site_of(case), [case["frequency_hz"]], case["points_m"])
        errors.append(_share(ours, np.abs(entry.values).reshape(ours.shape)))
    return worst(errors)


def _modal_theory() -> float:
    from linefield_references import even_modes

    frequency_hz = [9e3, 50e3]
    points_m = [(-30, 2), (-9, 2), (4, 2), (20, 2)]
    site = corona_site(_THREE_PHASES, _SOIL, {"excitation_db": _EXCITATION_DB})
    ours = rms_fields(site, frequency_hz, points_m)[:, :, 0, [0, 2]]
    soil_ohm_m = _SOIL["resistivity_ohm_m"]
    expected = [even_modes.rms_h_a_m(hz, soil_ohm_m, _THREE_PHASES, _EXCITATION_DB, points_m) for hz in frequency_hz]
    return _share(ours, np.array(expected))


def _placed_discharges() -> float:
    """A current I that enters a wire brings the charge I/(jω), whose potential along the wire has the integral
    I ln(2h/a)/(jω 2πε0). That of Γ is Γ/(jω 2πε0). So uncorrelated discharges at the spacing Δ have

        Γ² = I² ln²(2h/a)/Δ

    The wire loses 4 Np on the way to each end. E is left out, since a placed discharge leaves no charge at its place.
    """
    height_m = 10
    radius_m = 0.01
    spacing_m = 10
    current_a = 1e-3
    excitation_db = 20 * math.log10(current_a * math.log(2 * height_m / radius_m) / math.sqrt(spacing_m)) + 120
    wire = {"name": "a", "height_m": height_m, "radius_m": radius_m, "resistance_ohm_km": 1000}
    placed = {"current_a": current_a, "positions_m": np.arange(spacing_m / 2, _LENGTH_M, spacing_m)}
    even = {"excitation_db": {"a": excitation_db}}
    points_m = [(0, 2), (15, 2), (50, 2), (100, 2)]
    ours, expected = (rms_fields(corona_site([wire], _SOIL, source), [5e5], points_m) for source in (even, placed))
    return _share(ours[:, :, 0], expected[:, :, 0])


def _scan() -> float:
    """So few frequencies and points as are picked here are each solved."""
    site = corona_site(_THREE_PHASES, _SOIL, {"excitation_db": _EXCITATION_DB})
    frequency_hz = np.geomspace(2e5, 8e6, 120)
    points_m = np.column_stack([np.linspace(-20, 70, 181), np.full(181, 2)])
    rows = np.arange(5, 120, 22)
    columns = np.arange(3, 181, 17)
    scan = rms_fields(site, frequency_hz, points_m)
    return _share(scan[np.ix_(rows, columns)], rms_fields(site, frequency_hz[rows], points_m[columns]))


CHECKS = (
    Check(
        "even.mpmath",
        "H and E of even corona against mpmath, on three kinds of ground, 9 kHz to 10 MHz, out to 1000 m",
        _STATED_ERROR,
        _STATED,
        _mpmath,
    ),
    Check(
        "even.modal",
        "H of even corona within 30 m against modal line theory, at 9 and 50 kHz",
        0.01,
        "Line theory leaves out radiation, the soil's permittivity, and the field about each discharge.",
        _modal_theory,
    ),
    *in_single_precision(
        Check(
            "even.placed",
            "H of even corona against 700 placed discharges on a lossy line of 7 km",
            0.02,
            "The mesh, the line's ends, and the shapes of the two kinds of discharge.",
            _placed_discharges,
        )
    ),
    Check("even.scan", "A scan of even corona against single frequencies and points", _STATED_ERROR, _STATED, _scan),
)
