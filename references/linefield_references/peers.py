"""Tables from two other solvers, where those can be trusted. They need the `peers` extra."""

import time
from collections.abc import Sequence
from importlib.metadata import version
from itertools import product
from typing import Any

import numpy as np

from linefield_references import frozen, nec_lines
from linefield_references.cases import Case

_NEC_DIPOLE_M = 0.2
_NEC_SEGMENTS = 5
_SOILS = ([100, 10], [1000, 15])
_AIR_OHM_M = 2e14
_RECEIVERS = ((0, 0, -1), (90, 0, -1), (0, 90, 1))
"""empymod's azimuth and dip for Hx, Hy and Hz, and the sign that turns each into ours."""


def _entry(inputs: Case, values: Any) -> dict[str, Any]:
    return {"inputs": inputs, "values": [[f"{value.real:.9e}", f"{value.imag:.9e}"] for value in values]}


def _header(table: str, unit: str, solver: str) -> dict[str, str]:
    command = f"python -m linefield_references {table}"
    return {"unit": unit, "solver": f"{solver} {version(solver)}", "command": command}


def _case(frequency_hz: float, soil: Sequence[float], height_m: float, observer_m: Sequence[float], axis: str) -> Case:
    return {"frequency_hz": frequency_hz, "soil": soil, "height_m": height_m, "observer_m": observer_m, "axis": axis}


def _nec_context(start: Any, stop: Any, segments: int, soil: list[float], frequency_hz: float, fed: int) -> Any:
    from PyNEC import nec_context

    context = nec_context()
    context.get_geometry().wire(1, segments, *map(float, start), *map(float, stop), 1e-3, 1.0, 1.0)
    context.geometry_complete(-1)
    context.gn_card(2, 0, soil[1], 1 / soil[0], 0, 0, 0, 0)
    context.ex_card(0, 1, fed, 0, 1.0, 0, 0, 0, 0, 0)
    context.fr_card(0, 1, frequency_hz / 1e6, 0)
    return context


