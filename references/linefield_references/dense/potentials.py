"""The mixed potentials of a current f with the slope q = df/ds, above the ground.

With g and g' the functions exp(-jkR)/4πR of the source and of its mirror image, and U, V and W of `soil`,

    A = ∫ [f_h (g - g' + U) + ẑ f_z (g - g' + (k1² + k²)V - U) + ẑ q W] ds           in A
    P = ∫ [jωµ0 f_z W + q (g - g' + k²V)/(jωε0)] ds                                   in V

so that H = curl A and E = -jωµ0 A + grad P. On perfect ground k1²V is 2g', and U, k²V and W vanish.
The gauge keeps the reaction of two currents symmetric: W couples upright currents and charges both ways.
"""

import math

import numpy as np

from linefield_references.dense.quadrature import Samples
from linefield_references.dense.soil import Soil, SoilTable
from linefield_references.dense.units import ETA0, Complexes, Reals, wavenumber
from linefield_references.dense.wires import Mesh


class Space:
    """The air above a soil, or above perfect ground for None, as far as a mesh and some points reach."""

    def __init__(self, soil: Soil | None, frequency_hz: float, mesh: Mesh, points_m: Reals) -> None:
        self.soil = soil
        self.k = wavenumber(frequency_hz)
        # The kernels are singular at no distance, so this stands for it.
        self.nearest_m = min(1e-3, float(mesh.radius_m.min()))
        if soil is None:
            return
        wires_m = np.vstack([mesh.start_m, mesh.stop_m])
        places_m = np.vstack([wires_m, points_m])
        farthest_m = np.linalg.norm(places_m[:, None, :2] - wires_m[:, :2], axis=-1).max()
        highest_m = places_m[:, 2].max() + wires_m[:, 2].max()
        margin_m = 1 + mesh.radius_m.max()
        self._k1 = soil.wavenumber(frequency_hz)
        self._table = SoilTable(self.k, self._k1, self.nearest_m, farthest_m + margin_m, highest_m + margin_m)

    def electrode_m(self, earthing_ohm: Reals) -> Reals:
        """b = ρ/(2πR), the radius of the hemisphere with that resistance. Perfect ground has no use for it."""
        if self.soil is None:
            return np.zeros_like(earthing_ohm)
        if (earthing_ohm <= 0).any():
            raise ValueError("a foot on soil needs an earthing of more than 0 Ω")
        return self.soil.resistivity_ohm_m / (2 * math.pi * earthing_ohm)

    def potentials(
        self, point_m: Reals, source: Samples, radius_m2: Reals, electrode_m2: Reals | None = None
    ) -> tuple[Complexes, Complexes]:
        """A with the shape (..., 3, 2) and P with (..., 2), of both halves, summed over the source's nodes.

        `radius_m2` is added to the square of every distance. Where the point or the source is a foot's point term,
        `electrode_m2` is b², and the kernel of q in P is multiplied by R/sqrt(R² + b²).
        """
        point_m = point_m[..., None, :]
        offset_m = point_m - source.place_m
        s_m2 = offset_m[..., 0] ** 2 + offset_m[..., 1] ** 2 + radius_m2[..., None]
        direct_m2 = s_m2 + offset_m[..., 2] ** 2
        level, upright, mixed, charge = self._kernels(s_m2, direct_m2, point_m[..., 2] + source.place_m[..., 2])
        if electrode_m2 is not None:
            charge = charge * np.sqrt(direct_m2 / (direct_m2 + electrode_m2[..., None]))
        dx, dy, dz = np.moveaxis(source.tangent_m, -1, 0)
        a_x = _total(level * dx, source.current)
        a_y = _total(level * dy, source.current)
        a_z = _total(upright * dz, source.current) + _total(mixed, source.slope)
        of_current = 1j * self.k * ETA0 * _total(mixed * dz, source.current)
        of_charge = ETA0 / (1j * self.k) * _total(charge, source.slope)
        return np.stack([a_x, a_y, a_z], axis=-2), of_current + of_charge

    def _kernels(self, s_m2: Reals, direct_m2: Reals, height_m: Reals) -> tuple[Complexes, ...]:
        """Those of level currents, of upright currents, between upright currents and charges, and of charges."""
        direct = self._green(direct_m2)
        image = self._green(s_m2 + height_m**2)
        pair = direct - image
        if self.soil is None:
            return pair, direct + image, np.zeros_like(pair), pair
        u, v, w = np.moveaxis(self._table(np.sqrt(s_m2), height_m), -1, 0)
        return pair + u, pair + (self._k1**2 + self.k**2) * v - u, w, pair + self.k**2 * v

    def _green(self, distance_m2: Reals) -> Complexes:
        distance_m = np.sqrt(distance_m2)
        return np.asarray(np.exp(-1j * self.k * distance_m) / (4 * math.pi * distance_m))


def _total(kernel: Complexes, weights: Reals) -> Complexes:
    return np.asarray((kernel[..., None, :] @ weights)[..., 0, :])
