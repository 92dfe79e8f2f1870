"""Frequencies in bands that share a mesh. A dense band is computed at a few nodes, and interpolated."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.sizes import functions, system_values
from linefield.numerics.frequency_band import FrequencyBand
from linefield.numerics.quadrature import terms_for_a_wave
from linefield.units import Floats, wavenumber

_HALF_BAND_RADIANS = 8.0
"""The phase across a piece, from the middle of a band to its edge."""
_DENSE_RATIO = 4.2
"""Of a band's edges. Two such bands span 9 to 150 kHz."""
_SHRINKING = 2.0 ** np.arange(6)
"""A band that does not fit in memory is tried again, narrower by these factors."""
_LEAST_PER_NODE = 1.5
"""With fewer frequencies than this for each node, it is quicker to solve each of them."""
_MOST_VALUES = 60_000_000
_MOST_FREQUENCIES = 2000
_MOST_SPARSE = 16
_SAME_MESH_SHARE = 0.8
"""Of the top frequency's functions, which a lower one must need to share its mesh."""
_SPARSE_RATIO = 300.0


def plan_bands(frequency_hz: Floats, mesh_for: Callable[[float], Mesh]) -> Iterator[tuple[Mesh, FrequencyBand]]:
    """From the top down, for ascending frequencies."""
    stop = len(frequency_hz)
    while stop:
        mesh = mesh_for(float(frequency_hz[stop - 1]))
        band = _dense_band(frequency_hz[:stop], mesh) or _sparse_band(frequency_hz[:stop], mesh)
        yield mesh, band
        stop -= len(band.frequency_hz)


def plan_continuous(frequency_hz: Floats, mesh_for: Callable[[float], Mesh]) -> Iterator[Floats]:
    """From the bottom up, the frequencies of bands that share their edges, and so leave nothing out."""
    while len(frequency_hz) > 1:
        low_hz, high_hz = frequency_hz[[0, -1]]
        left_hz = high_hz - low_hz
        even_hz = left_hz / math.ceil(left_hz / _widest_hz(mesh_for(low_hz)))
        for width_hz in min(low_hz * (_DENSE_RATIO - 1), even_hz) / _SHRINKING:
            own_hz = frequency_hz[: np.searchsorted(frequency_hz[:-1], low_hz + width_hz) + 1]
            mesh = mesh_for(own_hz[-1])
            if fits_in_memory(mesh, continuous_band(own_hz, mesh)):
                break
        yield own_hz
        frequency_hz = frequency_hz[len(own_hz) - 1 :]


def continuous_band(frequency_hz: Floats, mesh: Mesh) -> FrequencyBand:
    return FrequencyBand(frequency_hz, _nodes(frequency_hz, mesh), (frequency_hz[0], frequency_hz[-1]))


def fits_in_memory(mesh: Mesh, band: FrequencyBand) -> bool:
    """An interpolated band holds its equations at all nodes at once."""
    return not band.is_interpolated or band.nodes * system_values(mesh) <= _MOST_VALUES


def _widest_hz(mesh: Mesh) -> float:
    return float(2 * _HALF_BAND_RADIANS / (_reach_m(mesh) * wavenumber(1.0)))


def _reach_m(mesh: Mesh) -> float:
    """By how much a way between two pieces may differ from that between their middles."""
    return max(shape.length_m for shape in mesh.pieces.shapes) + mesh.pieces.wiring.top_m


def _dense_band(frequency_hz: Floats, mesh: Mesh) -> FrequencyBand | None:
    top_hz = frequency_hz[-1]
    widest_hz = min(top_hz * (1 - 1 / _DENSE_RATIO), _widest_hz(mesh))
    for width_hz in widest_hz / _SHRINKING:
        first = np.searchsorted(frequency_hz, top_hz - width_hz)
        own_hz = frequency_hz[first:][-_MOST_FREQUENCIES:]
        nodes = _nodes(own_hz, mesh) if len(own_hz) > 1 else 1
        if len(own_hz) < _LEAST_PER_NODE * nodes:
            return None
        band = FrequencyBand(own_hz, nodes)
        if fits_in_memory(mesh, band):
            return band
    return None


def _nodes(frequency_hz: Floats, mesh: Mesh) -> int:
    """Enough for the delays across a piece, and for the soil's terms, which are singular at 0 Hz."""
    low, high = wavenumber(frequency_hz[[0, -1]]).tolist()
    error = mesh.fineness.interpolation_error
    for_delays = terms_for_a_wave((high - low) / 2 * _reach_m(mesh), error)
    # The arc cosine is ln ρ of that point, and the powers of k in the equations take three more nodes.
    for_soil = 3 + math.ceil(math.log(1 / error) / math.acosh((high + low) / (high - low)))
    return max(for_delays, for_soil)


def _sparse_band(frequency_hz: Floats, mesh: Mesh) -> FrequencyBand:
    """Few frequencies share a band only if they need nearly the same mesh."""
    first = np.searchsorted(frequency_hz, frequency_hz[-1] / _SPARSE_RATIO)
    own_hz = frequency_hz[first:][-_MOST_SPARSE:]
    needed = np.array([functions(replace(mesh, k=k)).max() for k in wavenumber(own_hz)])
    own_hz = own_hz[needed >= _SAME_MESH_SHARE * needed[-1]]
    return FrequencyBand(own_hz, len(own_hz))
