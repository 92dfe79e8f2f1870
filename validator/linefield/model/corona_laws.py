"""Published laws for the level of corona. All are empirical, so every level from them is an estimate.

g is the gradient in kV/cm, r and d a subconductor's radius and diameter in cm, n their number, and D the direct
distance in m. E is in dBµV/m at 0.5 MHz, as a loop 2 m high reads it: 377 Ω times the horizontal H across the line.
"""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from linefield.model.gradients import Bundles
from linefield.model.spectrum import Spectrum
from linefield.units import Floats

REFERENCE_HZ = 500e3
REFERENCE_DISTANCE_M = 20.0
REFERENCE_HEIGHT_M = 2.0
DETECTOR = "quasi-peak"
BANDWIDTH_HZ = 9e3
"""Both are from memory."""
SPECTRUM_BAND_HZ = (150e3, 4e6)
FAIR_GRADIENTS_KV_CM = (12.0, 20.0)
FAIR_HIGHEST_KV = 500.0
"""Between phases."""
RAIN_FEWEST_SUBCONDUCTORS = 5
METRES_PER_DB = 300.0
"""Of altitude. It is from a paper's abstract, and tests on DC gave 4.3 dB for 1000 m."""
_PUBLISHED = "the published spectrum of corona"
_ROWS_OF_THE_SPECTRUM = 41
"""Between them the curve is followed within 0.004 dB."""

Weather = Literal["fair", "heavy rain"]
MethodName = Literal["DL/T 691", "Green Book"]


def heavy_rain_excitation_db(bundles: Bundles) -> Floats:
    """AC: Γ = 70 - 585/g + 35 log d - 10 log n, in dB above 1 µA/√m (DL/T 691-1999)."""
    g, r, n = bundles
    return np.asarray(70 - 585 / g + 35 * np.log10(2 * r) - 10 * np.log10(n))


def fair_ac_dbuv_m(bundles: Bundles, distance_m: Floats) -> Floats:
    """E = 3.5 g + 12 r - 33 log(D/20) - 30 (DL/T 691-1999)."""
    g, r, _ = bundles
    return np.asarray(3.5 * g + 12 * r - 33 * np.log10(distance_m / 20) - 30)


def fair_dc_dbuv_m(bundles: Bundles, distance_m: Floats) -> Floats:
    """A bipole's positive pole: E = 38 + 1.6 (g - 24) + 46 log r + 5 log n - 33 log(D/20) (DL/T 691-1999)."""
    g, r, n = bundles
    return np.asarray(38 + 1.6 * (g - 24) + 46 * np.log10(r) + 5 * np.log10(n) - 33 * np.log10(distance_m / 20))


def green_book_dc_dbuv_m(bundles: Bundles, distance_m: Floats) -> Floats:
    """A bipole's positive pole, from two transcriptions of CIGRE's Green Book:

    E = 51.7 + 86 log(g/25.6) + 40 log(d/4.62) + 10 (1 - log²(10 f/MHz)) - 40 log(D/19.9)
    """
    g, r, _ = bundles
    of_the_bundle_db = 86 * np.log10(g / 25.6) + 40 * np.log10(2 * r / 4.62)
    of_the_frequency_db = 10 * (1 - np.log10(REFERENCE_HZ / 1e5) ** 2)
    return np.asarray(51.7 + of_the_bundle_db + of_the_frequency_db - 40 * np.log10(distance_m / 19.9))


class Law(NamedTuple):
    method: MethodName
    is_dc: bool
    weather: Weather
    field_dbuv_m: Callable[[Bundles, Floats], Floats] | None
    """None for the one that gives the excitation function itself."""

    @property
    def checked_against(self) -> str:
        return "two second-hand transcriptions" if self.method == "Green Book" else "the text of DL/T 691-1999"


def laws_for(is_dc: bool) -> tuple[Law, ...]:
    if is_dc:
        return (
            Law("DL/T 691", is_dc=True, weather="fair", field_dbuv_m=fair_dc_dbuv_m),
            Law("Green Book", is_dc=True, weather="fair", field_dbuv_m=green_book_dc_dbuv_m),
        )
    return (
        Law("DL/T 691", is_dc=False, weather="fair", field_dbuv_m=fair_ac_dbuv_m),
        Law("DL/T 691", is_dc=False, weather="heavy rain", field_dbuv_m=None),
    )


def is_published(spectrum: Spectrum) -> bool:
    return spectrum.file == _PUBLISHED


@cache
def published_spectrum() -> Spectrum:
    """5 (1 - 2 log²(10 f/MHz)) dB (DL/T 691-1999). It describes the field near the line, and not Γ."""
    frequency_hz = np.union1d(np.geomspace(*SPECTRUM_BAND_HZ, _ROWS_OF_THE_SPECTRUM), REFERENCE_HZ)
    level_db = 5 * (1 - 2 * np.log10(frequency_hz / 1e5) ** 2)
    return Spectrum(
        frequencies_hz=frequency_hz.tolist(),
        values=(10 ** (level_db / 20)).tolist(),
        unit="A",
        file=_PUBLISHED,
    )


def by_the_rule_of_phases(power: Floats) -> Floats:
    """Over a last axis of phases: the strongest if it leads by 3 dB, else the mean of two + 1.5 dB (DL/T 691-1999)."""
    if power.shape[-1] == 1:
        return power[..., 0]
    second, strongest = np.moveaxis(np.sort(power, axis=-1)[..., -2:], -1, 0)
    # The mean of two levels is the geometric mean of their powers. At a lead of 3 dB the two rules meet.
    of_both = np.sqrt(strongest) * np.sqrt(second) * 10 ** (1.5 / 10)
    return np.asarray(np.maximum(strongest, of_both))
