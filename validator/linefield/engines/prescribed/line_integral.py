"""The field of one conductor at a batch of observers: H = ∫ I(s)·(field of a unit element) ds, in A/m.

1. Each panel is integrated for a forward and for a backward wave of 1 A at its centre, with the delay
   of that centre taken out. What is left varies slowly with frequency, so a few frequencies serve a band.
2. At each wanted frequency those integrals are interpolated, and their delays are put back.
3. Running sums give, for each panel, the field of all panels ahead of it and of all behind it.
4. A source's field is its forward wave times the sum ahead, its backward wave times the sum behind,
   the wave from the far end, and the integral over its own panel.
"""

import numpy as np

from linefield.engines.prescribed.currents import TravellingWaves
from linefield.ground.base import Pairs, Reflection
from linefield.numerics.arrays import phase_factor, places_in_groups
from linefield.numerics.quadrature import Panels, gauss, weights_from
from linefield.units import Complexes, Floats

_VALUES_PER_PASS = 50_000


class LineIntegral:
    def __init__(
        self, waves: TravellingWaves, points_m: Floats, reflection: Reflection, panels: Panels, order: int
    ) -> None:
        self._waves = waves
        self._points_m = points_m
        self._reflection = reflection
        self._panels = panels
        centres = waves.path.at((panels.low + panels.high) / 2)
        x, y, z = points_m[panels.owner].T
        self._centre_arc = centres.arc
        self._centre_range = np.sqrt((x - waves.path.x_m) ** 2 + (y - centres.y) ** 2 + (z - centres.z) ** 2)
        self._arrange_panels()
        self._integrate_panels(order)

    def fields(self, k: Floats, interpolation: Floats) -> Complexes:
        """H as [source, observer, component, frequency]. `interpolation` maps the reflection's frequencies to k."""
        waves = self._waves
        weights = interpolation.T.astype(complex)

        def interpolated(values: Complexes) -> Complexes:
            return np.asarray(values.reshape(-1, values.shape[-1]) @ weights).reshape(*values.shape[:-1], len(k))

        def delay(metres: Floats) -> Complexes:
            return phase_factor(metres[..., None, None] * k)

        # Delays are the lengths that light would cover: along the wire to a panel, and from there to the observer.
        travel = self._table_arc * waves.slowness
        distance = self._table_range
        hosts = self._hosts
        to_source = self._host_of_source
        fields = interpolated(self._own_panel)
        fields *= delay(distance[hosts])[to_source]
        from_host = delay(-travel[hosts])

        ahead = sums_beyond(interpolated(self._table[0]) * delay(distance + travel), self._step_decay)
        wave = (ahead[hosts] * from_host)[to_source]
        wave *= interpolated(self._forward_a)
        fields += wave
        if waves.both_ways:
            backward = interpolated(self._table[1]) * delay(distance - travel)
            behind = sums_beyond(backward[::-1], self._step_decay[::-1])[::-1]
            wave = (behind[hosts] * from_host.conj())[to_source]
            wave *= interpolated(self._backward_a)
            fields += wave
        if waves.end_factor:
            from_end = np.exp(-waves.attenuation_np_m * (waves.length_m - self._table_arc))
            returning = np.einsum("po,pocf->ocf", from_end, backward) * delay(np.array(waves.length_m * waves.slowness))
            at_end = np.exp(-waves.propagation(k) * (waves.length_m - waves.source_arc)[:, None])
            fields += (waves.end_factor * waves.forward_a[:, None] * at_end)[:, None, None] * returning
        return fields

    def _arrange_panels(self) -> None:
        """Lays the panels out as a table [place along the conductor, observer], and finds each source's own.

        A panel that holds a source is a host. Many discharges share a few hosts, whose delays are computed once.
        """
        panels = self._panels
        waves = self._waves
        counts = np.bincount(panels.owner)
        firsts = np.cumsum(counts) - counts
        self._place = places_in_groups(counts)
        # Observers with fewer panels repeat their last, which then carries no field.
        filled = firsts + np.minimum(np.arange(counts.max())[:, None], counts - 1)
        self._table_arc = self._centre_arc[filled]
        self._table_range = self._centre_range[filled]
        self._step_decay = np.exp(-waves.attenuation_np_m * np.diff(self._table_arc, axis=0))[..., None]

        places = [np.searchsorted(low, waves.source_t, side="right") for low in np.split(panels.low, firsts[1:])]
        self._source_panels = firsts + np.transpose(places).clip(min=1) - 1
        hosts, to_source = np.unique(self._source_panels, return_inverse=True)
        self._hosts = self._place[hosts], panels.owner[hosts]
        self._host_of_source = to_source.reshape(self._source_panels.shape)

    def _integrate_panels(self, order: int) -> None:
        """Step 1, for every panel as a whole, and for each source's own panel on either side of the source."""
        waves = self._waves
        panels = self._panels
        k = self._reflection.k
        own = self._source_panels
        # Each wave is referred to the centre of the panel that holds its source.
        from_the_centre_m = waves.source_arc[:, None] - self._centre_arc[own]
        shift = np.exp(waves.propagation(k) * from_the_centre_m[..., None, None])
        self._forward_a = waves.forward_a[:, None, None, None] * shift
        self._backward_a = waves.backward_a[:, None, None, None] / shift

        half = (panels.high - panels.low) / 2
        source_x = (waves.source_t[:, None] - panels.low[own]) / half[own] - 1
        onward = weights_from(source_x.ravel(), order).reshape(*own.shape, order)
        _, whole_weights = gauss(order)
        sides = [(onward, self._forward_a), (whole_weights - onward, self._backward_a)]
        ways = 2 if waves.both_ways else 1
        self._table = np.zeros((ways, *self._table_arc.shape, 3, len(k)), dtype=complex)
        self._own_panel = np.zeros((*own.shape, 3, len(k)), dtype=complex)
        step = max(_VALUES_PER_PASS // (len(k) * order), 1)
        for start in range(0, len(half), step):
            part = slice(start, start + step)
            inside = np.nonzero((own >= start) & (own < start + step))
            for way, integrand in enumerate(self._integrands(part, order)):
                whole = integrand @ whole_weights.astype(complex) * half[part]
                self._table[way, self._place[part], panels.owner[part]] = whole.transpose(2, 0, 1)
                weights, current = sides[way]
                partial = np.einsum("cfsn,sn->scf", integrand[:, :, own[inside] - start], weights[inside])
                self._own_panel[inside] += partial * half[own[inside], None, None] * current[inside]

    def _integrands(self, part: slice, order: int) -> list[Complexes]:
        """The forward and, if there is one, the backward wave's, as [component, frequency, panel, node]."""
        waves = self._waves
        k = self._reflection.k
        panels = self._panels.picked(part)
        nodes, _ = panels.nodes(order)
        wire = waves.path.at(nodes.ravel())
        x, y, z = np.repeat(self._points_m[panels.owner].T, order, axis=1)
        pairs = Pairs(x - waves.path.x_m, y - wire.y, z, wire.z, (0.0, wire.dy_dt, wire.dz_dt))
        field = self._reflection.element_field(pairs)
        along = wire.arc - np.repeat(self._centre_arc[part], order)
        farther = pairs.distance - np.repeat(self._centre_range[part], order)
        integrands: list[Complexes] = []
        for sign in (1, -1) if waves.both_ways else (1,):
            delay_m = farther + sign * waves.slowness * along
            wave = phase_factor(k[:, None] * delay_m) * np.exp(-sign * waves.attenuation_np_m * along)
            integrands.append((field * wave).reshape(3, len(k), -1, order))
        return integrands


def sums_beyond(terms: Complexes, step_decay: Floats) -> Complexes:
    """Step 3: S[p] = Σ terms[q]·exp(-α(s_q - s_p)) over all q > p.

    The sum runs backward, by Horner's rule, so that no factor grows however long and lossy the line is.
    """
    sums = np.zeros(terms.shape, dtype=complex)
    # From the last panel on, and as real numbers, which the real decay multiplies at half the cost.
    rows = sums.reshape(*sums.shape[:2], -1).view(float)[::-1]
    added = terms.reshape(*terms.shape[:2], -1).view(float)[::-1]
    for row, later, term, decay in zip(rows[1:], rows, added, step_decay[::-1], strict=False):
        np.add(later, term, out=row)
        row *= decay
    return sums
