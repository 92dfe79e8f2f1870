"""The currents on any wires, by Galerkin's method with piecewise sinusoids.

With A and P of `potentials`, the reaction in Ω of two functions is

    Z_mn = ∫ [jωµ0 f_m·A_n + q_m P_n + z f_m f_n] ds

where z is the internal impedance, and the wires are thin: R² = d² + (a_m² + a_n²)/2.
The matrix is filled for halves of functions; half h of segment n has the number 2n + h.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, sparse

from linefield_references.dense.potentials import Space
from linefield_references.dense.quadrature import gauss, sample, sample_feet, toward_ends, toward_point
from linefield_references.dense.units import ETA0, Complexes, Indices, Reals
from linefield_references.dense.wires import Mesh

_FAR_NODES = 3
_NEAR_NODES = 16
_NEAR_LENGTHS = 2.2
"""Two segments are near when their middles are closer than this many lengths of the longer."""
_NODES_AT_ONCE = 50_000


@dataclass(frozen=True)
class Drive:
    """Coherent sources at the starts of wires, by the wire's number."""

    gaps_v: Mapping[int, complex] = field(default_factory=dict)
    """Each drives current along its wire."""
    injected_a: Mapping[int, complex] = field(default_factory=dict)
    """Each enters from nowhere, and leaves no point charge."""


def currents(mesh: Mesh, space: Space, drives: Sequence[Drive]) -> Complexes:
    """In A, with the shape (drives, segments, 2): at the start and the stop of each segment."""
    halves_ohm = matrix(mesh, space)
    gaps_v = np.zeros((len(halves_ohm), len(drives)), dtype=complex)
    injected_a = np.zeros_like(gaps_v)
    for column, drive in enumerate(drives):
        for wire, volts in drive.gaps_v.items():
            gaps_v[2 * mesh.first[wire], column] = volts
        for wire, amperes in drive.injected_a.items():
            injected_a[2 * mesh.first[wire], column] = amperes
    joined = _functions(mesh)
    functions_ohm = np.asarray(joined.T @ halves_ohm @ joined)
    functions_v = np.asarray(joined.T @ (gaps_v - halves_ohm @ injected_a))
    amplitudes_a = linalg.solve(functions_ohm, functions_v)
    halves_a = joined @ amplitudes_a + injected_a
    return np.asarray(halves_a.T.reshape(len(drives), -1, 2))


def _functions(mesh: Mesh) -> "sparse.csr_array[np.float64]":
    """A column for each function, with the signs of its halves.

    Where n halves meet, n - 1 functions flow in by the first and out by one of the others. A foot's half is a function.
    """
    ends_m = np.stack([mesh.start_m, mesh.stop_m], axis=1).reshape(-1, 3)
    meeting = defaultdict(list)
    for half, place_m in enumerate(ends_m.round(6)):
        if place_m[2] > 0:
            meeting[tuple(place_m)].append(half)
    outward = np.tile([1.0, -1.0], len(mesh.start_m))
    functions = [{2 * foot: 1.0} for foot in mesh.feet]
    for first, *others in meeting.values():
        functions += [{first: -outward[first], other: outward[other]} for other in others]
    signs = np.zeros((len(ends_m), len(functions)))
    for column, function in enumerate(functions):
        signs[list(function), column] = list(function.values())
    return sparse.csr_array(signs)


