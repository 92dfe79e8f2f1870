"""The electric field at the conductors' surfaces, and the field at which corona sets in."""

from typing import NamedTuple

import numpy as np

from linefield.model.endless_line import CrossSection
from linefield.units import Complexes, Flags, Floats

SURFACE_FACTOR = 0.85
"""Peek's m. For clean strands it is 0.8 to 0.9."""
_CM_PER_M = 100


class Bundles(NamedTuple):
    """What the empirical laws need of each conductor, in their units."""

    gradient_kv_cm: Floats
    radius_cm: Floats
    """Of a subconductor."""
    subconductors: Floats

    def only(self, is_wanted: Flags) -> "Bundles":
        return Bundles(*(values[is_wanted] for values in self))


def bundles_of(section: CrossSection, voltages_kv: Complexes) -> Bundles:
    """The gradient is the mean of the subconductors' highest surface fields, by Markt and Mengele (DL/T 691-1999):

        g = q/(2πε0 n r) (1 + (n - 1) r/R)        V = P q/(2πε0)        P = ln(D/d)

    for n subconductors of radius r on a circle of radius R. d and D are the distances to a wire and to its image, since
    any soil is a mirror at power frequency. g is RMS if the voltages to earth are.
    """
    x, z = section.places_m.T
    direct_m = np.hypot(x[:, None] - x, z[:, None] - z) + np.diag(section.radii_m)
    image_m = np.hypot(x[:, None] - x, z[:, None] + z)
    charge_kv = np.linalg.solve(np.log(image_m / direct_m), voltages_kv)

    count = np.array([wire.bundle for wire in section.wires], dtype=float)
    radius_cm = _CM_PER_M * np.array([wire.radius_m for wire in section.wires], dtype=float)
    circle_cm = _CM_PER_M * np.array([wire.bundle_circle_m or np.inf for wire in section.wires])
    mean_kv_cm = np.abs(charge_kv) / (count * radius_cm)
    return Bundles(mean_kv_cm * (1 + (count - 1) * radius_cm / circle_cm), radius_cm, count)


def onset_kv_cm(radius_cm: Floats, altitude_m: float) -> Floats:
    """Peek's law, 30 m δ (1 + 0.301/√(δr)), as a peak value. We have it from one secondary source.

    m is the surface factor, δ the relative density of the air, and r the subconductor's radius in cm.
    """
    density = _relative_air_density(altitude_m)
    return np.asarray(30 * SURFACE_FACTOR * density * (1 + 0.301 / np.sqrt(density * radius_cm)))


def _relative_air_density(altitude_m: float) -> float:
    """δ = (1 - L·h/T0)^4.2559 in the standard atmosphere, which has T0 = 288.15 K and cools by L = 6.5 K/km."""
    return float((1 - 2.25577e-5 * altitude_m) ** 4.2559)
