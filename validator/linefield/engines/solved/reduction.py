"""Fewer unknowns for a scan.

Within a band, the currents on a piece are sums of a few patterns, however sharply the whole line resonates. The
solutions at the band's nodes show these patterns. Their real and imaginary parts serve waves in both directions, and
keep the line passive.
"""

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.system import System
from linefield.numerics.arrays import single
from linefield.units import Complexes, Flags, Floats

_FAINTEST = 0.01
"""A case that is weaker than this on a piece, beside its strongest piece, need not be held as closely."""


def reduced_bases(mesh: Mesh, system: System, solutions: Complexes, error: float) -> tuple[list[Floats], list[Flags]]:
    """For each piece: columns [unknown, pattern] that hold solutions [node, unknown, case], and which are free."""
    roots = [_root_of_the_norm(basis, mesh.k) for basis in mesh.bases]
    weighed = []
    for index, piece in enumerate(mesh.pieces.pieces):
        own = solutions[:, system.places[index]][:, : mesh.basis(index).count]
        weighed.append(roots[piece.shape] @ own.swapaxes(0, 1).reshape(own.shape[1], -1))
    sizes = np.array([np.linalg.norm(own, axis=0) for own in weighed])
    sizes = np.maximum(sizes, _FAINTEST * sizes.max(axis=0))

    bases = []
    is_free = []
    for index, piece in enumerate(mesh.pieces.pieces):
        basis = mesh.basis(index)
        shared_joints = basis.shape.conductors if index else 0
        patterns = spanning_columns(weighed[index] / sizes[index], error)
        patterns = _without_leaks(solve_triangular(roots[piece.shape], patterns), basis, shared_joints)
        potentials = np.eye(len(basis.joints), shared_joints)
        charges = np.eye(len(system.is_free[index]) - basis.count - len(basis.joints))
        bases.append(single(block_diag(patterns, potentials, charges)))
        is_free.append(np.arange(bases[-1].shape[1]) < patterns.shape[1] + shared_joints)
    return bases, is_free


def _root_of_the_norm(basis: Basis, k: float) -> Floats:
    """R with |R·x|² = k∫|f|² ds + ∫|df/ds|² ds/k for the amounts x, so that current and charge count alike."""
    return np.asarray(np.linalg.cholesky(basis.overlaps_m[0] * k + basis.overlaps_m[1] / k).T)


def spanning_columns(vectors: Complexes, error: float) -> Floats:
    """Real orthonormal columns that hold these columns to this error."""
    parts = np.ascontiguousarray(vectors, dtype=complex).view(float)
    if len(parts) < parts.shape[1]:
        squares, columns = np.linalg.eigh(parts @ parts.T)
        return np.asarray(columns[:, squares > error**2])
    squares, mixtures = np.linalg.eigh(parts.T @ parts)
    counts = squares > error**2
    return np.asarray(parts @ (mixtures[:, counts] / np.sqrt(squares[counts])))


def _without_leaks(patterns: Floats, basis: Basis, shared_joints: int) -> Floats:
    """Exactly no current is lost at a piece's own joints, so their potentials are no longer needed."""
    joints = basis.joints[shared_joints:]
    return np.asarray(patterns - np.linalg.pinv(joints) @ (joints @ patterns))
