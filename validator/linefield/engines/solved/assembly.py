"""From a fill and the unit cases to the equations of the line.

With x the amounts of the functions, φ the potentials of the joints and c the impressed charges, they are

    [ Z   Jᵀ  Zq ] [x]   [v]
    [ J   0   0  ] [φ] = [0]
                   [c]

J·x is the current that each joint would lose. A function is a current together with its charge, so Z is the sum of the
fill's four parts. Zq has only the parts that start from a charge. In an absorber the currents count √s times and the
charges 1/√s times, on both sides of Z, which makes its inductance and its capacitance s times as large.
"""

import numpy as np

from linefield.engines.solved.basis import Basis
from linefield.engines.solved.excitation import Excitation
from linefield.engines.solved.far_coupling import FarCoupling
from linefield.engines.solved.fill import UNIT_OHM, Fill
from linefield.engines.solved.mesh import Mesh
from linefield.engines.solved.system import System
from linefield.numerics.arrays import real_product, single
from linefield.units import Complexes, Flags, Floats


def assemble(
    mesh: Mesh, filled: Fill, k: Floats, stretches: list[Complexes | None], excitation: Excitation, port_ohm: Floats
) -> System:
    """`stretches` are those of `Mesh.stretches`, and `port_ohm` is what each port is closed with."""
    pieces = []
    for index, (cases, stretch) in enumerate(zip(excitation.of_pieces, stretches, strict=True)):
        pieces.append(_Unknowns(mesh.basis(index), cases.charges, stretch))
    pairs = mesh.layout.pairs.near
    near = {}
    for first, second, kind in zip(pairs.first.tolist(), pairs.second.tolist(), pairs.kind, strict=True):
        of_first = pieces[first].rows(filled.near[kind])
        near[first, second] = pieces[second].rows(of_first.swapaxes(-1, -2)).swapaxes(-1, -2)
    _add_joints(near, mesh)
    for port, resistance_ohm in zip(excitation.ports, port_ohm, strict=True):
        at_foot = mesh.basis(port.piece).at_end(port.run, 0)
        (function,) = np.flatnonzero(at_foot)
        near[port.piece, port.piece][:, function, function] += resistance_ohm / UNIT_OHM * at_foot[function] ** 2

    far = []
    for tier in filled.far:
        of_shapes = [tier.moments[piece.shape] for piece in mesh.pieces.pieces]
        moments = [own.moments(of_shape) for own, of_shape in zip(pieces, of_shapes, strict=True)]
        far.append(FarCoupling(tier.pairs, tier.blocks, moments))
    is_free = [own.is_free for own in pieces]
    drive, given = _sources(mesh, excitation, pieces)
    return System(layout=mesh.layout, k=k, blocks=near, far=far, is_free=is_free, drive=drive, given=given)


class _Unknowns:
    """Of one piece: its functions, its joints and its impressed charges."""

    def __init__(self, basis: Basis, charges: Floats, stretch: Complexes | None) -> None:
        self.functions = basis.count
        self.charges = single(charges)
        self.count = basis.count + len(basis.joints) + charges.shape[1]
        self._root = None if stretch is None else np.sqrt(stretch)

    @property
    def is_free(self) -> Flags:
        """All but the impressed charges."""
        return np.asarray(np.arange(self.count) < self.count - self.charges.shape[1])

    def rows(self, values: Complexes) -> Complexes:
        """From [current or charge, ..., frequency, function, column] to [..., frequency, unknown, column]."""
        current, charge = values
        if self._root is not None:
            current = current * self._root
            charge = charge / self._root
        result = np.zeros((*current.shape[:-2], self.count, current.shape[-1]), dtype=np.complex64)
        np.add(current, charge, out=result[..., : self.functions, :])
        if self.charges.size:
            result[..., -self.charges.shape[1] :, :] = real_product(self.charges.T, charge)
        return result

    def moments(self, of_functions: Complexes) -> Complexes:
        """From `FarFill.moments` to `FarCoupling.moments`, in which the nodes' charges follow their currents."""
        nodes = of_functions.shape[-1]
        # As [current or charge, side, frequency, function, node]: each acts on its own half of the nodes.
        apart = np.zeros((2, 2, *of_functions.shape[2:-1], 2 * nodes), dtype=np.complex64)
        apart[0, ..., :nodes] = of_functions[:, 0]
        apart[1, ..., nodes:] = of_functions[:, 1]
        return np.ascontiguousarray(self.rows(apart).swapaxes(-1, -2))


def _add_joints(near: dict[tuple[int, int], Complexes], mesh: Mesh) -> None:
    for piece in range(len(mesh.pieces.pieces)):
        basis = mesh.basis(piece)
        joints = slice(basis.count, basis.count + len(basis.joints))
        near[piece, piece][:, joints, : basis.count] = basis.joints
        near[piece, piece][:, : basis.count, joints] = basis.joints.T
        if piece:
            arriving = mesh.basis(piece - 1).passed_on.T
            near[piece - 1, piece][:, : len(arriving), joints.start : joints.start + arriving.shape[1]] = -arriving


def _sources(mesh: Mesh, excitation: Excitation, pieces: list[_Unknowns]) -> tuple[Complexes, Floats]:
    """`System.drive` and `System.given`."""
    voltages = [np.zeros((own.count, excitation.count), dtype=np.float32) for own in pieces]
    given = [np.zeros_like(own) for own in voltages]
    for case, port in enumerate(excitation.ports):
        at_foot = mesh.basis(port.piece).at_end(port.run, 0)
        voltages[port.piece][: len(at_foot), case] = at_foot
    case = len(excitation.ports)
    for piece, cases in enumerate(excitation.of_pieces):
        functions, gaps = cases.voltages.shape
        voltages[piece][:functions, case : case + gaps] = cases.voltages
        case += gaps
        charges = cases.charges.shape[1]
        given[piece][len(given[piece]) - charges :, case : case + charges] = np.eye(charges)
        case += charges
    return np.concatenate(voltages) / np.complex64(UNIT_OHM), np.concatenate(given)
