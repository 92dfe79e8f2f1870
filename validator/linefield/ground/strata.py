"""How a soil of one or more layers reflects a plane wave.

With λ the horizontal wavenumber, u_i = sqrt(λ² - k_i²) and time as exp(+jωt), Fresnel's coefficients are

    R_TE = (u0 - te)/(u0 + te)        R_TM = (u0 - tm)/(u0 + tm)

For a half-space te = u1 and tm = u1·k²/k1², in 1/m. A layer of thickness d on top transforms each as
a transmission line transforms its load: v → w·(v + w·tanh(u d))/(w + v·tanh(u d)), with w the layer's own value.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.model.ground import Soil
from linefield.numerics.arrays import phase_factor
from linefield.units import EPSILON0_F_M, Complexes, Floats, wavenumber


def soil_wavenumber(frequency_hz: Floats, soil: Soil) -> Complexes:
    """k1 = k·sqrt(εr - j/(ρωε0)), in rad/m."""
    loss = 1 / (soil.resistivity_ohm_m * 2 * np.pi * frequency_hz * EPSILON0_F_M)
    return np.asarray(wavenumber(frequency_hz) * np.sqrt(soil.relative_permittivity - 1j * loss))


def vertical_wavenumber(lam: Complexes, k: Floats | Complexes) -> Complexes:
    """sqrt(λ² - k²) with Re ≥ 0 on the real axis, and cuts that run straight down from k and up from -k."""
    root = np.sqrt((lam - k) * (lam + k))
    return np.where((lam.real < k.real) & (root.imag < 0), -root, root)


class PlaneWaves(NamedTuple):
    """In 1/m; the last axis runs over the frequencies."""

    lam: Complexes
    k: Floats
    u0: Complexes
    te: Complexes
    tm: Complexes


@dataclass(frozen=True, eq=False)
class Strata:
    k: Floats
    soil_k: Complexes
    """As [layer, frequency], from the top."""
    thicknesses_m: tuple[float, ...]

    @classmethod
    def of(cls, frequency_hz: Floats, soils: tuple[Soil, ...], thicknesses_m: tuple[float, ...]) -> "Strata":
        soil_k = np.array([soil_wavenumber(frequency_hz, soil) for soil in soils])
        return cls(wavenumber(frequency_hz), soil_k, thicknesses_m)

    def plane_waves(self, lam: Complexes) -> PlaneWaves:
        te = vertical_wavenumber(lam, self.soil_k[-1])
        tm = te * (self.k / self.soil_k[-1]) ** 2
        for k, thickness_m in zip(self.soil_k[-2::-1], self.thicknesses_m[::-1], strict=True):
            u = np.sqrt((lam - k) * (lam + k))
            echo = phase_factor(-2j * thickness_m * u)
            te = through_layer(te, u, echo)
            tm = through_layer(tm, u * (self.k / k) ** 2, echo)
        return PlaneWaves(lam=lam, k=self.k, u0=vertical_wavenumber(lam, self.k), te=te, tm=tm)

    def nepers(self, s: Floats | float, height: Floats | float) -> Floats:
        """How far a wave that travels through each layer has decayed at (s, Z), as [..., layer, frequency]."""
        along_np_m = -self.soil_k.imag
        upward_np_m = np.sqrt(self.soil_k**2 - self.k**2).real
        return np.asarray(along_np_m * s + upward_np_m * height)


def through_layer(below: Complexes, own: Complexes, echo: Complexes) -> Complexes:
    """The value at the top of a layer, in 1/m, with echo = exp(-2ud)."""
    total = below + own
    reflected = (below - own) * echo
    return np.asarray(own * (total + reflected) / (total - reflected))
