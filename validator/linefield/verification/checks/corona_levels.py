"""Gradients and levels of corona against published values, all of which we have at second hand."""

import cmath
import math

import numpy as np

from linefield.model.corona_strength import bundles_on
from linefield.model.scenario import Scenario
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.even import Keys, corona_site, rms_fields
from linefield.verification.checks.probes import worst
from linefield_references import corona_published as published

_SOIL = {"resistivity_ohm_m": 100}
_ALTITUDE_M = 900
_ALTITUDE_DB = 3.0
_SAG_M = 6
"""It brings wires that are held at 18 m to a mean height of 14 m."""
_REFERENCE_X_M = 26.0
"""2 m high, this is 20 m from a wire at x = 10 m and a height of 14 m."""


def _loop_dbuv_m(site: Scenario, frequency_hz: list[float], x_m: float) -> Floats:
    """What a loop 2 m high reads of the horizontal H."""
    h_a_m = rms_fields(site, frequency_hz, [(x_m, 2)])[:, 0, 0, 0]
    return np.asarray(20 * np.log10(FREE_SPACE_IMPEDANCE_OHM * h_a_m) + 120)


def _gradients() -> float:
    errors = []
    for line in (published.ENVIRO, published.GREEN_BOOK):
        site = corona_site(line.conductors, _SOIL, {"voltages_kv": line.voltages_kv})
        ours = bundles_on(site.line, site.even_sources[0]).gradient_kv_cm
        errors.append(worst(np.abs(ours / line.gradients_kv_cm - 1)))
    return worst(errors)


def _green_book() -> float:
    """linefield takes the law's level 20 m from the pole, and the profile from its solver."""
    line = published.GREEN_BOOK
    source = {"voltages_kv": line.voltages_kv, "method": "Green Book", "altitude_m": published.GREEN_BOOK_ALTITUDE_M}
    pole = line.conductors[0]
    x_m = pole["x_m"] + math.sqrt(20**2 - (pole["height_m"] - 2) ** 2)
    ours = _loop_dbuv_m(corona_site(line.conductors, _SOIL, source), [published.GREEN_BOOK_HZ], x_m)
    return float(abs(ours[0] - published.green_book_dbuv_m(20)))


def _wires(subconductors: int, **offsets_m: float) -> list[Keys]:
    """At their mean height."""
    bundle = {"radius_m": 0.015, "resistance_ohm_km": 0.06, "bundle": subconductors, "bundle_spacing_m": 0.4}
    return [bundle | {"name": name, "x_m": x_m, "height_m": 14} for name, x_m in offsets_m.items()]


def _three_phases(between_kv: float) -> Keys:
    return {name: cmath.rect(between_kv / math.sqrt(3), -turn * 2 * math.pi / 3) for turn, name in enumerate("abc")}


def _sagging(wires: list[Keys], **source: object) -> Scenario:
    return corona_site([wire | {"height_m": 18} for wire in wires], _SOIL, source, sag_m=_SAG_M)


def _fair_ac() -> list[float]:
    wires = _wires(2, a=-10, b=0, c=10)
    voltages_kv = _three_phases(400)
    of_each_db = [
        published.fair_ac_dbuv_m(wire, gradient, math.hypot(_REFERENCE_X_M - wire["x_m"], 12))
        for wire, gradient in zip(wires, published.gradients_kv_cm(wires, voltages_kv), strict=True)
    ]
    in_power_db = 10 * math.log10(sum(10 ** (level_db / 10) for level_db in of_each_db))
    frequency_hz = [2e5, 5e5, 3e6]
    spectrum_db = np.array([published.spectrum_db(hz) for hz in frequency_hz])
    differences_db = []
    for phases, level_db in (("power", in_power_db), ("standard", published.of_three_phases_db(of_each_db))):
        site = _sagging(wires, voltages_kv=voltages_kv, altitude_m=_ALTITUDE_M, phases=phases)
        expected_db = level_db + _ALTITUDE_DB + spectrum_db
        differences_db += list(_loop_dbuv_m(site, frequency_hz, _REFERENCE_X_M) - expected_db)
    return differences_db


def _fair_dc() -> Floats:
    wires = _wires(4, plus=10, minus=-6)
    voltages_kv = {"plus": 500.0, "minus": -500.0}
    gradient = published.gradients_kv_cm(wires, voltages_kv)[0]
    ours_db = _loop_dbuv_m(_sagging(wires, voltages_kv=voltages_kv), [5e5], _REFERENCE_X_M)
    return ours_db - published.fair_dc_dbuv_m(wires[0], gradient, 20)


def _heavy_rain() -> Floats:
    """This law gives Γ, so the other side is the field of that Γ."""
    wires = _wires(6, a=-13, b=0, c=13)
    voltages_kv = _three_phases(750)
    excitation_db = {
        wire["name"]: published.heavy_rain_db(wire, gradient) + _ALTITUDE_DB
        for wire, gradient in zip(wires, published.gradients_kv_cm(wires, voltages_kv), strict=True)
    }
    by_the_law = _sagging(wires, voltages_kv=voltages_kv, weather="heavy rain", altitude_m=_ALTITUDE_M)
    by_hand = corona_site(wires, _SOIL, {"excitation_db": excitation_db})
    return _loop_dbuv_m(by_the_law, [5e5], 40) - _loop_dbuv_m(by_hand, [5e5], 40)


def _laws() -> float:
    return worst(np.abs([*_fair_ac(), *_fair_dc(), *_heavy_rain()]))


CHECKS = (
    Check(
        "corona.gradients",
        "17 surface gradients against EPRI's ENVIRO and CIGRE's Green Book (both second-hand), as a share of each",
        0.005,
        "The smallest is printed to 0.3 %, and Markt and Mengele's method leaves out about 0.2 %.",
        _gradients,
        runs_solver=False,
    ),
    Check(
        "corona.green_book",
        "The simulated level of a bipole against the Green Book's example (second-hand), in dB",
        0.1,
        "Its level is printed to 0.05 dB, and its distance to 0.03 dB.",
        _green_book,
    ),
    Check(
        "corona.laws",
        "Simulated levels of AC, DC and heavy rain against the laws of DL/T 691 worked out apart, in dB",
        0.01,
        "The published spectrum is followed within 0.004 dB.",
        _laws,
    ),
)
