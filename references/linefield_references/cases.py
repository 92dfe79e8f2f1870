"""The inputs of the frozen mpmath tables. The first case of each is cheap, and is recomputed on every run."""

from collections.abc import Sequence
from typing import Any

Case = dict[str, Any]
CONVERTER = {"kind": "converter", "current_a": 10}
_SHUNT = {"kind": "corona", "current_a": 4, "coupling": "shunt", "positions_m": [-447, 143.5]}
_SERIES = _SHUNT | {"coupling": "series"}
_BIPOLE = [{"x_m": -6, "height_m": 29}, {"x_m": 6, "height_m": 29, "phase_deg": 180}]
_THREE_PHASE = [
    {"x_m": 8 * n, "height_m": 24 + n, "phase_deg": 120 * n, "current_ratio": 1 + n / 10} for n in (-1, 0, 1)
]
# Resistivity in Ωm and relative permittivity.
_SEA = [0.2, 70]
_FRESH = [333, 80]
_WET = [100, 30]
_MEDIUM = [1000, 15]
_VERY_DRY = [10000, 3]


def _line(
    frequency_hz: float,
    x_m: float,
    ground: str | float = 100,
    sources: tuple[Case, ...] = (CONVERTER,),
    at: tuple[float, float] = (0, 2),
    **line: Any,
) -> Case:
    scenario = {
        "line": {"length_m": 3000, "conductors": [{"height_m": 29}]} | line,
        "ground": {"model": ground} if isinstance(ground, str) else {"model": "image", "resistivity_ohm_m": ground},
        "sources": list(sources),
        "observers": {"along_m": at[0], "height_m": at[1]},
    }
    return {"scenario": scenario, "frequency_hz": frequency_hz, "x_m": x_m}


def _point(frequency_hz: float, soil: Sequence[float], height_m: float, *observer_m: float) -> Case:
    return {"frequency_hz": frequency_hz, "soil": soil, "height_m": height_m, "observer_m": list(observer_m)}


CASES: dict[str, list[Case]] = {
    "straight_line": [
        _line(251e3, 100),
        *(_line(f, x, rho) for rho in (10, 1000) for f in (1, 9e3, 2.51e6, 1e7) for x in (0, 30, 1000)),
        *(_line(f, x, ground) for ground in ("none", "perfect") for f in (9e3, 3e7) for x in (-15, 1000)),
        _line(1e6, 0.01, at=(10, 29)),
        _line(1e6, 20, at=(1800, 2)),
        _line(1e7, 50, at=(-4000, 100)),
        _line(1e6, 300, length_m=100_000),
        _line(3e7, 5000, length_m=100_000, attenuation_db_per_km=0),
        _line(3e7, 3, length_m=1, attenuation_db_per_km=500),
    ],
    "corona": [
        _line(9e3, 100, sources=(_SHUNT,), length_m=1000),
        *(_line(f, x, sources=(source,)) for source in (_SERIES, _SHUNT) for f in (251e3, 1e7) for x in (30, 1000)),
        _line(2.51e6, 100, sources=(CONVERTER, _SHUNT)),
    ],
    "real_line": [
        _line(251e3, 30, length_m=500, sag_m=9, down_lead=True),
        _line(2.51e6, 100, sag_m=9, down_lead=True),
        _line(1e7, 5, "perfect", at=(-1495, 2), sag_m=12, span_m=350, down_lead=True),
        _line(1e6, 100, end_reflection=1, velocity_factor=0.9),
        _line(1e6, 300, conductors=_BIPOLE, end_reflection=-0.4, velocity_factor=0.97),
        _line(5e6, -40, conductors=_THREE_PHASE, sag_m=8, length_m=1300),
        _line(2.51e6, 60, 1000, (CONVERTER, _SHUNT), conductors=_BIPOLE, sag_m=9, down_lead=True, end_reflection=0.5),
    ],
    "dipole_sum": [
        _line(1e7, 30, length_m=60) | {"elements": 600},
        *(_line(f, x) | {"elements": 30_000} for f in (9e3, 1e7) for x in (30, 1000)),
    ],
    "sommerfeld_element": [
        _point(1e6, _MEDIUM, 29, 12, 9, 2),
        *(
            _point(f, soil, 29, *observer)
            for soil in (_SEA, _WET, _VERY_DRY)
            for f in (1, 9e3, 1e6, 3e7)
            for observer in ((30, -20, 2), (300, 900, 2))
        ),
        _point(1e7, _MEDIUM, 29, 0, 0, 2),
        _point(1e7, _MEDIUM, 100, 150, 80, 200),
        _point(3e7, _MEDIUM, 29, 3000, 4000, 2),
        _point(1e5, _WET, 200, 20_000, 30_000, 100),
        _point(3e7, _FRESH, 0.2, 10, 15, 0.5),
        _point(3e7, _VERY_DRY, 0.5, 60, -45, 1.5),
        _point(1e6, _FRESH, 6, 100, 100, 0),
    ],
    "infinite_line": [_point(1e6, _MEDIUM, 29, 30, 2), _point(1e7, _WET, 29, 100, 2)],
}