def matrix(mesh: Mesh, space: Space) -> Complexes:
    """Z in Ω between all halves, with the loads and the earthing."""
    count = len(mesh.start_m)
    blocks = np.zeros((count, 2, count, 2), dtype=complex)
    tests, sources = np.triu_indices(count)
    middles_m = (mesh.start_m + mesh.stop_m) / 2
    apart_m = np.linalg.norm(middles_m[tests] - middles_m[sources], axis=-1)
    near = apart_m < _NEAR_LENGTHS * np.maximum(mesh.length_m[tests], mesh.length_m[sources])
    for is_near, nodes in ((False, _FAR_NODES), (True, _NEAR_NODES)):
        pairs = np.flatnonzero(near == is_near)
        at_once = _NODES_AT_ONCE // nodes**2
        for low in range(0, len(pairs), at_once):
            test = tests[pairs[low : low + at_once]]
            source = sources[pairs[low : low + at_once]]
            reactions = _reactions(mesh, space, test, source, is_near)
            blocks[test, :, source, :] = reactions
            blocks[source, :, test, :] = reactions.swapaxes(1, 2)
    every = np.arange(count)
    blocks[every, :, every, :] += _internal(mesh, space.k)
    blocks[every, 0, every, 0] += mesh.load_ohm
    halves_ohm = blocks.reshape(2 * count, 2 * count)
    if space.soil is None:
        halves_ohm[2 * mesh.feet, 2 * mesh.feet] += mesh.earthing_ohm
    elif len(mesh.feet):
        _add_point_terms(halves_ohm, mesh, space)
    return halves_ohm


def _radius_m2(mesh: Mesh, test: Indices, source: Indices) -> Reals:
    return (mesh.radius_m[test] ** 2 + mesh.radius_m[source] ** 2) / 2


def _reactions(mesh: Mesh, space: Space, test: Indices, source: Indices, near: bool) -> Complexes:
    """A block of 2 by 2 halves for each pair of segments."""
    radius_m2 = _radius_m2(mesh, test, source)[:, None]
    source = source[:, None]
    if near:
        outer = sample(mesh, test, toward_ends(_NEAR_NODES), space.k)
        rule = toward_point(mesh, source, outer.place_m, radius_m2, _NEAR_NODES)
    else:
        rule = gauss(_FAR_NODES)
        outer = sample(mesh, test, rule, space.k)
    vector, scalar = space.potentials(outer.place_m, sample(mesh, source, rule, space.k), radius_m2)
    along = np.einsum("pnx,pnxh->pnh", outer.tangent_m, vector)
    of_currents = 1j * space.k * ETA0 * np.einsum("png,pnh->pgh", outer.current, along)
    return np.asarray(of_currents + np.einsum("png,pnh->pgh", outer.slope, scalar))


def _internal(mesh: Mesh, k: float) -> Complexes:
    """∫ z f_m f_n ds on each segment."""
    shares, weights = gauss(_FAR_NODES)
    nodes = sample(mesh, np.arange(len(mesh.start_m)), (shares, weights), k)
    # Both currents carry the weight, so one is divided out.
    steps_m = np.linalg.norm(nodes.tangent_m, axis=-1) / weights
    return np.asarray(np.einsum("s,sn,sng,snh->sgh", mesh.internal_ohm_m, steps_m, nodes.current, nodes.current))


def _add_point_terms(halves_ohm: Complexes, mesh: Mesh, space: Space) -> None:
    """The current that enters the soil is a point term of q, whose reaction is P at the foot.

    Between two feet, or a foot and itself, b² is the mean of the two, and the wires' radii are left out of R.
    A lone foot then has ρ/(2πb) at DC, which is its stated resistance however thick its wire.
    """
    foot = mesh.feet[:, None]
    every = np.arange(len(mesh.start_m))
    electrode_m2 = space.electrode_m(mesh.earthing_ohm) ** 2
    radius_m2 = _radius_m2(mesh, foot, every)
    rule = toward_point(mesh, every, mesh.start_m[foot], radius_m2, _NEAR_NODES)
    segments = sample(mesh, every, rule, space.k)
    _, of_segments = space.potentials(mesh.start_m[foot], segments, radius_m2, electrode_m2[:, None])
    rows = of_segments.reshape(len(foot), -1)
    halves_ohm[2 * mesh.feet, :] += rows
    halves_ohm[:, 2 * mesh.feet] += rows.T
    mean_m2 = (electrode_m2[:, None] + electrode_m2) / 2
    _, of_feet = space.potentials(mesh.start_m[foot], sample_feet(mesh), np.array(space.nearest_m**2), mean_m2)
    halves_ohm[2 * foot, 2 * mesh.feet] += of_feet[..., 0]