def _nec_electric_field(frequency_hz: float, soil: list[float], height_m: float, observer_m: Any, axis: str) -> Any:
    """E in V/m of a short dipole, scaled to a moment of 1 A·m."""
    centre = np.array([0, 0, height_m])
    half = np.eye(3)["xyz".index(axis)] * _NEC_DIPOLE_M / 2
    context = _nec_context(centre - half, centre + half, _NEC_SEGMENTS, soil, frequency_hz, _NEC_SEGMENTS // 2 + 1)
    context.ne_card(0, 1, 1, 1, *map(float, observer_m), 0, 0, 0)
    near = context.get_near_field_pattern(0)
    currents = np.array(context.get_structure_currents(0).get_current())
    return np.array([near.get_field_x()[0], near.get_field_y()[0], near.get_field_z()[0]]) / _nec_moment(currents)


def _nec_moment(currents: Any) -> Any:
    """∫ I dl from the currents at the segments' centres.

    On a short wire NEC's current is a parabola in each segment, smooth at the joints and zero at the ends.
    """
    count = len(currents)
    # Unknowns: the current at each joint. Equal slopes on both sides of a joint give one equation each.
    matrix = 6 * np.eye(count - 1) + np.eye(count - 1, k=1) + np.eye(count - 1, k=-1)
    joints = np.linalg.solve(matrix, 4 * (currents[:-1] + currents[1:]))
    return (4 * currents.sum() + 2 * joints.sum()) / 6 * _NEC_DIPOLE_M / count


def nec_table() -> None:
    """Within a wavelength only: beyond it NEC changes to an asymptotic form."""
    places = (1e6, 29, [30, 20, 2]), (1e6, 29, [100, 150, 2]), (1e7, 8, [12, 9, 2])
    entries = []
    for (frequency_hz, height_m, observer_m), soil, axis in product(places, _SOILS, "yz"):
        case = _case(frequency_hz, soil, height_m, observer_m, axis)
        entries.append(_entry(case, _nec_electric_field(**case)))
    frozen.save("nec", _header("nec", "V/m", "PyNEC"), entries)


def _empymod(source: Any, receiver: Any, soil: list[float], frequency_hz: float, **options: Any) -> Any:
    import empymod

    permittivity = [1, soil[1]]
    return empymod.bipole(
        source, receiver, [0], [_AIR_OHM_M, soil[0]], frequency_hz,
        epermH=permittivity, epermV=permittivity, mrec=True, xdirect=True, verb=0, **options,
    )  # fmt: skip


def _empymod_field(frequency_hz: float, soil: list[float], height_m: float, observer_m: Any, axis: str) -> Any:
    """Hx, Hy and, at low frequency, Hz. empymod's z points down."""
    x, y, z = observer_m
    source = [0, 0, -height_m, {"x": 0, "y": 90}[axis], 0]
    low = frequency_hz < 1e5
    options = {} if low else {"ht": "quad", "htarg": {"a": 1e-6, "b": 1, "pts_per_dec": 20_000, "limit": 2000}}
    receivers = _RECEIVERS if low else _RECEIVERS[:2]
    return [
        sign * complex(_empymod(source, [x, y, -z, azimuth, dip], soil, frequency_hz, **options))
        for azimuth, dip, sign in receivers
    ]


def empymod_table() -> None:
    entries = []
    for frequency_hz, soil, observer_m in product((100, 9e3, 1e7), _SOILS, ([30, 20, 2], [100, -60, 2])):
        case = _case(frequency_hz, soil, 29, observer_m, "y")
        entries.append(_entry(case, _empymod_field(**case)))
    frozen.save("empymod", _header("empymod", "A/m", "empymod"), entries)


def _empymod_over_layers(frequency_hz: float, layers: list[list[float]], height_m: float, observer_m: Any) -> Any:
    """Hx, Hy and Hz of an element along y. At these frequencies the permittivities do not matter."""
    import empymod

    x, y, z = observer_m
    source = [0, 0, -height_m, 90, 0]
    depths_m = np.cumsum([0, *(layer[2] for layer in layers[:-1])])
    resistivities = [_AIR_OHM_M, *(layer[0] for layer in layers)]
    field = []
    for azimuth, dip, sign in _RECEIVERS:
        receiver = [x, y, -z, azimuth, dip]
        value = empymod.bipole(source, receiver, depths_m, resistivities, frequency_hz, mrec=True, xdirect=True, verb=0)
        field.append(sign * complex(value))
    return field


def empymod_layers_table() -> None:
    layers = [[300.0, 10.0, 8.0], [15.0, 10.0, 30.0], [1000.0, 10.0, 0.0]]
    entries = []
    for frequency_hz in (100, 9e3):
        case: Case = {"frequency_hz": frequency_hz, "layers": layers, "height_m": 20, "observer_m": [60, -45, 2]}
        entries.append(_entry(case, _empymod_over_layers(**case)))
    frozen.save("empymod_layers", _header("empymod_layers", "A/m", "empymod"), entries)


def timings() -> None:
    """Prints what each takes for one frequency on the paper's line, at 13 distances over 100 Ωm."""
    soil = [100.0, 10.0]
    x_m = np.array([15, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 300, 1000.0])
    for frequency_hz in (9e3, 1e6, 1e7):
        segments = max(100, round(3000 * frequency_hz / 3e7))  # A tenth of a wavelength each, or less.
        start = time.perf_counter()
        context = _nec_context([0, -1500, 29], [0, 1500, 29], segments, soil, frequency_hz, 1)
        for x in x_m:
            context.nh_card(0, 1, 1, 1, float(x), 0, 2, 0, 0, 0)
        nec_s = time.perf_counter() - start

        y = (np.arange(segments) + 0.5) * 3000 / segments - 1500
        offsets = [np.repeat(x_m, segments), np.tile(y, len(x_m)), -2]
        _empymod([0, 0, -29, 90, 0], [30, 0, -2, 0, 0], soil, frequency_hz)  # Compiles its kernels.
        start = time.perf_counter()
        for azimuth, dip, _ in _RECEIVERS:
            _empymod([0, 0, -29, 90, 0], [*offsets, azimuth, dip], soil, frequency_hz, htarg={"pts_per_dec": -1})
        empymod_s = time.perf_counter() - start
        print(f"{frequency_hz:g} Hz, {segments} segments: PyNEC {nec_s:.3f} s, empymod {empymod_s:.3f} s")


COMMANDS = {
    "nec": nec_table,
    "empymod": empymod_table,
    "empymod_layers": empymod_layers_table,
    "nec_lines": nec_lines.table,
    "peer-timings": timings,
}
