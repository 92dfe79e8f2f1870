"""The path of Sommerfeld's integrals in the plane of λ, which is in rad/m.

It rises from 0 at 45°, and then runs level just above the real axis, clear of the branch points and poles. Near the
source it goes on until exp(-u0 Z) has died away. Far from the source that would take many turns of Jn(λs). There it
forks past the last singularity: Jn = (Hn⁽¹⁾ + Hn⁽²⁾)/2, and each half is followed up or down to where it has faded.
"""

from typing import NamedTuple

import numpy as np

from linefield.ground.strata import Strata, vertical_wavenumber
from linefield.numerics.quadrature import Panels, subdivide
from linefield.numerics.resolution import Resolution
from linefield.units import Complexes, Flags, Floats

_LIFT_NEPERS = 4
"""The path's height times the farthest distance. Jn(λs) grows by this much above the real axis."""
_PANEL_RADIANS = 14.0
_WIDTH_PER_CLEARANCE = 1.5
"""Of a panel, against its distance from the nearest singularity."""
_NARROWEST_IN_LIFTS = 1e-5
_FORK_IN_LIFTS = 1.5
"""How far past the last singularity the path forks."""
_FORK_SAVES_RADIANS = 100
"""It forks only if that spares so much of Jn's phase."""
_WIDEST_RATIO_FOR_A_FORK = 4
"""Of the farthest distance to the nearest. The nearest sets the length of a branch, and the farthest its panels."""
_MOST_GRADED_PANELS = 11
_WHOLE = np.array([0.0, 1.0])
_EDGES_OF_A_BRANCH = np.array([0, 0.15, 0.45, 1])
"""Of the first panels, as shares of a leg."""
_SURFACE_WAVE_BELOW = 1.6
"""Times k."""


class Leg(NamedTuple):
    sign: int
    """The kind of cylinder function, as in `bessel.cylinder_functions`."""
    nodes: Complexes
    weights: Complexes


class Contour:
    """For horizontal distances s and summed heights Z, in m. `apart` is where the lateral wave is integrated apart."""

    def __init__(self, strata: Strata, s: Floats, heights: Floats, apart: Flags, resolution: Resolution) -> None:
        k = strata.k
        k1 = strata.soil_k[-1]
        self._strata = strata
        self._resolution = resolution
        self._near_m = s.min()
        self._far_m = s.max()
        self._highest_m = heights.max()
        self._lift = _LIFT_NEPERS / max(self._far_m, self._highest_m)
        surface_wave_pole = k * k1 / np.sqrt(k**2 + k1**2)
        self._singularities = np.concatenate([k, k1, surface_wave_pole])

        lowest_m = heights.min()
        nepers = resolution.negligible_nepers
        self._last = last_singularity(strata, self._near_m, lowest_m, apart, nepers)
        clear = self._last + _FORK_IN_LIFTS * self._lift
        faded = np.hypot(k.max(), nepers / lowest_m) + self._lift
        are_alike = self._near_m >= self._far_m / _WIDEST_RATIO_FOR_A_FORK
        self._forks = are_alike and (faded - clear) * self._far_m > _FORK_SAVES_RADIANS
        self._level_until = clear if self._forks else faded

    @property
    def includes_below(self) -> float:
        """The Re λ below which it includes every singularity."""
        return float(self._level_until) if self._forks else np.inf

    def legs(self) -> list[Leg]:
        corner = self._lift * (1 + 1j)
        fork = self._level_until + 1j * self._lift
        rising_nodes, rising_weights = self._straight(0j, corner, self._graded_edges())
        level_nodes, level_weights = self._straight(corner, fork, _WHOLE)
        legs = [Leg(0, np.concatenate([rising_nodes, level_nodes]), np.concatenate([rising_weights, level_weights]))]
        if self._forks:
            length = self._resolution.negligible_nepers / self._near_m + self._lift
            for sign in (1, -1):
                nodes, weights = self._straight(fork, fork + sign * 1j * length, _EDGES_OF_A_BRANCH)
                legs.append(Leg(sign, nodes, weights / 2))
        return legs

    def _graded_edges(self) -> Floats:
        """Toward 0 each panel is a third of the one before, down to the size of k."""
        steps = np.ceil(np.log(self._lift / self._strata.k.min()) / np.log(3))
        return np.append(0, 3.0 ** -np.arange(np.clip(steps, 0, _MOST_GRADED_PANELS), -1, -1))

    def _straight(self, start: complex, stop: complex, edges: Floats) -> tuple[Complexes, Complexes]:
        """Nodes and weights from start to stop. The first panels have these edges, as shares of the way."""
        way = stop - start

        def pieces_needed(panels: Panels) -> Floats:
            low = start + way * panels.low[:, None]
            high = start + way * panels.high[:, None]
            return self._pieces_needed(low, high, is_level=start.imag == stop.imag)

        first_panels = Panels(np.zeros(len(edges) - 1, dtype=int), edges[:-1], edges[1:])
        nodes, weights = subdivide(first_panels, pieces_needed).nodes(self._resolution.contour_nodes)
        return start + way * nodes.ravel(), way * weights.ravel()

    def _pieces_needed(self, low: Complexes, high: Complexes, is_level: bool) -> Floats:
        """For panels with the ends [panel, 1]. Each must hold a bounded phase, and is halved beside a singularity."""
        k = self._strata.k
        width = np.abs(high - low)[:, 0]
        middle = (low + high) / 2
        clearance = np.abs(middle - self._singularities).min(axis=1)
        if self._strata.thicknesses_m and is_level:  # Where the poles of guided waves lie is not known.
            past_the_last = np.maximum(middle[:, 0].real - self._last, 0)
            clearance = np.minimum(clearance, 2 * self._lift + past_the_last)
        is_crowded = (width > _WIDTH_PER_CLEARANCE * clearance) & (width > _NARROWEST_IN_LIFTS * self._lift)

        change_of_u0 = np.abs(vertical_wavenumber(high, k) - vertical_wavenumber(low, k)).max(axis=1)
        radians = width * self._far_m + change_of_u0 * self._highest_m
        return np.asarray(np.maximum(np.where(is_crowded, 2, 0), radians / _PANEL_RADIANS))


def last_singularity(strata: Strata, near_m: float, lowest_m: float, apart: Flags | bool, nepers: float) -> float:
    """The largest Re λ, in rad/m, of a branch point or pole whose wave has faded by less than `nepers` here."""
    k = strata.k
    soil_k = strata.soil_k
    if not strata.thicknesses_m:
        alive = (strata.nepers(near_m, lowest_m) < nepers) & np.logical_not(apart)
        return float(max(k.max(), soil_k.real[alive].max(initial=0)))
    # A guided wave at λ = k + Δ loses at least τΔ/2 Np/m, with τ the least loss tangent of a layer.
    # A surface wave on a thin layer loses less, but stays near k.
    of_a_surface_wave = _SURFACE_WAVE_BELOW * k
    excess = np.maximum((soil_k**2).real - k**2, 1e-9 * k**2)
    tangent = (-(soil_k**2).imag / excess).min(axis=0)
    guided = of_a_surface_wave + 2 * nepers / (np.minimum(tangent, 2) * near_m + 1e-30)
    slowest = np.maximum(soil_k.real.max(axis=0), of_a_surface_wave)
    return float(np.minimum(guided, slowest).max())
