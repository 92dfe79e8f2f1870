"""The fields of solved currents, by central differences of their potentials."""

import numpy as np

from linefield_references.dense.potentials import Space
from linefield_references.dense.quadrature import sample, sample_ends, sample_feet, toward_point
from linefield_references.dense.units import ETA0, Complexes, Reals
from linefield_references.dense.wires import Mesh

_NODES = 8
_STEP_M = 1e-3


def fields(mesh: Mesh, space: Space, currents_a: Complexes, points_m: Reals) -> Complexes:
    """Hx, Hy, Hz in A/m and Ex, Ey, Ez in V/m, with the shape (drives, points, 6).

    H = curl A and E = -jωµ0 A + grad P. The currents are filaments on the wires' axes. H is the sum of the fields of
    current elements, each with the charges at its ends. These cancel except at feet and where a discharge enters.
    """
    return np.stack([_at(mesh, space, currents_a, point_m) for point_m in points_m], axis=1)


def _at(mesh: Mesh, space: Space, currents_a: Complexes, point_m: Reals) -> Complexes:
    steps_m = _STEP_M * np.vstack([np.eye(3), -np.eye(3)])
    of_elements, vector, scalar = _around(mesh, space, currents_a, point_m, steps_m)
    d_dx, d_dy, d_dz = (of_elements[:3] - of_elements[3:]) / (2 * _STEP_M)
    gradient = (scalar[:3] - scalar[3:]) / (2 * _STEP_M)
    magnetic = np.array([d_dy[2] - d_dz[1], d_dz[0] - d_dx[2], d_dx[1] - d_dy[0]])
    electric = -1j * space.k * ETA0 * vector.mean(axis=0) + gradient
    return np.vstack([magnetic, electric]).T


def _around(
    mesh: Mesh, space: Space, currents_a: Complexes, point_m: Reals, steps_m: Reals
) -> tuple[Complexes, Complexes, Complexes]:
    """A for H and A for E, with the shape (steps, 3, drives), and P with (steps, drives). One rule serves all steps."""
    places_m = (point_m + steps_m)[:, None]
    every = np.arange(len(mesh.start_m))
    # This keeps a point right below a wire within the soil's table.
    radius_m2 = np.array(space.nearest_m**2)
    segments = sample(mesh, every, toward_point(mesh, every, point_m, radius_m2, _NODES), space.k)
    vector, scalar = space.potentials(places_m, segments, radius_m2)
    of_elements = vector + space.potentials(places_m, sample_ends(mesh), radius_m2)[0]
    electrode_m2 = space.electrode_m(mesh.earthing_ohm) ** 2
    feet_vector, feet_scalar = space.potentials(places_m, sample_feet(mesh), radius_m2, electrode_m2)
    vector[:, mesh.feet] += feet_vector
    scalar[:, mesh.feet] += feet_scalar
    for_h, for_e = (np.einsum("psxh,dsh->pxd", one, currents_a) for one in (of_elements, vector))
    return for_h, for_e, np.einsum("psh,dsh->pd", scalar, currents_a)
