"""Currents and fields that go as exp(-jβy) along an endless line.

With τ² = β² - k² and u0² = λ² + τ², a wire of current I gives the mixed potentials of `ground.kernels` as

    G = (K0(τd) - K0(τD))/2π        ⟨F⟩ = (1/2π) ∫ F exp(-u0 (z + z')) cos(λx) dλ, from 0 to ∞
    A = µ0 I [ŷ (G + U) - ẑ jβ W]   φ = β I (G + Φ)/(ωε0)

where d and D are the distances from the wire and from its image (Wait, 1972, for the wire over soil). Then
H = curl A/µ0 and E = -jωA - grad φ. E is divided by the impedance of free space here, so both fields are in A/m.

A discharge adds the potential Γ δ(y)/(jω 2πε0) to its own conductor, which defines the excitation function Γ in A/√m
(Gary, 1972). The field along each wire must equal its internal impedance times its current, so

    Z(β) I(β) = β Γ/(ω 2πε0)        Z = jωµ0 (G + U) + β² (G + Φ)/(jωε0) + Z_internal
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import special

from linefield.engines.even.path import path_for
from linefield.engines.solved.fill import internal_impedance
from linefield.ground.base import GroundSurface
from linefield.ground.kernels import potential_spectra
from linefield.ground.layered import LayeredGround
from linefield.model.endless_line import CrossSection
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Floats, Indices, wavenumber

_ODD = [1, 2, 3]
_EVEN = [0, 4, 5]
"""Of Hx, Hy, Hz, Ex, Ey and Ez: those that change sign across a wire, and those that do not."""
_EY = 4
_SOIL_ARRAYS = 12
"""About so many, each with a value for every node of the path, are held at once for one β."""


class Waves:
    """At one frequency. β is given as its offset from k in rad/m, which keeps its digits near the modes."""

    def __init__(
        self,
        section: CrossSection,
        ground: GroundSurface,
        frequency_hz: float,
        wires_m: Floats,
        points_m: Floats,
        order: int,
    ) -> None:
        """The currents are those of `section`, and radiate from `wires_m`. Both that and the points are [n, (x, z)]."""
        self.k = float(wavenumber(frequency_hz))
        self._section = section
        self._wires_m = wires_m
        self._points_m = points_m
        in_ohm = [internal_impedance(wire, np.array([frequency_hz]))[0] for wire in section.wires]
        self.internal = np.array(in_ohm) / FREE_SPACE_IMPEDANCE_OHM
        self._soil = None
        if isinstance(ground, LayeredGround):
            self._soil = _Soil(ground, frequency_hz, section.places_m, wires_m, points_m, order)

    @property
    def values_per_wave(self) -> int:
        """A measure of the memory that one β takes."""
        of_the_fields = 6 * len(self._points_m) * len(self._wires_m)
        of_the_soil = _SOIL_ARRAYS * self._soil.nodes if self._soil else 0
        return of_the_fields + of_the_soil

    def fields(self, offset: Floats) -> Complexes:
        """For Γ = 1 on each conductor in turn, as [β, point, (H, E) by component, conductor]."""
        impedance = self._impedance_over_a_mirror(offset)
        per_ampere = self._fields_over_a_mirror(offset)
        if self._soil:
            self._soil.add_to(impedance, per_ampere, offset)
        drive = (self.k + offset) / (2 * np.pi * self.k)
        currents = np.linalg.inv(impedance) * drive[:, None, None]
        by_wire = per_ampere.reshape(len(offset), -1, len(self._wires_m))
        return np.asarray(by_wire @ currents).reshape(per_ampere.shape)

    def _impedance_over_a_mirror(self, offset: Floats) -> Complexes:
        """Z over the impedance of free space, in 1/m, as [β, conductor, conductor]."""
        x, z = self._section.places_m.T
        across_m = x[:, None] - x
        direct_m = np.hypot(across_m, z[:, None] - z) + np.diag(self._section.radii_m)
        image_m = np.hypot(across_m, z[:, None] + z)
        tau_squared = offset * (2 * self.k + offset)
        direct, _ = _cylindrical_wave(tau_squared, direct_m)
        image, _ = _cylindrical_wave(tau_squared, image_m)
        potential = direct - image
        return np.asarray(tau_squared[:, None, None] * potential / (1j * self.k) + np.diag(self.internal))

    def _fields_over_a_mirror(self, offset: Floats) -> Complexes:
        """Per ampere, as [β, point, component, wire]."""
        across_m = self._points_m[:, :1] - self._wires_m[:, 0]
        above_m = self._points_m[:, 1:] - self._wires_m[:, 1]
        above_image_m = self._points_m[:, 1:] + self._wires_m[:, 1]
        tau_squared = offset * (2 * self.k + offset)
        direct, direct_slope = _cylindrical_wave(tau_squared, np.hypot(across_m, above_m))
        image, image_slope = _cylindrical_wave(tau_squared, np.hypot(across_m, above_image_m))
        along_x = (direct_slope - image_slope) * across_m
        along_z = direct_slope * above_m - image_slope * above_image_m
        beta_over_k = ((self.k + offset) / self.k)[:, None, None]
        electric_y = (1j * tau_squared / self.k)[:, None, None] * (direct - image)
        magnetic = [-along_z, np.zeros_like(along_x), along_x]
        electric = [-beta_over_k * along_x, electric_y, -beta_over_k * along_z]
        return np.stack(magnetic + electric, axis=2)


def _cylindrical_wave(tau_squared: Floats, distance_m: Floats) -> tuple[Complexes, Complexes]:
    """K0(τd)/2π, and its derivative by d over d, as [β, ...]. Where β < k, τ is imaginary and the wave radiates."""
    argument = np.multiply.outer(np.sqrt(np.abs(tau_squared)), distance_m)
    value = np.empty(argument.shape, dtype=complex)
    slope = np.empty(argument.shape, dtype=complex)
    is_bound = tau_squared > 0
    bound = argument[is_bound]
    value[is_bound] = special.k0(bound) / (2 * np.pi)
    slope[is_bound] = -special.k1(bound) / (2 * np.pi)
    free = argument[~is_bound]
    value[~is_bound] = -(special.y0(free) + 1j * special.j0(free)) / 4
    slope[~is_bound] = (special.y1(free) + 1j * special.j1(free)) / 4
    slope *= argument / distance_m**2
    return value, slope


class _Soil:
    """What a soil adds to a perfect mirror."""

    def __init__(
        self,
        ground: LayeredGround,
        frequency_hz: float,
        carrying_m: Floats,
        radiating_m: Floats,
        points_m: Floats,
        order: int,
    ) -> None:
        self._strata = ground.strata(np.array([frequency_hz]))
        self._carrying_m = carrying_m
        self._radiating_m = radiating_m
        self._points_m = points_m
        wires_m = np.concatenate([carrying_m, radiating_m])
        all_m = np.concatenate([wires_m, points_m])
        reach_m = np.abs(all_m[:, 0] - wires_m[:, :1]).max() + all_m[:, 1].max() + wires_m[:, 1].max()
        lowest_m = all_m[:, 1].min() + wires_m[:, 1].min()
        self._path = path_for(self._strata, reach_m, lowest_m, order)
        self._lam = self._path.nodes
        self.nodes = len(self._lam)

    @cached_property
    def _weights_between_wires(self) -> Complexes:
        """As [node, wire, wire]."""
        across_m = self._carrying_m[:, :1] - self._carrying_m[:, 0]
        cosine, _ = self._path.weights(across_m.ravel())
        return cosine.reshape(-1, *across_m.shape)

    @cached_property
    def _weights_at_points(self) -> Complexes:
        """As [cosine or sine, node, point, wire]."""
        across_m = self._points_m[:, :1] - self._radiating_m[:, 0]
        return np.array(self._path.weights(across_m.ravel())).reshape(2, -1, *across_m.shape)

    def add_to(self, impedance: Complexes, per_ampere: Complexes, offset: Floats) -> None:
        kernels, u0 = self._kernels(offset)
        heights_m = np.concatenate([self._carrying_m[:, 1], self._radiating_m[:, 1], self._points_m[:, 1]])
        decay = {height_m: np.exp(-height_m * u0) for height_m in set(heights_m.tolist())}

        for own_m, other_m, rows, columns in _by_heights(self._carrying_m, self._carrying_m):
            along = kernels[_EY] * decay[own_m] * decay[other_m]
            impedance[:, rows, columns] -= along @ self._weights_between_wires[:, rows, columns]

        for own_m, other_m, rows, columns in _by_heights(self._points_m, self._radiating_m):
            both = decay[own_m] * decay[other_m]
            for components, weights in zip((_EVEN, _ODD), self._weights_at_points[:, :, rows, columns], strict=True):
                for component in components:
                    per_ampere[:, rows, component, columns] += (kernels[component] * both) @ weights

    def _kernels(self, offset: Floats) -> tuple[list[Complexes], Complexes]:
        """The factors F of the six components, and u0, each as [β, node]."""
        k = float(self._strata.k[0])
        beta = (k + offset)[:, None]
        lam = self._lam
        waves = self._strata.plane_waves(np.sqrt(lam * lam + beta * beta))
        level, _, scalar, mixed = potential_spectra(waves)
        u0 = waves.u0
        charge = scalar * (beta / k)
        magnetic = [u0 * level - beta * beta * mixed, -1j * beta * mixed * lam, -lam * level]
        electric = [lam * charge, 1j * beta * charge - 1j * k * level, u0 * charge - k * beta * mixed]
        return magnetic + electric, u0


def _by_heights(first_m: Floats, second_m: Floats) -> Iterator[tuple[float, float, Indices, Indices]]:
    """Each pair of heights, with the rows of the first and the columns of the second that stand at them."""
    for own_m in np.unique(first_m[:, 1]).tolist():
        for other_m in np.unique(second_m[:, 1]).tolist():
            rows, columns = np.nonzero(np.outer(first_m[:, 1] == own_m, second_m[:, 1] == other_m))
            yield own_m, other_m, rows, columns
