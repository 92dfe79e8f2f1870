"""The path of the integrals over λ, the wavenumber across the line, and its weights for cos(λx) and sin(λx).

With time as exp(+jωt), every pole and branch point lies on or outside the border of the first quadrant, whatever β is.
So one path serves all β: it rises from 0 at 45° to the height δ, and then runs level. Its level panels use Filon's
rule, which integrates cos(λx) exactly, so that their width follows the soil and not the distance.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from linefield.ground.strata import Strata
from linefield.numerics.quadrature import gauss
from linefield.units import Complexes, Floats

_LIFT_NEPERS = 3.0
"""δ times the farthest distance. cos(λx) grows by this much above the real axis."""
_TAIL_NEPERS = 20.0
_RAMP_RATIO = 3.0
_WIDTH_PER_CLEARANCE = 1.5
"""Of a level panel, against its distance from the nearest singularity."""
_BELOW_THE_SURFACE_WAVE = 0.03
"""The ramp's finest panel, as a share of k²/|k1|. That is about how near to 0 the surface wave's pole comes."""
_USUAL_PANELS = 20


@dataclass(frozen=True, eq=False)
class Path:
    """In 1/m."""

    ramp: Complexes
    ramp_weights: Complexes
    middles: Complexes
    half_widths: Floats
    """Of the level panels."""
    order: int

    @property
    def nodes(self) -> Complexes:
        level = self.middles[:, None] + np.outer(self.half_widths, gauss(self.order)[0])
        return np.concatenate([self.ramp, level.ravel()])

    def weights(self, x_m: Floats) -> tuple[Complexes, Complexes]:
        """For (1/2π)∫F cos(λx) dλ and (1/2π)∫F sin(λx) dλ, as [node, x].

        On a panel F is a sum of Legendre polynomials, and ∫ Pn(t) exp(jωt) dt = 2 jⁿ jn(ω) from -1 to 1.
        """
        sizes_m, columns = np.unique(np.abs(x_m), return_inverse=True)
        nodes, weights = gauss(self.order)
        degrees = np.arange(self.order)
        to_terms = weights[:, None] * legendre.legvander(nodes, self.order - 1) * (2 * degrees + 1) * 1j**degrees
        bessels = special.spherical_jn(degrees[:, None], (self.half_widths[:, None] * sizes_m)[:, None])
        moments = self.half_widths[:, None, None] * (to_terms @ bessels)
        phases = np.exp(1j * np.outer(self.middles, sizes_m))[:, None]
        on_ramp = np.exp(1j * np.outer(self.ramp, sizes_m))
        # The weights for exp(+jλx) and for exp(-jλx).
        forward: Complexes = np.concatenate([self.ramp_weights[:, None] * on_ramp, *(moments * phases)])
        backward: Complexes = np.concatenate([self.ramp_weights[:, None] / on_ramp, *(moments.conj() / phases)])
        cosine = (forward + backward) / (4 * np.pi)
        sine = (forward - backward) / (4j * np.pi)
        return cosine[:, columns], sine[:, columns] * np.sign(x_m)


def path_for(strata: Strata, reach_m: float, lowest_m: float, order: int) -> Path:
    """At one frequency. `reach_m` bounds the distance from an image, and `lowest_m` the sum of two heights."""
    k = float(strata.k[0])
    soil_k = strata.soil_k[:, 0]
    lift = _LIFT_NEPERS / reach_m
    finest = _BELOW_THE_SURFACE_WAVE * k * k / np.abs(soil_k).max()
    ramp, ramp_weights = _ramp(lift, finest, order * 2 // 3)
    edges = [lift]
    while edges[-1] < k + _TAIL_NEPERS / lowest_m:
        clearance = lift + _depth_of_singularities(edges[-1], k, soil_k)
        edges.append(edges[-1] + _WIDTH_PER_CLEARANCE * clearance)
    half_widths = np.diff(edges) / 2
    middles = edges[:-1] + half_widths + 1j * lift
    return Path(ramp=ramp, ramp_weights=ramp_weights, middles=middles, half_widths=half_widths, order=order)


def nodes_about(k: float, reach_m: float, order: int) -> float:
    """How many a path has, roughly. Up to k its panels are as narrow as its lift."""
    return order * (_USUAL_PANELS + k * reach_m / (_WIDTH_PER_CLEARANCE * _LIFT_NEPERS))


def _ramp(lift: float, finest: float, order: int) -> tuple[Complexes, Complexes]:
    """Its panels shrink toward 0, since the branch point of the air comes as near as β does to k."""
    steps = max(int(np.ceil(np.log(lift / finest) / np.log(_RAMP_RATIO))), 1)
    edges = (1 + 1j) * np.append(0, lift / _RAMP_RATIO ** np.arange(steps, -1, -1))
    nodes, weights = gauss(order)
    ramp = [(low + high) / 2 + (high - low) / 2 * nodes for low, high in pairwise(edges)]
    return np.concatenate(ramp), np.asarray(np.outer(np.diff(edges) / 2, weights).ravel())


def _depth_of_singularities(at: float, k: float, soil_k: Complexes) -> float:
    """How far at least the point λ = `at` of the real axis is from a singularity.

    Up to k the air's branch point lies on the axis. A wave that is slower than light runs partly in the soil, so
    Im λ² is at least (Re λ² - k²) times the least ratio of loss to excess permittivity among the layers.
    """
    if at <= k:
        return 0.0
    excess = soil_k**2 - k * k
    loss_ratio = float(np.min(np.abs(excess.imag) / np.maximum(excess.real, 1e-30)))
    by_loss = min(loss_ratio * (at * at - k * k) / (2 * at), (at - k) / 2)
    return max(by_loss, at - float(soil_k.real.max()))
