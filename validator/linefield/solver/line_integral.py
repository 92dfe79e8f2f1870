"""The field of one conductor at one observer: H = ∫ I(s)·(field of a unit element) ds.

Each panel is integrated once for the forward wave and once for the backward wave, with the delay
of its centre taken out. What is left varies slowly with frequency, so a few frequencies serve a
whole band. Running sums over the panels then give the field of every source.
"""

import numpy as np

from linefield.currents import prescribed as currents
from linefield.currents.prescribed import Launches
from linefield.model.line import WirePath
from linefield.numerics.arrays import lag, mix
from linefield.numerics.quadrature import gauss, weights_from
from linefield.solver.element import ElementField, Observer
from linefield.units import Complexes, Floats, Indices

_VALUES_PER_PASS = 20_000


class LineIntegral:
    def __init__(
        self, path: WirePath, observer: Observer, sources: Launches, element: ElementField, edges: Floats
    ) -> None:
        line = path.line
        self._path, self._observer, self._element = path, observer, element
        self._both_ways = sources.travel_backward(line)
        self._middle, self._half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        centres = path.at(self._middle)
        self._arc = centres.arc
        self._range = np.sqrt(
            (observer.x - path.x_m) ** 2 + (observer.y - centres.y) ** 2 + (observer.z - centres.z) ** 2
        )

        source_t = sources.parameter_on(path)
        source_panel = np.clip(np.searchsorted(edges, source_t, side="right") - 1, 0, len(self._half) - 1)
        self._host_panels, self._first_source = np.unique(source_panel, return_index=True)
        arcs = path.at(np.append(source_t, edges[-1])).arc
        self._length = arcs[-1]
        # Waves are referred to the centre of the panel that hosts their source.
        shift = np.exp(currents.propagation(line, element.k)[:, None] * (arcs[:-1] - self._arc[source_panel]))
        self._launched = path.weight * np.stack(
            [
                sources.forward_a * shift,
                sources.backward_a / shift,
                currents.reflected_a(line, sources.forward_a) * shift,
            ],
            axis=1,
        )
        self._integrate(source_panel, (source_t - self._middle[source_panel]) / self._half[source_panel])

    @property
    def size(self) -> int:
        """Complex values held per frequency while fields are formed."""
        return int(self._waves[0].size + self._local[0].size)

    def fields(self, k: Floats, interpolation: Floats) -> Complexes:
        """H in A/m as [frequency, component, source]; `interpolation` maps the element's frequencies to k."""
        line, hosts = self._path.line, self._host_panels
        alpha, k = line.attenuation_np_m, k[:, None]
        waves, launched = mix(interpolation, self._waves), mix(interpolation, self._launched)
        travel = self._arc / line.velocity_factor
        to_host = lag(-k * travel[hosts])[:, None]

        forward = waves[:, 0] * lag(k * (self._range + travel))[:, None]
        arriving = [_sums_beyond(forward, self._arc, hosts, alpha) * to_host]
        if self._both_ways:
            backward = waves[:, 1] * lag(k * (self._range - travel))[:, None]
            mirror = (len(travel) - 1 - hosts)[::-1]
            arriving.append(_sums_beyond(backward[..., ::-1], -self._arc[::-1], mirror, alpha)[..., ::-1] / to_host)
        if line.end_reflection:
            returned = backward @ np.exp(-alpha * (self._length - self._arc))
            returned *= lag(2 * k * self._length / line.velocity_factor)
            arriving.append(returned[..., None] * to_host * np.exp(-alpha * (self._length - self._arc[hosts])))

        fields = mix(interpolation, self._local)
        guests = np.diff(self._first_source, append=fields.shape[2])
        fields *= np.repeat(lag(k * self._range[hosts]), guests, axis=1)[:, None]
        for index, wave in enumerate(arriving):
            wave = np.repeat(wave, guests, axis=2)
            wave *= launched[:, None, index]
            fields += wave
        return fields

    def _integrate(self, source_panel: Indices, source_x: Floats) -> None:
        """Integrates every panel as a whole, and each source's own panel on either side of the source."""
        count, order = len(self._element.k), self._element.resolution.line_nodes
        weights = gauss(order)[1]
        onward = weights_from(source_x, order)
        partial = onward, weights - onward
        self._waves = np.empty((count, 1 + self._both_ways, 3, len(self._half)), dtype=complex)
        self._local = np.zeros((count, 3, len(source_panel)), dtype=complex)
        step = max(_VALUES_PER_PASS // (count * order), 1)
        for start in range(0, len(self._half), step):
            panels = slice(start, start + step)
            guests = slice(*np.searchsorted(source_panel, [start, start + step]))
            for way, integrand in enumerate(self._integrands(panels)):
                self._waves[:, way, :, panels] = integrand @ weights * self._half[panels]
                own = np.einsum("fcsn,sn->fcs", integrand[:, :, source_panel[guests] - start], partial[way][guests])
                self._local[..., guests] += (
                    own * self._half[source_panel[guests]] * self._launched[:, None, way, guests]
                )

    def _integrands(self, panels: slice) -> list[Complexes]:
        """The forward and, if there is one, the backward wave's, as [frequency, component, panel, node]."""
        line, nodes = self._path.line, gauss(self._element.resolution.line_nodes)[0]
        t = self._middle[panels, None] + self._half[panels, None] * nodes
        points = self._path.at(t.ravel())
        along = points.arc.reshape(t.shape) - self._arc[panels, None]
        detour = along / line.velocity_factor - self._range[panels, None]
        forward = self._element(self._path, points, self._observer, detour.ravel()).reshape(-1, 3, *t.shape)
        forward *= np.exp(-line.attenuation_np_m * along)
        if not self._both_ways:
            return [forward]
        gamma = currents.propagation(line, self._element.k)
        return [forward, forward * lag(2j * gamma[:, None, None, None] * along)]


def _sums_beyond(terms: Complexes, arc: Floats, hosts: Indices, alpha: float) -> Complexes:
    """For each host panel, the sum of the terms of all later panels, attenuated from the host.

    The sum runs backward, so that no factor grows however long and lossy the line is.
    """
    rows = np.ascontiguousarray(terms).reshape(-1, len(arc))
    sums = np.empty((len(rows), len(hosts)), dtype=complex)
    total, last = np.zeros(len(rows), dtype=complex), len(arc) - 1
    for index in reversed(range(len(hosts))):
        host = hosts[index]
        decay = np.exp(-alpha * (arc[host : last + 1] - arc[host]))
        total = total * decay[-1] + rows[:, host + 1 : last + 1] @ decay[1:]
        sums[:, index], last = total, host
    return sums.reshape(*terms.shape[:-1], -1)