def _solved(frequency_hz: float, conductors: list[Case], **line: Any) -> Case:
    wires = [{"radius_m": 0.02, "start_ohm": 50, "end_ohm": 300} | wire for wire in conductors]
    scenario = {
        "line": {"currents": "solved", "origin": "start", "length_m": 900, "conductors": wires} | line,
        "ground": {"model": "perfect"},
        "sources": [{"kind": "converter", "voltages_v": {"a": 1.0}}],
    }
    return {"scenario": scenario, "frequency_hz": frequency_hz, "segment_m": 0.75}


_EARTH_WIRE = {"height_m": 30, "earthed": True, "start_ohm": 5, "end_ohm": 5}
SOLVED_LINES = [
    _solved(2.51e6, [{"name": "a", "height_m": 15}], sag_m=5),
    *(
        _solved(
            frequency_hz,
            [{"name": "a", "x_m": 7, "height_m": 22}, _EARTH_WIRE | {"name": "earth", "x_m": x_m}],
            sag_m=6,
            towers={"radius_m": 0.02, "footing_ohm": 10},
        )
        for frequency_hz, x_m in ((251e3, 0), (1.3e6, -6))
    ),
]


def _wire(name: str, x_m: float, height_m: float, radius_m: float, ohm_km: float, **bundle: float) -> Case:
    return {"name": name, "x_m": x_m, "height_m": height_m, "radius_m": radius_m, "resistance_ohm_km": ohm_km} | bundle


def _even(frequency_hz: float, layers: list[list[float]], conductors: list[Case], *points_m: list[float]) -> Case:
    """The conductor a is in corona, and so is b if there is one."""
    excitation_db = {wire["name"]: {"a": 40, "b": 43}[wire["name"]] for wire in conductors if wire["name"] != "earth"}
    return {
        "frequency_hz": frequency_hz,
        "layers": layers,
        "conductors": conductors,
        "excitation_db": excitation_db,
        "points_m": list(points_m),
    }


_POLES = [
    _wire("a", -7, 28, 0.017, 0.05, bundle=4, bundle_spacing_m=0.45),
    _wire("b", 7, 28, 0.017, 0.05, bundle=4, bundle_spacing_m=0.45),
]
_SHIELDED = [_wire("a", 4, 26, 0.015, 0.07), _wire("earth", 0, 33, 0.006, 1.5)]
_UNEVEN = [
    _wire("a", -9, 12, 0.016, 0.06, bundle=2, bundle_spacing_m=0.4),
    _wire("b", 5, 17, 0.012, 0.1),
    _wire("earth", 0, 25, 0.006, 1.5),
]
EVEN_CORONA = [
    _even(1e7, [], _UNEVEN, [-7, 9], [30, 2], [1000, 2]),
    _even(9e3, [], _POLES, [0, 2], [1000, 2]),
    _even(9e3, [[1000, 8, 15], [20, 25, 0]], _SHIELDED, [20, 2], [1000, 2]),
    _even(5e5, [[100, 10, 0]], _POLES, [15, 2], [-1000, 2]),
    _even(3e6, [[30, 20, 1], [2000, 5, 12], [100, 10, 0]], _UNEVEN, [-15, 1], [100, 10]),
    _even(1e7, [[1000, 15, 0]], _SHIELDED, [20, 2], [1000, 2]),
]
