"""Published gradients and levels of corona, and the published laws worked out for one line. All are second-hand."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from linefield_references.even_corona import Keys, radius_m

_FOOT_M = 0.3048
_INCH_M = 0.0254


class Energised(NamedTuple):
    conductors: list[Keys]
    """With the keys of a scenario."""
    voltages_kv: dict[str, Any]
    """To earth."""
    gradients_kv_cm: list[float]


def _enviro_corridor() -> Energised:
    """The output of EPRI's program ENVIRO, as the repository markmbaum/emf has it. It is in feet and inches."""
    # x, height, diameter, subconductors, kV between phases, phase in degrees, and the gradient in kV/cm.
    rows = [
        (-134.5, 27, 1.504, 1, 242, 120, 12.31),
        (-115, 30, 1.504, 1, 242, 240, 13.00),
        (-95.5, 27, 1.504, 1, 242, 0, 12.49),
        (-19.5, 27, 0.977, 2, 242, 120, 13.12),
        (0, 30, 0.977, 2, 242, 240, 13.95),
        (19.5, 27, 0.977, 2, 242, 0, 13.32),
        (115, 33, 1.504, 3, 550, 120, 15.46),
        (135, 67.67, 1.504, 3, 550, 240, 14.61),
        (155, 33, 1.504, 3, 550, 0, 15.39),
        (-125.25, 51.33, 0.360, 1, 0, 0, 2.73),
        (-104.75, 51.33, 0.360, 1, 0, 0, 1.86),
        (-10.25, 51.33, 0.360, 1, 0, 0, 3.40),
        (10.25, 51.33, 0.360, 1, 0, 0, 2.77),
        (119.25, 112.17, 0.572, 1, 0, 0, 6.29),
        (150.75, 112.17, 0.572, 1, 0, 0, 6.39),
    ]
    corridor = Energised([], {}, [])
    for number, (x, height, diameter, count, kv, degrees, gradient) in enumerate(rows, start=1):
        name = f"wire {number}"
        wire = {"name": name, "x_m": x * _FOOT_M, "height_m": height * _FOOT_M, "radius_m": diameter * _INCH_M / 2}
        if count > 1:
            wire |= {"bundle": count, "bundle_spacing_m": 18 * _INCH_M}
        if kv:
            corridor.voltages_kv[name] = cmath.rect(kv / math.sqrt(3), math.radians(degrees))
        corridor.conductors.append(wire)
        corridor.gradients_kv_cm.append(gradient)
    return corridor


ENVIRO = _enviro_corridor()

_POLE = {"height_m": 12.5, "radius_m": 0.01911, "bundle": 3, "bundle_spacing_m": 0.45}
GREEN_BOOK = Energised(
    [_POLE | {"name": "plus", "x_m": 6.5}, _POLE | {"name": "minus", "x_m": -6.5}],
    {"plus": 500.0, "minus": -500.0},
    [23.28, 23.28],
)
"""The worked example of a bipole in CIGRE's Green Book on overhead lines, from transcriptions of it."""
GREEN_BOOK_HZ = 1e6
GREEN_BOOK_ALTITUDE_M = 600


def green_book_dbuv_m(distance_m: float) -> float:
    """The example's 41.8 dBµV/m at 26.6 m from the positive pole, moved by its own law of 40 dB a decade."""
    return 41.8 - 40 * math.log10(distance_m / 26.6)


def gradients_kv_cm(conductors: list[Keys], voltages_kv: dict[str, Any]) -> list[float]:
    """By Markt and Mengele: the field of a subconductor's own charge, and twice that of the others at its place."""
    places = [complex(wire["x_m"], wire["height_m"]) for wire in conductors]
    coefficients = [
        [math.log(abs(own - other.conjugate()) / (abs(own - other) or radius_m(wire))) for other in places]
        for own, wire in zip(places, conductors, strict=True)
    ]
    charges_kv = np.linalg.inv(coefficients) @ [voltages_kv.get(wire["name"], 0) for wire in conductors]
    gradients = []
    for wire, charge_kv in zip(conductors, charges_kv, strict=True):
        count = wire.get("bundle", 1)
        corners = [cmath.rect(1, 2 * math.pi * number / count) for number in range(count)]
        to_metres = wire["bundle_spacing_m"] / abs(corners[1] - 1) if count > 1 else 0
        of_the_others = abs(sum(1 / (to_metres * (1 - corner)) for corner in corners[1:]))
        gradients.append(abs(charge_kv) / count * (1 / wire["radius_m"] + 2 * of_the_others) / 100)
    return gradients


def fair_ac_dbuv_m(wire: Keys, gradient_kv_cm: float, distance_m: float) -> float:
    """At 0.5 MHz. This law and those below are from DL/T 691-1999."""
    return float(3.5 * gradient_kv_cm + 1200 * wire["radius_m"] - 30 + 33 * math.log10(20 / distance_m))


def fair_dc_dbuv_m(wire: Keys, gradient_kv_cm: float, distance_m: float) -> float:
    of_the_bundle_db = 46 * math.log10(100 * wire["radius_m"]) + 5 * math.log10(wire["bundle"])
    return 38 + 1.6 * (gradient_kv_cm - 24) + of_the_bundle_db + 33 * math.log10(20 / distance_m)


def heavy_rain_db(wire: Keys, gradient_kv_cm: float) -> float:
    """Γ above 1 µA/√m."""
    return 70 - 585 / gradient_kv_cm + 35 * math.log10(200 * wire["radius_m"]) - 10 * math.log10(wire["bundle"])


def spectrum_db(frequency_hz: float) -> float:
    """Against 0.5 MHz, where the printed 5 (1 - 2 log²(10 f/MHz)) is 0.11 dB and not quite 0."""
    return 10 * (math.log10(5) ** 2 - math.log10(frequency_hz / 1e5) ** 2)


def of_three_phases_db(levels_db: list[float]) -> float:
    second, strongest = sorted(levels_db)[-2:]
    return strongest if strongest - second >= 3 else (strongest + second) / 2 + 1.5
