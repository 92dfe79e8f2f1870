"""The mutual impedance of currents on wires over ground, by Galerkin's method with mixed potentials.

With f a function, q = df/ds, h its level and z its upright part, in Ω:

    Z = jωµ0 ∬ [f_h·f_h (g - g' + U) + f_z f_z (g + g' + X) + W (f_z q + q f_z)] + 1/(jωε0) ∬ q q (g - g' + Φ)

g = exp(-jkR)/4πR belongs to the source and g' to its mirror image, with R² = d² + (a² + a'²)/2 for wires of radii a
and a' whose axes are d apart. The soil's terms are in `ground.kernels`. This is formulation C of Michalski and Zheng
(1990) in a symmetric form. The engine works with Z/(jη0), where η0 is the impedance of free space.
"""

from typing import NamedTuple

import numpy as np

from linefield.engines.solved.basis import Samples
from linefield.ground.base import WireGround
from linefield.numerics.arrays import on_the_first_axis, single, single_phase_factors
from linefield.units import Complexes, Floats


class Separation(NamedTuple):
    """Of pairs of samples, in m."""

    flat_squared: Floats
    """With the wires' radii in it."""
    rise: Floats
    height: Floats
    """The difference of their heights, and the sum."""

    @classmethod
    def of(cls, a: Samples, b: Samples) -> "Separation":
        dx = a.points_m[..., 0] - b.points_m[..., 0]
        dy = a.points_m[..., 1] - b.points_m[..., 1]
        flat_squared = dx * dx + dy * dy + (a.radius_m**2 / 2 + b.radius_m**2 / 2)
        rise = a.points_m[..., 2] - b.points_m[..., 2]
        height = a.points_m[..., 2] + b.points_m[..., 2]
        return cls(flat_squared, rise, height)

    @property
    def direct(self) -> Floats:
        return np.sqrt(self.flat_squared + self.rise * self.rise)

    @property
    def mirrored(self) -> Floats:
        return np.sqrt(self.flat_squared + self.height * self.height)


def _static_kernel(distance_m: Floats) -> Floats:
    """1/4πR, in 1/m."""
    return np.float32(0.25 / np.pi) / single(distance_m)


def direct_kernel(k: Floats, apart: Separation) -> Complexes:
    """g in 1/m, as [frequency, ...]."""
    distance_m = apart.direct
    kernel = single_phase_factors(k, distance_m)
    kernel *= _static_kernel(distance_m)
    return kernel


def reflected_kernels(ground: WireGround, a: Samples, b: Samples, apart: Separation) -> Complexes:
    """U - g', X + g' and Φ - g' in 1/m, and W, as [kernel, frequency, ...]."""
    distance_m = apart.mirrored
    kernels = ground.potentials(distance_m, apart.height)
    has_foot = ~(np.isnan(a.earthing_ohm) & np.isnan(b.earthing_ohm))
    if has_foot.any():
        feet = np.nonzero(np.broadcast_to(has_foot, distance_m.shape))

        def at_the_feet(values: Floats) -> Floats:
            return np.broadcast_to(values, distance_m.shape)[feet]

        electrodes_m = ground.electrode_m(np.array([at_the_feet(a.earthing_ohm), at_the_feet(b.earthing_ohm)]))
        wire_squared = (at_the_feet(a.radius_m) ** 2 + at_the_feet(b.radius_m) ** 2) / 2
        kernels[2][..., *feet] *= spread(distance_m[feet], wire_squared, electrodes_m)
    image = _static_kernel(distance_m)
    kernels[0] -= image
    kernels[1] += image
    kernels[2] -= image
    kernels *= single_phase_factors(ground.k, distance_m)
    return kernels


def spread(distance_m: Floats, wire_squared: Floats, electrodes_m: Floats) -> Floats:
    """R/sqrt(d² + b²): a foot's current enters the soil over an electrode of radius b, and not at a point.

    `electrodes_m` is as [2, pair], and NaN for a sample that is no foot. Of two feet, b² is the mean.
    """
    electrode_squared = np.nanmean(electrodes_m**2, axis=0)
    return np.asarray(distance_m / np.sqrt((distance_m**2 - wire_squared).clip(min=0) + electrode_squared))


def couplings(k: Floats, a: Samples, b: Samples, direct: Complexes, reflected: Complexes) -> Complexes:
    """Z/(jη0) between the current (0) and the charge (1) of samples, as [of a, of b, frequency, ...]."""
    level, upright, scalar, mixed = reflected
    ax, ay, az = np.moveaxis(single(a.tangents), -1, 0)
    bx, by, bz = np.moveaxis(single(b.tangents), -1, 0)
    k = on_the_first_axis(single(k), direct.ndim)
    result = np.empty((2, 2, *direct.shape), dtype=np.complex64)
    np.multiply(level + direct, k * (ax * bx + ay * by), out=result[0, 0])
    result[0, 0] += (upright + direct) * (k * az * bz)
    np.multiply(mixed, k * az, out=result[0, 1])
    np.multiply(mixed, k * bz, out=result[1, 0])
    np.multiply(scalar + direct, -1 / k, out=result[1, 1])
    return result
